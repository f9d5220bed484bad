"""Small pieces of arithmetic that the named laws share."""

from __future__ import annotations

from fractions import Fraction

from bernoulli import Bits
from intervals import Real, expm1, lgamma, log, log1p
from intervals.numbers.dyadic import compare
from intervals.reals.real import ZERO

HALF = Fraction(1, 2)


def log_size(x: Real) -> Real:
    """log |x|, with products, powers and exponentials taken apart.

    The value is the same, but the table finds tighter bounds on it, and can prove its tails.
    """
    operands = x._operands
    match x._operation and x._operation.name:
        case "exp":
            return operands[0]
        case "negate" | "abs":
            return log_size(operands[0])
        case "sqrt":
            return log_size(operands[0]) / 2
        case "multiply":
            return log_size(operands[0]) + log_size(operands[1])
        case "divide":
            return log_size(operands[0]) - log_size(operands[1])
        case "power" | "integer_power":
            return operands[0] * log_size(operands[1])
    return log(abs(x))


def log_power(x: Real, exponent: Real) -> Real:
    """log(x**exponent), which is 0 for the exponent 0 even at x = 0."""
    return ZERO if exponent.rational == 0 else exponent * log_size(x)


def log_beta(a: Real, b: Real) -> Real:
    """The logarithm of the beta function."""
    return lgamma(a) + lgamma(b) - lgamma(a + b)


def bend(x: Real, c: Real) -> Real:
    """(exp(c x) - 1) / c, which is x at c = 0."""
    return x if c.rational == 0 else expm1(c * x) / c


def unbend(x: Real, c: Real) -> Real:
    """The inverse of `bend`."""
    return x if c.rational == 0 else log1p(c * x) / c


def logistic(x: Real) -> Real:
    """1 / (1 + exp(-x)), in a form that the kernel can bound however large x is."""
    return 1 / (2 + expm1(-x))


def surely_at_least(x: Real, octave: int) -> bool:
    """Whether x >= 2**octave shows in its first digits. Unlike a comparison, it always answers."""
    if x.rational is not None:
        return compare(x.rational.numerator, 0, x.rational.denominator, octave) >= 0
    bounds = x._enclosure(24)
    return bounds is not None and compare(bounds.lower, bounds.exponent, 1, octave) >= 0


def signed(bits: Bits, x: Real) -> Real:
    """x or -x, with equal chances."""
    return -x if bits.take(1) else x
