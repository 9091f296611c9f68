"""A logarithm with a proved error, which those of NumPy and the C library do not promise.

A number is exactly a 2^b with 0.7 <= a < 1.4. With s = (a - 1) / (a + 1), so that |s| < 0.18,
log a = 2 (s + s^3/3 + s^5/5 + ...), and sixteen terms are summed. The terms left out are below
2^-80 of the sum, and the others have one sign and pass through at most 112 roundings each.
The product b log 2 has at most 3, and the last sum one more.

- If b is not 0, that sum is at least 0.9 |log a| and 0.48 |b log 2|. So the relative error is at
  most that of 140 roundings.
- For a double, |log a| < 0.36 and |b log 2| < 746. So the error is below 2^-40.
"""

from __future__ import annotations

from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

LOG_ERROR = Fraction(1, 2**40)
LOG_ROUNDINGS = 140

# log 2 as the sum of two doubles, which is right to 106 bits.
_LN_2 = float.fromhex("0x1.62e42fefa39efp-1"), float.fromhex("0x1.abc9e3b39803fp-56")
_TERMS = 16


def bounded_log(values: NDArray[Any]) -> NDArray[Any]:
    """The natural logarithm of nonnegative floats, in their own type; -inf for zero.

    It uses only the operations that IEEE 754 rounds correctly.
    """
    mantissas, exponents = np.frexp(values)
    is_small, kind = mantissas < 0.7, values.dtype.type
    mantissas, exponents = mantissas + mantissas * is_small, exponents - is_small
    ratios = (mantissas - 1) / (mantissas + 1)
    squares, series = ratios * ratios, np.full_like(values, kind(2) / (2 * _TERMS - 1))
    for odd in range(2 * _TERMS - 3, 0, -2):
        series *= squares
        series += kind(2) / odd
    return np.where(values > 0, series * ratios + exponents * (kind(_LN_2[0]) + _LN_2[1]), -np.inf)
