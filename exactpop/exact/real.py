"""Certified reals: rational bounds that tighten on demand, and exact comparison."""

from __future__ import annotations

import numbers
from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import reduce
from math import ceil, floor, inf, prod
from operator import add, mul
from typing import Any, TypeAlias

from flint import arb, fmpq

from exactpop import limits
from exactpop.errors import InputError, UndecidedError, UndefinedError
from exactpop.exact.digits import fraction_text, magnitude, rounded_units, units_text
from exactpop.exact.latex import fraction_latex
from exactpop.exact.rationals import (
    ONE,
    ZERO,
    RationalLike,
    from_floats,
    is_number,
    rational,
    sum_of_products,
    to_fmpq,
)
from exactpop.exact.reals.balls import ends, nonnegative_root, precision, to_ball, whole_power
from exactpop.exact.reals.exact_forms import Form, Generator
from exactpop.exact.reals.formatting import RoundedFraction, formatted

DEFAULT_WIDTH = Fraction(1, 10**12)
DEFAULT_DIGITS = 10

# A double-precision proposal meets the first level, which in turn meets the default width.
FIRST_BITS = 42
_GUARD_BITS = 24
_TIE_BITS = 4 * FIRST_BITS
_MOST_BITS = 1 << 22
_MOST_BITS_WITHOUT_A_FORM = 1 << 14

RealLike: TypeAlias = "CertifiedReal | RationalLike"


def _levels(start: int = FIRST_BITS) -> Iterator[int]:
    while start <= _MOST_BITS:
        yield start
        start *= 2
    raise UndecidedError(f"{_MOST_BITS:,} bits of precision did not settle this number")


class CertifiedReal:
    """A real number known through rational bounds, to as many digits as are asked for.

    It compares exactly with rationals and with other certified reals, equality included, and
    `+ - * /` and whole powers keep the guarantee. `round` and every format give right
    digits. `float(x)`, `np.asarray(x)` and NumPy's functions are the explicit ways out to floats.

    A subclass gives `_enclose`, and `_form` or `_equals` to settle ties.
    """

    _rational: Fraction | None = None
    _cached: tuple[int, arb] | None = None
    _cached_form: Form | None = None
    #: True where the way that the number is made shows it, as for a square.
    _never_negative = False

    def _enclose(self, bits: int) -> arb:
        """A ball around the value that shrinks to it as `bits` grows. It may be infinite."""
        raise NotImplementedError

    def _form(self) -> Form | None:
        """The exact form, if the number is algebraic."""
        return None

    def _equals(self, value: Fraction) -> bool | None:
        """Whether the number is `value`, where there is a quicker test than its form."""
        return None

    def ball(self, bits: int) -> arb:
        """An Arb ball around the value, aiming at `bits` correct bits."""
        cached = self._cached
        if cached is None or cached[0] < bits:
            with precision(bits + _GUARD_BITS):
                known = self._rational
                cached = bits, self._enclose(bits) if known is None else to_ball(known)
            self._cached = cached
        return cached[1]

    def form(self) -> Form | None:
        """The exact form that settles ties; None for a number that may be transcendental."""
        if self._rational is not None:
            return Form.constant(self._rational)
        if self._cached_form is None:
            self._cached_form = self._form()
        return self._cached_form

    def _intervals(self, start: int = FIRST_BITS) -> Iterator[tuple[Fraction, Fraction]]:
        """Ever tighter bounds."""
        for bits in _levels(max(start, self._cached[0]) if self._cached else start):
            ball = self.ball(bits) if self._rational is None else None
            if self._rational is not None:
                yield self._rational, self._rational
            elif ball is not None and ball.is_finite():
                with precision(bits + _GUARD_BITS):
                    interval = ends(ball)
                yield interval

    @property
    def exact(self) -> Fraction | None:
        """The value, when it is known to be rational. None does not prove it irrational."""
        return self._rational

    def bounds(self, *, width: RationalLike | float = DEFAULT_WIDTH) -> tuple[Fraction, Fraction]:
        """Rationals that enclose the value, no further apart than `width` times its size."""
        allowed = from_floats(width) if isinstance(width, float) else rational(width)
        if allowed.numerator <= 0:
            raise InputError(f"width is {fraction_text(allowed)}; it must be above zero")
        wanted = allowed.denominator.bit_length() - allowed.numerator.bit_length() + 2
        intervals = self._intervals(max(FIRST_BITS, wanted))
        while True:
            lower, upper = next(intervals)
            # Over a common denominator: this test is the commonest step of all.
            low, high = lower.numerator * upper.denominator, upper.numerator * lower.denominator
            if (high - low) * allowed.denominator <= allowed.numerator * min(abs(low), abs(high)):
                return lower, upper
            if lower <= 0 <= upper:
                self.compare(ZERO)

    @property
    def lower(self) -> Fraction:
        """A rational no greater than the value, and right to about 12 digits."""
        return self.bounds()[0]

    @property
    def upper(self) -> Fraction:
        """A rational no less than the value, and right to about 12 digits."""
        return self.bounds()[1]

    def compare(self, other: RealLike) -> int:
        """-1, 0 or 1 as this number is below, equal to or above `other`. Never a guess."""
        if isinstance(other, CertifiedReal):
            if other is self:
                return 0
            if other.exact is None:
                if self.exact is not None:
                    return -other.compare(self.exact)
                return (self - other).compare(ZERO)
            other = other.exact
        if type(other) is int:  # The commonest case by far, which the first ball usually settles.
            if self._rational is not None:
                top, bottom = self._rational.as_integer_ratio()
                return (top > other * bottom) - (top < other * bottom)
            if (ball := self.ball(FIRST_BITS)) > other or ball < other:
                return 1 if ball > other else -1
        value = rational(other)
        if self._rational is not None:
            return 0 if self._rational == value else 1 if self._rational > value else -1
        equal: bool | None = None
        intervals = self._intervals()
        while True:
            lower, upper = next(intervals)
            if lower > value or upper < value:
                return 1 if lower > value else -1
            if lower == upper:
                equal = True
            elif equal is None and self._cached and self._cached[0] >= _TIE_BITS:
                equal = self._settle(value, upper - lower, self._cached[0])
            if equal:
                self._rational = value
                return 0

    def _settle(self, value: Fraction, gap: Fraction, bits: int) -> bool | None:
        """Whether the number, known to be within `gap` of `value`, equals it; None for not yet."""
        equal = self._equals(value)
        if equal is not None:
            return equal
        form = self.form()
        if form is None:
            if bits > _MOST_BITS_WITHOUT_A_FORM:
                raise UndecidedError(
                    f"the two numbers agree to about {bits:,} bits, but one involves a "
                    "logarithm, and their equality cannot be proved"
                )
            return None
        difference = form + Form.constant(-value)
        closeness = gap.denominator.bit_length() - gap.numerator.bit_length() - 1
        if difference.vanishes or closeness > difference.degree * difference.height:
            return True
        return None

    def _rounded(self, places: int) -> int:
        """The value in units of 10^-places, to the nearest; a half goes away from zero."""
        if self._rational is not None:
            return rounded_units(self._rational, places)
        if 0 <= places <= DEFAULT_DIGITS and (ball := self.ball(FIRST_BITS)) > 0:
            with precision(_TIE_BITS):
                units = (ball * 10**places + 0.5).floor().unique_fmpz()
            if units is not None:
                return int(units)
        intervals = self._intervals()
        while True:
            lower, upper = next(intervals)
            low, high = rounded_units(lower, places), rounded_units(upper, places)
            if low == high:
                return low
            if high - low == 1:
                self.compare(Fraction(low + high, 2) / Fraction(10) ** places)

    def decimal(self, digits: int = DEFAULT_DIGITS) -> str:
        """The value correctly rounded to `digits` decimal places.

        A nonzero value that would show as zero is given in scientific notation instead.
        """
        if digits < 0:
            raise InputError(f"digits is {digits}; it must be 0 or more")
        limits.check("the number of digits", digits, limits.DIGITS_SHOWN)
        units = self._rounded(digits)
        if units or self.compare(0) == 0:
            return units_text(units, digits)
        units, power = self._significant(digits + 1)
        return f"{units_text(units, digits)}e{power}"

    def _significant(self, digits: int) -> tuple[int, int]:
        """The leading digits as a whole number, and the power of ten of the first of them."""
        if self.compare(ZERO) == 0:
            return 0, 0
        power = magnitude(min(map(abs, self.bounds())))
        if abs(self._rounded(digits - 1 - power)) >= 10**digits:
            power += 1
        return self._rounded(digits - 1 - power), power

    def _written(self, digits: int) -> tuple[str, str, str | None]:
        """The rounded decimal, and bounds at least as tight: the exact value and None if known."""
        if self._rational is None:
            width = DEFAULT_WIDTH if digits <= DEFAULT_DIGITS else Fraction(1, 10 ** (digits + 2))
            lower, upper = self.bounds(width=width)
        decimal = self.decimal(digits)
        if (exact := self.exact) is not None:
            return decimal, fraction_text(exact), None
        return decimal, fraction_text(lower), fraction_text(upper)

    def minimal_polynomial(self) -> tuple[int, ...]:
        """Integer coefficients of the least polynomial with this root, highest power first."""
        if self.exact is None:
            raise UndefinedError("a minimal polynomial is offered for growth rates and roots only")
        return self.exact.denominator, -self.exact.numerator

    def root(self, index: int) -> CertifiedReal:
        """The nonnegative `index`-th root of a nonnegative number."""
        if index < 1 or (not self._never_negative and self < 0):
            raise UndefinedError("a root needs a nonnegative number and an index of 1 or more")
        if self.exact is not None:
            parts = self.exact.as_integer_ratio()
            candidate = Fraction(*(int(fmpq(part).p.root(index)) for part in parts))
            if candidate**index == self.exact:
                return Rational(candidate)
        return _Root(self, index)

    def log(self) -> CertifiedReal:
        """The natural logarithm of a positive number.

        >>> Rational(Fraction(2)).log()
        CertifiedReal(0.6931471806...)
        """
        if self <= 0:
            raise UndefinedError("a logarithm needs a number above zero")
        return Rational(ZERO) if self.exact == 1 else _Logarithm(self)

    def exp(self) -> CertifiedReal:
        """The exponential."""
        return Rational(ONE) if self.exact == 0 else _Exponential(self)

    def sqrt(self) -> CertifiedReal:
        """The square root of a nonnegative number."""
        return self.root(2)

    def __pos__(self) -> CertifiedReal:
        return self

    def __add__(self, other: RealLike) -> CertifiedReal:
        return total((self, other))

    __radd__ = __add__

    def __mul__(self, other: RealLike) -> CertifiedReal:
        factor = certified(other)
        left, right = self.exact, factor.exact
        if left is not None and right is not None:
            return Rational(left * right if left and right else ZERO)
        if left == 0 or right == 0:
            return Rational(ZERO)
        return factor if left == 1 else self if right == 1 else _Product(self, factor)

    __rmul__ = __mul__

    def __pow__(self, exponent: int) -> CertifiedReal:
        if not isinstance(exponent, int):
            raise InputError(f"the exponent {exponent} is not a whole number; use .root(index)")
        if exponent < 0 and self.compare(ZERO) == 0:
            raise ZeroDivisionError("division by a certified real that is zero")
        return _Power(self, exponent) if self.exact is None else Rational(self.exact**exponent)

    def __neg__(self) -> CertifiedReal:
        return self * -1

    def __abs__(self) -> CertifiedReal:
        if self.exact is not None:
            return Rational(abs(self.exact))
        ball = self.ball(FIRST_BITS)
        # The sign of a number near zero may be a tie, which few uses of its size need settled.
        return self if ball > 0 else -self if ball < 0 else _AbsoluteValue(self)

    def __sub__(self, other: RealLike) -> CertifiedReal:
        return self + -certified(other)

    def __rsub__(self, other: RealLike) -> CertifiedReal:
        return -self + other

    def __truediv__(self, other: RealLike) -> CertifiedReal:
        return Rational(ONE) if other is self and self else self * certified(other) ** -1

    def __rtruediv__(self, other: RealLike) -> CertifiedReal:
        return self**-1 * other

    def _order(self, other: RealLike | float) -> int:
        if type(other) is int:
            return self.compare(other)
        if isinstance(other, float) and abs(other) == inf:
            return -1 if other > 0 else 1
        return self.compare(other if isinstance(other, CertifiedReal) else rational(other))

    def __eq__(self, other: object) -> bool:
        if type(other) is int:
            return self.compare(other) == 0
        if isinstance(other, str) and is_number(other):
            return self._order(other) == 0
        if not isinstance(other, CertifiedReal | numbers.Number | fmpq) or isinstance(other, bool):
            return NotImplemented
        return self._order(other) == 0  # type: ignore[arg-type]

    # Equal numbers must hash alike, and equality may be known only after long refinement.
    __hash__ = None  # type: ignore[assignment]

    def __lt__(self, other: RealLike) -> bool:
        return self._order(other) < 0

    def __le__(self, other: RealLike) -> bool:
        return self._order(other) <= 0

    def __gt__(self, other: RealLike) -> bool:
        return self._order(other) > 0

    def __ge__(self, other: RealLike) -> bool:
        return self._order(other) >= 0

    def __bool__(self) -> bool:
        return self.compare(ZERO) != 0

    def __float__(self) -> float:
        lower, upper = self.bounds(width=Fraction(1, 1 << 60))
        return float((lower + upper) / 2)

    def __str__(self) -> str:
        return self.decimal()

    def __format__(self, specification: str) -> str:
        return formatted(self, specification)

    def __floor__(self) -> int:
        nearest = self._rounded(0)
        return nearest if self >= nearest else nearest - 1

    def __ceil__(self) -> int:
        return -floor(-self)

    def __trunc__(self) -> int:
        nearest = self._rounded(0)
        if nearest == 0:
            return 0
        return floor(self) if nearest > 0 else ceil(self)

    __int__ = __trunc__

    def __round__(self, places: int | None = None) -> Any:
        """An integer, or with `places` a fraction that prints as a decimal. A half goes to even."""
        limits.check("the number of digits", abs(places or 0), limits.DIGITS_SHOWN)
        units = self._rounded(places or 0)
        # Rounding a half has found that the number is rational.
        if self._rational is not None:
            units = round(self._rational * Fraction(10) ** (places or 0))
        return units if places is None else RoundedFraction(units / Fraction(10) ** places)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Any:
        from exactpop.exact.reals.arrays import as_array

        return as_array(self, dtype)

    def __array_ufunc__(self, function: Any, method: str, *inputs: Any, **options: Any) -> Any:
        from exactpop.exact.reals.arrays import applied

        return applied(function, method, inputs, options, CertifiedReal)

    def __repr__(self) -> str:
        shown = f"{self.decimal()}..." if self.exact is None else fraction_text(self.exact)
        return f"CertifiedReal({shown})"

    def latex(self, digits: int = DEFAULT_DIGITS) -> str:
        """The exact value if it is known, or else the rounded decimal, as LaTeX."""
        if self.exact is not None:
            return fraction_latex(self.exact)
        mantissa, _, power = self.decimal(digits).partition("e")
        return mantissa + (rf" \times 10^{{{power}}}" if power else "")

    def _repr_latex_(self) -> str:
        return f"${self.latex()}$" if self.exact is not None else rf"$\approx {self.latex()}$"

    def __getstate__(self) -> dict[str, Any]:
        # FLINT's objects do not pickle, and all of them here can be computed again.
        return {name: value for name, value in vars(self).items() if not name.startswith("_cached")}


class Rational(CertifiedReal):
    """A certified real that is known exactly."""

    def __init__(self, value: Fraction) -> None:
        self._rational = value
        self._never_negative = value.numerator >= 0

    def compare(self, other: RealLike) -> int:
        if isinstance(other, CertifiedReal) and other._rational is None:
            return -other.compare(self)
        return super().compare(other)


def certified(value: RealLike) -> CertifiedReal:
    """Any exact number as a certified real."""
    return value if isinstance(value, CertifiedReal) else Rational(rational(value))


def total(terms: Iterable[RealLike]) -> CertifiedReal:
    """The sum, kept flat so that a long one does not recurse deeply."""
    constant, rest = ZERO, []
    for term in map(certified, terms):
        if term.exact is not None:
            constant += term.exact
        else:
            rest += term.operands if isinstance(term, _Sum) else [term]
    if constant or not rest:
        rest.append(Rational(constant))
    return rest[0] if len(rest) == 1 else _Sum(*rest)


def weighted_total(terms: Iterable[tuple[CertifiedReal, Fraction]]) -> CertifiedReal:
    """The sum of numbers times rationals, as one number rather than one for each product."""
    pairs = list(terms)
    if all(number.exact is not None for number, _ in pairs):
        return Rational(sum_of_products((x._rational or ZERO, weight) for x, weight in pairs))
    return _WeightedSum(pairs)


class _WeightedSum(CertifiedReal):
    def __init__(self, pairs: list[tuple[CertifiedReal, Fraction]]) -> None:
        self.pairs = pairs

    def _enclose(self, bits: int) -> arb:
        return sum([number.ball(bits) * to_fmpq(weight) for number, weight in self.pairs], arb(0))

    def _equals(self, value: Fraction) -> bool:
        return total(number * weight for number, weight in self.pairs) == value

    def _form(self) -> Form | None:
        return total(number * weight for number, weight in self.pairs).form()


class _Operation(CertifiedReal):
    def __init__(self, *operands: CertifiedReal) -> None:
        self.operands = list(operands)
        self._never_negative = all(operand._never_negative for operand in operands)

    def _equals(self, value: Fraction) -> bool | None:
        # A tie of a x + b is a tie of x, which may have a test of its own.
        terms: dict[int, tuple[Fraction, CertifiedReal]] = {}
        constant = _gather(self, ONE, terms)
        left = [(factor, term) for factor, term in terms.values() if factor]
        if not left:
            return constant == value
        if len(left) == 1 and left[0][1] is not self:
            return left[0][1] == (value - constant) / left[0][0]
        return None

    def _forms(self) -> list[Form] | None:
        forms = [form for operand in self.operands if (form := operand.form()) is not None]
        return forms if len(forms) == len(self.operands) else None


def _gather(
    number: CertifiedReal, factor: Fraction, terms: dict[int, tuple[Fraction, CertifiedReal]]
) -> Fraction:
    """Add `factor` times a number to the like `terms`, and return its rational part."""
    if number._rational is not None:
        return factor * number._rational
    if isinstance(number, _Sum):
        return sum((_gather(operand, factor, terms) for operand in number.operands), ZERO)
    if isinstance(number, _Product):
        for known, other in (number.operands, number.operands[::-1]):
            if known._rational is not None:
                return _gather(other, factor * known._rational, terms)
    terms[id(number)] = factor + terms.get(id(number), (ZERO,))[0], number
    return ZERO


class _Sum(_Operation):
    def _enclose(self, bits: int) -> arb:
        return sum((operand.ball(bits) for operand in self.operands), arb(0))

    def _form(self) -> Form | None:
        return reduce(add, forms) if (forms := self._forms()) else None


class _Product(_Operation):
    def _enclose(self, bits: int) -> arb:
        return prod((operand.ball(bits) for operand in self.operands), start=arb(1))

    def _form(self) -> Form | None:
        return reduce(mul, forms) if (forms := self._forms()) else None


class _Power(CertifiedReal):
    def __init__(self, base: CertifiedReal, exponent: int) -> None:
        self.base, self.exponent = base, exponent
        self._never_negative = exponent % 2 == 0 or base._never_negative

    def _enclose(self, bits: int) -> arb:
        return whole_power(self.base.ball(bits), self.exponent)

    def _equals(self, value: Fraction) -> bool | None:
        if self.base._rational is None and self.exponent > 0 and not value:
            return self.base == 0
        known = self.base._rational
        return None if known is None else known**self.exponent == value

    def _form(self) -> Form | None:
        form = self.base.form()
        return None if form is None else form**self.exponent


class _AbsoluteValue(CertifiedReal):
    _never_negative = True

    def __init__(self, number: CertifiedReal) -> None:
        self.number = number

    def _enclose(self, bits: int) -> arb:
        return abs(self.number.ball(bits))

    def _equals(self, value: Fraction) -> bool:
        return value >= 0 and self.number in (value, -value)

    def _form(self) -> Form | None:
        form = self.number.form()
        return form if form is None or self.number >= 0 else form * Form.constant(-ONE)


class _Root(CertifiedReal):
    _never_negative = True

    def __init__(self, radicand: CertifiedReal, index: int) -> None:
        self.radicand, self.index = radicand, index

    def _enclose(self, bits: int) -> arb:
        return nonnegative_root(self.radicand.ball(bits), self.index)

    def _equals(self, value: Fraction) -> bool:
        return value >= 0 and self.radicand == value**self.index

    def _form(self) -> Form | None:
        form = self.radicand.form()
        if form is None:
            return None
        return Form.of(Generator(object(), form.degree * self.index, form.height // self.index + 1))


class _Logarithm(CertifiedReal):
    def __init__(self, number: CertifiedReal) -> None:
        self.number = number

    def _enclose(self, bits: int) -> arb:
        return self.number.ball(bits + 20).log()

    def _equals(self, value: Fraction) -> bool | None:
        if isinstance(self.number, _Exponential):
            return self.number.exponent == value
        if value == 0:
            return self.number == 1
        # No other algebraic number has a rational logarithm (Lindemann 1882).
        return None if self.number.form() is None else False


class _Exponential(CertifiedReal):
    _never_negative = True

    def __init__(self, exponent: CertifiedReal) -> None:
        self.exponent = exponent

    def _enclose(self, bits: int) -> arb:
        return self.exponent.ball(bits).exp()

    def _equals(self, value: Fraction) -> bool | None:
        if isinstance(self.exponent, _Logarithm):
            return self.exponent.number == value
        return self.exponent == 0 if value == 1 else None
