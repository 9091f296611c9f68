"""The potential-growth indicator R(L) = 1 - det(I - L), by cycles (Logofet 2012)."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from itertools import count, islice
from math import prod
from operator import pos
from typing import Any, Generic, NamedTuple, TypeVar

from exactpop.analysis.stable_growth.growth import radius_against
from exactpop.errors import UndefinedError
from exactpop.exact.digraph import disjoint_sets
from exactpop.exact.matrix import remembered
from exactpop.exact.rationals import ZERO, from_fmpq
from exactpop.model.life_cycle import LifeCycle
from exactpop.model.projection_matrix import MatrixLike, ProjectionMatrix, as_matrix
from exactpop.model.stages import Stages

Value = TypeVar("Value")

#: Past this many cycles, or sets of disjoint cycles, the determinant is the route taken.
MOST_TERMS = 1_000


@dataclass(frozen=True)
class CycleTerm(Generic[Value]):
    """One cycle, or several that share no stage, and what they add to the indicator."""

    cycles: tuple[Stages, ...]
    contribution: Value


def indicator(matrix: MatrixLike) -> Fraction:
    """The potential-growth indicator R(L) = 1 - det(I - L), exactly (Logofet 2012).

    It is sure to lie on the same side of 1 as λ1 only if `indicator_guaranteed`.
    It is the sum of `indicator_terms`; past 1,000 of them it comes from the determinant.

    >>> indicator([[2, "1/2"], ["1/2", 2]])  # misleads: λ1 is 5/2
    Fraction(1, 4)
    """
    matrix = as_matrix(matrix)
    try:
        return sum((term.contribution for term in _numeric_terms(matrix)), ZERO)
    except UndefinedError:
        return indicator_by_determinant(matrix)


def indicator_by_determinant(matrix: MatrixLike) -> Fraction:
    """The indicator R(L) = 1 - det(I - L), by elimination and not by cycles (Logofet 2012).

    >>> indicator_by_determinant([["1/2", 3], ["1/4", "1/3"]])
    Fraction(17, 12)
    """
    return 1 - from_fmpq(as_matrix(matrix).entries.from_identity().det())


def indicator_terms(matrix: MatrixLike) -> tuple[CycleTerm[Fraction], ...]:
    """The terms of R(L): for each set of k disjoint cycles, (-1)^(k+1) times their entries.

    >>> for term in indicator_terms([["1/2", 3], ["1/4", "1/3"]]):
    ...     print(term.cycles, term.contribution)
    (('1',),) 1/2
    (('1', '2'),) 3/4
    (('2',),) 1/3
    (('1',), ('2',)) -1/6
    """
    return _numeric_terms(as_matrix(matrix))


def indicator_guaranteed(matrix: MatrixLike) -> bool:
    """Whether the indicator R(L) = 1 - det(I - L) must lie on the same side of 1 as λ1.

    It must if F has rank at most 1 and survivors alone die out, for then
    det(I - L) = det(I - T)(1 - R0) with det(I - T) > 0 (Protasov & Logofet 2014).

    >>> indicator_guaranteed(ProjectionMatrix([[0, 3], ["1/4", "1/2"]], births="2 -> 1"))
    True
    """
    matrix = as_matrix(matrix)
    return matrix.fertility.entries.rank() <= 1 and radius_against(matrix.survival.entries, 1) < 0


@remembered
def _numeric_terms(matrix: ProjectionMatrix) -> tuple[CycleTerm[Fraction], ...]:
    rows = matrix.entries.to_flint().tolist()
    return cycle_terms(matrix.life_cycle, lambda i, j: rows[i][j], from_fmpq)


def cycle_terms(
    life_cycle: LifeCycle, entry: Callable[[int, int], Any], finish: Callable[[Any], Any] = pos
) -> tuple[CycleTerm[Any], ...]:
    """The terms of R(L), for entries of any kind that can be multiplied; `finish` of each."""
    if (listed := _disjoint_cycles(life_cycle)) is None:
        raise UndefinedError(
            f"there are more than {MOST_TERMS:,} sets of disjoint cycles, too many to list; "
            "the indicator comes from the determinant"
        )
    cycles, names, additions = listed
    products = [prod(map(entry, cycle, (cycle[-1], *cycle))) for cycle in cycles]
    factors = [-product for product in products]
    values: list[Any] = []
    for smaller, last in additions:
        values.append(products[last] if smaller is None else values[smaller] * factors[last])
    return tuple(map(CycleTerm, names, map(finish, values)))


class _Sets(NamedTuple):
    cycles: list[tuple[int, ...]]
    #: Each set of disjoint cycles, the smaller first.
    names: list[tuple[Stages, ...]]
    #: For each set, the place of the set without its last cycle, if any; and that cycle's.
    additions: list[tuple[int | None, int]]


@remembered
def _disjoint_cycles(life_cycle: LifeCycle) -> _Sets | None:
    """The sets of disjoint cycles, unless there are too many."""
    graph = life_cycle._graph
    if 2 ** sum(i in graph.targets(i) for i in range(graph.size)) - 1 > MOST_TERMS:
        return None  # The stages in which one can stay make that many by themselves.
    cycles = list(islice(graph.simple_cycles(), MOST_TERMS + 1))
    sets = [] if len(cycles) > MOST_TERMS else list(islice(disjoint_sets(cycles), MOST_TERMS + 1))
    if max(len(cycles), len(sets)) > MOST_TERMS:
        return None
    sets.sort(key=len)
    named, places = list(map(life_cycle._named, cycles)), dict(zip(sets, count()))
    names = [tuple(map(named.__getitem__, chosen)) for chosen in sets]
    return _Sets(cycles, names, [(places.get(chosen[:-1]), chosen[-1]) for chosen in sets])
