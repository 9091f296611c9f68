"""Mistakes of method that reproduce a contradicted value. Each is tried, not presumed."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from exactpop.analysis.quantities.declaration import Scalings
from exactpop.analysis.quantities.variants import Values
from exactpop.audit.claims.more_quantities import AVERAGE_ERROR
from exactpop.audit.claims.numbers import NumberClaim
from exactpop.audit.claims.readings import EIGENVECTORS, Reading, variant_readings
from exactpop.audit.decide.check_claim import ClaimCheck
from exactpop.audit.decide.comparison import Check
from exactpop.audit.diagnose.chance import RARELY, joint_chance, shares_covered
from exactpop.audit.diagnose.typos import typos_in_matrix, typos_in_result
from exactpop.audit.results import Diagnosis
from exactpop.audit.rounding.printed_number import Path, printed_number
from exactpop.errors import InputError, UndefinedError
from exactpop.exact.digits import magnitude, plain_text
from exactpop.exact.rationals import is_number
from exactpop.exact.real import certified

#: A code, the words that explain it, and the claim as it would stand after that mistake.
Guess = tuple[str, str, ClaimCheck]

# One stray entry is forgiven in a diagnosis only if it explains at least this many others.
_LEAST_EXPLAINED = 4
# A factor this near to 1 or to 100 is nobody's choice of scale.
_NO_RESCALING = Fraction(1, 100)


def diagnose(contradicted: NumberClaim, siblings: Sequence[ClaimCheck]) -> tuple[Diagnosis, ...]:
    """The mistakes that reproduce the claim, and would seldom do so by chance.

    `siblings` are the others on its matrix. A wrong digit in the matrix is sought only if no
    mistake of method explains the claim.
    """
    wrong = contradicted.case.checks[0]
    # Half of all mistakes would meet an inequality, and many would come near to some eigenvalue.
    if wrong.reading.refutes or all(wrong.claimed[path].open_side for path in wrong.missed):
        return ()
    guesses = list(_guesses(contradicted))
    tries = Counter(code for code, _, _ in guesses)

    def is_telling(code: str, fit: Check) -> bool:
        # An error of less than one unit in the last place is hardly a random one.
        if code == "truncated" and not fit.missed:
            return True
        count = Fraction(1, 2) if code == "truncated" else tries[code]
        return joint_chance(shares_covered(wrong, fit), count) <= RARELY

    found = [
        (code, words, case)
        for code, words, case in guesses
        if any(is_telling(code, check) for check in case.checks)
        and case.support is not None
        and is_telling(code, case.support.check)
    ]
    found.sort(key=lambda guess: not guess[2].holds_as_printed)
    methods = [Diagnosis(code, words + _how(case)) for code, words, case in found]
    methods = methods or list(_but_for_one_entry(contradicted, guesses))
    in_result = typos_in_result(contradicted)
    if methods:
        return (*methods, *in_result)
    in_matrix, corroborated = typos_in_matrix(contradicted, siblings)
    return (*in_matrix, *in_result) if corroborated else (*in_result, *in_matrix)


def _how(case: ClaimCheck) -> str:
    return "" if case.holds_as_printed else ", within rounding"


def _but_for_one_entry(claim: NumberClaim, guesses: Sequence[Guess]) -> Iterator[Diagnosis]:
    if len(claim.case.checks[0].missed) > _LEAST_EXPLAINED:
        for code, words, case in guesses:
            if len(missed := case.checks[0].missed) == 1:
                yield Diagnosis(code, f"{words}, but for the entry {claim.name(missed[0])}")


def _guesses(claim: NumberClaim) -> Iterator[Guess]:
    for kind in _KINDS:
        # A mistake may be impossible here, as when there is no split to misuse.
        with suppress(UndefinedError):
            yield from kind(claim)


def _truncated(claim: NumberClaim) -> Iterator[Guess]:
    case = claim.case
    if not claim.claim.factor and not all(n.is_exact for n in claim.printed.values()):
        cut = {
            path: case.claimed[path] if number.is_exact or number.open_side else number.truncated()
            for path, number in claim.printed.items()
        }
        yield "truncated", "it is the value truncated, not rounded", replace(case, claimed=cut)
    cells = case.subject.box.cells
    if case.subject.box.free and all(is_number(cell.text) for cell in case.subject.box.free):
        wider = [c.printed_as(printed_number(c.text).truncated()) if c.free else c for c in cells]
        words = "it follows if the matrix's entries were truncated, not rounded"
        yield "truncated", words, case.about(case.subject.with_cells(wider))


def _transposed(claim: NumberClaim) -> Iterator[Guess]:
    case, subject = claim.case, claim.case.subject
    if claim.places.depth == 2 and not claim.is_selection:
        flipped = {path[::-1]: number for path, number in case.claimed.items()}
        yield "transposed", "it is the transpose", replace(case, claimed=flipped)
    elif not case.readings[0].is_growth_rate:
        cells = [replace(cell, row=cell.column, column=cell.row) for cell in subject.box.cells]
        what = "the other eigenvector: " if claim.quantity.scalings in EIGENVECTORS else ""
        words = f"it is {what}that of the transposed matrix"
        yield "transposed", words, case.about(subject.with_cells(cells))


def _times(readings: Sequence[Reading], factor: Fraction | int) -> list[Reading]:
    return [reading.changed(lambda value: value * factor) for reading in readings]


def _rescaled(claim: NumberClaim) -> Iterator[Guess]:
    case = claim.case
    code = "another_norm" if claim.quantity is AVERAGE_ERROR else "another_scaling"
    stated = {reading.words for reading in case.readings}
    usual = [reading for reading in claim.usual(case.subject) if reading.words not in stated]
    others = [(code, f"it is {one.words}", replace(case, readings=[one])) for one in usual]
    yield from others
    is_plain = not any(number.open_side for number in case.claimed.values())
    if len(case.claimed) > 1 and is_plain and not any(guess.support for _, _, guess in others):
        check = next(t for t in case.checks if t.reading is case.readings[0])
        if (factor := _common_factor(check.computed, case)) is not None:
            words = f"it is {plain_text(factor)} times the computed value {check.reading.words}"
            scaled = replace(case, readings=_times([check.reading], factor))
            yield "another_scaling", words.strip(), scaled


def _common_factor(computed: Values, case: ClaimCheck) -> Fraction | None:
    """A short factor that scales the values onto the claimed ones, or onto their total."""
    sizes: dict[Path, Fraction] = {}
    for path, value in computed.items():
        if isinstance(value, UndefinedError | float) or case.claimed[path].endless:
            return None
        if value > 0:
            sizes[path] = certified(value).bounds(width=Fraction(1, 10**30))[0]
    if len(sizes) < 2 or not (total := sum(case.claimed[path].value for path in sizes)):
        return None
    low = max(case.claimed[path].low / size for path, size in sizes.items())
    high = min(case.claimed[path].high / size for path, size in sizes.items())
    factor = (low + high) / 2 if low < high else total / sum(sizes.values())
    if not factor or any(abs(factor / usual - 1) < _NO_RESCALING for usual in (1, 100)):
        return None
    shorter = [round(factor, digits - magnitude(factor)) for digits in range(12)]
    return next(
        (short for short in shorter if low < short < high), shorter[-1 if low < high else 6]
    )


def _redefined(claim: NumberClaim) -> Iterator[Guess]:
    case = claim.case
    subject = claim.subject(split=True)
    for variant, reading, own in variant_readings(claim.quantity.confusions, claim.claim, subject):
        readings = [claim.selected(reading)]
        if claim.quantity.scalings is Scalings.PROPORTION:
            readings += _times(readings, 100)
        yield variant.code, f"it is {reading.words}", ClaimCheck(own, readings, case.claimed)
    if subject.over[1:]:
        backwards = replace(subject, over=subject.over[::-1])
        yield "reversed_order", "it is for the product in the opposite order", case.about(backwards)


def _part_left_out(claim: NumberClaim) -> Iterator[Guess]:
    subject = claim.subject(split=True)
    if subject.box.has_split:
        for code, kept, words in (
            ("fertility_left_out", False, "it is that of survival T alone, with F left out"),
            ("survival_left_out", True, "it is that of fertility F alone, with T left out"),
        ):
            cells = [cell for cell in subject.box.cells if cell.is_birth == kept]
            yield code, words, claim.case.about(subject.with_cells(cells))


def _other_data(claim: NumberClaim) -> Iterator[Guess]:
    for other, step in claim.subjects.others(claim.claim):
        with suppress(InputError, UndefinedError):
            subject = claim.subject(of=other)
            yield "another_year", f"it is that of {step.title}", claim.case.about(subject)
    if (step := claim.subjects.step(claim.claim)).census is not None:
        labels = {"forward": step.label, "backward": step.backward_label}
        opposite = next(direction for direction in labels if direction != claim.claim.direction)
        with suppress(InputError, UndefinedError):  # The claim's other labels may not fit it.
            subject = claim.subject(of=labels[opposite], direction=opposite)
            yield "other_direction", f"it is that of the {opposite} step", claim.case.about(subject)


def _mixed_years(claim: NumberClaim) -> Iterator[Guess]:
    case = claim.case
    for words, box in claim.subjects.mixed_years(claim.claim):
        yield "another_year", f"it follows from {words}", case.about(replace(case.subject, box=box))


_KINDS = (_truncated, _transposed, _rescaled, _redefined, _part_left_out, _other_data, _mixed_years)
