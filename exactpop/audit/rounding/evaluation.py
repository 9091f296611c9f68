"""What a claim is about: one box or several, seen exactly at a point or bounded over a region."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, reduce
from itertools import islice
from operator import add
from typing import Any, TypeAlias

from exactpop.analysis.life_history.life_table import cohort_start
from exactpop.analysis.quantities import find
from exactpop.analysis.quantities.variants import Values
from exactpop.analysis.question import Question
from exactpop.analysis.rounding.deadline import check_time
from exactpop.analysis.rounding.enclosures import arc_fork
from exactpop.audit.rounding.bounded_view import BoundedView, flattened
from exactpop.audit.rounding.box import Box, Cell, Point, Region
from exactpop.audit.rounding.changes import Edit, apply
from exactpop.audit.rounding.printed_number import PrintedNumber
from exactpop.calibration.backward import reverse_matrix
from exactpop.environment.averages.product import Norm, average_error
from exactpop.errors import UndefinedError, attempt
from exactpop.exact.expression import Expression
from exactpop.exact.real import certified
from exactpop.model.by_stage import defined
from exactpop.model.projection_matrix import ProjectionMatrix
from exactpop.model.symbolic_matrix import SymbolicMatrix

# Following a cohort for about this many ages is as much work as any other quantity.
_AGES_IN_A_PRODUCT = 12


@dataclass(frozen=True, eq=False)
class Subject:
    """A box, with the options of the `question` that is asked of each of its matrices.

    With `reversed_from`, the counts at the start of the step, it is asked of their backward
    matrices. `over` holds the matrices that an average is of, in the order in which they act.
    `population` is that of the question as it was printed, with its rounding. `edits` are
    made to each matrix before the question is asked. Bounds hold only in the `case` given.
    """

    box: Box
    question: Question
    reversed_from: tuple[PrintedNumber, ...] | None = None
    over: tuple[Box, ...] = ()
    population: tuple[PrintedNumber, ...] = ()
    edits: tuple[Edit, ...] = ()
    case: tuple[tuple[str, int], ...] = ()

    @cached_property
    def variables(self) -> tuple[Cell, ...]:
        return tuple(cell for box in (self.box, *self.over) for cell in box.free)

    @cached_property
    def centre(self) -> Point:
        return tuple(cell.value for cell in self.variables)

    @cached_property
    def region(self) -> Region:
        region = [ends for box in (self.box, *self.over) for ends in box.region]
        for k, cell in enumerate(self.box.free if self.case and not self.edits else ()):
            if (arc_fork(cell.row, cell.column, is_birth=cell.is_birth), 0) in self.case:
                region[k] = (region[k][0],) * 2
        return tuple(region)

    @property
    def is_exact(self) -> bool:
        """Whether nothing in it was rounded."""
        counts = (*(self.reversed_from or ()), *self.population)
        boxes = (self.box, *self.over)
        return all(box.is_exact for box in boxes) and all(n.is_exact for n in counts)

    @property
    def size(self) -> int:
        """The work of one bound with its slopes."""
        products = 1 + len(self.over) + self.question.ages // _AGES_IN_A_PRODUCT
        return len(self.variables) * len(self.box.stages) ** 2 * products

    def by_box(self, point: Point) -> list[tuple[Box, Point]]:
        values = iter(point)
        return [(box, tuple(islice(values, len(box.free)))) for box in (self.box, *self.over)]

    def matrices(self, point: Point) -> list[ProjectionMatrix]:
        """The matrix of each box at a point."""
        return [box.at(own) for box, own in self.by_box(point)]

    def admits(self, point: Point) -> bool:
        """Whether a point may be a witness."""
        return all(box.admits(own) for box, own in self.by_box(point))

    def may_hold(self, region: Region) -> bool:
        """Whether survival is at most 1 anywhere in a region."""
        lows = self.by_box(tuple(low for low, _ in region))
        return all(sum(own[k] for k in ks) <= room for box, own in lows for ks, room in box.caps)

    @cached_property
    def as_printed(self) -> ExactView:
        return ExactView(self, self.centre)

    def at(self, point: Point) -> ExactView:
        return self.as_printed if point == self.centre else ExactView(self, point)

    @cached_property
    def whole_views(self) -> tuple[BoundedView, BoundedView]:
        """`views` of the whole box, which every reading shares."""
        return self.views(self.region)

    def views(
        self, region: Region, goal: tuple[Fraction, Fraction] | None = None
    ) -> tuple[BoundedView, BoundedView]:
        """The quantities over a region, and at its middle."""
        middle = tuple(((low + high) / 2,) * 2 for low, high in region)
        return BoundedView(self, region, goal=goal), BoundedView(
            self, middle, slopes=False, goal=goal
        )

    def with_cells(self, cells: Sequence[Cell]) -> Subject:
        return replace(self, box=self.box.changed(cells))


class ExactView:
    """The quantities at one point, exact or certified."""

    def __init__(self, subject: Subject, point: Point) -> None:
        self.subject, self.point = subject, point
        self._known: dict[str, Any] = {}
        self._others: dict[object, ExactView] = {subject: self}

    def about(self, subject: Subject) -> ExactView:
        """The same point, asked the question of another subject with the same box."""
        if subject not in self._others:
            self._others[subject] = other = subject.at(self.point)
            other._matrices = self._matrices
        return self._others[subject]

    def mixed(self, *weights: Fraction | int) -> ExactView:
        """The view of a weighted sum of the matrices: the subject's own, then those it is over."""
        if weights not in self._others:
            pairs = zip(self._matrices, weights, strict=True)
            whole = reduce(add, (m.entries.scaled(Fraction(weight)) for m, weight in pairs))
            self._others[weights] = other = ExactView(self.subject, self.point)
            other.question = Question(ProjectionMatrix(whole, stages=self.subject.box.stages))
        return self._others[weights]

    @cached_property
    def _matrices(self) -> list[ProjectionMatrix]:
        return self.subject.matrices(self.point)

    @cached_property
    def question(self) -> Question:
        matrix = self._matrices[0]
        if self.subject.edits:
            return replace(self.subject.question, matrix=self._edited(matrix), formulas=None)
        if self.subject.reversed_from is None:
            return replace(self.subject.question, matrix=matrix, formulas=self._formulas())
        counts = [number.value for number in self.subject.reversed_from]
        population = self.subject.question.population or matrix.entries.apply(counts)
        backward = reverse_matrix(matrix, counts)
        return replace(self.subject.question, matrix=backward, population=population)

    def _edited(self, matrix: ProjectionMatrix) -> ProjectionMatrix:
        split = self.subject.box.has_split
        parts = (matrix.survival, matrix.fertility) if split else (matrix, matrix)
        moves, births = ([list(row) for row in part.rows] for part in parts)
        apply(self.subject.edits, moves, births)
        if min(map(min, moves + births)) < 0:
            raise UndefinedError("the change makes a rate negative")
        if split:
            return ProjectionMatrix.from_parts(moves, births, stages=matrix.stages)
        return ProjectionMatrix(moves, stages=matrix.stages)

    def _formulas(self) -> tuple[SymbolicMatrix, Mapping[str, Fraction]] | None:
        """The printed formulas, with every rounded number moved to this point."""
        box, point = self.subject.by_box(self.point)[0]
        if (printed := self.subject.question.formulas) is None or self.point == self.subject.centre:
            return printed
        rows = [list(row) for row in printed[0].rows]
        for cell, rate in zip(box.cells, box.rates(point), strict=True):
            if cell.free or cell.formula:
                rows[cell.row][cell.column] = cell.formula or Expression("number", rate)
        moved, values = SymbolicMatrix(rows, stages=box.stages), box.named(point)
        return moved, {name: values[name] for name in moved.parameters}

    def population(self) -> Sequence[Any]:
        if self.question.population is None:
            raise UndefinedError("it needs a population")
        return self.question.population

    def eigenvalues(self) -> list[tuple[Any, Any]]:
        return [(value.real, value.imaginary) for value in self.value("eigenvalues")]

    def second_modulus(self) -> Any:
        if len(values := self.value("eigenvalues")) < 2:
            raise UndefinedError("a single stage has no second eigenvalue")
        return values[1].modulus

    def spare_survival(self) -> Mapping[int, Any]:
        box, own = self.subject.by_box(self.point)[0]
        return box.spare_survival(own)

    def start(self) -> int:
        return cohort_start(self.question.matrix, self.question.start)

    def exact_matrix(self) -> ProjectionMatrix:
        return self.question.matrix

    def average_error(self, norm: Norm) -> Any:
        return average_error(self._matrices[0], self._matrices[1:], norm=norm)

    check_time = staticmethod(check_time)

    @staticmethod
    def log(value: Any) -> Any:
        if value <= 0:
            raise UndefinedError("0 has no logarithm")
        return certified(value).log()

    def value(self, key: str) -> Any:
        """A quantity as `analyze` gives it; `a.b` is the part b of the quantity a."""
        if key not in self._known:
            if self.point is not self.subject.centre or self.subject.box.printed is None:
                check_time()
            self._known[key] = attempt(find(key).compute, self.question)
        return defined(self._known[key])

    def get(self, key: str) -> Values:
        return dict(flattened(self.value(key)))

    @staticmethod
    def greatest(values: Sequence[Any]) -> Any:
        return max(values)

    @staticmethod
    def root(value: Any) -> Any:
        return certified(value).root(2)


View: TypeAlias = ExactView | BoundedView
