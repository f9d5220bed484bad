"""Each published family, built from ours. Draws and CDF are held to its textbook formula."""

import numpy as np
import pytest
from scipy import stats

from psrn import (
    TRY,
    XG,
    Beta,
    Exponential,
    Gamma,
    GeneralizedGamma,
    Geometric,
    Histogram,
    KernelDensity,
    LocationScale,
    Logistic,
    Lomax,
    Mixture,
    Normal,
    OrderStatistic,
    PiecewiseLinear,
    Poisson,
    RandomMaximum,
    RandomMinimum,
    Rayleigh,
    Transformed,
    Truncated,
    Uniform,
    UniformInteger,
    Weighted,
    from_density,
)
from tests.support import assert_fits

BASE, G = Logistic(), stats.logistic.cdf
ODDS = Lomax(1)


def reflected(law):
    return LocationScale(law, 0, -1)


def of_level(bend):
    return lambda x: bend(G(x))


FAMILIES = {
    "beta-G": (lambda: XG(Beta(2, 3), BASE), of_level(stats.beta(2, 3).cdf)),
    "exp-G": (
        lambda: XG(Truncated(Exponential(rate=2), 0, 1), BASE),
        of_level(lambda u: np.expm1(-2 * u) / np.expm1(-2)),
    ),
    "alpha power": (
        lambda: XG(from_density("5**u", (0, 1)), BASE),
        of_level(lambda u: (5**u - 1) / 4),
    ),
    "exponentiated": (lambda: XG(Beta("1/3", 1), BASE), of_level(np.cbrt)),
    "transmuted": (
        lambda: XG(PiecewiseLinear([0, 1], ["0.2", "1.8"]), BASE),
        of_level(lambda u: 0.2 * u + 0.8 * u**2),
    ),
    "cubic rank": (
        lambda: XG(from_density("0.3 - 0.4*u + 2.7*u**2", (0, 1)), BASE),
        of_level(lambda u: 0.3 * u - 0.2 * u**2 + 0.9 * u**3),
    ),
    "T-R{Y}": (
        lambda: TRY(Normal(1, 2), Exponential(), Logistic()),
        lambda x: stats.norm(1, 2).cdf(np.log(np.expm1(x))),
    ),
    "logarithmic link": (
        lambda: TRY(Gamma(2), BASE, Exponential()),
        of_level(lambda u: stats.gamma(2).cdf(-np.log1p(-u))),
    ),
    "odd log-logistic": (
        lambda: TRY(Transformed(Logistic(0, "1/3"), "exp(x)", "log(x)"), BASE, ODDS),
        of_level(lambda u: u**3 / (u**3 + (1 - u) ** 3)),
    ),
    "generalised odd gamma": (
        lambda: TRY(Gamma(2), Transformed(Uniform(), "sqrt(u)", "x**2"), ODDS),
        lambda u: stats.gamma(2).cdf(u**2 / (1 - u**2)),
    ),
    "Rayleigh-Rayleigh": (
        lambda: TRY(reflected(Rayleigh()), Rayleigh(), reflected(Exponential())),
        lambda x: stats.rayleigh.sf(-stats.rayleigh.logcdf(x)),
    ),
    "Stacy-G": (
        lambda: TRY(reflected(GeneralizedGamma(2, 3)), BASE, reflected(Exponential())),
        of_level(lambda u: stats.gengamma(2, 3).sf(-np.log(u))),
    ),
    "CDF-quantile": (
        lambda: TRY(Normal(1, 2), Uniform(), Logistic()),
        lambda x: stats.norm(1, 2).cdf(stats.logistic.ppf(x)),
    ),
    "order statistic": (lambda: OrderStatistic(BASE, 2, 5), of_level(stats.beta(2, 4).cdf)),
    "order statistic of many": (
        lambda: OrderStatistic(BASE, 3, 10**6),
        of_level(stats.beta(3, 10**6 - 2).cdf),
    ),
    "random minimum": (
        lambda: RandomMinimum(BASE, Truncated(Poisson(2), 1)),
        of_level(lambda u: 1 - np.expm1(2 * (1 - u)) / np.expm1(2)),
    ),
    "random maximum": (
        lambda: RandomMaximum(BASE, Geometric("1/3")),
        of_level(lambda u: u / (3 - 2 * u)),
    ),
    "maximum of many": (
        lambda: RandomMaximum(BASE, UniformInteger(99, 100)),
        of_level(lambda u: (u**99 + u**100) / 2),
    ),
    "reciprocal": (lambda: Transformed(Gamma(2), "1/x"), stats.invgamma(2).cdf),
    "unit": (lambda: Transformed(Gamma(2), "exp(-x)"), lambda x: stats.gamma(2).sf(-np.log(x))),
    "other unit": (lambda: Transformed(Exponential(rate=3), "1 - exp(-x)"), stats.beta(1, 3).cdf),
    "size-biased": (lambda: Weighted(Exponential(scale=3), "x"), stats.gamma(2, scale=3).cdf),
    "area-biased": (lambda: Weighted(Beta(1, 2), "x**2"), stats.beta(3, 2).cdf),
    "tilted": (lambda: Weighted(Normal(1, 2), "exp(x/2)"), stats.norm(3, 2).cdf),
    "location and scale": (
        lambda: LocationScale(Exponential(rate=2), 3, -4),
        lambda x: np.exp((x - 3) / 2),
    ),
    "Gaussian mixture": (
        lambda: Mixture([Normal(-2), Normal(3, 2)], [1, 3]),
        lambda x: (stats.norm.cdf(x, -2) + 3 * stats.norm.cdf(x, 3, 2)) / 4,
    ),
    "histogram": (
        lambda: Histogram([1, 0, 3], [0, 1, 2, 6]),
        stats.rv_histogram(([1, 0, 3], [0, 1, 2, 6]), density=False).cdf,
    ),
    "piecewise linear": (
        lambda: PiecewiseLinear([0, 1, 3, 5], [0, 2, 2, 0]),
        stats.trapezoid(0.2, 0.6, scale=5).cdf,
    ),
    "kernel density": (
        lambda: KernelDensity([0, 1, 4], "1/2", weights=[1, 2, 1]),
        lambda x: sum(stats.norm.cdf(x, centre, 0.5) for centre in (0, 1, 1, 4)) / 4,
    ),
    "box kernel": (
        lambda: KernelDensity([0, 1], 2, kernel=Uniform(-1, 1)),
        lambda x: (stats.uniform.cdf(x, -2, 4) + stats.uniform.cdf(x, -1, 4)) / 2,
    ),
}
each_family = pytest.mark.parametrize(("build", "cdf"), FAMILIES.values(), ids=FAMILIES)


@each_family
def test_draws_cdf_and_quantile(build, cdf):
    law = build()
    draws = law.sample(99, rng=1)
    assert_fits(draws, cdf)
    assert float(law.cdf(draws[0])) == pytest.approx(cdf(draws[0]), rel=1e-9)
    assert cdf(float(law.quantile("0.3").approximate("1e-5"))) == pytest.approx(0.3, abs=1e-4)


@pytest.mark.long
@each_family
def test_larger_runs_and_the_density(build, cdf):
    law = build()
    assert_fits(draws := law.sample(2500, rng=2), cdf)
    assert_fits([law.sample(rng=seed) for seed in range(300)], cdf)
    if not isinstance(law, RandomMinimum | RandomMaximum):
        x, step = draws[0], 1e-5  # a shorter step magnifies the rounding in SciPy's CDF
        slope = (cdf(x + step) - cdf(x - step)) / (2 * step)
        assert float(law.pdf(x)) == pytest.approx(slope, rel=1e-5)
