"""The ratio of two logarithms, as a certified real."""

from __future__ import annotations

from fractions import Fraction

from flint import arb

from exactpop.exact.real import FIRST_BITS, CertifiedReal

_GREATEST_POWER = 10_000


class LogarithmRatio(CertifiedReal):
    """log(number) / log(base), for positive numbers and a base other than 1."""

    def __init__(self, number: CertifiedReal, base: CertifiedReal) -> None:
        self.number, self.base = number, base

    def _enclose(self, bits: int) -> arb:
        # The first bounds usually have bits to spare, and tighter ones cost far more.
        asked = bits if bits == FIRST_BITS else bits + 20
        return self.number.ball(asked).log() / self.base.ball(asked).log()

    def _equals(self, value: Fraction) -> bool | None:
        if max(abs(value.numerator), value.denominator) > _GREATEST_POWER:
            return None
        return self.number**value.denominator == self.base**value.numerator
