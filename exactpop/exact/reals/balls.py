"""Between rationals and Arb's balls, whose arithmetic always encloses the true result."""

from __future__ import annotations

import os
import threading
from fractions import Fraction

from flint import arb, ctx

from exactpop.exact.rationals import in_lowest_terms, to_fmpq

_lock = threading.RLock()


def _renew_lock() -> None:
    global _lock
    _lock = threading.RLock()


if hasattr(os, "register_at_fork"):
    # The thread that holds the lock does not exist in a forked child, so it would never let go.
    os.register_at_fork(after_in_child=_renew_lock)


class precision:
    """Work at this many bits, and then restore the caller's precision.

    FLINT has one precision for the whole process, so threads take turns. This is entered for
    every operation on a certified number, and a class is quicker at that than a generator.
    """

    __slots__ = ("_before", "_bits")

    def __init__(self, bits: int) -> None:
        self._bits = bits

    def __enter__(self) -> None:
        _lock.acquire()
        self._before, ctx.prec = ctx.prec, self._bits

    def __exit__(self, *_: object) -> None:
        ctx.prec = self._before
        _lock.release()


def to_ball(value: Fraction | int) -> arb:
    """A ball around a rational, at the working precision."""
    return arb(to_fmpq(value))


def dyadic(point: arb) -> Fraction:
    """The value of a finite ball of radius zero."""
    mantissa, exponent = map(int, point.man_exp())
    # The mantissa is odd or zero, so there is nothing to cancel.
    return in_lowest_terms(mantissa << max(exponent, 0), 1 << max(-exponent, 0))


def ends(ball: arb) -> tuple[Fraction, Fraction]:
    """Rational bounds on a finite ball, rounded outward at the working precision."""
    return dyadic(ball.lower()), dyadic(ball.upper())


def whole_power(ball: arb, exponent: int) -> arb:
    """A whole power. Arb's own takes a logarithm, and fails, for a ball that is centred on zero."""
    if exponent > 0 and ball.contains(0):
        return arb(0, abs(ball).upper() ** exponent)
    return ball**exponent


def nonnegative_root(ball: arb, index: int) -> arb:
    """A root of a number that is known not to be negative, though its ball may reach below zero."""
    if ball.upper().is_zero():
        return arb(0)
    return ball.upper().root(index).union(arb(0)) if ball.contains(0) else ball.root(index)
