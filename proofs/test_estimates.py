from fractions import Fraction

import numpy as np
import pytest
from scipy import stats

from bernoulli import Bits, estimate
from bernoulli.coins.estimates import _gamma_round, hoeffding_flips, huber_heads
from tests.bernoulli.support import hidden
from tests.support import assert_fits

SETTINGS = [
    (Fraction(error), Fraction(confidence))
    for error in ("0.01", "0.1", "0.7")
    for confidence in ("0.5", "0.95", "0.999999")
]


@pytest.mark.parametrize(("error", "confidence"), SETTINGS)
def test_the_sizes_give_the_confidence(error, confidence):
    n, k, e = hoeffding_flips(error, confidence), huber_heads(error, confidence), float(error)
    p = np.linspace(0.01, 0.99, 99)
    missed = stats.binom.cdf(np.ceil(n * (p - e)) - 1, n, p) + stats.binom.sf(n * (p + e), n, p)
    assert missed.max() <= 1 - confidence
    gamma = stats.gamma(k, scale=1 / (k - 1))
    assert gamma.cdf(1 / (1 + e)) + gamma.sf(1 / (1 - e)) <= 1 - confidence


@pytest.mark.parametrize("shape", [1, 2, 30, 10**6])
def test_chengs_ceiling_is_never_passed(shape):
    u = np.linspace(1e-6, 1 - 1e-6, 2001)
    spread = np.sqrt(2 * shape - 1)
    v = np.log(u / (1 - u)) / spread
    assert (spread * v + shape * (v - np.expm1(v)) - np.log(4 * u * u) <= 1e-9).all()


def test_the_gamma_draw():
    bits = Bits(1)
    assert_fits(
        [float(bits.until(lambda b: _gamma_round(b, 3))) for _ in range(500)], stats.gamma(3)
    )


@pytest.mark.parametrize("bias", [0.2, 1])
def test_the_relative_error_has_one_law_at_every_bias(bias):
    bits, coin = Bits(1), hidden(bias)
    k = huber_heads(Fraction(1, 2), Fraction(1, 10))
    values = [
        float(estimate(coin, "1/2", "1/10", relative=True, rng=bits).value) for _ in range(200)
    ]
    assert_fits(bias / np.array(values), stats.gamma(k, scale=1 / (k - 1)))
