"""The status of a claim about a number, a vector or a matrix."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import product
from typing import Any

from exactpop.analysis.life_history.life_table import DEFAULT_AGES
from exactpop.analysis.quantities.declaration import Quantity, Scalings, Shape
from exactpop.analysis.quantities.variants import Values
from exactpop.analysis.rounding.deadline import OutOfTimeError
from exactpop.audit.claims.allowances import Allowance, allowances, printed_factor
from exactpop.audit.claims.impact import changes_verdict, relative_error, relative_errors
from exactpop.audit.claims.places import Places, total_at
from exactpop.audit.claims.quantities import order_claimed, own_units
from exactpop.audit.claims.readings import (
    Reading,
    any_scale,
    stated_readings,
    usual_readings,
    variant_readings,
)
from exactpop.audit.claims.subjects import Subjects
from exactpop.audit.claims.wording import claimed_numbers
from exactpop.audit.decide.check_claim import ClaimCheck, Judgement, decided_by_monotonicity
from exactpop.audit.decide.comparison import Check
from exactpop.audit.decide.growth_rate import growth_range
from exactpop.audit.results import ClaimResult, Diagnosis, Mismatch, Status
from exactpop.audit.rounding.evaluation import Subject, View
from exactpop.audit.rounding.printed_number import Claimed, Path
from exactpop.errors import UndefinedError, located
from exactpop.exact.real import certified
from exactpop.model.claim import Claim

# A definition with no bounds is still in question if its value is this near to the claim.
_NEAR = 0.05


@dataclass(frozen=True, eq=False)
class NumberClaim:
    """A claim whose `of` is filled in, among the study's matrices."""

    claim: Claim
    quantity: Quantity
    subjects: Subjects

    @cached_property
    def places(self) -> Places:
        return Places(self.quantity, self.subjects.step(self.claim).stages)

    def name(self, path: Path) -> str:
        """Where a claimed number stands, in words."""
        return self.places.name(path)

    @cached_property
    def entries(self) -> frozenset[Path]:
        """The places that the claim's `entry` covers."""
        with located("entry"):
            return self.places.covered(self.claim.entry) if self.claim.entry else frozenset()

    @property
    def is_selection(self) -> bool:
        """Whether the claim is of one number made from several: their sum, or their greatest."""
        return len(self.entries) > 1 or bool(order_claimed(self.claim))

    @cached_property
    def printed(self) -> Claimed:
        path = () if self.is_selection else next(iter(self.entries), None)
        cells = self.places.cells(self.claim.printed, path)
        cells = {p: own_units(self.claim, x) if "%" in x else x for p, x in cells.items()}
        return claimed_numbers(cells, self.name)

    def subject(self, *, split: bool = False, **other_keys: Any) -> Subject:
        """What the claim is about; or would be, under another label or direction."""
        ages = DEFAULT_AGES
        if self.quantity.shape is Shape.BY_AGE and not order_claimed(self.claim):
            (ages,) = max(self.entries or self.printed)
        return self.subjects.subject(replace(self.claim, **other_keys), split=split, ages=ages)

    def selected(self, reading: Reading) -> Reading:
        """A reading of the whole quantity, as one of what this claim takes from it."""

        def read(view: View) -> Values:
            values = reading.read(view)
            if self.entries:
                return {(): total_at(values, self.entries)}
            sign = -1 if order_claimed(self.claim) == "least" else 1
            return {(): view.greatest([total_at(values, [p]) * sign for p in values]) * sign}

        return Reading(reading.name, reading.words, read) if self.is_selection else reading

    def usual(self, subject: Subject) -> list[Reading]:
        """Every meaning that the claim would usually have."""
        shown = {} if self.is_selection else self.printed
        readings = usual_readings(self.claim, self.quantity, subject, shown)
        if self._thresholds and not self.claim.scaling and readings[1:]:
            # Some scale meets any inequality, so its size has to tell: a share is at most 1.
            wanted = "percent" if max(map(abs, self._thresholds)) > 1 else readings[0].name
            if (
                "percent" in (r.name for r in readings)
                and self.quantity.scalings is not Scalings.WEIGHTS
            ):
                readings = [
                    r for r in readings if r.name in (wanted, "population" * (wanted == "percent"))
                ]
        return list(map(self.selected, readings))

    @cached_property
    def _thresholds(self) -> list[Fraction]:
        """Those of a claim that is all inequalities."""
        numbers = self.printed.values()
        return [n.value for n in numbers] if all(n.open_side for n in numbers) else []

    @cached_property
    def _strict(self) -> ClaimCheck:
        claimed, subject = self._allowances(self.printed)[0].claimed, self.subject()
        return ClaimCheck(subject, stated_readings(self.claim, self.usual(subject)), claimed)

    def _allowances(self, printed: Claimed) -> list[Allowance]:
        whole = len(printed) == self.places.size and not self.is_selection
        rounded = getattr(self.quantity, "is_never_whole", False)
        return allowances(
            self.claim, printed, shares=self.quantity.shares and whole, rounded=rounded
        )

    def if_printed(self, printed: Claimed) -> ClaimCheck:
        """The claim with other printed numbers, and with the benefit of every doubt."""
        claimed = self._allowances(printed)[-1].claimed
        same = claimed == self._strict.claimed
        return self._strict if same else replace(self._strict, claimed=claimed)

    @cached_property
    def case(self) -> ClaimCheck:
        """What a contradiction has to exclude."""
        return self.if_printed(self.printed)

    @cached_property
    def conventions(self) -> list[ClaimCheck]:
        """The claim under each other definition that is in use. To follow one is no mistake."""
        subject, claimed = self.case.subject, self.case.claimed
        others = variant_readings(self.quantity.other_definitions, self.claim, subject)
        cases = [ClaimCheck(own, [self.selected(reading)], claimed) for _, reading, own in others]
        is_alone = len(claimed) == 1 and not (self.claim.scaling or self.is_selection)
        if self.quantity.scalings is Scalings.WEIGHTS and is_alone:
            cases.append(
                ClaimCheck(subject, [any_scale(self.quantity.key, subject, claimed)], claimed)
            )
        # "Below 1" is true of nearly every log λ1, and nobody who writes it means that.
        return [
            c
            for c in cases
            if not any(self._thresholds) or _is_alike(c.checks[0], self.case.checks[0])
        ]

    @cached_property
    def support(self) -> tuple[Judgement, Allowance] | None:
        """The proof that some matrix gives the claim, with the least allowance that it needs."""
        usual = [reading for reading in self.case.readings if not reading.fit]
        # A scale of the source's own is the last resort: it would hide a usual one.
        rounds = [usual] if 0 < len(usual) < len(self.case.readings) else []
        for readings, allowance in product([*rounds, None], self._allowances(self.printed)):
            case = self.case
            if readings or allowance.claimed != case.claimed:
                case = ClaimCheck(case.subject, readings or case.readings, allowance.claimed)
            if case.support is not None:
                return case.support, allowance
        return None

    def result(self) -> ClaimResult:
        """The status, not yet diagnosed."""
        if self.support is None:
            result = self._result(self.case.judged())
            return (
                result
                if result.status is Status.UNDECIDED and not self._held
                else self._by_convention(result)
            )
        judgement, allowance = self.support
        if allowance.status is Status.CONFIRMED:
            return self._result(judgement)
        check = replace(judgement.check, claimed=self._strict.claimed)
        return self._result(Judgement(allowance.status, check, judgement.point), allowance.reason)

    def unfinished(self, reason: str) -> ClaimResult:
        """What can be said from the printed matrix alone, when the search was cut short."""
        return self._result(Judgement(Status.UNDECIDED, self.case.checks[0]), reason)

    @cached_property
    def _held(self) -> list[ClaimCheck]:
        return [case for case in self.conventions if case.support is not None]

    def _by_convention(self, result: ClaimResult) -> ClaimResult:
        """A claim cannot say which definition its source follows, so none in use is accused."""
        failed = "is impossible" if result.status is Status.CONTRADICTED else "was not met"
        if self._held:
            other = "holds by another that is in use"
            found = (
                Diagnosis("another_definition", f"it is {c.readings[0].words}") for c in self._held
            )
            errors = (relative_error(case.checks[0]) for case in self._held)
            error = min((e for e in errors if e), default=result.relative_error)
            result = replace(
                result, diagnoses=tuple(found), relative_error=error, changes_verdict=False
            )
        elif still_open := next(filter(self.is_open, self.conventions), None):
            other = f"may be {still_open.readings[0].words}"
        else:
            return result
        reason = f"it {failed} by the usual definition, but {other}"
        return replace(result, status=Status.UNDECIDED, reason=reason)

    def is_open(self, other: ClaimCheck) -> bool:
        """Whether another definition, for which no matrix was found, may yet give the claim."""
        if other.subject.is_exact:
            return False
        check = other.checks[0]
        if check.bounds.ends or check.bounds.doubtful_parents:
            return other.judged().status is Status.UNDECIDED
        # With no bounds of its own, it is taken to move about as far as the usual definition.
        ends = self.case.checks[0].bounds.ends.values()
        reach = max((2 * (b - a) / (abs(a + b) or 1) for a, b in ends), default=0)
        return (error := relative_error(check)) is not None and error < _NEAR + reach

    def _bare_result(self, judgement: Judgement, reason: str) -> ClaimResult:
        check, witnesses = judgement.check, list[Any]([None])
        if judgement.point is not None:
            witnesses = check.subject.matrices(judgement.point)
        return ClaimResult(
            claim=self.claim,
            status=judgement.status,
            computed=None,
            held_to=check.reading.words,
            reason=reason or judgement.reason(has_other_forms=len(self.case.readings) > 1),
            witness=witnesses[0],
            witness_over=tuple(witnesses[1:] if any(b.free for b in check.subject.over) else ()),
        )

    def _result(self, judgement: Judgement, reason: str = "") -> ClaimResult:
        check = judgement.check
        neutral = None if self.claim.start else self.quantity.neutral
        return replace(
            self._bare_result(judgement, reason),
            computed=self._computed(check),
            mismatches=self._mismatches(check),
            relative_error=relative_error(check),
            changes_verdict=neutral is not None and changes_verdict(check, neutral),
        )

    def times_factor(self, value: Any) -> Any:
        """A value of the quantity, times the factor that the source states."""
        endless = isinstance(value, UndefinedError | float)
        return value if endless else value * printed_factor(self.claim).value

    def _computed(self, check: Check) -> Any:
        if self.claim.entry or self.is_selection:
            return self.times_factor(*check.computed.values())
        values = check.reading.exactly(check.subject.as_printed)
        if isinstance(values, UndefinedError):
            return values
        return self.places.arranged({path: self.times_factor(v) for path, v in values.items()})

    def _mismatches(self, check: Check) -> tuple[Mismatch, ...]:
        """The printed numbers that miss: those proved out of reach first, and the worst first."""
        if not check.missed:
            return ()
        ends, excluded, errors = {}, [], relative_errors(check)
        if decided_by_monotonicity(check) and not check.subject.is_exact:
            least, greatest = growth_range(check.subject.box)
            ends = {check.missed[0]: (least.lower, greatest.upper)}
        elif not check.subject.is_exact:
            with suppress(OutOfTimeError):
                ends, excluded = check.bounds.ends, check.bounds.excluded
        return tuple(
            Mismatch(
                self.name(path),
                self.printed[path].text,
                self.times_factor(check.computed[path]),
                *map(self.times_factor, ends.get(path, ())),
            )
            for path in sorted(check.missed, key=lambda p: (p not in excluded, -errors.get(p, 0)))
        )


def _is_alike(other: Check, usual: Check) -> bool:
    """Whether two definitions give values of about the same size."""
    pairs = zip(other.computed.values(), usual.computed.values(), strict=True)
    return all(
        isinstance(a, UndefinedError | float)
        or isinstance(b, UndefinedError | float)
        or 2 * abs(certified(a).lower - certified(b).lower) < abs(certified(b).lower)
        for a, b in pairs
    )
