import functools
import importlib
import math
from fractions import Fraction
from unittest import mock

import pytest
import sympy

import bernoulli
from bernoulli import Coin
from intervals import pi
from tests.bernoulli.support import assert_explored, assert_frequency, assert_near, hidden, value

module = importlib.import_module("bernoulli.factories.linear")


def test_a_step_keeps_the_mean_of_the_power():
    c, bias = sympy.symbols("c bias")
    r, stay = c * bias, 1 / c
    after_tails = (1 - stay) / (1 - stay * r)  # the mean of r**rise, for a geometric rise
    assert sympy.cancel(bias / r + (1 - bias) * after_tails) == 1


def test_the_cost_of_the_stages_is_summable():
    assert math.exp(-module.HEIGHT * (1 - module.SHRINK)) / module.SHRINK**2 < 0.83


def assert_law(build, formula, biases, within):
    """By frequency; and by search, with stages that end early so that it reaches later ones."""
    for point in biases:
        point = point if isinstance(point, tuple) else (point,)
        expected = value(formula, *point)
        assert_frequency(build(*map(hidden, point)), expected, 2500)
        assert_near(build(*map(Coin, point)).probability.enclose("1e-15"), expected)
        with mock.patch.multiple(module, HEIGHT=1, SHRINK=Fraction(1, 4)):
            assert_explored(build(*map(hidden, point)), expected, within)


def test_the_law_by_search():
    build = functools.partial(bernoulli.linear, c="3/2", margin="1/2")
    assert_law(build, lambda x: 1.5 * x, ("1/100", "1/5", "1/3"), "0.2")


@pytest.mark.parametrize("bias", ["1/100", "3/10", "2/5"])
def test_doubling(bias):
    coin = bernoulli.linear(hidden(bias), 2, margin="1/5")
    assert_frequency(coin, 2 * Fraction(bias), 3000)
    assert coin.flips_used / 3000 < 28


@pytest.mark.parametrize(
    ("build", "formula", "biases"),
    [
        (
            lambda a: bernoulli.linear(a, 2, margin="1/2", exponent=2),
            lambda x: 4 * x * x,
            ("1/100", "1/8", "1/4"),
        ),
        (
            lambda a: bernoulli.linear(a, "65/64", margin="1/4"),
            lambda x: 65 * x / 64,
            ("1/100", "3/10", "73/100"),
        ),
        (lambda a: bernoulli.linear(a, "1/2", margin="1/2"), lambda x: x / 2, (0, "3/10", 1)),
        (
            lambda a, b: bernoulli.add(a, b, weights=[1, "1/2"], margin="1/2"),
            lambda x, y: x + y / 2,
            [("1/100", "1/100"), ("1/5", "1/5"), ("1/10", "4/5")],
        ),
        (
            lambda a, b: bernoulli.subtract(a, b, margin="1/2"),
            lambda x, y: x - y,
            [("99/100", "1/100"), ("4/5", "1/5"), ("1/2", 0)],
        ),
        (
            lambda a, b: bernoulli.divide(a, b, margin="1/2"),
            lambda x, y: x / y,
            [("1/100", "99/100"), ("1/5", "4/5"), ("1/2", 1)],
        ),
        (
            lambda a: bernoulli.divide("1/4", a, margin="1/2"),
            lambda x: 0.25 / x,
            ("3/4", "9/10", "99/100"),
        ),
    ],
    ids=["exponent", "near 1", "below 1", "add", "subtract", "divide", "inverse"],
)
def test_arithmetic(build, formula, biases):
    assert_law(build, formula, biases, "0.35")


def test_an_irrational_factor():
    coin = bernoulli.linear(Coin("1/10"), pi, margin="1/2")
    assert_frequency(coin, math.pi / 10, 500)
