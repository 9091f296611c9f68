"""Bounds on the entropies and shapes of a cohort's life, over a box of matrices."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import accumulate, islice, pairwise
from operator import mul
from typing import NamedTuple

from flint import arb, arb_mat

from exactpop.analysis.life_history.cohort import USUAL_CUTOFF
from exactpop.analysis.rounding.cohort_bounds import (
    AGES_FOLLOWED,
    cohort_by_age,
    lotka_discount,
    stage_at_death,
)
from exactpop.analysis.rounding.enclosures import Enclosed, lifespan, shares
from exactpop.analysis.rounding.first_births import is_settled
from exactpop.analysis.rounding.range_algebra import (
    Dominant,
    Grid,
    Resolvent,
    block,
    column_sums,
    corner,
    either,
    entries,
    narrower,
    require_finite,
    stacked,
    transposed,
    within,
)
from exactpop.exact.ranges import (
    NOTHING,
    UNIT,
    NoBoundError,
    Range,
    added,
    inner,
    rough,
    scaled,
    summed,
)
from exactpop.exact.reals.balls import dyadic, to_ball

# A sum over ages stops where the rest is below this, and the rest is given no slope. The margin
# that is added for it is a thousand times as wide, so that it also covers each narrowing of the
# box that a proof makes with the slopes of the first ages alone.
_NEGLIGIBLE = Fraction(1, 10**7)
_MARGIN = 1000 * _NEGLIGIBLE


def _mixes(box: Enclosed) -> Iterator[list[Range]]:
    """The stages of the survivors at each age, as shares.

    They are far surer than the numbers alive, where they soon forget the earlier ages. So each
    is also found from the last, through the derivative of that step.
    """
    totals, ages = column_sums(box.survival), cohort_by_age(box, box.survival)
    mix = next(ages)
    for by_stage in ages:
        yield mix
        still, chance = [x.constant() for x in mix], _average(totals, mix)
        before, total, rows = stacked([x.slope for x in mix]), inner(totals, still), box.survival
        stepped = [inner(row, mix) / chance for row in rows]
        for i, (row, share) in enumerate(zip(rows, stepped, strict=True)):
            if before.ncols() and share.slope is not None:
                step = [x.ball - share.ball * s.ball for x, s in zip(row, totals, strict=True)]
                push = (inner(row, still) - share.constant() * total).slope
                slope = scaled(added(push, arb_mat([step]) * before), 1 / chance.ball)
                stepped[i] = Range(share.low, share.high, slope, share.centre)
        mix = list(map(narrower, stepped, shares(by_stage)))


def _average(values: Sequence[Range], mix: Sequence[Range]) -> Range:
    """Their mean, for shares that sum to 1. Around a middle value, the shares' doubt is small."""
    plain = inner(values, mix).narrowed()
    if not plain.is_finite:
        return plain
    level = Range(middle := plain.ball.mid(), middle)
    return narrower((inner([value - level for value in values], mix) + level).narrowed(), plain)


def _by_age(box: Enclosed, rates: Grid) -> Callable[[int], list[Range]]:
    """Gives the column sums of `rates`, averaged over the survivors of so many first ages."""
    totals, mixes, found = column_sums(rates), _mixes(box), list[Range]()

    def first(count: int) -> list[Range]:
        more = islice(mixes, max(count - len(found), 0))
        found.extend(_average(totals, mix) for mix in more)
        return found[:count]

    return first


def _lead(values: Sequence[Range]) -> Range:
    """How far their mean place is before the middle one, as a share of their number."""
    middle = Fraction(len(values) - 1, 2)
    lead = summed(value * (middle - age) for age, value in enumerate(values))
    return lead / summed(values) / len(values)


def keyfitz_entropy_by_stage(box: Enclosed) -> Range:
    return inner(lifespan(box), stage_at_death(box)) / lifespan(box)[box.start]


def _entropy_term(share: Range) -> Range:
    """-p log p, which rises up to p = 1/e."""
    if share.is_zero or share.low > 0:
        return share if share.is_zero else -share * share.log()
    if not 0 < share.high < 0.36:
        raise NoBoundError("a term of the entropy is too unsure")
    return rough(arb(0), -share.high * share.high.log(), [share])


def _entropy_of_shares(terms: Sequence[Range], whole: Range, rest: Fraction | int = 0) -> Range:
    """The sum of -p log p, for p = term / whole. The terms sum to `whole`, less up to `rest`.

    For any fixed m, -p log p is linear in p, but for p log(p / m) - p + m. That is never
    negative, and is greatest at an end of p's range. So this bound holds even where p may be 0.
    """
    kept = [term for term in terms if not term.is_zero]
    parts = [(term / whole).narrowed() for term in kept]
    plain = summed(map(_entropy_term, parts))
    fixed = [part.in_centre.mid() for part in parts]
    if not (plain.is_finite and all(m > 0 for m in fixed)):
        return plain
    level, curved = sum((-m * m.log() for m in fixed), arb(0)).mid(), arb(0)
    for part, m in zip(parts, fixed, strict=True):
        ends = (p * (p / m).log() - p + m if p > 0 else m for p in (part.low, part.high))
        curved += max(end.upper() for end in ends)
    weights = [Range(weight, weight) for weight in (-m.log() - level for m in fixed)]
    linear = (inner(weights, kept) / whole).constant()
    total, offset = 1 - Range.between(0, rest) / whole.constant(), sum(fixed, arb(0))
    others = total * Range(level - 1, level - 1) + Range(offset - curved, offset)
    return within(plain, linear + others)


class _Terms(NamedTuple):
    """The terms of the first ages, and the sum of those of all ages."""

    first: list[Range]
    whole: Range
    #: More than the sum of the later terms, and than their entropy.
    rest: Fraction = _NEGLIGIBLE

    @property
    def margin(self) -> Range:
        """What the later terms may add. Unless they are negligible, its slope is unknown."""
        if self.rest == _NEGLIGIBLE:
            return Range.between(-_MARGIN, _MARGIN)
        return rough(-to_ball(self.rest), to_ball(self.rest), [self.whole, *self.first])


def _over_all_ages(box: Enclosed, moves: Grid, weights: Sequence[Range]) -> _Terms:
    """The terms p(x) = weights moves^x start, until the rest is negligible or the ages run out."""
    onward = Resolvent(transposed(moves))
    once = onward.solve(weights)
    twice, terms = onward.solve(once), list[Range]()
    for alive in cohort_by_age(box, moves):
        rest, late = (
            sum(a.high * b.high for a, b in zip(x, alive, strict=True)) for x in (once, twice)
        )
        # No terms with these two sums have more entropy than geometric ones.
        if rest == 0 or (rest < 0.1 and late - rest * rest.log() < float(_NEGLIGIBLE)):
            break
        if len(terms) == AGES_FOLLOWED - 1 and rest < 0.1:
            # Their mean lateness is at most late / rest, and their entropy rises with the rest.
            most = rest * (2 + (late / rest).log().max(arb(0)) - rest.log())
            return _Terms(terms, once[box.start], max(dyadic(most.upper()), _MARGIN))
        terms.append(inner(weights, alive).narrowed())
    return _Terms(terms, once[box.start])


def _endless_entropy(terms: _Terms) -> Range:
    whole = terms.whole.constant()
    margin = terms.margin * (1 + abs(whole.log())) / whole
    return _entropy_of_shares(terms.first, terms.whole, terms.rest) + margin


def _cut_off(box: Enclosed, formula: Callable[[list[Range], list[Range]], Range]) -> Range:
    """A `formula` in l and l m, over every age at which the life table may end."""
    cutoff = box.question.cutoff
    if cutoff is None:
        ends = {_has_last_age(box, upper=upper) for upper in (False, True)}
        if len(ends) > 1:
            raise NoBoundError("it depends on whether the cohort has a last age")
        cutoff = Fraction(0) if ends.pop() else USUAL_CUTOFF
    births, level = column_sums(box.fertility), to_ball(cutoff)
    alive, born, lasts = list[Range](), list[Range](), list[int]()
    fork = f"ages to {cutoff}"
    for by_stage in cohort_by_age(box, box.survival):
        if (share := summed(by_stage).narrowed()).is_zero:
            lasts.append(len(alive))
            break
        if not share.low > 0:
            raise NoBoundError("it depends on whether anybody reaches an age")
        alive, born = [*alive, share], [*born, inner(births, by_stage).narrowed()]
        if not share.low > level:
            lasts.append(len(alive))
        if len(alive) == box.case[fork] if fork in box.case else share.high <= level:
            break
    if fork in box.case and alive[1:] and not _has_last_age(box, upper=False):
        box.conditions.update({f"{fork}, no fewer": alive[-2] - cutoff, fork: cutoff - alive[-1]})
    found = [formula(alive[:count], born[:count]) for count in box.options(fork, lasts)]
    require_finite(found)
    return either(found, entries(box.whole))


def _has_last_age(box: Enclosed, *, upper: bool) -> bool:
    graph = corner(box.survival, upper=upper).digraph
    lived = set(graph.descendants([box.start]))
    return not any(graph.period(part) for part in graph.strong_components if part[0] in lived)


def _cut_entropy(terms: Sequence[Range]) -> Range:
    return summed(map(_entropy_term, terms)) / summed(terms)


def survival_shape(box: Enclosed) -> Range:
    chances = _by_age(box, box.survival)
    return _cut_off(box, lambda alive, _: -_lead([x.log() for x in chances(len(alive) - 1)]))


def reproduction_shape(box: Enclosed) -> Range:
    fertilities = _by_age(box, box.fertility)

    def shape(alive: list[Range], born: list[Range]) -> Range:
        sure = next((age for age, rate in enumerate(born[:-1]) if rate.low > 0), None)
        if sure is None:
            raise NoBoundError("there may be no births before the last age")
        firsts = box.options("first births", [k for k in range(sure + 1) if not born[k].is_zero])
        rates = fertilities(len(alive) - 1)
        found = either([_lead(rates[first:]) for first in firsts], entries(box.whole)).narrowed()
        if firsts[1:] or is_settled(box, firsts[0]):
            return found
        return rough(found.low, found.high, entries(box.whole))

    return _cut_off(box, shape)


def survival_entropy(box: Enclosed) -> Range:
    if box.question.cutoff is not None:
        return _cut_off(box, lambda alive, _: _cut_entropy(alive))
    terms = _over_all_ages(box, box.survival, [UNIT] * len(box.whole))
    return (summed(map(_entropy_term, terms.first)) + terms.margin) / terms.whole


def reproduction_entropy(box: Enclosed) -> Range:
    if box.question.cutoff is not None:
        return _cut_off(box, lambda _, born: _entropy_of_shares(born, summed(born)))
    return _endless_entropy(_over_all_ages(box, box.survival, column_sums(box.fertility)))


def _discounted_entropy(_: list[Range], born: list[Range]) -> Range:
    powers = accumulate([lotka_discount(born)] * len(born), lambda a, b: (a * b).narrowed())
    return _entropy_of_shares(list(map(mul, born, powers)), UNIT)


def demetrius_entropy(box: Enclosed) -> Range:
    if box.question.cutoff is not None:
        return _cut_off(box, _discounted_entropy)
    births, renewed = column_sums(box.fertility), [list(row) for row in box.survival]
    renewed[box.start] = [a + b for a, b in zip(renewed[box.start], births, strict=True)]
    dominant = Dominant(renewed)
    discount = UNIT / dominant.radius
    moves = [[rate * discount for rate in row] for row in box.survival]
    try:
        terms = _over_all_ages(box, moves, [rate * discount for rate in births])
    except NoBoundError:
        return _nearly_geometric(box, births, dominant)
    found = _endless_entropy(terms._replace(whole=UNIT))
    if terms.rest > _NEGLIGIBLE:
        with suppress(NoBoundError):
            return within(found, _nearly_geometric(box, births, dominant))
    return found


def _nearly_geometric(box: Enclosed, births: Sequence[Range], renewed: Dominant) -> Range:
    """The entropy of the parents' ages, where they spread over too many to be followed.

    With the mean age m, it is at most that of a geometric law. If no more than the share h of the
    births still to come falls at any one age, it is at least 1 + log((1 - h) / h).
    """
    left, right = renewed.left, renewed.right
    worth = left[box.start] / renewed.radius
    mean = (inner(left, right) / (worth * inner(births, right))).narrowed()
    shares = [(rate * worth / v).narrowed() for rate, v in zip(births, left, strict=True)]
    require_finite([mean, *shares])
    m, h = mean.high, max(share.high for share in shares)
    if not (m > 1 and 0 < h < 1):
        raise NoBoundError("the cohort lives too long to be followed")
    least, most = 1 + ((1 - h) / h).log(), m * m.log() - (m - 1) * (m - 1).log()
    with suppress(NoBoundError):
        least = max(least.lower(), _entropy_of_staying(box, births, renewed))
    return rough(least, most, entries(box.whole))


def _entropy_of_staying(box: Enclosed, births: Sequence[Range], renewed: Dominant) -> arb:
    """A lower bound on the same, from the stage that survivors leave most slowly.

    To know all else about a parent's life only lowers the entropy of its age. If it came to that
    stage, its first stay there is then still of a geometric length.
    """
    slow = max(range(len(births)), key=lambda j: box.survival[j][j].low)
    others, rate = [j for j in range(len(births)) if j != slow], renewed.radius
    elsewhere = NOTHING
    if box.start != slow:
        onward = Resolvent(transposed(block(box.survival, others)), rate)
        elsewhere = onward.solve([births[j] for j in others])[others.index(box.start)]
    leaving = ((rate - box.survival[slow][slow]) / rate).narrowed()
    require_finite([elsewhere, leaving])
    if not (0 < (h := leaving.high) < 1 and elsewhere.high < 1):
        raise NoBoundError("no stage is sure to hold a parent for long")
    return ((1 - elsewhere.high) * (-h.log() - (1 - h) / h * (1 - h).log())).lower()


def _life_lost(alive: list[Range], _: list[Range]) -> Range:
    onward = list(accumulate(alive[::-1]))[::-1]
    steps = zip(pairwise(alive), onward, strict=False)
    return (summed((1 - later / now) * left for (now, later), left in steps) + alive[-1]) / onward[
        0
    ]


def keyfitz_entropy(box: Enclosed) -> Range:
    if box.question.cutoff is not None:
        return _cut_off(box, _life_lost)
    lifespans, dying = lifespan(box), [1 - total for total in column_sums(box.survival)]
    longest, lost = max(value.high for value in lifespans), []
    for by_stage in cohort_by_age(box, box.survival):
        if (alive := summed(by_stage)).high * longest < float(_NEGLIGIBLE):
            break
        lost.append(inner(dying, by_stage) * inner(lifespans, by_stage) / alive)
    return (summed(lost) + Range.between(-_MARGIN, _MARGIN)) / lifespans[box.start]
