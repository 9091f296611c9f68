"""The bounds that floats prove for many matrices at once, held to the exact computation."""

import json
import pickle
import random
from fractions import Fraction
from functools import partial
from itertools import chain

import numpy as np
import pytest
from flint import arb, ctx

import exactpop as xp
from exactpop.analysis.bulk import BOUNDED, COHORT, FEWEST, LOG_RATIO, PARENT_AGE, in_bulk
from exactpop.exact.reals.prebounded import Prebounded
from exactpop.model.printed_matrix import PrintedMatrix
from exactpop.numeric.bounded_log import LOG_ROUNDINGS, bounded_log
from exactpop.numeric.bulk import dominant, rounding, spectrum
from exactpop.report.analysis_csv import DEFAULT_KEYS, csv_cells
from exactpop.workflows.json_stream import json_item
from exactpop.workflows.matrices.analysis import plan_analysis

OF_A_LIFE = ("indicator", "net_reproductive_rate", LOG_RATIO, PARENT_AGE, COHORT)


@pytest.fixture(params=["extended", "double"])
def _each_precision(request, monkeypatch):
    """The proofs must hold with whichever type the processor has."""
    if request.param == "double":
        monkeypatch.setattr(rounding, "working_type", lambda: np.float64)


def study_of(matrices):
    printed = [
        PrintedMatrix(str(n), tuple("abcdefghijkl"[: len(m)]), tuple(tuple(map(str, r)) for r in m))
        for n, m in enumerate(matrices)
    ]
    return xp.Study(printed=tuple(printed), is_database=True)


def with_parts(rng, matrices):
    """Each entry is survival, births, clones or a mix, and survivors are often nearly immortal."""
    printed = []
    for number, rows in enumerate(matrices):
        size, newborn = len(rows), rng.sample(range(len(rows)), rng.randint(1, min(3, len(rows))))
        choices = [0, 1, 1, 2, Fraction(1, 3)]
        kinds = [[rng.choice(choices) * (i in newborn) for _ in rows] for i in range(size)]
        entries, kinds = np.array(rows, dtype=object), np.array(kinds, dtype=object)
        seeds, clones = entries * kinds * (kinds < 2), entries * (kinds == 2)
        moves = entries - seeds - clones
        if rng.random() < 0.7:
            most = 1 - Fraction(rng.choice([0, 1, 1, 1]), 10 ** rng.choice([1, 1, 3, 9, 18]))
            moves = moves * [most / total if total > most else 1 for total in moves.sum(axis=0)]
        grids = (moves + seeds + clones, moves, seeds, clones)
        whole, *parts = (tuple(tuple(map(str, row)) for row in grid) for grid in grids)
        printed.append(
            PrintedMatrix(str(number), tuple("abcdefghijkl"[:size]), whole, None, *parts)
        )
    return xp.Study(printed=tuple(printed), is_database=True)


def ordinary(rng, size):
    def entry():
        return Fraction(rng.randint(1, 1500), 1000) if rng.random() < 0.45 else Fraction(0)

    return [[entry() for _ in range(size)] for _ in range(size)]


def badly_scaled(rng, size):
    most = rng.choice([5, 20, 45])
    scales = [Fraction(10) ** rng.randint(-most, most) for _ in range(size)]
    rows = ordinary(rng, size)
    return [[x * scales[i] / scales[j] for j, x in enumerate(row)] for i, row in enumerate(rows)]


def nearly_reducible(rng, size):
    """Two blocks, whose growth rates are perhaps almost tied, joined by next to nothing."""
    half = max(1, size // 2)
    first, tiny = ordinary(rng, half), Fraction(1, 10 ** rng.randint(4, 40))
    factor = 1 + Fraction(rng.choice([0, 1]), 10 ** rng.randint(1, 20))
    forth, back = (rng.choice([0, tiny]) for _ in range(2))
    return [row + [back] * half for row in first] + [
        [forth] * half + [x * factor for x in row] for row in first
    ]


def defective(rng, size):
    """Equal chances of staying, so that eigenvalues repeat or nearly do."""
    rows = [[Fraction(0)] * size for _ in range(size)]
    for i in range(size):
        rows[i][i] = Fraction(rng.choice([0, 5, 5, 9]), 10)
        rows[i][i - 1] += Fraction(rng.randint(1, 5), 10) ** rng.choice([1, 1, 30])
    return rows


def numbers(value):
    if isinstance(value, xp.CertifiedReal):
        return [value]
    return list(chain(*value) if isinstance(value, xp.StageMatrix) else value)


def assert_encloses(steps, keys=BOUNDED):
    """Every bound that is claimed holds strictly. The number of them is returned."""
    claimed = 0
    for step in in_bulk(steps):
        for key in keys:
            if (found := step.bounds(key)) is not None:
                ends = (np.ravel(end).tolist() for end in found)
                for low, high, true in zip(*ends, step.exact.numbers(key), strict=True):
                    holds = Fraction(low) < true < Fraction(high) if high else true == 0
                    assert holds, (key, step.exact.step.printed.rows)
                claimed += 1
    return claimed


@pytest.mark.usefixtures("_each_precision")
@pytest.mark.parametrize("kind", [ordinary, badly_scaled, nearly_reducible, defective])
def test_every_bound_holds(kind):
    rng = random.Random(kind.__name__)
    matrices = [kind(rng, rng.randint(1, 7)) for _ in range(80)]
    assert assert_encloses(study_of(matrices).steps) > len(matrices)


@pytest.mark.usefixtures("_each_precision")
@pytest.mark.parametrize("kind", [ordinary, badly_scaled, nearly_reducible, defective])
def test_every_bound_on_a_life_history_holds(kind):
    rng = random.Random(kind.__name__)
    steps = with_parts(rng, [kind(rng, rng.randint(1, 7)) for _ in range(120)]).steps
    for key in OF_A_LIFE:
        assert assert_encloses(steps, [key]) >= 5, key


@pytest.mark.parametrize("kind", [np.float64, np.longdouble])
def test_a_logarithm_is_within_its_roundings(kind, monkeypatch):
    monkeypatch.setattr(ctx, "prec", 200)
    rng = np.random.default_rng(0)
    near_one = 1 + (rng.uniform(-1, 1, 200) * 10.0 ** rng.integers(-15, 0, 200)).astype(kind)
    values = np.concatenate([near_one, np.exp(rng.uniform(-100, 100, 200).astype(kind))])
    allowed = LOG_ROUNDINGS * arb(float(max(np.finfo(kind).eps, 2.0**-63))) / 2
    for pair in zip(values, bounded_log(values), strict=True):
        value, log = (arb(top) / bottom for top, bottom in (x.as_integer_ratio() for x in pair))
        assert value == 1 or abs(log / value.log() - 1) < allowed


@pytest.mark.usefixtures("_each_precision")
@pytest.mark.parametrize("error", [1e-15, 1e-9, 0.3])
def test_a_bad_guess_is_never_believed(error, monkeypatch):
    noise = np.random.default_rng(0)

    def spoil(module, name):
        def spoilt(*arguments, _guess=getattr(module, name)):  # noqa: B008
            guess = _guess(*arguments)
            parts = guess if isinstance(guess, tuple) else [guess]
            parts = [part * (1 + error * noise.standard_normal(part.shape)) for part in parts]
            return parts if isinstance(guess, tuple) else parts[0]

        monkeypatch.setattr(module, name, spoilt)

    spoil(dominant, "dominant_vectors")
    spoil(dominant, "refined")
    spoil(spectrum, "eigenpairs")
    spoil(spectrum, "sharpened")
    rng = random.Random(1)
    assert assert_encloses(study_of(ordinary(rng, rng.randint(2, 5)) for _ in range(50)).steps)


@pytest.mark.parametrize("cell", ["1e-70", "1e70", "1e-400", "-1", "NA", "a", "1/0", "1_0", "٣"])
def test_an_entry_out_of_range_or_no_number_gets_no_bounds(cell):
    (step,) = in_bulk(study_of([[[1, cell], [1, 2]]]).steps)
    assert [step.bounds(key) for key in BOUNDED] == [None] * len(BOUNDED)


@pytest.mark.usefixtures("_each_precision")
def test_entries_are_converted_within_five_roundings():
    rng = random.Random(2)
    ratios = [[rng.randint(1, 10 ** rng.randint(1, 50)) for _ in "pq"] for _ in range(500)]
    values = rounding.nearest(ratios)
    unit = Fraction(*np.finfo(values.dtype).eps.as_integer_ratio()) / 2
    for value, ratio in zip(values, ratios, strict=True):
        assert abs(Fraction(*value.as_integer_ratio()) / Fraction(*ratio) - 1) <= 5 * unit


def shown(value, digits):
    """JSON without the bounds themselves, which differ between the two computations."""
    if isinstance(value, list):
        return [shown(item, digits) for item in value]
    if not isinstance(value, dict):
        return value
    if "decimal" in value:
        lower, upper = Fraction(value["lower"]), Fraction(value["upper"])
        assert 0 <= upper - lower <= abs(lower) / 10 ** max(12, digits + 2)
    return {
        key: shown(item, digits) for key, item in value.items() if key not in ("lower", "upper")
    }


def assert_same_results(study, only, digits=10):
    together = xp.analyze_study(study, only=only)
    for step, values in zip(study.steps, together, strict=True):
        (alone,) = xp.analyze_study(xp.Study(printed=(step.printed,), is_database=True), only=only)
        assert shown(xp.to_json(values, digits=digits), digits) == shown(
            xp.to_json(alone, digits=digits), digits
        )


AWKWARD = [
    [[0, 1], [1, 0]],
    [["0.1", "0.7"], ["0.9", "0.3"]],
    [[0, "1.00000000000000000001"], [1, 0]],
    [[0, "1.21550625"], [1, 0]],  # The growth rate is 1.1025, a tie at three places.
    [[0, 0], [1, 0]],
    [[1, 0], [0, 1]],
    [[1, "NA"], [1, 0]],
    [[1, "1e-30"], ["1e-30", "0.5"]],
    [["1e9", 1], [1, 1]],
]


@pytest.mark.parametrize(("only", "digits"), [(BOUNDED, 3), (BOUNDED, 25), (None, 10)])
def test_together_or_alone_every_digit_is_the_same(only, digits):
    rng = random.Random(3)
    kinds = [ordinary, badly_scaled, defective]
    matrices = AWKWARD + [rng.choice(kinds)(rng, rng.randint(1, 4)) for _ in range(FEWEST)]
    assert_same_results(study_of(matrices), only, digits)


@pytest.mark.parametrize("digits", [0, 2, 10, 20])
def test_together_or_alone_the_csv_is_the_same(digits):
    rng = random.Random(5)
    matrices = [rng.choice([ordinary, defective])(rng, rng.randint(1, 5)) for _ in range(150)]
    study, cells = with_parts(rng, matrices), partial(csv_cells, digits=digits)
    plan = plan_analysis(study).narrowed(DEFAULT_KEYS)
    for step, row in zip(study.steps, plan.each(cells, decimals_only=True), strict=True):
        assert row == cells(step, xp.analyze(step.printed.to_matrix(), only=DEFAULT_KEYS))


def test_outside_csv_a_fraction_stays_a_fraction():
    study = with_parts(random.Random(1), [[[0, 3], [Fraction(1, 7), Fraction(1, 2)]]] * FEWEST)
    for values in xp.analyze_study(study, only=["indicator"]):
        assert type(values["indicator"]) is Fraction


@pytest.mark.parametrize("digits", [0, 10, 30])
def test_the_streamed_json_is_the_plain_json(digits):
    rng = random.Random(6)
    study = with_parts(rng, [ordinary(rng, rng.randint(1, 4)) for _ in range(FEWEST)])
    for values in xp.analyze_study(study):
        plain = xp.to_json(values | {"label": 'é "\x1b'}, digits=digits)
        streamed = json.loads(json_item(values | {"label": 'é "\x1b'}, digits=digits))
        assert shown(streamed, digits) == shown(plain, digits)
        assert list(streamed) == list(plain)


def test_a_number_from_the_bulk_is_a_certified_real_like_any_other():
    first, second, *_ = xp.analyze_study(study_of([[[1, 1], [1, 0]]] * FEWEST), only=BOUNDED)
    rate = pickle.loads(pickle.dumps(first["growth_rate"]))
    assert isinstance(rate, Prebounded)
    assert rate.decimal(30) == "1.618033988749894848204586834366"
    assert rate * rate == rate + 1
    assert rate == second["growth_rate"] == xp.growth_rate([[1, 1], [1, 0]])
    assert rate.minimal_polynomial() == (1, -1, -1)
    assert sum(numbers(first["elasticity"])) == 1


def test_arrays_enclose_each_value_or_give_the_reason():
    study = study_of(AWKWARD)
    arrays = xp.analyze_as_arrays(study)
    for place, values in enumerate(xp.analyze_study(study, only=BOUNDED)):
        for key, found in arrays.items():
            if isinstance(values[key], xp.UndefinedError):
                assert str(found.undefined[place]) == str(values[key])
                assert found.lower[place] is None or found.lower[place] is np.ma.masked
                continue
            ends = (np.ravel(end[place]).tolist() for end in (found.lower, found.upper))
            for low, high, true in zip(*ends, numbers(values[key]), strict=True):
                assert Fraction(low) <= true <= Fraction(high)
                assert high - low <= 1e-12 * low
    assert arrays["sensitivity"].lower[0].shape == (2, 2)
    with pytest.raises(xp.InputError, match="choose from: growth_rate"):
        xp.analyze_as_arrays(study, only=["period"])


def test_every_bound_holds_on_all_of_compadre(outside_data):
    study = xp.read(outside_data / "compadre/COMPADRE_v.6.25.8.0.RData")
    proved = 0
    for step in in_bulk(study.steps):
        for key in (*BOUNDED, *OF_A_LIFE):
            if (found := step.bounds(key)) is not None:
                # Balls are compared, since 730,000 exact comparisons would take minutes.
                ends = (np.ravel(end).tolist() for end in found)
                for low, high, true in zip(*ends, step.exact.numbers(key), strict=True):
                    is_inside = high and low < true.ball(100) < high
                    assert is_inside or (not high and true == 0), (key, step.exact.step.label)
                proved += 1
    assert proved > len(study.steps)


def test_a_long_life_with_low_survival_against_its_renewal_equation():
    rng = random.Random(4)
    survival = [Fraction(rng.randint(1, 5), 1000) for _ in range(199)]
    lower, upper = xp.growth_rate(xp.leslie(survival=survival, fertility=[0] + [9] * 199)).bounds()

    def renewal(rate):
        alive = np.cumprod(np.array([1, *survival], dtype=object))
        return sum(9 * alive[age] / rate ** (age + 1) for age in range(1, 200))

    assert renewal(lower) >= 1 >= renewal(upper)
