"""The status of a claim that is a word or a list: a verdict, a period, the reproductive core."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from typing import Any, cast

from exactpop.analysis.quantities.declaration import Quantity, Shape
from exactpop.analysis.stable_growth.growth import Verdict
from exactpop.audit.claims.impact import error_of
from exactpop.audit.claims.quantities import claimed_quantity
from exactpop.audit.claims.readings import plain
from exactpop.audit.claims.subjects import Subjects
from exactpop.audit.claims.wording import claimed_number
from exactpop.audit.decide.check_claim import ClaimCheck
from exactpop.audit.decide.comparison import Check
from exactpop.audit.decide.growth_rate import is_monotone, reaching
from exactpop.audit.results import ClaimResult, Diagnosis, Status
from exactpop.audit.rounding.box import Point
from exactpop.audit.rounding.evaluation import Subject
from exactpop.audit.rounding.printed_number import Claimed, PrintedNumber, printed_number
from exactpop.errors import InputError, UndefinedError, attempt, quoted, unknown_name
from exactpop.exact.rationals import ONE
from exactpop.model.claim import Claim, Printed
from exactpop.model.stages import Stages, position

Test = Callable[[Any], bool]

_NEAR_ONE = Fraction(1, 10**9)
_VERDICTS = {
    **dict.fromkeys(("growing", "increasing", "increase"), "growth"),
    **dict.fromkeys(("stable", "stationary"), "stasis"),
    **dict.fromkeys(("declining", "decreasing", "decrease"), "decline"),
}
_TRUTH = {"true": True, "yes": True, "false": False, "no": False}


def _one(printed: Printed) -> str:
    if not isinstance(printed, str):
        raise InputError("printed has a list where one value is expected")
    return printed


def _several(printed: Printed) -> list[str]:
    return [_one(item) for item in ((printed,) if isinstance(printed, str) else printed) if item]


def _choice(kind: str, meanings: dict[str, Any]) -> Callable[[Printed, Stages], Test]:
    def test(printed: Printed, stages: Stages) -> Test:
        word = _one(printed).lower()
        if word not in meanings:
            raise unknown_name(kind, printed, meanings)
        return lambda value: bool(value == meanings[word])

    return test


def named_stages(printed: Printed, stages: Stages) -> frozenset[str]:
    """The stages that a claim lists."""
    return frozenset(stages[position(stages, name)] for name in _several(printed))


def _stage_set(printed: Printed, stages: Stages) -> Test:
    named = named_stages(printed, stages)
    return lambda value: named == ({value} if isinstance(value, str) else set(value))


def named_groups(printed: Printed, stages: Stages) -> set[frozenset[str]]:
    """The groups of stages that a claim lists. A plain list of stages is one group."""
    flat = all(isinstance(item, str) for item in printed)
    return {named_stages(part, stages) for part in ((printed,) if flat else printed)}


def _components(printed: Printed, stages: Stages) -> Test:
    parts = named_groups(printed, stages)
    return lambda value: parts == set(map(frozenset, value))


def _texts(printed: Printed, stages: Stages) -> Test:
    texts = _several(printed)
    return lambda value: list(value) == texts


def _whole(printed: Printed, stages: Stages) -> Test:
    number = claimed_number(_one(printed))
    return lambda value: number.admits(value if isinstance(value, float) else Fraction(value))


def _polynomial(printed: Printed, stages: Stages) -> Test:
    numbers = list(map(printed_number, _several(printed)))
    if not numbers or not numbers[0].value or not all(number.is_exact for number in numbers):
        raise InputError(f"{quoted(printed)} is not exact coefficients, the highest power's first")
    monic = [number.value / numbers[0].value for number in numbers]
    return lambda value: monic == [coefficient / value[0] for coefficient in value]


def _terms(printed: Printed, stages: Stages) -> Test:
    numbers = sorted(map(printed_number, _several(printed)), key=lambda number: number.high)

    def test(terms: Any) -> bool:
        # In any order: the interval that ends first takes the least term that it admits.
        left = sorted(term.contribution for term in terms)
        for number in numbers:
            taken = next((term for term in left if number.admits(term)), None)
            if taken is None:
                return False
            left.remove(taken)
        return not left

    return test


_TESTS: dict[Shape, Callable[[Printed, Stages], Test]] = {
    Shape.TRUTH: _choice("truth value", _TRUTH),
    Shape.WHOLE: _whole,
    Shape.TEXTS: _texts,
    Shape.STAGES: _stage_set,
    Shape.STAGE_GROUPS: _components,
    Shape.POLYNOMIAL: _polynomial,
    Shape.CYCLES: _terms,
}


def word_test(claim: Claim, quantity: Quantity, stages: Stages) -> Test:
    """Whether a value of the quantity is the one claimed."""
    if quantity.shape is Shape.CHOICE:
        choices = {word.lower(): word for word in quantity.choices}
        choices |= {word: meant for word, meant in _VERDICTS.items() if meant in choices}
        return _choice(quantity.title, choices)(claim.printed, stages)
    if quantity.shape not in _TESTS:
        raise UndefinedError(f"{quantity.key} is {quantity.shape.value}")
    return _TESTS[quantity.shape](claim.printed, stages)


def as_growth_rate(claim: Claim) -> Claim:
    """A verdict as the claim about the growth rate that it is; any other claim as it stands."""
    quantity = claimed_quantity(claim)
    if quantity is None or quantity.key != "verdict" or _one(claim.printed).lower() == "stable":
        return claim
    word = _one(claim.printed).lower()
    printed = {"growth": ">1", "stasis": "1/1", "decline": "<1"}[_VERDICTS.get(word, word)]
    return replace(claim, quantity="growth_rate", printed=printed)


def word_result(claim: Claim, quantity: Quantity, subjects: Subjects) -> ClaimResult:
    """The status of a claim whose `of` is filled in."""
    key, test = quantity.key, word_test(claim, quantity, subjects.step(claim).stages)
    subject = subjects.subject(claim)

    def value(point: Point) -> Any:
        return attempt(subject.at(point).value, key)

    def holds(point: Point) -> bool:
        found = value(point)
        return not isinstance(found, UndefinedError) and test(found)

    def result(status: Status, reason: str = "", **more: Any) -> ClaimResult:
        computed, held_to = value(subject.centre), quantity.definition
        if key == "verdict" and not isinstance(computed, UndefinedError):
            more["changes_verdict"] = status is not Status.CONFIRMED
        if quantity.shape is Shape.WHOLE:
            more["relative_error"] = error_of(claimed_number(_one(claim.printed)), computed)
        return ClaimResult(
            claim=claim, status=status, computed=computed, held_to=held_to, reason=reason, **more
        )

    if holds(subject.centre):
        return result(Status.CONFIRMED)
    for point in _candidates(key, subject):
        if subject.admits(point) and holds(point):
            reason = "a matrix that rounds to the printed one gives it"
            return result(Status.WITHIN_ROUNDING, reason, witness=subject.box.at(point))
    if isinstance(undefined := value(subject.centre), UndefinedError):
        return result(Status.UNDECIDED, f"it is undefined for the printed data: {undefined}")
    for word, why in quantity.also_called(subject.as_printed.question.matrix).items():
        if test(word):
            reason = "it is impossible by the usual definition, but holds by another that is in use"
            found = (Diagnosis("another_definition", why),)
            return result(Status.UNDECIDED, reason, diagnoses=found)
    if key == "verdict" and _one(claim.printed).lower() == "stable":
        reason = "λ1 is not exactly 1, but stable may mean only that it is near; claim a range"
        return replace(result(Status.UNDECIDED, reason), changes_verdict=False)
    if not _is_impossible(quantity, subject, test):
        return result(Status.UNDECIDED, "no matrix was found that gives it, but rounding may")
    if subject.is_exact:
        return result(Status.CONTRADICTED, "the data are exact and give another value")
    return result(Status.CONTRADICTED, "no matrix that rounds to the printed one gives it")


def _candidates(key: str, subject: Subject) -> Iterator[Point]:
    if not subject.variables:
        return
    for share in (
        Fraction(1, 4),
        Fraction(1, 2),
        Fraction(4, 5),
        1 - Fraction(1, 10**3),
        1 - Fraction(1, 10**12),
        ONE,
    ):
        yield from (subject.box.along(share), subject.box.along(-share))
    if key != "verdict":
        return
    for low, high in ((ONE, ONE), (1 + _NEAR_ONE, Fraction(2)), (ONE / 2, 1 - _NEAR_ONE)):
        wanted: Claimed = {(): PrintedNumber("", low, low, high)}
        support = ClaimCheck(subject, [plain("growth_rate")], wanted).support
        if support is not None and support.point is not None:
            yield support.point


def _is_impossible(quantity: Quantity, subject: Subject, test: Test) -> bool:
    key = quantity.key
    if subject.is_exact or quantity.depends_on == "stages":
        return True
    if (
        quantity.depends_on == "pattern"
        and not subject.edits
        and all(cell.low for cell in subject.box.cells)
    ):
        return True
    if key == "verdict" and is_monotone(subject) and reaching(subject.box, ONE) is None:
        return not test(Verdict.DECLINE)
    if key == "verdict" and (
        subject.reversed_from is not None or subject.box.inputs or subject.edits
    ):
        ends = Check(subject, plain("growth_rate"), {(): printed_number("1")}).bounds.ends.get(())
        sides = [(end > 1) - (end < 1) for end in ends or (0, 2)]
        return not any(test(Verdict.of(side)) for side in range(sides[0], sides[1] + 1))
    if not quantity.monotone or subject.reversed_from is not None:
        return False
    corners = [
        subject.with_cells(
            [cell.fixed_at(cell.high if upper else cell.low) for cell in subject.box.cells]
        ).as_printed
        for upper in (False, True)
    ]
    least, greatest = (attempt(corner.value, key) for corner in corners)
    if "start" in quantity.uses and corners[0].start() != corners[1].start():
        return False
    if quantity.shape is Shape.WHOLE:
        is_short = isinstance(least, int) and isinstance(greatest, int) and greatest - least < 10**4
        return is_short and not any(map(test, range(cast(int, least), cast(int, greatest) + 1)))
    if isinstance(least, UndefinedError) or isinstance(greatest, UndefinedError):
        return False
    if quantity.choices:
        first, last = sorted(map(quantity.choices.index, (least, greatest)))
        return not any(map(test, quantity.choices[first : last + 1]))
    # Of other shapes, only truth values have nothing between them.
    is_settled = quantity.shape is Shape.TRUTH or least == greatest
    return is_settled and not (test(least) or test(greatest))
