"""A square of cells of text, which a database keeps packed until it is read."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import chain
from typing import Any, TypeAlias

TextGrid: TypeAlias = Sequence[tuple[str, ...]]


class PackedGrid(Sequence[tuple[str, ...]]):
    """Cells by columns, with a space between them. It reads and compares as a tuple of rows."""

    __slots__ = ("size", "text")

    def __init__(self, text: str, size: int) -> None:
        self.text, self.size = text, size

    def __len__(self) -> int:
        return self.size

    def __getitem__(self, index: Any) -> Any:
        return _unpacked(self.text, self.size)[index]

    def __iter__(self) -> Iterator[tuple[str, ...]]:
        return iter(_unpacked(self.text, self.size))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, tuple | PackedGrid) and tuple(self) == tuple(other)

    def __hash__(self) -> int:
        return hash(tuple(self))

    def __repr__(self) -> str:
        return repr(tuple(self))

    def __reduce__(self) -> tuple[Any, ...]:
        return PackedGrid, (self.text, self.size)


@lru_cache(maxsize=16)
def _unpacked(text: str, size: int) -> tuple[tuple[str, ...], ...]:
    cells = text.split()
    return tuple([tuple(cells[i::size]) for i in range(size)])


def cells_by_columns(grid: TextGrid) -> list[str]:
    """Every cell, column after column."""
    if isinstance(grid, PackedGrid):
        return grid.text.split()
    return list(chain.from_iterable(zip(*grid, strict=True)))


def cells_but_zeros(grid: TextGrid) -> list[tuple[int, int, str]]:
    """The row, column and text of each cell that is not a plain 0, left to right in each row."""
    if not isinstance(grid, PackedGrid):
        return [(i, j, c) for i, row in enumerate(grid) for j, c in enumerate(row) if c != "0"]
    size = grid.size
    return [(k % size, k // size, c) for k, c in enumerate(grid.text.split()) if c != "0"]


def width(grid: TextGrid) -> int:
    """How many cells the first row has."""
    return grid.size if isinstance(grid, PackedGrid) else len(grid[0]) if grid else 0
