"""Whatever is computed from counts: a false value is certified, and a true one never can be."""

import copy
import random
from contextlib import suppress
from fractions import Fraction
from itertools import product

import pytest

import exactpop as xp
from exactpop.analysis.quantities import QUANTITIES
from exactpop.analysis.quantities.declaration import Scalings, Shape
from exactpop.analysis.question import ask
from exactpop.audit import Claim, verify
from exactpop.audit.claims.places import Places
from exactpop.audit.rounding.bounded_view import flattened
from exactpop.exact.real import certified
from exactpop.proofs import check, checker
from exactpop.proofs.certifying.common import NotCertified
from exactpop.proofs.certifying.formula_inputs import formula_inputs
from exactpop.workflows.papers.accusations import definition
from exactpop.workflows.papers.certificates import audit_certificate

CENSUS = """format = 1
years = [2020, 2021, 2022]
[counts]
young = [40, 33, 21]
middle = [21, 20, 16]
adult = [9, 12, 10]
[survival]
"young -> young" = [3, 2]
"young -> middle" = [12, 9]
"middle -> middle" = [7, 6]
"middle -> adult" = [6, 4]
"adult -> middle" = [1, 1]
"adult -> adult" = [6, 6]
[births]
"middle -> young" = [4, 2]
"adult -> young" = [26, 17]
"""
TINY = Fraction(1, 10**20)
NEEDED = {"reach": ["adult"], "oldest": 4}
NUMBERS = (Shape.NUMBER, Shape.WHOLE, Shape.BY_STAGE, Shape.BY_ENTRY, Shape.BY_AGE)
NUMERICAL = [
    part
    for whole in QUANTITIES.values()
    for part in whole.parts or [whole]
    if part.shape in NUMBERS and not part.claimed_as and part.key != "oscillation_period"
]


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    (path := tmp_path_factory.mktemp("counts") / "census.toml").write_text(CENSUS)
    return xp.read(path)


def certificates_of(study, claim):
    (result,) = verify(study, [claim]).claims
    assert result.status == "contradicted"
    proof = audit_certificate(study, [result])
    assert len(proof["left_out"]) == 1, proof["left_out"]
    assert check(proof)
    return proof.get("certificates", [proof])


def with_claim(proof, text):
    altered = copy.deepcopy(proof)
    altered["claimed"] = [altered["claimed"][0] | {"printed": text}]
    return altered


def options_of(quantity):
    """What it needs; and then with each option that changes its formula."""
    given = {name: value for name, value in NEEDED.items() if name in quantity.needs}
    given |= {"dormant": ["middle"]} if "dormancy" in quantity.key else {}
    further = {"population": [5, 1, 30], "cutoff": "0.05", "with_entry": "adult -> young"}
    further |= {"start": "middle"} if quantity.shape is Shape.NUMBER else {}
    return [given, *(given | {k: v} for k, v in further.items() if k in quantity.takes)]


@pytest.mark.parametrize(
    ("quantity", "options"),
    [(quantity, options) for quantity in NUMERICAL for options in options_of(quantity)],
    ids=lambda value: getattr(value, "key", None) or "-".join(value),
)
def test_every_number(study, quantity, options):
    year = "2021" if "halving" in quantity.key else "2020"
    (values,) = xp.analyze_study(study, only=[quantity.key], labels=[year], **options)
    found = [pair for pair in flattened(values[quantity.key]) if not isinstance(pair[1], Exception)]
    if not found:
        pytest.skip("this census has no such value")
    path, value = max(found[:4], key=lambda pair: (abs(pair[1]), pair[0]))
    is_whole = quantity.shape is Shape.WHOLE
    # The checker bounds a Kreiss bound closely only on the side of 1.
    wrong = (
        (value + 1) / 2
        if "kreiss" in quantity.key
        else value * Fraction(103, 100) + Fraction(1, 500)
    )
    true, false = (certified(x).decimal(5) for x in (value, wrong))
    true, false = (str(value), str(value + 1)) if is_whole else (true, false)
    scaling = "sum" if quantity.scalings in (Scalings.STRUCTURE, Scalings.WEIGHTS) else ""
    entry = Places(quantity, study.census.stages).name(path)
    claim = Claim(quantity.key, false, of=year, entry=entry, scaling=scaling, **options)
    (proof,) = certificates_of(study, claim)
    assert "may be true" in check(with_claim(proof, true)).reason


@pytest.mark.parametrize(
    ("quantity", "false", "true", "keys"),
    [
        ("irreducible", "no", "true", {}),
        ("primitive", "false", "true", {}),
        ("indicator_guaranteed", "false", "true", {}),
        ("pattern_class", "Leslie", "general", {}),
        ("reproductive_core", ["young", "adult"], "true", {}),
        ("unobserved", ["young"], "false", {}),
        ("cohort_start", "adult", "true", {}),
        ("strong_components", [["young"], ["middle", "adult"]], "true", {}),
        ("maximum_amplification.stage", "young", "false", {}),
        ("verdict", "growth", "<1", {"change": ["fertility - 90%"]}),
        ("growth_rate", "0.50", "1-2", {"change": ["fertility + 10%"]}),
        ("elasticity", "0.90", "0.3-0.6", {"entry": "adult -> *"}),
        ("elasticity.greatest", "young -> young", "<0", {}),
        ("life_expectancy.greatest", "9.9", "3-5", {}),
        ("reproductive_value.ranking", ["young", "adult"], "<0", {}),
        ("elasticity_by_type.ranking", ["retrogression", "fertility"], "<0", {}),
        ("elasticity_by_type", ["0.9", "-", "-", "-"], "0.1-0.6", {}),
        ("loop_elasticity", "0.9", "0.3-0.7", {"entry": "middle -> adult -> young"}),
        ("second_modulus", "0.9", "0.3-0.7", {}),
        ("R0", "9.9", "3-6", {"start": "middle"}),
        ("reactivity", "9.9", "1-3", {"population": [1, 1, 1]}),
        ("projected_total", "500", "80-200", {"steps": 4}),
        ("projected_population", "500", "30-90", {"steps": 4, "entry": "young"}),
        ("growth_rate_difference", "0.90", "0.1-0.4", {"versus": "2021"}),
        ("contributions", "0.90", "0-0.2", {"versus": "2021", "entry": "adult -> young"}),
        ("average_error", "9.0", "0-3", {}),
        ("average_error", "9.0", "0-3", {"direction": "backward", "of": "2021"}),
    ],
)
def test_other_claims(study, quantity, false, true, keys):
    for proof in certificates_of(study, Claim(quantity, false, **{"of": "2020"} | keys)):
        assert "may be true" in check(with_claim(proof, true)).reason


def test_an_eigenvalue(study):
    (proof,) = certificates_of(study, Claim("eigenvalues", "-0.70+0.20i", of="2020"))
    for value in xp.eigenvalues(xp.calibrate(study.census)[2020]):
        texts = [value.real.decimal(2), value.imaginary.decimal(2)]
        claimed = [{"entry": [], "printed": text} for text in texts]
        for near in (texts, ["-0.7", "0.2"], [texts[0], "0"]):
            numbers = dict(zip(("below", "above"), near, strict=True))
            assert not check(proof | {"claimed": claimed, "numbers": numbers})


GUESSED = [
    ("survival_entropy", {}), ("keyfitz_entropy", {}), ("demetrius_entropy", {}),
    ("demetrius_entropy", {"cutoff": "0.05"}), ("survival_entropy", {"cutoff": "0.05"}),
    ("survival_shape", {}), ("reproduction_shape", {}), ("longevity", {}), ("plateau_age", {}),
    ("convergence_time", {}), ("maximum_attenuation.value", {}), ("maximum_amplification.step", {}),
    ("kreiss_bounds.greatest", {}), ("endless_life.error", {"oldest": 4}),
    ("extinction_chance", {}),
]  # fmt: skip


@pytest.mark.parametrize(("key", "options"), GUESSED)
def test_no_guess_makes_a_true_value_false(study, key, options):
    (values,) = xp.analyze_study(study, only=[key], labels=["2020"], **options)
    value, entry = (values[key][0], "young") if "extinction" in key else (values[key], "")
    (proof,) = certificates_of(
        study, Claim(key, "0.4321" if entry else "99", of="2020", entry=entry, **options)
    )
    true = with_claim(proof, str(value) if isinstance(value, int) else value.decimal(6))
    guesses = {"below": ["-1", "0", "1/2", "9"], "above": ["-1", "0", "1/2", "1", "9"]}
    guesses["steps"] = [] if "oldest" in options else ["0", "1", "2", "3", "5", "8", "30"]
    for name in set(guesses).intersection(true["numbers"]):
        for guess in guesses[name]:
            assert not check(true | {"numbers": true["numbers"] | {name: guess}}), (name, guess)


def sparse_matrix(rng):
    """Often reducible or periodic, with a stage that nobody survives, or one that all do."""
    size = rng.randint(1, 4)
    moves = [[rng.choice([0, 0, 1, 2, 3]) for _ in range(size)] for _ in range(size)]
    totals = [sum(column) + rng.choice([0, 1, 1, 2, 5]) or 1 for column in zip(*moves, strict=True)]
    moves = [list(map(Fraction, row, totals)) for row in moves]
    births = [
        [Fraction(rng.choice([0, 0, 0, 1, 7]), 3) * (i < 2) for _ in moves] for i in range(size)
    ]
    return xp.ProjectionMatrix.from_parts(moves, births)


def as_numbers(value, quantity, stages):
    if quantity.shape is Shape.STAGES:
        return {(i,): int(stage in value) for i, stage in enumerate(stages)}
    if quantity.shape is Shape.STAGE_GROUPS:
        pairs = product(enumerate(stages), repeat=2)
        return {(i, j): int(any({a, b} <= set(p) for p in value)) for (i, a), (j, b) in pairs}
    return {(): checker.WORDS[value]} if quantity.choices else dict(flattened(value))


def compared_with_the_analysis(seed, share=1.0):
    """How many numbers the checker bounds closely. Every bound must hold the analysis's value."""
    rng, close = random.Random(seed), 0
    matrix = sparse_matrix(rng)
    stages, parts = matrix.stages, {"T": matrix.survival, "F": matrix.fertility}
    options = {
        "population": [rng.randint(1, 9) for _ in stages],
        "reach": [stages[-1]],
        "oldest": 3,
    }
    further = {"cutoff": "0.05", "with_entry": f"{stages[-1]} -> 1", "dormant": [stages[-1]]}
    further |= {"start": stages[-1], "population": options["population"]}
    keys = {"printed_matrix": {k: [list(map(str, row)) for row in m] for k, m in parts.items()}}
    keys |= {"parameters": {}, "whole_numbers": "exact", "direction": "forward"}
    keys["population"], worked_out = list(map(str, options["population"])), {}
    for quantity in (part for whole in QUANTITIES.values() for part in whole.parts or [whole]):
        given = {name: options[name] for name in quantity.needs if name in options}
        given |= {k: x for k, x in further.items() if k in quantity.takes and rng.random() < 0.5}
        if (
            rng.random() > share
            or quantity.key == "unobserved"
            or (quantity.key == "cohort_start" and given)
        ):
            continue
        with suppress(NotCertified, xp.UndefinedError, checker.Rejected):
            name, question = definition(quantity.key, Claim("", "", **given)), ask(matrix, **given)
            if "life_table" in name and "cutoff" in given and "cutoff" not in name:
                continue  # Its last row differs, and so it has no certificate.
            value = quantity.compute(question)
            chosen, more = formula_inputs(name, quantity.key, question, 0)
            asked, worker = keys | more | {"chosen": [i + 1 for i in chosen]}, checker.Checker()
            grid = worker.defined(name, worked_out.setdefault(str(asked), worker.box(asked)))
            for path, true in as_numbers(value, quantity, stages).items():
                ends = worker.picked(grid, [i + 1 for i in path])
                if ends and not isinstance(true, Exception | float):
                    true = certified(int(true) if isinstance(true, bool) else true)
                    assert ends[0] - TINY < true < ends[1] + TINY, (name, path, matrix, given)
                    close += ends[1] - ends[0] < Fraction(1, 1000)
                assert not (ends and isinstance(true, float)), (name, path, matrix, given)
    return close


def test_the_definitions_are_those_of_the_analysis():
    assert sum(compared_with_the_analysis(seed, share=0.15) for seed in range(24)) > 400


def test_no_two_definitions_share_a_name():
    names = [title.partition("(")[0] for title in checker.DEFINITIONS]
    arguments = {
        x for title in checker.DEFINITIONS for x in title[:-1].partition("(")[2].split(", ")
    }
    assert len(set(names)) == len(names)
    assert not arguments.intersection(names)
