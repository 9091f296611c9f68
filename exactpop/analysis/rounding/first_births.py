"""Which doubtful arcs a life cycle can have, if nobody reproduces before a given age."""

from __future__ import annotations

from collections.abc import Iterable

from exactpop.analysis.rounding.enclosures import Enclosed, arc_fork

#: A row, a column, and whether it is of births.
Arc = tuple[int, int, bool]


def is_settled(box: Enclosed, age: int) -> bool:
    """Whether no arc that is left in doubt can bring a birth before that age.

    If one can, the forks that settle it are noted: every arc that would do so by itself is absent,
    or else one that would do so with others is there or not.
    """
    present, doubtful = list[Arc](), dict[str, Arc]()
    for is_birth, rates in enumerate(box.split):
        for i, row in enumerate(rates):
            for j, rate in enumerate(row):
                fork, arc = arc_fork(i, j, is_birth=bool(is_birth)), (i, j, bool(is_birth))
                if rate.low > 0 or box.case.get(fork):
                    present.append(arc)
                elif not rate.is_zero and fork not in box.case:
                    doubtful[fork] = arc
    start = box.start
    if not (way := _way_to_birth([*present, *doubtful.values()], start, age)):
        return True
    absent = [f for f, arc in doubtful.items() if _way_to_birth([*present, arc], start, age)]
    on_the_way = [fork for fork, arc in doubtful.items() if arc in way]
    box.forks.update(dict.fromkeys(absent or on_the_way[:1], (0,) if absent else (0, 1)))
    return not (absent or on_the_way)


def _way_to_birth(arcs: Iterable[Arc], start: int, age: int) -> list[Arc]:
    """The arcs of a life that leads to a birth before that age; none if there is no such life."""
    leaving: dict[int, list[Arc]] = {}
    for arc in arcs:
        leaving.setdefault(arc[1], []).append(arc)
    ways, reached = {start: list[Arc]()}, [start]
    for stage in reached:
        for arc in leaving.get(stage, ()) if len(ways[stage]) < age else ():
            target, _, is_birth = arc
            if is_birth:
                return [*ways[stage], arc]
            if target not in ways:
                ways[target] = [*ways[stage], arc]
                reached.append(target)
    return []
