"""Arithmetic on parameters that is quick where they are rational, and never meets a tie."""

from __future__ import annotations

from fractions import Fraction
from typing import TypeAlias

from intervals import Number, Real, erfcinv, exp, expm1, log1p, sqrt
from intervals.numbers.dyadic import floor_log2
from intervals.reals.refinement import refine

Value: TypeAlias = int | Fraction | Real
"""An exact number. A `Real` may be irrational, or a lazy draw."""

_SHORT_POWER = 1024


def plain(x: Number) -> Value:
    """An int or a `Fraction` if the number is known to be one, since those are quicker."""
    if type(x) is int:
        return x
    value = x if type(x) is Fraction else Real(x).rational
    if value is None:
        return Real(x)
    return value.numerator if value.denominator == 1 else value


def quotient(top: Value, bottom: Value) -> Value:
    """top / bottom, exactly."""
    if isinstance(top, int):
        return Fraction(top, bottom) if isinstance(bottom, int) else top / bottom
    return top / bottom


def near(x: Value, digits: int) -> int | Fraction:
    """A rational within 2**-digits of x; x itself if it is one."""
    return x.approximate(Fraction(1, 1 << digits)) if isinstance(x, Real) else x


def below(x: Value, digits: int) -> Fraction:
    """A multiple of 2**-digits that is at most x >= 0, and less than two of them short of it."""
    value = plain(x)
    if isinstance(value, Real):
        value = near(value, digits + 1) - Fraction(1, 2 << digits)
    return Fraction(max(value * (1 << digits) // 1, 0), 1 << digits)


def block_bits(rate: Value) -> int:
    """The size of a block of a geometric law: 0, or an n with 1/4 < rate * 2**n <= 1."""
    if not isinstance(rate, Real):
        return max(floor_log2(1 / Fraction(rate)), 0)

    def attempt(digits: int) -> tuple[int | None, int]:
        bounds = rate._enclosure(digits)
        if bounds is None or not 0 < bounds.upper <= 2 * bounds.lower:
            return None, 0
        return max(-(bounds.upper - 1).bit_length() - bounds.exponent, 0), 0

    return refine(attempt, rate._kind, "the size of a rate", first=1)


def surely_at_least_one(x: Value) -> bool:
    """True only if x >= 1, and always if x is rational or x >= 2. It meets no tie."""
    return near(x, 2) >= Fraction(5, 4) if isinstance(x, Real) else x >= 1


def has_light_tail(power: Real) -> bool:
    """Whether a table can follow a tail P(X > k) of k**-power far enough to be of use."""
    return near(power, 10) >= Fraction(1, 64)


def normal_guess(centre: int, variance: Value, level: Real) -> int:
    """About the quantile of a law that is nearly normal."""
    if near(variance, 0) < 100:
        return centre
    return centre - round(near(sqrt(2 * variance) * erfcinv(2 * level), 0))


def none_of(n: int, p: Real) -> Real:
    """(1 - p)**n: exact where that is short, and with no cancellation where p is tiny."""
    return (1 - p) ** n if n <= _SHORT_POWER else exp(n * log1p(-p))


def some_of(n: int, p: Real) -> Real:
    """1 - (1 - p)**n."""
    return 1 - (1 - p) ** n if n <= _SHORT_POWER else -expm1(n * log1p(-p))
