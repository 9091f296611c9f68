"""Where the lesser eigenvalues of a matrix of ranges can lie.

Eigenvalues move continuously. So if no point of a circle is an eigenvalue of any of the matrices,
it has the same number of them inside it for every matrix.
"""

from __future__ import annotations

from fractions import Fraction
from functools import cached_property, reduce
from typing import Any, cast

from flint import acb, acb_mat, arb, arb_mat

from exactpop.analysis.rounding.clearance import clearance
from exactpop.analysis.rounding.cluster_mean import least_mean
from exactpop.analysis.rounding.deadline import check_time
from exactpop.analysis.rounding.range_algebra import Grid, entries, require_finite
from exactpop.exact.matrix import Matrix
from exactpop.exact.ranges import NoBoundError, Range, Slope, added, rough
from exactpop.exact.reals.balls import dyadic, to_ball
from exactpop.numeric.audit.clusters import circle_round_cluster
from exactpop.numeric.audit.eigenvalues import (
    Circle,
    circles_round_waves,
    clear_circles,
    eigenvalues_with_slopes,
)

# Past this size an eigenbasis in balls takes minutes, and its discs are too wide to tell anything.
_MOST_DISCS = 60
_MOST_POINTS = 2500
_MOST_SQUARES = 200
_MOST_WEDGES = 1500
_SHARES_OF_A_WAVE = (0.98, 0.95, 0.9, 0.85, 0.8, 0.7, 0.5)
_LEAST_TURN = 1e-6
# Moduli that nearly tie are ranked by their real parts, so a rival may be a little short.
_TIE = 1 - 1e-9


class Spectrum:
    """The eigenvalues of every matrix in the ranges."""

    def __init__(self, grid: Grid) -> None:
        require_finite(entries(grid))
        if len(grid) > _MOST_DISCS:
            raise NoBoundError(f"the lesser eigenvalues have no bounds beyond {_MOST_DISCS} stages")
        self.grid, self.size = grid, len(grid)
        self._middle = [[float(entry.ball.mid()) for entry in row] for row in grid]
        self._radii = arb_mat(
            [
                [abs(entry.ball - middle).upper() for entry, middle in zip(*rows, strict=True)]
                for rows in zip(grid, self._middle, strict=True)
            ]
        )
        self._reach = [list(map(float, row)) for row in self._radii.tolist()]

    def estimates(self, count: int | None = None) -> list[tuple[Range, Range]]:
        """Real and imaginary parts, greatest modulus first. Floats: only to steer a search."""
        moving = [(k, x.slope) for k, x in enumerate(entries(self.grid)) if x.slope is not None]

        def part(value: float, weights: list[float]) -> Range:
            slope = reduce(added, (slope * weights[k] for k, slope in moving), cast(Slope, None))
            return Range(arb(value), arb(value), slope)

        return [
            (part(z.real, [x.real for x in slopes]), part(z.imag, [x.imag for x in slopes]))
            for z, slopes in eigenvalues_with_slopes(self._middle)[:count]
        ]

    def second_modulus(self) -> Range:
        """The second greatest modulus, by Gershgorin's discs in a near eigenbasis."""
        flat, size = entries(self.grid), self.size
        whole = acb_mat(size, size, [entry.ball for entry in flat])
        # A matrix with repeated eigenvalues may have no eigenbasis, but one jolted a little has.
        width = max(entry.ball.rad() for entry in flat)
        jolt = acb_mat(size, size, [arb(k * k).sin() * width for k in range(1, size * size + 1)])
        rings = [
            ring for near in (whole, whole + jolt) if (ring := _second_ring(whole, near.mid()))
        ]
        if not rings:
            raise NoBoundError("the eigenvalues could not be told apart")
        return rough(max(low for low, _ in rings), min(high for _, high in rings), flat)

    def second_modulus_past(self, modulus: float, rate: Range, *, above: bool) -> arb | None:
        """A bound near `modulus` that the second modulus stays `above`, or else below."""
        circles = clear_circles(self._middle, self._reach, modulus, above=above)
        if (circle := next(filter(self._is_clear, circles), None)) is None:
            return self._by_cluster(modulus, rate) if above else None
        centre, radius = acb(circle[0]), arb(circle[1])
        inside = sum(count for root, count in self._roots if abs(root - centre) < radius)
        outside = sum(count for root, count in self._roots if abs(root - centre) > radius)
        if not above:
            return radius if inside >= self.size - 1 else None
        if not circle[0]:
            return radius if outside >= 2 else None
        # One eigenvalue inside is enough, if it cannot be the growth rate.
        beside_rate = abs(rate.ball - centre) > radius
        return (abs(centre) - radius).lower() if inside >= (1 if beside_rate else 2) else None

    def _by_cluster(self, modulus: float, rate: Range) -> arb | None:
        circle = circle_round_cluster(self._middle, self._reach, modulus)
        if circle is None or not abs(rate.ball - acb(circle[0])) > circle[1]:
            return None
        return least_mean(self._middle, self._radii, circle)

    def avoids(self, real: tuple[Fraction, Fraction], imaginary: tuple[Fraction, Fraction]) -> bool:
        """Whether a rectangle is proved to hold no eigenvalue of any of the matrices."""
        waiting = [(real, imaginary)]
        for _ in range(_MOST_SQUARES):
            (a, b), (c, d) = waiting.pop()
            x, y = (a + b) / 2, (c + d) / 2
            if not (distance := self._clearance(acb(to_ball(x), to_ball(y)))) > 0:
                return False
            if not distance > abs(acb(to_ball(b - x), to_ball(d - y))):
                by_real = [((a, x), (c, d)), ((x, b), (c, d))]
                waiting += by_real if b - a > d - c else [((a, b), (c, y)), ((a, b), (y, d))]
            if not waiting:
                return True
        return False

    def least_wave(self) -> arb:
        """A modulus that some complex or negative eigenvalue of every matrix has, or else 0."""
        for share in _SHARES_OF_A_WAVE:
            check_time()
            for circle in circles_round_waves(self._middle, self._reach, share):
                centre, radius = acb(circle[0]), arb(circle[1])
                off_axis = radius < (abs(centre) if centre.real < 0 else abs(centre.imag))
                holds_one = any(abs(root - centre) < radius for root, _ in self._roots)
                if off_axis and holds_one and self._is_clear(circle):
                    return ((abs(centre) - radius) * _TIE).lower()
        return arb(0)

    def avoids_wedge(self, moduli: Range, angles: Range) -> bool:
        """Whether it is proved that no matrix has an eigenvalue with such a modulus and angle."""
        waiting = [(moduli.low, moduli.high, angles.low, angles.high)]
        for _ in range(_MOST_WEDGES):
            a, b, c, d = waiting.pop()
            modulus, angle = ((a + b) / 2).mid(), ((c + d) / 2).mid()
            if not (distance := self._clearance(modulus * acb(0, angle).exp())) > 0:
                return False
            along, across = (b - modulus).max(modulus - a), (d - angle).max(angle - c) * modulus
            if not distance > along + across:
                by_modulus = [(a, modulus, c, d), (modulus, b, c, d)]
                waiting += by_modulus if along > across else [(a, b, c, angle), (a, b, angle, d)]
            if not waiting:
                return True
        return False

    @cached_property
    def _roots(self) -> Any:
        exact = Matrix([dyadic(arb(entry)) for entry in row] for row in self._middle)
        return exact.to_flint().charpoly().complex_roots()

    def _is_clear(self, circle: Circle) -> bool:
        """Walk round the circle, each step within the clearance of the point before it."""
        centre, radius, angle = acb(circle[0]), arb(circle[1]), arb(0)
        # The eigenvalues of a real matrix mirror each other in the real axis.
        end = arb.pi() * (2 if circle[0].imag else 1)
        for _ in range(_MOST_POINTS):
            distance = self._clearance(centre + radius * acb(0, angle).exp())
            if not distance > radius * _LEAST_TURN:
                return False
            if (angle := (angle + distance / radius).lower()) > end:
                return True
        return False

    def _clearance(self, point: acb) -> arb:
        return clearance(self._middle, self._radii, point)


def _second_ring(whole: acb_mat, near: Any) -> tuple[arb, arb] | None:
    """Discs whose rings of moduli overlap hold, together, as many eigenvalues as they are."""
    basis = near.eig(right=True, algorithm="approx", nonstop=True)[1].mid()
    inverse = basis.solve(basis**0, nonstop=True)
    rows = (inverse * whole * basis).tolist()
    rings = []
    for i, row in enumerate(rows):
        reach = sum((abs(entry) for j, entry in enumerate(row) if j != i), arb(0))
        rings.append(Range(abs(row[i]) - reach, abs(row[i]) + reach))
    if len(rings) < 2 or not all(ring.is_finite for ring in rings):
        return None
    rings.sort(key=lambda ring: ring.high, reverse=True)
    low, high = rings[0].low, rings[0].high
    for rank, ring in enumerate(rings[1:], 1):
        if ring.high >= low:
            low = min(low, ring.low)
        elif rank == 1:
            low, high = ring.low, ring.high
        else:
            break
    return low, high
