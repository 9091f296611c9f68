"""The offspring that one who starts in each stage has over a whole life: F (I - T)^-1."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from flint import fmpq_mat

from exactpop.analysis.life_history.survival import immortal_stages, mortal_system
from exactpop.analysis.stable_growth.growth import radius_against
from exactpop.errors import UndefinedError
from exactpop.exact.matrix import Matrix, remembered
from exactpop.model.projection_matrix import ProjectionMatrix


@dataclass(frozen=True)
class Generations:
    """Only the rows of the `newborn` stages, which births enter, are kept: the others are zero.

    No life is followed past a stage that never dies out. `endless` says whom that affects.
    """

    moves: Matrix
    births: Matrix
    newborn: list[int]
    #: Entry (j, k) is the offspring in the stage `newborn[k]` of one who starts in stage j.
    offspring: fmpq_mat

    def endless(self, newborn: Iterable[int]) -> tuple[int, ...]:
        """The starting stages whose offspring in these stages are infinite."""
        moves, births = self.moves, self.births.nonzero
        if not (immortal := immortal_stages(moves)):
            return ()
        parents = moves.digraph.ancestors(j for i in newborn for j in births[i])
        return moves.digraph.ancestors(set(parents).intersection(immortal))

    def onward(self, values: fmpq_mat) -> fmpq_mat:
        """Each column of values by stage, summed over a life from each stage."""
        return mortal_system(self.moves).solve(values)

    @remembered
    def between_newborns(self) -> fmpq_mat:
        """The matrix that takes one generation's newborns to the next one's."""
        places = range(len(self.newborn))
        entries = [self.offspring[j, k] for k in places for j in self.newborn]
        return fmpq_mat(len(places), len(places), entries)


@remembered
def generations(matrix: ProjectionMatrix) -> Generations:
    """The offspring of each stage, if survival is no more than survival can be."""
    moves, births = matrix.survival.entries, matrix.fertility.entries
    if immortal_stages(moves) and radius_against(moves, 1) > 0:
        raise UndefinedError("survival is above 1: survivors alone multiply, without any births")
    newborn = [i for i, row in enumerate(births.nonzero) if row]
    fertile = births.to_flint().transpose() * _columns(len(births), tuple(newborn))
    return Generations(moves, births, newborn, mortal_system(moves).solve(fertile))


def _columns(size: int, chosen: tuple[int, ...]) -> fmpq_mat:
    """Some columns of the identity."""
    columns = fmpq_mat(size, len(chosen))
    for k, i in enumerate(chosen):
        columns[i, k] = 1
    return columns


@remembered
def next_generation(found: Generations) -> Matrix:
    """`between_newborns`, as a matrix whose eigenvalues and eigenvectors are remembered."""
    return Matrix.from_flint(found.between_newborns())
