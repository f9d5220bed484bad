import math
from fractions import Fraction

import mpmath
import pytest
from scipy import stats

import bernoulli
import psrn
from bernoulli import Coin
from bernoulli.factories.integrals import uniform_coin
from psrn import verify
from tests.bernoulli.support import (
    assert_bias,
    assert_factory,
    assert_frequency,
    hidden,
    mean_flips,
)
from tests.support import assert_fits


def test_the_urn_has_the_law_of_a_uniform_bias():
    def flips(bits):
        flip = uniform_coin()
        return tuple(flip(bits) for _ in range(5))

    found = verify.explore(flips, residual=0)
    assert len(found.outcomes) == 32
    for sides in found.outcomes:
        assert Fraction(1, 6 * math.comb(5, sum(sides))) in found.probability(sides)


@pytest.mark.parametrize(
    ("build", "formula", "within"),
    [
        (lambda a: bernoulli.integral(lambda u: u & u & a), lambda x: x / 3, "1e-20"),
        (
            lambda a: bernoulli.integral(lambda u: bernoulli.reciprocal(u & a)),
            lambda x: mpmath.log1p(x) / x,
            ["1e-3", "0.01", "1e-3"],
        ),
        (bernoulli.atan, mpmath.atan, ["1e-3", "0.01", "0.01"]),
        (bernoulli.atan_ratio, lambda x: mpmath.atan(x) / x, "0.01"),
    ],
    ids=["polynomial", "log", "atan", "atan_ratio"],
)
def test_law(build, formula, within):
    assert_factory(build, formula, within)


def test_the_cost_of_the_arctangent():
    assert mean_flips(bernoulli.atan_ratio(hidden("7/10")), 4000) < 0.5


def test_nested_integrals_have_a_number_each():
    nested = bernoulli.integral(lambda u: bernoulli.integral(lambda v: u & v & v) & u)
    assert_bias(nested, Fraction(1, 9), "1e-20")
    assert nested.probability is None


def test_an_integral_over_a_law():
    assert_frequency(bernoulli.integral(lambda u: u & u, over=psrn.Uniform("1/2", 1)), 7 / 12, 600)


def test_the_coin_of_a_draw_shares_that_draw():
    def two_heads(bits):
        coin = Coin(psrn.Uniform().draw(rng=bits))
        return coin.flip(bits) and coin.flip(bits)

    found = verify.explore(two_heads, residual="0.08")
    assert Fraction(1, 3) in found.probability(True)
    assert Fraction(1, 4) not in found.probability(True)


@pytest.mark.parametrize(
    ("law", "cdf"),
    [
        (lambda: psrn.FromFactory("sqrt(x) * (1 - x)"), stats.beta(1.5, 2).cdf),
        (lambda: psrn.ContinuousBernoulli(hidden("1/5")), lambda x: (1 - 0.25**x) / 0.75),
    ],
    ids=["beta", "continuous Bernoulli"],
)
def test_laws_from_coins(law, cdf):
    assert_fits(law().sample(1000, rng=1), cdf)


def test_a_law_from_a_coin_by_search():
    report = verify.check(psrn.FromFactory(lambda u: u), grid="1/4", residual="0.02")
    assert not report.refuted
    assert report.distance.upper < 0.03
