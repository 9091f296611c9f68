"""Linear algebra for a nonnegative matrix whose entries are ranges.

The bounds rest on monotonicity, so they hold however wide the ranges are: the spectral radius
and (s I - A)^-1 both rise with every entry of A (Berman & Plemmons 1994, chapters 2 and 6).
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property, reduce
from typing import TypeAlias

from flint import arb, arb_mat, ctx

from exactpop.analysis.rounding.deadline import check_time
from exactpop.analysis.rounding.near_middle import NearMiddle, inverse_near
from exactpop.analysis.stable_growth.growth import spectral_radius
from exactpop.exact.matrix import Matrix
from exactpop.exact.ranges import (
    NOTHING,
    UNBOUNDED,
    UNIT,
    NoBoundError,
    Range,
    Slope,
    added,
    inner,
    rough,
    scaled,
    summed,
)
from exactpop.exact.reals.balls import dyadic
from exactpop.numeric.eigenvector import propose_eigenvector

Grid: TypeAlias = Sequence[Sequence[Range]]

_PIVOTS_TRIED = 3
# Narrower values give narrower slopes, and those narrower values, while it lasts.
_NARROWINGS, _WORTH_ANOTHER = 12, 0.9
# An eigenvector whose monotone bounds are wider than this share is worth narrowing.
_WIDE = 0.03


def transposed(grid: Grid) -> Grid:
    return list(zip(*grid, strict=True))


def block(grid: Grid, kept: Sequence[int]) -> Grid:
    return [[grid[i][j] for j in kept] for i in kept]


def column_sums(grid: Grid) -> list[Range]:
    return [summed(column) for column in transposed(grid)]


def times(left: Grid, right: Grid) -> Grid:
    columns = transposed(right)
    return [[inner(row, column) for column in columns] for row in left]


def entries(grid: Grid) -> list[Range]:
    return [entry for row in grid for entry in row]


def unit_vector(size: int, place: int) -> list[Range]:
    return [UNIT if i == place else NOTHING for i in range(size)]


def newborn_stages(fertility: Grid) -> list[int]:
    """The stages that births may enter."""
    return [i for i, row in enumerate(fertility) if not all(x.is_zero for x in row)]


def only_newborn_stage(fertility: Grid) -> int:
    """The one stage that births may enter. Raises NoBoundError unless there is just one."""
    if len(newborn := newborn_stages(fertility)) != 1:
        raise NoBoundError("births enter several stages")
    return newborn[0]


def either(values: Sequence[Range], arguments: Iterable[Range]) -> Range:
    """A function of `arguments` that may jump from any of these values to another."""
    if not values[1:]:
        return values[0]
    ends = [value.narrowed() for value in values]
    if not all(x.is_finite for x in ends):
        return UNBOUNDED
    return rough(min(x.low for x in ends), max(x.high for x in ends), arguments)


def within(value: Range, limits: Range) -> Range:
    """A value, cut down to other bounds on the same."""
    if not (value.is_finite and limits.is_finite):
        return limits if limits.is_finite else value
    low, high = max(value.low, limits.low), min(value.high, limits.high)
    return Range(low, high, value.slope, value.centre)


def narrower(first: Range, second: Range) -> Range:
    """Of two bounds on one value, that with the surer slope, cut down to the other."""

    def doubt(value: Range) -> arb:
        parts = [] if value.slope is None else value.slope.entries()
        return sum((part.rad() for part in parts), arb(0))

    if not first.is_finite or (second.is_finite and doubt(second) < doubt(first)):
        first, second = second, first
    return within(first.narrowed(), second.narrowed())


def _balls(grid: Grid, part: Callable[[Range], arb]) -> arb_mat:
    return arb_mat(len(grid), len(grid), [part(entry) for entry in entries(grid)])


def _floor(entry: Range) -> arb:
    return entry.low if entry.low > 0 else arb(0)


def stacked(slopes: Sequence[Slope]) -> arb_mat:
    """The slopes as rows."""
    width = max((slope.ncols() for slope in slopes if slope is not None), default=0)
    return arb_mat([[0] * width if slope is None else slope.entries() for slope in slopes])


def require_finite(values: Iterable[Range]) -> None:
    if not all(value.is_finite for value in values):
        raise NoBoundError("a step of the calculation may divide by zero")


def corner(grid: Grid, *, upper: bool) -> Matrix:
    """The greatest or the least matrix in the ranges."""
    require_finite(entries(grid))
    return Matrix([dyadic(entry.high if upper else _floor(entry)) for entry in row] for row in grid)


class Resolvent:
    """(s I - A)^-1, where it is nonnegative throughout: where A's radius stays below s."""

    def __init__(self, grid: Grid, shift: Range = UNIT) -> None:
        require_finite([shift, *entries(grid)])
        self.grid, self.shift = grid, shift
        self.greatest = self._inverse(shift.low, lambda entry: entry.high)
        # A positive x with (s I - A) x > 0 proves that the radius is below s.
        if not all(sum(row, arb(0)) > 0 for row in self.greatest.tolist()):
            raise NoBoundError("survivors may never die out")
        self.least = self._inverse(shift.high, _floor)
        ends = zip(self.least.entries(), self.greatest.entries(), strict=True)
        self.balls = arb_mat(len(grid), len(grid), [low.union(high) for low, high in ends])

    def _inverse(self, shift: arb, end: Callable[[Range], arb]) -> arb_mat:
        system = -_balls(self.grid, end)
        for i in range(len(self.grid)):
            system[i, i] += shift
        return system.inv(nonstop=True) if self.grid else system

    def solve(self, right: Sequence[Range]) -> list[Range]:
        """The x with (s I - A) x = `right`, which is never negative."""
        right = [value.narrowed() for value in right]
        require_finite(right)
        check_time()
        size = len(right)
        lows = (self.least * arb_mat(size, 1, list(map(_floor, right)))).entries()
        highs = (self.greatest * arb_mat(size, 1, [value.high for value in right])).entries()
        solution = [Range(_floor(Range(a, a)), b) for a, b in zip(lows, highs, strict=True)]
        centres: list[arb | None] = [None] * size
        if any(value.centre is not None for value in (self.shift, *right, *entries(self.grid))):
            centres = list(
                (self._in_centre * arb_mat(size, 1, [x.in_centre for x in right])).entries()
            )
        for _ in range(1 if centres[:1] == [None] else _NARROWINGS):
            # Differentiating the system gives (s I - A) dx = db + dA x - ds x.
            still = [value.constant() for value in solution]
            pushes = [
                (given + inner(row, still) - self.shift * own).slope
                for given, row, own in zip(right, self.grid, still, strict=True)
            ]
            if all(push is None for push in pushes):
                return solution
            parts = zip(solution, (self.balls * stacked(pushes)).tolist(), centres, strict=True)
            solution = [Range(x.low, x.high, arb_mat([s]), c).narrowed() for x, s, c in parts]
            widths = [
                (x.high - x.low, y.high - y.low) for x, y in zip(solution, still, strict=True)
            ]
            if not any(now < _WORTH_ANOTHER * before for now, before in widths):
                break
        return solution

    @cached_property
    def _in_centre(self) -> arb_mat:
        return self._inverse(self.shift.in_centre, lambda entry: entry.in_centre)

    def inverse(self) -> Grid:
        size = len(self.grid)
        return transposed([self.solve(unit_vector(size, j)) for j in range(size)])


class Dominant:
    """The spectral radius and its eigenvectors, each at a scale of its own.

    If striking out a pivot leaves a radius below the least radius of the whole, then the radius
    is a simple eigenvalue throughout, and the other components solve a linear system.
    """

    def __init__(self, grid: Grid) -> None:
        self.grid = grid = [[entry.narrowed() for entry in row] for row in grid]
        self._upper = corner(grid, upper=True)
        least, greatest = map(spectral_radius, (corner(grid, upper=False), self._upper))
        self._values = Range(least.ball(ctx.prec - 20), greatest.ball(ctx.prec - 20))

    @cached_property
    def _pivot(self) -> int | None:
        size = len(self.grid)
        right, left = (
            propose_eigenvector(side) or [1] * size
            for side in (self._upper, self._upper.transpose())
        )
        for pivot in sorted(range(size), key=lambda i: -left[i] * right[i])[:_PIVOTS_TRIED]:
            try:
                Resolvent(block(self.grid, [i for i in range(size) if i != pivot]), self._values)
            except NoBoundError:
                continue
            return pivot
        return None

    def _vector(self, grid: Grid, radius: Range) -> list[Range]:
        if (pivot := self._pivot) is None:
            raise NoBoundError("the growth rate may be a repeated eigenvalue")
        rest = [i for i in range(len(grid)) if i != pivot]
        vector = Resolvent(block(grid, rest), radius).solve([grid[i][pivot] for i in rest])
        vector.insert(pivot, UNIT)
        return vector

    @cached_property
    def _centre(self) -> arb | None:
        if all(entry.centre is None for entry in entries(self.grid)):
            return None
        middle = [[Range(entry.in_centre, entry.in_centre) for entry in row] for row in self.grid]
        return Dominant(middle)._values.ball if all(x.is_finite for x in entries(middle)) else None

    @cached_property
    def _sides(self) -> list[tuple[list[Range], NearMiddle | None]]:
        """The right and the left eigenvector without slopes, each with what narrowed it."""
        still = [[entry.constant() for entry in row] for row in self.grid]
        sides: list[tuple[list[Range], NearMiddle | None]] = []
        for grid in (still, transposed(still)):
            values, near = self._vector(grid, self._values), None
            if any(x.high - x.low > x.high * _WIDE for x in values) and self._centre is not None:
                near = NearMiddle(grid, self._values.ball, values)
            sides.append((near.vector, near) if near and near.vector else (values, None))
        return sides

    def _with_slopes(self, grid: Grid, side: int) -> list[Range]:
        if self._pivot is not None:
            values, near = self._sides[side]
            response = near.response(self._values.ball) if near else None
            pushes = stacked([inner(row, values).slope for row in grid] if near else [])
            if near and response is not None and self._centre is not None and pushes.ncols():
                middle = arb_mat([[entry.in_centre for entry in row] for row in grid])
                centres = near.narrowed(middle, self._centre, values)
                parts = zip(values, (response * pushes).tolist(), centres, strict=True)
                return [
                    x if x.is_zero else Range(x.low, x.high, arb_mat([s]), c.ball).narrowed()
                    for x, s, c in parts
                ]
        return self._vector(grid, self.radius)

    @cached_property
    def radius(self) -> Range:
        low, high = self._values.low, self._values.high
        if self._pivot is None:
            return rough(low, high, entries(self.grid))
        right, left = (values for values, _ in self._sides)
        change = inner(left, [inner(row, right) for row in self.grid]) / inner(left, right)
        return (
            Range(low, high, change.slope, self._centre)
            if change.is_finite
            else rough(low, high, entries(self.grid))
        )

    def generalised_inverse(self) -> Grid:
        """An X with B X B = B, for B = radius I - A: the inverse without the pivot, and zeros."""
        if (pivot := self._pivot) is None:
            raise NoBoundError("the growth rate may be a repeated eigenvalue")
        rest = [i for i in range(len(self.grid)) if i != pivot]
        inverse = Resolvent(block(self.grid, rest), self.radius).inverse()
        rows = [[*row[:pivot], NOTHING, *row[pivot:]] for row in inverse]
        return [*rows[:pivot], [NOTHING] * len(self.grid), *rows[pivot:]]

    def bordered(self, excess: Range = NOTHING) -> Grid:
        """B with its eigenvectors as a border. In B's place, the inverse has its group inverse."""
        shift = self.radius + excess
        rows = [
            [*(shift - x if i == j else -x for j, x in enumerate(row)), self.right[i]]
            for i, row in enumerate(self.grid)
        ]
        return [*rows, [*self.left, NOTHING]]

    def faded_sums(self, excess: Range) -> list[Range]:
        """The column sums of d ((radius + d) I - A)^-1, in a form that holds down to d = 0.

        Without the pivot, let the sums be a, and the paths to the pivot b. The determinant's
        factor that vanishes at the radius is then d <b, w>, for w scaled to 1 at the pivot.
        """
        right, pivot = self.right, self._pivot
        assert pivot is not None
        rest = [i for i in range(len(self.grid)) if i != pivot]
        onward = Resolvent(transposed(block(self.grid, rest)), self.radius + excess)
        sums = onward.solve([UNIT] * len(rest))
        paths = onward.solve([self.grid[pivot][j] for j in rest])
        sums.insert(pivot, NOTHING)
        paths.insert(pivot, UNIT)
        own = (inner(sums, transposed(self.grid)[pivot]) + 1) * right[pivot] / inner(paths, right)
        return [(excess * a + own * b).narrowed() for a, b in zip(sums, paths, strict=True)]

    @cached_property
    def right(self) -> list[Range]:
        return self._with_slopes(self.grid, 0)

    @cached_property
    def left(self) -> list[Range]:
        return self._with_slopes(transposed(self.grid), 1)


def signed_inverse(grid: Grid) -> Grid:
    """The inverse, for entries of any sign that keep near to their middles."""
    require_finite(entries(grid))
    whole = _balls(grid, lambda entry: entry.ball)
    if (balls := inverse_near(whole, whole.mid().inv(nonstop=True).mid())) is None:
        raise NoBoundError("a step of the calculation may divide by zero")
    centre, size = _balls(grid, lambda entry: entry.in_centre).inv(nonstop=True), len(grid)
    slopes = [stacked([entry.slope for entry in row]) for row in grid]
    width = max(slope.ncols() for slope in slopes)
    slopes = [slope if slope.ncols() else arb_mat(size, width) for slope in slopes]
    for _ in range(_NARROWINGS):
        check_time()
        # The derivative of X is -X dB X.
        pushes, columns = [(balls.transpose() * slope).tolist() for slope in slopes], []
        for j in range(size):
            moves = (-balls * arb_mat([push[j] for push in pushes])).tolist()
            columns.append(
                [
                    Range(balls[i, j], balls[i, j], arb_mat([move]), centre[i, j]).narrowed()
                    for i, move in enumerate(moves)
                ]
            )
        before, balls = balls, _balls(transposed(columns), lambda entry: entry.ball)
        pairs = zip(balls.entries(), before.entries(), strict=True)
        if not any(now.rad() < _WORTH_ANOTHER * then.rad() for now, then in pairs):
            break
    return transposed(columns)


def signed_solution(grid: Grid, right: Sequence[Range]) -> list[Range]:
    """The x with B x = `right`. It is narrower than the inverse times that, where terms cancel."""
    inverse = signed_inverse(grid)
    balls, solution = _balls(inverse, lambda x: x.ball), [inner(row, right) for row in inverse]
    for _ in range(_NARROWINGS):
        require_finite(still := [x.narrowed().constant() for x in solution])
        pushes = stacked(
            [(b - inner(row, still)).slope for b, row in zip(right, grid, strict=True)]
        )
        parts = zip(still, (balls * pushes).tolist(), solution, strict=True)
        solution = [Range(x.low, x.high, arb_mat([s]), old.centre) for x, s, old in parts]
    return solution


def determinant(grid: Grid) -> Range:
    """The determinant, of entries of any sign. Its derivative by an entry is the cofactor."""
    require_finite(entries(grid))
    whole = _balls(grid, lambda entry: entry.ball)
    slopes: list[Slope] = [None]
    for i, row in enumerate(grid):
        for j, entry in enumerate(row):
            if entry.slope is not None:
                struck = arb_mat(whole)
                for k in range(len(grid)):
                    struck[i, k] = int(k == j)
                slopes.append(scaled(entry.slope, struck.det()))
    value = whole.det()
    return Range(value, value, reduce(added, slopes))
