"""The costly proofs, aimed at a value that the most extreme matrix of the box really has."""

import random
from fractions import Fraction

import numpy as np
import pytest

import exactpop as xp
from benchmarks.audit_power import lefkovitch, planted, printed
from exactpop.analysis.quantities import find
from exactpop.analysis.rounding.response_bounds import _sums_near_inertias
from exactpop.audit import Claim, verify
from exactpop.audit.decide import proof
from exactpop.audit.judging import Judge
from exactpop.exact.ranges import Range
from tests.audit.true_values import check_of, stands

TENTH = Fraction(1, 10)
KEYS = (
    "generation_time.log_ratio", "endless_life.error", "momentum", "halving_time", "doubling_time",
    "maximum_attenuation.value", "sensitivity_by_vital_rate.growth", "inertia",
    "kreiss_bounds.least", "kreiss_bounds.greatest",
)  # fmt: skip


def extreme_value(check, sign):
    """Follow the slopes from corner to corner."""
    (path,), region = check.claimed, check.subject.region
    point = tuple((low + high) / 2 for low, high in region)
    for _ in range(3):
        slope = getattr(check.steering(point).get(path), "slope", None)
        slopes = [1] * len(region) if slope is None else slope.entries()
        ends = zip(slopes, region, strict=True)
        point = tuple(b if sign * x > 0 else a or b / 10**6 for x, (a, b) in ends)
    return check.values(point)[path] if check.subject.admits(point) else None


def extremes_stand(key, seed, size=4, seconds=60):
    """How many extreme values were put to the proof. None may be refuted."""
    rng = random.Random(f"{key} {seed}")
    if (check := check_of(rng, lefkovitch(rng, size), key)) is None:
        return 0
    return sum(stands(check, extreme_value(check, s), seconds, (key, seed, s)) for s in (-1, 1))


@pytest.mark.parametrize("key", KEYS)
def test_no_proof_excludes_an_extreme(key, monkeypatch):
    monkeypatch.setattr(proof, "_MOST_PIECES", 6)
    assert sum(extremes_stand(key, seed) for seed in range(8))


def slow_growers(stay):
    rows = [["0", "0", "0.002"], ["0.500", "0.300", "0"], ["0", "0.400", stay]]
    return rows, xp.ProjectionMatrix(rows, births="3 -> 1")


@pytest.mark.parametrize(
    ("key", "stay"),
    [
        ("demetrius_entropy", "0.999"), ("demetrius_entropy", "0.997"),
        ("demetrius_entropy", "0.990"),
        ("survival_entropy", "0.988"), ("reproduction_entropy", "0.990"),
    ],
)  # fmt: skip
def test_a_life_too_long_to_follow_is_still_bounded(key, stay):
    rows, _ = slow_growers(stay)
    (result,) = verify(rows, [Claim(key, "99.0")], births="3 -> 1").claims
    (found,) = result.mismatches
    for move in (Fraction(-1, 2000), Fraction(1, 2000)):
        _, matrix = slow_growers(Fraction(stay) + move)
        assert found.lower < getattr(xp, key)(matrix) < found.upper


@pytest.mark.parametrize(("seed", "factor"), [(1, 1.2), (2, 0.8), (3, 1.2), (4, 0.8)])
@pytest.mark.parametrize("key", KEYS[:2])
def test_the_births_by_age_catch_an_error_of_a_fifth(key, seed, factor, monkeypatch):
    monkeypatch.setattr(proof, "_MOST_PIECES", 1)
    matrix = lefkovitch(rng := random.Random(seed), 8)
    claim = planted(rng, matrix, find(key), factor, 4)
    assert Judge(printed(matrix, "0.000")).judged(claim).result.status != "undecided"


@pytest.mark.parametrize("seed", range(6))
def test_the_kreiss_sums_near_the_inertias_hold_those_of_numpy(seed):
    study = printed(lefkovitch(rng := random.Random(seed), 5), "0.000")
    check = Judge(study).numbers(Claim("kreiss_bounds.least", "0.1")).case.checks[0]
    with check.precise():
        found = _sums_near_inertias(check.subject.whole_views[0].enclosed, Range.between(0, TENTH))
    for _ in range(20):
        (matrix,) = check.subject.matrices(tuple(map(rng.choice, check.subject.region)))
        rows, excess = np.array(matrix.rows, float), rng.uniform(0.001, 0.1)
        shift = max(abs(np.linalg.eigvals(rows))) + excess
        sums = excess * np.linalg.inv(shift * np.eye(5) - rows).sum(axis=0)
        assert all(x.low < value < x.high for x, value in zip(found, sums.tolist(), strict=True))
