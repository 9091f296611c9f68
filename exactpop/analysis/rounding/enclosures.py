"""Bounds on each numerical quantity of `analyze`, over a box of matrices.

Each formula equals the quantity wherever that exists. It may also have values where the quantity
has none, as where survival sums above 1; that only widens the bounds.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import TypeVar

from flint import arb, arb_mat

from exactpop.analysis.life_history.life_table import cohort_start
from exactpop.analysis.question import Question
from exactpop.analysis.rounding.births_by_age import BirthsByAge
from exactpop.analysis.rounding.range_algebra import (
    Dominant,
    Grid,
    Resolvent,
    block,
    column_sums,
    corner,
    determinant,
    entries,
    newborn_stages,
    times,
    transposed,
    unit_vector,
    within,
)
from exactpop.analysis.rounding.spectrum import Spectrum
from exactpop.exact.ranges import (
    NOTHING,
    UNBOUNDED,
    UNIT,
    NoBoundError,
    Range,
    as_range,
    greatest,
    inner,
    rough,
    summed,
)
from exactpop.exact.reals.balls import dyadic, to_ball
from exactpop.model.projection_matrix import ProjectionMatrix
from exactpop.model.stages import positions

Choice = TypeVar("Choice")

# Bounds that are less than this share apart need no second formula.
_NARROW = 0.1
_STRETCHES = 4
# A little past the claimed value, so that the bound that comes of it is strictly so.
_PAST = 1e-6
_FAR = 1e6


class DoubtfulParentsError(NoBoundError):
    """The value depends on the births only through which stages have any, and that is in doubt."""

    def __init__(self, stages: set[int]) -> None:
        super().__init__("it depends on whether a fertility printed as 0.0 is zero")
        self.stages = sorted(stages)


@dataclass(frozen=True)
class Enclosed:
    """A matrix of ranges, with the options of the `question` that is asked of it."""

    whole: Grid
    parts: tuple[Grid, Grid] | None
    population: Sequence[Range] | None
    question: Question
    #: The interval that a proof wants to exclude. A costly bound may work towards just that.
    goal: tuple[Fraction, Fraction] | None = None
    #: Whether the ranges are single points and only steer a search, so that floats will do.
    steering: bool = False
    #: Gives each parameter of the formulas, with the derivatives of the entries by it.
    parameters: Callable[[], Mapping[str, tuple[Range, Grid]]] = dict
    #: A quantity may jump where something changes, such as the last age of a life table. Each
    #: such fork is noted with its options, so that a proof can take one `case` at a time.
    case: Mapping[str, int] = field(default_factory=dict)
    forks: dict[str, Sequence[int]] = field(default_factory=dict)
    #: Values that are never negative where the case holds, though they may be elsewhere.
    conditions: dict[str, Range] = field(default_factory=dict)

    def options(self, fork: str, possible: Sequence[int]) -> Sequence[int]:
        """The one that this case assumes, or else all that are `possible` in the box."""
        if fork in self.case:
            return [self.case[fork]]
        if possible[1:]:
            self.forks[fork] = possible
        return possible

    @property
    def split(self) -> tuple[Grid, Grid]:
        if self.parts is None:
            raise NoBoundError("it is not known which entries are births")
        return self.parts

    @property
    def survival(self) -> Grid:
        return self.split[0]

    @property
    def fertility(self) -> Grid:
        return self.split[1]

    @cached_property
    def dominant(self) -> Dominant:
        return Dominant(self.whole)

    @cached_property
    def spectrum(self) -> Spectrum:
        return Spectrum(self.whole)

    @property
    def rate(self) -> Range:
        return self.dominant.radius

    @cached_property
    def structure(self) -> list[Range]:
        return shares(self.dominant.right)

    @cached_property
    def sensitivity(self) -> Grid:
        right, left = self.dominant.right, self.dominant.left
        scale = UNIT / inner(left, right)
        return [[weighted * share for share in right] for weighted in (v * scale for v in left)]

    @cached_property
    def visits(self) -> Grid:
        return Resolvent(self.survival).inverse()

    @cached_property
    def _over_a_life(self) -> Resolvent:
        return Resolvent(transposed(self.survival))

    def lifetime(self, per_step: Sequence[Range]) -> list[Range]:
        """The sum over a life of what each step in a stage yields, by starting stage."""
        return self._over_a_life.solve(per_step)

    @property
    def observed(self) -> list[Range]:
        if self.population is None:
            raise NoBoundError("it needs a population")
        return shares(self.population)

    def pattern(self, *, upper: bool) -> ProjectionMatrix:
        """The matrix with every arc that may be there, or with only those that must be."""
        return ProjectionMatrix.from_parts(*(corner(part, upper=upper) for part in self.split))

    def settled(self, choose: Callable[[ProjectionMatrix], Choice]) -> Choice:
        """A choice that moves one way as arcs are added, provided that rounding cannot move it."""
        fewest, most = (choose(self.pattern(upper=upper)) for upper in (False, True))
        if fewest != most:
            raise NoBoundError("it depends on whether an entry printed as 0.0 is zero")
        return most

    @property
    def start(self) -> int:
        if self.question.start is not None:
            return self.question.start
        return self.settled(_start)[0]


def arc_fork(row: int, column: int, *, is_birth: bool) -> str:
    """The fork of whether an arc is there. Its option 0 holds the rate at zero."""
    return f"{'births' if is_birth else 'survival'} at {row}, {column}"


def shares(values: Sequence[Range]) -> list[Range]:
    if (total := summed(values)).is_zero:
        raise NoBoundError("there is nobody to take shares of")
    scale = UNIT / total
    return [value * scale for value in values]


def _core(matrix: ProjectionMatrix) -> list[int]:
    return positions(matrix.stages, matrix.reproductive_core)


def _start(matrix: ProjectionMatrix) -> tuple[int, set[int] | None]:
    """Where a cohort starts. Without a core, that depends on every stage that births enter."""
    newborn = {i for i, _ in matrix.fertility.entries.support()}
    return cohort_start(matrix, None), None if matrix.reproductive_core else newborn


def core_growth_rate(box: Enclosed) -> Range:
    if not (core := box.settled(_core)):
        raise NoBoundError("there is no reproductive core")
    return Dominant(block(box.whole, core)).radius


def net_reproductive_rate(box: Enclosed) -> Range:
    # A stage outside the core of one matrix adds nothing to its R0, so the widest core serves.
    if not (core := _core(box.pattern(upper=True))):
        return NOTHING
    births, life = block(box.fertility, core), Resolvent(transposed(block(box.survival, core)))
    newborn = newborn_stages(births)
    offspring = [life.solve(births[i]) for i in newborn]
    return Dominant([[row[j] for j in newborn] for row in offspring]).radius


def indicator(box: Enclosed) -> Range:
    rows = [[-entry + int(i == j) for j, entry in enumerate(r)] for i, r in enumerate(box.whole)]
    return UNIT - determinant(rows)


def elasticity(box: Enclosed) -> Grid:
    per_growth = UNIT / box.rate
    return [
        [entry * slope * per_growth for entry, slope in zip(*rows, strict=True)]
        for rows in zip(box.whole, box.sensitivity, strict=True)
    ]


def second_modulus(box: Enclosed) -> Range:
    """The greatest modulus of an eigenvalue other than the growth rate."""
    if len(box.whole) < 2:
        raise NoBoundError("a single stage has no second eigenvalue")
    if box.steering and (found := box.spectrum.estimates(2)):
        real, imaginary = found[1]
        return (abs(real) * abs(real) + abs(imaginary) * abs(imaginary)).root(2)
    try:
        discs = box.spectrum.second_modulus()
    except NoBoundError:
        if box.goal is None:
            raise
        discs = Range(arb(0), box.rate.high)
    low, high = max(discs.low, arb(0)), min(discs.high, box.rate.high)
    if box.goal is not None:
        past = box.spectrum.second_modulus_past
        if 0 < (under := float(box.goal[0]) * (1 - _PAST)) < high:
            high = past(under, box.rate, above=False) or high
        if low < (over := float(box.goal[1]) * (1 + _PAST)) < box.rate.high:
            low = max(low, past(over, box.rate, above=True) or low)
    return rough(low, high, entries(box.whole))


def damping_ratio(box: Enclosed) -> Range:
    rate, goal = box.rate, None
    if box.goal is not None and box.goal[1] > 0:
        low, high = box.goal
        if low > 0 and high < 1:
            low, high = 1 / high, 1 / low  # No damping ratio is below 1, but its reciprocal is.
        goal = dyadic(rate.low) / high, dyadic(rate.high) / max(low, Fraction(1))
    second = second_modulus(box if box.goal is None else replace(box, goal=goal))
    # The second modulus may be 0, which leaves only a lower bound.
    least = rough(rate.low / second.high, UNBOUNDED.high, entries(box.whole))
    ratio = rate / second if second.low > 0 else least
    return ratio if ratio.low >= 1 else Range(arb(1), ratio.high, ratio.slope)


def oscillation_period(box: Enclosed) -> Range:
    """It jumps as eigenvalues change places, so this only steers a search."""
    for real, imaginary in box.spectrum.estimates() if box.steering else ():
        if imaginary.low > 0 or (imaginary.low == 0 and real.low < 0):
            x, y = real.constant(), imaginary.constant()
            angle, turn = arb.atan2(y.low, x.low), (x * imaginary - y * real) / (x * x + y * y)
            return Range(arb.pi(), arb.pi()) * 2 / Range(angle, angle, turn.slope)
    raise NoBoundError("an eigenvalue with that period may come first")


def avoids_period(box: Enclosed, low: Fraction, high: Fraction) -> bool:
    """Whether every eigenvalue with a period between these is smaller than some other wave."""
    if high < 2:
        return True
    angles = Range(arb.pi(), arb.pi()) * 2 / Range.between(max(low, Fraction(2)), high)
    return box.spectrum.avoids_wedge(Range(box.spectrum.least_wave(), box.rate.high), angles)


def time_to_multiply(box: Enclosed, factor: Fraction) -> Range:
    """log factor / log λ1, where that is positive. It has no greatest value if λ1 may be 1."""
    top, logs = as_range(factor).log(), box.rate.log()
    if (time := top / logs).is_finite or not logs.is_finite:
        return time
    least = top.ball / (logs.high if factor > 1 else logs.low)
    return rough(least, UNBOUNDED.high, entries(box.whole))


def keyfitz_distance(box: Enclosed) -> Range:
    return summed(abs(a - b) for a, b in zip(box.structure, box.observed, strict=True)) / 2


def inertia(box: Enclosed) -> Range:
    return inner(box.dominant.left, box.observed) / inner(box.dominant.left, box.structure)


def momentum(box: Enclosed) -> Range:
    generations = Dominant(times(box.fertility, box.visits))
    stationary = [inner(row, generations.right) for row in box.visits]
    present = box.structure if box.question.population is None else box.observed
    values = generations.left
    return inner(values, present) * summed(stationary) / inner(values, stationary)


def reactivity(box: Enclosed) -> Range:
    return greatest(column_sums(box.whole))


def attenuation(box: Enclosed) -> Range:
    return -greatest(-total for total in column_sums(box.whole))


def lifetime_offspring(box: Enclosed) -> list[Range]:
    return box.lifetime(column_sums(box.fertility))


def log_ratio_time(box: Enclosed) -> Range:
    """log R0 / log λ1, also where both logarithms may be 0.

    Let r(z) be the radius of F (z I - T)^-1, so that r(1) = R0 and r(λ1) = 1. The two logarithms
    are then the integrals from 1 to λ1 of -r'/r and of 1/z, and their ratio is that of the means.
    """
    return past_goal(box, _log_ratio_time(box), BirthsByAge.log_ratio_stays)


def past_goal(box: Enclosed, value: Range, stays: Callable[[BirthsByAge, arb, int], bool]) -> Range:
    """A value, cut short of the goal if the births by age show that it `stays` on one side."""
    if box.goal is None:
        return value
    with suppress(NoBoundError):
        births, (low, high) = BirthsByAge(*box.split, box.rate), map(to_ball, box.goal)
        under, over = (low - abs(low) * _PAST).lower(), (high + abs(high) * _PAST).upper()
        if value.high < under or value.low > over:
            return value
        if not value.low >= under and abs(under) < _FAR and stays(births, under, -1):
            return rough(value.low, under, entries(box.whole))
        if not value.high <= over and abs(over) < _FAR and stays(births, over, 1):
            return rough(over, value.high, entries(box.whole))
    return value


def _log_ratio_time(box: Enclosed) -> Range:
    plain = net_reproductive_rate(box).log() / box.rate.log()
    if plain.is_finite and plain.high - plain.low < abs(plain.low) * _NARROW:
        return plain
    try:
        means = _ratio_of_means(box)
    except NoBoundError:
        return plain
    is_better = means.is_finite and not plain.high - plain.low < means.high - means.low
    return means if is_better else plain


def _ratio_of_means(box: Enclosed) -> Range:
    rate = box.rate
    newborn = newborn_stages(box.fertility)
    if not newborn:
        raise NoBoundError("there are no births")
    falls, inverses = [], []
    for k in range(_STRETCHES):
        z = Range.between(Fraction(k, _STRETCHES), Fraction(k + 1, _STRETCHES)) * (rate - 1) + 1
        life = Resolvent(transposed(box.survival), z)
        offspring = [life.solve(box.fertility[i]) for i in newborn]
        generations = Dominant([[row[j] for j in newborn] for row in offspring])
        once, twice = (
            inner(
                generations.left,
                [inner([row[j] for j in newborn], generations.right) for row in rows],
            )
            for rows in (offspring, list(map(life.solve, offspring)))
        )
        falls.append(twice / once)
        inverses.append(UNIT / z)
    return summed(falls) / summed(inverses)


def parent_age(box: Enclosed) -> Range:
    return box.rate / inner(entries(box.fertility), entries(box.sensitivity))


def cohort_time(box: Enclosed) -> Range:
    offspring = lifetime_offspring(box)
    return box.lifetime(offspring)[box.start] / offspring[box.start]


def lifespan(box: Enclosed) -> list[Range]:
    return box.lifetime([UNIT] * len(box.whole))


def lifespan_variance(box: Enclosed) -> list[Range]:
    means = lifespan(box)
    return [2 * b - a - a * a for a, b in zip(means, box.lifetime(means), strict=True)]


def parents(box: Enclosed) -> set[int]:
    """The stages that reproduce, for a value that depends on the births in no other way."""
    sure, possible = (
        {j for _, j in corner(box.fertility, upper=upper).support()} for upper in (False, True)
    )
    if sure != possible:
        raise DoubtfulParentsError(possible - sure)
    return sure


def passage(box: Enclosed, *, mature: bool, deathless: bool) -> tuple[list[Range], list[Range]]:
    """The chance of reaching the targets, and the mean steps among those who do."""
    targets = parents(box) if mature else set(box.question.reach or ())
    if not targets:
        raise NoBoundError("there is no stage to reach")
    size, columns = len(box.whole), list(transposed(box.survival))
    leading = corner(box.survival, upper=True).digraph.ancestors(targets)
    waiting = [j for j in leading if j not in targets]
    # If nobody dies or strays, everybody gets there.
    is_sure = deathless and all(
        columns[j][i].is_zero for j in waiting for i in range(size) if i not in leading
    )
    limits = _steps_among_survivors(columns, waiting) if is_sure else None
    if deathless:
        columns = [[x / summed(c) for x in c] if j in waiting else c for j, c in enumerate(columns)]
    arrived = [UNIT] * len(waiting)
    try:
        onward = Resolvent(block(columns, waiting))
        if not is_sure:
            arrived = onward.solve([summed(columns[j][i] for i in targets) for j in waiting])
        steps = onward.solve(arrived)
    except NoBoundError:
        if limits is None:
            raise
        steps = limits
    steps = list(map(within, steps, limits or steps))
    chances = [UNIT if j in targets else NOTHING for j in range(size)]
    timed = [NOTHING] * size
    for j, chance, time in zip(waiting, arrived, steps, strict=True):
        chances[j], timed[j] = chance, time
    return chances, [time / chance for time, chance in zip(timed, chances, strict=True)]


def _steps_among_survivors(columns: Grid, waiting: Sequence[int]) -> list[Range] | None:
    """The mean steps spent in the `waiting` stages, with each column rescaled to sum to 1.

    Intervals forget that sum. But if every step lowers some positive score by between a and b on
    average, then the steps are between the score over b and the score over a.
    """
    totals = {j: summed(columns[j]).constant() for j in waiting}
    if not waiting or not all(total.low > 0 for total in totals.values()):
        return None
    moves = arb_mat([[columns[j][i].ball / totals[j].ball for i in waiting] for j in waiting]).mid()
    solved = (moves**0 - moves).solve(arb_mat([[1]] * len(waiting)), nonstop=True).mid()
    scores = {j: Range(x, x) for j, x in zip(waiting, solved.entries(), strict=True)}
    falls = [
        summed(x.constant() * (own - scores.get(i, NOTHING) - 1) for i, x in enumerate(columns[j]))
        / totals[j]
        + 1
        for j, own in scores.items()
    ]
    if not all(x.is_finite and x.low > 0 for x in (*falls, *scores.values())):
        return None
    fall = rough(min(x.low for x in falls), max(x.high for x in falls), entries(columns))
    return [score / fall for score in scores.values()]


def _cohort(box: Enclosed) -> list[list[Range]]:
    ages = [unit_vector(len(box.whole), box.start)]
    for _ in range(box.question.ages):
        ages.append([inner(row, ages[-1]) for row in box.survival])
    return ages


def survivorship(box: Enclosed) -> list[Range]:
    return [summed(alive) for alive in _cohort(box)]


def fertility_by_age(box: Enclosed) -> list[Range]:
    births = column_sums(box.fertility)
    return [inner(births, alive) / summed(alive) for alive in _cohort(box)]
