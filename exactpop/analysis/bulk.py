"""Growth and generation times for many matrices at once, from floats with proved bounds.

Whatever the bounds leave open is computed exactly, for that matrix alone.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from itertools import chain, count
from math import floor
from typing import TYPE_CHECKING, Any

from exactpop.analysis.life_history.reproduction import LOG_RATIO, PARENT_AGE
from exactpop.analysis.quantities import find
from exactpop.analysis.question import Question
from exactpop.analysis.stable_growth.growth import Verdict
from exactpop.calibration.forward import forward_matrix
from exactpop.errors import InputError
from exactpop.exact.rationals import ZERO, integer_ratio
from exactpop.exact.real import CertifiedReal, Rational, certified
from exactpop.exact.reals.prebounded import Prebounded
from exactpop.model.by_stage import StageMatrix, StageVector
from exactpop.model.checking.text_grid import cells_by_columns
from exactpop.model.printed_matrix import PrintedMatrix
from exactpop.model.projection_matrix import ProjectionMatrix
from exactpop.model.study_step import StudyStep

if TYPE_CHECKING:
    from exactpop.numeric.bulk.many_matrices import Shares

#: The quantities that have bounds in bulk.
BOUNDED = (
    "growth_rate", "stable_structure", "reproductive_value", "sensitivity", "elasticity",
    "damping_ratio",
)  # fmt: skip
COHORT = "generation_time.cohort"
_TIMES = (LOG_RATIO, PARENT_AGE, COHORT)
_FACTS = ("irreducible", "period")
#: The bulk gives these just as their own functions do.
KNOWN = frozenset([*BOUNDED, *_FACTS, "verdict", LOG_RATIO, PARENT_AGE])
#: These are often fractions, for which bounds serve only if nothing but decimals is shown.
FOR_DECIMALS = frozenset(["indicator", "net_reproductive_rate", "generation_time", COHORT])
#: With fewer matrices than this, sorting them into stacks takes longer than it saves.
FEWEST = 50
# The entries that are worked on together. Each takes about 300 bytes in all.
_ENTRIES_AT_ONCE = 400_000
# Past this, extended precision is slower than the exact computation.
_MOST_STAGES = 120
_ZERO = Rational(ZERO)


class ExactStep:
    """A step's matrix and its quantities, each computed exactly when it is first needed."""

    def __init__(self, step: StudyStep) -> None:
        self.step = step
        self._matrix: ProjectionMatrix | None = None
        self._numbers: dict[str, list[CertifiedReal]] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return ExactStep, (self.step,)

    def matrix(self) -> ProjectionMatrix:
        if self._matrix is None:
            self._matrix = forward_matrix(self.step)
        return self._matrix

    @cached_property
    def _entries_alone(self) -> ProjectionMatrix:
        """The matrix without its parts, which are slow to read and not needed here."""
        printed = self.step.printed and replace(self.step.printed, survival=None)
        return forward_matrix(replace(self.step, printed=printed))

    def numbers(self, key: str) -> list[CertifiedReal]:
        """The numbers of one quantity, by rows."""
        if key not in self._numbers:
            matrix = self._entries_alone if key in BOUNDED and not self._matrix else self.matrix()
            value: Any = find(key).compute(Question(matrix))
            if isinstance(value, StageMatrix):
                value = chain(*value)
            is_one = isinstance(value, CertifiedReal | Fraction)
            self._numbers[key] = [certified(value)] if is_one else list(value)
        return self._numbers[key]


class _Source:
    def __init__(self, exact: ExactStep, key: str, may_be_rational: bool) -> None:
        self.exact, self.key, self.may_be_rational = exact, key, may_be_rational

    def number(self, index: int) -> CertifiedReal:
        return self.exact.numbers(self.key)[index]


class BulkStep:
    """One step among many. `number` is its place in `batch`, if it has bounds there."""

    def __init__(self, step: StudyStep, batch: _Batch | None = None, number: int = 0) -> None:
        self.exact, self._batch, self._number = ExactStep(step), batch, number
        self._values: dict[str, Any] = {}

    def bounds(self, key: str, *, narrow: bool = False) -> tuple[Any, Any] | None:
        """Doubles on either side of a quantity, in arrays if it has several values; or None."""
        if self._batch is None:
            return None
        found: tuple[Any, Any] | None = self._batch[key, narrow][self._number]
        return found

    def value(self, key: str) -> Any:
        """The quantity as its own function gives it; None if that function has to be asked.

        One that is `FOR_DECIMALS` comes as a certified real, though it may be a fraction.
        """
        if key not in self._values:
            self._values[key] = self._batch and self._value(key, self._batch)
        return self._values[key]

    def _value(self, key: str, batch: _Batch) -> Any:
        if key in _FACTS:
            return batch[key, False][self._number]
        if key == "generation_time":
            parts = {part.partition(".")[2]: self.value(part) for part in _TIMES}
            return None if any(part is None for part in parts.values()) else parts
        if (
            found := batch["growth_rate" if key == "verdict" else key, False][self._number]
        ) is None:
            return None
        lower, upper = found
        if key in ("growth_rate", "verdict") and lower < 1 < upper:
            return None
        if key == "verdict":
            return Verdict.GROWTH if lower >= 1 else Verdict.DECLINE
        if key == COHORT and floor(upper) >= lower:  # A whole number is shown without decimals.
            return None
        may_be_rational = key in FOR_DECIMALS or (key != LOG_RATIO and batch.rational[self._number])
        source = _Source(self.exact, key, may_be_rational)
        if isinstance(lower, float):
            return Prebounded(lower, upper, source, 0) if upper else _ZERO

        def numbers(lows: list[float], highs: list[float], first: int) -> tuple[CertifiedReal, ...]:
            pairs = enumerate(zip(lows, highs, strict=True), first)
            return tuple([Prebounded(a, b, source, i) if b else _ZERO for i, (a, b) in pairs])

        stages, lower, upper = self.exact.step.stages, lower.tolist(), upper.tolist()
        if isinstance(lower[0], float):
            return StageVector(stages, numbers(lower, upper, 0))
        starts = range(0, len(stages) ** 2, len(stages))
        return StageMatrix(stages, tuple(map(numbers, lower, upper, starts)))


class _Batch(dict[tuple[str, bool], list[Any]]):
    """For a quantity's key, and whether its bounds must be narrow: what each matrix has."""

    def __init__(self, matrices: Sequence[PrintedMatrix]) -> None:
        from exactpop.numeric.bulk.many_matrices import ManyMatrices

        cells = [cells_by_columns(matrix.rows) for matrix in matrices]
        self._many = ManyMatrices(cells, _ratio, lambda number: _shares(matrices[number]))

    def __bool__(self) -> bool:
        return True

    def __missing__(self, asked: tuple[str, bool]) -> list[Any]:
        name, many = asked[0].rpartition(".")[2], self._many
        self[asked] = many.facts(name) if name in _FACTS else many.bounds(name, narrow=asked[1])
        return self[asked]

    @cached_property
    def rational(self) -> list[bool]:
        return self._many.may_be_rational()


def in_bulk(steps: Sequence[StudyStep]) -> Iterator[BulkStep]:
    """The steps in order, with bounds for those that are printed matrices of plain numbers."""
    for some in _batches(steps):
        batch = _Batch([step.printed for step in some if step.printed and _is_plain(step)])
        numbers = count()
        for step in some:
            yield BulkStep(step, batch, next(numbers)) if _is_plain(step) else BulkStep(step)


def _shares(matrix: PrintedMatrix) -> Shares:
    try:
        return [share[:3] for share in matrix._birth_shares({})] if matrix._parts() else None
    except InputError:
        return None  # The exact computation reads the formula, or reports the fault.


def _is_plain(step: StudyStep) -> bool:
    """Whether it is a printed matrix that has a growth rate if its entries are numbers."""
    return bool(step.printed) and len(step.stages) <= _MOST_STAGES and not step.starts_with_nobody


def _batches(steps: Sequence[StudyStep]) -> Iterator[Sequence[StudyStep]]:
    first = entries = 0
    for last, step in enumerate(steps, 1):
        entries += len(step.stages) ** 2
        if entries >= _ENTRIES_AT_ONCE or last == len(steps):
            yield steps[first:last]
            first, entries = last, 0


def _ratio(cell: str) -> tuple[int, int]:
    try:
        return integer_ratio(cell)
    except InputError:
        return 0, 0  # A formula or a fault, which the exact computation reads or reports.
