"""Directed graphs on bit sets.

NetworkX has all of this, and our tests compare with it; but importing it takes longer than a
whole analysis, and components are on the path of every growth rate.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property, reduce
from math import gcd
from operator import or_


def members(bits: int) -> Iterator[int]:
    """The vertices in a bit set, in order."""
    while bits:
        lowest = bits & -bits
        yield lowest.bit_length() - 1
        bits ^= lowest


def bit_set(vertices: Iterable[int]) -> int:
    """The bit set of some distinct vertices."""
    return sum(1 << vertex for vertex in vertices)


def _spread(neighbours: Sequence[int], start: int, within: int = -1) -> int:
    reached = frontier = start
    while frontier:
        lowest = frontier & -frontier
        new = neighbours[lowest.bit_length() - 1] & within & ~reached
        reached |= new
        frontier = frontier ^ lowest | new
    return reached


class Digraph:
    """Vertices 0 to size - 1, and arcs given as (source, target)."""

    def __init__(self, size: int, arcs: Iterable[tuple[int, int]]) -> None:
        self.size = size
        self._targets = [0] * size
        self._sources = [0] * size
        for source, target in arcs:
            self._targets[source] |= 1 << target
            self._sources[target] |= 1 << source

    def targets(self, source: int) -> tuple[int, ...]:
        """The vertices that one arc leads to from `source`."""
        return tuple(members(self._targets[source]))

    def descendants(self, vertices: Iterable[int]) -> tuple[int, ...]:
        """The given vertices and all that they lead to."""
        return tuple(members(_spread(self._targets, bit_set(set(vertices)))))

    def ancestors(self, vertices: Iterable[int]) -> tuple[int, ...]:
        """The given vertices and all that lead to them."""
        return tuple(members(_spread(self._sources, bit_set(set(vertices)))))

    @cached_property
    def strong_components(self) -> tuple[tuple[int, ...], ...]:
        """The sets of mutually reachable vertices, ordered by their least vertex."""
        components = []
        left = (1 << self.size) - 1
        while left:
            root = left & -left
            component = _spread(self._sources, root, _spread(self._targets, root, left))
            components.append(tuple(members(component)))
            left ^= component
        return tuple(components)

    def period(self, component: Sequence[int]) -> int:
        """The greatest common divisor of a strong component's cycle lengths; 0 with no cycle."""
        if any(self._targets[vertex] >> vertex & 1 for vertex in component):
            return 1
        within = bit_set(component)
        depth = {component[0]: 0}
        queue, period = [component[0]], 0
        for source in queue:
            for target in members(self._targets[source] & within):
                if target not in depth:
                    depth[target] = depth[source] + 1
                    queue.append(target)
                period = gcd(period, depth[source] + 1 - depth[target])
        return period

    @cached_property
    def periods(self) -> tuple[int, ...]:
        """The period of each strong component."""
        return tuple(map(self.period, self.strong_components))

    def simple_cycles(self) -> Iterator[tuple[int, ...]]:
        """Each cycle that repeats no vertex, once, starting from its least vertex.

        A path is extended only where it can still close, so the wait for the next cycle is
        polynomial even when the number of cycles is not.
        """
        for root in range(self.size):
            later = (1 << self.size) - (2 << root)
            stack: list[tuple[tuple[int, ...], int]] = [((root,), later)]
            while stack:
                path, free = stack.pop()
                onward = self._targets[path[-1]]
                if onward >> root & 1:
                    yield path
                if onward & free:
                    free &= _spread(self._sources, 1 << root, free)
                    steps = reversed(list(members(onward & free)))
                    stack += [((*path, step), free ^ 1 << step) for step in steps]


def disjoint_sets(cycles: Sequence[Sequence[int]]) -> Iterator[tuple[int, ...]]:
    """Each nonempty set of cycles that share no vertex, as positions in `cycles`."""
    # The cycles are bit sets here too: for each vertex, those that pass through it.
    through: dict[int, int] = {}
    for place, cycle in enumerate(cycles):
        for vertex in cycle:
            through[vertex] = through.get(vertex, 0) | 1 << place
    meeting = [reduce(or_, map(through.__getitem__, cycle)) for cycle in cycles]
    stack: list[tuple[tuple[int, ...], int]] = [((), (1 << len(cycles)) - 1)]
    while stack:
        chosen, candidates = stack.pop()
        for place in members(candidates):
            yield (*chosen, place)
            if apart := (candidates & ~meeting[place]) >> place << place:
                stack.append(((*chosen, place), apart))
