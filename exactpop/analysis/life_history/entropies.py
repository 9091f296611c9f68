"""How deaths and births are spread over the ages of a cohort: entropies and shapes."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import accumulate, pairwise, takewhile
from math import prod
from typing import Any

from flint import arb, arb_poly, fmpq

from exactpop import limits
from exactpop.analysis.life_history.cohort import USUAL_CUTOFF, Cohort, Start, weighted_sum
from exactpop.analysis.life_history.schedules import MOST_AGES, Schedule, entropy
from exactpop.analysis.stable_growth.growth import spectral_radius
from exactpop.errors import UndefinedError
from exactpop.exact.matrix import Matrix
from exactpop.exact.rationals import ONE, ZERO, RationalLike, to_fmpq
from exactpop.exact.real import CertifiedReal, Rational
from exactpop.exact.reals.balls import precision
from exactpop.exact.reals.computed import Formless, tight_ball
from exactpop.model.projection_matrix import MatrixLike

Formula = Callable[[Cohort, int | None, int], arb]

_SPARE_BITS = 64
_NEWTON_STEPS = 200


def survival_entropy(
    matrix: MatrixLike, *, start: Start = None, cutoff: RationalLike | None = None
) -> CertifiedReal:
    """Keyfitz's entropy in its old form, -sum l log l / sum l (Keyfitz 1977).

    The sums run over the whole of life, with the tail bounded. With a `cutoff`, such as "0.01",
    they end at the first age with no more than that share alive, as in Rage. `start` is as for
    `survivorship`.

    >>> from exactpop import ProjectionMatrix
    >>> survival_entropy(ProjectionMatrix([["1/2"]], births=[])).decimal(6)  # log 2
    '0.693147'
    """
    cohort, last = _followed(Cohort.of(matrix, start), cutoff)
    if all(sum(alive) in (0, 1) for alive in cohort.at(range(len(cohort.lived) + 1))):
        return Rational(ZERO)
    return _OverAges(_old_keyfitz, cohort, last)


def keyfitz_entropy(
    matrix: MatrixLike, *, start: Start = None, cutoff: RationalLike | None = None
) -> CertifiedReal:
    """The life lost at death over the life expectancy, sum d(x) e(x) / e(0) (de Vries et al. 2023).

    It is 1 under constant mortality, and below 1 where mortality rises with age. `start` and
    `cutoff` are as for `survival_entropy`.

    >>> from exactpop import ProjectionMatrix
    >>> keyfitz_entropy(ProjectionMatrix([["1/2"]], births=[])).decimal(6)
    '1.000000'
    """
    return _OverAges(_life_lost, *_followed(Cohort.of(matrix, start), cutoff))


def keyfitz_entropy_by_stage(matrix: MatrixLike, *, start: Start = None) -> Fraction:
    """The life expectancy of the stage of death, over that at the `start` (de Vries et al. 2023).

    It is `keyfitz_entropy` where the stages are age classes.

    >>> from exactpop import ProjectionMatrix
    >>> keyfitz_entropy_by_stage(ProjectionMatrix([[0, 0], ["1/2", 0]], births=[]))
    Fraction(5, 6)
    """
    cohort, _ = _followed(Cohort.of(matrix, start), None)
    lifespans = _lifespans(cohort)
    return weighted_sum(lifespans, cohort.deaths) / weighted_sum(lifespans, cohort.shares)


def demetrius_entropy(
    matrix: MatrixLike, *, start: Start = None, cutoff: RationalLike | None = None
) -> CertifiedReal:
    """The spread of the parents' ages, -sum p log p, with p = l m z^-(x + 1) (Demetrius 1974).

    z makes the p add up to 1: it is λ1 if all offspring start as the cohort does. `start` and
    `cutoff` are as for `survival_entropy`.

    >>> from exactpop import ProjectionMatrix
    >>> matrix = ProjectionMatrix([["1/2", 1], ["1/2", 0]], fertility=[["1/2", 1], [0, 0]])
    >>> demetrius_entropy(matrix).decimal(6)  # log 2
    '0.693147'
    """
    return _of_births(_discounted_births, Cohort.of(matrix, start), cutoff)


def reproduction_entropy(
    matrix: MatrixLike, *, start: Start = None, cutoff: RationalLike | None = None
) -> CertifiedReal:
    """As `demetrius_entropy`, but within one cohort: p is l m over its sum.

    `start` and `cutoff` are as for `survival_entropy`.

    >>> from exactpop import ProjectionMatrix
    >>> reproduction_entropy(ProjectionMatrix([[0, 3], ["1/2", 0]], births="2 -> 1"))
    CertifiedReal(0)
    """
    return _of_births(_births, Cohort.of(matrix, start), cutoff)


def survival_shape(
    matrix: MatrixLike, *, start: Start = None, cutoff: RationalLike | None = None
) -> CertifiedReal:
    """1/2 less the area under log l, with it and age rescaled to run from 0 to 1.

    It is above 0 where mortality rises with age (Wrycza, Missov & Baudisch 2015). It needs a last
    age: the cohort's own, or that of the `cutoff`, which for an endless life is 1% by default.
    `start` is as for `survivorship`.

    >>> from exactpop import ProjectionMatrix
    >>> survival_shape(ProjectionMatrix([["1/2"]], births=[])) == 0
    True
    """
    cohort = Cohort.of(matrix, start)
    last = last_living_age(cohort, cutoff)
    if last < 2:
        raise UndefinedError("the cohort lives through fewer than three ages, which have no shape")
    if last <= len(cohort.lived) and sum(cohort.at([last])[0]) == 1:
        raise UndefinedError("nobody dies before the last age, so log l cannot be rescaled")
    # Survivorship obeys a linear recurrence, so a constant mortality shows within a few ages.
    alive = [sum(shares, ZERO) for shares in cohort.at(range(min(last, len(cohort.lived)) + 2))]
    if all(later == now * alive[1] for now, later in pairwise(alive)):
        return Rational(ZERO)
    return _OverAges(_survival_shape, cohort, last, _is_survival_shape)


def reproduction_shape(
    matrix: MatrixLike, *, start: Start = None, cutoff: RationalLike | None = None
) -> CertifiedReal:
    """The area under accumulated fertility, less 1/2, with it and age rescaled to run from 0 to 1.

    It starts at the first age with any births, and is above 0 where they come early (Baudisch &
    Stott 2019). Its last age is that of `survival_shape`. `start` and `cutoff` are as for
    `survival_entropy`.

    >>> from exactpop import ProjectionMatrix
    >>> reproduction_shape(ProjectionMatrix([[0, 3], ["1/2", "1/2"]], births="2 -> 1")) == 0
    True
    """
    cohort = Cohort.of(matrix, start)
    last, first = last_living_age(cohort, cutoff), _fertile_ages(cohort.parents, None)[0]
    if last - first < 2:
        raise UndefinedError(
            "the cohort reproduces through fewer than three ages: there is no shape"
        )
    early = cohort.at(range(first, min(last, first + len(cohort.lived) + 1)))
    if len({weighted_sum(cohort.births, shares) / sum(shares) for shares in early}) == 1:
        return Rational(ZERO)
    return _OverAges(_reproduction_shape, cohort, last, _is_reproduction_shape)


class _OverAges(Formless):
    """A `formula` over the ages to the `last`, or over all. `test` may settle a tie exactly."""

    def __init__(
        self,
        formula: Formula,
        cohort: Cohort,
        last: int | None,
        test: Callable[[Cohort, int, Fraction], bool | None] | None = None,
    ) -> None:
        self.formula, self.cohort, self.last, self.test = formula, cohort, last, test

    def _enclose(self, bits: int) -> arb:
        with precision(2 * bits + _SPARE_BITS):
            return self.formula(self.cohort, self.last, bits)

    def _equals(self, value: Fraction) -> bool | None:
        can_test = self.test and self.last is not None and self.last <= limits.AGES
        known = self.test(self.cohort, self.last or 0, value) if self.test and can_test else None
        return super()._equals(value) if known is None else known


def _followed(cohort: Cohort, cutoff: RationalLike | None) -> tuple[Cohort, int | None]:
    """The cohort and its last age, which is None for the whole of an endless life."""
    if cutoff is not None:
        return cohort, cohort.last_age(cutoff, MOST_AGES)
    if not cohort.is_mortal:
        raise UndefinedError("some of the cohort never die")
    return cohort, len(cohort.lived) if cohort.has_last_age else None


def last_living_age(cohort: Cohort, cutoff: RationalLike | None) -> int:
    """The age at which a shape ends: the cutoff's, or the last with anybody alive."""
    if cutoff is None and not cohort.has_last_age:
        cutoff = USUAL_CUTOFF
    last = len(cohort.lived) if cutoff is None else cohort.last_age(cutoff, MOST_AGES)
    if cohort.has_last_age:
        return len(list(takewhile(any, cohort.at(range(last + 1))))) - 1
    return last


def _lifespans(cohort: Cohort) -> Sequence[Fraction]:
    return cohort.moves.weighted_geometric_sum([ONE] * len(cohort.lived))


def _fertile_ages(parents: Cohort, last: int | None) -> list[int]:
    """The early ages with any births. If there are two in all, these include two."""
    horizon = 2 * len(parents.lived) if last is None else min(last, 2 * len(parents.lived))
    terms = Schedule(parents, parents.births).to_age(horizon)
    return [age for age, term in enumerate(terms) if not term.is_zero()]


def _of_births(formula: Formula, cohort: Cohort, cutoff: RationalLike | None) -> CertifiedReal:
    parents = cohort.parents
    last = None if cutoff is None else cohort.last_age(cutoff, MOST_AGES)
    if last is None and formula is _births and not parents.is_mortal:
        raise UndefinedError("some of the cohort reproduce for ever")
    if not (ages := _fertile_ages(parents, last)):
        raise UndefinedError("the cohort has no offspring before the cutoff")
    return _OverAges(formula, parents, last) if ages[1:] else Rational(ZERO)


def _terms(
    schedule: Schedule, last: int | None, bits: int, *, life_lost: bool = False
) -> tuple[list[arb], arb, arb]:
    if last is None:
        return schedule.nearly_all(bits, life_lost=life_lost)
    return schedule.to_age(last), arb(0), arb(0)


def _old_keyfitz(cohort: Cohort, last: int | None, bits: int) -> arb:
    alive, rest, tail = _terms(Schedule(cohort), last, bits)
    return (entropy(alive) + tail) / sum(alive, rest)


def _life_lost(cohort: Cohort, last: int | None, bits: int) -> arb:
    alive, rest, tail = _terms(Schedule(cohort), last, bits, life_lost=True)
    alive = [share for share in alive if not share.is_zero()]
    onward = list(accumulate(alive[::-1], initial=rest))[:0:-1]
    if last is not None:
        tail = alive[-1]  # All who are left die in the last row, and lose that one step.
    steps = zip(pairwise(alive), onward, strict=False)
    return sum(((1 - later / now) * left for (now, later), left in steps), tail) / sum(alive, rest)


def _births(parents: Cohort, last: int | None, bits: int, discount: arb | None = None) -> arb:
    births, rest, tail = _terms(Schedule(parents, parents.births, discount), last, bits)
    whole = sum(births, rest)
    return (entropy(births) + tail) / whole + whole.log()


def _discounted_births(parents: Cohort, last: int | None, bits: int) -> arb:
    if last is not None:
        discount = lotka_root(Schedule(parents, parents.births).to_age(last), bits + 32)
    else:
        moves, shares, births = parents.moves, parents.shares, parents.births
        renewed = Matrix.of(*moves.shape, lambda i, j: moves[i, j] + shares[i] * births[j])
        discount = tight_ball(spectral_radius(renewed), 2 * bits + 32)
    return _births(parents, last, bits, discount) if discount.is_finite() else discount


def lotka_root(births: Sequence[arb], bits: int) -> arb:
    """The z at which the sum of births(x) z^-(x + 1) is 1, proved by a change of sign."""
    total = arb_poly([0, *births])
    slope, near, margin = total.derivative(), arb(1), arb(2) ** -bits
    for _ in range(_NEWTON_STEPS):
        # The sum's logarithm is convex in log(1 / z), so Newton's method cannot stray.
        change = total(near).log() * total(near) / (slope(near) * near)
        near = (near * (-change).exp()).mid()
        low, high = near * (1 - margin), near * (1 + margin)
        if total(low) < 1 < total(high):
            return 1 / low.union(high)
    return arb("nan")


def _survival_shape(cohort: Cohort, last: int | None, bits: int) -> arb:
    logarithms = [share.log() for share in Schedule(cohort).to_age(last or 0)]
    area = sum(logarithms, -logarithms[-1] / 2) / (logarithms[-1] * (len(logarithms) - 1))
    return arb(1) / 2 - area


def _is_survival_shape(cohort: Cohort, last: int, value: Fraction) -> bool | None:
    if value:
        return None
    alive = [to_fmpq(sum(shares, ZERO)) for shares in cohort.at(range(last + 1))]
    return bool(prod(alive, start=fmpq(1)) ** 2 == alive[-1] ** (last + 1))


def _accumulated_area(alive: Sequence[Any], offspring: Sequence[Any], first: int) -> Any:
    """The same in balls or in rationals."""
    rates = [born / share for born, share in zip(offspring[first:-1], alive[first:], strict=False)]
    sums = list(accumulate(rates))
    return (2 * sum(sums) - sums[-1] * (len(sums) + 1)) / (2 * sums[-1] * len(sums))


def _reproduction_shape(cohort: Cohort, last: int | None, bits: int) -> arb:
    alive, born = (Schedule(cohort, weights).to_age(last or 0) for weights in (None, cohort.births))
    area: arb = _accumulated_area(alive, born, _fertile_ages(cohort.parents, None)[0])
    return area


def _is_reproduction_shape(cohort: Cohort, last: int, value: Fraction) -> bool:
    by_stage = cohort.at(range(last + 1))
    alive = [to_fmpq(sum(shares, ZERO)) for shares in by_stage]
    born = [to_fmpq(weighted_sum(cohort.births, shares)) for shares in by_stage]
    area = _accumulated_area(alive, born, _fertile_ages(cohort.parents, None)[0])
    return bool(area == to_fmpq(value))
