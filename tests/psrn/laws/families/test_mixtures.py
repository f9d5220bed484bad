"""Mixtures, point masses, and laws from data."""

import math
from fractions import Fraction

import numpy as np
import pytest
from scipy import stats

from psrn import (
    Beta,
    Exponential,
    Histogram,
    Hurdle,
    Inflated,
    KernelDensity,
    Mixture,
    MultivariateKernelDensity,
    Normal,
    PiecewiseLinear,
    Poisson,
    Skellam,
    Uniform,
    UniformInteger,
)
from tests.support import assert_fits, assert_frequencies


def test_a_batch_keeps_the_order_random():
    draws = Mixture([Uniform(0, 1), Uniform(1, 2)]).sample(70_000, rng=1)
    assert_fits(draws, stats.uniform(0, 2))
    pairs = map(tuple, (draws[:4000] > 1).reshape(-1, 2).tolist())
    assert_frequencies(pairs, {(a, b): 1 / 4 for a in (0, 1) for b in (0, 1)})


def test_a_mixture_is_discrete_if_its_parts_with_weight_are():
    law = Mixture([UniformInteger(0, 1), UniformInteger(1, 2), Normal()], [1, 2, 0])
    assert [law.pmf(k) * 6 for k in range(3)] == [1, 3, 2]
    assert_frequencies(law.sample(500, rng=1), {0: 1 / 6, 1: 1 / 2, 2: 1 / 3})
    both = Mixture([UniformInteger(5, 5), Uniform()])
    assert both.sample(50, rng=1).dtype == float and float(both.quantile("3/4")) == 5
    with pytest.raises(NotImplementedError, match="atoms"):
        both.pdf("1/2")


def test_a_gap_gives_the_least_quantile():
    assert float(Mixture([Uniform(0, 1), Uniform(2, 3)], [1, 2]).quantile("1/3")) == 1


@pytest.mark.parametrize(("size", "method"), [(3000, None), (300, "direct"), (40, "inversion")])
def test_an_inflated_law(size, method):
    draws = Inflated(Normal(), "1/4").sample(size, rng=1, method=method)
    assert_frequencies(draws == 0, {True: 1 / 4, False: 3 / 4})
    assert_fits(draws[draws != 0], stats.norm())


def test_zero_and_one_inflation():
    law = Inflated(Inflated(Beta(2, 1), "1/3", at=1), "1/4")
    assert [law.cdf(x) * 8 for x in (-1, 0, "1/2", 1)] == [0, 2, 3, 8]
    kinds = np.where((draws := law.sample(1000, rng=1)) % 1 == 0, draws, 0.5)
    assert_frequencies(kinds, {0: 1 / 4, 0.5: 1 / 2, 1: 1 / 4})


@pytest.mark.parametrize(
    ("law", "peer"), [(Poisson(2), stats.poisson(2)), (Skellam(1, 2), stats.skellam(1, 2))]
)
def test_hurdle_and_inflated_masses(law, peer):
    hurdle, values = Hurdle(law, "1/4"), np.arange(-2, 3)
    masses = np.where(values, 0.75 * peer.pmf(values) / (1 - peer.pmf(0)), 0.25)
    assert [float(hurdle.pmf(k)) for k in values] == pytest.approx(masses)
    draws = hurdle.sample(300, rng=1)
    assert_frequencies(
        np.select([draws == 0, draws == 1], [0, 1], 2), {0: 0.25, 1: masses[3], 2: 0.75 - masses[3]}
    )
    assert float(Inflated(law, "1/4").pmf(0)) == pytest.approx(0.25 + 0.75 * peer.pmf(0))


def test_a_hurdle_over_a_law_that_is_nearly_always_zero():
    assert set(Hurdle(Poisson("1e-30"), "1/2").sample(50, rng=1)) == {0, 1}
    assert float(Hurdle(Exponential(), "1/2").cdf(1)) == pytest.approx(1 - math.exp(-1) / 2)


def test_numpy_histograms_and_empty_stretches():
    counts, edges = np.histogram(np.random.default_rng(1).normal(size=300), 30)
    peer = stats.rv_histogram((counts, edges), density=False)
    assert_fits(Histogram(counts, edges).sample(20_000, rng=1), peer.cdf)
    padded = Histogram([0, 1, 0, 1, 0], range(6))
    assert [padded.quantile(p) for p in (0, "1/2", "3/4", 1)] == [1, 2, Fraction(7, 2), 4]
    valley = PiecewiseLinear([0, 1, 2, 3], [1, 0, 0, 1])
    assert valley.quantile("1/2") == 1 and valley.pdf("3/2") == 0


def test_a_kernel_with_an_atom():
    law = KernelDensity([0, 5], 1, kernel=Inflated(Uniform(), "1/2"))
    assert law.cdf(0) == Fraction(1, 4)


@pytest.mark.parametrize(("size", "method"), [(40_000, None), (200, "direct")])
def test_a_bandwidth_matrix(size, method):
    law = MultivariateKernelDensity([[0, 0], [100, -100]], [[4, 2], [2, 2]], weights=[1, 3])
    x, y = law.sample(size, rng=1, method=method).T
    assert_frequencies((far := x > 50).tolist(), {False: 1 / 4, True: 3 / 4})
    x, y = x - 100 * far, y + 100 * far
    assert_fits(x, stats.norm(0, 2))
    assert_fits(y - x / 2, stats.norm())


@pytest.mark.parametrize(
    ("build", "error", "message"),
    [
        (lambda: Mixture([]), ValueError, "empty"),
        (lambda: Mixture(Normal()), TypeError, "laws must be a list"),
        (lambda: Mixture([1]), TypeError, r"laws\[0\] must be a law"),
        (lambda: Mixture([Normal()], [1, 2]), ValueError, "one entry for each"),
        (lambda: Mixture([Normal()], [-1]), ValueError, "at least 0"),
        (lambda: Mixture([Normal()], [0]), ValueError, "zero"),
        (lambda: Inflated(Normal(), 2), ValueError, "probability"),
        (lambda: Hurdle(UniformInteger(0, 0), 0.5), ValueError, "other than 0"),
        (lambda: Hurdle(Inflated(Normal(), 0.5), 0.5), ValueError, "never 0"),
        (lambda: Histogram([1], [1, 1]), ValueError, "rise"),
        (lambda: Histogram([1, 2], [0, 1]), ValueError, "counts must have length 1"),
        (lambda: PiecewiseLinear([0, 1], [0, 0]), ValueError, "zero"),
        (lambda: PiecewiseLinear([0, 1], [1, -1]), ValueError, "at least 0"),
        (lambda: KernelDensity([], 1), ValueError, "empty"),
        (lambda: KernelDensity([math.nan], 1), ValueError, "finite"),
        (lambda: KernelDensity([0], 0), ValueError, "bandwidth"),
        (lambda: KernelDensity([0], 1, kernel=Poisson(1)), TypeError, "kernel"),
        (lambda: MultivariateKernelDensity([[0, 0]], [[1]]), ValueError, "row for each column"),
        (lambda: MultivariateKernelDensity([[0]], [[-1]]), ValueError, "cov"),
    ],
)
def test_refusals(build, error, message):
    with pytest.raises(error, match=message):
        build()
