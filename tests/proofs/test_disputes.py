"""Certificates of verify, bounds and stochastic: found, accepted, and rejected once false."""

import copy
import itertools
import json
import math
import random
import warnings
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import exactpop as xp
from exactpop import strategies as xs
from exactpop.environment import RandomEnvironment
from exactpop.proofs import check, checker
from exactpop.proofs.certifying import families
from exactpop.uncertainty import MatrixFamily, growth_bounds
from exactpop.workflows.papers import certificates

COUNTED = Path(__file__).parents[1] / "stored" / "certificate-1-counted.json"
PLANT = """format = 1
stages = ["young", "middle", "adult"]
[[matrix]]
rows = [["0", "0.40", "f"], ["0.35", "0.2*(1 + 0.10)", "0"], ["0", "0.41", "0.83"]]
births = ["* -> young"]
[parameters]
f = "3"
"""
CENSUS = """format = 1
years = [2020, 2021]
[counts]
young = [40, 33]
middle = [21, 19]
adult = [9, 12]
[survival]
"young -> middle" = [12]
"middle -> middle" = [7]
"middle -> adult" = [6]
"adult -> adult" = [6]
[births]
"middle -> young" = [4]
"adult -> young" = [29]
"""


def study_of(tmp_path, text, **claim):
    lines = "".join(f"{key} = {json.dumps(value)}\n" for key, value in claim.items())
    (path := tmp_path / "study.toml").write_text(f"{text}[[claim]]\n{lines}")
    return xp.read(path)


def disputed(tmp_path, text, **claim):
    study = study_of(tmp_path, text, **claim)
    (result,) = xp.audit.verify(study).claims
    assert result.status == "contradicted"
    return certificates.audit_certificate(study, [result])


def changed(document, path, value):
    altered = owner = copy.deepcopy(document)
    for key in path[:-1]:
        owner = owner[key]
    owner[path[-1]] = value
    return altered


@pytest.mark.parametrize(
    ("claim", "true"),
    [
        ({"quantity": "growth_rate", "printed": "1.62"}, "1.26"),
        ({"quantity": "growth_rate", "printed": "1.02"}, "1.26"),
        ({"quantity": "lambda", "printed": "1.62 ± 0.01"}, "1.26 ± 0.01"),
        ({"quantity": "lambda", "printed": "1.5-1.6"}, "1.1-1.3"),
        ({"quantity": "lambda", "printed": "<1"}, ">1"),
        ({"quantity": "R0", "printed": "about 7.9 (95% CI 7.8-8.1)"}, "3.4 (1.0, 1.1)"),
        ({"quantity": "verdict", "printed": "Declining"}, "growth"),
        ({"quantity": "verdict", "printed": "stasis"}, "growth"),
        ({"quantity": "net_reproductive_rate", "printed": "7.9"}, "3.4"),
        ({"quantity": "net_reproductive_rate", "printed": "1.9"}, "3.4"),
        ({"quantity": "life_expectancy", "printed": "4.9", "entry": "young"}, "2.5"),
        ({"quantity": "life_expectancy", "printed": ["2.5", "1.1", "5.9"]}, "4.4"),
    ],
)
def test_a_contradiction_over_a_rounding_box(tmp_path, claim, true):
    proof = disputed(tmp_path, PLANT, **claim)
    assert proof["whole_numbers"] == "rounded"
    assert "0.2*(1 + 0.10)" in str(check(proof))
    assert check(proof).statements[0].count("contradicted: ") == 1
    assert "may be true" in check(changed(proof, ["claimed", 0, "printed"], true)).reason
    other = {"at most": "at least", "at least": "at most"}[proof["witness"]["side"]]
    assert not check(changed(proof, ["witness", "side"], other))
    # With one digit fewer, the box is wider than the one that the vector was found for.
    grid = next(iter(proof["printed_matrix"]))
    assert "column" in check(changed(proof, ["printed_matrix", grid, 2, 2], "0.8")).reason


def test_survival_of_at_most_one_is_stated_where_it_is_needed(tmp_path):
    text = 'format = 1\n[[matrix]]\nrows = [["0", "0.1"], ["0.5", "1.0"]]\nbirths = ["2 -> 1"]\n'
    proof = disputed(tmp_path, text, quantity="growth_rate", printed="1.10")
    assert "survival at most 1" in str(check(proof))
    assert not check(changed(proof, ["witness", "survival_at_most_1"], False))


@settings(max_examples=15)
@given(st.data())
def test_an_accepted_witness_bounds_every_matrix_that_prints_so(data):
    """Any vector and bound at all: what passes must be true at the corners of the box."""

    def grid(texts):
        return [[data.draw(st.sampled_from(texts)) for _ in range(2)] for _ in range(2)]

    parts = {"T": grid(["0", "0.1", "0.4", "0.5", "1.0"]), "F": grid(["0", "0", "0.5", "2"])}
    quantity = data.draw(
        st.sampled_from(["growth_rate", "net_reproductive_rate", "life_expectancy"])
    )
    numbers = ["0", "1/2", "1", "3/2", "3", "10"]
    base = {"format": 1, "kind": "contradiction", "quantity": quantity, "factor": "1"}
    base |= {"printed_matrix": parts, "parameters": {}, "whole_numbers": "rounded"}
    base |= {"direction": "forward", "population": None, "chosen": []}
    capped, values = data.draw(st.booleans()), []
    margins = {"0": 0, "2": 0.5}
    cells = [text for part in parts.values() for row in part for text in row]
    for signs in itertools.product(*([-1, 1] if text != "0" else [0] for text in cells)):
        point = [float(t) + s * margins.get(t, 0.05) for t, s in zip(cells, signs, strict=True)]
        moves, births = np.array(point).reshape(2, 2, 2)
        if max(abs(np.linalg.eigvals(moves))) < 0.999 and not (capped and max(moves.sum(0)) > 1):
            visits = np.linalg.inv(np.eye(2) - moves)
            square = moves + births if quantity == "growth_rate" else births @ visits
            radius = max(abs(np.linalg.eigvals(square)))
            values.append(visits[:, 0].sum() if quantity == "life_expectancy" else radius)
    entry = [1] if quantity == "life_expectancy" else []
    for side, bound, *vector in itertools.product(
        ["at most", "at least"], numbers[1:], numbers[:4], numbers
    ):
        vector[0] = bound if entry else vector[0]
        witness = {"side": side, "bound": bound, "vector": vector, "survival_at_most_1": capped}
        claimed = [{"entry": entry, "printed": "99.0" if side == "at most" else "0.01"}]
        if check(base | {"claimed": claimed, "witness": witness}):
            sign = 1 if side == "at most" else -1
            assert all(sign * (value - Fraction(bound)) < 1e-9 for value in values)


@pytest.mark.parametrize(
    "claim",
    [
        {"quantity": "stable_structure", "printed": ["51.1", "20.0", "28.9"]},
        {"quantity": "elasticity", "entry": "adult -> young", "printed": "0.31"},
        {"quantity": "damping_ratio", "printed": "3.14"},
        {"quantity": "indicator", "printed": "0.99"},
        {"quantity": "age_at_maturity", "entry": "young", "printed": "4.4"},
        {"quantity": "generation_time", "printed": "9.5"},
        {"quantity": "growth_rate", "printed": "1.9", "factor": "1.25"},
        {"quantity": "growth_rate", "printed": "1.9", "direction": "backward"},
        {
            "quantity": "matrix",
            "entry": "middle -> young",
            "printed": "1/7",
            "direction": "backward",
        },
    ],
)
def test_what_is_computed_from_counts(tmp_path, claim):
    proof = disputed(tmp_path, CENSUS, **claim)
    assert len(check(proof).statements) == (3 if claim["quantity"] == "generation_time" else 1)
    assert len(proof["left_out"]) == 1
    assert "12/40" in str(check(proof))


def test_a_true_value_from_counts_is_not_contradicted(tmp_path):
    proof = disputed(
        tmp_path, CENSUS, quantity="stable_structure", printed=["51.1", "20.0", "28.9"]
    )
    true = xp.stable_structure(xp.calibrate(xp.read(tmp_path / "study.toml").census)[2020])
    for scale in (1, 100, 37):
        for claim in proof["claimed"]:
            claim["printed"] = f"{true[claim['entry'][0] - 1] * scale:.3f}"
        assert "may be true" in check(proof).reason


def test_the_backward_matrices_of_the_checker_are_ours(androsace):
    for year, backward in xp.reverse(androsace).items():
        forward = xp.calibrate(androsace)[year - 1]
        keys = {"printed_matrix": {"L": [list(map(str, row)) for row in forward.rows]}}
        keys |= {"parameters": {}, "whole_numbers": "exact", "direction": "backward", "chosen": []}
        known = checker.Checker().box(keys | {"population": list(map(str, forward.table.before))})
        assert known["L"] == [[(rate, rate) for rate in row] for row in backward.rows]


@pytest.mark.parametrize(
    "claim",
    [
        {"quantity": "oscillation_period", "printed": "9.9"},
        {"quantity": "minimal_polynomial", "printed": ["1", "-2"]},
    ],
)
def test_what_has_no_certificate_is_named(tmp_path, claim):
    proof = disputed(tmp_path, CENSUS, **claim)
    assert proof["certificates"] == []
    assert proof["left_out"][0].startswith(f"claim 1 ({claim['quantity']} of 2020): ")


def of_family(family):
    return certificates.bounds_certificate({"": (family, growth_bounds(family))})


@settings(max_examples=25)
@given(xs.families(one_row=True, max_stages=4), st.booleans())
def test_the_range_is_tight_where_the_unknowns_act_in_one_row_or_column(family, transposed):
    if transposed:
        family = family.changed(entries=tuple(zip(*family.entries, strict=True)), fertility=None)
    proof, bounds = of_family(family), growth_bounds(family)
    assert proof["verdict"] == bounds.verdict
    assert len(proof["left_out"]) == 1
    assert 0 <= bounds.minimum.growth_rate - Fraction(proof["lower"] or 0) < Fraction(1, 10**7)
    assert 0 <= Fraction(proof["upper"]) - bounds.maximum.growth_rate < Fraction(1, 10**7)
    assert not check(proof | {"upper": str(bounds.maximum.growth_rate.lower - Fraction(1, 10**9))})
    assert not check(proof | {"lower": str(bounds.minimum.growth_rate.upper + Fraction(1, 10**9))})


WHOLE = MatrixFamily(
    [["a/10", "b/7", "c/3"], ["1/2", 0, 0], [0, "1/3", "1/2"]],
    constraints=["3*a + 5*b + 7*c = 31", "a >= c"],
    integer=True,
)


def test_whole_numbers_are_split_into_cases():
    proof = of_family(WHOLE)
    points = [p for p in itertools.product(range(11), repeat=3) if not WHOLE.violations(p)]
    rates = sorted(float(xp.growth_rate(WHOLE.at(point))) for point in points)
    assert [float(proof[end]) for end in ("lower", "upper")] == pytest.approx(
        rates[:: len(rates) - 1]
    )
    key = next(key for key in ("lower_proof", "upper_proof") if "at" in proof[key])
    assert not check(proof | {"integer": False})
    assert not check(proof | {key: proof[key]["below"]})
    assert "whole" in check(changed(proof, [key, "at"], proof[key]["at"] + ".5")).reason
    assert not check(changed(proof, ["constraints", 3], "3*a + 5*b + 7*c = 41"))
    assert not check(changed(proof, ["members", 0, "at", "a"], "9"))


@pytest.mark.parametrize(
    ("rows", "constraints", "verdict"),
    [
        ([[0, "a"], ["b", 0]], "a + b = 1.9", "decline"),
        ([[0, "a"], ["b", 0]], ["a + b = 2.1", "a >= 0.8", "b >= 0.8"], "growth"),
        ([[0, "a"], ["b", 0]], "a + b = 3", "mixed"),
        ([["1/2", "a"], [0, 1]], "a <= 3", "stasis"),
        ([["a", "b"], ["1 - a", "1 - b"]], "b >= 1/2", "stasis"),
    ],
)
def test_the_verdict_of_a_family_in_several_rows(monkeypatch, rows, constraints, verdict):
    monkeypatch.setattr(families, "MOST_CASES", 30)
    proof = of_family(MatrixFamily(rows, constraints=constraints))
    assert check(proof).statements[0].startswith(verdict)
    for other in {"growth", "stasis", "decline", "mixed", "undecided"} - {verdict}:
        assert "verdict" in check(proof | {"verdict": other}).reason


def commuting(scale):
    """Multiples of one matrix, so that λS is known: its growth rate times their geometric mean."""
    golden = xp.ProjectionMatrix([[1, 1], [1, 0]])
    matrices = [xp.rescale(golden, Fraction(scale) * k) for k in (1, 4)]
    return RandomEnvironment.markov(matrices, [["3/4", "1/2"], ["1/4", "1/2"]])


@pytest.mark.parametrize(("scale", "verdict"), [("0.392", "growth"), ("0.387", "decline")])
def test_a_stochastic_verdict_near_a_known_rate(scale, verdict):
    proof = certificates.stochastic_certificate(commuting(scale), verdict)
    rate, sign = (1 + 5**0.5) / 2 * float(scale) * 4 ** (1 / 3), 1 if verdict == "growth" else -1
    assert check(proof)
    assert 0 < sign * (rate - float(proof["bound"])) < abs(rate - 1)
    assert "do not give" in check(proof | {"bound": f"{rate + sign * 1e-9:.12f}"}).reason
    other = "decline" if verdict == "growth" else "growth"
    assert certificates.stochastic_certificate(commuting(scale), other)["certificates"] == []
    assert not check(proof | {"verdict": other})
    assert "missing" in check(proof | {"histories": proof["histories"][1:]}).reason
    assert "steady" in check(proof | {"frequencies": ["1/2", "1/2"]}).reason
    assert "long run" in check(proof | {"chain": [["1", "0"], ["0", "1"]]}).reason


@pytest.mark.parametrize("seed", range(6))
def test_stochastic_certificates_agree_with_the_proved_bounds(seed):
    rng = random.Random(seed)

    def year():
        rates = [Fraction(rng.randint(1, 9), 10) for _ in range(3)]
        return [[0, rng.randint(0, 2), rng.randint(1, 5)], [rates[0], 0, 0], [0, *rates[1:]]]

    law = RandomEnvironment.fitted([year() for _ in range(3)], [1, 1, 2, 3, 1, 3, 3, 2, 1])
    with warnings.catch_warnings(action="ignore"):
        bounds = xp.environment.stochastic_bounds(law)
    proof = certificates.stochastic_certificate(law, bounds.verdict)
    assert check(proof)
    grows = bounds.verdict == "growth"
    beyond = bounds.upper if grows else bounds.lower
    assert not check(proof | {"bound": f"{math.ceil(beyond * 10**9) - (not grows)}/{10**9}"})


def leaves(value, path=()):
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(min(len(value), 1)):
            yield (*path, key)
            yield from leaves(value[key], (*path, key))


@pytest.mark.parametrize("kind", ["witness", "formula", "family", "stochastic", 0, 1, 2])
def test_rubbish_in_any_place_never_crashes_the_checker(tmp_path, kind):
    proof = {
        "witness": lambda: disputed(
            tmp_path, PLANT, quantity="net_reproductive_rate", printed="7.9"
        ),
        "formula": lambda: disputed(
            tmp_path,
            CENSUS,
            quantity="matrix",
            entry="middle -> young",
            printed="1/7",
            direction="backward",
        ),
        "family": lambda: of_family(WHOLE),
        "stochastic": lambda: certificates.stochastic_certificate(commuting("0.3"), "decline"),
    }.get(kind, lambda: json.loads(COUNTED.read_text())["certificates"][kind])()
    rubbish = [None, 0.5, 7, [], {}, [[]], "", "1/0", "1e99999", "x(2)", "2**-1", "\x1b", "(" * 999]
    for path, value in itertools.product(leaves(proof), rubbish):
        if path[0] not in ("format", "kind", "label", "stages", "left_out"):
            altered = changed(proof, path, value)
            assert altered == proof or not check(altered) or value in (None, [], {}), (path, value)


@pytest.mark.parametrize(
    ("arguments", "statement"),
    [
        (["verify", "example:colony-1-printed"], "contradicted: the claim growth_rate 3.4266"),
        (["bounds", "example:five-stages"], "growth: for all real values"),
        (["stochastic", "example:androsace", "--steps", "100"], "decline: the stochastic"),
    ],
)
def test_each_command_writes_a_certificate_that_checks(run, tmp_path, arguments, statement):
    run(*arguments, "--certificate", tmp_path / "proof.json")
    result = run("check", tmp_path / "proof.json")
    assert result.exit_code == 0
    assert statement in result.stdout
    assert "left out, not checked" in result.stdout


def test_with_nothing_to_certify_no_file_is_written(run, tmp_path):
    result = run("verify", "example:androsace", "--certificate", tmp_path / "proof.json")
    assert "nothing to certify" in result.stderr
    assert not (tmp_path / "proof.json").exists()
