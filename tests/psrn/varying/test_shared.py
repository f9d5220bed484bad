"""Counts that share a parameter, and have a size for each row."""

import math
from fractions import Fraction

import numpy as np
import pytest
from scipy import stats

from intervals import Real, pi, sqrt
from psrn import Bits
from psrn.laws.discrete import flips
from psrn.varying import sums, trials
from tests.support import FALSE_ALARM, assert_fits, uniformity

ROWS = 4000


def sizes(low, high, rows=ROWS):
    return np.random.default_rng(1).integers(low, high, rows, endpoint=True)


def assert_rows_fit(values, law):
    values = values.astype(float)
    spread = np.random.default_rng(2).random(len(values))
    assert uniformity(law.cdf(values) - law.pmf(values) * spread) > FALSE_ALARM


@pytest.mark.parametrize(
    "low, high, p",
    [
        (0, 300, pi / 4),
        (0, 9, sqrt(2) ** 2 / 4),
        (0, 5, Real("1/7")),  # so rare that all are scattered
        (10**8, 10**9, Real("1/3")),  # on both sides of the least wide variance
        (2**60, 2**60 + 2**43, pi / 2**60),
    ],
)
def test_successes(low, high, p):
    n = sizes(low, high)
    reference = stats.binom(n, float(p)) if high < 2**53 else stats.poisson(n * float(p))
    assert_rows_fit(trials.successes(n, p, Bits(1)), reference)


def test_successes_when_the_second_tries_matter(monkeypatch):
    monkeypatch.setattr(trials, "FLOAT_BITS", 2)
    monkeypatch.setattr(trials, "_MOST_ROWS", ROWS // 3)
    n = sizes(0, 40)
    assert_rows_fit(trials.successes(n, Real("0.45"), Bits(1)), stats.binom(n, 0.45))


def test_the_most_trials_keep_their_low_bits():
    n = sizes(2**62, 2**63 - 1)
    draws = trials.successes(n, Real("1/2"), Bits(1))
    assert_fits((draws - (n - draws)) / np.sqrt(n), stats.norm)
    assert_fits(draws % 8, stats.randint(0, 8))


def test_exact_verdicts_agree_with_the_normal_curve(monkeypatch):
    n = sizes(2**29, 2**62, 100)
    quick = trials.successes(n, 1 / pi, Bits(1))
    monkeypatch.setattr(trials, "_log_height", lambda gap, _: (0 * gap, np.inf))
    assert trials.successes(n, 1 / pi, Bits(1)).tolist() == quick.tolist()


def test_certain_counts():
    n, bits = np.array([0, 5, 2**50]), Bits(1)
    assert trials.successes(n, Real(0), bits).tolist() == [0, 0, 0]
    assert trials.successes(n, Real(1), bits).tolist() == n.tolist()
    assert sums.events(n, Real(0), bits).tolist() == [0, 0, 0]
    assert sums.failures(n, Real(0), bits).tolist() == [0, 0, 0]
    assert sums.events(0 * n, Real(10**30), bits).tolist() == [0, 0, 0]


@pytest.mark.parametrize("digits", [53, 7])  # with 7, the mean goes in parts of two digits
@pytest.mark.parametrize("mean", [pi, pi / 100])
def test_events(mean, digits, monkeypatch):
    monkeypatch.setattr(sums, "FLOAT_BITS", digits)
    n = sizes(1, 30)
    assert_rows_fit(sums.events(n, mean, Bits(1)), stats.poisson(n * float(mean)))


@pytest.mark.parametrize("q", [Real("1/50"), pi / 4, Real("0.999")])
def test_failures(q):
    n = sizes(1, 12)
    assert_rows_fit(sums.failures(n, q, Bits(1)), stats.nbinom(n, 1 - float(q)))


@pytest.mark.parametrize("low, high", [(1, 3), (64, 67)])
def test_sums_past_the_reach_of_the_kernel(low, high, monkeypatch):
    monkeypatch.setattr(sums, "_MOST_TERMS", 2)
    monkeypatch.setattr(sums, "_MOST_BITS", 1)
    n = sizes(low, high, 280)
    assert_rows_fit(sums.events(n, Real("5/2"), Bits(1)), stats.poisson(2.5 * n))
    assert_rows_fit(sums.failures(n, Real("2/3"), Bits(1)), stats.nbinom(n, 1 / 3))


def test_flips_that_their_first_digits_leave_open(monkeypatch):
    monkeypatch.setattr(flips, "_FLIP_BITS", 2)
    chances = [0, 1, Fraction(1, 3), pi / 4, sqrt(2) ** 2 / 4]
    thresholds = np.array([flips.threshold(p) for p in chances])
    heads = flips.flips(chances, thresholds, 1000, Bits(1)).sum(axis=0)
    for count, p in zip(heads, [0, 1, 1 / 3, math.pi / 4, 1 / 2], strict=True):
        assert stats.binomtest(count, 1000, p).pvalue > FALSE_ALARM
