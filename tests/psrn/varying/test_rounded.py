import itertools
import math

import numpy as np
import pytest
from scipy import stats

from intervals import Real
from psrn import Bits
from psrn.core.blocks import Listed
from psrn.varying import rounded
from tests.support import assert_fits, assert_frequencies


def masses(n, p):
    splits = (x for x in itertools.product(range(n + 1), repeat=len(p)) if sum(x) == n)
    return {x: mass for x in splits if (mass := stats.multinomial.pmf(x, n, p)) > 0}


def mixed(mean, count):
    block = rounded.mixed_poissons(Listed([Real(mean)] * count), Bits(1))
    return [block.exact(index) for index in range(count)]


def test_the_events_that_a_rough_mean_leaves_out(monkeypatch):
    monkeypatch.setattr(rounded, "_rough_means", lambda *_: np.repeat([[1.0], [2.0]], 3000, 1))
    assert_fits(mixed("7/3", 3000), stats.poisson(7 / 3))


def test_means_beyond_the_kernel():
    draws = mixed(10**30 + Real("1/3"), 300)
    assert_fits([(k - 10**30) / 10**15 for k in draws], stats.norm())
    assert 110 < sum(k % 2 for k in draws) < 190


@pytest.mark.parametrize("slack", [rounded._SLACK, 0.02, 0.2])
@pytest.mark.parametrize("p", [[0.3, 0.7], [0.5, 0, 0.125, 0.25, 0.125], [0.6, 0.3, 0.1]])
def test_multinomials_whatever_is_left_to_second_tries(p, slack, monkeypatch):
    monkeypatch.setattr(rounded, "_SLACK", slack)
    draws = rounded.multinomials(np.tile([3, 2], 1500), np.tile([p, p[::-1]], (1500, 1)), Bits(1))
    assert_frequencies(map(tuple, draws[::2]), masses(3, p))
    assert_frequencies(map(tuple, draws[1::2]), masses(2, p[::-1]))


def test_a_share_below_the_slack_is_not_lost():
    n, p = 2**47, 2.0**-46
    draws = rounded.multinomials(np.full(1000, n), np.tile([p, 1 - p], (1000, 1)), Bits(1))
    assert_fits(draws[:, 0], stats.poisson(math.ldexp(p, 47)))
    assert (draws.sum(axis=1) == n).all()


def test_degenerate_multinomials():
    n = np.array([0, 5, 2**47])
    assert rounded.multinomials(n, np.ones((3, 1)), Bits(1)).tolist() == [[0], [5], [2**47]]
    assert (rounded.multinomials(n, np.eye(3), Bits(1)) == np.diag(n)).all()
    assert not rounded.multinomials(0 * n, np.eye(3), Bits(1)).any()
