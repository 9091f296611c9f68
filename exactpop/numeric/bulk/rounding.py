"""The working precision, and bounds that allow for its rounding."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]

#: Numbers between 1/RANGE and RANGE can be multiplied three at a time, and summed, without
#: underflow or overflow. Anything else is left to exact arithmetic.
RANGE = 2.0**200
#: `nearest` errs by at most this many roundings.
ENTRY_ROUNDINGS = 5


def working_type() -> type[np.floating[Any]]:
    """The x87's 64-bit significand where it really works, and else the double.

    The proofs hold for either. With the longer one, fewer numbers are left unsettled.
    """
    one = np.longdouble(1)
    extended = np.finfo(np.longdouble).nmant == 63 and one + np.finfo(np.longdouble).eps > one
    return np.longdouble if extended else np.float64


def nearest(ratios: Iterable[tuple[int, int]]) -> Array:
    """Fractions in the working type, each within 5 roundings; NaN if negative or out of range."""
    pairs = [pair if 0 <= pair[0] < 2**63 > pair[1] > 0 else _cut(*pair) for pair in ratios]
    tops, bottoms = np.array([pair[:2] for pair in pairs], dtype=np.uint64).reshape(-1, 2).T
    powers = np.array([pair[2] if len(pair) > 2 else 0 for pair in pairs], dtype=np.intc)
    with np.errstate(invalid="ignore"):
        values: Array = np.ldexp(
            tops.astype(working_type()) / bottoms.astype(working_type()), powers
        )
    return values


def _cut(top: int, bottom: int) -> tuple[int, ...]:
    """A long fraction as a whole number, over 1, and a power of two; 0/0 if it is unusable."""
    shift = 63 - top.bit_length() + bottom.bit_length()
    if top < 0 or bottom <= 0 or abs(shift - 63) >= 199:
        return (0, 1) if top == 0 < bottom else (0, 0)
    # The quotient has 63 or 64 bits, so cutting it short loses less than 2^-62 of it.
    return (top << shift + 200) // (bottom << 200), 1, -shift


def slack(values: Array, roundings: int) -> Any:
    """A relative error that covers so many roundings, and those of applying it."""
    return (roundings + 4) * np.finfo(values.dtype).eps


def in_range(values: Array, axes: int | tuple[int, ...]) -> Array:
    """Whether all the values along the axes are zero or within the range. NaN is not."""
    within: Array = ((values == 0) | ((values >= 1 / RANGE) & (values <= RANGE))).all(axis=axes)
    return within


class Bounds(NamedTuple):
    """Lower and upper bounds on nonnegative numbers."""

    lower: Array
    upper: Array

    def widened(self, roundings: int) -> Bounds:
        """Bounds that hold although each end was computed with so many roundings."""
        error = slack(self.lower, roundings)
        return Bounds(self.lower * (1 - error), self.upper * (1 + error))

    def times(self, other: Bounds) -> Bounds:
        return Bounds(self.lower * other.lower, self.upper * other.upper).widened(1)

    def over(self, other: Bounds) -> Bounds:
        return Bounds(self.lower / other.upper, self.upper / other.lower).widened(1)

    def total(self) -> Bounds:
        """The sums along the last axis, which is kept."""
        sums = (end.sum(axis=-1, keepdims=True) for end in self)
        return Bounds(*sums).widened(self.lower.shape[-1])

    def at(self, index: Any) -> Bounds:
        return Bounds(self.lower[index], self.upper[index])

    def where(self, proved: Array) -> Bounds:
        """The bounds of the matrices for which they are proved, and NaN for the others."""
        chosen = proved.reshape(-1, *[1] * (self.lower.ndim - 1))
        return Bounds(*(np.where(chosen, end, np.nan) for end in self))

    def checked(self) -> Bounds:
        """The bounds that are in range, and so can be multiplied further."""
        axes = tuple(range(1, self.lower.ndim))
        return self.where(in_range(self.lower, axes) & in_range(self.upper, axes))

    def as_doubles(self) -> Bounds:
        """Doubles strictly outside the bounds. An exact zero stays zero at both ends."""
        lower, upper = (end.astype(np.float64) for end in self)
        is_zero = (self.upper == 0) & (self.lower == 0)
        return Bounds(
            np.where(is_zero, 0, np.nextafter(lower, -np.inf)),
            np.where(is_zero, 0, np.nextafter(upper, np.inf)),
        )
