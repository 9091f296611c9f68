"""A contradicted claim, put in the terms of the checker's definitions."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import product
from typing import Any

from exactpop.analysis.quantities import find
from exactpop.analysis.quantities.declaration import Quantity, Scalings, Shape
from exactpop.audit.claims.eigenvalues import EigenvalueClaim
from exactpop.audit.claims.loops import LoopClaim
from exactpop.audit.claims.more_quantities import STOCHASTIC_GROWTH, STOCHASTIC_LOG_GROWTH
from exactpop.audit.claims.numbers import NumberClaim
from exactpop.audit.claims.orders import OrderClaim
from exactpop.audit.claims.quantities import claimed_quantity, order_claimed, own_units
from exactpop.audit.claims.wording import claimed_number
from exactpop.audit.claims.words import as_growth_rate, named_groups, named_stages, word_test
from exactpop.audit.decide.comparison import Check
from exactpop.audit.judging import Judge
from exactpop.audit.results import ClaimResult
from exactpop.audit.rounding.evaluation import Subject
from exactpop.exact.digits import fraction_text, plain_text
from exactpop.model.claim import Claim
from exactpop.model.stages import Stages
from exactpop.proofs import checker
from exactpop.proofs.certifying.common import NotCertified
from exactpop.proofs.certifying.contradictions import Accusation, Sum, Taken
from exactpop.proofs.certifying.formula_inputs import formula_inputs

_OTHER_NAMES = {
    "chance_of_maturity": "chance_of_reaching",
    "age_at_maturity": "steps_to_reach",
    "age_at_maturity_if_none_died": "steps_to_reach_if_none_died",
}
# What a key of the claim makes of a quantity, where that is another of the checker's.
_WITH_KEY = {
    ("generation_time", "start"): "generation_time.cohort",
    ("reactivity", "population"): "first_step",
    ("first_step_attenuation", "population"): "first_step",
    ("standardised_reactivity", "population"): "population_reactivity",
    ("standardised_first_step_attenuation", "population"): "population_reactivity",
    ("net_reproductive_rate", "start"): "offspring_of_a_cohort",
}
_SUFFIXES = {"population": "_of_x", "with_entry": "_with_entry", "cutoff": "_to_cutoff"}


def accusations(judge: Judge, result: ClaimResult) -> Iterator[Accusation]:
    """One for each meaning that the claim may have: it is false only if it is in all of them."""
    # The checker's own proof of a verdict is for the matrix as it was printed.
    claim = as_growth_rate(result.claim) if result.claim.change else result.claim
    if (quantity := claimed_quantity(claim)) is None:
        raise NotCertified("it is about a family; certify that with bounds")
    if quantity in (STOCHASTIC_GROWTH, STOCHASTIC_LOG_GROWTH):
        raise NotCertified("it allows for a simulation's error; certify a verdict with stochastic")
    numbers = judge.numbers(claim)
    subject = judge.subjects.subject(claim) if numbers is None else numbers.case.subject
    others = judge.subjects.other_labels(claim) if subject.over else []
    # The checker multiplies them in the order in which they act.
    further = {"others": list(others)[:: -1 if claim.direction == "backward" else 1]}
    further["changes"] = _changes(subject)

    def completed(accusation: Accusation, key: str = quantity.key) -> Accusation:
        name = definition(key, claim)
        chosen, inputs = formula_inputs(name, key, subject.as_printed.question, len(others))
        given = {key: value for key, value in (further | inputs).items() if value}
        return replace(accusation, quantity=name, chosen=chosen, further=given)

    if numbers is None:
        found = _of_words(claim, quantity, result.computed, subject.box.stages)
        yield found if quantity.key == "verdict" else completed(found)
    elif isinstance(numbers, EigenvalueClaim):
        yield _of_eigenvalue(numbers, {key: value for key, value in further.items() if value})
    else:
        for key, check in _meanings(numbers):
            found = _of_numbers(numbers, check)
            yield completed(*_of_a_list(numbers, found)) if key is None else completed(found, key)


def definition(key: str, claim: Claim) -> str:
    """The checker's name for a quantity, with the claim's options."""
    name = _OTHER_NAMES.get(key, key).replace(".", "_")
    for option, suffix in _SUFFIXES.items():
        if getattr(claim, option) and name + suffix in checker.DEFINITIONS:
            return name + suffix
    if name not in checker.DEFINITIONS:
        raise NotCertified("the checker has no formula for it")
    return name


def _changes(subject: Subject) -> list[Any]:
    return [
        {
            "part": "TF"[edit.is_birth] if subject.box.has_split else "L",
            "entry": [edit.row + 1, edit.column + 1],
            "times": fraction_text(edit.scale),
            "plus": fraction_text(edit.shift),
        }
        for edit in subject.edits
    ]


def _meanings(numbers: NumberClaim) -> Iterator[tuple[str | None, Check]]:
    """Each definition that the claim may mean, with its check. A list of parts has no one key."""
    quantity, claim, checks = numbers.quantity, numbers.claim, numbers.case.checks
    for (key, option), meant in _WITH_KEY.items():
        if key == quantity.key and getattr(claim, option):
            yield meant, checks[0]
            return
    if isinstance(numbers, LoopClaim):
        yield "elasticity", checks[0]
    elif quantity.shape is Shape.LIST:
        yield None, checks[0]
    elif quantity.parts or len(getattr(quantity, "meanings", ())) > 1:
        for check in checks:
            yield check.reading.key or f"{quantity.key}_{check.reading.name}", check
    else:
        yield quantity.key, checks[0]


def _of_numbers(numbers: NumberClaim, check: Check) -> Accusation:
    claim, quantity = numbers.claim, numbers.quantity

    def taken(path: tuple[int, ...]) -> Taken:
        if isinstance(numbers, OrderClaim):
            return Sum(*(tuple(sorted(numbers.groups[name])) for name in numbers.pairs[path[0]]))
        if isinstance(numbers, LoopClaim):
            times = {a: w * len(numbers.loop) for a, w in numbers.multiples(check.subject).items()}
            sides = ([a for a, n in times.items() for _ in range(int(s * n))] for s in (1, -1))
            return Sum(*map(tuple, sides))
        if numbers.is_selection:
            return order_claimed(claim) or Sum(tuple(sorted(numbers.entries)))
        return path

    texts = {path: number.text for path, number in numbers.printed.items()}
    if isinstance(claim.printed, str) and not isinstance(numbers, OrderClaim):
        texts = dict.fromkeys(texts, claim.printed)
    texts = {path: own_units(claim, text) if "%" in text else text for path, text in texts.items()}
    factors = [claim.factor or "1"]
    if isinstance(numbers, LoopClaim) or quantity.scalings not in (Scalings.NONE, Scalings.MASKED):
        factors.append(f"100 * ({claim.factor})" if claim.factor else "100")
    return Accusation(
        quantity=quantity.key,
        printed={taken(path): _readable(text) for path, text in texts.items()},
        computed={taken(path): numbers.times_factor(check.computed[path]) for path in check.missed},
        factors=factors,
        any_scale=quantity.scalings in (Scalings.STRUCTURE, Scalings.WEIGHTS)
        and not numbers.is_selection,
    )


def _readable(text: str) -> str:
    """A claim's text as it was printed, or else without the words that the checker cannot read."""
    return text if checker.CLAIM.fullmatch(text) else claimed_number(text).text


def _of_a_list(numbers: NumberClaim, found: Accusation) -> tuple[Accusation, str]:
    """A claim about named parts. The checker lists every part, even one that is left out here."""
    whole, listed = numbers.quantity.key, [part.key for part in numbers.quantity.parts]
    if whole not in checker.DEFINITIONS:
        first: Any = next(iter(found.computed))
        if type(first) is not tuple:
            raise NotCertified("the checker has no formula for it in this form")
        one = replace(
            found, printed={(): found.printed[first]}, computed={(): found.computed[first]}
        )
        return one, listed[first[0]]
    every = [part.key for part in find(whole).parts]

    def moved(taken: Any) -> Any:
        if isinstance(taken, Sum):
            return Sum(*(tuple(map(moved, side)) for side in taken))
        return taken if isinstance(taken, str) else (every.index(listed[taken[0]]),)

    printed = {moved(taken): text for taken, text in found.printed.items()}
    computed = {moved(taken): value for taken, value in found.computed.items()}
    return replace(found, printed=printed, computed=computed), whole


def _of_eigenvalue(numbers: EigenvalueClaim, further: dict[str, Any]) -> Accusation:
    """The printed eigenvalue that is furthest from a true one."""
    check, printed = numbers.case.checks[0], numbers.printed
    item, _ = max(check.missed, key=lambda p: abs(float(check.computed[p] - printed[p].value)))
    parts = [printed[item, part] for part in (0, 1)]
    # An imaginary part that was left out stands for one that rounds to 0.
    texts = [
        part.text
        if part.value or part.is_exact
        else f"{plain_text(part.low)} to {plain_text(part.high)}"
        for part in parts
    ]
    near = dict(zip(("below", "above"), (plain_text(part.value) for part in parts), strict=True))
    keyed: dict[Taken, str] = {(k,): text for k, text in enumerate(texts)}
    return Accusation(
        quantity="eigenvalue", printed=keyed, computed=keyed, further=further | {"numbers": near}
    )


def _of_words(claim: Claim, quantity: Quantity, value: Any, stages: Stages) -> Accusation:
    """A word as the number that the checker takes it for, or a list as true or false by stage."""
    key, test, places = quantity.key, word_test(claim, quantity, stages), range(len(stages))
    printed: dict[Taken, str]
    if key == "verdict":
        # The source may have used another word for it, such as declining.
        word = next(filter(test, quantity.choices))
        if value not in quantity.choices:
            raise NotCertified("the printed data have no verdict")
        return Accusation(quantity=key, printed={(): word}, computed={(): value})
    if quantity.shape is Shape.WHOLE and isinstance(claim.printed, str):
        return Accusation(
            quantity=key, printed={(): _readable(claim.printed)}, computed={(): value}
        )
    if quantity.shape is Shape.CHOICE:
        printed, true = {(): next(filter(test, quantity.choices))}, {(): checker.WORDS[value]}
        return Accusation(quantity=key, printed=printed, computed=dict(true.items()))
    facts: dict[Taken, tuple[bool, bool]]
    if quantity.shape is Shape.TRUTH:
        facts = {(): (not value, value)}
    elif quantity.shape is Shape.STAGES:
        said, own = (
            named_stages(claim.printed, stages),
            [value] if isinstance(value, str) else value,
        )
        facts = {(i,): (stages[i] in said, stages[i] in own) for i in places}
    elif quantity.shape is Shape.STAGE_GROUPS:
        groups = named_groups(claim.printed, stages)

        def together(parts: Any, i: int, j: int) -> bool:
            return any(stages[i] in part and stages[j] in part for part in parts)

        facts = {p: (together(groups, *p), together(value, *p)) for p in product(places, places)}
    else:
        raise NotCertified("the checker has no formula for it")
    wrong = {taken: pair for taken, pair in facts.items() if pair[0] != pair[1]}
    return Accusation(
        quantity=key,
        printed={taken: str(said).lower() for taken, (said, _) in wrong.items()},
        computed={taken: Fraction(true) for taken, (_, true) in wrong.items()},
    )
