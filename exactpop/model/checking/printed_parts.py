"""Which share of each printed entry is births, from the parts that were printed beside it."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from itertools import count

from exactpop.errors import InputError
from exactpop.exact.rationals import ONE, is_number, last_place
from exactpop.model.checking.text_grid import TextGrid, cells_by_columns
from exactpop.model.stages import Stages, entry_place


def birth_shares(
    grids: Sequence[TextGrid], stages: Stages, value: Callable[[str], Fraction]
) -> Iterator[tuple[int, int, Fraction, bool]]:
    """The row, column and share of births of each entry that is not plainly all survival.

    The `grids` are the matrix, survival, fertility and perhaps clonal reproduction. With each
    share comes whether the parts miss their entry, as they may by their rounding alone.
    """
    whole, moves, seeds, *clones = map(cells_by_columns, grids)
    if {len(cells) for cells in (whole, moves, seeds, *clones)} != {len(stages) ** 2}:
        raise InputError("they are not all of the size of the matrix")
    size, columns = len(stages), zip(count(), whole, moves, seeds, *clones or [["0"] * len(whole)])
    with_births = [
        (place % size, place // size, entry, move, seed, clone)
        for place, entry, move, seed, clone in columns
        if entry != move or seed != "0" or clone != "0"
    ]
    for i, j, entry, move, seed, clone in sorted(with_births):
        if move == "0" and (seed, clone) in ((entry, "0"), ("0", entry)):
            yield i, j, ONE, False
            continue
        born = value(seed) + value(clone)
        together = born + value(move)
        if miss := abs(together - value(entry)):
            allowed = sum(map(last_place, filter(is_number, (entry, move, seed, clone))))
            if not together or 2 * miss > allowed:
                raise InputError(f"they do not add up in {entry_place(stages, i, j)}")
        yield i, j, born and born / together, bool(miss)
