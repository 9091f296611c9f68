"""The declarations of how individuals live, reproduce and die."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any

from exactpop.analysis.life_history import (
    cohort,
    endless_life,
    entropies,
    extinction,
    fates,
    life_table,
    passage,
    reproduction,
    survival,
)
from exactpop.analysis.quantities.declaration import (
    Quantity,
    Scalings,
    Shape,
    in_parts,
    large_inverse,
)
from exactpop.analysis.quantities.variants import (
    Values,
    Variant,
    View,
    added,
    at_start,
    changed,
    same_as,
    shifted,
)
from exactpop.analysis.question import Question
from exactpop.analysis.rounding import cohort_bounds, enclosures, entropy_bounds
from exactpop.errors import UndefinedError
from exactpop.model.projection_matrix import ProjectionMatrix

# The cost of an exact life table grows with the cube of its length.
_AGES_FOLLOWED = 300

_of_survival = partial(Quantity, needs=["split"], costly=large_inverse, source="Caswell 2001")
_of_cohort = partial(Quantity, needs=["split"], takes=["start"], on_request=True)


def _cohort_start(matrix: ProjectionMatrix, start: cohort.Start) -> str | tuple[str, ...]:
    shares = zip(matrix.stages, cohort.cohort_shares(matrix, start), strict=True)
    stages = tuple(stage for stage, share in shares if share)
    return stages if stages[1:] else stages[0]


def _to_last_survivors(question: Question) -> Question:
    followed = cohort.Cohort.of(question.matrix, question.start)
    return replace(question, ages=followed.last_age(cohort.USUAL_CUTOFF, _AGES_FOLLOWED))


def _cut_as_rage(question: Question, *, is_shape: bool) -> Question:
    is_usual = is_shape and question.cutoff is None
    if is_usual and not cohort.Cohort.of(question.matrix, question.start).has_last_age:
        raise UndefinedError("the usual definition cuts this life table off at 1% too")
    return replace(question, cutoff=cohort.USUAL_CUTOFF)


def _over_ages(
    key: str, title: str, definition: str, source: str, *names: str, is_shape: bool = False
) -> Quantity:
    """An entropy or a shape, which sources that use Rage have from a table cut off at 1%."""
    as_rage = Variant(
        "the same in a life table cut off at 1% alive",
        lambda view: view.get(key),
        question=partial(_cut_as_rage, is_shape=is_shape),
    )
    return _of_cohort(
        key, title, getattr(entropies, key), Shape.NUMBER, definition, source=source,
        takes=["start", "cutoff"], other_definitions=[as_rage], other_names=names,
        bound=getattr(entropy_bounds, key),
    )  # fmt: skip


def _life_table_age(first: int) -> Variant:
    def read(view: View) -> Values:
        alive, births = view.get("survivorship"), view.get("fertility_by_age")
        known = [age for (age,), rate in births.items() if not isinstance(rate, UndefinedError)]
        offspring = {age: alive[age,] * births[age,] for age in known}
        weighted = added(born * age for age, born in offspring.items())
        return {(): weighted / added(offspring.values()) + first}

    words = f"a cohort's mean age from age {first}, in a life table cut off at 1% alive"
    return Variant(words, read, question=_to_last_survivors)


def _row_sums(view: View) -> Values:
    visits = view.get("fundamental_matrix")
    stages = dict.fromkeys(i for i, _ in visits)
    return {(i,): added(visits[i, j] for j in stages) for i in stages}


_TIMES = {
    "log_ratio": "log R0 / log λ1",
    "parent_age": "the mean age of parents in the stable population",
    "cohort": "the mean age at which a cohort has its offspring",
}
_ANY_TIME = {part: same_as(f"generation_time.{part}", words) for part, words in _TIMES.items()}
_OTHER_COHORT_TIMES = (
    shifted("generation_time.cohort", -1, "a cohort's mean age, counted from age 0"),
    *map(_life_table_age, (0, 1)),
)


def _generation_time(part: str, function: Callable[..., object], **more: Any) -> Quantity:
    key, title = f"generation_time.{part}", f"generation time ({part.replace('_', ' ')})"
    others = list(_ANY_TIME.values())
    return _of_survival(key, title, function, Shape.NUMBER, _TIMES[part], confusions=others, **more)


def _passage(chance: str, steps: str, target: str, *, mature: bool) -> Iterator[Quantity]:
    """The chance of reaching some stages, and the two ways to count the steps that it takes."""

    def declare(key: str, function: Callable[..., object], words: str, **more: Any) -> Quantity:
        deathless = function is passage.steps_to_reach_if_none_died
        ranges = partial(enclosures.passage, mature=mature, deathless=deathless)
        return _of_survival(
            key, key.replace("_", " "), lambda matrix, reach=None: function(matrix, reach),
            Shape.BY_STAGE, words, needs=["split"] if mature else ["split", "reach"],
            bound=lambda box: ranges(box)[key != chance], **more,
        )  # fmt: skip

    from_one = partial(shifted, by=1, words="the same with the starting stage counted as age 1")
    among_arrivals = f"mean steps to {target}, among those who get there"
    rescaled = f"mean steps to {target}, each column of T rescaled to sum to 1"
    if_none_died = f"{steps}_if_none_died"
    words = f"the chance of ever reaching {target}"
    yield declare(chance, passage.chance_of_reaching, words, scalings=Scalings.PROPORTION)
    others = [from_one(steps), same_as(if_none_died, rescaled)]
    yield declare(steps, passage.steps_to_reach, among_arrivals, other_definitions=others)
    yield declare(
        if_none_died, passage.steps_to_reach_if_none_died, rescaled,
        source="Logofet & Ulanova 2021", other_definitions=[from_one(if_none_died)],
        confusions=[same_as(steps, among_arrivals)],
    )  # fmt: skip


DECLARED = (
    _of_survival(
        "net_reproductive_rate", "R0", reproduction.net_reproductive_rate, Shape.NUMBER,
        "the dominant eigenvalue of F (I - T)^-1", neutral=1,
        other_names=["R0", "r0", "r_0", "ro", "R₀", "net_reproduction_rate"],
        bound=enclosures.net_reproductive_rate,
        other_definitions=[
            at_start(
                "net_reproductive_rate_by_stage", "the offspring born into the newborn's own stage"
            ),
            at_start("lifetime_offspring", "a newborn's offspring of every kind"),
        ],
        with_option={
            "start": at_start("lifetime_offspring", "all the offspring of one that starts there")
        },
    ),
    _of_survival(
        "net_reproductive_rate_by_stage", "R0 by stage",
        reproduction.net_reproductive_rate_by_stage, Shape.BY_STAGE,
        "the diagonal of F N: offspring born into the parent's own starting stage",
        bound=lambda box: [box.lifetime(births)[j] for j, births in enumerate(box.fertility)],
    ),
    _of_survival(
        "lifetime_offspring", "lifetime offspring", reproduction.lifetime_offspring, Shape.BY_STAGE,
        "the column sums of F N: offspring of every kind", bound=enclosures.lifetime_offspring,
    ),
    _of_survival(
        "generation_time", "generation time", None, Shape.PARTS, "in each usual definition",
        other_definitions=_OTHER_COHORT_TIMES, with_option={"start": _ANY_TIME["cohort"]},
        parts=[
            _generation_time(
                "log_ratio", reproduction.generation_time_log_ratio,
                bound=enclosures.log_ratio_time,
            ),
            _generation_time(
                "parent_age", reproduction.generation_time_parent_age, bound=enclosures.parent_age
            ),
            _generation_time(
                "cohort", reproduction.generation_time_cohort, takes=["start"],
                bound=enclosures.cohort_time, other_definitions=_OTHER_COHORT_TIMES,
            ),
        ],
    ),
    _of_survival(
        "fundamental_matrix", "fundamental matrix", survival.fundamental_matrix, Shape.BY_ENTRY,
        "N = I + T + T^2 + ...: the steps spent in each stage", bound=lambda box: box.visits,
    ),
    _of_survival(
        "life_expectancy", "life expectancy", survival.life_expectancy, Shape.BY_STAGE,
        "the censuses at which an individual is alive, the first included",
        bound=enclosures.lifespan,
        other_definitions=[
            shifted("life_expectancy", -1, "whole steps survived, the first census left out"),
            shifted(
                "life_expectancy", Fraction(-1, 2),
                "the lifespan with deaths half way through a step",
            ),
        ],
        confusions=[
            Variant(
                "the row sums of the fundamental matrix, not its column sums", _row_sums,
                code="transposed",
            )
        ],
    ),
    _of_survival(
        "life_expectancy_variance", "variance of lifespan", survival.life_expectancy_variance,
        Shape.BY_STAGE, "the variance of that lifespan", bound=enclosures.lifespan_variance,
        confusions=[
            changed("life_expectancy_variance", lambda v, x: v.root(x), "the standard deviation")
        ],
    ),
    *_passage("chance_of_maturity", "age_at_maturity", "a stage that reproduces", mature=True),
    *_passage("chance_of_reaching", "steps_to_reach", "the named stages", mature=False),
    Quantity(
        "cohort_start", "a cohort starts in",
        _cohort_start, Shape.STAGES,
        "the named start, or else the first stage of the core that births enter",
        needs=["split"], takes=["start"], depends_on="pattern",
    ),
    _of_survival(
        "survivorship", "survivorship", life_table.survivorship, Shape.BY_AGE,
        "l(x), the share of a cohort that is alive at each age from 0", other_names=["lx"],
        takes=["start", "ages"], scalings=Scalings.PROPORTION, bound=enclosures.survivorship,
    ),
    _of_survival(
        "fertility_by_age", "fertility by age", life_table.fertility_by_age, Shape.BY_AGE,
        "m(x) from age 0, for a cohort of newborns unless a start is named", other_names=["mx"],
        takes=["start", "ages"], bound=enclosures.fertility_by_age,
    ),
    in_parts(
        _of_cohort(
            "life_table", "life table", life_table.life_table, Shape.PARTS,
            "its columns, from age 0 to the last age asked for, or to the cutoff",
            source="Caswell 2001", takes=["start", "ages", "cutoff"],
            bound=cohort_bounds.life_table,
        ),
        survivorship=(Shape.BY_AGE, "l"),
        deaths=(Shape.BY_AGE, "d = l(x) - l(x + 1)"),
        mortality=(Shape.BY_AGE, "d / l"),
        steps_lived=(Shape.BY_AGE, "l - d / 2"),
        hazard=(Shape.BY_AGE, "d over the steps lived"),
        remaining_life=(Shape.BY_AGE, "the steps lived from that age on, over l"),
        fertility=(Shape.BY_AGE, "m"),
        offspring=(Shape.BY_AGE, "l m"),
    ),
    _of_cohort(
        "longevity", "longevity", fates.longevity, Shape.WHOLE,
        "the first age with no more than 1% of a cohort alive, or the share of the cutoff",
        takes=["start", "cutoff"], monotone=True,
    ),
    _of_cohort(
        "stage_at_death", "stage at death", fates.stage_at_death, Shape.BY_STAGE,
        "the share of a cohort that dies in each stage", source="Caswell 2001",
        scalings=Scalings.PROPORTION, bound=cohort_bounds.stage_at_death,
    ),
    _of_cohort(
        "stage_at_maturity", "stage at maturity", fates.stage_at_maturity, Shape.BY_STAGE,
        "the first reproducing stage of those of a cohort who reach one", shares=True,
        scalings=Scalings.PROPORTION, bound=cohort_bounds.stage_at_maturity,
    ),
    _of_cohort(
        "plateau_age", "age of the plateau", fates.plateau_age, Shape.WHOLE,
        "the first age at which a cohort's survivors are within 1% of their final mix of stages",
    ),
    _over_ages(
        "survival_entropy", "entropy of survival", "-Σ l log l / Σ l, Keyfitz's old form",
        "Keyfitz 1977", "life_elas",
    ),
    _over_ages(
        "keyfitz_entropy", "Keyfitz's entropy", "Σ d(x) e(x) / e(0), the discrete form",
        "de Vries et al. 2023", "entropy_k_stage",
    ),
    _of_cohort(
        "keyfitz_entropy_by_stage", "Keyfitz's entropy by stage",
        entropies.keyfitz_entropy_by_stage, Shape.NUMBER,
        "the life expectancy of the stage of death over that at the start; for age classes",
        source="de Vries et al. 2023", other_names=["entropy_k_age"],
        bound=entropy_bounds.keyfitz_entropy_by_stage,
    ),
    _over_ages(
        "demetrius_entropy", "Demetrius's entropy",
        "-Σ p log p, with p = l m z^-(x + 1) and z such that Σ p = 1", "Demetrius 1974",
        "entropy_d",
    ),
    _over_ages(
        "reproduction_entropy", "entropy of reproduction", "-Σ p log p, with p = l m / Σ l m", ""
    ),
    _over_ages(
        "survival_shape", "shape of survival",
        "1/2 less the area under rescaled log l; an endless life is cut off at 1% by default",
        "Wrycza, Missov & Baudisch 2015", "shape_surv", is_shape=True,
    ),
    _over_ages(
        "reproduction_shape", "shape of reproduction",
        "the area under rescaled, accumulated m, less 1/2; cut off likewise",
        "Baudisch & Stott 2019", "shape_rep", is_shape=True,
    ),
    in_parts(
        Quantity(
            "endless_life", "endless life", endless_life.endless_life, Shape.PARTS,
            "what changes if nobody outlives the oldest age", source="Logofet & Ulanova 2021",
            needs=["split", "oldest"], on_request=True, bound=cohort_bounds.endless_life,
        ),
        share_older=(Shape.NUMBER, "the share of the stable population that is past that age"),
        growth_rate=(Shape.NUMBER, "λ1 without them"),
        error=(Shape.NUMBER, "how much they add to λ1"),
    ),
    Quantity(
        "extinction_chance", "chance of extinction", extinction.extinction_chance, Shape.BY_STAGE,
        "the chance that one individual's line ever dies out, with Poisson births",
        source="Caswell 2001", needs=["split"], on_request=True, scalings=Scalings.PROPORTION,
        bound=cohort_bounds.extinction,
    ),
)  # fmt: skip
