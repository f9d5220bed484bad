"""Laws that are symmetric about a location."""

from __future__ import annotations

from bernoulli import Bits
from intervals import Real, atan2, cosh, exp, log, log1p, pi, tan, where
from psrn.laws.continuous.basic import exponential
from psrn.laws.continuous.recipes import HALF, ByQuantile, Placed, signed


class _Symmetric(Placed):
    def _survival(self, z: Real) -> Real:
        return self._cdf(-z)


class Laplace(_Symmetric):
    """The law with density proportional to exp(-|x - loc| / scale)."""

    def _draw(self, bits: Bits) -> Real:
        return signed(bits, exponential(bits))

    def _log_pdf(self, z: Real) -> Real:
        return -abs(z) - log(2)

    def _cdf(self, z: Real) -> Real:
        return where(z, 1 - exp(-z) / 2, exp(z) / 2)

    def _quantile(self, p: Real) -> Real:
        return where(p - HALF, -log(2 - 2 * p), log(2 * p))


class Logistic(_Symmetric, ByQuantile):
    """The law with P(X <= x) = 1 / (1 + exp(-(x - loc) / scale))."""

    def _pdf(self, z: Real) -> Real:
        return cosh(z / 2) ** -2 / 4

    def _cdf(self, z: Real) -> Real:
        return 1 / (1 + exp(-z))

    def _quantile(self, p: Real) -> Real:
        return log(p / (1 - p))


class Cauchy(_Symmetric, ByQuantile):
    """The law with density proportional to 1 / (1 + ((x - loc) / scale)**2)."""

    def _log_pdf(self, z: Real) -> Real:
        return -log1p(z**2) - log(pi)

    def _cdf(self, z: Real) -> Real:
        return atan2(1, -z) / pi

    def _quantile(self, p: Real) -> Real:
        return tan(pi * (p - HALF))
