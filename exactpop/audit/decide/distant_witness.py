"""Witnesses that no descent from the printed matrix finds, since the value jumps or has creases."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from heapq import nsmallest
from itertools import chain, combinations, islice, pairwise
from math import isfinite, nan

from exactpop.analysis.quantities import find
from exactpop.audit.decide.comparison import Check
from exactpop.audit.decide.proof import open_cases, with_conditions
from exactpop.audit.decide.witness import approach, find_witness, misfits_at
from exactpop.audit.rounding.bounded_view import BoundedView
from exactpop.audit.rounding.box import Point, Region
from exactpop.exact.ranges import NoBoundError

_MOST_STAGES = 30
_MOST_ZEROS = 120
_MOST_ARCS_ADDED = 3
_SEARCHES = 3
_MOST_OPEN = 10
_SHARES = [Fraction(k, 100) for k in (-99, 0, 50, 99)]
_BISECTIONS = 40
_SLIGHT = Fraction(1, 10**6)
# A change of less than this share of the gap to the claim is no jump.
_LEAST_JUMP = 0.01


def find_distant_witness(check: Check) -> Point | None:
    """A point at which a claim of one number holds, sought from other starts and life cycles."""
    (number, *others), subject = check.claimed.values(), check.subject
    if others or number.endless or abs(number.value) > 10**100:
        return None
    if len(subject.box.stages) > _MOST_STAGES:
        return None
    target = float(number.value if number.open_side else (number.low + number.high) / 2)
    searches = chain(
        (find_witness(check, start=start) for start in islice(_starts(check, target), _SEARCHES)),
        (find_witness(check, start=start) for start in _crossings(check)),
        (find_witness(check, region) for region in _life_cycles(check, target)),
        (find_witness(check, *found) for found in _in_open_cases(check)),
    )
    return next(filter(None, searches), None)


def _starts(check: Check, target: float) -> Iterator[Point]:
    """The points that the quantity's own search proposes."""
    subject, size = check.subject, len(check.subject.box.stages)
    starts = find(check.reading.key).starts if check.reading.key else None
    if not starts or subject.over or subject.edits or subject.reversed_from or subject.box.inputs:
        return
    middle, radii = ([[0.0] * size for _ in range(size)] for _ in range(2))
    for cell in subject.box.cells:
        middle[cell.row][cell.column] += float((cell.low + cell.high) / 2)
        radii[cell.row][cell.column] += float((cell.high - cell.low) / 2) * cell.free
    for moves in starts(middle, radii, target):
        point = tuple(
            (c.low + c.high + (c.high - c.low) * Fraction(moves[c.row][c.column])) / 2
            for c in subject.variables
        )
        yield _between(check, _tried(check, subject.centre), _tried(check, point)) or point


def _in_open_cases(check: Check) -> Iterator[tuple[Region, Point]]:
    """A start in each case that the bounds leave open. Within one, the value has no jumps."""
    cases = open_cases(check) if check.bounds.forks else None
    for one in islice(cases or (), _MOST_OPEN):
        yield one.subject.region, approach(with_conditions(one), one.subject.region)


def _crossings(check: Check) -> Iterator[Point]:
    """A point near the claim, on the way from the least matrix to the greatest.

    A value that is far from linear, or jumps, is often met there when no slope leads to it.
    """
    if not check.subject.over:
        for near, far in pairwise(_tried(check, check.subject.box.along(x)) for x in _SHARES):
            if (point := _between(check, near, far)) is not None:
                yield point


def _tried(check: Check, point: Point) -> tuple[Point, float]:
    """A point with its misfit."""
    return point, misfits_at(check, point)[0]


def _between(check: Check, one: tuple[Point, float], other: tuple[Point, float]) -> Point | None:
    """A point near the claim by bisection, if the value passes it on the way between two others."""
    (near, here), (far, there) = (one, other) if isfinite(one[1]) else (other, one)
    # A value may pass all bounds before it ceases to exist.
    for _ in range(_BISECTIONS if isfinite(here) and not here * there > 0 else 0):
        middle = tuple((a + b) / 2 for a, b in zip(near, far, strict=True))
        if abs(value := misfits_at(check, middle)[0]) < 1:
            return middle
        near, far = (middle, far) if value * here > 0 else (near, middle)
    return None


def _life_cycles(check: Check, target: float) -> Iterator[Region]:
    """The box with the zeros that make jumps held at zero, but for a few that near the claim."""
    subject = check.subject
    zeros = [k for k, cell in enumerate(subject.variables) if not (cell.value or cell.low)]
    if not (0 < len(zeros) <= _MOST_ZEROS and check.bounds.forks):
        return

    def value(arc: int | None) -> float:
        point = list(subject.centre)
        if arc is not None:
            point[arc] = subject.variables[arc].high * _SLIGHT
        with check.precise(), suppress(NoBoundError):
            view = BoundedView(subject, tuple((x, x) for x in point), slopes=False)
            return float(*(x.ball for x in check.ranges(view).values()))
        return nan

    if not isfinite(gap := target - (printed := value(None))):
        return
    jumps = {k: jump for k in zeros if abs(jump := value(k) - printed) > abs(gap) * _LEAST_JUMP}
    choices = chain(*(combinations(jumps, count) for count in range(_MOST_ARCS_ADDED + 1)))
    for arcs in nsmallest(
        _SEARCHES, choices, key=lambda arcs: abs(gap - sum(map(jumps.__getitem__, arcs)))
    ):
        held = jumps.keys() - set(arcs)
        yield tuple(
            (low, low if k in held else high) for k, (low, high) in enumerate(subject.region)
        )
