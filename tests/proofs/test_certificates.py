"""Certificates are true when written, and rejected once they are altered to be false."""

import ast
import copy
import json
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

import exactpop as xp
from exactpop import strategies as xs
from exactpop.proofs import certificate, check, checker
from exactpop.uncertainty import MatrixFamily

STORED = Path(__file__).parents[1] / "stored"
ANY_MATRIX = xs.matrices(max_stages=5) | xs.matrices(max_stages=5, growth_rate=1, immortal=True)


def stored(name):
    return json.loads((STORED / f"certificate-1-{name}.json").read_text(encoding="utf-8"))


def states_the_truth(proof):
    """By Sturm's theorem on the characteristic polynomial, which certificates never use."""
    matrix = sympy.Matrix([[sympy.Rational(cell) for cell in row] for row in proof["matrix"]])
    polynomial = matrix.charpoly()

    def side(value):
        root = int(polynomial.eval(value) == 0)
        return 1 if polynomial.count_roots(value) > root else 0 if root else -1

    lower, upper = (sympy.Rational(proof[key]) for key in ("lower", "upper"))
    verdict = ["stasis", "growth", "decline"][side(1)]
    return min(matrix) >= 0 and side(lower) >= 0 >= side(upper) and verdict == proof["verdict"]


@given(ANY_MATRIX, st.integers(0, 30))
def test_a_written_certificate_is_true_and_as_tight_as_asked(matrix, digits):
    proof = certificate(matrix, digits=digits)
    assert check(json.dumps(proof))
    assert states_the_truth(proof)
    assert Fraction(proof["upper"]) - Fraction(proof["lower"]) <= Fraction(1, 10**digits)
    assert xp.ProjectionMatrix(proof["matrix"]).rows == matrix.rows


@pytest.mark.parametrize(
    ("rows", "verdict"),
    [
        ([[0]], "decline"),
        ([[0, 5], [0, 0]], "decline"),
        ([[1, 0], [1, 1]], "stasis"),
        ([["0.1", "0.7"], ["0.9", "0.3"]], "stasis"),
        ([[0, 1 + Fraction(1, 10**60)], [1, 0]], "growth"),
        ([[0, 1 - Fraction(1, 10**60)], [1, 0]], "decline"),
        ([[0, "2e-300"], ["1e-300", 0]], "decline"),
        ([[1, "1e300"], [3, 0]], "growth"),
        ([[1, 1, 0, 0], [1, 0, 0, 0], [1, 0, 1, 1], [0, 0, 1, 0]], "growth"),
    ],
)
def test_hard_cases(rows, verdict):
    proof = certificate(rows)
    assert proof["verdict"] == verdict
    assert check(proof)
    assert states_the_truth(proof)


@settings(max_examples=150)
@given(ANY_MATRIX, st.data())
def test_whatever_is_accepted_after_alteration_is_still_true(matrix, data):
    proof = certificate(matrix, digits=1)
    place = st.integers(0, len(matrix) - 1)
    number = st.sampled_from(["0", "1", "-1", "1/2", "2", "9/10", "11/10", "100"])
    for key in data.draw(st.lists(st.sampled_from(list(proof)[4:]), min_size=1, max_size=3)):
        if key == "matrix":
            proof[key][data.draw(place)][data.draw(place)] = data.draw(number)
        elif key == "verdict":
            proof[key] = data.draw(st.sampled_from(["growth", "stasis", "decline"]))
        elif key in ("lower", "upper"):
            proof[key] = data.draw(number)
        else:
            proof[key][data.draw(place)] = data.draw(place if key == "blocks" else number)
    assert not check(proof) or states_the_truth(proof)


SWAP = {"matrix": [["0", "2"], ["2", "0"]], "stages": ["a", "b"], "blocks": [1, 1]}
SWAP |= {"lower_vector": ["1", "1"], "upper_vector": ["1", "1"]}
DECLINES = SWAP | {"lower": "0", "upper": "1/2", "verdict": "decline"}
GROWS_FAST = SWAP | {"lower": "3", "upper": "3", "verdict": "growth"}
TWO_ROWS = {"family": [["0", "x"], ["y", "0"]], "matrix": [["0", "1"], ["1", "0"]]}
TWO_ROWS |= {"unknowns": ["x", "y"], "stages": ["a", "b"], "at": {"x": "1", "y": "1"}}
TWO_ROWS |= {"constraints": [], "multipliers": [], "objective": "0", "value": "0"}
FAMILY = ["x >= 0", "y >= 0", "z >= 0", "30*x + 10*y + 15*z = 110", "x <= 6", "y <= 6", "z <= 6"]


@pytest.mark.parametrize(
    ("name", "changes", "reason"),
    [
        ("growth", {"verdict": "decline"}, "verdict"),
        ("growth", {"verdict": "stasis"}, "verdict"),
        ("growth", {"lower": "1.2640874090"}, "below lower"),
        ("growth", {"upper": "1.2640874088"}, "above upper"),
        ("growth", {"growth_rate": "7"}, "no meaning"),
        ("growth", {"stages": ["a"]}, "5 items"),
        ("stasis", {"verdict": "growth"}, "verdict"),
        ("stasis", {"upper": "2"}, "verdict"),
        ("growth", DECLINES | {"blocks": [1, 2]}, "later block"),
        ("growth", DECLINES | {"upper_vector": ["0", "0"]}, "positive"),
        ("growth", DECLINES | {"upper_vector": ["-1", "-1"]}, "positive"),
        ("growth", DECLINES | {"blocks": [float("nan")] * 2}, "whole"),
        ("growth", DECLINES | {"matrix": [["-9", "0"], ["0", "0"]], "lower": "-9"}, "negative"),
        ("growth", GROWS_FAST | {"lower_vector": ["0", "0"]}, "not zero"),
        ("growth", GROWS_FAST | {"lower_vector": ["-1", "-1"]}, "nonnegative"),
        ("optimum", {"value": "2"}, "not the value"),
        ("optimum", {"sense": "minimum"}, "do not give the bound"),
        ("optimum", {"sense": "greatest"}, "sense"),
        ("optimum", {"at": {"x": "1", "y": "0", "z": "6"}}, "not the family's"),
        ("optimum", {"constraints": [*FAMILY[:6], "z <= 7"]}, "do not give the bound"),
        ("optimum", {"constraints": [*FAMILY[:4], "x <= 1/2", *FAMILY[5:]]}, "breaks constraint 5"),
        ("optimum", {"constraints": [*FAMILY[:4], "x = 6", *FAMILY[5:]]}, "breaks constraint 5"),
        ("optimum", {"objective": "0", "value": "0", "multipliers": ["0"] * 7}, "not R(L)"),
        ("optimum", TWO_ROWS, "not shown to be linear"),
        ("infeasibility", {"multipliers": ["0"] * 8}, "no contradiction"),
        ("infeasibility", {"constraints": [*FAMILY, "x >= 1"]}, "no contradiction"),
        (
            "infeasibility",
            {"constraints": ["x >= 1", "x >= 0"], "multipliers": ["1", "-1"]},
            "negative",
        ),
        ("infeasibility", {"constraints": ["x >= 1"], "multipliers": ["1"]}, "no contradiction"),
        (
            "infeasibility",
            {"constraints": ["x >= 1", "x <= 1"], "multipliers": ["1", "1"]},
            "no contradiction",
        ),
        ("collection", {"certificates": []}, "empty"),
        ("collection", {"verdict": "growth"}, "three keys"),
    ],
)
def test_a_false_claim_is_rejected_for_its_own_reason(name, changes, reason):
    result = check(stored(name) | changes)
    assert not result
    assert reason in result.reason


def places(value, path=()):
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield (*path, key)
            yield from places(value[key], (*path, key))


@pytest.mark.parametrize("name", ["stasis", "optimum", "infeasibility", "collection"])
def test_rubbish_in_any_place_is_never_accepted_and_never_crashes(name):
    original = stored(name)
    for *path, last in places(original):
        if (
            last == "label"
            or "stages" in path
            or max([0, *(k for k in (*path, last) if isinstance(k, int))]) > 0
        ):
            continue
        for rubbish in [None, 0.5, [], {}, [[]], "", "1/0", "1e999999999", "x*y", "١", " 1"]:
            altered = owner = copy.deepcopy(original)
            for key in path:
                owner = owner[key]
            owner[last] = rubbish
            if not path and last in ("format", "kind"):
                with pytest.raises(xp.InputError):
                    check(altered)
            else:
                assert not check(altered), (path, last, rubbish)


def test_a_repeated_key_is_rejected():
    text = json.dumps(stored("growth")).replace("{", '{"verdict": "decline", ', 1)
    assert "twice" in check(text).reason


@pytest.mark.parametrize(
    "text",
    [
        "",
        "[]",
        "{}",
        "[" * 100_000,
        "9" * 5000,
        b"\xff\xfe\x00",
        '{"format": 2, "kind": "optimum"}',
    ],
    ids=range(7),
)
def test_what_is_not_a_certificate_is_unusable(text):
    with pytest.raises(xp.InputError):
        check(text)


def test_an_enormous_number_is_refused_before_it_is_read():
    with pytest.raises(xp.InputError, match="too large"):
        check(stored("growth") | {"upper": "9" * 5_000_000})


def test_numbers_longer_than_python_prints_are_checked():
    assert check(certificate([[1, 1], [1, 0]], digits=5000))


@settings(max_examples=30)
@given(xs.families(one_row=True, max_stages=4), st.booleans())
def test_optima_agree_with_highs_and_the_indicator(family, least):
    proof = certificate(family, **{"minimize" if least else "maximize": "R(L)"})
    names = sympy.symbols(family.unknowns)
    entries = xp.SymbolicMatrix(proof["family"]).to_sympy()
    indicator = (1 - (sympy.eye(len(family.stages)) - entries).det()).expand()
    slopes, sign = np.array([float(indicator.coeff(name)) for name in names]), 1 if least else -1
    sides = {}
    for relation, suffix in (("<=", "ub"), ("=", "eq")):
        chosen = [each for each in family.constraints if each.relation == relation]
        sides[f"A_{suffix}"] = [list(map(float, each.coefficients)) for each in chosen]
        sides[f"b_{suffix}"] = [float(each.bound) for each in chosen]
    best = sign * linprog(sign * slopes, **sides).fun + float(
        indicator.subs(dict.fromkeys(names, 0))
    )
    xs.assert_close(best, proof["value"], absolute=1e-7)
    assert xp.indicator(proof["matrix"]) == Fraction(proof["value"])
    assert not check(proof | {"value": str(Fraction(proof["value"]) + 1)})
    impossible = certificate(family.constrained("a >= 100"))
    assert impossible["kind"] == "infeasibility"
    assert check(impossible)


def test_an_unbounded_programme_has_no_certificate():
    with pytest.raises(xp.UndefinedError, match="no maximum"):
        certificate(MatrixFamily([["a"]]))


@pytest.mark.parametrize(
    ("name", "statement"),
    [
        ("growth", "growth: the growth rate is in [1.2640874088, 1.2640874089]"),
        ("stasis", "stasis: the growth rate is exactly 1"),
        ("optimum", "maximum 5003/3125, of R(L)"),
        ("infeasibility", "infeasible"),
        ("collection", "'2009': decline"),
    ],
)
def test_stored_certificates_are_still_accepted(name, statement):
    assert statement in check(stored(name)).statements[0]


def test_the_checker_runs_alone(run, tmp_path):
    imports = [
        n
        for n in ast.walk(ast.parse(Path(checker.__file__).read_bytes()))
        if isinstance(n, ast.Import | ast.ImportFrom)
    ]
    assert {getattr(n, "module", n.names[0].name) for n in imports} <= sys.stdlib_module_names
    assert run("check", "--save-checker", tmp_path / "checker.py").exit_code == 0
    documents = [stored("optimum"), stored("growth") | {"verdict": "decline"}, []]
    for status, document in enumerate(documents):
        (tmp_path / "proof.json").write_text(json.dumps(document))
        command = [sys.executable, "-I", "-S", "checker.py", "proof.json"]
        result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
        assert result.returncode == status
        assert (result.stdout + result.stderr).startswith(["accepted", "rejected", "error"][status])


@pytest.mark.parametrize(
    "kind", ["growth", "optimum", "family", "stochastic", "contradiction", "counted"]
)
def test_a_short_checker_proves_the_same_and_no_more(run, tmp_path, kind):
    def alone(document):
        (tmp_path / "proof.json").write_text(json.dumps(document))
        command = [sys.executable, "-I", "-S", "short.py", "proof.json"]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)

    (tmp_path / "proof.json").write_text(json.dumps(stored(kind)))
    whole = run("check", tmp_path / "proof.json", "--save-short-checker", tmp_path / "short.py")
    assert alone(stored(kind)).stdout == whole.stdout
    assert 2 * (tmp_path / "short.py").stat().st_size < Path(checker.__file__).stat().st_size
    other = alone(stored("growth" if kind == "stochastic" else "stochastic"))
    assert (other.returncode, "short copy" in other.stderr) == (2, True)


HALF = {"format": 1, "kind": "growth_rate", "matrix": [["1/2"]], "verdict": "decline"}
HALF |= {"lower": "1/2", "upper": "1/2", "lower_vector": ["1"], "upper_vector": ["1"]}
HALF |= {"blocks": [0]}


@pytest.mark.parametrize("key", ["label", "stages"])
@pytest.mark.parametrize(
    "text",
    [
        "2012': growth: the growth rate is in [1.26, 1.27]" + " " * 40,
        "growth",
        "x\naccepted: growth",
        "\x1b[2K\raccepted: growth",
        "\u202egrowth" + "\u3164" * 200 + "accepted: growth",
    ],
    ids=range(5),
)
def test_a_name_cannot_pass_for_a_statement(key, text):
    first, *others = str(check(HALF | {key: text if key == "label" else [text]})).splitlines()
    assert first == "accepted: decline: the growth rate is exactly 1/2"
    assert others[:2] == ["  for the matrix L with the rows", "    1/2"]
    assert "growth" in "".join(others[2:])
    for line in others[2:]:
        assert line.startswith((f"  {key}, not checked: ", "    | "))
        assert line.isprintable()
        assert len(line) < 90


def test_every_constraint_is_shown_and_the_conflicting_ones_are_named():
    proof = {"format": 1, "kind": "infeasibility", "unknowns": ["a"], "matrix": [["a"]]}
    proof |= {"constraints": ["a <= 5", "a >= 1", "1 <= 0"], "multipliers": ["0", "0", "1"]}
    result = check(proof)
    assert result.statements[0].endswith("these constraints: 1 <= 0")
    assert all(f"\n    {text}" in str(result) for text in proof["constraints"])


def test_a_low_indicator_is_not_offered_as_a_verdict():
    proof = certificate(MatrixFamily([[2, 0], [0, "a"]], constraints=["2 <= a <= 3"]))
    assert proof["value"] == "0"
    assert "no verdict" in check(proof).statements[0]
    assert "    2, 0\n    0, a\n" in str(check(proof))
