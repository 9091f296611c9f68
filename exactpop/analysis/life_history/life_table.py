"""Survivorship, fertility and the life table by age, from a model of stages."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate, pairwise, takewhile
from math import inf

from exactpop import limits
from exactpop.analysis.life_history.cohort import Cohort, Start, weighted_sum
from exactpop.analysis.life_history.cohort import cohort_start as cohort_start
from exactpop.errors import InputError
from exactpop.exact.matrix import remembered
from exactpop.exact.rationals import ONE, ZERO, RationalLike
from exactpop.model.by_stage import Extended
from exactpop.model.projection_matrix import MatrixLike, ProjectionMatrix, as_matrix
from exactpop.model.to_pandas import Columns

DEFAULT_AGES = 10


def survivorship(
    matrix: MatrixLike, *, start: Start = None, ages: int = DEFAULT_AGES
) -> list[Fraction]:
    """l(x) for ages 0 to `ages`: the share of a cohort that is still alive (Caswell 2001).

    The cohort starts in the stage `start`, or in a mix of stages such as `{"seed": 3, "young": 1}`.
    By default it starts in the first stage that births enter, within the reproductive core.

    >>> from exactpop import ProjectionMatrix
    >>> matrix = ProjectionMatrix([[0, 3], ["1/2", "1/2"]], births="2 -> 1")
    >>> survivorship(matrix, ages=2)
    [Fraction(1, 1), Fraction(1, 2), Fraction(1, 4)]
    """
    return [alive for alive, _ in _by_age(as_matrix(matrix), start, ages)]


def fertility_by_age(
    matrix: MatrixLike, *, start: Start = None, ages: int = DEFAULT_AGES
) -> list[Fraction]:
    """m(x): the offspring of a survivor of each age. The list ends early if the cohort does.

    `start` and `ages` are as for `survivorship`. See Caswell (2001).

    >>> from exactpop import ProjectionMatrix
    >>> fertility_by_age(ProjectionMatrix([[0, 3], ["1/2", 0]], births="2 -> 1"))
    [Fraction(0, 1), Fraction(3, 1)]
    """
    by_age = _by_age(as_matrix(matrix), start, ages)
    return [offspring and offspring / alive for alive, offspring in by_age if alive]


def life_table(
    matrix: MatrixLike,
    *,
    start: Start = None,
    ages: int = DEFAULT_AGES,
    cutoff: RationalLike | None = None,
) -> Columns:
    """The columns of a cohort's life table, from age 0 to `ages` or the last age (Caswell 2001).

    They are `survivorship` l, `deaths` d, `mortality` d / l, `steps_lived` L = l - d / 2, `hazard`
    d / L, `remaining_life` (the sum of L onward, over l), `fertility` m and `offspring` l m.
    Remaining life counts the whole of life. With a `cutoff`, such as "0.01", the table instead runs
    to the first age with no more than that share alive, and all die there, as in Rage. `start` is
    as for `survivorship`.

    >>> from exactpop import ProjectionMatrix
    >>> table = life_table(ProjectionMatrix([["1/2"]], births=[]), ages=1)
    >>> table["hazard"], table["remaining_life"]
    ([Fraction(2, 3), Fraction(2, 3)], [Fraction(3, 2), Fraction(3, 2)])
    """
    cohort = Cohort.of(matrix, start)
    last = ages if cutoff is None else cohort.last_age(cutoff, limits.AGES)
    *by_stage, beyond = cohort.at(range(_last_age(last) + 2))
    by_stage = list(takewhile(any, by_stage))
    alive = [sum(shares, ZERO) for shares in by_stage]
    offspring = [weighted_sum(cohort.births, shares) for shares in by_stage]
    deaths = [
        now - later for now, later in pairwise([*alive, ZERO if cutoff else sum(beyond, ZERO)])
    ]
    lived = [share - died / 2 for share, died in zip(alive, deaths, strict=True)]
    remaining: Sequence[Extended] = [inf] * len(alive)
    if cutoff is not None or cohort.is_mortal:
        lifespans = () if cutoff else cohort.moves.weighted_geometric_sum([ONE] * len(beyond))
        later = weighted_sum((steps - Fraction(1, 2) for steps in lifespans), beyond)
        remaining = _over(list(accumulate(lived[::-1], initial=later))[:0:-1], alive)
    columns = {
        "survivorship": alive,
        "deaths": deaths,
        "mortality": _over(deaths, alive),
        "steps_lived": lived,
        "hazard": _over(deaths, lived),
        "remaining_life": remaining,
        "fertility": _over(offspring, alive),
        "offspring": offspring,
    }
    return Columns(columns)


def _by_age(matrix: ProjectionMatrix, start: Start, ages: int) -> list[tuple[Fraction, Fraction]]:
    if start is None and ages == DEFAULT_AGES:
        return _usual_by_age(matrix)
    return Cohort.of(matrix, start).alive_and_offspring(_last_age(ages))


@remembered
def _usual_by_age(matrix: ProjectionMatrix) -> list[tuple[Fraction, Fraction]]:
    return Cohort.of(matrix, None).alive_and_offspring(DEFAULT_AGES)


def _over(tops: Sequence[Fraction], bottoms: Sequence[Fraction]) -> list[Fraction]:
    return [top / bottom for top, bottom in zip(tops, bottoms, strict=True)]


def _last_age(ages: int) -> int:
    if ages < 0:
        raise InputError(f"ages is {ages}; it must be 0 or more")
    limits.check("the last age", ages, 5 * limits.AGES)
    return ages
