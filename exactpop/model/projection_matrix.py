"""The projection matrix L = T + F of x(t+1) = L x(t)."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, fields
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Any, TypeAlias

from exactpop.errors import InputError, UndefinedError, located
from exactpop.exact.digits import fraction_text
from exactpop.exact.digraph import Digraph
from exactpop.exact.matrix import SHARED_UP_TO, Matrix, Pattern, Vector
from exactpop.exact.rationals import ZERO, RationalLike, from_floats, nonnegative
from exactpop.model.by_stage import (
    StageMatrix,
    as_array,
    float_array,
    matrix_latex,
)
from exactpop.model.checking.grids import converted, has_labels, named_square
from exactpop.model.life_cycle import LifeCycle, no_split
from exactpop.model.operations.arithmetic import MatrixArithmetic
from exactpop.model.stages import (
    Stage,
    Stages,
    entry_place,
    matching_entries,
    position,
    positions,
    stage_names,
    step_title,
    warn_of_diagonal_births,
)
from exactpop.model.transition_table import TransitionTable

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

Rows: TypeAlias = "Matrix | Iterable[Iterable[RationalLike]]"
MatrixLike: TypeAlias = "ProjectionMatrix | Rows"

_NOTHING_SAID: dict[str, Any] = {
    "_fertility": None, "label": "", "years": None, "table": None, "unobserved": (), "notes": (),
    "_why_no_split": "",
}  # fmt: skip


@dataclass(frozen=True, init=False, repr=False)
class ProjectionMatrix(MatrixArithmetic):
    """A square matrix of nonnegative rationals; `matrix[to, from]` takes names or positions.

    `rows` holds the entries, `stages` names the stages and `label` names the matrix. `births`
    says which entries are F, by patterns such as `"adult -> *"`, `"a,b -> c"` or `"none"`. Where
    one entry holds both survival and births, give F itself as `fertility`. With neither, whatever
    needs the split is undefined. Two matrices are equal if their stages, entries and splits are.

    In a data frame the columns name the stages, and `stages` orders or renames them. The rows are
    matched by their index or their first column, or by position if they are merely numbered in
    order. Axes named `from` and `to` say which way it runs. A masked entry is refused.

    >>> matrix = ProjectionMatrix([[0, 3], ["1/4", "0.5"]], stages=["young", "adult"],
    ...                           births="adult -> young")
    >>> matrix["adult", "young"], matrix.fertility["young", "adult"]
    (Fraction(1, 4), Fraction(3, 1))
    """

    entries: Matrix
    #: The stages' names, in the order of the rows and the columns.
    stages: Stages
    _fertility: Matrix | None
    #: Its name in JSON and in options.
    label: str = field(compare=False)
    #: The two censuses that it joins, the earlier first, where they are known.
    years: tuple[int, int] | None = field(compare=False)
    #: The counts behind a calibrated matrix.
    table: TransitionTable | None = field(compare=False)
    #: Stages that had nobody in them: their columns are taken as zero, not known to be.
    unobserved: Stages = field(compare=False)
    #: What a reader should know about how the matrix was made.
    notes: tuple[str, ...] = field(compare=False)
    _why_no_split: str = field(compare=False)

    def __init__(
        self,
        rows: Rows,
        *,
        stages: Iterable[str] | None = None,
        births: str | Iterable[str] | None = None,
        fertility: Rows | None = None,
        label: str = "",
    ) -> None:
        entries, names = _checked(rows, stages)
        part = None
        if births is not None and fertility is not None:
            raise InputError("give either births or fertility, not both")
        if births is not None:
            patterns = [births] if isinstance(births, str) else list(births)
            chosen, size = matching_entries(names, patterns), len(names)
            warn_of_diagonal_births(names, patterns, lambda j: 0 < entries[j, j] <= 1)
            part = Matrix.of(size, size, lambda i, j: entries[i, j] if (i, j) in chosen else ZERO)
        elif fertility is not None:
            with located("fertility"):
                part = _part(fertility, rows, names)
                for i, j in part.support():
                    share, whole = part.nonzero[i][j], entries.nonzero[i].get(j, ZERO)
                    if share is not whole and share > whole:
                        raise InputError(f"{entry_place(names, i, j)} exceeds the matrix's entry")
        vars(self).update(
            _NOTHING_SAID, entries=entries, stages=names, _fertility=part, label=label
        )

    @classmethod
    def from_parts(
        cls,
        survival: Rows,
        fertility: Rows,
        *,
        stages: Iterable[str] | None = None,
        label: str = "",
    ) -> ProjectionMatrix:
        """L = T + F from its survival T and its fertility F."""
        with located("survival"):
            moves, names = _checked(survival, stages)
        with located("fertility"):
            births = _part(fertility, survival, names)
        return cls(moves + births, stages=names, fertility=births, label=label)

    @classmethod
    def from_floats(
        cls,
        rows: Any,
        *,
        significant_digits: int | None = None,
        max_denominator: int | None = None,
        stages: Iterable[str] | None = None,
        births: str | Iterable[str] | None = None,
        label: str = "",
    ) -> ProjectionMatrix:
        """A matrix of floats, read as `exactpop.from_floats` reads them."""
        exact = from_floats(
            rows, significant_digits=significant_digits, max_denominator=max_denominator
        )
        return cls(exact, stages=stages, births=births, label=label)

    def annotated(
        self,
        *,
        label: str | None = None,
        years: tuple[int, int] | None = None,
        table: TransitionTable | None = None,
        unobserved: Stages | None = None,
        notes: Iterable[str] = (),
        why_no_split: str | None = None,
    ) -> ProjectionMatrix:
        """The same matrix with more said about where it came from."""
        said = {"label": label, "years": years, "table": table, "unobserved": unobserved}
        changes = {**said, "notes": (*self.notes, *notes), "_why_no_split": why_no_split}
        return self._copy(**{name: value for name, value in changes.items() if value is not None})

    def _copy(self, **changes: Any) -> ProjectionMatrix:
        """A copy with changes that need no checking."""
        copy = object.__new__(ProjectionMatrix)
        vars(copy).update(self.__getstate__(), **changes)
        return copy

    @property
    def title(self) -> str:
        """Its name for people: `2016 to 2017` for a census step, or else its label."""
        return step_title(self.label, self.years)

    @property
    def rows(self) -> tuple[Vector, ...]:
        """The entries, row by row."""
        return self.entries.rows

    @property
    def has_split(self) -> bool:
        """Whether it is known which part is survival and which is births."""
        return self._fertility is not None

    @cached_property
    def fertility(self) -> ProjectionMatrix:
        """F, the births."""
        if self._fertility is None:
            raise UndefinedError(self._why_no_split or no_split())
        return self._part(self._fertility)

    @cached_property
    def survival(self) -> ProjectionMatrix:
        """T, the moves of survivors."""
        return self._part(self.entries - self.fertility.entries)

    def _part(self, entries: Matrix) -> ProjectionMatrix:
        """A part of this matrix, which needs no checking."""
        part = object.__new__(ProjectionMatrix)
        vars(part).update(_NOTHING_SAID, entries=entries, stages=self.stages)
        return part

    @cached_property
    def life_cycle(self) -> LifeCycle:
        """The graph of the nonzero entries."""
        births = None if self._fertility is None else self._fertility.pattern
        moves = (self if births is None else self.survival).entries.pattern
        make = _recent_life_cycle if len(self) <= SHARED_UP_TO else _life_cycle
        return make(self.stages, self.entries.digraph, moves, births)

    @property
    def reproductive_core(self) -> Stages:
        """The stages that renew themselves through births."""
        if self._fertility is None:
            raise UndefinedError(self._why_no_split or no_split())
        return self.life_cycle.reproductive_core

    def as_counted(self, target: Stage, source: Stage) -> str:
        """An entry as it was counted, `39/87` rather than `13/29`, where the counts are kept."""
        if self.table is None:
            return fraction_text(self[target, source])
        return self.table.as_counted(target, source)

    def restricted(self, stages: Iterable[Stage]) -> ProjectionMatrix:
        """The rows and columns of some of the stages, in the matrix's own order."""
        return self._submatrix(positions(self.stages, stages))

    def _submatrix(self, kept: list[int]) -> ProjectionMatrix:
        return ProjectionMatrix(
            self.entries.submatrix(kept),
            stages=[self.stages[i] for i in kept],
            fertility=None if self._fertility is None else self._fertility.submatrix(kept),
            label=self.label,
        )

    def reordered(self, stages: Iterable[str]) -> ProjectionMatrix:
        """The same matrix with its stages in another order.

        >>> ProjectionMatrix([[0, 3], [1, 2]], stages=["a", "b"]).reordered(["b", "a"]).entries
        [2, 1; 3, 0]
        """
        names = stage_names(stages, len(self))
        if names == self.stages:
            return self
        return self._submatrix([position(self.stages, name) for name in names]).annotated(
            years=self.years,
            unobserved=self.unobserved,
            notes=self.notes,
            why_no_split=self._why_no_split,
        )

    @property
    def starts_with_nobody(self) -> bool:
        """Whether no stage was observed, so that none of its rates is known."""
        return len(self.unobserved) == len(self.stages)

    def to_numpy(self) -> NDArray[np.float64]:
        """The entries as floats."""
        return float_array(self.rows)

    def to_pandas(self, *, exact: bool = False) -> Any:
        """A data frame of floats, with a row for where to; with `exact`, of fractions."""
        return StageMatrix(self.stages, self.rows).to_pandas(exact=exact)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        return as_array(self.rows, dtype)

    def _entries_and_births(self) -> tuple[Matrix, Matrix | None]:
        return as_matrix(self).entries, self._fertility

    def _with(self, entries: Matrix, births: Matrix | None) -> ProjectionMatrix:
        return ProjectionMatrix(entries, stages=self.stages, fertility=births)

    def _alike(self, other: MatrixLike) -> ProjectionMatrix:
        with located("the second matrix"):
            matrix = as_matrix(other)
            if set(matrix.stages) == set(self.stages):
                return matrix.reordered(self.stages)
            entries, _ = _checked(matrix, self.stages, rename=False)
        return self._with(entries, matrix._fertility)

    def __getitem__(self, entry: tuple[Stage, Stage]) -> Fraction:
        return self.entries[position(self.stages, entry[0]), position(self.stages, entry[1])]

    def __iter__(self) -> Iterator[Vector]:
        return iter(self.rows)

    def __len__(self) -> int:
        return len(self.stages)

    def __getstate__(self) -> dict[str, Any]:
        # Results remembered on the matrix stay behind.
        return {name: vars(self)[name] for name in _FIELDS}

    def __repr__(self) -> str:
        def texts(part: Matrix) -> list[list[str]]:
            return [[fraction_text(entry) for entry in row] for row in part.rows]

        split = "" if self._fertility is None else f", fertility={texts(self._fertility)}"
        return f"ProjectionMatrix({texts(self.entries)}, stages={list(self.stages)}{split})"

    def _repr_latex_(self) -> str:
        return f"${matrix_latex(self.stages, self.rows)}$"


_FIELDS = [item.name for item in fields(ProjectionMatrix)]


def _life_cycle(
    stages: Stages, graph: Digraph, moves: Pattern, births: Pattern | None
) -> LifeCycle:
    """The life cycle of stages and arcs that are known to be sound."""

    def arcs(pattern: Pattern) -> frozenset[tuple[str, str]]:
        return frozenset([(stages[j], stages[i]) for i, row in enumerate(pattern) for j in row])

    cycle = object.__new__(LifeCycle)
    born = None if births is None else arcs(births)
    vars(cycle).update(stages=stages, transitions=arcs(moves), births=born, _graph=graph)
    return cycle


_recent_life_cycle = lru_cache(maxsize=64)(_life_cycle)


def _checked(
    rows: Rows, stages: Iterable[str] | None, *, rename: bool = True
) -> tuple[Matrix, Stages]:
    if isinstance(rows, ProjectionMatrix) and stages in (None, rows.stages):
        return rows.entries, rows.stages
    if isinstance(rows, Matrix):
        signs = [entry.numerator for row in rows.nonzero for entry in row.values()]
        if rows.shape == (len(rows), len(rows)) and min(signs, default=0) >= 0:
            return rows, stage_names(stages, len(rows))
        rows = rows.rows
    grid, names = named_square(rows, stages, rename=rename)
    return Matrix(converted(grid, nonnegative, names)), names


def _part(part: Rows, whole: Rows, stages: Stages) -> Matrix:
    """One part of a matrix. Its labels must be the whole's own, or the stages that renamed them."""
    if has_labels(part) and has_labels(whole):
        own = named_square(whole)[1]
        if set(named_square(part)[1]) == set(own) != set(stages):
            stages = own
    return _checked(part, stages, rename=False)[0]


def as_matrix(matrix: MatrixLike, *, may_be_empty: bool = False) -> ProjectionMatrix:
    """A projection matrix to compute with, from one or from plain rows.

    The zeros of a step that starts with nobody are not rates, so nothing follows from them.
    """
    if not isinstance(matrix, ProjectionMatrix):
        if hasattr(matrix, "to_sympy"):
            raise InputError(
                "the matrix has symbols; give them values with .at(...), or use exactpop.symbolic"
            )
        return ProjectionMatrix(matrix)
    if matrix.starts_with_nobody and not may_be_empty:
        step = f"the step {matrix.label}" if matrix.label else "the step"
        raise UndefinedError(f"{step} starts with nobody, so none of its rates is known")
    return matrix
