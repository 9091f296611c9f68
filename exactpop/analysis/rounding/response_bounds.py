"""Bounds on the responses of the growth rate, and on the short term, over a box of matrices."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import chain

from flint import arb

from exactpop.analysis.rounding.deadline import check_time
from exactpop.analysis.rounding.enclosures import Enclosed, arc_fork, damping_ratio, elasticity
from exactpop.analysis.rounding.range_algebra import (
    Grid,
    Resolvent,
    column_sums,
    either,
    entries,
    narrower,
    signed_inverse,
    signed_solution,
    transposed,
    within,
)
from exactpop.exact.ranges import (
    NOTHING,
    UNBOUNDED,
    UNIT,
    NoBoundError,
    Range,
    as_range,
    greatest,
    inner,
    rough,
    summed,
)
from exactpop.model.stages import arc_entry

_TYPES = {"stasis": "stasis", "growth": "progression", "shrinkage": "retrogression"}
_STEPS_FOLLOWED = 25
_KREISS_POINTS = tuple(1 + Fraction(2) ** k / 16 for k in range(7))
_KREISS_STEPS, _LEAST_KREISS_STEP, _GOOD_KREISS_STEP = 150, 1.01, 1.05


def _kinds(box: Enclosed) -> dict[str, list[list[int]]]:
    """For each kind of move, and each stage, the stages that its survivors may go to."""
    asleep, stages = set(box.question.dormant or ()), range(len(box.whole))
    names = (*_TYPES, "dormancy") if asleep else _TYPES
    kinds: dict[str, list[list[int]]] = {name: [[] for _ in stages] for name in names}
    for j in stages:
        for i in (i for i in stages if not box.survival[i][j].is_zero):
            direction = "growth" if i > j else "shrinkage"
            kinds["stasis" if i == j else "dormancy" if asleep & {i, j} else direction][j].append(i)
    return kinds


def _whether(box: Enclosed, fork: str, *, surely: bool, maybe: bool) -> Range:
    """1 where something is so, and 0 where it is not."""
    options = box.options(fork, [1] if surely else [0, 1] if maybe else [0])
    return either([UNIT if option else NOTHING for option in options], chain(*box.whole))


def _has_choice(box: Enclosed, stage: int, moves: Sequence[Range]) -> Range:
    """1 where a stage's survivors have several fates. Otherwise its doubtful arcs are absent."""
    fork, sure = f"choice in {stage}", sum(rate.low > 0 for rate in moves)
    doubtful = [i for i, rate in enumerate(moves) if not (rate.is_zero or rate.low > 0)]
    if sure + len(doubtful) < 2:
        return NOTHING
    if sure and box.case.get(fork) == 0:
        absent = (arc_fork(i, stage, is_birth=False) for i in doubtful)
        box.forks.update({arc: (0,) for arc in absent if arc not in box.case})
    return _whether(box, fork, surely=sure > 1, maybe=True)


def _survival(box: Enclosed) -> list[Range]:
    sums = column_sums(box.survival)
    if not all(total.is_zero or total.low > 0 for total in sums):
        raise NoBoundError("it depends on whether anybody survives a stage")
    return sums


def elasticity_by_type(box: Enclosed) -> dict[str, Range]:
    slopes = box.sensitivity
    sums = {
        _TYPES.get(kind, kind): summed(
            slopes[i][j] * box.survival[i][j] for j, rows in enumerate(columns) for i in rows
        )
        for kind, columns in _kinds(box).items()
    }
    sums["fertility"] = inner(entries(slopes), entries(box.fertility))
    return {kind: value / box.rate for kind, value in sums.items()}


def vital_rates(box: Enclosed) -> dict[str, list[Range]]:
    survival, births = _survival(box), column_sums(box.fertility)
    rates = {
        kind: [summed(box.survival[i][j] for i in rows) / survival[j] for j, rows in enumerate(own)]
        for kind, own in _kinds(box).items()
    }
    fecundity = [b if s.is_zero else b / s for b, s in zip(births, survival, strict=True)]
    return {"survival": survival, **rates, "fecundity": fecundity}


def vital_rate_responses(box: Enclosed, kind: str, *, proportional: bool) -> list[Range]:
    """The elasticities or sensitivities of the growth rate to one vital rate of each stage."""
    scale, kinds, found = UNIT / box.rate if proportional else UNIT, _kinds(box), []
    if kind == "dormancy" and kind not in kinds:
        raise NoBoundError("no stage is dormant")

    def weight(rate: Range, arc: tuple[int, int], survival: Range) -> Range:
        if proportional:
            return rate
        fork = arc_fork(*arc, is_birth=kind == "fecundity")
        return survival * _whether(box, fork, surely=rate.low > 0, maybe=not rate.is_zero)

    columns = map(transposed, (box.sensitivity, box.survival, box.fertility))
    for j, (alive, slopes, moves, births) in enumerate(zip(_survival(box), *columns, strict=True)):
        if kind == "fecundity":
            parents = UNIT if alive.is_zero else alive
            own = inner(slopes, [weight(x, (i, j), parents) for i, x in enumerate(births)])
        elif kind not in kinds:
            own = inner(slopes, moves) + (inner(slopes, births) if kind == "survival" else NOTHING)
            own = NOTHING if alive.is_zero else own if proportional else own / alive
        elif targets := kinds[kind][j]:
            has_choice = _has_choice(box, j, moves)
            terms = ((slopes[i] - slopes[j]) * weight(moves[i], (i, j), alive) for i in targets)
            own = NOTHING if has_choice.is_zero else summed(terms).narrowed() * has_choice
        else:
            own = NOTHING
        found.append((own * scale).narrowed())
    return found


def by_vital_rate(box: Enclosed, kind: str, *, proportional: bool) -> Range:
    return summed(vital_rate_responses(box, kind, proportional=proportional))


def by_parameter(box: Enclosed, *, proportional: bool) -> dict[str, Range]:
    slopes = entries(box.sensitivity)
    return {
        name: inner(slopes, entries(change)) * (value / box.rate if proportional else UNIT)
        for name, (value, change) in box.parameters().items()
    }


def _is_aimed(box: Enclosed) -> bool:
    """Whether a proof is under way that is worth a second, costly formula."""
    return box.goal is not None and box.rate.centre is not None and box.rate.slope is not None


def _deviations(box: Enclosed) -> Grid:
    """The group inverse of λ1 I - L: (I - w v') X (I - w v'), for any generalised inverse X."""
    right, some = box.dominant.right, box.dominant.generalised_inverse()
    overlap = inner(box.dominant.left, right)
    left = [value / overlap for value in box.dominant.left]
    down = [inner(row, right) for row in some]
    both = inner(left, down)
    across = [inner(left, x) - both * v for x, v in zip(transposed(some), left, strict=True)]
    found = [
        [x - w * a - d * v for x, a, v in zip(row, across, left, strict=True)]
        for row, w, d in zip(some, right, down, strict=True)
    ]
    # X is large where a second eigenvalue is near, and most of it then cancels.
    if _is_aimed(box):
        with suppress(NoBoundError):
            rows = zip(found, signed_inverse(box.dominant.bordered()), strict=False)
            return [list(map(narrower, *pair)) for pair in rows]
    return found


def _other_entry(box: Enclosed) -> tuple[int, int] | None:
    named = box.question.with_entry
    return None if named is None else arc_entry(box.question.matrix.stages, named)


def second_derivatives(box: Enclosed) -> Grid:
    slopes, deviations, other = box.sensitivity, _deviations(box), _other_entry(box)

    def entry(i: int, j: int) -> Range:
        k, m = other or (i, j)
        return slopes[i][m] * deviations[j][k] + slopes[k][j] * deviations[m][i]

    return [[entry(i, j) for j in range(len(slopes))] for i in range(len(slopes))]


def elasticity_derivatives(box: Enclosed) -> Grid:
    slopes, shares, bends = box.sensitivity, elasticity(box), second_derivatives(box)
    other, per_growth = _other_entry(box), UNIT / box.rate

    def entry(i: int, j: int) -> Range:
        k, m = other or (i, j)
        change = bends[i][j] * box.whole[i][j] - shares[i][j] * slopes[k][m]
        return (change + slopes[i][j] if (i, j) == (k, m) else change) * per_growth

    return [[entry(i, j) for j in range(len(slopes))] for i in range(len(slopes))]


def cohen_distance(box: Enclosed) -> Range:
    observed = box.observed
    departures = [inner(row, observed) for row in _deviations(box)]
    if _is_aimed(box):
        with suppress(NoBoundError):
            solved = signed_solution(box.dominant.bordered(), [*observed, NOTHING])
            departures = list(map(narrower, departures, solved))
    return summed(map(abs, departures)) * box.rate


def _inertias(box: Enclosed) -> list[Range]:
    scale = UNIT / inner(box.dominant.left, box.structure)
    return [value * scale for value in box.dominant.left]


def _extreme(values: Sequence[Range], sign: int) -> Range:
    return greatest(value * sign for value in values) * sign


def inertia_bounds(box: Enclosed) -> dict[str, Range]:
    return {"least": _extreme(_inertias(box), -1), "greatest": _extreme(_inertias(box), 1)}


def damping_time(box: Enclosed) -> Range:
    goal = None
    if box.goal is not None and box.goal[0] > 1 / 100 and box.goal[1] < 10**6:
        goal = Fraction(10 ** float(1 / box.goal[1])), Fraction(10 ** float(1 / box.goal[0]))
    ratio = damping_ratio(replace(box, goal=goal))
    if ratio.is_finite and ratio.low > 1:
        return as_range(10).log() / ratio.log()
    least = arb(10).log() / ratio.high.log() if ratio.is_finite else arb(0)
    most = arb(10).log() / ratio.low.log() if ratio.low > 1 else UNBOUNDED.high
    return rough(least if least > 0 else arb(0), most, entries(box.whole))


def extreme_size(box: Enclosed, sign: int) -> dict[str, Range]:
    """The greatest size over that of a stable population, for a `sign` of 1, or the least.

    Once the column sums of (L / λ1)^t lie between two multiples of v, they stay between them.
    """
    inertias, per_growth = _inertias(box), UNIT / box.rate

    def sizes(by_stage: Sequence[Range]) -> Sequence[Range]:
        is_of_all = box.question.population is None or box.question.own_counts
        return by_stage if is_of_all else [inner(by_stage, box.observed)]

    limit = _extreme(sizes(inertias), sign)
    seen, sums, best = _extreme([UNIT, limit], sign), [UNIT] * len(box.whole), UNBOUNDED
    for _ in range(_STEPS_FOLLOWED * (1 if box.goal is None else 4)):
        sums = [(inner(sums, column) * per_growth).narrowed() for column in transposed(box.whole)]
        seen = _extreme([seen, *sizes(sums)], sign)
        multiples = [(a / b).constant() for a, b in zip(sums, inertias, strict=True)]
        near, later = seen * sign, _extreme(multiples, sign) * limit.narrowed().constant() * sign
        if later.is_finite and later.high < near.low:
            return {"value": seen}
        high = max(near.high, later.high) if later.is_finite else UNBOUNDED.high
        low = max(near.low, best.low) if best.low.is_finite() else near.low
        best = rough(low, min(high, best.high) if best.is_finite else high, entries(box.whole))
    return {"value": best * sign if best.is_finite else UNBOUNDED}


def kreiss_bounds(box: Enclosed) -> dict[str, Range]:
    """Between their values at a few r, and the extreme sizes, of which they are weighted means."""
    box = replace(box, question=replace(box.question, population=None))
    samples, columns = list(_inertias(box)), transposed(box.whole)
    for r in _KREISS_POINTS:
        sums = Resolvent(columns, box.rate * r).solve([box.rate * (r - 1)] * len(columns))
        samples += sums
    found = {}
    for name, sign in (("least", -1), ("greatest", 1)):
        near, far = _extreme([UNIT, *samples], sign) * sign, extreme_size(box, sign)["value"] * sign
        high = far.high
        if box.goal is not None:
            level = arb(float(box.goal[sign < 0])) * (1 - sign * 1e-6)
            is_open = level > 0 and near.high < level * sign and not high < level * sign
            if is_open and _kreiss_stays_within(box, level.mid(), sign):
                high = level.mid() * sign
        found[name] = rough(near.low, high, entries(box.whole)) * sign
    return found


def _sums_near_inertias(box: Enclosed, excess: Range) -> list[Range]:
    """The same sums as the inertias plus d times a bounded rest, which is sharper for a small d."""
    system = transposed(box.dominant.bordered(excess))
    rest = signed_solution(system, [*[UNIT] * len(box.whole), NOTHING])
    return [(x + excess * y).narrowed() for x, y in zip(_inertias(box), rest, strict=False)]


def _kreiss_stays_within(box: Enclosed, level: arb, sign: int) -> bool:
    """Whether the column sums of d ((λ1 + d) I - L)^-1 stay below a level, for a `sign` of 1.

    Over d they only fall, so each d answers for a stretch beside it. Far out, they lie between
    those of two single stages, whose rates are 0 and the greatest column sum.
    """

    def spare(low: arb, high: arb) -> arb:
        check_time()
        sums = box.dominant.faded_sums(Range(low, high))
        if not room(sums) > _GOOD_KREISS_STEP and _is_aimed(box):
            with suppress(NoBoundError):
                sums = list(map(within, sums, _sums_near_inertias(box, Range(low, high))))
        return room(sums)

    def room(sums: Sequence[Range]) -> arb:
        extreme = _extreme(sums, sign)
        return (level / extreme.high if sign > 0 else extreme.low / level).lower()

    halved = ((box.rate.low / 4**k).mid() for k in range(2, 8))
    if (start := next((d for d in halved if spare(arb(0), d) > 1), None)) is None:
        return False
    reach = _extreme(column_sums(box.whole), 1).high - box.rate.low
    end = (reach * level / (level - 1) if sign > 0 else box.rate.high * level / (1 - level)).upper()
    excess = start if sign > 0 else end
    for _ in range(_KREISS_STEPS):
        if excess >= end if sign > 0 else excess <= start:
            return True
        if not (step := spare(excess, excess)) > _LEAST_KREISS_STEP:
            return False
        excess = (excess * step).lower() if sign > 0 else (excess / step).upper()
    return False
