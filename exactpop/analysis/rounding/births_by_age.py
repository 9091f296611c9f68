"""Sharp bounds on weighted sums of a cohort's births by age, where births enter one stage.

Let φ(x) be a newborn's offspring at the age x. If each rate could take another value of its range
at each age, the greatest sum of φ(x) w(x) would follow age by age, from the oldest down (Bellman
1957). That bounds the sum for fixed rates, and it loses little even where the ranges are wide.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from flint import arb, arb_mat

from exactpop.analysis.rounding.deadline import check_time
from exactpop.analysis.rounding.near_middle import sizes
from exactpop.analysis.rounding.range_algebra import Grid, Resolvent, only_newborn_stage, transposed
from exactpop.exact.ranges import Range

_AGES = 300
_MOST_HALVINGS = 7
_NEAR_ZERO = 1e-9


class Term(NamedTuple):
    """The weight `factor` / `discount`^(x + 1), at every age x up to the `last`."""

    factor: arb
    discount: arb
    last: int | None = None


class BirthsByAge:
    """Raises NoBoundError unless the growth rate `rate` is the root of Lotka's equation."""

    def __init__(self, survival: Grid, fertility: Grid, rate: Range) -> None:
        self._start, self._rate = only_newborn_stage(fertility), rate
        self._onward = [[entry.constant() for entry in row] for row in transposed(survival)]
        self._births = [entry.constant() for entry in fertility[self._start]]
        Resolvent(self._onward, rate.constant())
        # The births are a last column, whose value is the weight of their age.
        balls = arb_mat(
            [[x.ball for x in (*row, b)] for row, b in zip(self._onward, self._births, strict=True)]
        )
        self._middles, self._radii = balls.mid(), sizes(balls - balls.mid())

    def is_negative(self, terms: Sequence[Term]) -> bool:
        """Whether the sum of the births times their weights is proved to be below 0."""
        check_time()
        ages = max(_AGES, *(term.last + 1 for term in terms if term.last is not None), 0)
        values = [arb(0)] * len(self._births)
        for factor, discount, last in terms:
            if last is None and not factor <= 0:
                later = Resolvent(self._onward, Range(discount, discount)).solve(self._births)
                scale = abs(factor) / discount**ages
                values = [x + scale * y.high for x, y in zip(values, later, strict=True)]
        for age in reversed(range(ages)):
            alive = (term for term in terms if term.last is None or age <= term.last)
            weight = sum((term.factor / term.discount ** (age + 1) for term in alive), arb(0))
            column = arb_mat([[value.upper()] for value in (*values, weight)])
            values = (self._middles * column + self._radii * sizes(column)).entries()
        return bool(values[self._start] < 0)

    def _at_every_rate(self, terms: Callable[[arb, arb], Sequence[Term]]) -> bool:
        """Whether each stretch of the growth rates, once short enough, has a negative sum."""
        waiting = [(self._rate.low, self._rate.high, 0)]
        while waiting:
            low, high, halvings = waiting.pop()
            if not self.is_negative(terms(low, high)):
                if halvings == _MOST_HALVINGS:
                    return False
                middle = ((low + high) / 2).mid()
                waiting += [(low, middle, halvings + 1), (middle, high, halvings + 1)]
        return True

    def log_ratio_stays(self, level: arb, side: int) -> bool:
        """Whether log R0 / log λ1 is always above a level, for a `side` of 1, or below it.

        It is above just if the sum with w(x) = (1 - λ1^(level - x - 1)) / log λ1 is positive. Each
        such weight falls as λ1 rises.
        """
        rate = self._rate.high if side > 0 else self._rate.low
        if abs(rate - 1) < _NEAR_ZERO:
            rate = arb(1 + 2 * side * _NEAR_ZERO)
        factor = -side / rate.log()
        return self.is_negative([Term(factor, arb(1)), Term(-factor * rate**level, rate)])

    def error_stays(self, oldest: int, level: arb, side: int) -> bool:
        """The same for what the ages past the `oldest` add to λ1.

        It is above just if the births of the young, discounted by λ1 - level, sum to less than 1.
        Those of all ages, discounted by λ1, sum to exactly 1.
        """

        def terms(low: arb, high: arb) -> list[Term]:
            young, every = (low, high) if side > 0 else (high, low)
            return [Term(arb(side), young - level, oldest), Term(arb(-side), every)]

        return bool(self._rate.low > level) and self._at_every_rate(terms)
