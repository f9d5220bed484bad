"""The constructions that make most named laws a few lines long."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterable
from fractions import Fraction
from functools import cached_property

from bernoulli import Bits
from intervals import Number, Real, log, sqrt
from intervals.calculus.function import Function
from intervals.numbers.dyadic import compare
from intervals.reals.real import ZERO
from psrn.core.continuous import Continuous
from psrn.core.lazy import uniform
from psrn.core.parameters import positive, real
from psrn.table.sampler import Target

HALF = Fraction(1, 2)
_LEAST_OCTAVE, _GREATEST_OCTAVE = -4, 40


class Named(Continuous):
    """A law that has a table while its shapes are moderate."""

    def _shapes(self) -> Iterable[Number]:
        """Positive numbers that must lie between 2**-4 and 2**40 for a table to repay its cost.

        Beyond that the mass is spread over too many octaves, or packed into too few digits.
        """
        return ()

    @property
    def _tabulable(self) -> bool:
        return all(
            surely_at_least(shape, _LEAST_OCTAVE) and surely_at_least(1 / shape, -_GREATEST_OCTAVE)
            for shape in map(Real, self._shapes())
        )

    def _breaks(self) -> Iterable[Number]:
        """The points inside the support where the density has a pole, a jump or a kink."""
        return ()

    @cached_property
    def _target(self) -> Target | None:
        has_density = self._overrides("_pdf", Continuous) or self._overrides("_log_pdf", Continuous)
        if not (has_density and self._tabulable):
            return None
        lower, upper = self._support()
        return Target(Function.trace(self._pdf), [lower, *self._breaks(), upper])


class Placed(Named):
    """A law whose only parameters are a location and a scale."""

    def __init__(self, loc: Number = 0, scale: Number = 1) -> None:
        self.loc = real(loc, "loc")
        self.scale = positive(scale, "scale")

    def _placement(self) -> tuple[Real, Real]:
        return self.loc, self.scale


class ByQuantile(Named):
    """A law that is drawn as its quantile at a lazy uniform number."""

    def _draw(self, bits: Bits) -> Real:
        return self._quantile(uniform(bits))


class Mapped(Named):
    """The law of a strictly monotone function of a draw from a base law, in its standard form.

    The density, CDF and quantile follow from the base's, the map and its inverse.
    """

    @property
    @abstractmethod
    def _base(self) -> Continuous: ...

    @abstractmethod
    def _forward(self, y: Real) -> Real:
        """The map."""

    @abstractmethod
    def _backward(self, z: Real) -> Real:
        """Its inverse."""

    @property
    def _rising(self) -> bool:
        return True

    @property
    def _tabulable(self) -> bool:
        return super()._tabulable and self._base._target is not None

    @cached_property
    def _slope(self) -> Function:
        return Function.trace(self._backward).derivative()

    def _draw(self, bits: Bits) -> Real:
        return self._forward(self._base._draw(bits))

    def _log_pdf(self, z: Real) -> Real:
        return log_size(self._base._pdf(self._backward(z))) + log_size(self._slope(z))

    def _cdf(self, z: Real) -> Real:
        return (self._base._cdf if self._rising else self._base._survival)(self._backward(z))

    def _survival(self, z: Real) -> Real:
        return (self._base._survival if self._rising else self._base._cdf)(self._backward(z))

    def _quantile(self, p: Real) -> Real:
        return self._forward(self._base._quantile(p if self._rising else 1 - p))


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


def surely_at_least(x: Real, octave: int) -> bool:
    """Whether x >= 2**octave shows in its first digits. Unlike a comparison, it always answers."""
    if x.rational is not None:
        return compare(x.rational.numerator, 0, x.rational.denominator, octave) >= 0
    bounds = x._enclosure(24)
    return bounds is not None and compare(bounds.lower, bounds.exponent, 1, octave) >= 0


def signed(bits: Bits, x: Real) -> Real:
    """x or -x, with equal chances."""
    return -x if bits.take(1) else x


def hypot(x: Real, y: Number) -> Real:
    return sqrt(x**2 + Real(y) ** 2)
