"""The chance of reaching a stage, and the time that it takes."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from typing import TypeAlias

from flint import fmpq_mat

from exactpop.analysis.life_history.survival import by_start, impossible_starts
from exactpop.errors import UndefinedError
from exactpop.exact.matrix import Matrix, remembered
from exactpop.exact.rationals import from_fmpq, to_fmpq
from exactpop.model.by_stage import StageVector
from exactpop.model.projection_matrix import MatrixLike, ProjectionMatrix, as_matrix
from exactpop.model.stages import Stage, Stages, positions

Target: TypeAlias = Stage | Iterable[Stage] | None
_ByStart: TypeAlias = dict[int, Fraction | UndefinedError]


def chance_of_reaching(matrix: MatrixLike, target: Target = None) -> StageVector[Fraction]:
    """The chance of ever being counted in a target stage, by starting stage (Caswell 2001).

    The target is one stage or several. By default it is every stage that reproduces, which
    gives the chance of reaching maturity.

    >>> matrix = ProjectionMatrix([["1/2", 3], ["1/4", 0]], births="2 -> 1")
    >>> chance_of_reaching(matrix, "2")["1"]
    Fraction(1, 2)
    """
    matrix = as_matrix(matrix)
    chances, _ = _to_target(matrix, target)
    return by_start(matrix.stages, chances)


def steps_to_reach(matrix: MatrixLike, target: Target = None) -> StageVector[Fraction]:
    """The mean steps to a target stage among those who get there: the usual definition.

    With the default target it is the age at first reproduction, counted from the starting stage.
    See Caswell (2001).

    >>> matrix = ProjectionMatrix([["1/2", 3], ["1/4", 0]], births="2 -> 1")
    >>> chance_of_reaching(matrix)["1"], steps_to_reach(matrix)["1"]
    (Fraction(1, 2), Fraction(2, 1))
    """
    matrix = as_matrix(matrix)
    _, steps = _to_target(matrix, target)
    return by_start(matrix.stages, steps)


def steps_to_reach_if_none_died(matrix: MatrixLike, target: Target = None) -> StageVector[Fraction]:
    """The mean steps to a target stage, each column of T rescaled to sum to 1.

    This is the definition of Logofet & Ulanova 2021, section 4.2. It is longer than
    `steps_to_reach`, in which those who linger tend to die on the way.

    >>> matrix = ProjectionMatrix([["1/2", 3], ["1/4", 0]], births="2 -> 1")
    >>> steps_to_reach_if_none_died(matrix)["1"]
    Fraction(3, 1)
    """
    matrix = as_matrix(matrix)
    moves, targets = matrix.survival.entries, _targets(matrix, target)
    chances, steps = _passage(moves, matrix.stages, targets, deathless=True)
    for j, chance in chances.items():
        if isinstance(chance, Fraction) and chance.denominator > 1:
            steps[j] = UndefinedError(
                f"even if none died, some would go from stage {matrix.stages[j]} to a stage "
                "that never leads to the target"
            )
    return by_start(matrix.stages, steps)


def _targets(matrix: ProjectionMatrix, target: Target) -> list[int]:
    if target is not None:
        return positions(matrix.stages, target)
    reproductive = sorted({j for _, j in matrix.fertility.entries.support()})
    if not reproductive:
        raise UndefinedError("no stage reproduces, so there is no maturity to reach")
    return reproductive


@remembered
def _to_maturity(matrix: ProjectionMatrix) -> tuple[_ByStart, _ByStart]:
    return _passage(matrix.survival.entries, matrix.stages, _targets(matrix, None))


def _to_target(matrix: ProjectionMatrix, target: Target) -> tuple[_ByStart, _ByStart]:
    if target is None:
        return _to_maturity(matrix)
    return _passage(matrix.survival.entries, matrix.stages, _targets(matrix, target))


def _passage(
    moves: Matrix, stages: Stages, targets: list[int], *, deathless: bool = False
) -> tuple[_ByStart, _ByStart]:
    """The chance of arriving, and the mean time among those who arrive.

    If `deathless`, each column is first rescaled to sum to 1.
    """
    size, arrived = len(stages), set(targets)
    onward = [{j: x for j, x in row.items() if j not in arrived} for row in moves.nonzero]
    graph = Matrix.from_nonzero(onward, size).digraph
    leading, sums = set(graph.ancestors(targets)) - arrived, moves.column_sums()
    impossible = {} if deathless else impossible_starts(moves, stages, graph)
    impossible = {j: why for j, why in impossible.items() if j in leading}
    # The others' equations just give their values. Individuals leak out of those on the way, since
    # all of them lead to a target, and so the solves succeed.
    on_the_way = leading.difference(impossible)
    moving, scales, ends = fmpq_mat(size, size), fmpq_mat(size, size), fmpq_mat(size, 1)
    for j in range(size):
        moving[j, j], ends[j, 0] = int(j in on_the_way), int(j in arrived)
        scales[j, j] = to_fmpq(sums[j]) if deathless and j in on_the_way else 1
    system = scales - (moves.to_flint() * moving).transpose()
    reaching = system.solve(ends)
    timed = system.solve(scales * moving * reaching).entries()
    names = " or ".join(stages[i] for i in targets)
    steps: _ByStart = {
        j: from_fmpq(timed[j] / chance)
        if chance
        else UndefinedError(f"stage {names} cannot be reached from stage {stages[j]}")
        for j, chance in enumerate(reaching.entries())
    }
    return dict(enumerate(map(from_fmpq, reaching.entries()))) | impossible, steps | impossible
