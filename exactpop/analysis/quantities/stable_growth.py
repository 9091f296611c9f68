"""The declarations of the growth rate, its indicator and its eigenvectors."""

from __future__ import annotations

from fractions import Fraction
from functools import partial

from exactpop.analysis import indicator
from exactpop.analysis.quantities.declaration import (
    Quantity,
    Scalings,
    Shape,
    large_inverse,
    many_stages,
)
from exactpop.analysis.quantities.variants import changed, same_as, shifted
from exactpop.analysis.rounding import enclosures
from exactpop.analysis.stable_growth import eigenvectors, growth, speed
from exactpop.exact.real import CertifiedReal
from exactpop.model.projection_matrix import ProjectionMatrix


def _growth_rate(matrix: ProjectionMatrix) -> CertifiedReal:
    rate = growth.growth_rate(matrix)
    rate.compare(1)  # Tightens the bounds until they show the verdict by themselves.
    return rate


def _indicator(matrix: ProjectionMatrix) -> Fraction:
    is_small = len(matrix) <= 100  # The determinant is then quicker than listing the cycles.
    return (indicator.indicator_by_determinant if is_small else indicator.indicator)(matrix)


def _minimal_polynomial(matrix: ProjectionMatrix) -> list[Fraction]:
    return list(map(Fraction, growth.growth_rate(matrix).minimal_polynomial()))


DECLARED = (
    Quantity(
        "growth_rate", "growth rate", _growth_rate, Shape.NUMBER, "λ1, the dominant eigenvalue",
        source="Caswell 2001", neutral=1, bound=lambda box: box.rate,
        other_names=[
            "lambda", "λ", "λ1", "lambda1", "population_growth_rate", "finite_rate_of_increase",
        ],
        other_definitions=[
            changed(
                "growth_rate", lambda view, x: view.log(x),
                "log λ1, the intrinsic rate of increase r",
            ),
            shifted("growth_rate", -1, "λ1 - 1, the change in one step"),
        ],
        confusions=[
            same_as("core_growth_rate", "the growth rate of the reproductive core"),
            same_as("net_reproductive_rate", "R0, the growth per generation"),
        ],
    ),
    Quantity(
        "verdict", "verdict", growth.verdict, Shape.CHOICE,
        "growth, stasis or decline, as λ1 is above 1, exactly 1 or below it",
        choices=["decline", "stasis", "growth"], monotone=True,
    ),
    Quantity(
        "minimal_polynomial", "minimal polynomial", _minimal_polynomial, Shape.POLYNOMIAL,
        "that of λ1, with the highest power first", on_request=True,
    ),
    Quantity(
        "core_growth_rate", "growth rate of the core", growth.core_growth_rate, Shape.NUMBER,
        "λ1 of the reproductive core", needs=["split"],
        bound=enclosures.core_growth_rate,
    ),
    Quantity(
        "indicator", "indicator R(L)", _indicator, Shape.NUMBER,
        "R(L) = 1 - det(I - L), an indicator of growth",
        source="Logofet 2012", neutral=1, costly=large_inverse, bound=enclosures.indicator,
    ),
    Quantity(
        "indicator_guaranteed", "indicator guaranteed", indicator.indicator_guaranteed, Shape.TRUTH,
        "F has rank at most 1 and survivors alone die out, so R(L) is on the same side of 1 as λ1",
        needs=["split"], costly=large_inverse,
    ),
    Quantity(
        "indicator_terms", "indicator by cycles", indicator.indicator_terms, Shape.CYCLES,
        "one term for each set of disjoint cycles, in any order", source="Logofet 2012",
    ),
    Quantity(
        "stable_structure", "stable structure", eigenvectors.stable_structure, Shape.BY_STAGE,
        "w, the right eigenvector of λ1, summing to 1", source="Caswell 2001",
        other_names=["stable_stage", "stable_stage_distribution", "stable_age_distribution"],
        costly=many_stages, shares=True, scalings=Scalings.STRUCTURE,
        bound=lambda box: box.structure,
    ),
    Quantity(
        "reproductive_value", "reproductive value", eigenvectors.reproductive_value, Shape.BY_STAGE,
        "v, the left eigenvector of λ1, summing to 1", source="Caswell 2001", costly=many_stages,
        shares=True, scalings=Scalings.WEIGHTS,
        bound=lambda box: enclosures.shares(box.dominant.left),
    ),
    Quantity(
        "intrinsic_rate", "intrinsic rate r", speed.intrinsic_rate, Shape.NUMBER, "log λ1",
        source="Caswell 2001", other_names=["r", "log_lambda"], neutral=0, on_request=True,
        bound=lambda box: box.rate.log(),
        other_definitions=[shifted("growth_rate", -1, "λ1 - 1, the change in one step")],
        confusions=[same_as("growth_rate", "λ1 itself")],
    ),
    Quantity(
        "percent_change", "change in a step, %", speed.percent_change, Shape.NUMBER, "100 (λ1 - 1)",
        neutral=0, on_request=True, bound=lambda box: (box.rate - 1) * 100,
        other_names=["percentage_change", "annual_change"],
        other_definitions=[changed("intrinsic_rate", lambda _, x: x * 100, "100 log λ1")],
    ),
    Quantity(
        "doubling_time", "doubling time", speed.doubling_time, Shape.NUMBER,
        "log 2 / log λ1, where the population grows", neutral=0, on_request=True,
        bound=partial(enclosures.time_to_multiply, factor=Fraction(2)),
    ),
    Quantity(
        "halving_time", "halving time", speed.halving_time, Shape.NUMBER,
        "log(1/2) / log λ1, where the population declines", neutral=0, on_request=True,
        bound=partial(enclosures.time_to_multiply, factor=Fraction(1, 2)),
    ),
)  # fmt: skip
