"""The steps of a study that claims can be about, found by label and direction."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from exactpop import limits
from exactpop.analysis.life_history.life_table import DEFAULT_AGES
from exactpop.analysis.question import Question, ask
from exactpop.audit.claims.more_quantities import AVERAGE_ERROR
from exactpop.audit.claims.quantities import claimed_quantity
from exactpop.audit.rounding.box import Box, exact_box, rewritten, rounding_box
from exactpop.audit.rounding.changes import (
    edits,
    names_split,
    parameter_changes,
    with_parameters_changed,
)
from exactpop.audit.rounding.evaluation import Subject
from exactpop.audit.rounding.printed_number import as_stored, parameter_texts, printed_number
from exactpop.calibration.backward import backward_matrix, reverse_table
from exactpop.calibration.forward import calibrate_table, forward_matrix, step_table
from exactpop.document import listed
from exactpop.errors import (
    InputError,
    UndefinedError,
    quoted,
    unknown_name,
    worded,
)
from exactpop.exact.digits import fraction_text, plain_text
from exactpop.model.claim import Claim
from exactpop.model.study import Study
from exactpop.model.study_step import StudyStep

_MOST_OTHERS = 60
_NOT_ASKED: dict[str, Any] = dict.fromkeys(
    ("quantity", "printed", "entry", "where", "note", "scaling", "factor"), ""
)


class Subjects:
    """A study's steps, each with its box. A box is built once, on demand."""

    def __init__(self, study: Study) -> None:
        self.study = study
        #: By direction and label. Run backward, a census step goes by its later year.
        self.steps = {
            "forward": {step.label: step for step in study.steps},
            "backward": {s.backward_label if s.census else s.label: s for s in study.steps},
        }
        self._boxes: dict[object, Box] = {}
        self._subjects: dict[object, Subject] = {}

    def label(self, claim: Claim) -> str:
        titles = {label: step.title for label, step in self.steps[claim.direction].items()}
        return chosen_label(claim, f"{claim.direction} step or matrix", titles)

    def step(self, claim: Claim) -> StudyStep:
        """The step of a claim whose `of` is filled in."""
        return self.steps[claim.direction][claim.of]

    def box(self, step: StudyStep, direction: str, *, split: bool) -> Box:
        """The box of a printed matrix as it stands, or of a census step in either direction."""
        printed = step.printed
        split = split and printed is not None and printed.survival is not None
        key = (step.label, split if printed else direction)
        if step.starts_with_nobody and (printed is None or printed.years):
            raise UndefinedError("nobody was counted at the start of this step")
        if key not in self._boxes:
            try:
                if printed is not None:
                    if self.study.is_database:
                        printed = rewritten(printed, lambda text, *_: as_stored(text))
                    box = rounding_box(printed, parameter_texts(self.study), split=split)
                else:
                    calibrated = backward_matrix if direction == "backward" else forward_matrix
                    box = exact_box(calibrated(step))
            except InputError as error:
                # The findings report the fault, and the claim is left undecided.
                raise UndefinedError(str(error)) from None
            self._boxes[key] = box
        return self._boxes[key]

    def subject(self, claim: Claim, *, split: bool = False, ages: int = DEFAULT_AGES) -> Subject:
        """What a claim is about. With `split`, printed parts are always kept apart."""
        if (quantity := claimed_quantity(claim)) is None:
            raise InputError(f"{claim.quantity} is about a family, not one matrix")
        keys = getattr(quantity, "keys", ())
        if quantity is AVERAGE_ERROR or "versus" in keys:
            return self._with_others(claim)
        if changes := parameter_changes(claim.change, dict(self.study.parameters)):
            rest = [
                text
                for text in claim.change
                if not parameter_changes([text], dict(self.study.parameters))
            ]
            changed = Subjects(with_parameters_changed(self.study, changes))
            return changed.subject(replace(claim, change=tuple(rest)), split=split, ages=ages)
        # The reasons of `analyze` name its options, which here are keys of the claim.
        counts = claim.population or self.step(claim).counts
        for key in ("population", "reach", "steps", "oldest"):
            given = counts if key == "population" else getattr(claim, key)
            if key in (*quantity.needs, *keys) and not given:
                raise UndefinedError(
                    f"it needs more than the matrix; in a study, give the key {key}"
                )
        split = split or "split" in quantity.uses or names_split(claim.change)
        ages = whole_key(claim, "steps", limits.STEPS) if claim.steps else ages
        # As in `analyze`, a census's counts are a population only for what cannot do without one.
        counted = self.step(claim).census is None or claim.direction == "backward"
        counted |= "population" in quantity.needs or "population" not in quantity.uses
        # Claims that ask the same of one matrix share its bounds.
        asked = (replace(claim, **_NOT_ASKED), split, ages, counted)
        if asked not in self._subjects:
            self._subjects[asked] = self._subject(claim, split, ages, counted)
        return self._subjects[asked]

    def _subject(self, claim: Claim, split: bool, ages: int, counted: bool) -> Subject:
        step = self.step(claim)
        backward = claim.direction == "backward"
        if step.printed and backward and step.counts is None:
            raise InputError(
                "reversing a matrix needs the number in each stage at the start of its step; "
                "give them as counts = [...] in its [[matrix]]"
            )
        box = self.box(step, claim.direction, split=split)
        if step.printed is None:
            counts = step_table(step).after if backward else step.counts
            texts = tuple(map(fraction_text, counts or ()))
        else:
            texts = step.printed.counts_as_printed or tuple(map(plain_text, step.counts or ()))
        reversed_from = tuple(map(printed_number, texts)) if step.printed and backward else None
        population = claim.population or (texts if counted and not reversed_from else ())
        question = ask(
            box.printed or box.at(()),
            population=population or None,
            start=claim.start or None,
            reach=claim.reach or None,
            ages=ages,
            own_counts=not claim.population,
            cutoff=claim.cutoff or None,
            dormant=claim.dormant or None,
            with_entry=claim.with_entry or None,
            oldest=whole_key(claim, "oldest", limits.AGES - 1) if claim.oldest else None,
            formulas=None if backward else step.formulas,
        )
        changed = tuple(edits(claim.change, box))
        return Subject(
            box, question, reversed_from, (), tuple(map(printed_number, population)), changed
        )

    def years(self, claim: Claim) -> list[Box]:
        """The boxes of the `other_labels`."""
        known = self.steps[claim.direction]
        return [self.box(known[x], claim.direction, split=False) for x in self.other_labels(claim)]

    def other_labels(self, claim: Claim) -> Sequence[str]:
        """The other matrices of a claim: those named, or the census's, or all the rest."""
        known = self.steps[claim.direction]
        labels = [claim.versus] if claim.versus else claim.over
        labels = labels or [label for label, step in known.items() if step.census]
        if not (labels := labels or [label for label in known if label != claim.of]):
            raise InputError("there is nothing to average or compare; add the other matrices")
        for label in labels:
            if label not in known:
                raise unknown_name("step or matrix", label, known)
            if len(known[label].stages) != len(known[claim.of or labels[0]].stages):
                raise InputError(
                    f"{quoted(label)} has other stages than {quoted(claim.of or labels[0])}"
                )
        return labels

    def _with_others(self, claim: Claim) -> Subject:
        box, over = self.box(self.step(claim), claim.direction, split=False), self.years(claim)
        if claimed_quantity(claim) is not AVERAGE_ERROR and (over[1:] or over[0] is box):
            raise InputError("say which other matrix is the reference, with the key versus")
        acting = over[::-1] if claim.direction == "backward" else over
        return Subject(box, Question(box.printed or box.at(())), over=tuple(acting))

    def others(self, claim: Claim) -> list[tuple[str, StudyStep]]:
        """The other steps with the same stages, and their labels."""
        own, known = self.step(claim), self.steps[claim.direction].items()
        alike = [(name, s) for name, s in known if s is not own and s.stages == own.stages]
        return alike[:_MOST_OTHERS]

    def mixed_years(self, claim: Claim) -> Iterator[tuple[str, Box]]:
        """What a census step would be with the moves, or the counts, of another year."""
        step = self.step(claim)
        if step.census is None or step.census.unknowns:
            return
        calibrated = reverse_table if claim.direction == "backward" else calibrate_table
        for year in step.census.years[:-1][:_MOST_OTHERS]:
            for moves, counts in ((year, int(step.label)), (int(step.label), year)):
                counted = step.census.table(counts)
                table = replace(step.census.table(moves), before=counted.before)
                after = counted.after if claim.direction == "backward" else table.moves.row_sums()
                try:
                    box = exact_box(calibrated(replace(table, after=after)))
                except (InputError, UndefinedError):
                    continue
                if moves != counts:
                    yield f"the transition table of {moves} with the counts of {counts}", box


def chosen_label(claim: Claim, kind: str, titles: Mapping[str, str]) -> str:
    """The label that a claim is about, given each label's title. One alone need not be said."""
    if not claim.of and len(titles) > 1:
        how = worded("the key of", "the key of, or --of")
        raise InputError(f"say which matrix it is about, with {how}: {listed(titles)}")
    known = {title: label for label, title in titles.items()} | {label: label for label in titles}
    if claim.of and claim.of not in known:
        raise unknown_name(kind, claim.of, titles)
    return known[claim.of] if claim.of else next(iter(titles))


def whole_key(claim: Claim, key: str, limit: int) -> int:
    """The whole number under a key of the claim."""
    text: str = getattr(claim, key)
    if not (text.isascii() and text.isdecimal() and text.strip("0")):
        raise InputError(f"{key} is {quoted(text)}; it must be a whole number from 1")
    limits.check(key, int(text.lstrip("0")[:20]), limit)
    return int(text.lstrip("0"))
