"""Calls that go wrong in floating point. The expected shares come from mpmath or from symmetry."""

from fractions import Fraction

import numpy as np
import pytest
from scipy import stats

import psrn
from tests.support import FALSE_ALARM, assert_fits


@pytest.fixture
def rng():
    return psrn.default_rng(8)


def assert_share(events, p):
    events = np.asarray(events, bool)
    assert stats.binomtest(int(events.sum()), events.size, p).pvalue > FALSE_ALARM


def test_tiny_dirichlet_shapes_treat_the_coordinates_alike(rng):
    for column in rng.dirichlet([0.01] * 3, 2000).T:
        assert_share(column < 1e-30, 0.33423)
    assert rng.dirichlet([0.01] * 3, 50, precision=20).all()


def test_tiny_beta_shapes(rng):
    standard = psrn.Random(8)
    assert_share([standard.betavariate(1e-5, 1e-5) > 0.5 for _ in range(300)], 0.5)
    assert_share(rng.beta([1e-5] * 300, 1e-5) > 0.5, 0.5)


def test_gamma_below_the_floats(rng):
    draws = rng.gamma("1/1000", size=1000, precision=20)
    assert (draws > 0).all()
    assert_share(draws < Fraction(1, 10**1000), 0.10006)


@pytest.mark.parametrize(
    ("name", "args", "mean", "variance"),
    [("binomial", (2**60, 0.5), 2**59, 2**58), ("poisson", (1e17,), 10**17, 10**17)],
)
def test_huge_counts_keep_their_low_bits(name, args, mean, variance, rng):
    draws = getattr(rng, name)(*args, 2000)
    assert_share(draws % 2, 0.5)
    assert_fits((draws - mean) / variance**0.5, stats.norm())


def test_geometric_is_not_clamped(rng):
    draws = rng.geometric(1e-20, 1000, dtype=object)
    assert_share(draws >= 2**63, 0.91189)
    assert len(set(draws)) == 1000
    assert max(rng.geometric(1e-20) for _ in range(9)) > 2**63
    with pytest.raises(OverflowError, match="dtype=object"):
        rng.geometric(1e-20, 10)


def test_zipf_keeps_its_tail(rng):
    draws = rng.zipf(1.01, 1500, dtype=object)
    assert_share(draws == 1, 0.0099425)
    assert_share(draws >= 2**63, 0.64246)


def test_a_draw_too_large_to_hold_is_refused(rng):
    with pytest.raises(ValueError, match="bits"):
        rng.zipf(1 + 1e-13)


def test_integers_of_any_size(rng):
    singles = np.array([rng.integers(10**30) for _ in range(1000)])
    for draws in singles, rng.integers(10**30, size=1000, dtype=object):
        assert_share(draws % 2, 0.5)
        assert_fits(draws / 10**30, stats.uniform())
    assert 2**64 < rng.choice(10**30) < 10**30
    for keywords in {"size": 2}, {"dtype": np.int64}:
        with pytest.raises(ValueError, match="dtype=object"):
            rng.integers(10**30, **keywords)


def test_a_far_tail_drawn_from_a_generator(rng):
    draws = psrn.Truncated(psrn.Normal(-1e8), lower=0).sample(2000, rng=rng)
    assert len(set(draws)) == 2000
    assert_fits(draws, stats.expon(0, 1e-8))


def test_wald_does_not_cancel(rng):
    draws = rng.wald(1e16, 1, 2000)
    assert (draws > 0).all()
    assert_share(draws <= 1, 0.31731)


def test_rounded_weights_are_normalised(rng):
    counts = rng.multinomial(10**18, [1 / 3] * 3 + [0], 20)
    assert not counts[:, 3].any()
    assert (counts.sum(axis=1) == 10**18).all()
    counts = rng.multinomial(10, np.float32([0.6, 0.4, 0]), 2000)
    assert not counts[:, 2].any()
    assert_fits(counts[:, 0], stats.binom(10, 0.6))


def test_a_singular_covariance_stays_in_its_subspace(rng):
    cov = np.outer([1, 2, 3], [1, 2, 3])
    x, y, _ = rng.multivariate_normal([0, 0, 0], cov, 2000).T
    assert (y == 2 * x).all()
    assert_fits(x, stats.norm())


def test_uniform_keeps_its_half_open_range(rng):
    draws = rng.uniform(1, 1 + 2**-40, 10**6)
    assert (draws.min(), draws.max()) == (1, 1 + 2**-40 - 2**-52)
    assert {rng.uniform(-1 - 2**-51, -1) for _ in range(200)} == {-1 - 2**-51, -1 - 2**-52}
    assert rng.random(10**5, np.float16).max() == 1 - 2**-11


def test_uniform_does_not_overflow_on_the_way(rng):
    assert_fits(rng.uniform(-1e308, 1e308, 500) / 1e308, stats.uniform(-1, 2))


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_random_reaches_floats_off_the_usual_grid(dtype, rng):
    draws = rng.random(10**6, dtype)
    small = draws[draws < 2**-11]
    assert_fits(small, stats.uniform(0, 2**-11))
    assert_share(small.view(f"u{small.itemsize}") & 1, 0.5)


def test_laplace_noise_has_the_right_low_bits(rng):
    for centre, share in (0, 0.27179), (1, 0.12676):
        assert_share(rng.laplace(centre, 1, 10**5) * 2**53 % 1 != 0, share)


def test_a_float32_centre_is_not_rounded(rng):
    assert_fits(rng.laplace(np.float32(0.9), 1e-3, 2000), stats.laplace(0.9, 1e-3))
