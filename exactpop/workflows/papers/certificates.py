"""The certificates of `verify`, `bounds` and `stochastic`, each saying what it leaves out."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

from exactpop.audit.claims.subjects import Subjects
from exactpop.audit.judging import Judge
from exactpop.audit.results import ClaimResult, Status
from exactpop.audit.rounding.changes import parameter_changes, with_parameters_changed
from exactpop.calibration.backward import backward_matrix
from exactpop.calibration.forward import forward_matrix
from exactpop.environment import RandomEnvironment
from exactpop.errors import ExactpopError, ExactpopWarning, LimitError
from exactpop.exact.digits import fraction_text, plain_text
from exactpop.exact.matrix import Matrix
from exactpop.exact.rationals import is_number, rational
from exactpop.model.claim import Claim
from exactpop.model.matrix_family import MatrixFamily
from exactpop.model.stages import Stages, matching_entries
from exactpop.model.study import Study
from exactpop.model.study_step import StudyStep
from exactpop.proofs.certificates import accepted, check, collection, named
from exactpop.proofs.certifying import long_run
from exactpop.proofs.certifying.common import NotCertified
from exactpop.proofs.certifying.contradictions import Contradictions, PrintedData, TextGrid
from exactpop.proofs.certifying.families import family_body
from exactpop.uncertainty import GrowthBounds
from exactpop.workflows.papers.accusations import accusations

Certificate = dict[str, Any]

_FAMILY_DIGITS = 8


def audit_certificate(study: Study, results: Iterable[ClaimResult]) -> Certificate:
    """A proof of each contradicted claim that the checker can follow, with the printed text."""
    search, judge, found, left_out = Contradictions(), Judge(study), [], []
    for number, result in enumerate(results, 1):
        claim = result.claim
        if result.status is Status.CONTRADICTED:
            try:
                with warnings.catch_warnings():
                    # The audit has already said all that there is to say about the data.
                    warnings.simplefilter("ignore", ExactpopWarning)
                    found += list(_contradictions(search, judge, result))
            except (NotCertified, ExactpopError) as reason:
                about = f"{claim.quantity} of {claim.of}" if claim.of else claim.quantity
                left_out.append(f"claim {number} ({about}): {reason}")
    others = "claims that are not contradicted, claims held together, diagnoses and findings"
    return collection(found, [*left_out, others])


def _contradictions(
    search: Contradictions, judge: Judge, result: ClaimResult
) -> Iterator[Certificate]:
    claim, study, subjects = result.claim, judge.study, judge.subjects
    against = list(accusations(judge, result))
    if changes := parameter_changes(claim.change, dict(study.parameters)):
        study = with_parameters_changed(study, changes)
        subjects = Subjects(study)
    step = subjects.step(claim)
    data, label = _printed_data(study, step, claim), claim.of or step.label
    for accusation in against:
        if labels := accusation.further.get("others"):
            others = [
                _other_matrix(study, subjects.step(replace(claim, of=x)), claim) for x in labels
            ]
            accusation = replace(accusation, further={**accusation.further, "others": others})
        yield named("contradiction", label, step.stages) | search.body(data, accusation)


def _other_matrix(study: Study, step: StudyStep, claim: Claim) -> list[list[str]]:
    if claim.direction == "backward" and step.census:
        return [list(map(fraction_text, row)) for row in backward_matrix(step).rows]
    return list(map(list, _printed_data(study, step, claim).whole))


def _printed_data(study: Study, step: StudyStep, claim: Claim) -> PrintedData:
    """A step's text: as it was printed, or each rate as it was counted."""
    matrix, source = forward_matrix(step), step.printed
    parts: tuple[TextGrid, TextGrid] | None = None
    counts = [plain_text(count) for count in step.counts or ()]
    if source is None:
        table = matrix.table
        assert table is not None

        def counted(numbers: Matrix) -> TextGrid:
            return [list(map(_quotient, row, table.before)) for row in numbers.rows]

        whole = counted(table.moves)
        if table.births is not None:
            parts = counted(table.moves - table.births), counted(table.births)
    else:
        whole, counts = source.rows, list(source.counts_as_printed) or counts
        if source.births is not None:
            parts = _by_pattern(whole, step.stages, source.births)
        elif matrix.has_split and source.survival and source.fertility:
            grids = [grid for grid in (source.fertility, source.clonal) if grid]
            rows = (zip(*lines, strict=True) for lines in zip(*grids, strict=True))
            births = [
                [" + ".join(t for t in cell if t != "0") or "0" for cell in row] for row in rows
            ]
            parts = source.survival, births
    if claim.population and claim.direction == "backward":
        raise NotCertified("the checker runs a step backward from its own counts only")
    texts = dict(study.parameters_as_printed)
    used = source.to_symbolic().parameters if source and source.has_formulas else ()
    parameters = {
        name: text
        if is_number(text := texts.get(name, "")) and rational(text) == value
        else plain_text(value)
        for name, value in study.parameters
        if name in used
    }
    return PrintedData(
        matrix=matrix,
        whole=whole,
        parts=parts,
        parameters=parameters,
        population=claim.population or counts,
        direction=claim.direction,
    )


def _quotient(count: Fraction, total: Fraction) -> str:
    """A rate as a fraction, so that it is not taken for a rounded number."""
    if count.denominator > 1 or total.denominator > 1:
        count, total = (
            map(Fraction, (count / total).as_integer_ratio()) if count else (count, total)
        )
    return f"{fraction_text(count)}/{fraction_text(total)}" if count else "0"


def _by_pattern(rows: TextGrid, stages: Stages, births: Iterable[str]) -> tuple[TextGrid, TextGrid]:
    born = matching_entries(stages, births)

    def part(is_birth: bool) -> TextGrid:
        return [
            [text if ((i, j) in born) is is_birth else "0" for j, text in enumerate(row)]
            for i, row in enumerate(rows)
        ]

    return part(False), part(True)


def bounds_certificate(
    found: Mapping[str, tuple[MatrixFamily, GrowthBounds] | str],
) -> Certificate:
    """A proof of each family's range and verdict. A text says why a label has none."""
    certificates, left_out = [], []
    for label, each in found.items():
        place = f"{label}: " if label else ""
        if isinstance(each, str):
            left_out.append(place + each)
            continue
        family, bounds = each
        body, loose = family_body(
            family,
            bounds.minimum.at,
            bounds.maximum.at,
            digits=_FAMILY_DIGITS,
        )
        try:
            certificates.append(accepted(named("family", label, family.stages) | body))
        except LimitError:
            left_out.append(f"{place}the family is too large for the checker")
            continue
        extremes = {"lower": "least", "upper": "greatest"}
        left_out += [
            f"{place}that the {extremes[end]} growth rate found is the {extremes[end]} of all"
            for end in loose
        ]
        if body["verdict"] != bounds.verdict and body["verdict"] == "undecided":
            left_out.append(f"{place}the verdict, for which no short enough proof was found")
    others = "counts of members, vertices, the indicator, hypotheses, tallies and fitness"
    return collection(certificates, [*left_out, others])


def stochastic_certificate(environment: RandomEnvironment, verdict: str) -> Certificate:
    """A proof of a verdict of growth or decline, if a short enough one is found."""
    others = "the closer bounds on the stochastic growth rate, and every estimate"
    reason = f"none was found within {long_run.MOST_NUMBERS:,} numbers"
    try:
        if verdict not in ("growth", "decline"):
            raise NotCertified(f"it is {verdict}, and only growth or decline can be certified")
        for body in long_run.stochastic_bodies(environment, grows=verdict == "growth"):
            document = named("stochastic", "", environment.matrices[0].stages) | body
            if check(document):
                return collection([document], [others])
    except NotCertified as error:
        reason = str(error)
    except ExactpopError:
        reason = "its certificate is too large for the checker"
    return collection([], [f"the verdict: {reason}", others])
