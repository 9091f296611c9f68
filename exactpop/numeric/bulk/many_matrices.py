"""Matrices of any sizes, sorted into stacks, and each one's bounds taken out again."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Sequence
from fractions import Fraction
from itertools import chain
from math import isqrt
from typing import Any, TypeAlias, TypeVar

import numpy as np

from exactpop.exact.rationals import ONE
from exactpop.numeric.bulk.dominant import Stack
from exactpop.numeric.bulk.generations import SplitStack
from exactpop.numeric.bulk.rounding import Array, Bounds, nearest

Cell = TypeVar("Cell", bound=Hashable)
#: The row, the column and the share of births of each entry that has any; None if unknown.
Shares: TypeAlias = Iterable[tuple[int, int, Fraction]] | None

# As simple as the fractions that the exact computation looks for, or a short decimal.
_SIMPLE_DENOMINATOR = 100_000
_SHORT_DECIMAL = 1e9


class ManyMatrices:
    """Each matrix is a list of cells, by columns. `ratio` gives a cell's two whole numbers.

    `shares` gives a matrix's births, by its number. It is called only if they are needed.
    """

    def __init__(
        self,
        matrices: Sequence[Sequence[Cell]],
        ratio: Callable[[Cell], tuple[int, int]],
        shares: Callable[[int], Shares],
    ) -> None:
        numbers = {cell: i for i, cell in enumerate(dict.fromkeys(chain.from_iterable(matrices)))}
        values = nearest(map(ratio, numbers))
        #: For each size, the numbers of its matrices.
        self._members: dict[int, list[int]] = {}
        for number, cells in enumerate(matrices):
            self._members.setdefault(isqrt(len(cells)), []).append(number)
        self._stacks = {}
        for size, members in self._members.items():
            alike = chain.from_iterable(map(matrices.__getitem__, members))
            chosen = np.fromiter(map(numbers.__getitem__, alike), np.intp)
            entries = values[chosen].reshape(-1, size, size).transpose(0, 2, 1)
            self._stacks[size] = Stack(np.ascontiguousarray(entries))
        self._shares, self._count = shares, len(matrices)
        self._split_stacks: dict[int, SplitStack] = {}

    def bounds(self, quantity: str, *, narrow: bool = False) -> list[tuple[Any, Any] | None]:
        """For each matrix, doubles strictly either side of each nonzero value; None if not proved.

        `quantity` is an attribute of `Stack` or `SplitStack`. Several values come in arrays.
        With `narrow`, bounds that are more than 1e-12 of the value apart give None too.
        """

        def of_size(size: int) -> Iterable[tuple[Any, Any] | None]:
            stack = self._stacks[size] if hasattr(Stack, quantity) else self._split_stack(size)
            lower, upper = getattr(stack, quantity).as_doubles()
            proved = (np.sign(lower) == np.sign(upper)) & (upper - lower < np.inf)
            if narrow:
                proved &= upper - lower <= 0.99e-12 * abs(lower)
            ends = (lower, upper) if lower.ndim > 1 else (lower.tolist(), upper.tolist())
            sure = proved.all(axis=tuple(range(1, lower.ndim))).tolist()
            return [(a, b) if is_sure else None for a, b, is_sure in zip(*ends, sure, strict=True)]

        return self._by_number(of_size)

    def facts(self, name: str) -> list[Any]:
        """For each matrix, one of the `Stack.facts`."""
        return self._by_number(lambda size: self._stacks[size].facts[name])

    def may_be_rational(self) -> list[bool]:
        """For each matrix, whether the growth rate is an entry, or is near a simple fraction."""

        def of_size(size: int) -> Any:
            stack = self._stacks[size]
            simple = _holds_a_simple_fraction(stack.growth_rate.as_doubles())
            return (simple | (stack.leading.sum(axis=1) == 1)).tolist()

        return self._by_number(of_size)

    def _by_number(self, of_size: Callable[[int], Iterable[Any]]) -> list[Any]:
        values = [None] * self._count
        with np.errstate(all="ignore"):
            for size, members in self._members.items():
                for number, value in zip(members, of_size(size), strict=True):
                    values[number] = value
        return values

    def _split_stack(self, size: int) -> SplitStack:
        if size not in self._split_stacks:
            stack, places, ratios = self._stacks[size], [], [(1, 1), (0, 1)]
            survival, births = np.ones_like(stack.matrices), np.zeros_like(stack.matrices)
            for place, number in enumerate(self._members[size]):
                if (shares := self._shares(number)) is None:
                    survival[place] = np.nan
                for i, j, share in shares or ():
                    places.append((place, i, j, 0 if share is ONE else len(ratios)))
                    if share is not ONE:
                        top, bottom = share.as_integer_ratio()
                        ratios += [(top, bottom), (bottom - top, bottom)]
            *entries, chosen = np.array(places, dtype=np.intp).reshape(-1, 4).T
            values = nearest(ratios)
            births[*entries], survival[*entries] = values[chosen], values[chosen + 1]
            self._split_stacks[size] = SplitStack(stack, survival, births)
        return self._split_stacks[size]


def _holds_a_simple_fraction(bounds: Bounds) -> Array:
    """By continued fractions. An error here costs time, or a value's `exact`, but no digit."""
    lower, upper = bounds.widened(0)
    found: Array = ~(np.floor(upper * _SHORT_DECIMAL) < lower * _SHORT_DECIMAL)
    rest, before, denominator = upper % 1, np.zeros_like(upper), np.ones_like(upper)
    while (going := denominator <= _SIMPLE_DENOMINATOR).any():
        found |= going & (np.floor(upper * denominator) >= lower * denominator)
        whole, rest = np.divmod(1 / rest, 1)
        before, denominator = denominator, whole * denominator + before
    return found


def masked(values: Sequence[float | None]) -> Any:
    """The values as an array, with None masked."""
    return np.ma.masked_invalid(np.array(values, dtype=np.float64))


def shaped(values: Sequence[float], shape: tuple[int, ...]) -> Any:
    """The values as an array of this shape."""
    return np.array(values).reshape(shape)
