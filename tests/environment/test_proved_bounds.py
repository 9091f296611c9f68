"""The proved bounds against closed forms, brute force, simulation and exact arithmetic."""

import random
from fractions import Fraction
from itertools import product
from math import exp, inf, lcm, log, prod

import numpy as np
import pytest
from flint import arb

import exactpop as xp
from exactpop.environment import RandomEnvironment, simulate_growth, stochastic_bounds
from exactpop.environment.stochastic import occupied_stages as supports
from exactpop.environment.stochastic.markov_chain import stationary
from exactpop.environment.stochastic.random_environment import long_runs
from exactpop.exact.reals.balls import precision, to_ball
from exactpop.numeric.bounded_log import LOG_ERROR, bounded_log
from exactpop.numeric.long_run import growth_bounds
from exactpop.numeric.long_run.packets import Packets
from exactpop.numeric.long_run.scaled_matrices import ScaledMatrices
from tests.environment.generators import random_law, random_matrix

SEEDS = range(15)


def assert_encloses(bounds, factors, shares):
    """Exactly: the product of each factor to the power of its share is within the bounds."""
    power = lcm(*(share.denominator for share in shares))
    value = prod(f ** int(s * power) for f, s in zip(factors, shares, strict=True))
    assert bounds.lower**power <= value <= bounds.upper**power


def test_androsace_is_proved_to_decline(yearly):
    default, close = (
        stochastic_bounds(yearly),
        stochastic_bounds(yearly, width="0.0005", budget=inf),
    )
    for bounds, width in ((default, "0.002"), (close, "0.0005")):
        assert (bounds.verdict, bounds.width_reached) == ("decline", True)
        assert bounds.lower < Fraction("0.93688") < bounds.upper <= bounds.lower + Fraction(width)


def test_hudsonia_is_proved_to_decline(hudsonia):
    bounds = stochastic_bounds(hudsonia, width="0.0001")
    assert bounds.verdict == "decline"
    assert -0.0368 < log(bounds.lower) < log(bounds.upper) < -0.0365


@pytest.mark.parametrize("seed", SEEDS)
def test_scalars_give_the_geometric_mean(seed):
    rng = random.Random(seed)
    factors = [Fraction(rng.randint(1, 40), 20) for _ in range(rng.randint(2, 4))]
    law = random_law(rng, [[[factor]] for factor in factors])
    bounds = stochastic_bounds(law)
    assert_encloses(bounds, factors, list(law.frequencies))
    assert bounds.upper - bounds.lower < 1e-9


@pytest.mark.parametrize("seed", SEEDS)
def test_one_matrix_gives_its_growth_rate(seed):
    rng = random.Random(seed)
    matrix = random_matrix(rng, rng.randint(1, 5), zeros=0.6)
    bounds = stochastic_bounds([matrix])
    assert bounds.lower <= xp.growth_rate(matrix) <= bounds.upper
    assert bounds.verdict == xp.verdict(matrix)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("side", ["left", "right"])
def test_a_common_eigenvector_gives_the_mean_of_the_eigenvalues(seed, side):
    rng = random.Random(seed)
    size = rng.randint(2, 4)
    vector = np.array([Fraction(rng.randint(1, 9)) for _ in range(size)])
    rates, matrices = [Fraction(rng.randint(5, 20), 10) for _ in range(3)], []
    for rate in rates:
        matrix = np.array(random_matrix(rng, size, zeros=0.4))
        matrix[range(size), [rng.randrange(size) for _ in range(size)]] += 1
        matrix *= (rate * vector / (matrix @ vector))[:, None]
        matrices.append((matrix if side == "right" else matrix.T).tolist())
    law = random_law(rng, matrices)
    bounds = stochastic_bounds(law, width="0.01", budget=inf)
    assert_encloses(bounds, rates, list(law.frequencies))
    assert bounds.width_reached


@pytest.mark.parametrize("seed", range(6))
def test_positive_matrices_agree_with_every_product_of_twelve(seed):
    rng = random.Random(seed)
    matrices = [random_matrix(rng, 3) for _ in range(2)]
    stay = [Fraction(rng.randint(1, 9), 10) for _ in range(2)]
    law = RandomEnvironment.markov(matrices, [[stay[0], 1 - stay[1]], [1 - stay[0], stay[1]]])
    arrays, chain = np.array(matrices, dtype=float), law.chain.to_numpy()
    # One more year's growth lies between its extremes over the columns of the product so far.
    products, chances, last = arrays, law.frequencies.to_numpy(), np.arange(2)
    for _ in range(11):
        before = np.tile(products.sum(axis=1), (2, 1))
        products = (arrays[:, None] @ products).reshape(-1, 3, 3)
        chances, last = (chain[:, last] * chances).ravel(), np.repeat([0, 1], len(last))
    logs = np.log(products.sum(axis=1) / before)
    low, high = exp(chances @ logs.min(axis=1)), exp(chances @ logs.max(axis=1))
    bounds = stochastic_bounds(law, width="1e-7", budget=inf)
    assert high - low < 1e-4
    assert bounds.width_reached
    assert bounds.lower <= high
    assert low <= bounds.upper


@pytest.mark.parametrize("seed", range(40))
def test_sparse_matrices_agree_with_simulation(seed):
    rng = random.Random(seed)
    size, zeros = rng.randint(2, 4), rng.choice([0.3, 0.5, 0.6])
    law = random_law(rng, [random_matrix(rng, size, zeros=zeros) for _ in range(rng.randint(2, 3))])
    bounds = stochastic_bounds(law, width="0.01", budget=inf)
    result = simulate_growth(law, steps=2400, replicates=50, burn_in=240)
    slack = 5 * result.standard_error + 1e-3
    assert bounds.width_reached
    assert bounds.lower - slack <= result.estimate <= bounds.upper + slack
    assert (bounds.upper == 0) == (result.vanished > 0)


def test_a_periodic_life_cycle_is_enclosed_tightly():
    rates = [(Fraction(9), Fraction(1, 2), Fraction(1, 7)), (Fraction(2), Fraction(1, 3), 1)]
    matrices = [[[0, 0, f], [a, 0, 0], [0, b, 0]] for f, a, b in rates]
    bounds = stochastic_bounds(matrices)
    assert_encloses(bounds, [prod(year) for year in rates], [Fraction(1, 6)] * 2)
    assert bounds.upper - bounds.lower < 1e-9


def test_a_periodic_chain_picks_the_better_cohort_of_a_periodic_life_cycle():
    matrices = [[[0, f], [s, 0]] for f, s in [(8, "1/2"), (2, "1/2"), (1, "1/3")]]
    law = RandomEnvironment.markov(matrices, [[0, 0, "1/2"], [0, 0, "1/2"], [1, 1, 0]])
    # Breeding in states 1 and 2 gives 4 * 1/3 in two years; breeding in state 3 only 1/2.
    bounds = stochastic_bounds(law)
    assert_encloses(bounds, [Fraction(4, 3)], [Fraction(1, 2)])
    assert bounds.verdict == "growth"


def test_a_fixed_cycle_is_exact():
    law = RandomEnvironment.markov([[[2]], [["1/2"]]], [[0, 1], [1, 0]])
    bounds = stochastic_bounds(law)
    assert (bounds.lower, bounds.upper, bounds.verdict) == (1, 1, "stasis")


def test_a_fixed_cycle_keeps_its_order():
    rng = random.Random(3)
    a, b, c = (np.array(random_matrix(rng, 3, zeros=0.4)) for _ in range(3))
    law = RandomEnvironment.fitted([a.tolist(), b.tolist(), c.tolist()], [1, 3, 2, 1])
    bounds = stochastic_bounds(law)
    assert bounds.lower**3 <= xp.growth_rate(b @ c @ a) <= bounds.upper**3
    assert not bounds.lower**3 <= xp.growth_rate(c @ b @ a) <= bounds.upper**3


def test_reducible_matrices_grow_as_their_fastest_block():
    bounds = stochastic_bounds([[[4, 0], [5, 1]], [["1/5", 0], [0, "9/10"]]])
    assert_encloses(bounds, [Fraction(9, 10)], [Fraction(1, 2)])
    assert bounds.verdict == "decline"


@pytest.mark.parametrize(
    "matrices",
    [
        [[[0]]],
        [[[5]], [[0]]],
        [[[0, 0], [1, 0]]],
        [[[0, 9], [1, 0]], [[0, 0], [1, 0]]],
        [[[9, 9], [9, 9]], [[1, 0], [0, 0]], [[0, 0], [0, 1]]],
    ],
)
def test_vanishing_products_give_exactly_zero(matrices):
    bounds = stochastic_bounds(matrices)
    assert (bounds.lower, bounds.upper, bounds.verdict) == (0, 0, "decline")


def test_a_fatal_run_that_the_chain_forbids_does_not_count():
    matrices = [[[0, 9], [1, 0]], [[0, 0], [1, 0]]]
    law = RandomEnvironment.markov(matrices, [[0, 1], [1, 0]])
    assert stochastic_bounds(law).lower == 3
    matrices = [[[1, 1], [1, 1]], [[2, 0], [0, 0]], [[0, 0], [0, 2]]]
    law = RandomEnvironment.markov(matrices, [[0, 1, 1], ["1/2", 0, 0], ["1/2", 0, 0]])
    assert_encloses(stochastic_bounds(law), [2], [Fraction(1, 2)])


def test_zeros_that_are_remembered_for_ever():
    matrices = [[[2, 2], [0, 0]], [[0, 0], [3, 3]], [[1, 0], [0, 1]]]
    bounds = stochastic_bounds(matrices)
    assert_encloses(bounds, [6], [Fraction(1, 3)])
    assert bounds.upper - bounds.lower < 1e-9


def test_bounds_hold_when_occupied_stages_are_too_many_to_follow(monkeypatch):
    monkeypatch.setattr(supports, "_MOST_EXPLORED", 0)
    monkeypatch.setattr(growth_bounds, "_MOST_NUMBERS", 2000)
    monkeypatch.setattr(growth_bounds, "_SWEEPS", (12, 12))
    matrices = [[[2, 2], [0, 0]], [[0, 0], [3, 3]], [[1, 0], [0, 1]]]
    assert_encloses(stochastic_bounds(matrices, budget=inf), [6], [Fraction(1, 3)])
    bounds = stochastic_bounds(matrices[:2], budget=inf)
    assert_encloses(bounds, [6], [Fraction(1, 2)])
    assert bounds.width_reached


def test_each_closed_class_of_a_reducible_chain_is_enclosed():
    matrices, chain = [[[2]], [["1/2"]], [[0]]], [[1, 0, "1/2"], [0, 1, "1/2"], [0, 0, 0]]
    bounds = stochastic_bounds(RandomEnvironment.markov(matrices, chain))
    assert (bounds.lower, bounds.upper, bounds.verdict) == (Fraction(1, 2), 2, "undecided")
    assert stochastic_bounds(RandomEnvironment.markov(matrices, chain, start=1)).verdict == "growth"


def test_a_rate_of_one_by_chance_is_undecided():
    bounds = stochastic_bounds([[[2]], [["1/2"]]], width="1e-30", budget=inf)
    assert bounds.lower < 1 < bounds.upper
    assert (bounds.verdict, bounds.width_reached) == ("undecided", False)


@pytest.mark.parametrize("exponent", [40, 400])
def test_entries_far_beyond_doubles(exponent):
    big = Fraction(10) ** exponent
    ones = np.array([[1, 1], [1, 1]], dtype=object)
    bounds = stochastic_bounds([(ones * big).tolist(), (ones / big).tolist()])
    assert 2 - 1e-9 < bounds.lower <= 2 <= bounds.upper < 2 + 1e-9
    lopsided = stochastic_bounds([[[0, big], [1 / big, 0]], [[0, big], [16 / big, 0]]], budget=0)
    assert lopsided.lower <= 2 <= lopsided.upper


def test_no_time_gives_wide_bounds_and_a_warning(yearly):
    with pytest.warns(xp.ExactpopWarning, match="argument budget"):
        bounds = stochastic_bounds(yearly, budget=0)
    assert bounds.lower < Fraction("0.9368") < Fraction("0.937") < bounds.upper
    assert not bounds.width_reached


@pytest.mark.parametrize(
    "options", [{"width": 0}, {"width": float("nan")}, {"seconds": float("nan")}]
)
def test_bad_options(options):
    with pytest.raises(xp.InputError, match=next(iter(options))):
        stochastic_bounds([[[1]]], **options)


def test_the_logarithm_keeps_its_promise():
    rng = np.random.default_rng(0)
    values = np.ldexp(rng.random(2000) + 0.5, rng.integers(-1070, 1023, 2000))
    values = np.concatenate([values, [5e-324, 0.5, np.nextafter(1, 0), 1, np.finfo(float).max]])
    with precision(200):
        for value, found in zip(values.tolist(), bounded_log(values).tolist(), strict=True):
            assert abs(arb(value).log() - found) < to_ball(LOG_ERROR)
        assert abs(arb(2).log() - bounded_log(np.array([1.0, 2.0]))[1]) < 2**-50
    assert bounded_log(np.zeros(1)) == -inf


@pytest.mark.parametrize("seed", range(4))
def test_the_margin_covers_the_same_bounds_computed_without_doubles(seed):
    rng = random.Random(seed)
    law = RandomEnvironment.independent(
        [random_matrix(rng, 3) for _ in range(3)], weights=[1, 2, 4]
    )
    (run,) = long_runs(law)
    scaled = ScaledMatrices.of(run.matrices)
    contexts = growth_bounds.Contexts(*supports.processes(run), scaled)
    while len(contexts) < 20:
        lower, upper = contexts.refine(inf)
    arrays = (contexts._sources, contexts._targets, contexts._states)
    moves = list(zip(*(array.tolist() for array in arrays), strict=True))
    shares = stationary(len(contexts), ((c, d, run.frequencies[a]) for c, d, a in moves))
    x, y = (
        [list(map(Fraction, row)) for row in v] for v in (contexts._geometric, contexts._arithmetic)
    )
    growths = list(map(Fraction, contexts._arithmetic_images()[1]))
    matrices = [
        m.scaled(Fraction(2) ** -int(e))
        for m, e in zip(run.matrices, scaled.exponents, strict=True)
    ]
    with precision(200):
        low, high = arb(0), arb(0)
        gains, means = np.full((len(x), 3), arb(0)), np.full((len(x), 3), Fraction(0))
        for ((c, d, a), growth), j in product(zip(moves, growths, strict=True), range(3)):
            flow = shares[c] * run.frequencies[a]
            gains[d, j] += to_ball(flow) * to_ball(matrices[a].apply(x[c])[j] / x[d][j]).log()
            means[d, j] += flow * matrices[a].apply(y[c])[j] / (growth * y[d][j] * shares[d])
            high += to_ball(flow / 3) * to_ball(growth).log()
        for share, gain, mean in zip(shares, gains, means, strict=True):
            low += min(gain, key=arb.mid)
            high += to_ball(share) * to_ball(max(mean)).log()
        assert 0 < low - to_ball(lower) < 1e-9
        assert 0 < to_ball(upper) - high < 1e-9


def test_refining_goes_on_while_the_verdict_is_open(yearly):
    # Scaled so that the rate is about 1.001, which this width leaves open.
    nearly_level = [matrix.entries.scaled(Fraction("1.0685")).rows for matrix in yearly.values()]
    assert stochastic_bounds(nearly_level, width="0.1", budget=inf).verdict == "growth"


def packet_bounds(law, most_shares):
    (run,) = long_runs(law)
    scaled = ScaledMatrices.of(run.matrices)
    packets = Packets(scaled, np.array(run.onward, float), np.array(run.frequencies, float))
    shift = float(np.array(run.frequencies, float) @ scaled.exponents) * log(2)
    found = (packets.refine(inf) for _ in range(most_shares))
    return [-inf if bound is None else float(bound) + shift for bound in found]


@pytest.mark.parametrize("seed", range(12))
def test_packets_stay_below_the_upper_bound_and_come_near_it(seed):
    rng, zeros = random.Random(seed), seed % 3 / 4
    law = random_law(rng, [random_matrix(rng, 4, zeros=zeros) for _ in range(3)])
    upper, found = stochastic_bounds(law, width="0.001").upper, packet_bounds(law, 5)
    assert np.exp(max(found)) <= upper
    assert zeros or found[-1] > log(upper) - 0.02


def test_packets_are_exact_for_cohorts_that_never_mix():
    law = RandomEnvironment.independent([[[0, 4], ["1/2", 0]], [[0, 1], ["1/8", 0]]])
    assert packet_bounds(law, 1) == pytest.approx([log(1 / 2) / 2], abs=1e-7)


def test_many_age_classes_that_breed_late():
    def year(births):
        rows = [[Fraction(9, 10) * (j == i - 1) for j in range(16)] for i in range(16)]
        rows[0][-3:] = [Fraction(births)] * 3
        return rows

    # The geometric means decline, at 0.994. Cohorts that mix make up for that.
    years = [year("0.35"), year("5")]
    bounds = stochastic_bounds(years, width="0.1", budget=inf)
    assert bounds.verdict == "growth"
    assert bounds.lower < simulate_growth(years, steps=2000, replicates=100).estimate < bounds.upper
