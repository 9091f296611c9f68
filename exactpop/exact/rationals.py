"""Numbers in: text and other libraries' numbers become Fractions without loss."""

from __future__ import annotations

import numbers
import re
from collections.abc import Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from math import gcd
from typing import Any, SupportsIndex, TypeAlias

from flint import fmpq, fmpz

from exactpop import limits
from exactpop.errors import InexactNumberError, InputError, LimitError, quoted
from exactpop.exact.labels import Labelled, labelled, unmasked

RationalLike: TypeAlias = Fraction | int | str | Decimal | numbers.Rational | SupportsIndex | fmpq

ZERO = Fraction(0)
ONE = Fraction(1)
_HAS_PLAIN_SLOTS = getattr(Fraction, "__slots__", ()) == ("_numerator", "_denominator")

UNSIGNED_DECIMAL = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_NUMBER = re.compile(rf"([-+]?)\s*({UNSIGNED_DECIMAL})(?:\s*/\s*({UNSIGNED_DECIMAL}))?")


def rational(value: object) -> Fraction:
    """The exact value of text, an integer, or any library's rational. Floats are refused.

    >>> rational("0.1"), rational("2.5e-05"), rational("39/87")
    (Fraction(1, 10), Fraction(1, 40000), Fraction(13, 29))
    """
    if type(value) is Fraction:
        return value
    if isinstance(value, (str, Decimal)):
        return _from_text(str(value))
    if isinstance(value, bool) or value is None:
        raise InputError(f"{value} is not a number")
    if isinstance(value, fmpq):
        return from_fmpq(value)
    if isinstance(value, numbers.Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    if isinstance(value, numbers.Real) or getattr(value, "is_Float", False):
        raise InexactNumberError(
            f"{value} is a float, which does not say what number it stands for; "
            f'write it as text ("{value}") or read it with exactpop.from_floats'
        )
    if isinstance(value, fmpz):
        return Fraction(int(value))
    raise InputError(f"{quoted(value)} is not a rational number")


def nonnegative(value: object) -> Fraction:
    """As `rational`, for a rate or a count."""
    number = rational(value)
    if number.numerator < 0:
        raise InputError(f"{quoted(value)} is negative; rates and counts are zero or more")
    return number


def integer_ratio(text: str) -> tuple[int, int]:
    """A number's numerator and denominator, not always in lowest terms. A decimal is quick."""
    whole, _, decimals = text.partition(".")
    digits = whole + decimals
    if digits.isdigit() and digits.isascii() and len(digits) < 100:
        return int(digits), 10 ** len(decimals)
    return _from_any_text(text).as_integer_ratio()


def is_number(text: str) -> bool:
    """Whether the text has the form of a number, usable or not (1/0 has)."""
    return _NUMBER.fullmatch(_plain(text)) is not None


def last_place(text: str) -> Fraction:
    """One unit in the last printed digit; zero for integers and fractions, which are exact.

    >>> last_place("0.250"), last_place("2.5e-05"), last_place("3/7")
    (Fraction(1, 1000), Fraction(1, 1000000), Fraction(0, 1))
    """
    _from_text(text)
    plain = _plain(text).lower()
    if "/" in plain or not ("." in plain or "e" in plain):
        return ZERO
    return Fraction(10) ** _split(plain)[1]


def _plain(text: str) -> str:
    return text.strip().replace("−", "-")


@lru_cache(maxsize=1 << 16)
def _from_text(text: str) -> Fraction:
    top, bottom = integer_ratio(text)
    common = gcd(top, bottom)
    return in_lowest_terms(top // common, bottom // common) if top else ZERO


def _from_any_text(text: str) -> Fraction:
    limits.check("the length of a number", len(text), limits.DIGITS_IN_A_NUMBER)
    match = _NUMBER.fullmatch(_plain(text))
    if match is None:
        raise InputError(f"{quoted(text)} is not a number; write it like 3, 3/7, 0.25 or 2.5e-05")
    sign, numerator, denominator = match.groups()
    value = _from_decimal(numerator)
    if denominator is not None:
        divisor = _from_decimal(denominator)
        if not divisor:
            raise InputError(f"{quoted(text)} divides by zero; correct the denominator")
        value /= divisor
    return -value if sign == "-" else value


def _split(text: str) -> tuple[str, int]:
    """The digits of a decimal, and the power of ten that the last one stands for."""
    mantissa, _, exponent = text.lower().partition("e")
    whole, _, decimals = mantissa.partition(".")
    if abs(int(exponent or 0)) > limits.EXPONENT:
        raise LimitError(f"the exponent of {quoted(text)} is past the limit of {limits.EXPONENT:,}")
    return whole + decimals, int(exponent or 0) - len(decimals)


def _from_decimal(text: str) -> Fraction:
    digits, power = _split(text)
    return Fraction(int(digits) * 10**power) if power >= 0 else Fraction(int(digits), 10**-power)


def from_floats(
    values: Any, *, significant_digits: int | None = None, max_denominator: int | None = None
) -> Any:
    """Read `values`, a float or any nesting of lists and arrays of them, as Fractions.

    By default a float stands for the shortest decimal that prints it. `significant_digits`
    rounds it first; `max_denominator` takes the nearest fraction with no larger denominator.

    >>> from_floats([0.1, 2.5])
    [Fraction(1, 10), Fraction(5, 2)]
    >>> from_floats(1 / 3, max_denominator=100)
    Fraction(1, 3)
    """
    options = {"significant_digits": significant_digits, "max_denominator": max_denominator}
    for name, option in options.items():
        if option is not None and option < 1:
            raise InputError(f"{name} is {option}; it must be 1 or more")
    if isinstance(values, Mapping):
        return {key: from_floats(value, **options) for key, value in values.items()}
    if isinstance(values := labelled(values), Labelled):
        return Labelled((from_floats(value, **options) for value in values), values.axes)
    if hasattr(values, "mask"):
        values = unmasked(values)
    elif getattr(values, "ndim", 0):
        # A numpy.matrix iterates over matrices.
        values = values.__array__()
    if isinstance(values, Iterable) and not isinstance(values, str):
        return [from_floats(value, **options) for value in values]
    try:
        return rational(values)
    except InexactNumberError:
        digits = significant_digits
        number = _from_text(str(values) if digits is None else f"{float(values):.{digits - 1}e}")
        return number if max_denominator is None else number.limit_denominator(max_denominator)


def to_fmpq(value: Fraction | int) -> fmpq:
    """For FLINT's use only: an fmpq is silently unequal to every Fraction, so none leaves us."""
    return fmpq(*value.as_integer_ratio())


def from_fmpq(value: fmpq) -> Fraction:
    """The way back from FLINT."""
    return in_lowest_terms(top, int(value.q)) if (top := int(value.p)) else ZERO


def sum_of_products(pairs: Iterable[tuple[Fraction, Fraction]]) -> Fraction:
    """The sum of the pairs' products, in a third of the time that Fractions take over it."""
    products = [to_fmpq(a) * to_fmpq(b) for a, b in pairs if a is not ZERO and b is not ZERO]
    return from_fmpq(sum(products, fmpq()))


def in_lowest_terms(numerator: int, denominator: int) -> Fraction:
    """A fraction that is already reduced. Reducing it again takes longer than making it did."""
    if not _HAS_PLAIN_SLOTS:
        return Fraction(numerator, denominator)
    fraction: Any = object.__new__(Fraction)
    fraction._numerator, fraction._denominator = numerator, denominator
    return fraction  # type: ignore[no-any-return]
