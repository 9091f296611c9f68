"""The ways in which a printed value may be meant: its scalings, definitions and norms."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from typing import Any

from exactpop.analysis.quantities import find
from exactpop.analysis.quantities.declaration import Quantity, Scalings, Shape
from exactpop.analysis.quantities.variants import Values, Variant, added
from exactpop.audit.claims.more_quantities import ClaimQuantity
from exactpop.audit.rounding.bounded_view import BoundedView
from exactpop.audit.rounding.evaluation import ExactView, Subject, View
from exactpop.audit.rounding.printed_number import Claimed, Path
from exactpop.errors import InputError, UndefinedError, attempt, unknown_name
from exactpop.exact.rationals import ONE, ZERO
from exactpop.exact.real import certified
from exactpop.model.claim import Claim

EIGENVECTORS = (Scalings.STRUCTURE, Scalings.WEIGHTS)
_NEEDS = {
    "stage": "a list with 1 in a stage between the first and the last",
    "population": "a stable structure, and counts or a population",
}


@dataclass(frozen=True)
class Reading:
    """One meaning. `read` works alike on exact values and on ranges."""

    name: str
    words: str
    read: Callable[[View], Values]
    #: The key of the quantity, if this is it as `analyze` gives it.
    key: str = ""
    #: If its scale is free: the reading at the scale that suits some claimed numbers best,
    #: and the wider intervals that hold its values if any scale gives those printed numbers.
    fit: Callable[[Subject, Claimed], Reading] | None = None
    relaxed: Callable[[Claimed], Claimed] | None = None
    #: A proof of its own that no matrix gives the claimed numbers, where there are no bounds.
    refutes: Callable[[BoundedView, Claimed], bool] | None = None

    @property
    def is_growth_rate(self) -> bool:
        return self.key == "growth_rate"

    def changed(self, change: Callable[[Any], Any], name: str = "", words: str = "") -> Reading:
        """The reading with `change` made to each finite value."""

        def read(view: View) -> Values:
            return {
                path: value if isinstance(value, UndefinedError | float) else change(value)
                for path, value in self.read(view).items()
            }

        return Reading(name, words, read)

    def exactly(self, view: ExactView) -> Values | UndefinedError:
        """The values at a point, or the reason that there are none."""
        try:
            return attempt(self.read, view)
        except ZeroDivisionError:
            return UndefinedError(f"it would divide by zero if {self.words}")


def usual_readings(
    claim: Claim, quantity: Quantity, subject: Subject, claimed: Claimed
) -> list[Reading]:
    """Every meaning that a value of this quantity usually has, that of `analyze` first."""
    if isinstance(quantity, ClaimQuantity):
        own, *others = (Reading(name, v.words, v.read) for name, v in quantity.meanings.items())
        if quantity.scalings is Scalings.NONE:
            return [own, *others]
    else:
        own = meant(quantity, claim)
        if any(getattr(claim, key) for key in quantity.with_option):
            return [own]
        if parts := [part for part in quantity.parts if part.shape is Shape.NUMBER]:
            return [replace(meant(part, claim), words=part.definition) for part in parts]
    if quantity.scalings in EIGENVECTORS:
        return list(_scalings(quantity, subject, claimed, claim.scaling))
    if quantity.scalings is Scalings.PROPORTION:
        return [Reading("proportion", "as a proportion", own.read), as_percentages(own)]
    if quantity.scalings is Scalings.MASKED:
        order = 1 if subject.reversed_from is None else -1
        # An entry printed as 0.00 may be an arc or not, so the claim itself has to tell.
        held = {
            path
            for cell in subject.box.cells
            for path in [(cell.row, cell.column)[::order]]
            if cell.value or (path in claimed and claimed[path].value)
        }
        if claimed and held.issuperset(claimed) and not claim.scaling:
            return [own]
        words = "with zeros where the matrix has them"
        return [own, Reading("masked", words, partial(_masked, own, held))]
    return [own]


def stated_readings(claim: Claim, usual: list[Reading]) -> list[Reading]:
    """Those that the claim's `scaling` or `norm` leaves."""
    stated, names = claim.scaling or claim.norm, dict.fromkeys(r.name for r in usual if r.name)
    if stated and not names:
        raise InputError(f"{claim.quantity} has no scaling to choose; leave out the key scaling")
    if "sum" in names and stated in _NEEDS and stated not in names:
        raise InputError(f"the scaling {stated} needs {_NEEDS[stated]}")
    if stated and stated not in names:
        raise unknown_name("norm" if claim.norm else "scaling", stated, names)
    return [reading for reading in usual if not stated or reading.name == stated]


def plain(key: str) -> Reading:
    """A quantity as `analyze` gives it."""
    quantity = find(key)
    words = quantity.definition if quantity.other_definitions or quantity.confusions else ""
    avoids = quantity.avoids

    def refutes(view: BoundedView, claimed: Claimed) -> bool:
        numbers = (number for number in claimed.values() if not number.endless)
        return avoids is not None and any(avoids(view.enclosed, n.low, n.high) for n in numbers)

    return Reading("", words, lambda view: view.get(key), key, refutes=refutes if avoids else None)


def meant(quantity: Quantity, claim: Claim) -> Reading:
    """A quantity as `analyze` gives it, unless a key of the claim asks for something else."""
    for key, variant in quantity.with_option.items():
        if getattr(claim, key):
            return Reading("", variant.words, variant.read)
    return plain(quantity.key)


def variant_readings(
    variants: Iterable[Variant], claim: Claim, subject: Subject
) -> Iterator[tuple[Variant, Reading, Subject]]:
    """Each variant that applies, with its reading and what that is about."""
    for variant in variants:
        read = meant(find(variant.key), claim).read if variant.key else variant.read
        with suppress(UndefinedError):
            own = subject
            if variant.question is not None:
                printed, asked = subject.question, variant.question(subject.as_printed.question)
                kept = {
                    name: getattr(printed, name) for name in ("matrix", "population", "formulas")
                }
                own = replace(subject, question=replace(asked, **kept))
            yield variant, Reading("", variant.words, read), own


def as_percentages(reading: Reading) -> Reading:
    """The same, times 100."""
    return reading.changed(lambda value: value * 100, "percent", "in per cent")


def _masked(reading: Reading, held: set[Path], view: View) -> Values:
    values = reading.read(view)
    return {path: value if path in held else value * 0 for path, value in values.items()}


def _scalings(
    quantity: Quantity, subject: Subject, claimed: Claimed, stated: str
) -> Iterator[Reading]:
    key, stages = quantity.key, subject.box.stages

    def divided(name: str, words: str, divisor: Callable[[View, list[Any]], Any]) -> Reading:
        def read(view: View) -> Values:
            values = view.get(key)
            by = divisor(view, list(values.values()))
            return {path: value / by for path, value in values.items()}

        return Reading(name, words, read)

    def one_at(name: str, place: int) -> Reading:
        return divided(name, f"scaled to 1 in stage {stages[place]}", lambda _, x: x[place])

    def may_be_one(place: int) -> bool:
        """A scaling that sets a stage to 1 is not in question where something else is printed."""
        if (place,) in claimed:
            return claimed[place,].admits(Fraction(1))
        # Nor where the stage's value is 0, as after reproduction, and no arc can change that.
        values = plain(key).exactly(subject.as_printed)
        is_zero = not isinstance(values, UndefinedError) and values[place,] == 0
        return not (is_zero and all(cell.value for cell in subject.box.cells))

    def products(left: list[Any], right: list[Any]) -> Any:
        return added((a * b for a, b in zip(left, right, strict=True)))

    yield Reading("sum", "scaled to sum to 1", lambda view: view.get(key))
    yield as_percentages(plain(key))
    for name, place in (("first", 0), ("last", len(stages) - 1)):
        if name == stated or may_be_one(place):
            yield one_at(name, place)
    yield divided("greatest", "scaled to a greatest entry of 1", lambda view, x: view.greatest(x))
    # An eigenvalue routine gives unit length, with either sign.
    sign = -1 if any(number.value < 0 for number in claimed.values()) else 1
    yield divided("length", "scaled to length 1", lambda view, x: view.root(products(x, x)) * sign)
    if quantity.scalings is Scalings.WEIGHTS:
        yield divided(
            "stable",
            "scaled to a mean of 1 in the stable population",
            lambda view, x: products(x, list(view.get("stable_structure").values())),
        )
    elif any(subject.question.population or ()):
        yield Reading("population", "scaled to the population's total", partial(_numbers, key))
    for (place,), number in claimed.items():
        if len(claimed) > 1 and 0 < place < len(stages) - 1 and number.value == 1:
            yield one_at("stage", place)
    if sum(not number.open_side for number in claimed.values()) > 1:
        yield any_scale(key, subject, claimed)


def _numbers(key: str, view: View) -> Values:
    total = added(view.population())
    return {path: share * total for path, share in view.get(key).items()}


def any_scale(key: str, subject: Subject, claimed: Claimed) -> Reading:
    """An eigenvector, scaled so that its printed entries have the total that suits them best."""
    sign = -1 if sum(number.value for number in claimed.values()) < 0 else 1

    def shares(view: View) -> Values:
        values = view.get(key)
        whole = added(values[path] for path in claimed)
        return {path: value / whole for path, value in values.items()}

    def sizes(numbers: Claimed) -> dict[Path, tuple[Fraction, Fraction]]:
        ends = {path: sorted((sign * n.low, sign * n.high)) for path, n in numbers.items()}
        return {path: (max(low, ZERO), high) for path, (low, high) in ends.items()}

    total = abs(sum((number.value for number in claimed.values()), ZERO)) or ONE
    found = Reading("", "", shares).exactly(subject.as_printed)
    if not isinstance(found, UndefinedError):
        near = {path: _near(found[path]) for path in claimed if found[path] != 0}
        least = max(sizes(claimed)[path][0] / share for path, share in near.items())
        most = min(sizes(claimed)[path][1] / share for path, share in near.items())
        total = (least + most) / 2 if 0 < least < most else total

    def relaxed(numbers: Claimed) -> Claimed:
        ends, wider = sizes(numbers), {}
        lows, highs = map(sum, zip(*ends.values(), strict=True))
        for path, (low, high) in ends.items():
            pairs = (low, highs - high), (high, lows - low)
            a, b = (
                sign * total * x / (x + rest) if x > 0 < x + rest else ZERO for x, rest in pairs
            )
            wider[path] = replace(numbers[path], low=min(a, b), high=max(a, b))
        return wider

    words = "at a scale of the source's own"
    reading = Reading("", "", shares).changed(lambda x: x * (sign * total), "any", words)
    return replace(reading, fit=partial(any_scale, key), relaxed=relaxed)


def _near(value: Any) -> Fraction:
    return certified(value).bounds(width=Fraction(1, 10**40))[1]
