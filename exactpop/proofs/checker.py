"""Check a certificate from exactpop, in exact arithmetic: python checker.py CERTIFICATE.json

This file needs only Python's standard library, and may be copied freely (MIT licence).
Exit status 0: every claim is proved. 1: rejected. 2: the file is not a certificate that it reads.

Each kind of certificate has one method, whose docstring gives the argument. To trust a kind, read
its class and those that it inherits from:

    growth_rate                       Matrices
    optimum, infeasibility, family    Families
    stochastic                        LongRun
    contradiction                     Claims

`exactpop check CERTIFICATE --save-short-checker FILE` leaves out all that one certificate does
not use.
"""

from __future__ import annotations

import ast
import json
import re
import reprlib
import sys
import textwrap
from decimal import Context, Decimal
from fractions import Fraction
from functools import partial, reduce
from itertools import accumulate, pairwise
from math import ceil, floor, gcd, inf, lcm
from pathlib import Path
from typing import Any

MOST_BYTES = 100_000_000
#: Roughly, products of machine words. It keeps any file from taking more than about a minute.
MOST_WORK = 2_000_000_000

NUMBER = re.compile(r"(-?[0-9]+(?:\.[0-9]+)?)(?:/([1-9][0-9]*))?")
PRINTED = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]{1,4})?"
CLAIM = re.compile(
    rf"(?P<sign>[<>]=?|[≤≥])? ?(?P<first>[-+−]?{PRINTED}(?:/[0-9]+)?)"
    rf"(?: ?(?:to|-|–) ?(?P<last>-?{PRINTED}))?(?P<percent> ?%)?"
    rf"(?: ?± ?{PRINTED})?(?: ?[(\[][-–0-9.,; ]{{3,40}}[)\]])?"
)
NAME = r"[^\W\d]\w*"
TERM = re.compile(rf"(?:([0-9]+)\*)?({NAME})(?:/([0-9]+))?")
#: A label may open a statement only if it is too short and plain to pass for one.
PLAIN_LABEL = re.compile(r"(?i)(?!.*(grow|declin|stasis|imum|feasib))( ?[\w.-]){1,24}", re.ASCII)
BOX_KEYS = "printed_matrix parameters whole_numbers direction population chosen"
KEYS = {
    "growth_rate": "matrix verdict lower upper lower_vector upper_vector blocks",
    "optimum": "matrix unknowns constraints multipliers "
    "family objective is_indicator sense value at",
    "infeasibility": "matrix unknowns constraints multipliers",
    "family": "matrix unknowns constraints integer verdict lower upper lower_proof upper_proof "
    "members",
    "stochastic": "matrices chain frequencies verdict bound histories",
    "contradiction": f"quantity claimed factor witness {BOX_KEYS}",
}
#: A contradiction needs these only for some quantities.
FURTHER_KEYS: dict[str, Any] = {"marked": [], "numbers": {}, "changes": [], "others": []}
WORDS = {"false": 0, "true": 1, "Leslie": 1, "Lefkovitch": 2, "progressive": 3, "general": 4}
#: L = T + F is the matrix and x the population. `ones` is a column of 1s; `chosen` and `marked`
#: have 1s in their stages; `later` has 1s below the diagonal. `age` is the column from 0 to
#: `steps`. K is the first of the other matrices, and `product` that of them all. `@` is the matrix
#: product; other operators go entry by entry. `Claims.call` says what the plain functions do.
#: Every formula holds whatever `below` and `above` are; so does one with a `tail`, for any `steps`.
DEFINITIONS = {
    "sum(A)": "total(t(total(A)))", "top(A)": "max(t(max(A)))", "columns(A)": "total(t(A))",
    "safe(A)": "A + 1 - positive(A)", "over(A, B)": "(A - B) * positive(A - B)",
    "matrix": "L", "survival": "T", "fertility": "F", "indicator": "1 - det(I - L)",
    "rate(A)": "radius(A + I) - 1", "right(A)": "inv(rate(A) * I - A + 1) @ ones",
    "left(A)": "inv(rate(A) * I - t(A) + 1) @ ones",
    "slopes(A, B)": "left(A) @ t(right(B)) / (t(left(A)) @ right(B))",
    "growth_rate": "rate(L)", "core_growth_rate": "rate(L * chosen * t(chosen))",
    "w": "right(L)", "stable_structure": "w", "v": "left(L)", "reproductive_value": "v",
    "S": "slopes(L, L)", "sensitivity": "S", "elasticity": "S * L / growth_rate",
    "intrinsic_rate": "log(growth_rate)", "percent_change": "100 * (growth_rate - 1)",
    "doubling_time": "log(2) / intrinsic_rate", "halving_time": "-doubling_time",
    # The life cycle. True is 1, and a list of stages is true in each of them.
    "parts(A)": "reach(A) * t(reach(A))", "strong_components": "parts(L)",
    "irreducible": "-top(-parts(L))", "period": "periods(L)",
    "primitive": "irreducible * positive(sum(L)) * (1 - positive(period - 1))",
    "reproductive_core": "positive(parts(L) @ total(F * parts(L)))",
    "unobserved": "1 - positive(x)", "newborn": "positive(total(F)) * (1 + reproductive_core)",
    "best(u)": "1 - positive(abs(total(later) + 1 - where(u)))",
    "cohort_start": "best(newborn * sum(ones) - total(later))",
    "general": "positive(sum(T * t(later)))", "beyond": "positive(later @ later)",
    "progressive": "positive(general + sum(T * beyond) + sum(F * positive(total(later))))",
    "pattern_class": "1 + positive(progressive + sum(T * I)) + progressive + general",
    "indicator_guaranteed": "(1 - positive(sum(F * F)**2 - sum((t(F) @ F)**2))) "
    "* positive(1 - rate(T))",
    "loop_elasticities_independent_loops": "sum(positive(elasticity)) - sum(positive(S * I)) + 1",
    # The short term. Once the sizes lie between two multiples of v, they stay between them.
    "second_modulus": "radius(L - growth_rate * t(S))", "y": "x / sum(x)",
    "damping_ratio": "growth_rate / second_modulus", "damping_time": "log(10) / log(damping_ratio)",
    "keyfitz_distance": "sum(abs(y - w)) / 2", "inertia": "t(v) @ y / (t(v) @ w)",
    "projection_distance": "inertia - 1", "population_reactivity": "sum(L @ y) / growth_rate",
    "first_step": "sum(L @ y)", "offspring_of_a_cohort": "t(lifetime_offspring) @ chosen",
    "reactivity": "top(columns(L))", "standardised_reactivity": "reactivity / growth_rate",
    "first_step_attenuation": "-top(-columns(L))",
    "standardised_first_step_attenuation": "first_step_attenuation / growth_rate",
    "inertia_bounds_greatest": "top(v) / (t(v) @ w)",
    "inertia_bounds_least": "-top(-v) / (t(v) @ w)",
    "D": "inv(growth_rate * I - L + t(S)) - t(S)",
    "cohen_distance": "growth_rate * sum(abs(D @ y))",
    "stationary": "T + F / net_reproductive_rate", "momentum": "t(w) @ total(Q)",
    "Q": "slopes(stationary, stationary)", "momentum_of_x": "t(y) @ total(Q)",
    "Z": "ages(t(L) / growth_rate, ones)", "last": "1 - positive(steps - age)",
    "seen(A, sign)": "top(sign * t(A) @ Z)",
    "tail(A, sign)": "over(top(t(A) @ v * top(sign * Z @ last / v)), seen(A, sign))",
    "extreme(A, sign)": "sign * (seen(A, sign) + between(0, tail(A, sign)))",
    "step(A, sign)": "where(max(sign * t(Z) @ A)) - 1 + nil(tail(A, sign))",
    "stage(sign)": "best(max(sign * Z)) + nil(tail(I, sign))",
    "maximum_amplification_value": "extreme(I, 1)", "maximum_attenuation_value": "extreme(I, -1)",
    "maximum_amplification_value_of_x": "extreme(y, 1)",
    "maximum_attenuation_value_of_x": "extreme(y, -1)",
    "maximum_amplification_step": "step(I, 1)", "maximum_attenuation_step": "step(I, -1)",
    "maximum_amplification_step_of_x": "step(y, 1)", "maximum_attenuation_step_of_x": "step(y, -1)",
    "maximum_amplification_stage": "stage(1)", "maximum_attenuation_stage": "stage(-1)",
    "strays(A)": "positive(abs(t(A) @ t(L) @ Z / growth_rate / (t(A) @ Z) - 1) - 1 / 100)",
    "settled(A)": "top(strays(A) * t(age + 1)) + 1 "
    "+ nil(top(Z @ last / v) / -top(-Z @ last / v) - 101 / 100)",
    "convergence_time": "settled(I)", "convergence_time_of_x": "settled(y)",
    "faded": "(above - 1) * columns(inv(above * I - L / growth_rate)) + nil(1 - above)",
    "kreiss_bounds_greatest": "between(top(faded), extreme(I, 1))",
    "kreiss_bounds_least": "between(-top(-faded), extreme(I, -1))",
    "projected_population": "power(L) @ x", "projected_total": "sum(projected_population)",
    # Responses. For the vital rates, the dormant stages are `chosen`.
    "second_derivatives": "2 * S * t(D)",
    "second_derivatives_with_entry": "S @ marked @ t(D @ chosen) + t(D) @ marked @ t(chosen) @ S",
    "elasticity_derivatives": "(second_derivatives * L - elasticity * S + S) / growth_rate",
    "elasticity_derivatives_with_entry": "(second_derivatives_with_entry * L "
    "- elasticity * (t(chosen) @ S @ marked) + S * chosen * t(marked)) / growth_rate",
    "awake": "(1 - chosen) * t(1 - chosen)", "up": "later * awake", "down": "t(later) * awake",
    "asleep": "(1 - awake) * (1 - I)", "E": "S * T / growth_rate", "s": "columns(T)",
    "b": "columns(F)", "elasticity_by_type_stasis": "sum(E * I)",
    "elasticity_by_type_progression": "sum(E * up)",
    "elasticity_by_type_retrogression": "sum(E * down)",
    "elasticity_by_type_dormancy": "sum(E * asleep)",
    "elasticity_by_type_fertility": "sum(elasticity - E)",
    "elasticity_by_type": "stack(elasticity_by_type_stasis, elasticity_by_type_progression, "
    "elasticity_by_type_retrogression, elasticity_by_type_dormancy, elasticity_by_type_fertility)",
    "vital_rates_survival": "s", "vital_rates_stasis": "columns(T * I) / s",
    "vital_rates_growth": "columns(T * up) / s", "vital_rates_shrinkage": "columns(T * down) / s",
    "vital_rates_dormancy": "columns(T * asleep) / s", "vital_rates_fecundity": "b / safe(s)",
    "gain": "(S - t(columns(S * I))) * t(positive(columns(positive(T)) - 1))",
    "vital_rate_elasticities_survival": "columns(elasticity) * positive(s)",
    "vital_rate_elasticities_survival_alone": "columns(E)",
    "vital_rate_elasticities_growth": "columns(gain * T * up) / growth_rate",
    "vital_rate_elasticities_shrinkage": "columns(gain * T * down) / growth_rate",
    "vital_rate_elasticities_dormancy": "columns(gain * T * asleep) / growth_rate",
    "vital_rate_elasticities_fecundity": "columns(elasticity - E)",
    "elasticity_by_vital_rate_survival": "sum(vital_rate_elasticities_survival)",
    "elasticity_by_vital_rate_survival_alone": "sum(vital_rate_elasticities_survival_alone)",
    "elasticity_by_vital_rate_growth": "sum(vital_rate_elasticities_growth)",
    "elasticity_by_vital_rate_shrinkage": "sum(vital_rate_elasticities_shrinkage)",
    "elasticity_by_vital_rate_dormancy": "sum(vital_rate_elasticities_dormancy)",
    "elasticity_by_vital_rate_fecundity": "sum(vital_rate_elasticities_fecundity)",
    "sensitivity_by_vital_rate_survival": "sum(columns(S * L) * positive(s) / safe(s))",
    "sensitivity_by_vital_rate_survival_alone": "sum(columns(S * T) / safe(s))",
    "sensitivity_by_vital_rate_growth": "sum(gain * positive(T) * up * t(s))",
    "sensitivity_by_vital_rate_shrinkage": "sum(gain * positive(T) * down * t(s))",
    "sensitivity_by_vital_rate_dormancy": "sum(gain * positive(T) * asleep * t(s))",
    "sensitivity_by_vital_rate_fecundity": "sum(S * positive(F) * t(safe(s)))",
    "elasticity_by_vital_rate": "stack(elasticity_by_vital_rate_survival, "
    "elasticity_by_vital_rate_survival_alone, elasticity_by_vital_rate_growth, "
    "elasticity_by_vital_rate_shrinkage, elasticity_by_vital_rate_dormancy, "
    "elasticity_by_vital_rate_fecundity)",
    "sensitivity_by_vital_rate": "stack(sensitivity_by_vital_rate_survival, "
    "sensitivity_by_vital_rate_survival_alone, sensitivity_by_vital_rate_growth, "
    "sensitivity_by_vital_rate_shrinkage, sensitivity_by_vital_rate_dormancy, "
    "sensitivity_by_vital_rate_fecundity)",
    # Life history. A cohort starts in the `chosen` stage; or that is the one to reach.
    "N": "inv(I - T)", "fundamental_matrix": "N", "e": "columns(N)", "life_expectancy": "e",
    "life_expectancy_variance": "2 * t(N) @ e - e - e**2",
    "net_reproductive_rate": "rate(F @ N)", "lifetime_offspring": "columns(F @ N)",
    "net_reproductive_rate_by_stage": "total(F @ N * I)",
    "generation_time_log_ratio": "log(net_reproductive_rate) / log(growth_rate)",
    "generation_time_parent_age": "growth_rate * (t(v) @ w) / (t(v) @ F @ w)",
    "generation_time_cohort": "sum(F @ N @ N @ chosen) / sum(F @ N @ chosen)",
    "M": "inv(I - t(T) * (1 - chosen))", "chance_of_reaching": "M @ chosen",
    "steps_to_reach": "M @ M @ chosen / (M @ chosen) - 1",
    "P": "t(T) * (1 - chosen) / (s + chosen)",
    "steps_to_reach_if_none_died": "inv(I - P) @ (1 - chosen)",
    "stage_at_death": "(1 - s) * (N @ chosen)",
    "matured": "inv(I - T * t(1 - positive(b))) @ chosen * positive(b)",
    "stage_at_maturity": "matured / sum(matured)",
    "by_age(A, u)": "t(ages(A, chosen)) @ u", "l": "by_age(T, ones)", "d": "by_age(T, 1 - s)",
    "survivorship": "l", "born": "by_age(T, b)", "fertility_by_age": "born / l",
    "life_table_survivorship": "l", "life_table_deaths": "d", "life_table_mortality": "d / l",
    "life_table_steps_lived": "l - d / 2", "life_table_hazard": "d / (l - d / 2)",
    "life_table_remaining_life": "by_age(T, e) / l - 1 / 2", "life_table_offspring": "born",
    "life_table_remaining_life_to_cutoff": "onward(l) / l - 1 / 2 + cut",
    "life_table_fertility": "born / l",
    "longevity": "sum(positive(l - cutoff)) + nil(t(l) @ last - cutoff) + nil(s - 1)",
    "cut": "nil(abs(longevity - steps))", "lived": "T * t(reach(T) @ chosen)",
    "apart": "columns(abs(ages(T, chosen) / t(l) - right(lived))) / 2",
    "near": "1 - positive(apart - 1 / 100)",
    "plateau_age": "steps - top(near * (steps - age)) + nil(1 - top(near))",
    # Terms whose sum is r, and whose sum weighted by lateness is m, have an entropy below m + H(r).
    "H(p)": "-sum(p * log(safe(p)))", "rest(A)": "inv(I - A) @ A @ ages(A, chosen) @ last",
    "entropy(A, u)": "H(by_age(A, u)) + nil(t(u) @ rest(A) - 1) "
    "+ between(0, t(u) @ inv(I - A) @ rest(A) + H(t(u) @ rest(A)))",
    "survival_entropy": "entropy(T, ones) / (t(e) @ chosen)",
    "survival_entropy_to_cutoff": "H(l) / sum(l) + cut",
    "reproduction_entropy": "entropy(T, b / (t(b) @ N @ chosen))",
    "reproduction_entropy_to_cutoff": "H(born / sum(born)) + cut",
    "renewed": "T + chosen * t(b)", "z": "rate(renewed * (parts(renewed) @ chosen))",
    "demetrius_entropy": "entropy(T / z, b / z)",
    "root(high, low)": "between(below, above) + nil(1 - high) + nil(low - 1) + nil(-below)",
    "Lotka": "root(sum(by_age(T / below, b / below)), sum(by_age(T / above, b / above)))",
    "demetrius_entropy_to_cutoff": "H(by_age(T / Lotka, b / Lotka)) + cut",
    "keyfitz_entropy": "(sum(d * by_age(T, e) / safe(l)) + between(0, top(e) * t(l - d) @ last)) "
    "/ (t(e) @ chosen) + nil(s - 1)",
    "keyfitz_entropy_to_cutoff": "sum((d + (l - d) * last) * onward(l) / safe(l)) / sum(l) + cut",
    "keyfitz_entropy_by_stage": "t(e) @ stage_at_death / (t(e) @ chosen)",
    # A shape ends at the cutoff, or at the last age with anybody alive, whichever comes first.
    "ends": "nil(1 - positive(l)) + nil(1 - positive(l - cutoff + last)) "
    "+ nil(t(last) @ (by_age(T, s) * positive(l - cutoff)))",
    "survival_shape": "1 / 2 - (sum(log(l)) / (t(log(l)) @ last) - 1 / 2) / steps + ends",
    "m": "born / l * (1 - last)", "fertile": "positive(sum(m) - onward(m) + m) * (1 - last)",
    "reproduction_shape": "(sum(m * (steps - age)) / sum(m) - 1 / 2) / sum(fertile) - 1 / 2 + ends",
    "young(r)": "rate(F @ inv(r * I - T) @ (I - power(T / r) @ T / r))",
    "endless_life_growth_rate": "root(young(below), young(above))",
    "endless_life_error": "growth_rate - endless_life_growth_rate",
    "endless_life_share_older": "sum(power(T / growth_rate) @ T @ w) / growth_rate",
    "G(q)": "(1 - t(T) @ (1 - q)) * exp(-t(F) @ (1 - q))",
    "extinction_chance": "between(repeat(G, 0 * ones), above) + nil(G(above) - above) "
    "+ nil(s - 1) + nil(-above)",
    # Several matrices.
    "growth_rate_difference": "growth_rate - rate(K)",
    "contributions_midpoint": "(L - K) * slopes((L + K) / 2, (L + K) / 2)",
    "contributions_reference": "(L - K) * slopes(K, K)",
    "contributions_exact": "(L - K) * (slopes(L, K) + slopes(K, L)) / 2",
    "miss": "power(L) - product", "average_error_frobenius": "sum(miss * miss)",
    "average_error_spectral": "radius(t(miss) @ miss)",
    "average_error_frobenius_unsquared": "exp(log(average_error_frobenius) / 2)",
    "average_error_spectral_unsquared": "exp(log(average_error_spectral) / 2)",
    # The least of |μ - z| |μ - conj z| over the eigenvalues μ, for z = below + i above.
    "eigenvalue": "1 / radius(inv((L - below * I) @ (L - below * I) + above**2 * I))",
}  # fmt: skip

CAPPED = "with survival at most 1, in each column where the printed digits allow it"
LIFETIMES = (
    "where N = I + T + T^2 + ..., life expectancies are its column sums, and R0 is the spectral "
    "radius of F N, or infinite if survivors alone multiply"
)

#: An interval is a pair of fractions, or None where nothing is known. A grid is rows of them.
Interval = Any
Grid = list[list[Interval]]
ZERO, ONE = (Fraction(0), Fraction(0)), (Fraction(1), Fraction(1))


class Rejected(Exception):
    """The certificate does not prove what it states."""


class Unusable(Exception):
    """This is not a certificate that can be read."""


def need(holds: object, fault: str) -> None:
    if not holds:
        raise Rejected(fault)


def items(value: Any, name: str, length: int | None = None) -> list[Any]:
    need(isinstance(value, list), f"{name} must be a list")
    need(length in (None, len(value)), f"{name} must have {length} items, not {len(value)}")
    return list(value)


def fields(value: Any, name: str, keys: str) -> list[Any]:
    need(isinstance(value, dict) and set(value) == set(keys.split()), f"{name} needs just {keys}")
    return [value[key] for key in keys.split()]


def square(value: Any, name: str, size: int | None = None) -> list[list[Any]]:
    need(items(value, name, size), f"{name} has no rows")
    return [items(row, f"each row of {name}", len(value)) for row in value]


def names(value: Any, name: str, length: int | None = None) -> list[str]:
    texts = {text for text in items(value, name, length) if isinstance(text, str)}
    need(len(texts) == len(value), f"{name} must be distinct strings")
    return list(value)


def places(value: Any, name: str, size: int) -> list[int]:
    """Stages or states, which a certificate numbers from 1."""
    need(all(type(k) is int and 0 < k <= size for k in items(value, name)), f"{name} is unknown")
    return [k - 1 for k in value]


def words(number: Fraction) -> int:
    return (number.numerator.bit_length() + number.denominator.bit_length()) // 64


def transposed(rows: Any) -> list[list[Any]]:
    return [list(column) for column in zip(*rows, strict=True)]


def leading_to(target: int, rows: Any) -> set[int]:
    """The stages with a path to the target, where each nonzero entry leads to its row."""
    found, waiting = {target}, [target]
    for i in waiting:
        waiting += [j for j, entry in enumerate(rows[i]) if entry and j not in found]
        found.update(waiting)
    return found


def shown(interval: Interval) -> str:
    """An interval in decimals, rounded outward."""
    contexts = Context(9, "ROUND_FLOOR"), Context(9, "ROUND_CEILING")
    ends = (c.divide(*end.as_integer_ratio()) for c, end in zip(contexts, interval, strict=True))
    return "[{}, {}]".format(*ends)


class Arithmetic:
    """Fractions. Every operation counts its cost."""

    work = 0

    def spend(self, work: int) -> None:
        self.work += work
        if self.work > MOST_WORK:
            raise Unusable("it is too large to check; raise MOST_WORK in a copy of the checker")

    def number(self, text: Any, name: str) -> Fraction:
        found = NUMBER.fullmatch(text) if isinstance(text, str) else None
        if found is None:
            raise Rejected(f'{name} holds {reprlib.repr(text)}, not an exact string such as "3/7"')
        self.spend(200 + len(text) ** 2 // 50)
        return Fraction(Decimal(found[1])) / int(Decimal(found[2] or 1))

    def numbers(self, value: Any, name: str, length: int) -> list[Fraction]:
        return [self.number(text, name) for text in items(value, name, length)]

    def dot(self, left: Any, right: Any) -> Fraction:
        total = Fraction(0)
        self.spend(200 + 20 * len(left))
        for a, b in zip(left, right, strict=True):
            if a and b:
                p, q, r = words(a), words(b), words(total)
                self.spend(300 + (p + q + r) * (1 + min(p, q) + min(p + q, r)))
                total += a * b
        return total

    def matrix(self, value: Any, size: int | None = None) -> list[list[Fraction]]:
        rows = [self.numbers(row, "matrix", len(row)) for row in square(value, "matrix", size)]
        need(all(a >= 0 for row in rows for a in row), "the matrix has a negative entry")
        return rows

    def near(self, function: str, value: Fraction) -> Interval:
        """`ln` or `exp`. Decimal rounds each to 50 right digits, so the margin is far too wide."""
        self.spend(5_000 + words(value) ** 2)
        need(function == "ln" or abs(value) < 10**5, "a number is out of range")
        context = Context(50)
        found = Fraction(getattr(context, function)(context.divide(*value.as_integer_ratio())))
        margin = (1 + abs(found)) / 10**30
        return found - margin, found + margin


class Matrices(Arithmetic):
    """One matrix. A kind's method returns its statement, then the lines that it is about."""

    def bounds(self, rows: list[list[Fraction]], c: dict[str, Any]) -> tuple[Fraction, Fraction]:
        """Collatz-Wielandt: L x >= lower x for an x >= 0, and L y <= upper y for a y > 0.

        Entries that lead to a later block are left out of L y: no entry leads to an earlier one,
        so L is block triangular, and they change no eigenvalue.
        """
        lower, upper = (self.number(c[key], key) for key in ("lower", "upper"))
        x, y = (self.numbers(c[key], key, len(rows)) for key in ("lower_vector", "upper_vector"))
        block = items(c["blocks"], "blocks", len(rows))
        need(all(type(b) is int for b in block), "blocks must be whole numbers")
        need(min(x) >= 0 and any(x), "lower_vector must be nonnegative and not zero")
        need(min(y) > 0, "upper_vector must be positive")
        for i, row in enumerate(rows):
            place, sources = f"row {i + 1}", list(zip(row, block, strict=True))
            own = [a if b == block[i] else 0 for a, b in sources]
            need(all(b <= block[i] for a, b in sources if a), f"{place} draws on a later block")
            need(self.dot([*row, -lower], [*x, x[i]]) >= 0, f"{place} of L x is below lower * x")
            need(self.dot([*own, -upper], [*y, y[i]]) <= 0, f"{place} of L y is above upper * y")
        return lower, upper

    def growth_rate(self, c: dict[str, Any]) -> list[str]:
        """The verdict of one matrix follows from its `bounds`."""
        found = verdict(*self.bounds(self.matrix(c["matrix"]), c))
        need(found != "undecided" and c["verdict"] == found, "the bounds do not give the verdict")
        return [f"{found}: the growth rate is {span(c)}", *listing("the matrix L", c["matrix"])]


class Intervals(Arithmetic):
    """Intervals that hold the true value, and grids of them."""

    def interval(self, low: Fraction, high: Fraction, *, shorten: bool = False) -> Interval:
        """Long ends are moved outward, unless they are equal: exact arithmetic stays exact."""
        self.spend(400 + 10 * (words(low) + words(high)) ** 2)
        if (shorten or low != high) and low.denominator.bit_length() + words(high) > 200:
            return Fraction(floor(low * 2**160), 2**160), Fraction(ceil(high * 2**160), 2**160)
        return low, high

    def add(self, a: Interval, b: Interval) -> Interval:
        return a and b and self.interval(a[0] + b[0], a[1] + b[1])

    def subtract(self, a: Interval, b: Interval) -> Interval:
        return self.add(a, b and (-b[1], -b[0]))

    def multiply(self, a: Interval, b: Interval) -> Interval:
        if a and b and a[0] >= 0 <= b[0]:
            return self.interval(a[0] * b[0], a[1] * b[1])
        ends = a and b and [p * q for p in a for q in b]
        return ends and self.interval(min(ends), max(ends))

    def divide(self, a: Interval, b: Interval) -> Interval:
        return self.multiply(a, (1 / b[1], 1 / b[0])) if b and (b[0] > 0 or b[1] < 0) else None

    def size(self, a: Interval) -> Interval:
        return a and (max(a[0], -a[1], Fraction(0)), max(-a[0], a[1]))

    def log(self, a: Interval) -> Interval:
        return (self.near("ln", a[0])[0], self.near("ln", a[1])[1]) if a and a[0] > 0 else None

    def exp(self, a: Interval) -> Interval:
        return ONE if a == ZERO else a and (self.near("exp", a[0])[0], self.near("exp", a[1])[1])

    def each(self, operation: Any, *grids: Grid) -> Grid:
        """An operation entry by entry. A single row, column or number stands for its copies."""
        rows, columns = range(max(map(len, grids))), range(max(len(g[0]) for g in grids))
        fit = all(len(g) in (1, len(rows)) and len(g[0]) in (1, len(columns)) for g in grids)
        need(fit, "the sizes in a formula do not fit")
        return [
            [operation(*(g[i % len(g)][j % len(g[0])] for g in grids)) for j in columns]
            for i in rows
        ]

    def product(self, left: Grid, right: Grid) -> Grid:
        def inner(row: list[Interval], column: list[Interval]) -> Interval:
            self.spend(50 * len(row))
            pairs = (pair for pair in zip(row, column, strict=True) if ZERO not in pair)
            return reduce(self.add, (self.multiply(*pair) for pair in pairs), ZERO)

        need(len(left[0]) == len(right), "the sizes in a product do not fit")
        columns = transposed(right)
        return [[inner(row, column) for column in columns] for row in left]

    def eliminate(self, grid: Grid, *, invert: bool = True) -> tuple[Interval, Grid]:
        """The determinant and the inverse, by Gauss and Jordan's elimination."""
        n, determinant = len(grid), ONE
        rows = [
            [*row, *((ZERO, ONE)[i == j] for j in range(n * invert))] for i, row in enumerate(grid)
        ]
        for k in range(n):
            self.spend(n * n)
            best = max(range(k, n), key=lambda i: (self.size(rows[i][k]) or ZERO)[0])
            rows[k], rows[best], lead = rows[best], rows[k], rows[best][k]
            if self.divide(ONE, lead) is None:
                return ZERO if all(row[k] == ZERO for row in rows[k:]) else None, [[None] * n] * n
            determinant = self.multiply(determinant, lead if best == k else (-lead[1], -lead[0]))
            rows[k] = pivot = [self.divide(entry, lead) for entry in rows[k]]
            for i in range(0 if invert else k, n):
                if i != k and (ratio := rows[i][k]) != ZERO:
                    pairs = zip(rows[i], pivot, strict=True)
                    rows[i] = [self.subtract(a, self.multiply(ratio, b)) for a, b in pairs]
        return determinant, [row[n:] for row in rows]


class Families(Matrices, Intervals):
    """A matrix that is linear in unknowns, under linear constraints."""

    def form(self, text: Any, unknowns: list[str]) -> list[Fraction]:
        """The coefficients of text such as `2*a - b/3 + 1`, then its constant."""
        need(isinstance(text, str), "a formula must be a string")
        form = dict.fromkeys([*unknowns, ""], Fraction(0))
        self.spend(100 * len(form))
        for term in text.replace(" - ", " + -").split(" + "):
            sign, found = "-" * term.startswith("-"), TERM.fullmatch(term.removeprefix("-"))
            name = found[2] if found else ""
            need(name in form, f"{name!r:.40} is not among the unknowns")
            written = f"{sign}{found[1] or 1}/{found[3] or 1}" if found else term
            form[name] = self.dot([1, 1], [form[name], self.number(written, "a formula")])
        return list(form.values())

    def rule(self, text: Any, unknowns: list[str]) -> tuple[list[Fraction], bool]:
        """A constraint as a form that is at most 0, and whether it must be just 0."""
        parts = re.split(" (<=|>=|=) ", text) if isinstance(text, str) else []
        need(len(parts) == 3, "a constraint must have one of <=, >= and =")
        sign = -1 if parts[1] == ">=" else 1
        sides = zip(self.form(parts[0], unknowns), self.form(parts[2], unknowns), strict=True)
        return [self.dot([sign, -sign], pair) for pair in sides], parts[1] == "="

    def unknowns(self, c: dict[str, Any], key: str) -> tuple[list[str], Any, list[Any]]:
        """The unknowns, the matrix of forms in them, and their constraints."""
        unknowns, rows = names(c["unknowns"], "unknowns"), square(c[key], key)
        need(all(re.fullmatch(NAME, name) for name in unknowns), "an unknown is not a name")
        rules = [self.rule(text, unknowns) for text in items(c["constraints"], "constraints")]
        return unknowns, [[self.form(text, unknowns) for text in row] for row in rows], rules

    def combine(self, multipliers: Any, rules: list[Any], count: int) -> list[Fraction]:
        """The constraints times their multipliers: a form that is at most 0 wherever they hold."""
        weights = self.numbers(multipliers, "multipliers", len(rules))
        for k, (weight, (_, equation)) in enumerate(zip(weights, rules, strict=True), 1):
            need(equation or weight >= 0, f"the multiplier of inequality {k} is negative")
        return [self.dot(weights, [form[k] for form, _ in rules]) for k in range(count + 1)]

    def point(self, at: Any, unknowns: list[str]) -> list[Fraction]:
        need(isinstance(at, dict) and set(at) == set(unknowns), "at must match unknowns")
        return [*(self.number(at[name], "at") for name in unknowns), Fraction(1)]

    def require_feasible(self, point: list[Fraction], rules: list[Any]) -> None:
        for k, (form, equation) in enumerate(rules, 1):
            excess = self.dot(form, point)
            need(excess == 0 or (excess < 0 and not equation), f"the point breaks constraint {k}")

    def require_conflict(self, multipliers: Any, rules: list[Any], count: int) -> None:
        *slopes, constant = self.combine(multipliers, rules, count)
        need(not any(slopes) and constant > 0, "the multipliers give no contradiction")

    def infeasibility(self, c: dict[str, Any]) -> list[str]:
        """Farkas: the constraints add up to `a positive number <= 0`."""
        unknowns, _, rules = self.unknowns(c, "matrix")
        self.require_conflict(c["multipliers"], rules, len(unknowns))
        pairs = zip(c["constraints"], c["multipliers"], strict=True)
        used = "; ".join(text for text, weight in pairs if self.number(weight, "multipliers"))
        text = f"infeasible: no values of the unknowns meet all these constraints: {used}"
        return [text, *constrained(c, "matrix")]

    def optimum(self, c: dict[str, Any]) -> list[str]:
        """Duality: the point attains the value, and the constraints add up to a bound at it."""
        unknowns, family, rules = self.unknowns(c, "family")
        point = self.point(c["at"], unknowns)
        member = [[self.dot(form, point) for form in row] for row in family]
        need(self.matrix(c["matrix"]) == member, "the matrix is not the family's at the point")
        self.require_feasible(point, rules)
        need(c["sense"] in ("maximum", "minimum"), "sense must be maximum or minimum")
        objective, value = self.form(c["objective"], unknowns), self.number(c["value"], "value")
        need(self.dot(objective, point) == value, "the objective at the point is not the value")
        sign = 1 if c["sense"] == "maximum" else -1
        excess = [sign * a for a in [*objective[:-1], self.dot([1, -1], [objective[-1], value])]]
        total = self.combine(c["multipliers"], rules, len(unknowns))
        need(total == excess, "the multipliers do not give the bound")
        need(isinstance(c["is_indicator"], bool), "is_indicator must be true or false")
        if c["is_indicator"]:
            self.require_indicator(family, objective)
        what = "R(L) = " * c["is_indicator"] + c["objective"]
        text = f"{c['sense']} {c['value']}, of {what} over real values that meet the constraints"
        if c["is_indicator"] and value <= 1:
            text += ". This is no verdict: a matrix can grow although R(L) = 1 - det(I - L) <= 1"
        return [text, *constrained(c, "family"), f"attained at {assigned(c['at'])}"]

    def require_indicator(self, family: Any, objective: list[Fraction]) -> None:
        """1 - det(I - L) is linear in the unknowns if they move all the columns of L, or all its
        rows, along one direction. It is then fixed by its values at 0 and at the unit points."""
        count = len(objective) - 1
        slopes = [[[form[k] for form in row] for row in family] for k in range(count)]
        rows = [row for slope in slopes for row in slope]
        columns = [column for slope in slopes for column in transposed(slope)]
        need(self.parallel(rows) or self.parallel(columns), "R(L) is not shown to be linear")
        for unit in range(count + 1):
            point = [int(k in (unit, count)) for k in range(count + 1)]
            grid = [
                [((i == j) - self.dot(form, point),) * 2 for j, form in enumerate(row)]
                for i, row in enumerate(family)
            ]
            wanted = (1 - self.dot(objective, point),) * 2
            need(self.eliminate(grid, invert=False)[0] == wanted, "the objective is not R(L)")

    def parallel(self, vectors: list[Any]) -> bool:
        first, k = next(((v, k) for v in vectors for k, a in enumerate(v) if a), ([], 0))
        pairs = (([a, -v[j]], [v[k], first[k]]) for v in vectors for j, a in enumerate(first))
        return not any(self.dot(*pair) for pair in pairs)

    def family(self, c: dict[str, Any]) -> list[str]:
        """Bounds on every member, by `cases`, and on a few that are named, by `bounds`."""
        unknowns, family, rules = self.unknowns(c, "matrix")
        need(isinstance(c["integer"], bool), "integer must be true or false")
        # An entry that lies on no cycle changes no eigenvalue, and is left out of the cases.
        self.spend(10 * len(family) ** 3)
        pattern = [list(map(any, row)) for row in family]
        before = [leading_to(j, pattern) for j in range(len(family))]
        cyclic = [
            [[a * (i in before[j]) for a in form] for j, form in enumerate(row)]
            for i, row in enumerate(family)
        ]
        ends: list[Any] = []
        for key, sign in (("lower", -1), ("upper", 1)):
            if c[key] is None and c[f"{key}_proof"] is None:
                ends.append(sign * inf)
            else:
                ends.append(self.number(c[key], key))
                self.cases(c[f"{key}_proof"], c, cyclic, rules, sign)
        lines, verdicts = [], set()
        for member in items(c["members"], "members"):
            at = fields(member, "a member", "at lower upper lower_vector upper_vector blocks")[0]
            self.require_feasible(point := self.point(at, unknowns), rules)
            need(
                not c["integer"] or all(n.denominator == 1 for n in point), "a member is not whole"
            )
            rows = [[self.dot(form, point) for form in row] for row in family]
            need(min(map(min, rows)) >= 0, "a member has a negative entry")
            verdicts.add(verdict(*self.bounds(rows, member)))
            lines.append(f"the member at {assigned(at)} has a growth rate {span(member)}")
        found = "mixed" if len(verdicts - {"undecided"}) > 1 else verdict(*ends)
        need(lines and c["verdict"] == found, "the bounds and members do not give the verdict")
        which = "whole" if c["integer"] else "real"
        text = f"{found}: for all {which} values of the unknowns that make no entry negative"
        return [f"{text}, the growth rate is {span(c)}", *lines, *constrained(c, "matrix")]

    def cases(
        self, proof: Any, c: dict[str, Any], family: Any, rules: list[Any], sign: int
    ) -> None:
        """A proof splits the values of one unknown in two, or shows that no values are left, or
        gives a vector x for which the constraints add up to each row of Collatz-Wielandt."""
        unknowns, keys = c["unknowns"], set(proof) if isinstance(proof, dict) else set()
        if "at" in keys:
            name, at, below, above = fields(proof, "a split", "unknown at below above")
            need(name in unknowns, "a split is on no unknown")
            value = self.number(at, "at")
            need(not c["integer"] or value.denominator == 1, "whole numbers split at a whole one")
            for case, side, edge in ((below, 1, value), (above, -1, value + c["integer"])):
                cut = [*(Fraction(side * (name == other)) for other in unknowns), -side * edge]
                self.cases(case, c, family, [*rules, (cut, False)], sign)
        elif keys == {"multipliers"}:
            self.require_conflict(proof["multipliers"], rules, len(unknowns))
        else:
            along, vector, multipliers = fields(proof, "a case", "along vector multipliers")
            need(along in ("rows", "columns"), "along must be rows or columns")
            x, key = self.numbers(vector, "vector", len(family)), "upper" if sign > 0 else "lower"
            need(min(x) > 0 or (sign < 0 == min(x) and any(x)), "a vector has the wrong signs")
            lines = family if along == "rows" else transposed(family)
            for i, own in enumerate(items(multipliers, "multipliers", len(x))):
                *slopes, constant = (sign * self.dot(part, x) for part in transposed(lines[i]))
                constant -= sign * self.dot([self.number(c[key], key)], [x[i]])
                *totals, room = self.combine(own, rules if own != [] else [], len(unknowns))
                need(slopes == totals and constant <= room, f"a case does not give the {key} bound")


class LongRun(Arithmetic):
    """Matrices drawn by a Markov chain, whose entry (b, a) is the chance of b after a."""

    def steady(self, c: dict[str, Any], chain: list[list[Fraction]]) -> list[Fraction]:
        """The states' frequencies in the long run, of which there must be only one."""
        shares = self.numbers(c["frequencies"], "frequencies", len(chain))
        sums = {self.dot(column, [1] * len(chain)) for column in [*transposed(chain), shares]}
        need(sums == {1} and min(shares) >= 0, "the chances do not sum to 1")
        need([self.dot(row, shares) for row in chain] == shares, "the frequencies are not steady")
        leading = leading_to(shares.index(max(shares)), chain)
        need(len(leading) == len(chain), "the chain has more than one long run")
        return shares

    def gain(self, weights: list[Fraction], images: Any, x: Any, values: Any = None) -> Fraction:
        """Without `values`, an r such that the geometric mean of the images is at least e^r x.

        With them, let g be each image's worth, and the mean of image / g be at most `excess` x.
        The gain is then the mean of log (g excess).
        """
        need(min(x) >= 0 and any(x), "a vector has the wrong signs")
        stages = [(arriving, own) for *arriving, own in transposed([*images, x]) if own]
        if values is None:
            need(all(min(arriving) > 0 for arriving, _ in stages), "a stage may be emptied")
            logs = ([self.near("ln", a / own)[0] for a in arriving] for arriving, own in stages)
            return min(self.dot(weights, each) for each in logs)
        need(min(x + values) > 0 <= min(map(min, images)), "a vector has the wrong signs")
        g = [self.dot(values, image) or Fraction(1, 10**30) for image in images]
        scaled = [weight / worth for weight, worth in zip(weights, g, strict=True)]
        excess = max(self.dot(scaled, arriving) / own for arriving, own in stages) or 1
        return self.dot(weights, [self.near("ln", worth * excess)[1] for worth in g])

    def stochastic(self, c: dict[str, Any]) -> list[str]:
        """Each history of the last few years has a vector x. Its images are the last year's matrix
        times the vector of each history that may come a year before it. By Jensen's inequality,
        the mean `gain` bounds the logarithm of the growth rate: from above if there are values."""
        chain = self.matrix(c["chain"], len(items(c["matrices"], "matrices")))
        n, shares = len(self.matrix(c["matrices"][0])), self.steady(c, chain)
        matrices = [self.matrix(rows, n) for rows in c["matrices"]]
        need(c["verdict"] in ("growth", "decline"), "the verdict must be growth or decline")
        grows, vectors, chances = c["verdict"] == "growth", {}, {}
        for history in items(c["histories"], "histories"):
            keys = "years vector" if grows else "years vector values"
            years, *texts = fields(history, "a history", keys)
            need(years := tuple(places(years, "a year's state", len(chain))), "a history is empty")
            vectors[years] = [self.numbers(text, "a history's vector", n) for text in texts]
            chances[years] = shares[years[0]]
            for a, b in pairwise(years):
                chances[years] = self.dot([chances[years]], [chain[b][a]])
        need(len(set(map(len, vectors))) == 1, "the histories differ in length")
        total = self.dot(chances.values(), [1] * len(chances))
        need(min(chances.values()) > 0 and total == 1, "a history is missing")
        gains = []
        for years, own in vectors.items():
            flows = {a: shares[a] * p for a, p in enumerate(chain[years[0]]) if shares[a] and p}
            starts = (vectors[(a, *years[:-1])][0] for a in flows)
            images = [[self.dot(row, start) for row in matrices[years[-1]]] for start in starts]
            weights = [flow / shares[years[0]] for flow in flows.values()]
            gains.append(self.gain(weights, images, *own))
        bound, mean = self.number(c["bound"], "bound"), self.dot(chances.values(), gains)
        need(bound > 1 if grows else 0 < bound < 1, "the bound does not give the verdict")
        low, high = self.near("ln", bound)
        need(mean >= high if grows else mean <= low, "the histories do not give the bound")
        text = f"the stochastic growth rate is at {'least' if grows else 'most'} {c['bound']}"
        lines = listing("the chain, whose columns are the chances of the next state,", c["chain"])
        for k, rows in enumerate(c["matrices"], 1):
            lines += listing(f"the matrix of state {k}", rows)
        return [f"{c['verdict']}: {text}", *lines]


class Claims(Intervals):
    """A printed value, against every matrix that prints as the given one."""

    def __init__(self) -> None:
        self.worked_out: dict[str, dict[str, Grid]] = {}

    def radius(self, grid: Grid) -> Interval:
        """The spectral radius r, by |trace A^k| / n <= r^k <= the sum of |A^k|, for k = 2^m."""
        lows, highs, scale = [Fraction(0)], [], ZERO
        for k in (Fraction(1, 2**squarings) for squarings in range(40)):
            total = reduce(self.add, (self.size(entry) for row in grid for entry in row))
            if total is None or total == ZERO:
                return total
            trace = self.size(reduce(self.add, (row[i] for i, row in enumerate(grid))))
            if least := self.log((trace[0] / len(grid),) * 2):
                lows.append(self.near("exp", scale[0] + k * least[0])[0])
            # The grid is divided by its total, and `scale` keeps the logarithm of what was lost.
            scale = self.add(scale, self.multiply((k, k), self.log((total[1],) * 2)))
            highs.append(self.near("exp", scale[1])[1])
            grid = [
                [self.interval(a / total[1], b / total[1], shorten=True) for a, b in row]
                for row in grid
            ]
            grid = self.product(grid, grid)
        return max(lows), min(highs)

    def ages(self, grid: Grid, start: Grid, steps: int) -> list[Grid]:
        """The start, and then the grid times it, again and again."""
        found = [start]
        for _ in range(steps):
            moved = self.product(grid, found[-1])
            found.append(self.each(lambda a: a and self.interval(*a, shorten=True), moved))
        return found

    def arcs(self, grid: Grid) -> list[list[bool]]:
        self.spend(10 * len(grid) ** 4)
        need(all(a and (a[0] > 0 or a == ZERO) for row in grid for a in row), "an arc is in doubt")
        return [[a != ZERO for a in row] for row in grid]

    def period(self, grid: Grid) -> Interval:
        """The least common multiple, over the stages, of the divisor common to their returns."""
        arcs, periods = self.arcs(grid), []
        for stage in range(len(arcs)):
            reached, period = {stage}, 0
            for step in range(1, 3 * len(arcs)):
                reached = {j for i in reached for j, is_arc in enumerate(arcs[i]) if is_arc}
                period = gcd(period, step * (stage in reached))
            periods.append(period)
        return (Fraction(lcm(*filter(None, periods))),) * 2 if any(periods) else None

    def call(self, name: str, known: Any, a: Grid, *others: Grid) -> Grid:
        """The plain functions of the `DEFINITIONS`."""
        entries = [entry for row in a for entry in row]
        steps = len(self.defined("age", known)) - 1 if name in ("power", "ages") else 0
        match name:
            case "t":  # the transpose
                return transposed(a)
            case "inv":
                return self.eliminate(a)[1]
            case "det":
                return [[self.eliminate(a, invert=False)[0]]]
            case "radius" | "periods":
                return [[self.radius(a) if name == "radius" else self.period(a)]]
            case "log" | "exp" | "abs":
                return self.each({"log": self.log, "exp": self.exp, "abs": self.size}[name], a)
            case "positive":  # 1 for an entry above 0, and else 0
                return self.each(lambda x: x and (Fraction(x[0] > 0), Fraction(x[1] > 0)), a)
            case "nil":  # 0 if no entry is above 0; if one may be, nothing is known
                return [[ZERO if all(x and x[1] <= 0 for x in entries) else None]]
            case "between":  # anything from the one to the other
                return self.each(lambda x, y: x and y and (min(x + y), max(x + y)), a, *others)
            case "total":  # of each row
                return [[reduce(self.add, row)] for row in a]
            case "max":  # of each row
                return [[tuple(map(max, transposed(row))) if all(row) else None] for row in a]
            case "onward":  # the sums of a column, from each entry to its end
                return [[x] for x in accumulate(entries[::-1], self.add)][::-1]
            case "where" if all(entries):  # the place of a column's greatest entry, from 1
                least = max(low for low, _ in entries)
                rivals = [Fraction(k) for k, x in enumerate(entries, 1) if x[1] >= least]
                return [[(rivals[0], rivals[-1])]]
            case "reach":  # entry (i, j) is 1 if stage j is i, or leads to it
                arcs = self.arcs(a)
                before = [leading_to(i, arcs) for i in range(len(a))]
                return [[(ZERO, ONE)[j in each] for j in range(len(a))] for each in before]
            case "power":  # A^steps
                return self.ages(a, known["I"], steps)[-1]
            case "ages":  # the columns x, A x, ... A^steps x
                return transposed(transposed(each)[0] for each in self.ages(a, others[0], steps))
            case "stack":
                return [row for grid in (a, *others) for row in grid]
        raise Rejected("the quantity cannot be bounded")

    def defined(self, name: str, known: Any, *arguments: Grid) -> Grid:
        """One of the `DEFINITIONS`. Each is worked out once."""
        key = (name, *(tuple(map(tuple, grid)) for grid in arguments)) if arguments else name
        if key not in known:
            title = next((title for title in DEFINITIONS if title.split("(")[0] == name), None)
            need(title, f"the quantity needs {name}, which is not given")
            given = dict(zip(re.findall(NAME, title or "")[1:], arguments, strict=True))
            formula = ast.parse(DEFINITIONS[title or ""], mode="eval").body
            known[key] = self.evaluate(formula, known, given)
        return list(known[key])

    def evaluate(self, node: ast.AST, known: Any, given: Any = ()) -> Grid:
        """A formula that Python has parsed. It is never run."""
        operators: dict[type, Any] = {ast.Mult: self.multiply, ast.Div: self.divide}
        operators |= {ast.Add: self.add, ast.UAdd: self.add}
        operators |= {ast.Sub: self.subtract, ast.USub: self.subtract}
        inner = partial(self.evaluate, known=known, given=given)
        match node:
            case ast.Constant(int(value)):
                return [[(Fraction(value),) * 2]]
            case ast.Name(name):
                return given[name] if name in given else self.defined(name, known)
            case ast.UnaryOp(sign, operand) if type(sign) in operators:
                return self.each(operators[type(sign)], [[ZERO]], inner(operand))
            case ast.BinOp(left, ast.Pow(), ast.Constant(int(power))) if power <= 64:
                factors = [inner(left)] * power
                return self.each(lambda *all_: reduce(self.multiply, all_), [[ONE]], *factors)
            case ast.BinOp(left, sign, right) if type(sign) in (*operators, ast.MatMult):
                a, b, is_product = inner(left), inner(right), isinstance(sign, ast.MatMult)
                return self.product(a, b) if is_product else self.each(operators[type(sign)], a, b)
            case ast.Call(ast.Name("repeat"), [ast.Name(name), start]):  # so many `steps` times
                ages = self.defined("age", known)[1:]
                return reduce(lambda grid, _: self.defined(name, known, grid), ages, inner(start))
            case ast.Call(ast.Name(name), arguments) if not name.startswith("_"):
                if any(title.startswith(f"{name}(") for title in DEFINITIONS):
                    return self.defined(name, known, *map(inner, arguments))
                return self.call(name, known, *map(inner, arguments))
        raise Rejected("a formula cannot be read")

    def printed(self, text: Any, *, rounded: bool, parameters: Any = None) -> Interval:
        """All that a printed number or formula may stand for.

        A decimal is rounded. A fraction, a bare 0 and a whole number in a formula are exact. Other
        whole numbers are exact unless `rounded`; then zeros after two digits only hold places.
        """
        need(isinstance(text, str) and len(text) <= 20_000, "a printed number must be a string")
        self.spend(2_000 + 10 * len(text) ** 2 // 50)
        if re.fullmatch(f"[-+−]?{PRINTED}", text):
            value = Decimal(text.replace("−", "-"))
            unit = Fraction(10) ** int(value.as_tuple().exponent)
            if (digits := text.lstrip("-+−0")).isdecimal() or text.lstrip("-+−").isdecimal():
                unit *= bool(rounded and value) * 10 ** (
                    len(digits[2:]) - len(digits[2:].rstrip("0"))
                )
            return self.interval(Fraction(value) - unit / 2, Fraction(value) + unit / 2)
        if found := re.fullmatch(rf"({PRINTED}) ?/ ?({PRINTED})", text):
            return self.divide(*((Fraction(Decimal(part)),) * 2 for part in found.groups()))
        known: dict[str, Grid] = {}

        def variable(found: re.Match[str]) -> str:
            if found[1]:
                return f"**{found[1]}"
            need(found[2] or found[0] in (parameters or ()), "a name has no printed value")
            number = found[2] or parameters[found[0]]
            known[f"_{len(known)}"] = [[self.printed(number, rounded=rounded and not found[2])]]
            return f"(_{len(known) - 1})"

        plain = text.translate(str.maketrans("−×·", "-**"))
        code = re.sub(rf"(?:\^|\*\*) *([0-9]{{1,2}})|({PRINTED})|{NAME}", variable, plain)
        need(re.fullmatch(r"[-+*/() _0-9]+", code), "a formula cannot be read")
        try:
            return self.evaluate(ast.parse(code.strip(), mode="eval").body, known)[0][0]
        except (SyntaxError, MemoryError):
            raise Rejected("a formula cannot be read") from None

    def claim(self, text: Any, rounded: bool) -> tuple[Any, Any]:
        """All that a claimed value may stand for. Of `1.05 ± 0.03`, only the point is claimed."""
        if isinstance(text, str) and text in WORDS:
            return (Fraction(WORDS[text]),) * 2
        found: Any = isinstance(text, str) and CLAIM.fullmatch(text)
        need(found and not (found["sign"] and found["last"]), "a claim cannot be read")
        sign, first, last, percent = found.group("sign", "first", "last", "percent")
        ends = [self.printed(t, rounded=rounded or bool(percent)) for t in (first, last or first)]
        need(all(ends) and ends[0][0] <= ends[1][1], "a claim cannot be read")
        low, high = (end / (100 if percent else 1) for end in (ends[0][0], ends[1][1]))
        if sign:
            return (-inf, (low + high) / 2) if sign[0] in "<≤" else ((low + high) / 2, inf)
        return low, high

    def box(self, c: dict[str, Any]) -> dict[str, Grid]:
        """An interval for each entry, which holds it in every matrix that prints so."""
        c = FURTHER_KEYS | c
        parts, parameters = c["printed_matrix"], c["parameters"]
        need(c["whole_numbers"] in ("rounded", "exact"), "whole_numbers must be rounded or exact")
        keys = "L" if isinstance(parts, dict) and "L" in parts else "T F"
        n = len(square(fields(parts, "printed_matrix", keys)[0], "printed_matrix"))
        need(isinstance(parameters, dict), "parameters must give each name its printed value")
        for name, text in parameters.items():
            need(re.fullmatch(NAME, name), "a parameter is not a name")
            self.printed(text, rounded=False)

        def rate(text: Any, rounded: bool = c["whole_numbers"] == "rounded") -> Interval:
            found = self.printed(text, rounded=rounded, parameters=parameters)
            need(found and found[1] >= 0, "a printed rate is negative, or may divide by zero")
            return max(found[0], Fraction(0)), found[1]

        known = {key: [list(map(rate, row)) for row in square(parts[key], key, n)] for key in parts}
        for change in items(c["changes"], "changes"):
            key, entry, scale, shift = fields(change, "a change", "part entry times plus")
            need(key in list(parts), "a change is to no printed part")
            i, j = places(items(entry, "a changed entry", 2), "a changed entry", n)
            scale, shift = ((self.number(text, "a change"),) * 2 for text in (scale, shift))
            known[key][i][j] = self.add(self.multiply(known[key][i][j], scale), shift)
        known["L"] = known.get("L") or self.each(self.add, known["T"], known["F"])
        if c["population"] is not None:
            known["x"] = [[rate(text, False)] for text in items(c["population"], "population", n)]
        known["I"] = [[(ZERO, ONE)[i == j] for j in range(n)] for i in range(n)]
        if c["direction"] != "forward":
            need(c["direction"] == "backward" and "x" in known, "the direction is unknown")
            known = {"I": known["I"]} | self.backward(known)
        for rows in items(c["others"], "others"):
            other = [list(map(rate, row)) for row in square(rows, "another matrix", n)]
            known.setdefault("K", other)
            known["product"] = self.product(other, known.get("product", known["I"]))
        for key in ("chosen", "marked"):
            stages = places(c[key], f"a {key} stage", n)
            known[key] = [[(ZERO, ONE)[i in stages]] for i in range(n)]
        known["later"] = [[(ZERO, ONE)[i > j] for j in range(n)] for i in range(n)]
        return known | {"ones": [[ONE]] * n} | self.further_numbers(c["numbers"], n)

    def further_numbers(self, given: Any, size: int) -> dict[str, Grid]:
        """Exact numbers that a definition uses. `above` may be one for each stage."""
        allowed = {"steps", "cutoff", "below", "above"}
        need(isinstance(given, dict) and set(given) <= allowed, "a number has no meaning")
        known: dict[str, Grid] = {}
        for name, text in given.items():
            texts = (
                items(text, name, size) if name == "above" and isinstance(text, list) else [text]
            )
            known[name] = [[(self.number(each, name),) * 2] for each in texts]
        if "steps" in known:
            steps = known["steps"][0][0][0]
            need(steps.denominator == 1 and steps >= 0, "steps must be a whole number")
            self.spend(5_000 * int(steps))
            known["age"] = [[(Fraction(age),) * 2] for age in range(int(steps) + 1)]
        return known

    def backward(self, known: dict[str, Grid]) -> dict[str, Grid]:
        """The table of counts is transposed, and each row is scaled to give back x. A row of zeros
        gets x(t) / x(t+1) on the diagonal (Logofet et al. 2020)."""
        x, after = known["x"], self.product(known["L"], known["x"])
        moves = self.each(self.multiply, transposed(known["L"]), x)
        moves = [known["I"][i] if set(row) == {ZERO} else row for i, row in enumerate(moves)]
        reached = self.product(moves, after)
        scales = self.each(lambda a, b: a if a == ZERO else self.divide(a, b), x, reached)
        return {"L": self.each(self.multiply, moves, scales), "x": after}

    def contradiction(self, c: dict[str, Any]) -> list[str]:
        """Throughout the `box`, the quantity lies outside all that the claim may stand for."""
        c = FURTHER_KEYS | c
        data = json.dumps([c[key] for key in (*BOX_KEYS.split(), *FURTHER_KEYS)])
        known = self.worked_out.setdefault(data, self.box(c))
        quantity, is_list = c["quantity"], isinstance(c["numbers"].get("above"), list)
        need(
            quantity in ["verdict", *DEFINITIONS] and "(" not in quantity, "the quantity is unknown"
        )
        need(not is_list or quantity == "extinction_chance", "above must be one number")
        claims = [fields(one, "a claim", "entry printed") for one in items(c["claimed"], "claimed")]
        entries, texts = [entry for entry, _ in claims], [text for _, text in claims]
        factor = self.printed(c["factor"], rounded=False)
        need(factor and factor[0] > 0 and len(claims) in (1, 2), "the claim is malformed")
        if quantity == "eigenvalue":
            need(entries == [[], []] and factor == ONE and not c["witness"], "it needs two parts")
            found, *notes = self.no_eigenvalue(c, known, texts)
        elif c["witness"] is None:
            found, *notes = self.computed(c, known, entries, texts, factor)
        else:
            need(len(claims) == 1 and factor == ONE, "a witness is for one claim, with no factor")
            entry = places(entries[0], "an entry", len(known["L"]))
            need(not c["changes"], "a witness is for the matrix as it was printed")
            found, *notes = self.witnessed(c, known, entry, texts[0])
        what = " and ".join(f"{quantity}{named(entry)} {text}" for entry, text in claims)
        scaled = "" if factor == ONE else f", after a factor of {c['factor']}"
        lines = [f"contradicted: the claim {what}{scaled}; for all matrices that print so, {found}"]
        for key, rows in c["printed_matrix"].items():
            lines += listing(f"the printed matrix {key}", rows)
        for k, rows in enumerate(c["others"], 1):
            lines += listing(f"the other matrix {k}", rows)
        lines += ["with {part}{entry} times {times}, plus {plus}".format(**x) for x in c["changes"]]
        readings = {
            f"with decimals rounded, whole numbers {c['whole_numbers']}, 0 and fractions exact": 1,
            f"with {assigned(c['parameters'])}": c["parameters"],
            f"with the population x = {', '.join(c['population'] or ())}": c["population"],
            f"with the chosen stages {c['chosen']}": c["chosen"],
            f"with the marked stages {c['marked']}": c["marked"],
            f"with {assigned(c['numbers'])}; a list by age has age 0 as entry 1": c["numbers"],
            "run backward, so that x is the later population": c["direction"] != "forward",
        }
        return [*lines, *(line for line, applies in readings.items() if applies), *notes]

    def picked(self, grid: Grid, entry: Any) -> Interval:
        """One entry of a quantity; its greatest or least; or a sum of entries, less some others."""
        if entry in ("greatest", "least"):
            values = [value for row in grid for value in row]
            choose = max if entry == "greatest" else min
            return tuple(map(choose, transposed(values))) if all(values) else None
        if isinstance(entry, dict):
            sides = (items(side, "a sum") for side in fields(entry, "a sum", "sum less"))
            terms = ([self.picked(grid, items(one, "a term")) for one in side] for side in sides)
            return self.subtract(*(reduce(self.add, side, ZERO) for side in terms))
        place, shape = places(entry, "an entry", len(grid)), (len(grid) > 1) + (len(grid[0]) > 1)
        need(len(place) == shape or (not shape and len(place) < 3), "an entry is misshapen")
        need(len(grid[0]) in (1, len(grid)), "the quantity is no list or square")
        return grid[[*place, 0][0]][[*place, 0, 0][1]]

    def computed(self, c: Any, known: Any, entries: Any, texts: Any, factor: Interval) -> list[str]:
        """The quantity's definition is worked out in intervals. Of two claimed entries, the ratio
        is shown to be wrong, which no scaling could mend."""
        grid = self.each(self.multiply, self.defined(c["quantity"], known), [[factor]])
        values = [self.picked(grid, entry) for entry in entries]
        said = [self.claim(text, c["whole_numbers"] == "rounded") for text in texts]
        need(all(values), "the quantity cannot be bounded")
        found, true, claimed = f"it lies in {' and '.join(map(shown, values))}", values[0], said[0]
        if texts[1:]:
            need(not {inf, -inf} & {*said[0], *said[1]}, "an inequality has no ratio")
            true, claimed = self.multiply(true, said[1]), self.multiply(values[1], claimed)
            found += ", whose ratio no scaling makes the claimed one"
        need(true[1] < claimed[0] or true[0] > claimed[1], "the claim may be true")
        return [found, *definitions(c["quantity"])]

    def no_eigenvalue(self, c: Any, known: Any, texts: Any) -> list[str]:
        """An eigenvalue within r of z is within r + 2 |Im z| of its conjugate."""
        real, imaginary = (self.claim(text, c["whole_numbers"] == "rounded") for text in texts)
        a, b = (self.defined(name, known)[0][0][0] for name in ("below", "above"))
        r = max(abs(end - a) for end in real) + max(abs(end - b) for end in imaginary)
        least = self.defined("eigenvalue", known)[0][0]
        need(least and least[0] > r * (r + 2 * abs(b)), "the claim may be true")
        return ["none has that real part and that imaginary part", *definitions("eigenvalue")]

    def extreme(self, column: list[Interval], v: Any, above: bool, capped: bool) -> list[Fraction]:
        """The column that is worth the least under v, or the most: its best stages fill first."""
        taken = [low for low, _ in column]
        spare = 1 - self.dot(taken, [1] * len(taken))
        for i in sorted(range(len(taken)), key=lambda i: -v[i]) if above else ():
            more = column[i][1] - taken[i]
            more = min(more, spare) if capped and spare >= 0 else more
            taken[i], spare = taken[i] + more, spare - more
        return taken

    def witnessed(self, c: Any, known: Any, entry: list[int], text: Any) -> list[str]:
        """A row vector v >= 0, against the least or the greatest that each column can be.

        v L <= r v with v > 0 gives λ1 <= r. v (T + F / r) <= v gives R0 <= r. 1 + v T <= v gives
        life expectancies of at most v. For those two, v is 0 in stages that do not matter. Lower
        bounds follow with >=, or for R0 with >, in the stages where v is not 0.
        """
        keys = "side bound vector survival_at_most_1"
        side, bound, vector, capped = fields(c["witness"], "witness", keys)
        quantity, n, r = c["quantity"], len(known["L"]), self.number(bound, "bound")
        v, above = self.numbers(vector, "vector", n), side == "at most"
        is_rate, is_life = quantity in ("growth_rate", "verdict"), quantity == "life_expectancy"
        need(side in ("at most", "at least") and isinstance(capped, bool), "a witness is malformed")
        need(is_rate or is_life or quantity == "net_reproductive_rate", "it has no witness")
        need("T" in known or (is_rate and not capped), "the witness needs T and F")
        need(len(entry) == is_life and r > 0 and min(v) >= 0 and any(v), "a witness is malformed")
        need(not is_life or v[entry[0]] == r, "the bound is not the vector's entry")
        moves, births = known.get("T", known["L"]), known.get("F", [[ZERO] * n] * n)
        need(all(map(all, moves)), "the matrix cannot be bounded")
        for j, (column, born) in enumerate(zip(transposed(moves), transposed(births), strict=True)):
            survivors = self.dot(v, self.extreme(column, v, above, capped))
            offspring = self.dot(v, [ends[above] for ends in born])
            if is_rate:
                excess = survivors + offspring - r * v[j]
                holds = excess <= 0 < v[j] if above else excess >= 0
            elif is_life:
                stays_within = all(v[i] or column[i] == ZERO for i in range(n))
                excess = 1 + survivors - v[j]
                holds = not v[j] or (excess <= 0 and stays_within if above else excess >= 0)
            else:
                excess = survivors + offspring / r - v[j]
                is_covered = v[j] > 0 or set(born) == {ZERO}
                holds = excess <= 0 and is_covered if above else excess > 0 or not v[j]
            need(holds, f"column {j + 1} does not give the bound")
        if quantity == "verdict":
            false = (
                [("growth", r <= 1), ("stasis", r < 1)]
                if above
                else [("decline", r >= 1), ("stasis", r > 1)]
            )
            need((text, True) in false, "the claim may be true")
        else:
            low, high = self.claim(text, c["whole_numbers"] == "rounded")
            need(r < low if above else r > high, "the claim may be true")
        notes = [CAPPED] if capped else []
        if is_rate:
            return [f"the growth rate is {side} {bound}", *notes]
        return [f"it is {side} {bound}", *notes, LIFETIMES]


class Checker(Families, LongRun, Claims):
    """All the kinds, under one limit on the work."""

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        raise Unusable("this is a short copy of the checker, made for another certificate")

    def statement(self, c: Any) -> list[str]:
        """What is proved, and then everything that it is about."""
        need(isinstance(c, dict) and c.get("kind") in list(KEYS), "a kind is unknown")
        need(type(c.get("format")) is int and c["format"] == 1, "a certificate's format is not 1")
        further = FURTHER_KEYS if c["kind"] == "contradiction" else ()
        odd = (set(c) - {"format", "kind", "label", "stages", *further}) ^ set(
            KEYS[c["kind"]].split()
        )
        need(not odd, f"these keys are missing or have no meaning: {sorted(map(str, odd))!r:.200}")
        need(isinstance(name := c.get("label", ""), str), "label must be a string")
        label = f"{name!r}: " if PLAIN_LABEL.fullmatch(name) else ""
        try:
            first, *lines = getattr(self, c["kind"])(c)
        except Rejected as fault:
            raise Rejected(f"{label}{fault}") from None
        rows = c.get("matrix") or next(iter(c.get("matrices") or c["printed_matrix"].values()))
        stages = names(c["stages"], "stages", len(rows)) if "stages" in c else []
        remarks = quoted("label", [name] if name else []) + quoted("stages", stages)
        return [label + first, *lines, *remarks]


def verdict(lower: Any, upper: Any) -> str:
    if lower > 1 or upper < 1:
        return "growth" if lower > 1 else "decline"
    return "stasis" if lower == upper else "undecided"


def span(c: dict[str, Any]) -> str:
    lower, upper = c["lower"] or "0", c["upper"] or "infinity"
    return f"exactly {lower}" if lower == upper else f"in [{lower}, {upper}]"


def assigned(values: dict[str, str]) -> str:
    return ", ".join(f"{name} = {value}" for name, value in values.items())


def listing(title: str, rows: list[list[str]]) -> list[str]:
    return [f"for {title} with the rows", *("  " + ", ".join(row) for row in rows)]


def constrained(c: dict[str, Any], key: str) -> list[str]:
    title = f"whose unknowns ({', '.join(c['unknowns'])}) meet just these constraints"
    return [*listing("the matrix L", c[key]), title, *("  " + text for text in c["constraints"])]


def named(entry: Any) -> str:
    if not isinstance(entry, dict):
        return f" ({entry})" if isinstance(entry, str) else str(entry or "")
    return " - ".join([" + ".join(map(str, entry["sum"])), *map(str, entry["less"])])


def titles_used(name: str) -> list[str]:
    """The key of a name's definition, and those of every name that it rests on."""
    titles, used = {title.split("(")[0]: title for title in DEFINITIONS}, [name]
    for each in used:
        words = dict.fromkeys(re.findall(NAME, DEFINITIONS[titles[each]]))
        used += [word for word in words if word in titles and word not in used]
    return [titles[each] for each in used]


def definitions(name: str) -> list[str]:
    return [f"where {title} = {DEFINITIONS[title]}" for title in titles_used(name)]


def quoted(title: str, texts: list[str]) -> list[str]:
    """Free text, in marked lines so short that none can pass for one of the checker's own."""
    lines = textwrap.wrap(", ".join(repr(" ".join(text.split())) for text in texts), 60)
    return [f"  | {line}" if k else f"{title}, not checked: {line}" for k, line in enumerate(lines)]


def check(document: Any) -> tuple[list[list[str]], list[str]]:
    """Each statement of a parsed certificate with what it is about, and its writer's remarks."""
    if not isinstance(document, dict) or not {"format", "kind"} <= set(document):
        raise Unusable("it is not a certificate; write one with `exactpop prove --certificate`")
    if reprlib.repr(document["format"]) != "1" or document["kind"] not in [*KEYS, "collection"]:
        raise Unusable("its format or kind is unknown; use the release that wrote it")
    left_out = names(document.get("left_out", []), "left_out")
    parts = [{key: value for key, value in document.items() if key != "left_out"}]
    if document["kind"] == "collection":
        need(set(parts[0]) == {"format", "kind", "certificates"}, "a collection has three keys")
        need(parts := items(document["certificates"], "certificates"), "the collection is empty")
    remarks = [line for text in left_out for line in quoted("left out", [text])]
    try:
        return list(map(Checker().statement, parts)), remarks
    except RecursionError:
        raise Unusable("it is nested too deeply to check") from None


def parse(data: bytes | str) -> Any:
    """JSON with no key given twice, since a reader and a checker might take different ones."""

    def once(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        need(len(dict(pairs)) == len(pairs), "a key is given twice")
        return dict(pairs)

    if len(data) > MOST_BYTES:
        raise Unusable(f"it is larger than {MOST_BYTES:,} bytes")
    try:
        return json.loads(data, object_pairs_hook=once)
    except (ValueError, RecursionError) as error:
        raise Unusable(f"it is not JSON: {error}") from None


def read(path: str) -> bytes:
    """A file's bytes, or those of standard input for `-`."""
    try:
        with sys.stdin.buffer if path == "-" else Path(path).open("rb") as file:
            return file.read(MOST_BYTES + 1)
    except (OSError, ValueError) as error:
        raise Unusable(f"it cannot be read: {getattr(error, 'strerror', error)}") from None


def main(arguments: list[str]) -> int:
    status = 0
    try:
        if len(arguments) != 1:
            raise Unusable("give one certificate: python checker.py CERTIFICATE.json")
        proved, remarks = check(parse(read(arguments[0])))
        lines = [*("accepted: " + "\n  ".join(each) for each in proved), *remarks]
    except Rejected as fault:
        status, lines = 1, [f"rejected: {fault}"]
    except Unusable as fault:
        status, lines = 2, [": ".join(["error", *arguments[:1], str(fault)])]
    stream = sys.stderr if status == 2 else sys.stdout
    text = "\n".join(lines).encode(stream.encoding, "backslashreplace").decode(stream.encoding)
    print(text, file=stream)
    return status


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
