"""Values that jump as doubtful arcs come and go, or as a life table gains an age."""

import random

import pytest

import exactpop as xp
from benchmarks.audit_power import full, lefkovitch, printed
from exactpop.audit import Claim, verify
from exactpop.audit.decide import proof
from exactpop.audit.judging import Judge
from tests.audit.true_values import check_of, stands

KEYS = ("reproduction_shape", "survival_shape", "sensitivity_by_vital_rate.growth")


def life_cycles_stand(key, seed, size=4, count=2, seconds=60):
    """How many true values of random life cycles were put to the proof. None may be refuted."""
    rng = random.Random(f"{key} {seed}")
    matrix = rng.choice([full, lefkovitch, lefkovitch])(rng, size)
    if (check := check_of(rng, matrix, key)) is None:
        return 0
    tried = 0
    for _ in range(count):
        present, high = rng.choice([0.1, 0.3, 0.8]), rng.random()
        point = tuple(
            b if rng.random() < (high if a else present) else a for a, b in check.subject.region
        )
        (value,) = check.values(point).values()
        tried += check.subject.admits(point) and stands(check, value, seconds, (key, seed, point))
    return tried


@pytest.mark.parametrize("key", KEYS)
def test_no_case_loses_a_life_cycle(key, monkeypatch):
    monkeypatch.setattr(proof, "_MOST_PIECES", 6)
    assert sum(life_cycles_stand(key, seed) for seed in range(6)) > 5


ROWS = [
    ["0.000", "0.000", "0.000", "4.000"],
    ["0.600", "0.200", "0.000", "0.000"],
    ["0.000", "0.500", "0.300", "0.000"],
    ["0.000", "0.000", "0.400", "0.600"],
]


def test_a_shape_between_those_of_two_first_ages_is_contradicted():
    """The bounds of the whole box hold it, and a small birth in stage 3 jumps over it."""

    def shape(rate):
        rows = [[*ROWS[0][:2], rate, ROWS[0][3]], *ROWS[1:]]
        exact = xp.ProjectionMatrix(rows, births="* -> 1")
        return float(xp.reproduction_shape(exact))

    def result(value):
        claim = Claim("reproduction_shape", f"{value:.4f}")
        return verify(ROWS, [claim], births=["* -> 1", "1 -> 1"], budget=600).claims[0]

    between = result((shape("0") + shape("0.0001")) / 2)
    (found,) = between.mismatches
    assert between.status == "contradicted"
    assert found.lower < float(between.claim.printed) < found.upper
    assert result(shape("0.0001")).status == "within_rounding"


def test_every_life_cycle_lies_in_a_case_of_its_own_first_age():
    study = printed(xp.ProjectionMatrix(ROWS, births="* -> 1"), "0.000")
    check = Judge(study).numbers(Claim("reproduction_shape", "<9")).case.checks[0]
    cases, rng, ages = proof.open_cases(check), random.Random(0), set()
    for _ in range(200):
        point = tuple(b if a or rng.random() < 0.2 else a for a, b in check.subject.region)
        (matrix,) = check.subject.matrices(point)
        ages.add(first := next(age for age, m in enumerate(xp.fertility_by_age(matrix)) if m))
        assert any(
            all(a <= x <= b for x, (a, b) in zip(point, one.subject.region, strict=True))
            for one in cases
            if ("first births", first) in one.subject.case
        )
    assert ages == {0, 1, 2, 3}
