"""An immutable matrix of rationals: a thin front over FLINT."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import lru_cache, wraps
from math import lcm
from typing import Any, TypeAlias, TypeVar

from flint import fmpq, fmpq_mat

from exactpop.exact.digits import fraction_text
from exactpop.exact.digraph import Digraph
from exactpop.exact.rationals import ONE, ZERO, from_fmpq, to_fmpq

Vector = tuple[Fraction, ...]
#: The nonzero entries of a row, by column and in the columns' order.
SparseRow: TypeAlias = dict[int, Fraction]
Pattern: TypeAlias = tuple[tuple[int, ...], ...]
Owner = TypeVar("Owner")
Result = TypeVar("Result")

#: The years of a study mostly have one pattern. Up to this size, what follows from it is shared.
SHARED_UP_TO = 64


def remembered(compute: Callable[[Owner], Result]) -> Callable[[Owner], Result]:
    """Keep a function's result on its immutable argument: cheaper than hashing a matrix."""
    key = f"{compute.__module__}.{compute.__name__}"

    @wraps(compute)
    def recall(owner: Owner) -> Result:
        memory = owner.__dict__
        if key not in memory:
            memory[key] = compute(owner)
        result: Result = memory[key]
        return result

    return recall


class Matrix:
    """Rows of Fractions, of any shape and sign. The caller has checked them.

    Most entries of a life cycle's matrix are zero, so only the others are kept. Every other form
    is made when it is first needed.
    """

    #: The matrices that it is the difference of, whose FLINT forms give its own more quickly.
    _terms: tuple[Matrix, Matrix] | None = None

    def __init__(self, rows: Iterable[Iterable[Fraction]]) -> None:
        dense = tuple(map(tuple, rows))
        self.nonzero: Sequence[SparseRow] = list(map(_sparse, dense))
        self.shape = len(dense), len(dense[0]) if dense else 0
        self._rows: tuple[Vector, ...] | None = dense

    @classmethod
    def from_nonzero(cls, rows: Sequence[SparseRow], width: int) -> Matrix:
        """The matrix with these nonzero entries. The rows are kept, and must not be changed."""
        matrix = object.__new__(cls)
        matrix.nonzero, matrix.shape, matrix._rows = rows, (len(rows), width if rows else 0), None
        return matrix

    @classmethod
    def of(cls, height: int, width: int, entry: Callable[[int, int], Fraction]) -> Matrix:
        """The matrix whose entry (i, j) is `entry(i, j)`."""
        return cls([entry(i, j) for j in range(width)] for i in range(height))

    @classmethod
    def identity(cls, size: int) -> Matrix:
        return cls.from_nonzero([{i: ONE} for i in range(size)], size)

    @classmethod
    def from_flint(cls, matrix: fmpq_mat) -> Matrix:
        rows = [{j: from_fmpq(x) for j, x in enumerate(row) if x} for row in matrix.tolist()]
        return cls.from_nonzero(rows, matrix.ncols())

    def to_flint(self) -> fmpq_mat:
        """A fresh FLINT copy, which the caller may change."""
        return fmpq_mat(_flint(self))

    @property
    def rows(self) -> tuple[Vector, ...]:
        if self._rows is None:
            columns = range(self.shape[1])
            self._rows = tuple([tuple([row.get(j, ZERO) for j in columns]) for row in self.nonzero])
        return self._rows

    @property
    @remembered
    def integer_rows(self) -> tuple[tuple[int, dict[int, int]], ...]:
        """Each row as a denominator and its nonzero numerators by column: the form for loops."""
        return tuple(map(_over_one_denominator, self.nonzero))

    def __len__(self) -> int:
        return self.shape[0]

    def __getitem__(self, position: tuple[int, int]) -> Fraction:
        return (self._rows or self.rows)[position[0]][position[1]]

    def support(self) -> list[tuple[int, int]]:
        """The (row, column) of each nonzero entry."""
        return [(i, j) for i, row in enumerate(self.nonzero) for j in row]

    @property
    @remembered
    def pattern(self) -> Pattern:
        """For each row, the columns of its nonzero entries."""
        return tuple(map(tuple, self.nonzero))

    @property
    @remembered
    def digraph(self) -> Digraph:
        """An arc from j to i for each nonzero entry (i, j)."""
        return (_recent_digraph if len(self) <= SHARED_UP_TO else _digraph)(self.pattern)

    @remembered
    def transpose(self) -> Matrix:
        columns: list[SparseRow] = [{} for _ in range(self.shape[1])]
        for i, row in enumerate(self.nonzero):
            for j, entry in row.items():
                columns[j][i] = entry
        return Matrix.from_nonzero(columns, len(self))

    def submatrix(self, rows: Sequence[int], columns: Sequence[int] | None = None) -> Matrix:
        """The given rows and columns; the columns default to the rows."""
        if columns is None and list(rows) == list(range(len(self))):
            return self
        kept = list(enumerate(rows if columns is None else columns))
        chosen = [self.nonzero[i] for i in rows]
        return Matrix.from_nonzero(
            [{k: r[j] for k, j in kept if j in r} for r in chosen], len(kept)
        )

    def row_sums(self) -> Vector:
        return tuple([Fraction(sum(row.values()), scale) for scale, row in self.integer_rows])

    @remembered
    def column_sums(self) -> Vector:
        height, width = self.shape
        if not height:
            return (ZERO,) * width
        return tuple(map(from_fmpq, (ones(1, height) * _flint(self)).entries()))

    def scaled(self, factor: Fraction) -> Matrix:
        rows = [{j: x * factor for j, x in row.items()} if factor else {} for row in self.nonzero]
        return Matrix.from_nonzero(rows, self.shape[1])

    def __add__(self, other: Matrix) -> Matrix:
        return Matrix.from_flint(_flint(self) + _flint(other))

    def __sub__(self, other: Matrix) -> Matrix:
        if self.shape != other.shape:
            raise ValueError("the matrices differ in shape")
        rows = list(map(_less, self.nonzero, other.nonzero))
        difference = Matrix.from_nonzero(rows, self.shape[1])
        difference._terms = self, other
        return difference

    def __matmul__(self, other: Matrix) -> Matrix:
        return Matrix.from_flint(_flint(self) * _flint(other))

    def apply(self, vector: Sequence[Fraction]) -> Vector:
        """The matrix times a column vector."""
        common, numerators = _over_one_denominator(_sparse(vector))
        return tuple(
            Fraction(sum(entry * numerators.get(j, 0) for j, entry in row.items()), scale * common)
            for scale, row in self.integer_rows
        )

    def from_identity(self, factor: Fraction | int = 1) -> fmpq_mat:
        """`factor` times I, minus this matrix: left with FLINT for a solve or a determinant."""
        unit = _unit(len(self))
        return (unit if factor == 1 else unit * to_fmpq(factor)) - _flint(self)

    def geometric_sum(self) -> Matrix:
        """I + A + A^2 + ..., for a spectral radius below 1."""
        return Matrix.from_flint(self.from_identity().inv()) if len(self) else self

    def weighted_geometric_sum(self, weights: Sequence[Fraction]) -> Vector:
        """A row vector times `geometric_sum`, by one solve instead of a whole inverse."""
        if not weights:
            return ()
        column = fmpq_mat(len(weights), 1, [to_fmpq(weight) for weight in weights])
        return tuple(map(from_fmpq, self.from_identity().transpose().solve(column).entries()))

    def rank(self) -> int:
        return int(_flint(self).rank())

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Matrix):
            return False
        return self.shape == other.shape and list(self.nonzero) == list(other.nonzero)

    def __hash__(self) -> int:
        return hash(self.rows)

    def __reduce__(self) -> tuple[Any, ...]:
        return Matrix.from_nonzero, (self.nonzero, self.shape[1])

    def __repr__(self) -> str:
        return "[" + "; ".join(", ".join(map(fraction_text, row)) for row in self.rows) + "]"


def _digraph(pattern: Pattern) -> Digraph:
    return Digraph(len(pattern), [(j, i) for i, row in enumerate(pattern) for j in row])


_recent_digraph = lru_cache(maxsize=512)(_digraph)


@remembered
def _flint(matrix: Matrix) -> fmpq_mat:
    if matrix._terms:
        return _flint(matrix._terms[0]) - _flint(matrix._terms[1])
    copy = fmpq_mat(*matrix.shape)
    for i, row in enumerate(matrix.nonzero):
        for j, entry in row.items():
            copy[i, j] = fmpq(*entry.as_integer_ratio())
    return copy


@lru_cache(maxsize=16)
def _unit(size: int) -> fmpq_mat:
    unit = fmpq_mat(size, size)
    for i in range(size):
        unit[i, i] = 1
    return unit


@lru_cache(maxsize=64)
def ones(height: int, width: int) -> fmpq_mat:
    """A row or a column of ones. It is shared, and must not be changed."""
    return fmpq_mat(height, width, [1] * (height * width))


def _sparse(row: Sequence[Fraction]) -> SparseRow:
    return {j: entry for j, entry in enumerate(row) if entry is not ZERO and entry}


def _less(row: SparseRow, other: SparseRow) -> SparseRow:
    if not other:
        return row
    difference = {}
    for j in row if other.keys() <= row.keys() else sorted(row.keys() | other.keys()):
        if j not in other:
            difference[j] = row[j]
        elif row.get(j) is not other[j] and (entry := row.get(j, ZERO) - other[j]):
            difference[j] = entry
    return difference


def _over_one_denominator(row: SparseRow) -> tuple[int, dict[int, int]]:
    ratios = [entry.as_integer_ratio() for entry in row.values()]
    scale = lcm(*[denominator for _, denominator in ratios])
    return scale, dict(zip(row, [top * (scale // bottom) for top, bottom in ratios], strict=True))
