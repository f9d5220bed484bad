"""Laws of an angle."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction

from bernoulli import Bits
from intervals import Number, Real, atan, bessel_i, exp, log, pi, sin, sqrt, tan
from intervals.reals.real import ONE
from psrn.core.law import Support
from psrn.core.parameters import nonnegative, real
from psrn.laws.continuous.algebra import HALF
from psrn.laws.continuous.recipes import Named
from psrn.laws.continuous.rejection import Rejection


def von_mises(bits: Bits, kappa: Real) -> Real:
    """A von Mises draw about 0. Best and Fisher's envelope; see proofs/von_mises.md."""
    narrowing = sqrt(1 + 4 * kappa)
    return 2 * atan(_half_tangent(_accepted(bits, kappa, narrowing), narrowing))


def _half_tangent(u: Real, narrowing: Real) -> Real:
    return tan(pi * (u - HALF)) / narrowing


def _margin(u: Real, w: Real, kappa: Real, narrowing: Real) -> Real:
    square = _half_tangent(u, narrowing) ** 2
    y = HALF + 2 * kappa * square / (1 + square)
    return y * exp(1 - y) - w


_accepted = Rejection(_margin)


def von_mises_attempt(kappa: Real, u: Real, w: Real) -> tuple[Real, Real]:
    """One round of `von_mises`, as formulas: the candidate and its margin."""
    narrowing = sqrt(1 + 4 * kappa)
    return 2 * atan(_half_tangent(u, narrowing)), _margin(u, w, kappa, narrowing)


class VonMises(Named):
    """The law with density proportional to exp(kappa cos(x - mu)), for |x - mu| <= pi."""

    def __init__(self, mu: Number = 0, kappa: Number = 1) -> None:
        self.mu = real(mu, "mu")
        self.kappa = nonnegative(kappa, "kappa")

    def _placement(self) -> tuple[Real, Real]:
        return self.mu, ONE

    def _support(self) -> Support:
        return -pi, pi

    def _shapes(self) -> Iterable[Number]:
        return ((1 + self.kappa) ** Fraction(1, 16),)  # a peak at 0 has digits to spare

    def _draw(self, bits: Bits) -> Real:
        return von_mises(bits, self.kappa)

    def _log_pdf(self, z: Real) -> Real:
        peak = self.kappa - log(2 * pi * bessel_i(0, self.kappa))
        return peak - 2 * self.kappa * sin(z / 2) ** 2  # kappa cos(z) would cancel
