"""The quantities of all the matrices in a region of a box, as ranges."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from copy import copy
from dataclasses import replace
from fractions import Fraction
from itertools import islice
from operator import add
from typing import TYPE_CHECKING, Any

from flint import arb, arb_mat

from exactpop.analysis.quantities import find
from exactpop.analysis.quantities.variants import Values
from exactpop.analysis.rounding.deadline import check_time
from exactpop.analysis.rounding.enclosures import Enclosed, second_modulus
from exactpop.analysis.rounding.range_algebra import Grid, transposed
from exactpop.audit.rounding.average_bounds import error_range
from exactpop.audit.rounding.box import Box, Cell, Region
from exactpop.audit.rounding.changes import Edit, apply
from exactpop.audit.rounding.printed_number import Path, PrintedNumber
from exactpop.environment.averages.product import Norm
from exactpop.exact.derivative import derivative
from exactpop.exact.ranges import (
    NOTHING,
    NoBoundError,
    Range,
    as_range,
    greatest,
    inner,
    rough,
    summed,
)
from exactpop.exact.rationals import ZERO
from exactpop.exact.reals.balls import to_ball
from exactpop.model.by_stage import StageMatrix, StageVector
from exactpop.model.projection_matrix import ProjectionMatrix

if TYPE_CHECKING:
    from exactpop.audit.rounding.evaluation import Subject

# Slopes take a ball for each variable and each entry. Past this many, plain intervals must do.
_MOST_SLOPES = 1_500_000


def flattened(value: Any, path: Path = ()) -> Iterator[tuple[Path, Any]]:
    """Each number of a result, with its place."""
    if isinstance(value, StageVector):
        value = value.entries
    elif isinstance(value, StageMatrix | ProjectionMatrix):
        value = value.rows
    if isinstance(value, list | tuple):
        for i, item in enumerate(value):
            yield from flattened(item, (*path, i))
    else:
        yield path, value


class BoundedView:
    """The quantities over a region, as ranges. They are as tight as Arb's precision allows."""

    greatest = staticmethod(greatest)

    def __init__(
        self,
        subject: Subject,
        region: Region,
        *,
        slopes: bool = True,
        steering: bool = False,
        goal: tuple[Fraction, Fraction] | None = None,
    ) -> None:
        check_time()
        count = len(region) if slopes and subject.size <= _MOST_SLOPES else 0
        self._variables = (
            _variable(low, high, place, count, steering=steering)
            for place, (low, high) in enumerate(region)
        )
        self._box, self._rates = subject.box, dict[Cell, Range]()
        self._own, self._options = self._grids(subject.box), (goal, steering)
        self._over = [self._grids(box)[0] for box in subject.over]
        self._others: dict[object, BoundedView] = {subject: self}
        self._ask(subject)

    def _ask(self, subject: Subject) -> None:
        self.subject, self._known = subject, dict[str, Values]()
        #: One bound may give all the parts of a quantity at once.
        self._wholes: dict[object, Any] = {}
        (whole, parts), population = self._own, _counts(subject.population)
        if subject.edits:
            whole, parts = _edited(subject.edits, whole, parts)
        if (before := _counts(subject.reversed_from)) is not None:
            after = [inner(row, before) for row in whole]
            whole, parts, population = _backward(whole, before, after), None, population or after
        self.enclosed = Enclosed(
            whole,
            parts,
            population,
            subject.question,
            *self._options,
            self._parameters,
            dict(subject.case),
        )

    def about(self, subject: Subject) -> BoundedView:
        """The same region, asked the question of another subject with the same box."""
        if subject not in self._others:
            self._others[subject] = copy(self)
            self._others[subject]._ask(subject)
        return self._others[subject]

    def mixed(self, *weights: Fraction | int) -> BoundedView:
        """The view of a weighted sum of the matrices: the subject's own, then those it is over."""
        if weights not in self._others:
            factors, grids = list(map(as_range, weights)), (self._own[0], *self._over)
            rows = (zip(*same, strict=True) for same in zip(*grids, strict=True))
            whole = [[inner(factors, alike) for alike in row] for row in rows]
            self._others[weights] = other = copy(self)
            other._known, other._wholes = {}, {}
            other.enclosed = replace(
                self.enclosed, whole=whole, parts=None, case={}, forks={}, conditions={}
            )
        return self._others[weights]

    def _grids(self, box: Box) -> tuple[Grid, tuple[Grid, Grid] | None]:
        size = len(box.stages)
        whole, moves, births = ([[NOTHING] * size for _ in range(size)] for _ in range(3))
        variables = list(islice(self._variables, len(box.free)))
        named = {name: as_range(number.value) for name, number in box.numbers.items()}
        named |= zip(box.inputs, variables[len(variables) - len(box.inputs) :], strict=True)
        if box is self._box:
            self._named = named
        free = iter(variables)
        for cell in box.cells:
            rate = next(free) if cell.free else _formula(cell, named)
            if cell.column in box.limits:
                self._rates.setdefault(cell, rate)
            whole[cell.row][cell.column] += rate
            (births if cell.is_birth else moves)[cell.row][cell.column] = rate
        return whole, (moves, births) if box.has_split else None

    def get(self, key: str) -> Values:
        if key not in self._known:
            if (bound := find(key).bound) is None:
                raise NoBoundError("this quantity has no bounds")
            whole, _, part = key.partition(".")
            if (found := self._wholes.get((whole, bound))) is None:
                found = self._wholes[whole, bound] = bound(self.enclosed)
            if isinstance(found, Mapping) and (found := found.get(part)) is None:
                raise NoBoundError("this quantity has no bounds")
            self._known[key] = dict(flattened(found))
        return self._known[key]

    def eigenvalues(self) -> list[tuple[Range, Range]]:
        if not (self.enclosed.steering and (found := self.enclosed.spectrum.estimates())):
            raise NoBoundError("an eigenvalue may come near to it")
        return found

    def second_modulus(self) -> Range:
        return second_modulus(self.enclosed)

    def _parameters(self) -> dict[str, tuple[Range, Grid]]:
        box, formulas = self.subject.box, self.subject.question.formulas
        if formulas is None or self.subject.edits:
            return {}
        rows = [list(row) for row in formulas[0].rows]
        for cell in box.cells:
            rows[cell.row][cell.column] = cell.formula or rows[cell.row][cell.column]
        named: Any = self._named
        return {
            name: (
                named[name],
                [[as_range(derivative(x, name, named)) for x in row] for row in rows],
            )
            for name in formulas[1]
        }

    def spare_survival(self) -> Mapping[int, Range]:
        """How far below its limit the survival of each column is, where it may be above it."""
        box = self.subject.box
        return {
            j: limit - summed(self._rates[cell] for cell in box.survival_cells(j))
            for j, limit in box.limits.items()
        }

    def start(self) -> int:
        return self.enclosed.start

    def exact_matrix(self) -> ProjectionMatrix:
        raise NoBoundError("this definition has no bounds")

    def average_error(self, norm: Norm) -> Range:
        return error_range(self.enclosed.whole, self._over, norm)

    @staticmethod
    def root(value: Range) -> Range:
        return value.root(2)

    log = staticmethod(Range.log)
    check_time = staticmethod(check_time)

    def population(self) -> Sequence[Range]:
        if self.enclosed.population is None:
            raise NoBoundError("it needs a population")
        return self.enclosed.population


def _variable(low: Fraction, high: Fraction, place: int, count: int, *, steering: bool) -> Range:
    """One of `count` variables. Its slope is by its own value if `steering`, else by its radius."""
    if not count or (low == high and not (steering and high)):
        return Range.between(low, high)
    slope = arb_mat(1, count)
    slope[0, place] = 1 if steering else to_ball((high - low) / 2)
    return Range(
        to_ball(low), to_ball(high), slope, None if steering else to_ball((low + high) / 2)
    )


def _formula(cell: Cell, named: Mapping[str, Range]) -> Range:
    if cell.formula is None:
        return Range.between(cell.low, cell.high)
    rate = cell.formula.evaluate(named, as_range)
    if not rate.is_finite or rate.high < 0:
        raise NoBoundError("a formula may be negative, or divide by zero")
    # The bounds on slopes hold only where no rate is negative.
    return rate if rate.low >= 0 else rough(arb(0), rate.high, [rate])


def _edited(
    edits: Sequence[Edit], whole: Grid, parts: tuple[Grid, Grid] | None
) -> tuple[Grid, tuple[Grid, Grid] | None]:
    nothing = [[NOTHING] * len(whole)] * len(whole)
    moves, births = ([list(row) for row in grid] for grid in parts or (whole, nothing))
    apply(edits, moves, births)
    if not all(rate.low >= 0 for row in moves + births for rate in row):
        raise NoBoundError("the change may make a rate negative")
    return [list(map(add, *rows)) for rows in zip(moves, births, strict=True)], parts and (
        moves,
        births,
    )


def _counts(counts: Sequence[PrintedNumber] | None) -> list[Range] | None:
    return [Range.between(max(n.low, ZERO), n.high) for n in counts or ()] or None


def _backward(forward: Grid, before: Sequence[Range], after: Sequence[Range]) -> Grid:
    rows = []
    for i, column in enumerate(transposed(forward)):
        reached = inner(column, after)
        if reached.is_zero:
            rows.append([before[i] / after[i] if j == i else NOTHING for j in range(len(after))])
        else:
            rows.append([entry * before[i] / reached for entry in column])
    return rows
