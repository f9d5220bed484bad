"""The named laws at the edges of their parameters, and beyond them."""

import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from scipy import stats

import psrn
from intervals import exp, log
from tests.support import FALSE_ALARM, assert_fits

INF = math.inf


def assert_share(events, probability):
    assert stats.binomtest(int(np.sum(events)), len(events), probability).pvalue > FALSE_ALARM


def test_a_beta_of_tiny_shapes_is_symmetric():
    assert_share(psrn.Beta(1e-5, 1e-5).sample(500, rng=1) > 0.5, 0.5)


def test_a_beta_of_the_tiniest_shapes_keeps_their_ratio():
    assert_share(psrn.Beta(1e-300, 3e-300).sample(100, rng=1) > 0.5, 0.25)


def test_a_gamma_goes_on_below_the_floats():
    samples = psrn.Gamma("1/1000").sample(1000, precision=20, rng=1)
    assert all(samples > 0)
    assert_share(samples < Fraction(1, 10**1000), 0.10006)


def test_a_gamma_of_huge_shape_keeps_its_spread():
    draws = psrn.Gamma(10**300).draw(100, rng=1)
    assert_fits([float((x - 10**300) / 10**150) for x in draws], stats.norm())


def test_wald_does_not_cancel():
    samples = psrn.InverseGaussian(1e16, 1).sample(1000, rng=1)
    assert all(samples > 0)
    assert_share(samples <= 1, 0.31731)


def test_a_narrow_von_mises_is_normal():
    assert_fits(psrn.VonMises(0, 1e300).sample(200, rng=1) * 1e150, stats.norm())


# Each law from two positive numbers, with bounds on its support.
LAWS = {
    "Beta": lambda a, b: (psrn.Beta(a, b), 0, 1),
    "BetaPrime": lambda a, b: (psrn.BetaPrime(a, b, power=b, scale=a), 0, INF),
    "BirnbaumSaunders": lambda a, b: (psrn.BirnbaumSaunders(a, scale=b), 0, INF),
    "Cauchy": lambda a, b: (psrn.Cauchy(a, b), -INF, INF),
    "ChiSquared": lambda a, b: (psrn.ChiSquared(a, noncentrality=b), 0, INF),
    "ExponentialPower": lambda a, b: (psrn.ExponentialPower(a, scale=b), -INF, INF),
    "F": lambda a, b: (psrn.F(a, b, noncentrality=a), 0, INF),
    "Gamma": lambda a, b: (psrn.Gamma(a, scale=b), 0, INF),
    "GeneralizedExtremeValue": lambda a, b: (psrn.GeneralizedExtremeValue(a, scale=b), -b / a, INF),
    "GeneralizedGamma": lambda a, b: (psrn.GeneralizedGamma(a, -b), 0, INF),
    "GeneralizedPareto": lambda a, b: (psrn.GeneralizedPareto(-a, scale=b), 0, b / a),
    "GeometricStable": lambda a, b: (psrn.GeometricStable(min(a, 0.9), 1, scale=b), 0, INF),
    "Gumbel": lambda a, b: (psrn.Gumbel(a, b), -INF, INF),
    "InverseGaussian": lambda a, b: (psrn.InverseGaussian(a, b), 0, INF),
    "IrwinHall": lambda a, b: (psrn.IrwinHall(2, loc=-a, scale=b), -a, 2 * b - a),
    "Kumaraswamy": lambda a, b: (psrn.Kumaraswamy(a, b), 0, 1),
    "Laplace": lambda a, b: (psrn.Laplace(a, b), -INF, INF),
    "Logistic": lambda a, b: (psrn.Logistic(a, b), -INF, INF),
    "LogNormal": lambda a, b: (psrn.LogNormal(a, b), 0, INF),
    "Lomax": lambda a, b: (psrn.Lomax(a, scale=b), 0, INF),
    "Pareto": lambda a, b: (psrn.Pareto(a, scale=b), b, INF),
    "PhaseType": lambda a, b: (psrn.PhaseType([1, 0], [[-a, a], [b, -2 * b]]), 0, INF),
    "Power": lambda a, b: (psrn.Power(a, scale=b), 0, b),
    "QGaussian": lambda a, b: (psrn.QGaussian(3 - Fraction(a), scale=b), -INF, INF),
    "Rayleigh": lambda a, b: (psrn.Rayleigh(a), 0, INF),
    "SkewNormal": lambda a, b: (psrn.SkewNormal(a, scale=b), -INF, INF),
    "Stable": lambda a, b: (psrn.Stable(min(a, 1.5), -1, scale=b), -INF, 0 if a < 1 else INF),
    "StudentT": lambda a, b: (psrn.StudentT(a, 0, b), -INF, INF),
    "Suzuki": lambda a, b: (psrn.Suzuki(-a, b), 0, INF),
    "Triangular": lambda a, b: (psrn.Triangular(-a, 0, b), -a, b),
    "TukeyLambda": lambda a, b: (psrn.TukeyLambda(a, -b), -1 / a, INF),
    "VonMises": lambda a, b: (psrn.VonMises(0, a), -math.pi, math.pi),
    "Weibull": lambda a, b: (psrn.Weibull(a, scale=b), 0, INF),
}
magnitudes = st.floats(-300, 300).map(lambda exponent: 10.0**exponent)


def assert_sound(name, a, b, size):
    law, lower, upper = LAWS[name](a, b)
    samples = law.sample(size, rng=1)
    assert all((lower <= samples) & (samples <= upper))  # which NaN is not


@pytest.mark.filterwarnings("ignore:a value is too large")
@pytest.mark.parametrize("name", LAWS)
@settings(max_examples=12, derandomize=True, deadline=None, database=None)
@given(a=magnitudes, b=magnitudes)
@example(a=1e-300, b=1e-300)
@example(a=1e-300, b=1e300)
@example(a=1e300, b=1e-300)
@example(a=1e300, b=1e300)
def test_any_shape_and_scale_gives_values_in_the_support(name, a, b):
    assert_sound(name, a, b, 2)


@pytest.mark.long
@pytest.mark.filterwarnings("ignore:a value is too large")
@pytest.mark.parametrize("name", LAWS)
@settings(max_examples=12, derandomize=True, deadline=None, database=None)
@given(a=magnitudes | st.floats(0.01, 100), b=magnitudes | st.floats(0.01, 100))
def test_so_does_a_batch(name, a, b):
    assert_sound(name, a, b, 100)


@pytest.mark.parametrize("shape", ["1e-9", "1e30"])
def test_extreme_shapes_are_batched_by_a_formula(shape):
    for law in psrn.Gamma(shape), psrn.Beta(2, shape), psrn.StudentT(shape), psrn.Weibull(shape):
        assert law._target is None and "table" in law.methods


@pytest.mark.parametrize(
    ("law", "x", "density"),
    [
        (psrn.Gamma(2), 0, 0),
        (psrn.Gamma(1, rate=3), 0, 3),
        (psrn.Beta(1, 2), 0, 2),
        (psrn.Beta(1, 2), 1, 0),
        (psrn.LogNormal(0, 10), 0, 0),
        (psrn.InverseGaussian(), 0, 0),
        (psrn.Weibull(1), 0, 1),
        (psrn.Rayleigh(), 0, 0),
        (psrn.F(3, 5), 0, 0),
    ],
    ids=repr,
)
def test_the_density_at_an_end_is_its_limit(law, x, density):
    assert float(law.pdf(x)) == density


def test_a_pole_has_no_density():
    with pytest.raises(ValueError, match="end of the support"):
        psrn.Gamma("1/2").pdf(0)


def test_far_tails_keep_their_relative_accuracy():
    assert float(log(psrn.Gumbel().cdf(-20)) / exp(20)) == -1
    assert float(psrn.Cauchy().cdf(-1e300)) == pytest.approx(1e-300 / math.pi, rel=1e-15, abs=0)


@pytest.mark.parametrize(
    ("build", "name"),
    [
        (lambda: psrn.Gamma(0), "shape"),
        (lambda: psrn.Gamma(1, scale=1, rate=1), "scale or rate"),
        (lambda: psrn.Beta(1, math.nan), "b"),
        (lambda: psrn.Cauchy(INF), "loc"),
        (lambda: psrn.ChiSquared(1, noncentrality=-1), "noncentrality"),
        (lambda: psrn.GeneralizedGamma(1, 0), "power"),
        (lambda: psrn.IrwinHall(10**9), "n"),
        (lambda: psrn.QGaussian(3), "q"),
        (lambda: psrn.Stable(3), "alpha"),
        (lambda: psrn.Stable(1, 2), "beta"),
        (lambda: psrn.Stable(1, form="S2"), "form"),
        (lambda: psrn.Triangular(0, 2, 1), "mode"),
        (lambda: psrn.Triangular(0, 0, 0), "right"),
        (lambda: psrn.VonMises(0, -1), "kappa"),
        (lambda: psrn.PhaseType([0], [[-1]]), "initial"),
        (lambda: psrn.PhaseType([1, 1], [[-1]]), "initial"),
        (lambda: psrn.PhaseType([1], [[1]]), "subgenerator.0. must not sum"),
        (lambda: psrn.PhaseType([1, 1], [[-1, -1], [0, -1]]), "subgenerator.0. must not be neg"),
        (lambda: psrn.PhaseType([1, 1], [[-1, 1], [1, -1]]), "subgenerator never"),
    ],
)
def test_a_bad_parameter_is_named(build, name):
    with pytest.raises(ValueError, match=rf"\b{name}"):
        build()
