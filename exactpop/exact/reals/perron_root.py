"""The spectral radius of an irreducible nonnegative matrix, as a certified real.

For any positive vector x, the radius lies between the least and the greatest of the ratios
(A x)_i / x_i (Collatz 1942; Wielandt 1950). The vector may come from anywhere, since the
ratios are computed exactly: a poor one gives wide bounds, never wrong ones.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from math import lcm

from flint import arb, arb_mat, fmpq

from exactpop.exact.matrix import Matrix
from exactpop.exact.rationals import from_fmpq, to_fmpq
from exactpop.exact.real import FIRST_BITS, CertifiedReal, RealLike
from exactpop.exact.reals.balls import precision
from exactpop.exact.reals.exact_forms import Form, Generator
from exactpop.exact.reals.polynomial_roots import Coefficients, factor_with_root
from exactpop.exact.reals.radius_test import compare_radius

# Bounds this tight rarely hold a fraction this simple by chance, so one that they hold is tested.
_SIMPLE_DENOMINATOR = 100_000
# Up to this size, factoring the characteristic polynomial is quicker than tightening the bounds.
_FACTORED_UP_TO = 8


def collatz_wielandt_bounds(matrix: Matrix, vector: Sequence[int]) -> tuple[fmpq, fmpq]:
    """The least and greatest (A x)_i / x_i over the positive x_i, of which there must be one."""
    # Numerators and denominators are compared crosswise, so that only two ratios are reduced.
    low, high = (1, 0), (0, 1)
    for (scale, row), own in zip(matrix.integer_rows, vector, strict=True):
        if own:
            top, bottom = 0, scale * own
            for j, entry in row.items():
                top += entry * vector[j]
            if top * low[1] < low[0] * bottom:
                low = top, bottom
            if top * high[1] > high[0] * bottom:
                high = top, bottom
    return fmpq(*low), fmpq(*high)


class PerronRoot(CertifiedReal):
    """The spectral radius of an irreducible block, from a proposed positive eigenvector."""

    def __init__(self, block: Matrix, proposal: Sequence[int] | None = None) -> None:
        self.block = block
        self._vector = tuple(proposal) if proposal and min(proposal) > 0 else (1,) * len(block)
        self._low, self._high = collatz_wielandt_bounds(block, self._vector)
        self._polynomial: Coefficients | None = None
        self._searched = False
        if self._low == self._high:
            self._rational = from_fmpq(self._low)

    @property
    def vector(self) -> tuple[int, ...]:
        """The best positive approximation to the eigenvector found so far."""
        return self._vector

    @property
    def exact(self) -> Fraction | None:
        if self._rational is None and not self._searched:
            self._searched = True
            self._tighten(FIRST_BITS)
            candidate = _simple_fraction(self._low, self._high)
            if candidate is not None and self._equals(candidate):
                self._rational = candidate
        return self._rational

    def decide_rationality(self) -> None:
        """Make `exact` complete: it is None afterwards only if the root is irrational.

        With D the entries' common denominator, D times a rational root is a whole number.
        """
        if self._rational is None and len(self.block) <= _FACTORED_UP_TO:
            self._searched = True
            for root, _ in self.block.to_flint().charpoly().roots():
                if self._low <= root <= self._high and self._equals(from_fmpq(root)):
                    self._rational = from_fmpq(root)
        elif self.exact is None:
            scale = lcm(*(scale for scale, _ in self.block.integer_rows))
            self._tighten(int((self._high * scale).ceil()).bit_length() + 20)
            whole = (self._low * scale).ceil()
            if whole <= self._high * scale and self._equals(Fraction(int(whole), scale)):
                self._rational = Fraction(int(whole), scale)

    def _enclose(self, bits: int) -> arb:
        self._tighten(bits)
        return arb(self._low).union(arb(self._high))

    def _tighten(self, bits: int) -> None:
        """Noda's (1971) inverse iteration, with a bisection whenever it is slow."""
        working, bisect = bits + 64, False
        while (gap := self._high - self._low) * (1 << bits) > self._low:
            with precision(working):
                if bisect:
                    # Off the exact middle, which for a simple matrix could be the root itself.
                    nudge = arb(gap / self._high) / 101
                    shift = (arb(self._low) * arb(self._high)).sqrt() * (1 + nudge)
                else:
                    shift = arb(self._high) * (1 + arb(2) ** (32 - working))
                self._iterate(shift.mid(), working)
            narrowed = self._high - self._low
            if bisect and narrowed * 8 > gap * 7 and self._high < 2 * self._low:
                working += working // 2
            elif narrowed == gap:
                working += 64
            bisect = not bisect and narrowed * 4 > gap

    def _iterate(self, shift: arb, bits: int) -> None:
        """Solve (shift I - A) y = x roughly, and keep whatever y proves."""
        size, weights = len(self.block), [arb(weight) for weight in self._vector]
        # Scaling by the current vector keeps tiny components accurate.
        system = arb_mat(size, size)
        for i, (scale, row) in enumerate(self.block.integer_rows):
            factor = -1 / (scale * weights[i])
            for j, entry in row.items():
                system[i, j] = entry * weights[j] * factor
            system[i, i] += shift
        try:
            solution = system.solve(arb_mat(size, 1, [1] * size), algorithm="approx").entries()
        except ZeroDivisionError:
            return
        points = [(y * weight).mid() for y, weight in zip(solution, weights, strict=True)]
        if not all(point.is_finite() for point in points):
            return
        vector = _integers(points)
        if min(vector) < 0:
            # Below the root the negative part of y is a nonnegative vector that the matrix
            # stretches by more than the shift, and such a vector still bounds from below.
            vector = [max(-component, 0) for component in vector]
        if not any(vector):
            return
        low, high = collatz_wielandt_bounds(self.block, vector)
        self._low = max(self._low, low)
        if all(vector) and high <= self._high:
            self._high, self._vector = high, tuple(vector)

    def _equals(self, value: Fraction) -> bool:
        # Equal column sums are the usual cause of a rational root, and need no elimination.
        return set(self.block.column_sums()) == {value} or compare_radius(self.block, value) == 0

    def compare(self, other: RealLike) -> int:
        if isinstance(other, PerronRoot):
            if self._low > other._high or self._high < other._low:
                return 1 if self._low > other._high else -1
            if other.block == self.block:
                return 0
        elif isinstance(other, CertifiedReal) and other._rational is not None:
            value = to_fmpq(other._rational)
            if not self._low <= value <= self._high:
                return 1 if self._low > value else -1
        elif isinstance(other, int) and self._low <= other <= self._high and self.exact == other:
            return 0  # Stasis is common, and is quicker to see so than by refining the bounds.
        return super().compare(other)

    def minimal_polynomial(self) -> tuple[int, ...]:
        if self.exact is not None:
            return super().minimal_polynomial()
        if self._polynomial is None:
            self._polynomial = factor_with_root(self.block.to_flint().charpoly(), self)
            if len(self._polynomial) == 2:
                self._rational = Fraction(-self._polynomial[0], self._polynomial[1])
        return self._polynomial[::-1]

    def _form(self) -> Form:
        # No eigenvalue exceeds the spectral radius, so neither does any of its conjugates.
        return Form.of(Generator.real_root(self.minimal_polynomial()[::-1], roots_above=0))


def _integers(points: Sequence[arb]) -> list[int]:
    """Exact balls, all multiplied by the one power of two that makes them whole."""
    parts = [point.man_exp() for point in points]
    least = min(exponent for _, exponent in parts)
    return [int(mantissa) << int(exponent - least) for mantissa, exponent in parts]


def _simple_fraction(low: fmpq, high: fmpq) -> Fraction | None:
    """The fraction of least denominator in [low, high], if small: by continued fractions."""
    a, b, c, d = int(low.p), int(low.q), int(high.p), int(high.q)
    top, last_top, bottom, last_bottom = 1, 0, 0, 1
    while bottom <= _SIMPLE_DENOMINATOR:
        whole, rest = divmod(a, b)
        if not rest or (whole + 1) * d <= c:
            whole += bool(rest)
            found = Fraction(whole * top + last_top, whole * bottom + last_bottom)
            return found if found.denominator <= _SIMPLE_DENOMINATOR else None
        top, last_top = whole * top + last_top, top
        bottom, last_bottom = whole * bottom + last_bottom, bottom
        a, b, c, d = d, c - whole * d, b, rest
    return None
