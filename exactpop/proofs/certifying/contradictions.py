"""A certificate that a printed value is false for every matrix that prints as the given one."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import combinations, product
from typing import Any, NamedTuple, TypeAlias

from exactpop.errors import UndefinedError
from exactpop.exact.digits import fraction_text
from exactpop.exact.real import certified
from exactpop.model.projection_matrix import ProjectionMatrix
from exactpop.proofs import checker
from exactpop.proofs.certifying.common import NotCertified
from exactpop.proofs.certifying.rounding_box import WITNESSED, witnesses_for

TextGrid = Sequence[Sequence[str]]
Entry = tuple[int, ...]

# The checker's own value must be this near to ours, or its definition is not the claim's.
_AGREEMENT = Fraction(1, 10**4)
_MOST_PAIRS = 4


@dataclass(frozen=True, kw_only=True)
class PrintedData:
    """A matrix as its source gives it, and as numbers."""

    matrix: ProjectionMatrix
    whole: TextGrid
    #: The survival part and the fertility part, where the births are known.
    parts: tuple[TextGrid, TextGrid] | None
    parameters: Mapping[str, str]
    population: Sequence[str] | None
    direction: str


class Sum(NamedTuple):
    """Some entries of a quantity added up, less some others."""

    plus: tuple[Entry, ...]
    minus: tuple[Entry, ...] = ()


#: What a claim takes from a quantity: an entry, a sum, or the word `greatest` or `least`.
Taken: TypeAlias = Entry | Sum | str


@dataclass(frozen=True, kw_only=True)
class Accusation:
    """A contradicted claim, in the checker's terms."""

    #: A key of the checker's `DEFINITIONS`, or `verdict`.
    quantity: str
    #: The stages that the definition calls `chosen`.
    chosen: Sequence[int] = ()
    #: Every printed number, and for those that miss, what the data give in the source's scaling.
    printed: Mapping[Taken, str]
    computed: Mapping[Taken, Any]
    #: Each number that the source may have multiplied the quantity by.
    factors: Sequence[str] = ("1",)
    any_scale: bool = False
    #: Any of the checker's `FURTHER_KEYS`, as it reads them.
    further: Mapping[str, Any] = field(default_factory=dict)


class Contradictions:
    """The search for certificates. Claims about one matrix share the checker's work."""

    def __init__(self) -> None:
        self._worked_out: dict[str, Any] = {}

    def body(self, data: PrintedData, accusation: Accusation) -> dict[str, Any]:
        """The keys of a `contradiction` that the checker accepts. Raises NotCertified."""
        reason = "the checker's bounds are too wide to exclude it"
        texts = [accusation.printed[entry] for entry in accusation.computed]
        is_read = any(text in checker.WORDS or checker.CLAIM.fullmatch(text) for text in texts)
        if accusation.quantity != "verdict" and not is_read:
            raise NotCertified("the checker cannot read this kind of value")
        for candidate in self._candidates(data, accusation):
            try:
                self._checker().contradiction(candidate)
            except checker.Rejected:
                continue
            except checker.Unusable:
                reason = "the matrix is too large for the checker"
                break
            return candidate
        raise NotCertified(reason)

    def _checker(self) -> checker.Checker:
        fresh = checker.Checker()
        fresh.worked_out = self._worked_out
        return fresh

    def _candidates(self, data: PrintedData, accusation: Accusation) -> Iterator[dict[str, Any]]:
        """The widest reading of the printed numbers comes first, as it gives the most."""
        quantity, needs_parts = accusation.quantity, _needs_parts(accusation)
        if needs_parts and (data.parts is None or data.direction != "forward"):
            raise NotCertified("the checker needs the printed survival and births")
        is_witnessed = quantity in WITNESSED and list(accusation.factors) == ["1"]
        is_witnessed &= not accusation.further and all(type(t) is tuple for t in accusation.printed)
        choices: list[tuple[Sequence[Taken], str]] = []
        if quantity == "eigenvalue":
            choices = [(list(accusation.printed), "1")]
        elif not is_witnessed:
            choices = self._claims_to_try(data, accusation)
        for reading in ("rounded", "exact"):
            keys = _data_keys(data, accusation, reading, split=needs_parts)
            for entries, factor in choices:
                yield _claim_keys(accusation, entries, factor) | keys | {"witness": None}
            # Survival of at most 1 is assumed only where the proof cannot do without it.
            caps = (False, True) if data.parts and data.direction == "forward" else (False,)
            for capped, entry in product(caps, accusation.computed if is_witnessed else ()):
                own = _claim_keys(accusation, [entry], "1")
                own |= _data_keys(data, accusation, reading, split=needs_parts or capped)
                with suppress(checker.Rejected, UndefinedError):
                    for witness in witnesses_for(own, accusation.computed[entry], capped=capped):
                        yield own | {"witness": witness}

    def _claims_to_try(
        self, data: PrintedData, accusation: Accusation
    ) -> list[tuple[Sequence[Taken], str]]:
        """Two entries whose ratio is wrong, or else single entries with the source's factor."""
        values, printed = self._exact_values(data, accusation), {}
        for entry, text in accusation.printed.items():
            with suppress(checker.Rejected):
                low, high = self._checker().claim(text, False)
                if entry in values and isinstance(low + high, Fraction):
                    printed[entry] = (low + high) / 2

        def discrepancy(pair: tuple[Taken, Taken]) -> Fraction:
            a, b = printed[pair[0]] * values[pair[1]][0], printed[pair[1]] * values[pair[0]][0]
            return Fraction(abs(a - b))

        pairs = sorted(combinations(printed, 2), key=discrepancy) if accusation.any_scale else []
        found: list[tuple[Sequence[Taken], str]] = [(p, "1") for p in pairs[::-1][:_MOST_PAIRS]]
        for (entry, value), factor in product(accusation.computed.items(), accusation.factors):
            if entry in values and not isinstance(value, UndefinedError | float):
                scale = sum(self._checker().printed(factor, rounded=False)) / 2
                low, high = (end * scale for end in values[entry])
                slack = _AGREEMENT * (abs(low) + _AGREEMENT)
                if low - slack <= certified(value) <= high + slack:
                    found.append(([entry], factor))
        if not found and not values:
            raise NotCertified("the checker's formula gives no bounds for this matrix")
        if not found:
            raise NotCertified("the checker has no formula for it in this form")
        return found

    def _exact_values(
        self, data: PrintedData, accusation: Accusation
    ) -> dict[Taken, checker.Interval]:
        """The checker's bounds on each printed entry, for the printed data taken as exact."""

        def texts(matrix: ProjectionMatrix) -> TextGrid:
            return [list(map(fraction_text, row)) for row in matrix.rows]

        matrix, needs_parts = data.matrix, _needs_parts(accusation)
        parts = (texts(matrix.survival), texts(matrix.fertility)) if needs_parts else None
        exact = replace(data, whole=texts(matrix), parts=parts, parameters={})
        try:
            worker = self._checker()
            known = worker.box(_data_keys(exact, accusation, "exact", split=needs_parts))
            grid = worker.defined(accusation.quantity, known)
            found = {entry: worker.picked(grid, _written(entry)) for entry in accusation.printed}
        except checker.Rejected as fault:
            raise NotCertified(str(fault)) from None
        except checker.Unusable:
            raise NotCertified("the matrix is too large for the checker") from None
        return {entry: ends for entry, ends in found.items() if ends}


def uses(quantity: str, *symbols: str) -> bool:
    """Whether the checker's definition of a quantity rests on any of these symbols."""
    lines = checker.definitions(quantity) if quantity in checker.DEFINITIONS else []
    return any(not set(symbols).isdisjoint(re.findall(checker.NAME, line)) for line in lines)


def _needs_parts(accusation: Accusation) -> bool:
    changes = accusation.further.get("changes", ())
    return uses(accusation.quantity, "T", "F") or any(one["part"] != "L" for one in changes)


def _written(entry: Taken) -> Any:
    if isinstance(entry, Sum):
        return {"sum": list(map(_written, entry.plus)), "less": list(map(_written, entry.minus))}
    return entry if isinstance(entry, str) else [i + 1 for i in entry]


def _claim_keys(accusation: Accusation, entries: Sequence[Taken], factor: str) -> dict[str, Any]:
    is_whole = accusation.quantity == "eigenvalue"
    claimed = [
        {"entry": [] if is_whole else _written(entry), "printed": accusation.printed[entry]}
        for entry in entries
    ]
    return {"quantity": accusation.quantity, "claimed": claimed, "factor": factor}


def _data_keys(
    data: PrintedData, accusation: Accusation, reading: str, *, split: bool
) -> dict[str, Any]:
    grids = dict(zip("TF", data.parts, strict=True)) if split and data.parts else {"L": data.whole}
    counted = data.direction == "backward" or uses(accusation.quantity, "x")
    return {
        "printed_matrix": {key: list(map(list, rows)) for key, rows in grids.items()},
        "parameters": dict(data.parameters),
        "whole_numbers": reading,
        "direction": data.direction,
        "population": list(data.population) if counted and data.population else None,
        "chosen": [i + 1 for i in accusation.chosen],
        **accusation.further,
    }
