"""Bounds on a cohort's life table and fates, over a box of matrices."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import accumulate, islice, pairwise
from operator import mul

from flint import arb, ctx

from exactpop.analysis.life_history.endless_life import endless_life as to_oldest
from exactpop.analysis.life_history.entropies import lotka_root
from exactpop.analysis.life_history.extinction import extinction_chance
from exactpop.analysis.rounding.deadline import check_time
from exactpop.analysis.rounding.enclosures import Enclosed, lifespan, parents, past_goal, shares
from exactpop.analysis.rounding.range_algebra import (
    Grid,
    Resolvent,
    column_sums,
    entries,
    only_newborn_stage,
    require_finite,
    transposed,
    unit_vector,
    within,
)
from exactpop.errors import UndefinedError, attempt
from exactpop.exact.ranges import (
    NOTHING,
    UNIT,
    NoBoundError,
    Range,
    inner,
    rough,
    summed,
)
from exactpop.model.by_stage import defined

AGES_FOLLOWED = 600


def cohort_by_age(box: Enclosed, moves: Grid, start: int | None = None) -> Iterator[list[Range]]:
    """The cohort by stage, at each age."""
    alive = unit_vector(len(moves), box.start if start is None else start)
    for _ in range(AGES_FOLLOWED):
        check_time()
        yield alive
        alive = [inner(row, alive).narrowed() for row in moves]
    raise NoBoundError("the cohort lives too long to be followed")


def life_table(box: Enclosed) -> dict[str, list[Range]]:
    if box.question.cutoff is not None:
        raise NoBoundError("the age at which the life table ends may change")
    cohort = list(islice(cohort_by_age(box, box.survival), box.question.ages + 2))
    births, dying = column_sums(box.fertility), [1 - total for total in column_sums(box.survival)]
    try:
        lifespans = lifespan(box)
    except NoBoundError:
        lifespans = []
    columns: dict[str, list[Range]] = {}
    for by_stage, _ in pairwise(cohort):
        alive, deaths, born = summed(by_stage), inner(dying, by_stage), inner(births, by_stage)
        lived = alive - deaths / 2
        row = {"survivorship": alive, "deaths": deaths, "mortality": deaths / alive}
        row |= {"steps_lived": lived, "hazard": deaths / lived}
        row |= {"fertility": born / alive, "offspring": born}
        if lifespans:
            row["remaining_life"] = inner(lifespans, by_stage) / alive - Fraction(1, 2)
        for name, value in row.items():
            columns.setdefault(name, []).append(value)
    return columns


def stage_at_death(box: Enclosed) -> list[Range]:
    visits = Resolvent(box.survival).solve(unit_vector(len(box.whole), box.start))
    return [n * (1 - s) for n, s in zip(visits, column_sums(box.survival), strict=True)]


def stage_at_maturity(box: Enclosed) -> list[Range]:
    mature = parents(box)
    stopped = [[NOTHING if j in mature else x for j, x in enumerate(row)] for row in box.survival]
    visits = Resolvent(stopped).solve(unit_vector(len(stopped), box.start))
    return shares([n if j in mature else NOTHING for j, n in enumerate(visits)])


def endless_life(box: Enclosed) -> dict[str, Range]:
    older = box.structure
    for _ in range((box.question.oldest or 0) + 1):
        check_time()
        older = [inner(row, older) / box.rate for row in box.survival]
    # The growth rate without the old never falls when an entry rises.
    try:
        least, greatest = (
            defined(to_oldest(box.pattern(upper=upper), box.question.oldest or 0)["growth_rate"])
            for upper in (False, True)
        )
    except UndefinedError:
        return {"share_older": summed(older)}
    rate = rough(least.ball(60), greatest.ball(60), entries(box.whole))
    error = box.rate - rate
    with suppress(NoBoundError):
        error = within(_added_by_the_old(box), error)
    oldest = box.question.oldest or 0
    error = past_goal(box, error, lambda births, x, side: births.error_stays(oldest, x, side))
    return {"share_older": summed(older), "growth_rate": rate, "error": error}


def _added_by_the_old(box: Enclosed) -> Range:
    """What they add to λ1, as a ratio of positive sums, where births enter one stage.

    The births of all ages sum to 1 at the discount x = 1 / λ1, and those of the young at some y.
    So y - x is the sum over the old, divided by a difference quotient of the sum over the young.
    """
    newborn = only_newborn_stage(box.fertility)
    births, count = box.fertility[newborn], (box.question.oldest or 0) + 1
    *young, old = islice(cohort_by_age(box, box.survival, newborn), count + 1)
    born = [inner(births, alive) for alive in young]
    x, y = UNIT / box.rate, lotka_discount(born)
    quotient, terms, power = NOTHING, [], UNIT
    for rate in born:
        quotient, power = (quotient * y + power).narrowed(), (power * x).narrowed()
        terms.append(rate * quotient)
    later = inner(Resolvent(transposed(box.survival), box.rate).solve(births), old)
    return later * power / (summed(terms) * x * y)


def lotka_discount(born: Sequence[Range]) -> Range:
    """The y at which the sum of born(x) y^(x + 1) is 1. It falls as any of them rises."""
    born = [rate.narrowed() for rate in born]
    require_finite(born)
    low, high, centre = (
        1 / lotka_root(ends, ctx.prec // 2)
        for ends in zip(*((x.high, max(x.low, arb(0)), x.in_centre) for x in born), strict=True)
    )
    require_finite([values := Range(low, high)])
    powers = list(accumulate([values] * len(born), mul))
    steepness = inner([x.constant() * (age + 1) for age, x in enumerate(born)], powers)
    require_finite([change := -inner(born, powers) * (values / steepness)])
    has_centre = centre.is_finite() and any(x.centre is not None for x in born)
    return Range(low, high, change.slope, centre if has_centre else None).narrowed()


def extinction(box: Enclosed) -> list[Range]:
    """It never rises with a rate, so the least and the greatest matrices bound it."""
    ends = []
    for upper in (True, False):
        chances = attempt(extinction_chance, box.pattern(upper=upper))
        known = [chances] * len(box.whole) if isinstance(chances, UndefinedError) else chances
        ends.append(
            [arb(int(not upper)) if isinstance(x, UndefinedError) else x.ball(60) for x in known]
        )
    return [rough(low, high, entries(box.whole)) for low, high in zip(*ends, strict=True)]
