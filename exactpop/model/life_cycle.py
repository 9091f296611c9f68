"""The life cycle as a graph: which stage leads to which."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from math import lcm
from typing import Literal

from exactpop.errors import UndefinedError, worded
from exactpop.exact.digraph import Digraph
from exactpop.model.stages import Stages, arc_ends, position, stage_names

Arc = tuple[str, str]


def no_split() -> str:
    """Why there is no survival part and no fertility part, and how to give them."""
    example = worded('births="adult -> *"', '--births "adult -> *"')
    return (
        f"it is not known which entries are births; name them, as in {example} "
        "(or births = [...] in a study)"
    )


@dataclass(frozen=True, init=False)
class LifeCycle:
    """Stages and the arcs between them, each a pair (source, target) or text `source -> target`.

    Without `births`, the `transitions` are all the arcs and it is unknown which are births.

    >>> cycle = LifeCycle(["seed", "adult"], ["seed -> adult"], births=["adult -> seed"])
    >>> cycle.irreducible, cycle.period, cycle.pattern_class
    (True, 2, 'Leslie')
    """

    #: The stages' names.
    stages: Stages
    #: The arcs of survivors; or all the arcs, if births are not marked.
    transitions: frozenset[Arc]
    #: The arcs of births, where they are marked.
    births: frozenset[Arc] | None

    def __init__(
        self,
        stages: Iterable[str],
        transitions: Iterable[Arc | str],
        *,
        births: Iterable[Arc | str] | None = None,
    ) -> None:
        names = stage_names(stages)
        known = set(names)

        def named(end: str) -> str:
            return end if end in known else names[position(names, end)]

        def arcs(given: Iterable[Arc | str]) -> frozenset[Arc]:
            pairs = (arc_ends(arc) if isinstance(arc, str) else arc for arc in given)
            return frozenset((named(source), named(target)) for source, target in pairs)

        vars(self).update(
            stages=names,
            transitions=arcs(transitions),
            births=None if births is None else arcs(births),
        )

    @property
    def arcs(self) -> frozenset[Arc]:
        """Transitions and births together."""
        return self.transitions | (self.births or frozenset())

    def _numbered(self, arcs: Iterable[Arc]) -> list[tuple[int, int]]:
        number = {stage: i for i, stage in enumerate(self.stages)}
        return [(number[source], number[target]) for source, target in arcs]

    def _named(self, vertices: Iterable[int]) -> Stages:
        return tuple(map(self.stages.__getitem__, vertices))

    @cached_property
    def _graph(self) -> Digraph:
        return Digraph(len(self.stages), self._numbered(self.arcs))

    @cached_property
    def strong_components(self) -> tuple[Stages, ...]:
        """The groups of stages that all lead to one another."""
        return tuple(map(self._named, self._graph.strong_components))

    @property
    def irreducible(self) -> bool:
        """Whether every stage leads to every other."""
        return len(self._graph.strong_components) == 1

    @property
    def period(self) -> int:
        """The greatest common divisor of the cycles' lengths: 1 unless the population oscillates.

        For a reducible life cycle it is the least common multiple of its components' periods.
        """
        periods = list(filter(None, self._graph.periods))
        if not periods:
            raise UndefinedError("the life cycle has no cycle, so it has no period")
        return lcm(*periods)

    @property
    def primitive(self) -> bool:
        """Whether it is irreducible with period 1, so that every population settles."""
        return self.irreducible and bool(self.arcs) and self.period == 1

    @cached_property
    def reproductive_core(self) -> Stages:
        """The stages of the strong components that hold a birth: those that renew themselves."""
        if self.births is None:
            raise UndefinedError(no_split())
        component = {stage: part for part in self.strong_components for stage in part}
        renewing = {component[a] for a, b in self.births if component[a] is component[b]}
        return tuple(stage for stage in self.stages if component[stage] in renewing)

    def simple_cycles(self) -> Iterator[Stages]:
        """Each cycle that repeats no stage. They come one at a time, as there may be very many."""
        return map(self._named, self._graph.simple_cycles())

    @property
    def pattern_class(self) -> Literal["Leslie", "Lefkovitch", "progressive", "general"]:
        """The narrowest class that holds the pattern, with the stages in their given order.

        Leslie: survivors move on by one stage and all births enter the first. Lefkovitch:
        survivors may also stay. Progressive: they may skip stages but never go back, and births
        may enter any stage. If births are not marked, only the arcs that do not enter the first
        stage are classed as moves.
        """
        moves = self._numbered(self.transitions)
        if self.births is None:
            moves = [(source, target) for source, target in moves if target]
        advances = {target - source for source, target in moves}
        if all(target == self.stages[0] for _, target in self.births or ()):
            if advances <= {1}:
                return "Leslie"
            if advances <= {0, 1}:
                return "Lefkovitch"
        return "progressive" if min(advances, default=0) >= 0 else "general"
