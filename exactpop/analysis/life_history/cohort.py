"""A cohort: where it starts, the stages that it lives through, and its fate step by step."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import TypeAlias

from flint import arb, arb_mat, fmpq_mat

from exactpop import limits
from exactpop.analysis.life_history.survival import immortal_stages, impossible_starts, others
from exactpop.errors import InputError, UndecidedError, UndefinedError, located, option
from exactpop.exact.digits import plain_text
from exactpop.exact.matrix import Matrix, Vector
from exactpop.exact.rationals import (
    ONE,
    ZERO,
    RationalLike,
    from_floats,
    from_fmpq,
    rational,
    sum_of_products,
    to_fmpq,
)
from exactpop.exact.reals.balls import precision, to_ball
from exactpop.exact.recurrence import Recurrence
from exactpop.model.by_stage import PopulationLike, population_vector
from exactpop.model.projection_matrix import MatrixLike, ProjectionMatrix, as_matrix
from exactpop.model.stages import Stage, Stages, position

#: One stage, or the numbers in several.
Start: TypeAlias = Stage | PopulationLike | None

#: The share alive at which Rage ends a life table.
USUAL_CUTOFF = Fraction(1, 100)

_BITS = 256
# Up to this many ages times stages, a recurrence takes longer to set up than it saves.
_SHORT_TABLE = 1_000
_MOST_DOUBLINGS = 60


def start_shares(stages: Stages, start: Stage | PopulationLike) -> Vector:
    """The share of a cohort in each stage at age 0."""
    if isinstance(start, (str, int)) or not isinstance(start, Iterable | Mapping):
        first = position(stages, start)
        return (ZERO,) * first + (ONE,) + (ZERO,) * (len(stages) - first - 1)
    numbers = population_vector(stages, start)
    if not (whole := sum(numbers)):
        raise InputError("the cohort has nobody in it")
    return tuple(number / whole for number in numbers)


def cohort_start(matrix: ProjectionMatrix, start: Stage | None = None) -> int:
    """Where a cohort starts: the given stage, or the first that births enter within the core."""
    if start is not None:
        return position(matrix.stages, start)
    newborn = [i for i, row in enumerate(matrix.fertility.entries.nonzero) if row] or [0]
    core = matrix.reproductive_core if newborn[1:] else ()
    return next((i for i in newborn if matrix.stages[i] in core), newborn[0])


def cohort_shares(matrix: ProjectionMatrix, start: Start) -> Vector:
    """As `start_shares`, with newborns by default."""
    with located("start"):
        return start_shares(matrix.stages, cohort_start(matrix) if start is None else start)


def cutoff_share(cutoff: RationalLike | float) -> Fraction:
    """The share alive at which a life table ends, checked."""
    with located(option("cutoff")):
        if not 0 < (share := rational(from_floats(cutoff))) < 1:
            raise InputError(f"{plain_text(share)} is not a share between 0 and 1, such as 0.01")
    return share


@dataclass(frozen=True)
class Cohort:
    """Individuals of age 0, within just the stages that they can reach, which are `lived`."""

    lived: Sequence[int]
    moves: Matrix
    #: For each lived stage, its offspring of every kind in one step, and its share at age 0.
    births: Vector
    shares: Vector

    @classmethod
    def of(cls, matrix: MatrixLike, start: Start) -> Cohort:
        matrix = as_matrix(matrix)
        moves, shares = matrix.survival.entries, cohort_shares(matrix, start)
        held = [j for j, share in enumerate(shares) if share]
        impossible = impossible_starts(moves, matrix.stages)
        for j in set(held).intersection(impossible):
            raise impossible[j]
        whole = cls(range(len(matrix)), moves, matrix.fertility.entries.column_sums(), shares)
        return whole.within(moves.digraph.descendants(held))

    def within(self, kept: Sequence[int]) -> Cohort:
        """Only those who are in some of the lived stages, given by their places among them."""
        lived = [self.lived[j] for j in kept]
        births, shares = (tuple(values[j] for j in kept) for values in (self.births, self.shares))
        return Cohort(lived, self.moves.submatrix(kept), births, shares)

    @cached_property
    def parents(self) -> Cohort:
        """Only those who may still reproduce."""
        fertile = (j for j, offspring in enumerate(self.births) if offspring)
        if not (kept := self.moves.digraph.ancestors(fertile)):
            raise UndefinedError("the cohort never reproduces")
        return self.within(kept)

    @property
    def is_mortal(self) -> bool:
        return not immortal_stages(self.moves)

    @property
    def has_last_age(self) -> bool:
        """Whether nobody can stay in a stage or return to one."""
        graph = self.moves.digraph
        return not any(map(graph.period, graph.strong_components))

    def at(self, ages: Sequence[int]) -> list[Vector]:
        """The exact shares by stage at some increasing ages."""
        run = Recurrence([(self.moves, (ZERO,) * len(self.lived))], self.shares)
        return list(run.terms(ages, by_powers=run.cost(ages).by_powers))

    def alive_and_offspring(self, ages: int) -> list[tuple[Fraction, Fraction]]:
        """l(x) and l(x) m(x), from the age 0 to `ages`."""
        if ages * len(self.lived) > _SHORT_TABLE:
            by_stage = self.at(range(ages + 1))
            return [(sum(alive, ZERO), weighted_sum(self.births, alive)) for alive in by_stage]
        weights = fmpq_mat([[1] * len(self.lived), list(map(to_fmpq, self.births))])
        alive, moves = fmpq_mat([[to_fmpq(x)] for x in self.shares]), self.moves.to_flint()
        sums = [(weights * alive).entries()]
        sums += [(weights * (alive := moves * alive)).entries() for _ in range(ages)]
        return [(from_fmpq(living), from_fmpq(offspring)) for living, offspring in sums]

    @cached_property
    def deaths(self) -> Vector:
        """The share that dies in each stage, sooner or later."""
        mortal = others(len(self.lived), immortal_stages(self.moves))
        part = self.within(mortal)
        visits = dict(
            zip(mortal, part.moves.transpose().weighted_geometric_sum(part.shares), strict=True)
        )
        return tuple(visits.get(j, ZERO) * (1 - s) for j, s in enumerate(self.moves.column_sums()))

    def first_age_down_to(self, level: Fraction) -> int | None:
        """The first age at which no more than this share is alive, if there is one."""
        endless, size = 1 - sum(self.deaths), len(self.lived)
        if endless > level or (endless == level and sum(self.at([size])[0]) > level):
            return None
        with precision(_BITS):

            def is_above(alive: arb_mat, age: int) -> bool:
                gap = sum(alive.entries(), arb(0)) - to_ball(level)
                if gap.contains(0):
                    limits.check("the age at which a tie is settled", age, limits.STEPS)
                    return sum(self.at([age])[0]) > level
                return bool(gap > 0)

            # Survivorship never rises, so the age is found one binary digit at a time.
            powers, alive, age = [arb_mat(self.moves.to_flint())], ball_column(self.shares), 0
            while is_above(powers[-1] * alive, 1 << (len(powers) - 1)):
                if len(powers) > _MOST_DOUBLINGS:
                    raise UndecidedError("the cohort lives too long to be followed")
                powers.append(powers[-1] * powers[-1])
            for doublings, power in reversed(list(enumerate(powers))):
                if is_above(later := power * alive, age + (1 << doublings)):
                    alive, age = later, age + (1 << doublings)
        return age + 1

    def last_age(self, cutoff: RationalLike, limit: int) -> int:
        """The last age of a life table that is cut off as Rage does it."""
        share = cutoff_share(cutoff)
        if (age := self.first_age_down_to(share)) is None:
            raise UndefinedError(f"the share alive never falls to {plain_text(share)}")
        if age > limit:
            raise UndefinedError(f"the life table would end at the age {age:,}, past {limit:,}")
        return age


def ball_column(values: Sequence[Fraction]) -> arb_mat:
    return arb_mat(len(values), 1, list(map(to_ball, values)))


def weighted_sum(weights: Iterable[Fraction], values: Iterable[Fraction]) -> Fraction:
    return sum_of_products(zip(weights, values, strict=False))
