"""A matrix as its source printed it: text, with its precision and its faults kept."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache, lru_cache, partial

from exactpop.errors import InputError, located, option, quoted
from exactpop.exact.expression import parse_expression
from exactpop.exact.matrix import Matrix, SparseRow, Vector
from exactpop.exact.rationals import ONE, ZERO, is_number, nonnegative
from exactpop.model.census import MISSING_MARKS, bounds_command
from exactpop.model.checking.grids import converted
from exactpop.model.checking.printed_parts import birth_shares
from exactpop.model.checking.text_grid import TextGrid, cells_but_zeros, width
from exactpop.model.individual import Individual
from exactpop.model.printed_rates import PrintedRates
from exactpop.model.projection_matrix import ProjectionMatrix
from exactpop.model.stages import Stages
from exactpop.model.symbolic_matrix import SymbolicMatrix

_RESCALED = "the printed parts miss the matrix by their rounding, and were rescaled to sum to it"


@dataclass(frozen=True)
class PrintedMatrix:
    """Square grids of text. A cell is a number, a formula, or `NA` for a missing entry.

    The split is given by `births` patterns, or by the parts: `survival`, `fertility` and
    optionally `clonal` reproduction, which counts as births. `counts` is the population that
    the matrix projects, if the source gives it.
    """

    label: str
    stages: Stages
    rows: TextGrid
    births: tuple[str, ...] | None = None
    survival: TextGrid | None = None
    fertility: TextGrid | None = None
    clonal: TextGrid | None = None
    counts: Vector | None = None
    counts_as_printed: tuple[str, ...] = ()
    #: The two censuses that the matrix joins, if it was counted from records.
    years: tuple[int, int] | None = None
    #: Facts about a database record, such as its species, as (name, text) pairs.
    metadata: tuple[tuple[str, str], ...] = field(default=(), compare=False)
    #: The life table or vital rates that it is said to be built from.
    rates: PrintedRates | None = None
    #: What a reader should know about how the matrix was made.
    notes: tuple[str, ...] = field(default=(), compare=False)
    #: The individuals that it was counted from.
    individuals: tuple[Individual, ...] | None = field(default=None, compare=False, repr=False)
    #: Whether it is of a life table, for a time of census that the user has yet to state.
    untimed: bool = False
    #: Whether its survival was scaled down to 1, so that it is no longer as it was printed.
    rescaled: bool = False

    @property
    def place(self) -> str:
        """The matrix in a message; nothing for a bare matrix, which has no label."""
        return f"matrix {quoted(self.label)}" if self.label else ""

    @property
    def has_formulas(self) -> bool:
        """Whether some entry is neither a number nor missing."""
        cells = {cell for row in self.rows for cell in row}
        return any(not is_number(cell) and cell not in MISSING_MARKS for cell in cells)

    def to_symbolic(self) -> SymbolicMatrix:
        """The entries as formulas."""
        with located(self.place):
            rows = converted(self.rows, _present, self.stages)
            return SymbolicMatrix(rows, stages=self.stages, births=self.births, label=self.label)

    def to_matrix(self, parameters: Mapping[str, Fraction] | None = None) -> ProjectionMatrix:
        """The entries taken as exact. A missing, negative or unknown one is refused by place."""
        matrix = self._split_matrix(parameters or {})
        matrix = matrix.annotated(notes=self.notes) if self.notes else matrix
        if self.counts is None or (self.years is None and any(self.counts)):
            return matrix
        # A column of zeros for a stage that had nobody in it is no observation.
        columns = zip(self.stages, self.counts, matrix.entries.column_sums(), strict=True)
        empty = tuple(stage for stage, count, rates in columns if not (count or rates))
        return matrix.annotated(years=self.years, unobserved=empty)

    def _split_matrix(self, parameters: Mapping[str, Fraction]) -> ProjectionMatrix:
        with located(self.place):
            entries = self._values(self.rows, parameters)
            matrix = ProjectionMatrix(
                entries, stages=self.stages, births=self.births, label=self.label
            )
        if not self._parts():
            return matrix
        try:
            fertility, notes = self._share_of_births(entries, parameters)
        except InputError as error:
            return matrix.annotated(why_no_split=f"the printed parts cannot be used: {error}")
        return matrix._copy(_fertility=fertility, notes=notes)

    def _values(self, grid: TextGrid, parameters: Mapping[str, Fraction]) -> Matrix:
        rows: list[SparseRow] = [{} for _ in range(len(grid))]
        try:
            for i, j, cell in cells_but_zeros(grid):
                if (value := _rate(cell)) is not ZERO:
                    rows[i][j] = value
        except InputError:  # A formula, or a fault whose place must be named.
            return Matrix(converted(grid, cache(lambda c: _value(c, parameters)), self.stages))
        return Matrix.from_nonzero(rows, width(grid))

    def _share_of_births(
        self, entries: Matrix, parameters: Mapping[str, Fraction]
    ) -> tuple[Matrix, tuple[str, ...]]:
        """F, scaled so that parts which were rounded apart add up exactly, and a note if so."""
        rows: list[SparseRow] = [{} for _ in entries.nonzero]
        notes: tuple[str, ...] = ()
        try:
            for i, j, share, is_rescaled in self._birth_shares(parameters):
                if share and (entry := entries.nonzero[i].get(j)):
                    rows[i][j] = entry if share is ONE else entry * share
                notes = (_RESCALED,) if is_rescaled else notes
        except InputError:
            for name, grid in self._parts().items():  # To name the place of a cell that is no rate.
                with located(name):
                    self._values(grid, parameters)
            raise
        return Matrix.from_nonzero(rows, len(rows)), notes

    def _parts(self) -> dict[str, TextGrid]:
        """The parts that give the split; none if there are too few, or `births` gives it."""
        if self.births is not None or self.survival is None or self.fertility is None:
            return {}
        parts = {"survival": self.survival, "fertility": self.fertility}
        return parts if self.clonal is None else {**parts, "clonal": self.clonal}

    def _birth_shares(
        self, parameters: Mapping[str, Fraction]
    ) -> Iterator[tuple[int, int, Fraction, bool]]:
        grids = [self.rows, *self._parts().values()]
        return birth_shares(grids, self.stages, partial(_value, parameters=parameters))


_rate = lru_cache(maxsize=1 << 16)(nonnegative)


def _present(cell: str) -> str:
    if cell in MISSING_MARKS or not cell.strip():
        raise InputError("the entry is missing; give its value, or 0 for no transition")
    return cell


def _value(cell: str, parameters: Mapping[str, Fraction]) -> Fraction:
    if cell == "0" or is_number(cell):
        return _rate(cell)
    formula = parse_expression(_present(cell))
    for name in formula.names:
        if name not in parameters:
            flag = option("parameters", f"--parameter {name[:60]}=VALUE")
            raise InputError(
                f"{quoted(name)} is not a number; correct it, give it a value with {flag}, "
                f"or treat it as unknown with {bounds_command()}"
            )
    return nonnegative(formula.at(parameters))
