"""A certified real whose first bounds came cheaply, with those of many other numbers."""

from __future__ import annotations

from fractions import Fraction
from typing import Protocol

from flint import arb

from exactpop.exact.real import DEFAULT_DIGITS, CertifiedReal, RealLike
from exactpop.exact.reals.exact_forms import Form

# Up to this precision the doubles answer, so that a sum or a logarithm needs nothing more.
_BITS_OF_THE_DOUBLES = 64
_MOST_DIGITS = 16


class Source(Protocol):
    """Computes the same numbers exactly, if that is ever needed."""

    #: False if the exact computation would not find them to be rational.
    may_be_rational: bool

    def number(self, index: int) -> CertifiedReal: ...


class Prebounded(CertifiedReal):
    """A nonzero number strictly between two doubles. What they do not settle, `source` does."""

    def __init__(self, low: float, high: float, source: Source, index: int) -> None:
        self._low, self._high, self._source, self._index = low, high, source, index
        self._never_negative = low > 0

    def _computed(self) -> CertifiedReal:
        return self._source.number(self._index)

    @property
    def exact(self) -> Fraction | None:
        if self._rational is None and self._source.may_be_rational:
            self._rational = self._computed().exact
        return self._rational

    def _enclose(self, bits: int) -> arb:
        if bits <= _BITS_OF_THE_DOUBLES:
            return arb(self._low).union(arb(self._high))
        return self._computed().ball(bits)

    def _form(self) -> Form | None:
        return self._computed().form()

    def _equals(self, value: Fraction) -> bool:
        return self._computed().compare(value) == 0

    def compare(self, other: RealLike) -> int:
        if isinstance(other, int) and not self._low < other < self._high:
            return 1 if other <= self._low else -1
        if isinstance(other, Prebounded) and self._low < other._high and other._low < self._high:
            return 0 if other is self else self._computed().compare(other._computed())
        return super().compare(other)

    def decimal(self, digits: int = DEFAULT_DIGITS) -> str:
        return self._rounded_alike(digits) or super().decimal(digits)

    def _rounded_alike(self, digits: int) -> str:
        """The decimal that both bounds round to, and so all that is between them; else nothing."""
        if not 0 <= digits <= _MOST_DIGITS:
            return ""
        low = f"{self._low:.{digits}f}"
        if low != f"{self._high:.{digits}f}":
            return ""
        if (self._low >= 1e-3 and digits >= 3) or float(low):
            return low
        low = f"{self._low:.{digits}e}"
        mantissa, _, power = low.partition("e")
        return f"{mantissa}e{int(power)}" if low == f"{self._high:.{digits}e}" else ""

    def _written(self, digits: int) -> tuple[str, str, str | None]:
        low, high = self._low, self._high
        if self._source.may_be_rational:
            return self._computed()._written(digits)
        is_narrow = digits <= DEFAULT_DIGITS and high - low <= 0.99e-12 * low
        if not is_narrow or high >= 2.0**52 or low < 1 < high:
            return super()._written(digits)
        (a, b), (c, d) = low.as_integer_ratio(), high.as_integer_ratio()
        lower, upper = f"{a}/{b}" if b > 1 else str(a), f"{c}/{d}" if d > 1 else str(c)
        return self._rounded_alike(digits) or super().decimal(digits), lower, upper

    def minimal_polynomial(self) -> tuple[int, ...]:
        return self._computed().minimal_polynomial()
