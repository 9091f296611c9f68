"""Proofs that no matrix gives the claimed numbers, where one bound over the box is too wide."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import product

from exactpop.analysis.quantities.variants import Values, added
from exactpop.audit.claims.readings import Reading
from exactpop.audit.claims.wording import inequality
from exactpop.audit.decide.comparison import Bounds, Check
from exactpop.audit.rounding.bounded_view import BoundedView
from exactpop.audit.rounding.box import Region
from exactpop.audit.rounding.evaluation import View
from exactpop.audit.rounding.printed_number import Claimed, Path, PrintedNumber
from exactpop.errors import UndefinedError
from exactpop.exact.matrix import remembered
from exactpop.exact.ranges import NoBoundError
from exactpop.exact.reals.balls import to_ball

# Each search stops after this much work, in the units of `Subject.size`, or this many pieces.
_WORK = 1_500_000
_MOST_PIECES = 150
_MOST_CASES = 1000
_NUMBERS_TRIED = 3
_MOST_DOUBTFUL_STAGES = 8
# A rate is held just above zero, not at it, so that the life cycle stays the same.
_NEAR_ZERO = Fraction(1, 10**9)


def regions(check: Check) -> list[Region]:
    """The box; or, for a value that depends only on which stages reproduce, one for each choice."""
    subject, doubtful = check.subject, check.bounds.doubtful_parents
    cells = list(enumerate(subject.box.free))
    own = {j: [k for k, c in cells if c.column == j and c.is_birth] for j in doubtful}
    is_plain = all(c.free for c in subject.box.cells if c.column in own and c.is_birth)
    if not (0 < len(own) <= _MOST_DOUBTFUL_STAGES and is_plain and not subject.edits):
        return [subject.region]
    found = []
    for shares in product((Fraction(0), Fraction(1, 5)), repeat=len(own)):
        region = list(subject.region)
        for places, share in zip(own.values(), shares, strict=True):
            for k in places:
                region[k] = (region[k][1] * share,) * 2
        found.append(tuple(region))
    return found


def is_refuted(check: Check) -> bool:
    """Whether it is proved that no matrix gives the claimed numbers."""
    if check.is_excluded or check.subject.is_exact:
        return check.is_excluded
    if check.reading.refutes is not None:
        with check.precise(), suppress(NoBoundError):
            return check.reading.refutes(check.subject.whole_views[0], check.claimed)
        return False
    cases = open_cases(check)
    return cases is not None and all(
        _refuted_in(one, part, _pieces(one)) for one in cases for part in regions(one)
    )


@remembered
def open_cases(check: Check) -> list[Check] | None:
    """The check in each case that has no jumps and is not plainly excluded; None for too many."""
    waiting, found = [check], []
    for _ in range(_MOST_CASES):
        if not (one := waiting.pop()).is_excluded:
            waiting += (cases := _cases(one))
            found += [] if cases else [one]
        if not waiting:
            return found
    return None


def _cases(check: Check) -> list[Check]:
    """The check under each option of the first fork that makes its values jump, if any does."""
    subject, forks = check.subject, list(check.bounds.forks.items())
    forced = [(fork, options[0]) for fork, options in forks if not options[1:]]
    choices = [[(fork, option)] for fork, options in forks[:1] for option in options]
    return [
        replace(check, subject=replace(subject, case=(*subject.case, *choice)))
        for choice in ([forced] if forced else choices)
    ]


@remembered
def with_conditions(check: Check) -> Check:
    """The check with one more claim for each condition of its case. It serves for bounds only."""
    names = list(check.subject.whole_views[0].enclosed.conditions) if check.bounds.ends else []

    def read(view: View) -> Values:
        values = check.reading.read(view)
        known = view.enclosed.conditions if isinstance(view, BoundedView) else {}
        return values | {(-2, k): known[name] for k, name in enumerate(names) if name in known}

    return _with_limits(check, read, [(-2, k) for k in range(len(names))])


def is_refuted_jointly(check: Check, *, quickly: bool) -> bool:
    """The same, for numbers that are each possible alone. `quickly` allows one bound only."""
    check = _with_survival_limits(check)
    if check.bounds.excluded or check.bounds.excludes_together():
        return True
    return not quickly and _refuted_together(check, check.bounds, _pieces(check))


def _pieces(check: Check) -> int:
    return min(_MOST_PIECES, _WORK // (check.subject.size or 1))


def _refuted_in(check: Check, region: Region, pieces: int) -> bool:
    bounds = check.bounds if region == check.subject.region else Bounds(check, region)
    if bounds.excluded or bounds.is_void or bounds.excludes_together():
        return True
    for path in _furthest(check, bounds):
        # The intervals are those of the whole claim, which a free scale has already widened.
        alone = Check(
            check.subject, replace(check.reading, relaxed=None), {path: check.targets[path]}
        )
        if _stays_on_one_side(alone, region, pieces):
            return True
    if (limited := _with_survival_limits(with_conditions(check))) is not check:
        check, bounds = limited, Bounds(limited, region)
    return len(check.claimed) > 1 and _refuted_together(check, bounds, pieces)


def _with_survival_limits(check: Check) -> Check:
    """The check with one more claim for each column: that its survival is at most 1."""

    def read(view: View) -> Values:
        spare = {(-1, j): value for j, value in view.spare_survival().items()}
        return check.reading.read(view) | spare

    return _with_limits(check, read, [(-1, j) for j in check.subject.box.limits])


def _with_limits(check: Check, read: Callable[[View], Values], paths: Sequence[Path]) -> Check:
    limits: Claimed = dict.fromkeys(paths, inequality(">=0", Fraction(0), 1, strict=False))
    return (
        Check(check.subject, Reading("", "", read), {**check.targets, **limits})
        if limits
        else check
    )


def _refuted_together(check: Check, bounds: Bounds, pieces: int) -> bool:
    """First the weighted sum that is hardest to reach, as one number; then piece by piece."""
    if bounds.excluded or bounds.excludes_together():
        return True
    if weights := {path: Fraction(weight) for path, weight in bounds.weights.items()}:

        def read(view: View) -> Values:
            values = check.reading.read(view)
            return {(): added(values[path] * weight for path, weight in weights.items())}

        ends = (sorted(end * w for end in bounds.wanted(path)) for path, w in weights.items())
        low, high = (sum(side, Fraction(0)) for side in zip(*ends, strict=True))
        whole = Check(check.subject, Reading("", "", read), {(): PrintedNumber("", low, low, high)})
        if _stays_on_one_side(whole, bounds.region, pieces // 2):
            return True
    return _excluded_in_pieces(check, bounds, pieces // 2)


def _furthest(check: Check, bounds: Bounds) -> list[Path]:
    """The missed numbers that lie furthest out, for the width of their bounds."""

    def distance(path: Path) -> Fraction:
        low, high = bounds.ends.get(path, (0, 0))
        target = check.targets[path]
        gap = max(target.low - (low + high) / 2, (low + high) / 2 - target.high)
        return Fraction(gap / (high - low)) if low < high else Fraction(0)

    defined = (p for p in check.missed if not isinstance(check.computed[p], UndefinedError))
    paths = [path for path in defined if not check.claimed[path].endless]
    return sorted(paths, key=distance, reverse=True)[:_NUMBERS_TRIED]


def _stays_on_one_side(check: Check, region: Region, pieces: int) -> bool:
    """Whether one value stays below its claimed number throughout, or above it.

    The value is nearest to the claim where each variable whose slope keeps its sign is at one
    end. Holding those there narrows the other slopes, and what is left is halved.
    """
    (path,) = check.claimed
    waiting, side = [region], 0
    for _ in range(pieces):
        bounds = Bounds(check, region := waiting.pop(), aimed=True)
        side = side or bounds.side_of_middle(path)
        is_out = path in bounds.excluded and bounds.side(path) == (
            side := side or bounds.side(path)
        )
        if is_out or (side and _is_out_from_nearest(bounds, side)):
            if not waiting:
                return True
            continue
        if bounds.side_of_middle(path) != side or not side:
            return False
        nearest = tuple(
            _end(low, high, -side * sign)
            for (low, high), sign in zip(region, bounds.signs(path), strict=True)
        )
        halves = list(_halves(bounds, _gains(bounds))) if nearest == region else [nearest]
        if not halves:
            return False
        waiting += halves
    return False


def _gains(bounds: Bounds) -> list[Fraction]:
    """How much each variable can move one value, from the best place to expand it about."""
    (path,) = bounds.check.claimed
    return [2 * a * b / (a - b) if a < 0 < b else Fraction(0) for a, b in bounds.slopes(path)]


def _is_out_from_nearest(bounds: Bounds, side: int) -> bool:
    """The mean value theorem about the point that suits this side best (Baumann 1988).

    A slope that is mostly of one sign then costs little, though its bounds are far apart.
    """
    check, point = bounds.check, []
    ((path, target),) = check.targets.items()
    if not (slopes := bounds.slopes(path)):
        return False
    for (low, high), (a, b) in zip(bounds.region, slopes, strict=True):
        if a < 0 < b:
            point.append(((low + high + side * (high - low) * (a + b) / (a - b)) / 2,) * 2)
        else:
            point.append(_end(low, high, -side if b > 0 else side))
    with check.precise():
        try:
            value = check.ranges(BoundedView(check.subject, tuple(point), slopes=False))[path]
        except NoBoundError:
            return False
        reach = to_ball(sum(_gains(bounds), Fraction(0)))
        if side > 0:
            return bool(value.low - reach > to_ball(target.high))
        return bool(value.high + reach < to_ball(target.low))


def _end(low: Fraction, high: Fraction, direction: int) -> tuple[Fraction, Fraction]:
    if not direction or (not low and high < _NEAR_ZERO and direction < 0):
        return low, high
    if direction > 0:
        return high, high
    return low, low or min(high, _NEAR_ZERO) / 2


def _excluded_in_pieces(check: Check, whole: Bounds, pieces: int) -> bool:
    """Whether halving the box, again and again, proves every piece out of reach."""
    waiting = [whole]
    while waiting:
        bounds = waiting.pop()
        if bounds.excluded or bounds.excludes_together():
            continue
        halves, pieces = list(_halves(bounds)), pieces - 2
        if pieces < 0 or not halves:
            return False
        waiting += [Bounds(check, half) for half in halves if check.subject.may_hold(half)]
    return True


def _halves(bounds: Bounds, gains: Sequence[Fraction] = ()) -> Iterator[Region]:
    """The region, cut across the variable that moves the values most."""
    region, effects = bounds.region, list(map(float, gains)) if any(gains) else bounds.effects()
    if any(effects):
        k = max(range(len(region)), key=effects.__getitem__)
        low, high = region[k]
        for half in ((low, (low + high) / 2), ((low + high) / 2, high)):
            yield (*region[:k], half, *region[k + 1 :])
