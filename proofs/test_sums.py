"""Sums, Taylor polynomials, generating functions and polygammas, against mpmath."""

from fractions import Fraction

import mpmath
import pytest

from intervals import Interval, Real, exp, lgamma, log, zeta
from intervals.calculus import series
from intervals.calculus.function import Function
from intervals.calculus.sums import can_sum, sum_exp
from intervals.reals import balls
from intervals.reals.polygamma import lgamma_gap, power_sum, stirling_rest


@pytest.fixture(autouse=True)
def many_digits():
    with mpmath.workdps(120):
        yield


def fraction(x):
    return Fraction(*map(int, mpmath.libmp.to_rational(mpmath.mpf(x)._mpf_)))


def assert_agrees(number, reference, digits=40):
    exact = fraction(reference)
    bounds = number.enclose(abs(exact) / 10**digits)
    slack = abs(exact) / 10**110
    assert bounds.lower - slack <= exact <= bounds.upper + slack


@pytest.mark.parametrize(
    "log_term, first, last, total",
    [
        (lambda k: log(k), 1, 10**5 + 1, lambda: (10**5 + 1) * (10**5 + 2) // 2),
        (lambda k: -2 * log(k), 7, 10**4, lambda: mpmath.zeta(2, 7) - mpmath.zeta(2, 10**4 + 1)),
        (lambda k: k * log(10**9) - lgamma(k + 1), 0, None, lambda: mpmath.exp(10**9)),
        (
            lambda k: k * k * Fraction(-1, 10**20),
            None,
            None,
            lambda: mpmath.sqrt(mpmath.pi) * 10**10,
        ),
        (lambda k: k * k * -1, None, -3, lambda: sum(mpmath.exp(-k * k) for k in range(3, 20))),
        (lambda k: -lgamma(k + 1) - lgamma(1001 - k), 0, 1000, lambda: 2**1000 / mpmath.fac(1000)),
    ],
)
def test_sums(log_term, first, last, total):
    assert_agrees(log(sum_exp(log_term, first, last)), mpmath.log(total()))


@pytest.mark.parametrize("length", [2, 3, 6, 12])
def test_short_taylor_polynomials_hold_their_remainders(length):
    function = Function.trace(lambda x: lgamma(x) - (x - 1) * log(x) + x)
    with balls.Precision(128):
        inner = series.taylor(function, balls.ball(9), balls.ball(2), length)
        for model, outer in (inner, lambda y: y), (series.exp(inner, length), lambda y: y.exp()):
            for t in map(balls.ball, (-1, -0.5, 0.25, 1)):
                (value,) = function.program.balls(9 + 2 * t)
                assert abs(outer(value) - model.polynomial(t)) < model.error.upper()


def test_a_formula_with_a_kink_cannot_be_summed():
    assert not can_sum(lambda k: -abs(k))


def test_generating_functions():
    expansion = series.Generating(lambda z: exp(z / (1 - z / 3) - 1))
    terms = mpmath.taylor(lambda z: mpmath.exp(z / (1 - z / 3) - 1), 0, 17)
    assert_agrees(expansion.coefficient(17), terms[17])
    assert_agrees(expansion.coefficient(16, summed=True), sum(terms[:17]))


@pytest.mark.parametrize("s", [2, 3, 5, 8])
@pytest.mark.parametrize("x", [0, 15, 33, 97, 10**20])
def test_the_expansion_of_hurwitz_zeta(s, x):
    reference = abs(mpmath.polygamma(s - 1, x + mpmath.mpf(1) / 3)) / mpmath.fac(s - 1)
    for digits in 8, 40:
        assert_agrees(zeta(s, x + Fraction(1, 3)), reference, digits)


@pytest.mark.parametrize("gap", [Fraction(-1, 2), Fraction(5, 2)])
def test_gaps_and_their_derivatives_are_bounded_closely_far_out(gap):
    function, far = Function.trace(lambda x: lgamma_gap(gap, x)), 10**15
    for order in range(5):
        at = mpmath.loggamma if not order else lambda x, n=order: mpmath.polygamma(n - 1, x)
        values = [fraction(at(x + mpmath.mpf(float(gap))) - at(x)) for x in (far, 2 * far)]
        bounds = function.bounds(Interval(far, 2 * far))
        assert all(value in bounds for value in values)
        assert bounds.width < 2 * abs(values[0] - values[1])
        function = function.derivative()


@pytest.mark.parametrize("x", [1, 7, 10**9])
def test_stirlings_rest_and_its_derivatives(x):
    def rest(x):
        return mpmath.loggamma(x) - (x - 0.5) * mpmath.log(x) + x

    function = Function.trace(stirling_rest)
    for order in range(5):
        ends = [fraction(mpmath.diff(rest, mpmath.mpf(end), order)) for end in (x, 2 * x)]
        assert abs(function(Real(x)) / ends[0] - 1) < Fraction(1, 10**30)
        assert sum(ends) / 2 in function.bounds(Interval(x, 2 * x))
        function = function.derivative()


def test_a_power_sum_of_order_below_one():
    total = sum(mpmath.mpf(j) ** -0.5 for j in range(1, 201))
    assert_agrees(power_sum(Real("1/2"), 200, 1), total)
