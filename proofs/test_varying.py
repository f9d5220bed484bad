import math
from fractions import Fraction

import numpy as np
import pytest
from scipy import stats

from psrn.core.blocks import to_balls
from psrn.varying import discrete


def assert_dominated(log_masses, mode, top, decay):
    distance = abs(np.arange(len(log_masses)) - mode)
    envelope = -np.maximum(distance + 0.5 - top, 0) / decay  # its least over each integer's stretch
    assert (log_masses - log_masses[int(mode)] <= envelope + 1e-9).all()


@pytest.mark.parametrize("mean", [0.3, 1, 7.5, 32, 32.999, 100, 12345.6])
def test_the_poisson_envelope(mean):
    mode = np.floor(mean)
    log_masses = stats.poisson(mean).logpmf(np.arange(int(9 * mean) + 99))
    assert_dominated(log_masses, mode, *discrete._envelope(mean, mode))


@pytest.mark.parametrize("n", [1, 5, 64, 65, 99, 1000, 54321])
@pytest.mark.parametrize("p", [0.5, 0.4999, 0.1, 1 / 3, 0.001])
def test_the_binomial_envelope(n, p):
    mode = discrete._floor_of_product(np.float64(n + 1), np.float64(p))
    assert mode == math.floor(Fraction(p) * (n + 1))
    envelope = discrete._envelope(n * p * (1 - p), mode, n - mode)
    assert_dominated(stats.binom(n, p).logpmf(np.arange(n + 1)), mode, *envelope)


def test_the_search_decides_only_what_is_certain():
    n, p = 60, 0.3
    masses = [
        math.comb(n, k) * Fraction(p) ** k * (1 - Fraction(p)) ** (n - k) for k in range(n + 1)
    ]
    cdf = np.cumsum(masses)
    offsets = [sign * Fraction(1, 2**e) for sign in (1, -1) for e in (30, 38, 41, 52, 70)]
    levels = [x + offset for x in cdf for offset in offsets if 0 < x + offset < 1]
    first = to_balls(np.array([masses[0]] * len(levels)))
    counts, undecided = discrete._search(
        to_balls(np.array(levels)), first, lambda k: discrete._binomial_ratio(k, n, p)
    )
    truth = np.array([sum(cdf < level) for level in levels])
    assert (counts == truth)[~undecided].all() and 0.2 < undecided.mean() < 0.8
