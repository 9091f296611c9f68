"""One claim, from its text to its status, within a time limit."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from math import inf

from exactpop.analysis.rounding.deadline import OutOfTimeError, time_left, time_limit
from exactpop.audit.claims.eigenvalues import EigenvalueClaim
from exactpop.audit.claims.families import Families, family_result
from exactpop.audit.claims.loops import LoopClaim
from exactpop.audit.claims.more_quantities import (
    LOOP_ELASTICITY,
    STOCHASTIC_GROWTH,
    STOCHASTIC_LOG_GROWTH,
)
from exactpop.audit.claims.numbers import NumberClaim
from exactpop.audit.claims.orders import OrderClaim
from exactpop.audit.claims.quantities import (
    claimed_quantity,
    is_numerical,
    is_spectrum,
    order_claimed,
)
from exactpop.audit.claims.stochastic import stochastic_result
from exactpop.audit.claims.subjects import Subjects
from exactpop.audit.claims.wording import is_claimed_number
from exactpop.audit.claims.words import word_result
from exactpop.audit.results import ClaimResult, Status
from exactpop.audit.rounding.loose_reading import assumptions, loosened
from exactpop.errors import UndecidedError, UndefinedError, option
from exactpop.model.claim import Claim
from exactpop.model.study import Study

_STOCHASTIC = (STOCHASTIC_GROWTH, STOCHASTIC_LOG_GROWTH)


@dataclass(frozen=True)
class Judged:
    """A claim's result, what was computed on the way to it, and the seconds that it has left."""

    result: ClaimResult
    numbers: NumberClaim | None = None
    seconds_left: float = inf


@dataclass(frozen=True)
class Judge:
    """Decides claims about one study. Its `exact` says what is not taken as rounded."""

    study: Study
    budget: float = inf

    @cached_property
    def subjects(self) -> Subjects:
        return Subjects(self.study)

    @cached_property
    def families(self) -> Families:
        return Families(self.study)

    def judged(self, claim: Claim) -> Judged:
        """The status of a claim. It is not yet diagnosed."""
        quantity = claimed_quantity(claim)
        if quantity not in _STOCHASTIC:
            claim = replace(claim, of=(self.subjects if quantity else self.families).label(claim))
        numbers = self.numbers(claim)
        with time_limit(self.budget):
            try:
                result = self._result(claim, numbers)
                if result.status is Status.CONTRADICTED:
                    result = self._second_look(result)
            except OutOfTimeError:
                result, numbers = self._out_of_time(claim, numbers), None
            if isinstance(result.computed, Exception) and not result.mismatches:
                numbers = None
            years = None if quantity in _STOCHASTIC else self.subjects.step(claim).years
            return Judged(replace(result, years=years), numbers, time_left())

    def numbers(self, claim: Claim) -> NumberClaim | None:
        """The claim as one about the numbers of a box, if it is such."""
        quantity = claimed_quantity(claim)
        if quantity is None or quantity in _STOCHASTIC or not is_numerical(quantity):
            return None
        if is_spectrum(quantity):
            return EigenvalueClaim(claim, quantity, self.subjects)
        if quantity is LOOP_ELASTICITY:
            return LoopClaim(claim, quantity, self.subjects)
        # A stage may be named by a number, as in "the greatest reproductive value is that of 3".
        is_value = (
            is_claimed_number(claim.printed)
            and claim.printed not in self.subjects.step(claim).stages
        )
        if (order := order_claimed(claim)) and (order == "ranking" or not is_value):
            return OrderClaim(claim, quantity, self.subjects)
        return NumberClaim(claim, quantity, self.subjects)

    def loose(self, claims: Sequence[Claim]) -> tuple[Judge, list[Claim], list[str]]:
        """The judge and the claims under the loose reading, and what that takes as rounded."""
        study, loose, changes = loosened(self.study, claims)
        return (Judge(study), loose, changes) if changes else (self, list(claims), [])

    def assumed(self, claims: Sequence[Claim]) -> str:
        """What a contradiction of these claims takes for granted, to add to its reason."""
        with_boxes = (c for c in claims if claimed_quantity(c) not in (None, *_STOCHASTIC))
        capped = any(self.subjects.subject(claim).box.limits for claim in with_boxes)
        return f" (assumed: {'; '.join(assumptions(self.study, claims[0], capped=capped))})"

    def _result(self, claim: Claim, numbers: NumberClaim | None) -> ClaimResult:
        try:
            if numbers is not None:
                return numbers.result()
            if (quantity := claimed_quantity(claim)) is None:
                return family_result(claim, self.families)
            kind = stochastic_result if quantity in _STOCHASTIC else word_result
            return kind(claim, quantity, self.subjects)
        except (UndefinedError, UndecidedError) as error:
            return _undecided(claim, f"it cannot be checked: {error}", error.with_traceback(None))

    def _second_look(self, result: ClaimResult) -> ClaimResult:
        """A contradiction stands only under the loose reading too, and says what it assumed."""
        judge, (claim,), changes = self.loose([result.claim])
        if changes:
            result = replace(judge._result(claim, judge.numbers(claim)), claim=result.claim)
        if result.status is Status.CONTRADICTED:
            return replace(result, reason=result.reason + judge.assumed([claim]))
        holds = "may hold" if result.status is Status.UNDECIDED else "holds"
        reason = (
            f"it is impossible as printed, but {holds} if {', or if '.join(changes)}; "
            f"{option('exact_whole_numbers')} takes them as exact"
        )
        return replace(result, status=Status.UNDECIDED, reason=reason)

    def _out_of_time(self, claim: Claim, numbers: NumberClaim | None) -> ClaimResult:
        reason = f"its {self.budget:g} seconds ran out; {option('budget')} can allow more"
        with suppress(OutOfTimeError, UndefinedError, UndecidedError):
            if numbers is not None:
                return numbers.unfinished(reason)
        return _undecided(claim, reason, UndecidedError("the time ran out"))


def _undecided(claim: Claim, reason: str, error: Exception) -> ClaimResult:
    return ClaimResult(claim=claim, status=Status.UNDECIDED, computed=error, reason=reason)
