import math
from fractions import Fraction

import mpmath
import pytest

import bernoulli
from bernoulli import Coin
from intervals import Interval, pi, sqrt
from psrn import verify
from tests.bernoulli.support import assert_bias, assert_near, value

CASES = {
    "rational": (lambda: Coin("1/3"), lambda: mpmath.mpf(1) / 3, "1e-12"),
    "real": (lambda: Coin(pi / 4), lambda: mpmath.pi / 4, "1e-12"),
    "secretly dyadic": (lambda: Coin(sqrt(2) ** 2 / 8), lambda: 0.25, "1e-12"),
    "exp(-1/2)": (lambda: bernoulli.exp_minus("1/2"), lambda: mpmath.exp(-0.5), "1e-9"),
    "exp(-5/2)": (lambda: bernoulli.exp_minus("5/2"), lambda: mpmath.exp(-2.5), "1e-4"),
    "exp(-pi)": (lambda: bernoulli.exp_minus(pi), lambda: mpmath.exp(-mpmath.pi), "1e-9"),
    "bounds": (
        lambda: bernoulli.from_bounds(lambda n: Interval(-1, 2) / 3**n + Fraction(1, 2)),
        lambda: 0.5,
        "1e-9",
    ),
    "series": (
        lambda: bernoulli.from_series(
            lambda k: Fraction(1, math.factorial(k + 2)),
            lambda n: Fraction(1, math.factorial(n + 2)),
        ),
        lambda: mpmath.e - 2,
        "1e-9",
    ),
    "finite fraction": (
        lambda: bernoulli.continued_fraction([(2, 1), (3, 2), (5, 5)]),
        lambda: mpmath.mpf(2) / 5,
        "1e-3",
    ),
    "golden": (
        lambda: bernoulli.continued_fraction(lambda n: (1, 1)),
        lambda: 1 / mpmath.phi,
        "0.05",
    ),
    "tanh(1/2)": (
        lambda: bernoulli.continued_fraction(lambda n: (4 * n + 2, 1)),
        lambda: mpmath.tanh(0.5),
        "1e-3",
    ),
    "pi/4": (bernoulli.quarter_pi, lambda: mpmath.pi / 4, "0.01"),
    "1/pi": (bernoulli.inverse_pi, lambda: 1 / mpmath.pi, "1e-9"),
    "gamma": (bernoulli.euler_gamma, lambda: +mpmath.euler, "1e-4"),
}


@pytest.mark.parametrize("name", CASES)
def test_law(name):
    build, formula, within = CASES[name]
    assert_bias(build(), value(formula), within)
    assert_near(build().probability.enclose("1e-20"), value(formula))


def test_the_tail_bound_of_sondows_series():
    total = Fraction(1, 2)
    for n in range(1, 300):
        total += Fraction(n.bit_length(), 2 * n * (2 * n + 1) * (2 * n + 2))
        assert 0 < value(lambda: +mpmath.euler) - total < Fraction(n.bit_length() + 2, 16 * n * n)


def test_a_wrong_claim_would_be_refuted():
    assert verify.check(Coin("0.3183"), bernoulli.inverse_pi().flip).refuted
