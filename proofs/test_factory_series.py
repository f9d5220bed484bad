import math
from fractions import Fraction

import mpmath
import pytest
import sympy

import bernoulli
from bernoulli import Coin
from tests.bernoulli.support import assert_bias, assert_factory, hidden, mean_flips, value

PAIRS = [("1/100", "99/100"), ("3/10", "2/3"), ("99/100", "1/100")]


def alternating_exp(k):
    return Fraction((-1) ** k, math.factorial(k))


CASES = {
    "positive": (
        lambda a: bernoulli.positive_series(a, lambda k: Fraction(1, 3 << k), "2/3"),
        lambda x: 2 / (3 * (2 - x)),
        "1e-9",
    ),
    "positive, of a loose total": (
        lambda a: bernoulli.positive_series(a, lambda k: Fraction(1, 3 << k)),
        lambda x: 2 / (3 * (2 - x)),
        ["1e-9", "1e-9", "0.1"],
    ),
    "positive, finite": (
        lambda a: bernoulli.positive_series(a, ["1/4", 0, "1/2", 0]),
        lambda x: 0.25 + x * x / 2,
        "1e-20",
    ),
    "alternating": (
        lambda a: bernoulli.alternating_series(a, alternating_exp),
        lambda x: mpmath.exp(-x),
        "1e-9",
    ),
    "alternating, finite": (
        lambda a: bernoulli.alternating_series(a, [0, "3/4", 0, "-3/4", "1/2"]),
        lambda x: 0.75 * (x - x**3) + x**4 / 2,
        "1e-20",
    ),
    "exp_minus": (bernoulli.exp_minus, lambda x: mpmath.exp(-x), "1e-9"),
    "exp_minus, scaled": (
        lambda a: bernoulli.exp_minus(a, "3/2"),
        lambda x: mpmath.exp(-1.5 * x),
        "1e-6",
    ),
    "exp_minus, of a sum": (
        lambda a: bernoulli.exp_minus([2, a, ("1/2", a & a)], "1/4"),
        lambda x: mpmath.exp(-(2 + x + x * x / 2) / 4),
        "1e-4",
    ),
    "square root": (lambda a: bernoulli.power(a, "1/2"), mpmath.sqrt, ["0.15", "1e-4", "1e-9"]),
    "power": (lambda a: bernoulli.power(a, "9/4"), lambda x: x**2.25, "1e-4"),
    "log1p": (bernoulli.log1p, mpmath.log1p, "1e-9"),
    "sin": (bernoulli.sin, mpmath.sin, "1e-9"),
    "cos": (bernoulli.cos, mpmath.cos, "1e-9"),
    "sinc": (lambda a: bernoulli.sinc(a, 6), lambda x: mpmath.sinc(x * mpmath.sqrt(6)), "1e-9"),
    "half_asin": (bernoulli.half_asin, lambda x: mpmath.asin(x) / 2, ["1e-9", "1e-9", "0.03"]),
    "expit": (bernoulli.expit, lambda x: 1 / (1 + mpmath.exp(-x)), "1e-9"),
    "expit, falling": (
        lambda a: bernoulli.expit([1, a], -1),
        lambda x: 1 / (1 + mpmath.exp(1 + x)),
        "1e-9",
    ),
    "tanh": (lambda a: bernoulli.tanh(a, "1/2"), lambda x: mpmath.tanh(x / 2), "1e-5"),
}


@pytest.mark.parametrize("name", CASES)
def test_law(name):
    assert_factory(*CASES[name])


def test_a_power_by_a_coin():
    assert_factory(bernoulli.power, lambda x, y: x**y, ["0.05", "1e-3", "1e-9"], PAIRS)


def test_endless_zeros_do_not_stall_a_run():
    coin = bernoulli.alternating_series(hidden("1/2"), lambda k: {0: 1, 70: -1}.get(k, 0))
    assert_bias(coin, 1 - Fraction(1, 2**70), "1e-24")


def test_numbers_in_place_of_coins():
    assert_bias(bernoulli.power("2/3", "5/2"), value(lambda x: x**2.5, "2/3"), "1e-9")
    assert_bias(bernoulli.log1p(1), value(lambda: mpmath.log(2)), "1e-9")
    assert_bias(bernoulli.expit(-2), value(lambda: 1 / (1 + mpmath.exp(2))), "1e-9")
    assert_bias(bernoulli.tanh("1/2"), value(lambda: mpmath.tanh(0.5)), "1e-9")
    assert bernoulli.power(Coin(0), 0).flip(1)


def test_the_hazards_of_a_power():
    y, a = sympy.symbols("y a")
    left = 1
    for k in range(1, 7):
        coefficient = sympy.diff(1 - (1 - y) ** a, y, k).subs(y, 0) / math.factorial(k)
        assert sympy.expand(coefficient - left * a / k) == 0
        left -= coefficient


@pytest.mark.parametrize(
    ("build", "cost"),
    [
        (bernoulli.exp_minus, -math.expm1(-0.3) / 0.3),
        (lambda a: bernoulli.power(a, "1/2"), 0.3**-0.5),
        (bernoulli.log1p, math.log1p(0.3) / 0.3),
    ],
)
def test_cost(build, cost):
    assert mean_flips(build(hidden("3/10")), 5000) == pytest.approx(cost, 0.06)
