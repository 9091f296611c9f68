"""What happens before a population settles, and how soon it does."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from flint import fmpq_mat

from exactpop.analysis.life_history.generations import Generations, generations, next_generation
from exactpop.analysis.life_history.reproduction import net_reproductive_rate
from exactpop.analysis.life_history.survival import immortal_stages
from exactpop.analysis.responses.perturbation import dot
from exactpop.analysis.stable_growth.eigenvectors import (
    leading_components,
    reproductive_value,
    require_simple,
    stable_structure,
)
from exactpop.analysis.stable_growth.growth import growth_rate, positive_growth_rate
from exactpop.analysis.stable_growth.known import unless_known
from exactpop.errors import UndefinedError, located
from exactpop.exact.matrix import ones
from exactpop.exact.rationals import ONE, from_fmpq
from exactpop.exact.real import CertifiedReal, Rational, RealLike, certified, total
from exactpop.exact.reals.polynomial_roots import root_modulus
from exactpop.model.by_stage import PopulationLike, population_vector, real_population
from exactpop.model.projection_matrix import MatrixLike, ProjectionMatrix, as_matrix


def damping_ratio(matrix: MatrixLike) -> CertifiedReal:
    """λ1 over the next greatest modulus of an eigenvalue: how fast the structure settles.

    It is exactly 1 where oscillations never fade, or where λ1 is repeated. See Caswell (2001).

    >>> damping_ratio([[2, "1/2"], ["1/2", 2]])
    CertifiedReal(5/3)
    """
    return _damping_ratio(as_matrix(matrix))


@unless_known("damping_ratio")
def _damping_ratio(matrix: ProjectionMatrix) -> CertifiedReal:
    entries, rate = matrix.entries, positive_growth_rate(matrix)
    if len(matrix) == 1:
        raise UndefinedError("a single stage has no second eigenvalue")
    leading = leading_components(entries)
    if len(leading) > 1 or entries.digraph.period(leading[0]) > 1:
        return Rational(ONE)
    blocks = map(entries.submatrix, entries.digraph.strong_components)
    second = root_modulus((block.to_flint().charpoly() for block in blocks), rank=1)
    if second == 0:
        raise UndefinedError("every other eigenvalue is 0: the structure settles in a few steps")
    return rate / second


def damping_ratio_past_ties(matrix: ProjectionMatrix) -> CertifiedReal:
    """λ1 over the greatest modulus that is below it, as popbio has it where several are equal."""
    entries = matrix.entries
    tied = sum(entries.digraph.period(part) for part in leading_components(entries))
    if not 0 < tied < len(matrix):
        raise UndefinedError("every eigenvalue has the same modulus")
    below = root_modulus([entries.to_flint().charpoly()], rank=tied)
    if below == 0:
        raise UndefinedError("every other eigenvalue is 0")
    return growth_rate(matrix) / below


def keyfitz_distance(matrix: MatrixLike, population: PopulationLike) -> CertifiedReal:
    """Keyfitz's Δ, from 0 to 1: the share of a population that is not in its stable place.

    See Caswell (2001).

    >>> keyfitz_distance([[0, 4], [1, 0]], [1, 1])
    CertifiedReal(1/6)
    >>> keyfitz_distance([[1, 1], [1, 0]], stable_structure([[1, 1], [1, 0]])) == 0
    True
    """
    matrix = as_matrix(matrix)
    pairs = zip(stable_structure(matrix), _real_shares(matrix, population), strict=True)
    return total(abs(stable - observed) for stable, observed in pairs) / 2


def inertia(matrix: MatrixLike, population: PopulationLike) -> CertifiedReal:
    """The long-run size of a population over that of an equal one with the stable structure.

    See Stott, Townley & Hodgson (2011).

    >>> inertia([[0, 4], [1, 0]], [1, 1])
    CertifiedReal(9/8)
    """
    matrix = as_matrix(matrix)
    require_simple(matrix)
    positive_growth_rate(matrix)
    values = reproductive_value(matrix)
    return dot(values, _real_shares(matrix, population)) / dot(values, stable_structure(matrix))


def momentum(matrix: MatrixLike, population: PopulationLike | None = None) -> CertifiedReal:
    """The eventual size over the present size, if all fertility were divided by R0 from now on.

    The population has the stable structure unless one is given. Where the stationary population
    oscillates, this is the mean over its period. See Caswell (2001).

    >>> momentum(ProjectionMatrix([[0, 4], [1, 0]], births="2 -> 1"))
    CertifiedReal(1)
    """
    matrix = as_matrix(matrix)
    if immortal_stages(matrix.survival.entries):
        raise UndefinedError("survivors alone never die out, so no fertility makes it stationary")
    if net_reproductive_rate(matrix) == 0:
        raise UndefinedError("R0 is 0, so no level of fertility makes the population stationary")
    # T + F/R0 has the left eigenvector of F N, and N times its right one. Both follow from the
    # eigenvectors of the small matrix between newborns.
    found = generations(matrix)
    worth, mix = _per_generation(found)
    present = (
        list(stable_structure(matrix)) if population is None else _real_shares(matrix, population)
    )

    def of_newborns(values: fmpq_mat) -> list[CertifiedReal]:
        rows = values.tolist()
        return [dot(worth, map(from_fmpq, rows[j])) for j in found.newborn]

    by_kind = (map(from_fmpq, row) for row in found.offspring.transpose().tolist())
    now = dot([dot(map(certified, present), row) for row in by_kind], worth)
    lifespans = found.onward(ones(len(matrix), 1))
    size = dot(mix, [from_fmpq(lifespans[j, 0]) for j in found.newborn])
    return now * (size / dot(of_newborns(found.onward(found.offspring)), mix))


def _per_generation(found: Generations) -> list[list[CertifiedReal]]:
    """The left and the right eigenvector of R0 among newborns, at any scale."""
    entries = next_generation(found)
    if entries.rank() == 1:
        # As is usual, all newborns are of one mix of stages: any row and any column serve.
        renewed = next(i for i, row in enumerate(entries.nonzero) if i in row)
        return [list(map(Rational, side.rows[renewed])) for side in (entries, entries.transpose())]
    if len(leading_components(entries)) > 1:
        raise UndefinedError(
            "separate groups of stages share R0, so no one structure is stationary"
        )
    between = ProjectionMatrix(entries)
    return [list(reproductive_value(between)), list(stable_structure(between))]


def reactivity(matrix: MatrixLike) -> Fraction:
    """The most that any population can multiply by in one step: the greatest column sum.

    >>> reactivity([[0, 4], [1, 0]])
    Fraction(4, 1)
    """
    return max(as_matrix(matrix).entries.column_sums())


def first_step_attenuation(matrix: MatrixLike) -> Fraction:
    """The least that any population can multiply by in one step: the least column sum.

    >>> first_step_attenuation([[0, 4], [1, 0]])
    Fraction(1, 1)
    """
    return min(as_matrix(matrix).entries.column_sums())


def standardised_reactivity(matrix: MatrixLike) -> CertifiedReal:
    """`reactivity` over λ1: the first step's growth beside that of a stable population.

    See Stott, Townley & Hodgson (2011).

    >>> standardised_reactivity([[0, 4], [1, 0]])
    CertifiedReal(2)
    """
    return reactivity(matrix) / positive_growth_rate(matrix)


def population_reactivity(matrix: MatrixLike, population: PopulationLike) -> CertifiedReal:
    """The growth of a population in its first step, over λ1 (Stott, Townley & Hodgson 2011).

    >>> population_reactivity([[0, 4], [1, 0]], [1, 1])
    CertifiedReal(5/4)
    """
    matrix = as_matrix(matrix)
    after = matrix.entries.apply(population_shares(matrix, population))
    return sum(after) / positive_growth_rate(matrix)


def standardised_first_step_attenuation(matrix: MatrixLike) -> CertifiedReal:
    """`first_step_attenuation` over λ1 (Stott, Townley & Hodgson 2011).

    >>> standardised_first_step_attenuation([[0, 4], [1, 0]])
    CertifiedReal(1/2)
    """
    return first_step_attenuation(matrix) / positive_growth_rate(matrix)


def population_shares(matrix: ProjectionMatrix, population: PopulationLike) -> list[Fraction]:
    """A population scaled to sum to 1."""
    with located("population"):
        return _over_their_sum(population_vector(matrix.stages, population))


def _real_shares(matrix: ProjectionMatrix, population: PopulationLike) -> list[RealLike]:
    """The same, where certified numbers need not be rounded."""
    with located("population"):
        return _over_their_sum(real_population(matrix.stages, population))


def _over_their_sum(numbers: Sequence[Any]) -> list[Any]:
    if not (whole := sum(numbers)):
        raise UndefinedError("the population is empty, so it has no structure")
    return [number / whole for number in numbers]
