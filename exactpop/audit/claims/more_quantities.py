"""Quantities that only a claim can ask for: they need a second matrix, or a number of steps."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from fractions import Fraction
from functools import partial
from typing import Any

from exactpop.analysis.quantities.declaration import Quantity, Scalings, Shape
from exactpop.analysis.quantities.variants import Values, Variant, added
from exactpop.errors import InputError
from exactpop.model.claim import Claim

_HALF = Fraction(1, 2)


@dataclass(frozen=True)
class ClaimQuantity(Quantity):
    """A quantity given by its `meanings`, which a claim's `scaling` or `norm` chooses among."""

    _: KW_ONLY
    meanings: Mapping[str, Variant] = field(default_factory=dict)
    #: The further keys of a claim that it uses.
    keys: Sequence[str] = ()
    #: For a list, the names of its items.
    labels: Sequence[str] = ()
    #: Whether a whole number printed for it is surely a rounded one.
    is_never_whole: bool = False


def as_list(quantity: Quantity, claim: Claim) -> ClaimQuantity:
    """A quantity with named parts, as the list of those that are numbers."""
    parts = [part for part in quantity.parts if part.shape is Shape.NUMBER]
    # A part that is named after an option, such as dormancy, exists only with that option.
    if "dormant" in quantity.uses and not claim.dormant:
        parts = [part for part in parts if not part.key.endswith("dormancy")]
    if not parts:
        raise InputError(f"name one part, as in {quantity.parts[0].key}")
    quantity = replace(quantity, parts=parts)

    def read(view: Any) -> Values:
        return {(k,): view.get(part.key)[()] for k, part in enumerate(parts)}

    labels = [part.key.partition(".")[2] for part in quantity.parts]
    return ClaimQuantity(
        quantity.key, quantity.title, None, Shape.LIST, quantity.definition, parts=quantity.parts,
        scalings=quantity.parts[0].scalings, shares=quantity.shares, labels=labels,
        meanings={"": Variant(f"in the order {', '.join(labels)}", read)},
    )  # fmt: skip


def _error(norm: str, squared: bool, view: Any) -> Values:
    square = view.average_error(norm)
    return {(): square if squared else view.root(square)}


def _projected(view: Any, fewer: int = 0) -> Values:
    counts, entries = list(view.population()), view.get("matrix")
    for _ in range(view.subject.question.ages - fewer):
        view.check_time()
        counts = [
            added(entries[i, j] * n for j, n in enumerate(counts)) for i in range(len(counts))
        ]
    return {(i,): count for i, count in enumerate(counts)}


def _total(view: Any, fewer: int = 0) -> Values:
    return {(): added(_projected(view, fewer).values())}


def _contributions(weights: tuple[Fraction | int, ...], view: Any, sign: int = 1) -> Values:
    """Each entry's change from the reference, times its sensitivity at a mean of the two."""
    own, reference = view.mixed(1, 0).get("matrix"), view.mixed(0, 1).get("matrix")
    slopes = view.mixed(*weights).get("sensitivity")
    return {place: slopes[place] * ((own[place] - reference[place]) * sign) for place in own}


def _exact_contributions(view: Any) -> Values:
    pair = view.mixed(1, 0), view.mixed(0, 1)
    own, reference = (one.get("matrix") for one in pair)
    weights = []
    for valued, settled in (pair, pair[::-1]):
        left, right = valued.get("reproductive_value"), settled.get("stable_structure")
        overlap = added(left[stage] * right[stage] for stage in left) * 2
        weights.append({(i, j): left[i,] * right[j,] / overlap for i, j in own})
    return {p: (weights[0][p] + weights[1][p]) * (own[p] - reference[p]) for p in own}


def _difference(view: Any, sign: int = 1) -> Values:
    own, reference = (view.mixed(*weights).get("growth_rate")[()] for weights in ((1, 0), (0, 1)))
    return {(): (own - reference) * sign}


def _second_modulus(view: Any) -> Values:
    return {(): view.second_modulus()}


_EARLIER = "the population one step earlier, the start being counted as step 1"
_OPPOSITE = "the same for the reference less this matrix"
_projection = partial(
    ClaimQuantity, needs=["population"], keys=["steps", "change"], is_never_whole=True
)

AVERAGE_ERROR = ClaimQuantity(
    "average_error", "error of the average", None, Shape.NUMBER,
    "how far this matrix's power is from the product of the yearly ones", keys=["norm", "over"],
    meanings={
        "frobenius": Variant(
            "the squared Frobenius norm (the sum of squares)", partial(_error, "frobenius", True)
        ),
        "spectral": Variant("the squared spectral norm", partial(_error, "spectral", True)),
        "frobenius_unsquared": Variant("the Frobenius norm", partial(_error, "frobenius", False)),
        "spectral_unsquared": Variant("the spectral norm", partial(_error, "spectral", False)),
    },
)  # fmt: skip
#: It is checked against its proved bounds, and so has no meanings.
STOCHASTIC_GROWTH = ClaimQuantity(
    "stochastic_growth_rate", "stochastic growth rate", None, Shape.NUMBER,
    "λS, with the years drawn independently", keys=["over", "steps", "chances"], neutral=1,
    other_names=["lambda_s", "λs", "λ_s", "stochastic_lambda"],
)  # fmt: skip
STOCHASTIC_LOG_GROWTH = ClaimQuantity(
    "log_stochastic_growth_rate", "log stochastic growth rate", None, Shape.NUMBER,
    "log λS, with the years drawn independently", keys=["over", "steps", "chances"], neutral=0,
    other_names=["log_lambda_s", "stochastic_log_growth_rate"],
)  # fmt: skip
SECOND_MODULUS = ClaimQuantity(
    "second_modulus", "modulus of the second eigenvalue", None, Shape.NUMBER, "|λ2|",
    keys=["change"], other_names=["subdominant_modulus"],
    meanings={"": Variant("the modulus of the second eigenvalue", _second_modulus)},
)  # fmt: skip
#: Its meaning depends on the loop that the entry names.
LOOP_ELASTICITY = ClaimQuantity(
    "loop_elasticity", "elasticity of a loop", None, Shape.NUMBER,
    "the flow round one loop, times its length", keys=["change", "entry", "factor", "scaling"],
    source="van Groenendael et al. 1994", other_names=["loop_elasticities.loops"],
)  # fmt: skip
DECLARED = (
    LOOP_ELASTICITY,
    SECOND_MODULUS,
    AVERAGE_ERROR,
    STOCHASTIC_GROWTH,
    STOCHASTIC_LOG_GROWTH,
    _projection(
        "projected_population", "projected population", None, Shape.BY_STAGE,
        "the number in each stage after so many steps", other_names=["projection"],
        meanings={"": Variant("the number in each stage after so many steps", _projected)},
        other_definitions=[Variant(_EARLIER, partial(_projected, fewer=1))],
    ),
    _projection(
        "projected_total", "projected total", None, Shape.NUMBER,
        "the total after so many steps", other_names=["population_size"],
        meanings={"": Variant("the total after so many steps", _total)},
        other_definitions=[Variant(_EARLIER, partial(_total, fewer=1))],
    ),
    ClaimQuantity(
        "contributions", "contributions", None, Shape.BY_ENTRY,
        "each entry's share of the difference in growth rate", keys=["versus"],
        source="Caswell 2001", other_names=["contribution", "ltre"], scalings=Scalings.NONE,
        meanings={
            "midpoint": Variant(
                "with sensitivities at the mean matrix", partial(_contributions, (_HALF, _HALF))
            ),
            "reference": Variant(
                "with sensitivities at the reference", partial(_contributions, (0, 1))
            ),
            "exact": Variant("with no remainder, as compare gives them", _exact_contributions),
        },
        other_definitions=[Variant(_OPPOSITE, partial(_contributions, (_HALF, _HALF), sign=-1))],
    ),
    ClaimQuantity(
        "growth_rate_difference", "difference in growth rate", None, Shape.NUMBER,
        "this matrix's growth rate less the reference's", keys=["versus"],
        other_names=["delta_lambda", "Δλ"],
        meanings={"": Variant("this matrix's growth rate less the reference's", _difference)},
        other_definitions=[Variant(_OPPOSITE, partial(_difference, sign=-1))],
    ),
)  # fmt: skip
