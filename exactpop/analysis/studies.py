"""What to compute for each step of a study."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from exactpop.analysis.aggregation import aggregate
from exactpop.analysis.bulk import FOR_DECIMALS, KNOWN, BulkStep, in_bulk
from exactpop.analysis.quantities import answer, default_keys
from exactpop.analysis.question import Formulas, Question, ask
from exactpop.analysis.stable_growth.known import knowing
from exactpop.errors import InputError, UndefinedError, located
from exactpop.exact.rationals import RationalLike
from exactpop.model.builders import rescale
from exactpop.model.by_stage import PopulationLike, population_vector
from exactpop.model.projection_matrix import ProjectionMatrix
from exactpop.model.stages import Stage, partition
from exactpop.model.study import needs_census_time
from exactpop.model.study_step import StudyStep

# What a life table gives whether the census is just before breeding or just after.
_AT_EITHER_TIME = (
    *("label", "notes", "growth_rate", "verdict", "minimal_polynomial", "intrinsic_rate"),
    *("doubling_time", "net_reproductive_rate", "generation_time"),
)


@dataclass(frozen=True, kw_only=True)
class Analysis:
    """Some quantities, and the options of `analyze`."""

    keys: tuple[str, ...] | None = None
    insist: bool = False
    #: Whether an unusable record gives undefined quantities, and does not stop the run.
    tolerant: bool = False
    #: Whether to bound many matrices at once. It is settled beforehand, for the whole study, so
    #: that the bounds do not depend on how the work is shared out.
    in_bulk: bool = False
    #: Whether only decimals will be shown, so that bounds will do in place of a fraction.
    decimals_only: bool = False
    #: The keywords of `ask` that were given.
    options: Mapping[str, Any] = field(default_factory=dict)
    scale: RationalLike | None = None
    groups: Mapping[str, Iterable[Stage]] | None = None
    merge_by: str | None = None
    #: Whether the steps are life tables with no stated time of census, and so no one matrix.
    untimed: bool = False

    def each(self, steps: Sequence[StudyStep]) -> Iterator[dict[str, Any]]:
        """The quantities of each step in turn."""
        together = self.in_bulk and not (self.groups or self.untimed) and self.scale is None
        return map(self._of_step, in_bulk(steps) if together else map(BulkStep, steps))

    @cached_property
    def _in_bulk(self) -> list[str]:
        """The quantities that can be had without building a matrix."""
        offered = KNOWN | FOR_DECIMALS if self.decimals_only else KNOWN
        return [] if self.options else [key for key in self.keys or () if key in offered]

    def _of_step(self, bulk: BulkStep) -> dict[str, Any]:
        step = bulk.exact.step
        about = {"metadata": dict(step.metadata)} if step.metadata else {}
        heading, known, keys = {"label": step.label, **about}, {}, self.keys
        # Building the matrix takes longer than all the rest, but checks the births and options.
        if keys and step.printed and step.printed.births is None:
            known = dict.fromkeys(keys) | {key: bulk.value(key) for key in self._in_bulk}
            if not (keys := tuple([key for key in keys if known[key] is None])):
                return heading | known
        try:
            counts = None if step.printed is None else step.counts
            matrix = knowing(bulk.exact.matrix(), bulk.value)
            return heading | known | self.of_matrix(matrix, counts, step.formulas, keys)
        except InputError as error:
            if not self.tolerant:
                raise
            return heading | self.undefined(step.stages, UndefinedError(str(error)))

    def of_matrix(
        self,
        matrix: ProjectionMatrix,
        counts: PopulationLike | None = None,
        formulas: Formulas | None = None,
        only: tuple[str, ...] | None = None,
    ) -> dict[str, Any]:
        """The quantities of one matrix. Its `counts` serve if no population was given."""
        population = self.options.get("population", counts)
        if self.groups:
            weights, formulas = population if self.merge_by in (None, "counts") else None, None
            if population is not None:
                with located("population"):
                    numbers = population_vector(matrix.stages, population)
                members = partition(matrix.stages, self.groups).values()
                population = [sum(numbers[i] for i in group) for group in members]
            merged = aggregate(matrix, self.groups, population=weights, merge_by=self.merge_by)
            matrix = merged.matrix
        if self.scale is not None:
            matrix, formulas = rescale(matrix, self.scale), None
        question = ask(
            matrix,
            **{**self.options, "population": population},
            formulas=formulas,
            own_counts="population" not in self.options,
        )
        values = answer(question, only or self.keys, insist=self.insist)
        if not self.untimed:
            return values
        reason = UndefinedError(needs_census_time())
        return {
            k: v if k.partition(".")[0] in _AT_EITHER_TIME else reason for k, v in values.items()
        }

    def undefined(self, stages: tuple[str, ...], reason: UndefinedError) -> dict[str, Any]:
        """The quantities of a matrix that does not exist."""
        keys = self.keys or default_keys(Question(ProjectionMatrix([[0]]), **self.options))
        return {key: stages if key == "stages" else reason for key in keys}
