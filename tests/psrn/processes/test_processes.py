"""Walks, lazy paths and couplings."""

import copy
import itertools
import math
import pickle
from fractions import Fraction

import numpy as np
import pytest
from scipy import stats

import psrn
from intervals import LimitError, pi, sin
from psrn import Bits, verify
from psrn.processes import (
    BrownianBridge,
    BrownianMotion,
    MaximalCoupling,
    PoissonProcess,
    RandomWalk,
)
from tests.psrn.laws.test_promises import assert_same_draws
from tests.support import FALSE_ALARM, assert_fits


@pytest.mark.parametrize(
    "law",
    [
        RandomWalk(psrn.Normal(), 13, start="1/3"),
        RandomWalk(psrn.Poisson(2), 5, start=-4),
        MaximalCoupling(psrn.Normal(), psrn.Normal(1)),
    ],
    ids=repr,
)
def test_every_accuracy_shows_the_same_draws(law):
    for size, method in ((None, None), (30, None), (2, "direct")):
        assert_same_draws(law, size, method)


def test_a_walk_with_uniform_steps():
    x = RandomWalk(psrn.Uniform(-1, 1), 5, start=10).sample(2000, rng=1)
    assert_fits(x[:, 2], stats.irwinhall(3, loc=7, scale=2))
    assert_fits(np.diff(x).ravel(), stats.uniform(-1, 2))


def test_a_long_walk_is_its_exact_sums_rounded_once():
    law = RandomWalk(psrn.Normal(), 300)
    steps = psrn.Normal().sample(300, tolerance="1e-40", rng=1)
    assert law.sample(rng=1).tolist() == [float(x) for x in itertools.accumulate(steps)]
    assert law.sample(rng=1).tolist() == [float(x) for x in law.draw(rng=1)]


def test_an_integer_walk():
    x = RandomWalk(psrn.Binomial(1, "1/3"), 9, start=2).sample(3000, rng=1)
    assert x.dtype == np.int64
    assert_fits(x[:, -1] - 2, stats.binom(9, 1 / 3))
    with pytest.raises(OverflowError, match="dtype=object"):
        RandomWalk(psrn.UniformInteger(2**62, 2**62), 2).sample(rng=1)


@pytest.mark.parametrize("count", [400, pytest.param(2000, marks=pytest.mark.long)])
def test_brownian_increments_are_independent_in_any_order_of_questions(count):
    times = np.random.default_rng(0).permutation(np.arange(1, count + 1) ** 2) / 40_000
    path = BrownianMotion(drift=3, sigma=2, start=5, rng=1)
    first = path.sample(times)
    assert (path.sample(times[:50]) == first[:50]).all()
    gaps = np.diff(np.sort(times), prepend=0)
    steps = (np.diff(first[np.argsort(times)], prepend=5) - 3 * gaps) / np.sqrt(gaps) / 2
    assert_fits(steps, stats.norm)
    assert_fits((steps[::2] + steps[1::2]) / math.sqrt(2), stats.norm)


def test_brownian_values_stay_short_expressions():
    path = BrownianMotion(rng=1)
    values = [path(Fraction(k, 301)) for k in range(301)]
    assert sum(1 for _ in values[-1]._walk()) < 300


def test_a_path_has_its_own_bits_and_can_be_stored():
    first, second = Bits(1), Bits(1)
    path, _ = BrownianMotion(rng=first), BrownianMotion(rng=second)
    value = path.sample(pi, tolerance="1e-50")
    assert first.take(64) == second.take(64)
    twin = pickle.loads(pickle.dumps(path))
    assert twin.sample([1, 3.5]).tolist() == copy.copy(path).sample([1, 3.5]).tolist()
    assert path.sample(pi, tolerance="1e-50") == value


def test_bridge():
    bits = Bits(1)
    paths = [BrownianBridge(3, start=1, end=-2, sigma=2, rng=bits) for _ in range(300)]
    late, early = np.array([path.sample([2, 1]) for path in paths]).T
    assert_fits(early, stats.norm(0, math.sqrt(8 / 3)))
    assert_fits(late - (early - 2) / 2, stats.norm(0, math.sqrt(2)))
    assert (paths[0](0), paths[0](3)) == (1, -2)


def test_poisson_gaps():
    times = [float(t) for t in PoissonProcess(3, rng=1).times(500)]
    assert_fits(np.diff(times, prepend=0), stats.expon(scale=1 / 3))
    path = PoissonProcess(3, rng=1)
    assert [float(t) for t in itertools.islice(path, 10)] == times[:10]
    assert path(100) == sum(t <= 100 for t in times)
    assert path(path.times(5)[2]) == 3


@pytest.mark.parametrize("rate", ["1 + sin(t)", lambda t: 1 + sin(t)])
def test_thinning(rate):
    times = np.array([float(t) for t in PoissonProcess(rate, bound=2, rng=1).times(500)])
    assert_fits(np.diff(times + 1 - np.cos(times), prepend=0), stats.expon)
    assert_fits(times % (2 * np.pi), lambda t: (t + 1 - np.cos(t)) / (2 * np.pi))


def test_a_rate_of_zero():
    assert list(PoissonProcess(0)) == [] and PoissonProcess(0)(5) == 0
    assert PoissonProcess("1 if t < 3 else 0", bound=1, rng=1).times(30)[-1] < 3


def test_the_computed_law_of_a_maximal_coupling():
    law = MaximalCoupling(psrn.Categorical([3, 2, 1]), psrn.Categorical([1, 2, 3]))
    masses = {(0, 0): "1/6", (1, 1): "1/3", (2, 2): "1/6", (0, 2): "1/3"}
    report = verify.check(masses, lambda bits: tuple(law.draw(rng=bits)), residual="1e-4")
    assert not report.refuted and report.distance.upper < 1e-3


def test_coupled_normals():
    x, y = MaximalCoupling(psrn.Normal(), psrn.Normal(1)).sample(500, rng=1).T
    assert_fits(x, stats.norm)
    assert_fits(y, stats.norm(1))
    assert stats.binomtest(int((x == y).sum()), 500, 2 * stats.norm.cdf(-0.5)).pvalue > FALSE_ALARM


@pytest.mark.parametrize(
    ("job", "error", "message"),
    [
        (lambda: BrownianMotion()(-1), ValueError, "time"),
        (lambda: BrownianMotion()("1e5000"), LimitError, "limit"),
        (lambda: BrownianBridge(2)(3), ValueError, "time"),
        (lambda: PoissonProcess(-1), ValueError, "rate"),
        (lambda: PoissonProcess(sin), ValueError, "needs bound"),
        (lambda: PoissonProcess("t", bound=1, rng=1)(20), ValueError, "from 0 to bound"),
        (lambda: PoissonProcess()(1e30), LimitError, "limit"),
        (lambda: RandomWalk(psrn.Box([0], [1]), 3), TypeError, "step"),
        (lambda: MaximalCoupling(psrn.Normal(), psrn.Poisson(1)), ValueError, "both"),
    ],
)
def test_bad_input(job, error, message):
    with pytest.raises(error, match=message):
        job()


def test_a_long_walk_at_a_fine_tolerance_is_the_sum_of_its_steps():
    steps = psrn.Normal().sample(2000, tolerance="1e-40", rng=1)
    walk = RandomWalk(psrn.Normal(), 2000).sample(tolerance="1e-30", rng=1)
    assert max(abs(walk - steps.cumsum())) < 2e-30
