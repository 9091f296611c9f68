"""Printed numbers against one reading of them: the exact test, the proof and the witness."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from math import isfinite
from typing import Any

from flint import arb, arb_mat

from exactpop.analysis.quantities.variants import Values
from exactpop.analysis.rounding.enclosures import DoubtfulParentsError
from exactpop.audit.claims.readings import Reading, plain
from exactpop.audit.rounding.bounded_view import BoundedView
from exactpop.audit.rounding.box import Point, Region
from exactpop.audit.rounding.evaluation import Subject
from exactpop.audit.rounding.printed_number import Claimed, Path
from exactpop.errors import UndecidedError, UndefinedError
from exactpop.exact.ranges import UNBOUNDED, NoBoundError, Range
from exactpop.exact.rationals import ZERO
from exactpop.exact.real import certified
from exactpop.exact.reals.balls import dyadic, ends, precision, to_ball
from exactpop.numeric.audit.minimax import separating_weights

_SPARE_BITS = 128
_PRICE_OF_FITTING = Fraction(3, 20)
_NO_VALUE = UndefinedError("the quantity has no value there")


@dataclass(frozen=True, eq=False)
class Check:
    """Whether some matrix of a subject gives the printed numbers, under one reading."""

    subject: Subject
    reading: Reading
    claimed: Claimed

    def values(self, point: Point) -> Values:
        """The exact value behind each number at a point, or the reason that there is none."""
        found = self.reading.exactly(self.subject.at(point))
        if isinstance(found, UndefinedError):
            return dict.fromkeys(self.claimed, found)
        return {path: found.get(path, _NO_VALUE) for path in self.claimed}

    @cached_property
    def computed(self) -> Values:
        """The values for the printed matrix taken as exact."""
        return self.values(self.subject.centre)

    @cached_property
    def missed(self) -> list[Path]:
        """The printed numbers that those values do not round to."""
        return [path for path, value in self.computed.items() if not self._admits(path, value)]

    @cached_property
    def targets(self) -> Claimed:
        """The intervals that a proof must exclude. They are wider if the scale is free."""
        return self.claimed if self.reading.relaxed is None else self.reading.relaxed(self.claimed)

    def holds_at(self, point: Point) -> bool:
        """Whether a point is a witness."""
        if not self.subject.admits(point):
            return False
        values = self.computed if point == self.subject.centre else self.values(point)
        return all(self._admits(path, value) for path, value in values.items())

    def _admits(self, path: Path, value: Any) -> bool:
        try:
            return self.claimed[path].admits(value)
        except UndecidedError:
            # It agrees with an end of the interval to thousands of digits: a tie.
            return True

    @cached_property
    def distance(self) -> Fraction:
        """How far the values are from the claimed ones, for choosing the nearest reading."""
        pairs = [
            (certified(value).lower, self.claimed[path].value)
            for path, value in self.computed.items()
            if not (self.claimed[path].endless or isinstance(value, UndefinedError | float))
        ]
        # The totals tell the scaling even where the entries are all wrong.
        totals = sum((a for a, _ in pairs), ZERO), sum((b for _, b in pairs), ZERO)
        gaps = [abs(a - b) / (abs(a) + abs(b) or 1) for a, b in (totals, *pairs)]
        # A scale that was fitted is always near, so it has to be much nearer.
        gaps[0] += _PRICE_OF_FITTING if self.reading.fit else 0
        return gaps[0] * len(pairs) + sum(gaps) + 2 * (len(self.claimed) - len(pairs))

    def precise(self) -> AbstractContextManager[Any]:
        """Enough precision for the longest printed number."""
        highs = [n.high for n in self.claimed.values()] + [c.high for c in self.subject.variables]
        bits = max(min(end.numerator, end.denominator, key=abs).bit_length() for end in highs)
        context: AbstractContextManager[Any] = precision(_SPARE_BITS + 2 * bits)
        return context

    def ranges(self, view: BoundedView) -> dict[Path, Range]:
        """Bounds on the values. Raises NoBoundError where there are none."""
        bounds = self.reading.read(view)
        return {path: bounds.get(path, UNBOUNDED) for path in self.claimed}

    def steering(self, point: Point) -> dict[Path, Range]:
        """The values at a point with their slopes, not proved; none if there are no slopes."""
        with self.precise():
            try:
                region = tuple((x, x) for x in point)
                return self.ranges(BoundedView(self.subject, region, steering=True))
            except NoBoundError:
                return {}

    @cached_property
    def slopes_as_printed(self) -> dict[Path, arb_mat]:
        """The finite slopes in the middle of the box."""
        found = self.steering(tuple((low + high) / 2 for low, high in self.subject.region))
        return {
            path: value.slope
            for path, value in found.items()
            if value.slope is not None and all(x.is_finite() for x in value.slope.entries())
        }

    @cached_property
    def of_growth_rate(self) -> Check:
        """A check whose slopes stand in for those of a value that has none."""
        return Check(self.subject, plain("growth_rate"), {(): next(iter(self.claimed.values()))})

    def steering_effects(self, region: Region) -> list[float]:
        """Roughly how far each variable moves one value over a region."""
        slopes = (x for slope in self.slopes_as_printed.values() for x in slope.entries())
        return [abs(float(x)) * float(b - a) for x, (a, b) in zip(slopes, region, strict=False)]

    @cached_property
    def bounds(self) -> Bounds:
        """What is proved of the values over the whole box."""
        return Bounds(self, self.subject.region)

    @cached_property
    def is_excluded(self) -> bool:
        """Whether one printed number is proved out of reach of every matrix."""
        if self.subject.is_exact:
            return any(not isinstance(self.computed[p], UndefinedError) for p in self.missed)
        return bool(self.bounds.excluded)


class Bounds:
    """The values over a region: by plain intervals, and by the mean value theorem."""

    def __init__(self, check: Check, region: Region, *, aimed: bool = False) -> None:
        """With `aimed`, costly bounds are used too, towards excluding the one claimed number."""
        self.check, self.region, self.obstacle = check, region, ""
        #: The stages that may or may not reproduce, if nothing else stands in the way of bounds.
        self.doubtful_parents: list[int] = []
        self._middle: dict[Path, Range] = {}
        self._slopes: dict[Path, arb_mat] = {}
        #: The least and the greatest value of each printed number that has finite bounds.
        self.ends: dict[Path, tuple[Fraction, Fraction]] = {}
        #: The least value of each printed number that has no greatest.
        self._floors: dict[Path, Fraction] = {}
        subject, first = check.subject, next(iter(check.targets.values()))
        with check.precise():
            try:
                if aimed or region != subject.region:
                    views = subject.views(region, (first.low, first.high) if aimed else None)
                else:
                    views = subject.whole_views
                self._middle = check.ranges(views[1])
                whole = check.ranges(views[0])
            except NoBoundError as error:
                self.obstacle = str(error)
                if isinstance(error, DoubtfulParentsError):
                    self.doubtful_parents = error.stages
                return
            for path, values in whole.items():
                if values.is_finite:
                    self._enclose(path, values)
                elif values.low.is_finite():
                    self._floors[path] = dyadic(values.low)

    def _enclose(self, path: Path, values: Range) -> None:
        low, high, middle = values.low, values.high, self._middle[path]
        if values.slope is not None and middle.is_finite:
            reach = self._reach(values.slope)
            if reach.is_finite():
                self._slopes[path] = values.slope
                low = max(low, (middle.low - reach).lower())
                high = min(high, (middle.high + reach).upper())
        self.ends[path] = dyadic(low), dyadic(high)

    @staticmethod
    def _reach(slope: arb_mat) -> arb:
        """The most that a function with this slope differs from its value in the middle."""
        return sum((part.abs_upper() for part in slope.entries()), arb(0))

    @property
    def excluded(self) -> list[Path]:
        """The printed numbers that lie outside their bounds."""
        claimed = self.check.targets
        return [
            path
            for path, (low, high) in self.ends.items()
            if claimed[path].endless or high < claimed[path].low or low > claimed[path].high
        ] + [
            path
            for path, low in self._floors.items()
            if not claimed[path].endless and low > claimed[path].high
        ]

    @property
    def is_void(self) -> bool:
        """Whether no stage reproduces in the region, though the value needs one that does."""
        births = [cell.is_birth for cell in self.check.subject.variables]
        barren = not any(high for (_, high), born in zip(self.region, births, strict=True) if born)
        sure = any(c.is_birth and not c.free for c in self.check.subject.box.cells)
        return barren and not sure and bool(self.check.bounds.doubtful_parents)

    @property
    def forks(self) -> dict[str, Sequence[int]]:
        """What may make the values jump in the whole box, and what its case leaves no choice in."""
        if not self.ends:
            return {}
        forks = self.check.subject.whole_views[0].enclosed.forks
        is_smooth = len(self._slopes) == len(self.check.claimed)
        return {fork: options for fork, options in forks.items() if not (is_smooth and options[1:])}

    def side(self, path: Path) -> int:
        """For an excluded number, whether the values lie above it (1) or below it (-1)."""
        return -1 if path in self.ends and self.ends[path][1] < self.check.targets[path].low else 1

    def side_of_middle(self, path: Path) -> int:
        """The same for the value in the middle of the region; 0 if that may be the claimed one."""
        middle, target = self._middle.get(path, UNBOUNDED), self.check.targets[path]
        with self.check.precise():
            return int(middle.low > to_ball(target.high)) - int(middle.high < to_ball(target.low))

    def signs(self, path: Path) -> list[int]:
        """The sign that the slope by each variable keeps throughout; 0 if it may change."""
        if path not in self._slopes:
            return [0] * len(self.region)
        return [int(part > 0) - int(part < 0) for part in self._slopes[path].entries()]

    def slopes(self, path: Path) -> list[tuple[Fraction, Fraction]]:
        """The least and the greatest slope by each variable; nothing if they are not bounded."""
        with self.check.precise():
            return list(map(ends, self._slopes[path].entries())) if path in self._slopes else []

    def effects(self) -> list[float]:
        """Roughly how far each variable moves the values, as a share of how far all of them do."""
        effects = [0.0] * len(self.region)
        units = [1.0 if self._slopes else float(high - low) for low, high in self.region]
        for slope in (self._slopes or self.check.slopes_as_printed).values():
            reaches = [
                float(x.abs_upper()) * u for x, u in zip(slope.entries(), units, strict=True)
            ]
            if whole := sum(reaches):
                effects = [a + b / whole for a, b in zip(effects, reaches, strict=True)]
        if any(effects) or self.check.reading.is_growth_rate:
            return effects
        return self.check.of_growth_rate.steering_effects(self.region)

    @cached_property
    def weights(self) -> dict[Path, float]:
        """The weighted sum of the numbers that a linear programme finds hardest to reach."""
        if len(self._slopes) < 2:
            return {}
        with self.check.precise():
            gaps = list(map(self._gap, self._slopes))
            rows = [slope.entries() for slope in self._slopes.values()]
            doubts = [float(sum(x.rad() for x in (g, *r))) for g, r in zip(gaps, rows, strict=True)]
        middles = [list(map(float, row)) for row in rows]
        found = separating_weights(list(map(float, gaps)), middles, doubts)
        return {path: w for path, w in zip(self._slopes, found, strict=True) if w and isfinite(w)}

    def wanted(self, path: Path) -> tuple[Fraction, Fraction]:
        """The claimed values that are within the bounds. An inequality has no far end otherwise."""
        (low, high), target = self.ends[path], self.check.targets[path]
        return max(low, target.low), min(high, target.high)

    def _gap(self, path: Path) -> arb:
        low, high = map(to_ball, self.wanted(path))
        return self._middle[path].ball - low.union(high)

    def excludes_together(self) -> bool:
        """Whether the sum with these `weights` is proved out of reach."""
        if not self.weights:
            return False
        with self.check.precise():
            gap = sum((self._gap(path) * weight for path, weight in self.weights.items()), arb(0))
            slopes = arb_mat([self._slopes[path].entries() for path in self.weights])
            return bool(gap.abs_lower() > self._reach(arb_mat([[*self.weights.values()]]) * slopes))
