"""The net reproductive rate R0 and the generation time, in each of their usual definitions."""

from __future__ import annotations

from fractions import Fraction
from math import inf

from flint import fmpq

from exactpop.analysis.life_history.cohort import Start, cohort_shares
from exactpop.analysis.life_history.generations import generations, next_generation
from exactpop.analysis.life_history.survival import immortal_stages
from exactpop.analysis.responses.perturbation import sensitivity
from exactpop.analysis.stable_growth.growth import growth_rate, spectral_radius
from exactpop.analysis.stable_growth.known import unless_known
from exactpop.errors import UndefinedError
from exactpop.exact.matrix import ones, remembered
from exactpop.exact.rationals import ZERO, from_fmpq, to_fmpq
from exactpop.exact.real import CertifiedReal, Rational, weighted_total
from exactpop.exact.reals.logarithm import LogarithmRatio
from exactpop.exact.reals.perron_root import PerronRoot
from exactpop.model.by_stage import Extended, StageVector
from exactpop.model.projection_matrix import MatrixLike, ProjectionMatrix, as_matrix
from exactpop.model.stages import positions

LOG_RATIO, PARENT_AGE = "generation_time.log_ratio", "generation_time.parent_age"


def net_reproductive_rate(matrix: MatrixLike) -> CertifiedReal | float:
    """R0, the growth per generation: the dominant eigenvalue of F (I - T)^-1 (Caswell 2001).

    Its `exact` is set whenever it is rational. It is `math.inf` if some individuals reproduce for
    ever; immortal stages outside the reproductive core do not affect it. It is on the same side of
    1 as λ1 whenever survivors alone die out.

    >>> net_reproductive_rate(ProjectionMatrix([[0, 3], ["1/4", "1/2"]], births="2 -> 1"))
    CertifiedReal(3/2)
    """
    return _net_reproductive_rate(as_matrix(matrix))


def net_reproductive_rate_by_stage(matrix: MatrixLike) -> StageVector[Extended]:
    """For one who starts in each stage, the lifetime offspring born into that same stage.

    It is R0 for the stage of newborns if there is only one such stage, and less otherwise. See
    Caswell (2001).

    >>> matrix = ProjectionMatrix([[0, 4], ["1/2", 0]], births="2 -> 1")
    >>> list(net_reproductive_rate_by_stage(matrix))
    [Fraction(2, 1), Fraction(0, 1)]
    """
    found = generations(matrix := as_matrix(matrix))
    values: list[Extended] = [ZERO] * len(matrix)
    for k, j in enumerate(found.newborn):
        values[j] = inf if j in found.endless([j]) else from_fmpq(found.offspring[j, k])
    return StageVector(matrix.stages, tuple(values))


def lifetime_offspring(matrix: MatrixLike) -> StageVector[Extended]:
    """For one who starts in each stage, the lifetime offspring of every kind (Caswell 2001).

    >>> matrix = ProjectionMatrix([[0, 4], ["1/2", 0]], births="2 -> 1")
    >>> list(lifetime_offspring(matrix))
    [Fraction(2, 1), Fraction(4, 1)]
    """
    found = generations(matrix := as_matrix(matrix))
    totals, endless = found.offspring * ones(len(found.newborn), 1), found.endless(found.newborn)
    values = [inf if j in endless else from_fmpq(x) for j, x in enumerate(totals.entries())]
    return StageVector(matrix.stages, tuple(values))


def generation_time_log_ratio(matrix: MatrixLike) -> CertifiedReal:
    """log R0 / log λ1: the time in which the population grows by a factor of R0 (Caswell 2001).

    >>> matrix = ProjectionMatrix([[0, 4], ["1/2", 0]], births="2 -> 1")
    >>> generation_time_log_ratio(matrix) == 2
    True
    """
    return _log_ratio(as_matrix(matrix))


@unless_known(LOG_RATIO)
def _log_ratio(matrix: ProjectionMatrix) -> CertifiedReal:
    per_generation, per_step = net_reproductive_rate(matrix), growth_rate(matrix)
    if not isinstance(per_generation, CertifiedReal) or per_generation == 0:
        raise UndefinedError(f"R0 is {'infinite' if per_generation else 0}, so has no logarithm")
    if per_step == 1:
        reason = "0/0" if per_generation == 1 else "a division by zero"
        raise UndefinedError(f"the growth rate is exactly 1, so log R0 / log λ1 is {reason}")
    return LogarithmRatio(per_generation, per_step)


def generation_time_parent_age(matrix: MatrixLike) -> CertifiedReal:
    """The mean age of the parents of newborns in the stable population, λ1 <v, w> / (v F w).

    Newborns are weighted by their reproductive value, and a parent in its first step has age 1. See
    Caswell (2001).

    >>> matrix = ProjectionMatrix([[0, 4], ["1/2", 0]], births="2 -> 1")
    >>> generation_time_parent_age(matrix) == 2
    True
    """
    return _parent_age(as_matrix(matrix))


@unless_known(PARENT_AGE)
def _parent_age(matrix: ProjectionMatrix) -> CertifiedReal:
    births, slopes = matrix.fertility.entries, sensitivity(matrix).rows
    through_births = weighted_total(
        (slopes[i][j], rate) for i, row in enumerate(births.nonzero) for j, rate in row.items()
    )
    if through_births == 0:
        raise UndefinedError("no birth contributes to the growth rate, so there are no parents")
    return growth_rate(matrix) / through_births


def generation_time_cohort(matrix: MatrixLike, *, start: Start = None) -> Fraction:
    """The mean age at which a cohort has its offspring, over its whole life (Caswell 2001).

    The cohort starts as for `survivorship`, and a parent in its first step has age 1. `start` names
    its stage at age 0, or a mix of stages.

    >>> matrix = ProjectionMatrix([[0, 4], ["1/2", 0]], births="2 -> 1")
    >>> generation_time_cohort(matrix)
    Fraction(2, 1)
    """
    matrix = as_matrix(matrix)
    shares, found = cohort_shares(matrix, start), generations(matrix)
    held = {j: to_fmpq(share) for j, share in enumerate(shares) if share is not ZERO and share}
    if not held.keys().isdisjoint(found.endless(found.newborn)):
        raise UndefinedError("some of the cohort reproduce for ever, so there is no mean age")
    offspring = found.offspring * ones(len(found.newborn), 1)
    born, aged = (
        sum([values[j, 0] * share for j, share in held.items()], fmpq())
        for values in (offspring, found.onward(offspring))
    )
    if not born:
        names = ", ".join(matrix.stages[j] for j in held)
        raise UndefinedError(f"a cohort in stage {names} never reproduces")
    return from_fmpq(aged / born)


@remembered
def _net_reproductive_rate(matrix: ProjectionMatrix) -> CertifiedReal | float:
    found, immortal = generations(matrix), immortal_stages(matrix.survival.entries)
    if immortal and set(positions(matrix.stages, matrix.reproductive_core)).intersection(immortal):
        return inf
    # The other rows of F N are zero, so its radius is that of the block of newborns' stages.
    block, places = found.between_newborns(), range(len(found.newborn))
    if len(places) <= 1 or block.rank() <= 1:
        return Rational(from_fmpq(sum([block[i, i] for i in places], fmpq())))
    rate = spectral_radius(next_generation(found))
    if isinstance(rate, PerronRoot):
        rate.decide_rationality()
    return rate
