"""How long individuals live, from the survival part T of a matrix."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from math import inf
from typing import TypeVar

from flint import fmpq_mat

from exactpop.analysis.stable_growth.growth import radius_against
from exactpop.errors import UndefinedError
from exactpop.exact.digits import fraction_text
from exactpop.exact.digraph import Digraph
from exactpop.exact.matrix import Matrix, ones, remembered
from exactpop.exact.rationals import ZERO, from_fmpq
from exactpop.model.by_stage import Extended, StageMatrix, StageVector
from exactpop.model.projection_matrix import MatrixLike, ProjectionMatrix, as_matrix
from exactpop.model.stages import Stages

Value = TypeVar("Value")


def fundamental_matrix(matrix: MatrixLike) -> StageMatrix[Extended]:
    """N = I + T + T^2 + ...: the steps that one who starts in a column's stage spends in a row's.

    An entry is `math.inf` where the row's stage, once reached, is never left for death. See Caswell
    (2001).

    >>> matrix = ProjectionMatrix([["1/2"]], births=[])
    >>> fundamental_matrix(matrix)["1", "1"]
    Fraction(2, 1)
    """
    matrix = as_matrix(matrix)
    for reason in impossible_starts(matrix.survival.entries, matrix.stages).values():
        raise reason
    return expected_visits(matrix)


def life_expectancy(matrix: MatrixLike) -> StageVector[Extended]:
    """The mean number of censuses at which an individual is alive, by its starting stage.

    It is `math.inf` where death is not certain, and undefined where survival exceeds 1. See Caswell
    (2001).

    >>> matrix = ProjectionMatrix([[0, 0, 0], ["1/2", "1/2", 0], [0, 0, 1]], births=[])
    >>> list(life_expectancy(matrix))
    [Fraction(2, 1), Fraction(2, 1), inf]
    """
    return _lifespan(as_matrix(matrix))[0]


def life_expectancy_variance(matrix: MatrixLike) -> StageVector[Extended]:
    """The variance of that lifespan, by starting stage; `math.inf` where its mean is.

    See Caswell (2001).

    >>> matrix = ProjectionMatrix([["1/2"]], births=[])
    >>> life_expectancy_variance(matrix)["1"]
    Fraction(2, 1)
    """
    return _lifespan(as_matrix(matrix))[1]


@remembered
def immortal_stages(moves: Matrix) -> list[int]:
    """The stages of each strong component of T that does not die out."""
    if radius_against(moves, 1) < 0:
        return []

    def lasts(part: Sequence[int]) -> bool:
        if len(part) == 1:
            return moves.nonzero[part[0]].get(part[0], ZERO) >= 1
        return radius_against(moves.submatrix(part), 1) >= 0

    return [i for part in moves.digraph.strong_components if lasts(part) for i in part]


@remembered
def mortal_system(moves: Matrix) -> fmpq_mat:
    """The transpose of I - T, with no moves out of the immortal stages: it is never singular."""
    if immortal := immortal_stages(moves):
        rows = [{j: x for j, x in row.items() if j not in immortal} for row in moves.nonzero]
        moves = Matrix.from_nonzero(rows, len(moves))
    return moves.from_identity().transpose()


def impossible_starts(
    moves: Matrix, stages: Stages, graph: Digraph | None = None
) -> dict[int, UndefinedError]:
    """The stages that lead to one whose survival is above 1, which no probability can be.

    With a `graph`, only its arcs are followed, and a stage that none of them leaves is not judged.
    """
    graph = graph or moves.digraph
    reasons: dict[int, UndefinedError] = {}
    for j, survival in enumerate(moves.column_sums()):
        if survival.numerator > survival.denominator and graph.targets(j):
            reason = UndefinedError(
                f"survival from stage {stages[j]} sums to {fraction_text(survival)}, above 1"
            )
            reasons = dict.fromkeys(graph.ancestors([j]), reason) | reasons
    return reasons


def by_start(stages: Stages, values: Mapping[int, Value | UndefinedError]) -> StageVector[Value]:
    """A vector by starting stage, unless every stage is without a value."""
    entries = tuple(values[i] for i in range(len(stages)))
    if isinstance(entries[0], UndefinedError) and all(
        isinstance(entry, UndefinedError) for entry in entries
    ):
        raise entries[0]
    return StageVector(stages, entries)


def others(size: int, excluded: Iterable[int]) -> list[int]:
    """The positions that are not excluded."""
    return sorted(set(range(size)).difference(excluded))


@remembered
def expected_visits(matrix: ProjectionMatrix) -> StageMatrix[Extended]:
    """The sum of the powers of T, whether or not its columns are probabilities."""
    moves, size = matrix.survival.entries, len(matrix)
    immortal = immortal_stages(moves)
    if not immortal:
        return StageMatrix(matrix.stages, moves.geometric_sum().rows)
    mortal = others(size, immortal)
    rows: list[list[Extended]] = [[ZERO] * size for _ in range(size)]
    for i, finite in zip(mortal, moves.submatrix(mortal).geometric_sum().rows, strict=True):
        for j, visits in zip(mortal, finite, strict=True):
            rows[i][j] = visits
    for part in moves.digraph.strong_components:
        if part[0] in immortal:
            for j in moves.digraph.ancestors(part):
                for i in moves.digraph.descendants(part):
                    rows[i][j] = inf
    return StageMatrix(matrix.stages, tuple(map(tuple, rows)))


@remembered
def _lifespan(matrix: ProjectionMatrix) -> tuple[StageVector[Extended], StageVector[Extended]]:
    moves = matrix.survival.entries
    endless: dict[int, Extended | UndefinedError] = {
        **dict.fromkeys(moves.digraph.ancestors(immortal_stages(moves)), inf),
        **impossible_starts(moves, matrix.stages),
    }
    system = mortal_system(moves)
    steps = system.solve(ones(len(moves), 1))
    means, seconds = steps.entries(), system.solve(steps).entries()
    variances = [
        2 * second - mean * (1 + mean) for mean, second in zip(means, seconds, strict=True)
    ]
    return (
        by_start(matrix.stages, dict(enumerate(map(from_fmpq, means))) | endless),
        by_start(matrix.stages, dict(enumerate(map(from_fmpq, variances))) | endless),
    )
