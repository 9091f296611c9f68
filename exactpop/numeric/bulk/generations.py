"""Bounds on R0 and the generation times, for a stack of matrices with their births."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np

from exactpop.numeric.bounded_log import LOG_ROUNDINGS, bounded_log
from exactpop.numeric.bulk.dominant import Stack
from exactpop.numeric.bulk.elimination import Elimination
from exactpop.numeric.bulk.rounding import ENTRY_ROUNDINGS, Array, Bounds, in_range

# A part is an entry times its share.
_PART_ROUNDINGS = 2 * ENTRY_ROUNDINGS + 1


class SplitStack:
    """A stack, and each entry's shares of survival and of births; NaN where they are unknown.

    As in `Stack`, NaN stands for a bound that is not proved. So it does wherever survivors alone
    may last for ever, and wherever the quantity does not exist.
    """

    def __init__(self, stack: Stack, survival: Array, births: Array) -> None:
        self._stack = stack
        self._moves, births = stack.matrices * survival, stack.matrices * births
        self._usable = stack.usable & in_range(self._moves, (1, 2)) & in_range(births, (1, 2))
        self._births = Bounds(births, births).widened(_PART_ROUNDINGS).where(self._usable)
        self._newborn = np.asarray(births.any(axis=2))

    @cached_property
    def _visits(self) -> Bounds:
        return Elimination(self._moves, _PART_ROUNDINGS, inverse=True).geometric_sum()

    def _over_a_life(self, rows: Bounds, chosen: Array | slice = slice(None)) -> Bounds:
        """Rows of values by stage, each summed over a life from every stage."""
        ends = (row @ visits for row, visits in zip(rows, self._visits.at(chosen), strict=True))
        return Bounds(*ends).widened(self._stack.size).checked()

    @cached_property
    def _offspring(self) -> Bounds:
        """The lifetime offspring of every kind, as one row."""
        sums = Bounds(*(end.sum(axis=1, keepdims=True) for end in self._births))
        return self._over_a_life(sums.widened(self._stack.size))

    @cached_property
    def net_reproductive_rate(self) -> Bounds:
        """The radius of F N. With one stage of newborns, that is their lifetime offspring."""
        rates = self._offspring.at((self._stack.each, 0, self._newborn.argmax(axis=1)))
        if len(several := np.flatnonzero((self._newborn.sum(axis=1) > 1) & (rates.upper >= 0))):
            lower, upper = self._over_a_life(self._births.at(several), several)
            # Only the newborns' own rows and columns count, so they are moved to the front.
            order = np.argsort(~self._newborn[several], axis=1, kind="stable")
            order = order[:, : self._newborn.sum(axis=1).max()]
            block = np.arange(len(several))[:, None, None], order[:, :, None], order[:, None, :]
            least, most = Stack(lower[block]).sharpest_rate
            excess = np.where(upper == 0, 1, upper / lower).max(axis=(1, 2))
            rates.lower[several], rates.upper[several] = Bounds(least, most * excess).widened(2)
        return rates

    @cached_property
    def log_ratio(self) -> Bounds:
        """log R0 / log λ, which have one sign where survivors alone die out."""
        top, bottom = map(_size_of_log, (self.net_reproductive_rate, self._stack.sharpest_rate))
        return top.over(bottom)

    @cached_property
    def parent_age(self) -> Bounds:
        """λ over the sum of the births times their sensitivities."""
        terms = self._stack.sensitivity.times(self._births)
        sums = Bounds(*(end.sum(axis=(1, 2)) for end in terms)).widened(self._stack.size**2)
        return self._stack.sharpest_rate.over(sums)

    @cached_property
    def cohort(self) -> Bounds:
        """The mean age of parents, in a cohort of the first stage of the core that births enter."""
        on_a_cycle: Any = ((self._births.upper > 0) & self._stack.together).any(axis=2)
        in_core = (self._stack.together & on_a_cycle[:, None, :]).any(axis=2)
        start = self._stack.each, 0, (self._newborn * (1 + in_core)).argmax(axis=1)
        return self._over_a_life(self._offspring).at(start).over(self._offspring.at(start))


def _size_of_log(bounds: Bounds) -> Bounds:
    """Bounds on the size of the logarithm, where it is sure not to be 0."""
    ends = [abs(bounded_log(end)) for end in bounds]
    proved = (bounds.lower > 1) | ((bounds.upper < 1) & (bounds.lower > 0))
    return Bounds(np.minimum(*ends), np.maximum(*ends)).widened(LOG_ROUNDINGS).where(proved)
