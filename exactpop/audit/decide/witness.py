"""The search for a matrix that rounds to the printed one and gives the claimed numbers.

Floats steer it. A point counts only once the exact values there have been checked.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from math import isfinite, nan
from typing import Any

from flint import arb_mat

from exactpop.audit.decide.comparison import Check
from exactpop.audit.rounding.box import Point, Region
from exactpop.audit.rounding.printed_number import PrintedNumber
from exactpop.errors import UndefinedError
from exactpop.exact.digits import magnitude
from exactpop.exact.rationals import ONE, ZERO
from exactpop.exact.real import certified
from exactpop.exact.reals.balls import to_ball
from exactpop.numeric.audit.descent import Tangent, descend, differences
from exactpop.numeric.audit.minimax import Cap

# Short of the edge, where a value would round to the printed one only by a tie.
_INSIDE = (Fraction(9, 10), Fraction(9_999, 10_000))
_NUDGE = Fraction(1, 10**6)
_HOPELESS = 0.3
_MOST_DIFFERENCES = 30
_EXTRA_DIGITS = (1, 2, 3, 4, 6, 9, 13)


def find_witness(
    check: Check, region: Region | None = None, start: Point | None = None
) -> Point | None:
    """A point at which the check holds, with as few digits as can be; None if none was found.

    A variable that the `region` holds at one value stays there. The search begins at `start`, or
    else at the printed matrix.
    """
    if not check.subject.variables or any(n.endless for n in check.claimed.values()):
        return None
    for inside in _INSIDE[start is not None :]:
        search = _Search(check, inside, region or check.subject.region, start)
        found = (region or start) is not None and check.holds_at(search.point)
        left = 0 if found else descend(search)
        if check.holds_at(search.point):
            shorter = (_shortened(check, search.point, digits) for digits in _EXTRA_DIGITS)
            return next((s for s in shorter if s and check.holds_at(s)), search.point)
        if _HOPELESS < left < 1:
            break  # The last tenth of the box will not make up for that.
    return None


def approach(check: Check, region: Region) -> Point:
    """Where a search within a region ends. Nothing is proved of that point."""
    descend(search := _Search(check, _INSIDE[-1], region, None))
    return search.point


class _Search:
    """An exact point of the box. Its moves are in units of each variable's interval."""

    def __init__(self, check: Check, inside: Fraction, region: Region, start: Point | None) -> None:
        self.check, subject, cells = check, check.subject, check.subject.variables
        self.widths = [cell.high - cell.low for cell in cells]
        # Never quite zero, where an arc would vanish and the quantity might jump.
        self.edges = [
            (low, high) if low == high else (c.toward(-inside) or c.high * _NUDGE, c.toward(inside))
            for c, (low, high) in zip(cells, region, strict=True)
        ]
        printed = (x for box in (subject.box, *subject.over) for x in box.along(ZERO))
        self.point = start or tuple(
            x or cell.high / 4 for x, cell in zip(printed, cells, strict=True)
        )
        self.move([0] * len(cells))

    def move(self, moves: Sequence[float]) -> None:
        steps = zip(self.point, moves, self.widths, self.edges, strict=True)
        self.point = tuple(min(max(x + Fraction(m) * w, a), b) for x, m, w, (a, b) in steps)

    def tangent(self) -> Tangent | None:
        if (found := self._by_ranges() or self._by_differences()) is None:
            return None
        steps = zip(self.edges, self.point, self.widths, strict=True)
        room = [(float((low - x) / w), float((high - x) / w)) for (low, high), x, w in steps]
        sides = [number.open_side for number in self.check.claimed.values()]
        return Tangent(*found, room, self._caps(), sides)

    def _nudged(self, places: Sequence[int], move: Fraction | float) -> Point:
        point = list(self.point)
        for k in places:
            point[k] += Fraction(move) * self.widths[k]
        return tuple(point)

    def _by_ranges(self) -> tuple[list[float], list[list[float]]] | None:
        check, misfits, slopes = self.check, [], []
        if not (ranges := check.steering(self.point)):
            return None
        with check.precise():
            units = list(map(to_ball, self.widths))
            for path, number in check.claimed.items():
                value, unit = ranges[path], to_ball(tolerance(number))
                misfits.append(float((value.ball - to_ball(_aim(number))) / unit))
                parts = (arb_mat(1, len(units)) if value.slope is None else value.slope).entries()
                slopes.append([float(w * x / unit) for x, w in zip(parts, units, strict=True)])
        every = [slope for row in slopes for slope in row]
        return (misfits, slopes) if any(every) and all(map(isfinite, misfits + every)) else None

    def _by_differences(self) -> tuple[list[float], list[list[float]]] | None:
        here = misfits_at(self.check, self.point)
        if not all(map(isfinite, here)):
            return None
        # Each exact value is costly, so many variables are moved in groups, a column's together.
        cells = self.check.subject.variables
        keys = [
            (c.column, c.is_birth) if cells[_MOST_DIFFERENCES:] else k for k, c in enumerate(cells)
        ]
        groups = [[k for k, key in enumerate(keys) if key == one] for one in dict.fromkeys(keys)]
        slopes = differences(
            lambda g, move: misfits_at(self.check, self._nudged(groups[g], move)), here, len(groups)
        )
        share = {k: (g, len(group)) for g, group in enumerate(groups) for k in group}
        return here, [[row[share[k][0]] / share[k][1] for k in range(len(cells))] for row in slopes]

    def _caps(self) -> list[Cap]:
        """For each column whose survival may exceed 1, the moves' weights and the room left."""
        caps, before = list[Cap](), 0
        for box, own in self.check.subject.by_box(self.point):
            spare = box.spare_survival(own)
            rows = {j: [ZERO] * len(self.point) for j in spare}
            for k, cell in enumerate(box.free if spare else (), before):
                if cell.column < 0:
                    left = box.spare_survival(self._nudged([k], _NUDGE)[before : before + len(own)])
                    for j, row in rows.items():
                        row[k] = (spare[j] - left[j]) / _NUDGE
                elif cell.column in rows and not cell.is_birth:
                    rows[cell.column][k] = self.widths[k]
            for j, row in rows.items():
                if size := sum(map(abs, row)):
                    caps.append(([float(x / size) for x in row], float(spare[j] / size)))
            before += len(own)
        return caps


def tolerance(number: PrintedNumber) -> Fraction:
    """The unit in which the misfit of a claimed number is measured."""
    if number.open_side:
        return abs(number.value) / 10**4 or _NUDGE
    return (number.high - number.low) / 2 or (abs(number.value) or ONE) * _NUDGE**2


def _aim(number: PrintedNumber) -> Fraction:
    """The value of no misfit: the middle of the interval, or just inside an inequality."""
    if number.open_side:
        return (number.low if number.open_side > 0 else number.high) + number.open_side * tolerance(
            number
        )
    return (number.low + number.high) / 2


def misfit(number: PrintedNumber, value: Any) -> float:
    """How many tolerances a value lies above a claimed number; NaN if either is not finite."""
    if number.endless or isinstance(value, UndefinedError | float):
        return nan
    unit = tolerance(number)
    near = certified(value).bounds(width=min(ONE, unit / (abs(number.value) + unit)) * _NUDGE**2)[0]
    size = (near - _aim(number)) / unit
    return float(size) if abs(size) < 10**300 else nan


def misfits_at(check: Check, point: Point) -> list[float]:
    return [misfit(check.claimed[path], value) for path, value in check.values(point).items()]


def _shortened(check: Check, point: Point, digits: int) -> Point | None:
    """The point with about `digits` more digits than were printed, if that is still inside."""
    short = []
    for cell, x in zip(check.subject.variables, point, strict=True):
        low, high = cell.rounding
        unit = Fraction(10) ** (magnitude((high - low) / 2) + 1 - digits)
        short.append(round(x / unit) * unit)
        if not (low < short[-1] < high or short[-1] == cell.value == 0):
            return None
    return tuple(short)
