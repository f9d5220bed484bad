"""NumPy's conventions: which of our laws each of its methods stands for."""

from __future__ import annotations

import functools
from collections.abc import Callable

from intervals import Number, exp
from psrn.core.law import Law
from psrn.core.parameters import nonnegative, positive, probability, within
from psrn.generator.arguments import whole
from psrn.generator.placements import LOCATED, SCALED, SPREAD, TURNED, UNMOVED, Placement
from psrn.generator.unit import Unit
from psrn.laws import continuous, discrete, weighted

_CACHED_LAWS = 32


class Family:
    """A standard law for each choice of shapes, and a placement. The shapes come first."""

    def __init__(
        self,
        standard: Callable[..., Law],
        placement: Placement = UNMOVED,
        *,
        integers: bool = False,
        down: bool = False,
    ) -> None:
        self.standard = functools.lru_cache(_CACHED_LAWS)(standard)
        self.placement, self.integers, self.down = placement, integers, down
        code = standard.__code__
        self.shapes = code.co_argcount
        self.names = (*code.co_varnames[: self.shapes], *placement.names)


def _point(value: Number) -> Law:
    return continuous.Uniform(value, value)


def _gamma(shape: Number) -> Law:
    return continuous.Gamma(shape) if nonnegative(shape, "shape") else _point(0)


def _weibull(a: Number) -> Law:
    return continuous.Weibull(a) if nonnegative(a, "a") else _point(0)


def _lognormal(mean: Number, sigma: Number) -> Law:
    return continuous.LogNormal(mean, sigma) if nonnegative(sigma, "sigma") else _point(exp(mean))


def _logseries(p: Number) -> Law:
    certain = not probability(p, "p", "[)")
    return weighted.UniformInteger(1, 1) if certain else discrete.LogarithmicSeries(p)


def _hypergeometric(ngood: Number, nbad: Number, nsample: Number) -> Law:
    good, bad, draws = whole(ngood, "ngood"), whole(nbad, "nbad"), whole(nsample, "nsample")
    within(draws, "nsample", 0, good + bad)
    return discrete.Hypergeometric(good=good, bad=bad, draws=draws)


def _noncentral_chisquare(df: Number, nonc: Number) -> Law:
    return continuous.ChiSquared(df, noncentrality=nonnegative(nonc, "nonc"))


def _noncentral_f(dfnum: Number, dfden: Number, nonc: Number) -> Law:
    return continuous.F(dfnum, dfden, noncentrality=nonnegative(nonc, "nonc"))


_counts = functools.partial(Family, integers=True)

FAMILIES = {
    "beta": Family(lambda a, b: continuous.Beta(a, b)),
    "chisquare": Family(lambda df: continuous.ChiSquared(df)),
    "exponential": Family(lambda: continuous.Exponential(), SCALED),
    "f": Family(lambda dfnum, dfden: continuous.F(dfnum, dfden)),
    "gamma": Family(_gamma, SCALED),
    "gumbel": Family(lambda: continuous.Gumbel(), LOCATED),
    "laplace": Family(lambda: continuous.Laplace(), LOCATED),
    "logistic": Family(lambda: continuous.Logistic(), LOCATED),
    "lognormal": Family(_lognormal),
    "noncentral_chisquare": Family(_noncentral_chisquare),
    "noncentral_f": Family(_noncentral_f),
    "normal": Family(lambda: continuous.Normal(), LOCATED),
    "pareto": Family(lambda a: continuous.Lomax(positive(a, "a"))),
    "power": Family(lambda a: continuous.Power(positive(a, "a"))),
    "random": Family(lambda: Unit(), down=True),
    "rayleigh": Family(lambda: continuous.Rayleigh(), SCALED),
    "standard_cauchy": Family(lambda: continuous.Cauchy()),
    "standard_t": Family(lambda df: continuous.StudentT(df)),
    "triangular": Family(lambda left, mode, right: continuous.Triangular(left, mode, right)),
    "uniform": Family(lambda: continuous.Uniform(), SPREAD, down=True),
    "vonmises": Family(lambda kappa: continuous.VonMises(0, kappa), TURNED),
    "wald": Family(lambda mean, scale: continuous.InverseGaussian(mean, positive(scale, "scale"))),
    "weibull": Family(_weibull),
    # What `Random` needs besides
    "paretovariate": Family(lambda alpha: continuous.Pareto(positive(alpha, "alpha"))),
    "weibullvariate": Family(lambda beta: continuous.Weibull(positive(beta, "beta")), SCALED),
    # Laws on the integers
    "binomial": _counts(lambda n, p: discrete.Binomial(whole(n, "n"), p)),
    "geometric": _counts(lambda p: discrete.Geometric(p)),
    "hypergeometric": _counts(_hypergeometric),
    "logseries": _counts(_logseries),
    "negative_binomial": _counts(lambda n, p: discrete.NegativeBinomial(positive(n, "n"), p)),
    "poisson": _counts(lambda lam: discrete.Poisson(nonnegative(lam, "lam"))),
    "zipf": _counts(lambda a: discrete.Zeta(within(a, "a", 1, None, "()"))),
}
