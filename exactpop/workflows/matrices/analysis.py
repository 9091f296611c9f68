"""The quantities of each matrix of a study or a database."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

from exactpop.analysis.aggregation import aggregate
from exactpop.analysis.batch import map_chunks
from exactpop.analysis.bulk import FEWEST
from exactpop.analysis.quantities import QUANTITIES, find, quantity_keys
from exactpop.analysis.studies import Analysis
from exactpop.arguments import Progress
from exactpop.calibration.forward import forward_matrix
from exactpop.errors import InputError, UndefinedError, located, option
from exactpop.model.by_stage import PopulationLike
from exactpop.model.sources import StudyLike, as_study
from exactpop.model.stages import Stage
from exactpop.model.study import Study
from exactpop.model.study_step import StudyStep
from exactpop.notices import warn
from exactpop.workflows.result import Result

if TYPE_CHECKING:
    from exactpop.sampling import ConfidenceInterval

Values: TypeAlias = dict[str, Any]
Finished = TypeVar("Finished")

# What the short table shows of a database, of several matrices, and of one.
VERDICT = ("growth_rate", "verdict")
COLUMNS = (*VERDICT, "indicator", "net_reproductive_rate")
BY_STAGE = ("stable_structure", "reproductive_value", "life_expectancy")
_SEVERAL = (*COLUMNS, "indicator_guaranteed", "core_growth_rate", "notes")
_LIFE_TABLE = (*VERDICT, "net_reproductive_rate", "generation_time", "matrix")
_ONE = (*_SEVERAL, *BY_STAGE, "matrix", "as_counted", "irreducible", "period", "pattern_class")


@dataclass(frozen=True, kw_only=True)
class AnalysisResult(Result):
    """`matrices` has the quantities of each of the `steps`, as `exactpop.analyze` gives them."""

    command = "analyze"
    study: Study
    steps: Sequence[StudyStep]
    matrices: Sequence[Values]
    #: Whether every quantity is shown. If not, a short table is, and then those `asked_for`.
    in_detail: bool
    asked_for: tuple[str, ...]
    #: Whether the quantities were chosen by name, so that no long list is folded.
    by_name: bool = False
    #: Whether stages were merged, or the matrices rescaled.
    changed: bool = False

    @cached_property
    def intervals(self) -> Mapping[str, ConfidenceInterval] | None:
        """The 95% intervals of the steps' own growth rates, by label, where they come quickly.

        It is None unless some steps were counted, and their matrices were left as they are.
        """
        if (
            self.changed
            or self.study.is_database
            or not any(s.years and s.counts for s in self.steps)
        ):
            return None
        from exactpop.sampling import quick_intervals

        return quick_intervals(self.study, self.steps)

    def json_content(self) -> Mapping[str, object]:
        heading = {"title": self.study.title, "source": self.study.source}
        verdicts = [values.get("verdict") for values in self.matrices]
        return {**heading, "matrices": self.matrices, **summary(verdicts)}


def summary(verdicts: Sequence[object]) -> dict[str, object]:
    """The JSON's count of the verdicts, unless they were not computed."""
    return {} if None in verdicts else {"summary": verdict_counts(verdicts)}


def verdict_counts(verdicts: Iterable[object]) -> dict[str, int]:
    """How many of each verdict there are, and how many matrices have none."""
    counts = Counter("undefined" if isinstance(v, UndefinedError) else str(v) for v in verdicts)
    return {name: counts[name] for name in ("growth", "stasis", "decline", "undefined")}


@dataclass(frozen=True)
class AnalysisPlan:
    """An analysis whose options are checked, and which is ready to run."""

    study: Study
    steps: Sequence[StudyStep]
    analysis: Analysis
    executor: Executor | None = None
    progress: Progress | None = None

    @property
    def asked_for(self) -> tuple[str, ...]:
        """The quantities that the options call for, which even a short table must show."""
        keys = [key for name in self.analysis.options for key in _users(name, shown=True)]
        if self.study.parameters and not (self.analysis.groups or self.analysis.scale):
            keys.append("parameter_sensitivity")
        return tuple(dict.fromkeys(keys))

    def narrowed(self, keys: Iterable[str]) -> AnalysisPlan:
        """The plan for just these quantities, and those that the options call for."""
        return replace(self, analysis=replace(self.analysis, keys=(*keys, *self.asked_for)))

    def values(self) -> Iterator[Values]:
        """The quantities of each step, in order and one step at a time."""
        return self.each(_values)

    def each(
        self, finish: Callable[[StudyStep, Values], Finished], *, decimals_only: bool = False
    ) -> Iterator[Finished]:
        """`finish` of each step's values. Digits are computed on demand, so workers do it."""
        many = len(self.steps) >= FEWEST
        analysis = replace(self.analysis, in_bulk=many, decimals_only=decimals_only)
        job = partial(_finished, analysis, finish)
        # A worker's share is large enough to certify together, if there are steps to spare.
        chunk = 256 if len(self.steps) > 1_000 else 16
        return map_chunks(
            job, self.steps, chunk=chunk, executor=self.executor, progress=self.progress
        )

    def result(self, *, everything: bool = False, brief: bool = False) -> AnalysisResult:
        """Run the plan, and keep the values."""
        in_detail, plan = everything or self.analysis.insist, self
        if brief and not in_detail and self.analysis.untimed:
            in_detail, plan = True, self.narrowed(_LIFE_TABLE)
        elif brief and not in_detail:
            several = VERDICT if self.study.is_database else _SEVERAL
            plan = self.narrowed(several if self.steps[1:] else _ONE)
        return AnalysisResult(
            study=self.study,
            steps=self.steps,
            matrices=list(plan.values()),
            in_detail=in_detail,
            asked_for=self.asked_for,
            by_name=self.analysis.insist,
            changed=bool(self.analysis.groups) or self.analysis.scale is not None,
        )


def _users(name: str, *, shown: bool = False) -> list[str]:
    """The quantities that use an option. Of those, the usual ones are `shown`, if there are any."""
    users = [quantity for quantity in QUANTITIES.values() if name in quantity.uses]
    usual = [quantity for quantity in users if not quantity.on_request]
    return [quantity.key for quantity in (usual if shown and usual else users)]


def _values(step: StudyStep, values: Values) -> Values:
    return values


def _finished(
    analysis: Analysis, finish: Callable[[StudyStep, Values], Finished], steps: Sequence[StudyStep]
) -> Iterator[Finished]:
    return map(finish, steps, analysis.each(steps))


def plan_analysis(
    study: StudyLike,
    *,
    only: Iterable[str] | None = None,
    labels: Iterable[str] = (),
    executor: Executor | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> AnalysisPlan:
    """The arguments of `analyze_study`, checked."""
    study = as_study(study)
    with located(option("only")):
        keys = None if only is None else quantity_keys(only)
    changes = {name: options.pop(name, None) for name in ("scale", "groups", "merge_by")}
    given = {name: value for name, value in options.items() if value is not None}
    analysis = Analysis(
        keys=keys, insist=keys is not None, tolerant=study.is_database, options=given, **changes
    )
    if study.lacks_census_time and not (given or any(changes.values())):
        study, analysis = study.at_either_time(), replace(analysis, untimed=True)
    if analysis.merge_by and not analysis.groups:
        groups = option("groups", "--group")
        raise InputError(f"{option('merge_by')} needs stages to merge, from {groups}")
    if analysis.groups and not study.is_database and any(s.unknowns for s in study.select(labels)):
        if "population" in given or analysis.merge_by not in (None, "counts"):
            raise InputError("unknown parents cancel out only if stages are merged by their counts")
        study, labels = _with_parents_merged(study, labels, analysis.groups), ()
        analysis = replace(analysis, groups=None, merge_by=None)
    weights = ["population"] if analysis.groups and analysis.merge_by in (None, "counts") else []
    for name in given if keys else ():
        if name not in weights and not any(name in find(key).uses for key in keys or ()):
            message = f"{option(name)} has no effect: it is for {', '.join(_users(name))}"
            warn(message)
    return AnalysisPlan(study, study.select(labels), analysis, executor, progress)


def _with_parents_merged(
    study: Study, labels: Iterable[str], groups: Mapping[str, Iterable[Stage]]
) -> Study:
    """Each step as one matrix, where merging its stages leaves nothing unknown."""
    from exactpop.uncertainty import families, merged_matrix

    unknown, matrices = families(study), []
    for step in study.select(labels):
        if step.unknowns:
            note = "merging the parent stages in proportion to the counts leaves nothing unknown"
            matrix = merged_matrix(unknown[step.label], groups).annotated(notes=[note])
        else:
            matrix = aggregate(forward_matrix(step), groups, population=step.counts).matrix
        matrices.append(matrix.annotated(label=step.label, years=step.years))
    return replace(as_study(matrices), title=study.title, source=study.source)


def analyze_study(
    study: StudyLike,
    *,
    only: Iterable[str] | None = None,
    population: PopulationLike | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> Iterator[dict[str, Any]]:
    """`exactpop.analyze`, with all its options, for each matrix of a study, one at a time.

    `labels` chooses some of the matrices. `groups` and `merge_by` merge stages first, as
    `aggregate` does, and `scale` is the ratio of `rescale`. In a database, a record that is
    unusable has the reason in place of every quantity. The work is spread over `executor` if one is
    given, and `progress(done, total)` follows it. `only` names the quantities, and a `population`
    serves every matrix.

    >>> list(analyze_study({"wet": [[2]], "dry": [["1/2"]]}, only=["verdict"], labels=["dry"]))
    [{'label': 'dry', 'verdict': 'decline'}]
    """
    options |= {"population": population, "executor": executor, "progress": progress}
    return plan_analysis(study, only=only, **options).values()


def analyze(
    study: StudyLike, *, everything: bool = False, brief: bool = False, **options: Any
) -> AnalysisResult:
    """What `exactpop analyze` gives. The `options` are those of `analyze_study`.

    The result is shown as a short table, unless `only` or `everything` is given. With `brief`,
    nothing is computed but what that table shows.

    >>> analyze([[0, 3], ["1/2", 0]], population=[1, 1]).matrices[0]["inertia"].decimal(3)
    '1.214'
    """
    return plan_analysis(study, **options).result(everything=everything, brief=brief)
