"""Laws that are made from normal draws."""

from __future__ import annotations

from collections.abc import Iterable

from bernoulli import Bits
from intervals import Number, Real, erfc, exp, log, pi, sqrt
from intervals.reals.real import ZERO
from psrn.core.law import Support
from psrn.core.parameters import positive, real
from psrn.laws.continuous.basic import Normal, normal
from psrn.laws.continuous.recipes import Mapped, Named, log_size


class LogNormal(Mapped):
    """The law of exp(X), for a normal X with mean mu and standard deviation sigma."""

    _base = Normal()

    def __init__(self, mu: Number = 0, sigma: Number = 1) -> None:
        self.mu = real(mu, "mu")
        self.sigma = positive(sigma, "sigma")

    def _placement(self) -> tuple[Real, Real]:
        return ZERO, exp(self.mu)

    def _support(self) -> Support:
        return 0, None

    def _shapes(self) -> Iterable[Number]:
        return (1 / self.sigma,)

    def _forward(self, y: Real) -> Real:
        return exp(self.sigma * y)

    def _backward(self, z: Real) -> Real:
        return log(z) / self.sigma


def inverse_gaussian(bits: Bits, shape: Real) -> Real:
    """An inverse Gaussian draw of mean 1. Michael, Schucany and Haas; see proofs/wald.md."""
    h = normal(bits) ** 2 / (2 * shape)
    larger = 1 + h + sqrt(h * (h + 2))
    return larger if bits.chance(1 / (1 + larger)) else 1 / larger


class InverseGaussian(Named):
    """Wald's law, with density proportional to x**-1.5 exp(-shape (x/mean - 1)**2 / (2x))."""

    def __init__(self, mean: Number = 1, shape: Number = 1) -> None:
        self.mean = positive(mean, "mean")
        self.shape = positive(shape, "shape")

    @property
    def _ratio(self) -> Real:
        """The shape of X / mean."""
        return self.shape / self.mean

    def _placement(self) -> tuple[Real, Real]:
        return ZERO, self.mean

    def _support(self) -> Support:
        return 0, None

    def _shapes(self) -> Iterable[Number]:
        return (self._ratio * 2**16,)  # a small ratio spreads the mass over few octaves

    def _draw(self, bits: Bits) -> Real:
        return inverse_gaussian(bits, self._ratio)

    def _log_pdf(self, z: Real) -> Real:
        return (log_size(self._ratio / (2 * pi)) - 3 * log(z) - self._ratio * (z + 1 / z - 2)) / 2

    def _cdf(self, z: Real) -> Real:
        root = sqrt(self._ratio / (2 * z))
        return (erfc(root * (1 - z)) + exp(2 * self._ratio) * erfc(root * (1 + z))) / 2
