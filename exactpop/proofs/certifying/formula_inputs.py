"""What a definition in the checker needs besides the matrix: stages, ages and good guesses.

A poor guess only gives wide bounds, or none: the checker's formulas hold for any.
"""

from __future__ import annotations

from fractions import Fraction
from typing import Any

from exactpop.analysis.life_history.cohort import USUAL_CUTOFF, Cohort, cohort_start
from exactpop.analysis.life_history.entropies import last_living_age, lotka_root
from exactpop.analysis.life_history.extinction import BranchingProcess, as_ball
from exactpop.analysis.life_history.schedules import Schedule
from exactpop.analysis.quantities import find
from exactpop.analysis.question import Question
from exactpop.analysis.short_term.transients import damping_ratio
from exactpop.analysis.stable_growth.growth import growth_rate
from exactpop.errors import UndefinedError, attempt
from exactpop.exact.digits import fraction_text, plain_text
from exactpop.exact.rationals import ONE
from exactpop.exact.real import CertifiedReal
from exactpop.exact.reals.balls import ends, precision, to_ball
from exactpop.model.projection_matrix import ProjectionMatrix
from exactpop.model.stages import arc_entry, positions
from exactpop.proofs.certifying.common import outward
from exactpop.proofs.certifying.contradictions import uses

_MOST_STEPS = 400
_NEGLIGIBLE = Fraction(1, 10**9)
_DIGITS = 12
_SPARE = Fraction(1, 10**8)
_NUMBERED = ("steps", "ages", "power", "repeat")
_KREISS_POINTS = [1 + Fraction(2) ** (k // 2) * (2 + k % 2) / 1024 for k in range(32)]


def formula_inputs(
    name: str, key: str, question: Question, others: int
) -> tuple[list[int], dict[str, Any]]:
    """The `chosen` stages and the further keys of the definition `name`, of the quantity `key`."""
    numbers = _numbers(name, key, question, others) if uses(name, *_NUMBERED) else {}
    further: dict[str, Any] = {"numbers": numbers}
    if name.endswith("_with_entry"):
        row, column = arc_entry(question.matrix.stages, question.with_entry or "")
        return [row], further | {"marked": [column + 1]}
    return list(_chosen(name, key, question) if uses(name, "chosen") else ()), further


def _chosen(name: str, key: str, question: Question) -> Any:
    matrix = question.matrix
    if "maturity" in key and "reach" in name:
        return sorted({j for _, j in matrix.fertility.entries.support()})
    if key == "core_growth_rate":
        return positions(matrix.stages, matrix.reproductive_core)
    if "reach" in name or uses(name, "awake"):
        return question.reach or question.dormant or ()
    return [cohort_start(matrix, question.start)]


def _numbers(name: str, key: str, question: Question, others: int) -> dict[str, Any]:
    matrix, cutoff = question.matrix, question.cutoff or USUAL_CUTOFF
    numbers: dict[str, Any] = {}
    steps = others or (question.ages if question.oldest is None else question.oldest)
    if uses(name, "cutoff"):
        cohort = Cohort.of(matrix, question.start)
        if name.endswith("shape"):
            steps = last_living_age(cohort, question.cutoff)
            cutoff = question.cutoff or cutoff * (not cohort.has_last_age)
        else:
            steps = cohort.last_age(cutoff, _MOST_STEPS)
        numbers["cutoff"] = plain_text(cutoff)
        if uses(name, "Lotka"):
            with precision(200):
                births = Schedule(cohort, cohort.births).to_age(steps)
                numbers |= _around(*ends(lotka_root(births, 100)))
    elif name == "plateau_age":
        steps = _value(key, question)
    elif name == "extinction_chance":
        steps, numbers["above"] = _MOST_STEPS // 2, _above_extinction(question)
    elif uses(name, "young"):
        numbers |= _around(*_value("endless_life.growth_rate", question).bounds())
    elif uses(name, "Z"):
        ratio = attempt(damping_ratio, matrix)
        steps = len(matrix) + (0 if isinstance(ratio, UndefinedError) else _until_negligible(ratio))
        if uses(name, "faded"):
            numbers["above"] = fraction_text(_kreiss_point(matrix, 1 if "greatest" in name else -1))
    elif "entropy" in name:
        cohort = Cohort.of(matrix, question.start)
        steps = min(cohort.first_age_down_to(_NEGLIGIBLE) or _MOST_STEPS, _MOST_STEPS)
    return numbers | {"steps": str(steps)}


def _value(key: str, question: Question) -> Any:
    return find(key).compute(question)


def _around(low: Fraction, high: Fraction) -> dict[str, str]:
    below, above = (
        outward(low * (1 - _SPARE), -1, _DIGITS),
        outward(high * (1 + _SPARE), 1, _DIGITS),
    )
    return {"below": plain_text(below), "above": plain_text(above)}


def _until_negligible(ratio: CertifiedReal) -> int:
    """The steps in which something that is divided by this ratio each time all but vanishes."""
    each = outward(ratio.lower, -1, 4)
    return next((k for k in range(_MOST_STEPS) if each**k * _NEGLIGIBLE > 1), _MOST_STEPS)


def _above_extinction(question: Question) -> list[str]:
    """Chances that one more step lowers: the true ones, a little nearer to 1.

    In a stage without births that step would tie, so the mean of a few steps is taken.
    """
    process = BranchingProcess(question.matrix, "poisson")
    with precision(200):
        points = [[x + (1 - x) * to_ball(_SPARE) for x in map(as_ball, process.ever(120))]]
        for _ in question.matrix.stages:
            points.append(list(map(as_ball, process.step(points[-1]))))
        means = [ends(sum(own[1:], own[0]) / len(own))[1] for own in zip(*points, strict=True)]
    return [plain_text(min(mean and outward(mean, 1, 25), ONE)) for mean in means]


def _kreiss_point(matrix: ProjectionMatrix, sign: int) -> Fraction:
    """The r, among a few, at which the column sums are most extreme."""
    rate = outward(growth_rate(matrix).upper, 1, _DIGITS)

    def extreme(r: Fraction) -> Fraction:
        sums = matrix.entries.scaled(1 / (r * rate)).weighted_geometric_sum([ONE] * len(matrix))
        return max(sign * total for total in sums) * (r - 1) / r

    return max(_KREISS_POINTS, key=extreme)
