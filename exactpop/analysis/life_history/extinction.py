"""The chance that a line dies out by the luck of its individuals (Pollard 1966; Caswell 2001).

Each individual takes one fate from its column of T, or dies, and independently has offspring
with the means in its column of F. If a newcomer to each stage i dies out with the chance s_i, an
individual of stage j does so with the chance G_j(s): the generating function of what it leaves.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import partial
from math import prod
from typing import Any, Literal, TypeAlias, get_args

from flint import arb, arb_mat

from exactpop.analysis.life_history.survival import impossible_starts
from exactpop.analysis.stable_growth.growth import radius_against
from exactpop.arguments import whole_number
from exactpop.errors import InputError, UndefinedError, located, unknown_name
from exactpop.exact.digits import fraction_text
from exactpop.exact.matrix import Vector
from exactpop.exact.rationals import ONE, ZERO
from exactpop.exact.real import CertifiedReal
from exactpop.exact.reals.balls import dyadic, to_ball
from exactpop.exact.reals.computed_together import computed_together
from exactpop.model.by_stage import PopulationLike, StageVector, population_vector
from exactpop.model.projection_matrix import MatrixLike, ProjectionMatrix, as_matrix

#: The number of offspring of each kind is Poisson, or is at most one.
BirthLaw: TypeAlias = Literal["poisson", "single"]
Chance: TypeAlias = Fraction | arb

MOST_STEPS = 2_000

_EXACT_BITS = 2_000
# A smaller chance would fill pages with the zeros of its bounds.
_LEAST_CHANCE = "1e-1000"


def extinction_chance(
    matrix: MatrixLike, *, birth_law: BirthLaw = "poisson"
) -> StageVector[CertifiedReal]:
    """The chance that one individual's line ever dies out, by its stage (Caswell 2001, chapter 15).

    It is the least solution of G(s) = s. Whether it is 0 or 1 is decided exactly. `birth_law` is
    "poisson", or "single" for at most one offspring of each kind.

    >>> matrix = ProjectionMatrix.from_parts([["1/2"]], [["3/4"]])
    >>> extinction_chance(matrix)[0].decimal(6), extinction_chance(matrix, birth_law="single")[0]
    ('0.563481', CertifiedReal(1/3))
    """
    process = BranchingProcess(as_matrix(matrix), birth_law)
    return StageVector(process.matrix.stages, tuple(_certified(process.ever)))


def population_extinction(
    matrix: MatrixLike, population: PopulationLike, *, steps: int, birth_law: BirthLaw = "poisson"
) -> tuple[tuple[CertifiedReal | UndefinedError, ...], CertifiedReal | UndefinedError]:
    """The chances that a whole population has died out by step 0, 1, ... `steps`, and ever.

    >>> by_step, ever = population_extinction(ProjectionMatrix([["1/2"]], births=[]), [2], steps=2)
    >>> [chance.exact for chance in by_step], ever.exact
    ([Fraction(0, 1), Fraction(1, 4), Fraction(9, 16)], Fraction(1, 1))
    """
    process = BranchingProcess(as_matrix(matrix), birth_law)
    whole_number("the number of steps", steps, 0, MOST_STEPS)
    numbers = whole_population(process.matrix, population)
    *by_step, ever = _certified(partial(process.of_population, numbers, steps))
    return tuple(by_step), ever


def whole_population(matrix: ProjectionMatrix, population: PopulationLike) -> tuple[int, ...]:
    """The numbers of individuals, who cannot come in parts."""
    with located("population"):
        numbers = population_vector(matrix.stages, population)
        for stage, number in zip(matrix.stages, numbers, strict=True):
            if number.denominator != 1:
                raise InputError(
                    f"stage {stage} has {fraction_text(number)}; give whole individuals"
                )
    return tuple(map(int, numbers))


def require_chances(matrix: ProjectionMatrix, birth_law: BirthLaw) -> None:
    """Raise `UndefinedError` unless the matrix describes what happens to single individuals."""
    if birth_law not in get_args(BirthLaw):
        raise unknown_name("law of births", birth_law, get_args(BirthLaw))
    for reason in impossible_starts(matrix.survival.entries, matrix.stages).values():
        raise reason
    for stage, column in zip(matrix.stages, matrix.fertility.entries.transpose().rows, strict=True):
        if birth_law == "single" and max(column) > 1:
            raise UndefinedError(
                f"stage {stage} has more than one offspring on average, so births are not single"
            )


def _certified(compute: Any) -> list[Any]:
    tiny = UndefinedError(f"it is above zero, but below {_LEAST_CHANCE}")
    return [
        tiny if chance.exact is None and 0 < chance.ball(64) < arb(_LEAST_CHANCE) else chance
        for chance in computed_together(compute)
    ]


def as_ball(value: Chance) -> arb:
    """A chance as a ball, even if it is known exactly."""
    return to_ball(value) if isinstance(value, Fraction) else value


def _product(factors: Sequence[Chance]) -> Chance:
    """Exact if it is zero, or if every factor is and the result is short."""
    fractions = [factor for factor in factors if isinstance(factor, Fraction)]
    exact = prod(fractions, start=ONE)
    if not exact or (
        len(fractions) == len(factors) and exact.denominator.bit_length() < _EXACT_BITS
    ):
        return exact
    return prod((f for f in factors if not isinstance(f, Fraction)), start=to_ball(exact))


def _affine(
    constant: Fraction, terms: Sequence[tuple[int, Fraction]], point: Sequence[Any]
) -> Chance:
    if all(isinstance(point[i], Fraction) for i, _ in terms):
        return sum((rate * point[i] for i, rate in terms), constant)
    return sum((to_ball(rate) * as_ball(point[i]) for i, rate in terms), to_ball(constant))


class BranchingProcess:
    """The generating function G of a matrix, in fractions where they serve and else in balls."""

    def __init__(self, matrix: ProjectionMatrix, birth_law: BirthLaw) -> None:
        require_chances(matrix, birth_law)
        self.matrix, self.poisson = matrix, birth_law == "poisson"
        self.fates, self.births = (
            [
                [(i, rate) for i, rate in enumerate(column) if rate]
                for column in part.entries.transpose().rows
            ]
            for part in (matrix.survival, matrix.fertility)
        )

    def _factors(self, stage: int, point: Sequence[Chance]) -> list[Chance]:
        """One for the individual's own fate, and then those for its offspring."""
        fates, births = self.fates[stage], self.births[stage]
        own = _affine(ONE - sum(rate for _, rate in fates), fates, point)
        if not self.poisson:
            return [own, *(_affine(1 - rate, [(i, rate)], point) for i, rate in births)]
        exponent = _affine(ZERO - sum(rate for _, rate in births), births, point)
        return [
            own,
            ONE if isinstance(exponent, Fraction) and not exponent else as_ball(exponent).exp(),
        ]

    def step(self, point: Sequence[Chance]) -> list[Chance]:
        """G at a point."""
        return [_product(self._factors(stage, point)) for stage in range(len(point))]

    def of_population(self, numbers: Sequence[int], steps: int, bits: int) -> list[Chance]:
        """For a population, whose lines are independent: by each step, and then ever."""
        points: list[Sequence[Chance]] = [[ZERO] * len(numbers)]
        for _ in range(steps):
            points.append(self.step(points[-1]))

        def power(chance: Chance, number: int) -> Chance:
            short = (
                isinstance(chance, Fraction)
                and (chance.denominator - 1).bit_length() * number < _EXACT_BITS
            )
            return chance**number if short else as_ball(chance) ** number

        return [
            _product([power(chance, n) for chance, n in zip(point, numbers, strict=True) if n])
            for point in (*points, self.ever(bits))
        ]

    def certain_chances(self) -> dict[int, Fraction]:
        """The stages whose line never dies out, with 0, and those where it must, with 1."""
        size, entries = len(self.matrix), self.matrix.entries
        # Whether G is zero depends only on where its argument is.
        mortal, before = [ZERO] * size, None
        while mortal != before:
            before, mortal = mortal, [ZERO if _is_zero(x) else ONE for x in self.step(mortal)]
        lasting = [stage for stage in range(size) if not mortal[stage]]
        for part in entries.digraph.strong_components:
            if radius_against(entries.submatrix(part), 1) > 0:
                lasting += part
        hopeful = set(entries.digraph.ancestors(lasting))
        return {j: mortal[j] for j in range(size) if not mortal[j] or j not in hopeful}

    def ever(self, bits: int) -> list[Chance]:
        """The least fixed point of G.

        On the other stages it is the only fixed point that is below 1 everywhere. G is monotone,
        so a box below 1 whose two corners it moves inward holds it.
        """
        certain = self.certain_chances()
        free = [stage for stage in range(len(self.matrix)) if stage not in certain]

        def whole(values: Sequence[Chance]) -> list[Chance]:
            merged: dict[int, Chance] = {**certain, **dict(zip(free, values, strict=True))}
            return [merged[stage] for stage in range(len(merged))]

        def moved(values: Sequence[Chance]) -> list[Any]:
            return [
                _product(self._factors(stage, point)) for point in [whole(values)] for stage in free
            ]

        if not free:
            return whole([])
        guess, tolerance = [arb(0)] * len(free), arb(2) ** -(bits + 16)
        for _ in range(4 * bits):  # Newton's method climbs from zero to the least fixed point.
            gaps = [as_ball(after) - now for after, now in zip(moved(guess), guess, strict=True)]
            slopes = self._slopes(whole(guess), free)
            solved = slopes.solve(
                arb_mat([[gap, 1] for gap in gaps]), nonstop=True, algorithm="approx"
            )
            guess = [(now + solved[k, 0]).mid() for k, now in enumerate(guess)]
            if not any(abs(gap) > tolerance / 2**16 for gap in gaps):
                break
        margins = [tolerance * solved[k, 1].mid() for k in range(len(free))]
        low = [max((x - margin).lower(), arb(0)) for x, margin in zip(guess, margins, strict=True)]
        high = [(x + margin).upper() for x, margin in zip(guess, margins, strict=True)]
        corners = zip(low, moved(low), moved(high), high, strict=True)
        if not all(
            (a.is_zero() or a <= as_ball(b)) and a <= d and as_ball(c) <= d < 1
            for a, b, c, d in corners
        ):
            return whole([arb(0).union(arb(1))] * len(free))
        simple: Vector = tuple(
            dyadic(x).limit_denominator(10**6) if x > 1e-9 else ZERO for x in guess
        )
        if max(simple) < 1 and all(
            isinstance(a, Fraction) and a == b for a, b in zip(moved(simple), simple, strict=True)
        ):
            return whole(simple)
        # A step of G keeps the enclosure, and gives a tiny chance its leading digits.
        return whole(
            [*map(as_ball, moved(moved([a.union(b) for a, b in zip(low, high, strict=True)])))]
        )

    def _slopes(self, point: Sequence[Chance], free: Sequence[int]) -> arb_mat:
        """I less the Jacobian of G, on the free stages."""
        rows = []
        for stage in free:
            factors = [*map(as_ball, self._factors(stage, point))]
            row = [arb(int(i == stage)) for i in range(len(point))]
            for i, rate in self.fates[stage]:
                row[i] -= to_ball(rate) * prod(factors[1:])
            for k, (i, rate) in enumerate(self.births[stage], 1):
                others = factors if self.poisson else factors[:k] + factors[k + 1 :]
                row[i] -= to_ball(rate) * prod(others)
            rows.append([row[i] for i in free])
        return arb_mat(rows)


def _is_zero(chance: Chance) -> bool:
    return isinstance(chance, Fraction) and not chance
