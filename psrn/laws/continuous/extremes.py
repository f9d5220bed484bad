"""The laws of extreme values and of excesses. Each is a function of an exponential draw."""

from __future__ import annotations

from collections.abc import Iterable

from intervals import Number, Real, exp, expm1, log, log1p, sqrt
from intervals.reals.real import ZERO
from psrn.core.law import Support
from psrn.core.parameters import positive
from psrn.laws.continuous.basic import Exponential
from psrn.laws.continuous.recipes import Mapped, Placed, log_size


class _OfExponential(Mapped):
    """A function of an exponential draw, with one shape and a scale."""

    _base = Exponential()

    def __init__(self, shape: Number, *, scale: Number = 1) -> None:
        self.shape = positive(shape, "shape")
        self.scale = positive(scale, "scale")

    def _placement(self) -> tuple[Real, Real]:
        return ZERO, self.scale

    def _shapes(self) -> Iterable[Number]:
        return (self.shape,)


class Weibull(_OfExponential):
    """The law with P(X > x) = exp(-(x / scale)**shape), for x >= 0."""

    def _support(self) -> Support:
        return 0, None

    def _forward(self, y: Real) -> Real:
        return y ** (1 / self.shape)

    def _backward(self, z: Real) -> Real:
        return z**self.shape


class Pareto(_OfExponential):
    """The law with P(X > x) = (x / scale)**-shape, for x >= scale."""

    def _support(self) -> Support:
        return 1, None

    def _forward(self, y: Real) -> Real:
        return exp(y / self.shape)

    def _backward(self, z: Real) -> Real:
        return self.shape * log(z)


class Lomax(_OfExponential):
    """The law with P(X > x) = (1 + x / scale)**-shape, for x >= 0."""

    def _support(self) -> Support:
        return 0, None

    def _forward(self, y: Real) -> Real:
        return expm1(y / self.shape)

    def _backward(self, z: Real) -> Real:
        return self.shape * log1p(z)


class Power(_OfExponential):
    """The law with P(X <= x) = (x / scale)**shape, for 0 <= x <= scale."""

    _rising = False

    def _support(self) -> Support:
        return 0, 1

    def _forward(self, y: Real) -> Real:
        return exp(-y / self.shape)

    def _backward(self, z: Real) -> Real:
        return -self.shape * log_size(z)


class Rayleigh(Mapped):
    """The law with P(X > x) = exp(-(x / scale)**2 / 2), for x >= 0."""

    _base = Exponential()

    def __init__(self, scale: Number = 1) -> None:
        self.scale = positive(scale, "scale")

    def _placement(self) -> tuple[Real, Real]:
        return ZERO, self.scale

    def _support(self) -> Support:
        return 0, None

    def _forward(self, y: Real) -> Real:
        return sqrt(2 * y)

    def _backward(self, z: Real) -> Real:
        return z**2 / 2


class Gumbel(Placed, Mapped):
    """The law of maxima with P(X <= x) = exp(-exp(-(x - loc) / scale))."""

    _base = Exponential()
    _rising = False

    def _forward(self, y: Real) -> Real:
        return -log(y)

    def _backward(self, z: Real) -> Real:
        return exp(-z)
