"""The beta law, and other laws of a ratio of gamma draws.

The arguments are in proofs/beta.md.
"""

from __future__ import annotations

from collections.abc import Iterable

from bernoulli import Bits
from intervals import Number, Real, beta_lower, lgamma, log, log1p, sqrt, where
from intervals.reals.real import ZERO
from psrn.core.law import Support
from psrn.core.parameters import nonnegative, positive, real
from psrn.laws.continuous.basic import normal
from psrn.laws.continuous.gammas import gamma, noncentral_gamma
from psrn.laws.continuous.recipes import HALF, Named, log_power


def beta(bits: Bits, a: Real, b: Real) -> Real:
    """A beta draw, for any positive shapes, which may themselves be lazy draws."""
    return 1 / (1 + gamma(bits, b) / gamma(bits, a))


def log_beta(a: Real, b: Real) -> Real:
    """The logarithm of the beta function."""
    return lgamma(a) + lgamma(b) - lgamma(a + b)


class Beta(Named):
    """The law with density proportional to x**(a - 1) (1 - x)**(b - 1), for 0 < x < 1."""

    def __init__(self, a: Number, b: Number) -> None:
        self.a = positive(a, "a")
        self.b = positive(b, "b")

    def _support(self) -> Support:
        return 0, 1

    def _shapes(self) -> Iterable[Number]:
        return self.a, self.b

    def _draw(self, bits: Bits) -> Real:
        return beta(bits, self.a, self.b)

    def _log_pdf(self, z: Real) -> Real:
        return log_power(z, self.a - 1) + log_power(1 - z, self.b - 1) - log_beta(self.a, self.b)

    def _cdf(self, z: Real) -> Real:
        return beta_lower(self.a, self.b, z)

    def _survival(self, z: Real) -> Real:
        return beta_lower(self.b, self.a, 1 - z)


class F(Named):
    """The law of (X / dfnum) / (Y / dfden), for chi-squared X and Y. X may be noncentral."""

    def __init__(self, dfnum: Number, dfden: Number, *, noncentrality: Number = 0) -> None:
        self.dfnum = positive(dfnum, "dfnum")
        self.dfden = positive(dfden, "dfden")
        self.noncentrality = nonnegative(noncentrality, "noncentrality")

    def _placement(self) -> tuple[Real, Real]:
        return ZERO, self.dfden / self.dfnum

    def _support(self) -> Support:
        return 0, None

    def _shapes(self) -> tuple[Real, Real]:
        if self.noncentrality.rational != 0:
            raise self._missing("density or CDF with a noncentrality")
        return self.dfnum / 2, self.dfden / 2

    @property
    def _tabulable(self) -> bool:
        return self.noncentrality.rational == 0 and super()._tabulable

    def _draw(self, bits: Bits) -> Real:
        above = noncentral_gamma(bits, self.dfnum / 2, self.noncentrality / 2)
        return above / gamma(bits, self.dfden / 2)

    def _log_pdf(self, z: Real) -> Real:
        a, b = self._shapes()
        return log_power(z, a - 1) - (a + b) * log1p(z) - log_beta(a, b)

    def _cdf(self, z: Real) -> Real:
        a, b = self._shapes()
        return beta_lower(a, b, z / (1 + z))

    def _survival(self, z: Real) -> Real:
        a, b = self._shapes()
        return beta_lower(b, a, 1 / (1 + z))


class StudentT(Named):
    """The law of loc + scale * Z / sqrt(X / df), for a normal Z and a chi-squared X."""

    def __init__(self, df: Number, loc: Number = 0, scale: Number = 1) -> None:
        self.df = positive(df, "df")
        self.loc = real(loc, "loc")
        self.scale = positive(scale, "scale")

    def _placement(self) -> tuple[Real, Real]:
        return self.loc, self.scale

    def _shapes(self) -> Iterable[Number]:
        return (self.df,)

    def _draw(self, bits: Bits) -> Real:
        return normal(bits) * sqrt(self.df / 2 / gamma(bits, self.df / 2))

    def _log_pdf(self, z: Real) -> Real:
        log_area = log(self.df) / 2 + log_beta(self.df / 2, Real(HALF))
        return (self.df + 1) / -2 * log1p(z**2 / self.df) - log_area

    def _cdf(self, z: Real) -> Real:
        tail = beta_lower(self.df / 2, HALF, self.df / (self.df + z**2)) / 2
        return where(z, 1 - tail, tail)

    def _survival(self, z: Real) -> Real:
        return self._cdf(-z)
