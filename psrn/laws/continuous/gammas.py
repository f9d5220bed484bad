"""The gamma law, and laws that are made from one gamma draw.

The arguments are in proofs/gamma.md.
"""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from functools import cached_property

from bernoulli import Bits
from intervals import Number, Real, gamma_lower, gamma_upper, lgamma, log, log1p, sqrt
from intervals.reals.real import ZERO
from psrn.core.law import Support
from psrn.core.lazy import uniform
from psrn.core.parameters import nonnegative, positive, scale_or_rate
from psrn.laws.continuous.basic import exponential, normal
from psrn.laws.continuous.recipes import HALF, Named, log_power, surely_at_least

_THIRD = Fraction(1, 3)


def gamma(bits: Bits, shape: Real) -> Real:
    """A gamma draw of scale 1, for any positive shape, which may itself be a lazy draw."""
    if not surely_at_least(shape, 0):
        return _marsaglia_tsang(bits, shape + 1) * uniform(bits) ** (1 / shape)
    return _marsaglia_tsang(bits, shape)


def _marsaglia_tsang(bits: Bits, shape: Real) -> Real:
    """For shape >= 1."""
    d = shape - _THIRD
    spread = 3 * sqrt(d)

    def attempt(bits: Bits) -> Real | None:
        t, u = normal(bits) / spread, uniform(bits)
        kept = t > -1 and log(u) < 3 * d * (log1p(t) - t + t**2 / 2 - t**3 / 3)
        return d * (1 + t) ** 3 if kept else None

    return bits.until(attempt)


def noncentral_gamma(bits: Bits, shape: Real, mean: Real) -> Real:
    """A gamma draw whose shape is raised by a Poisson count with this mean."""
    central = gamma(bits, shape)
    if mean.rational == 0 or (first := exponential(bits)) > mean:
        return central
    # The count is 1 more than a Poisson count of the time that is left.
    return central + ((normal(bits) + sqrt(2 * (mean - first))) ** 2 + normal(bits) ** 2) / 2


class Gamma(Named):
    """The law with density proportional to x**(shape - 1) exp(-x / scale), for x > 0."""

    def __init__(
        self, shape: Number, *, scale: Number | None = None, rate: Number | None = None
    ) -> None:
        self.shape = positive(shape, "shape")
        self.scale = scale_or_rate(scale, rate)

    @property
    def rate(self) -> Real:
        """1 / scale."""
        return 1 / self.scale

    def _placement(self) -> tuple[Real, Real]:
        return ZERO, self.scale

    def _support(self) -> Support:
        return 0, None

    def _shapes(self) -> Iterable[Number]:
        return (self.shape,)

    def _draw(self, bits: Bits) -> Real:
        return gamma(bits, self.shape)

    def _log_pdf(self, z: Real) -> Real:
        return log_power(z, self.shape - 1) - z - lgamma(self.shape)

    def _cdf(self, z: Real) -> Real:
        return gamma_lower(self.shape, z)

    def _survival(self, z: Real) -> Real:
        return gamma_upper(self.shape, z)


class ChiSquared(Named):
    """The law of a sum of df squared normals, whose squared means add up to `noncentrality`."""

    def __init__(self, df: Number, *, noncentrality: Number = 0) -> None:
        self.df = positive(df, "df")
        self.noncentrality = nonnegative(noncentrality, "noncentrality")

    @cached_property
    def _central(self) -> Gamma:
        if self.noncentrality.rational != 0:
            raise self._missing("density or CDF with a noncentrality")
        return Gamma(self.df * HALF)

    def _placement(self) -> tuple[Real, Real]:
        return ZERO, Real(2)

    def _support(self) -> Support:
        return 0, None

    @property
    def _tabulable(self) -> bool:
        return self.noncentrality.rational == 0 and self._central._tabulable

    def _draw(self, bits: Bits) -> Real:
        return noncentral_gamma(bits, self.df / 2, self.noncentrality / 2)

    def _log_pdf(self, z: Real) -> Real:
        return self._central._log_pdf(z)

    def _cdf(self, z: Real) -> Real:
        return self._central._cdf(z)

    def _survival(self, z: Real) -> Real:
        return self._central._survival(z)
