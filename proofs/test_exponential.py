"""See exponential.md."""

from fractions import Fraction

import sympy

import psrn
from bernoulli.sources.digits import Digits
from intervals import exp
from psrn.laws.continuous.basic import _even_descent
from psrn.verify import check, explore


def within(report, bound):
    return not report.refuted and report.distance.upper <= bound


def test_a_descent_of_n_has_probability_y_to_the_n_over_n_factorial():
    u, y = sympy.symbols("u y", positive=True)
    n = sympy.Symbol("n", integer=True, nonnegative=True)
    longer = sympy.integrate(u**n / sympy.factorial(n), (u, 0, y))
    assert sympy.simplify(longer - y ** (n + 1) / sympy.factorial(n + 1)) == 0


def test_failures_and_fraction_make_the_density():
    y, h = sympy.symbols("y h", positive=True)
    failure = 1 - sympy.integrate(sympy.exp(-y), (y, 0, sympy.S.Half))
    assert sympy.simplify(failure**h * sympy.exp(-y) - sympy.exp(-(h / 2 + y))) == 0


def test_a_digit_has_its_odds_whatever_came_before():
    x, start, width = sympy.symbols("x start width", positive=True)
    zero, one = (
        sympy.integrate(sympy.exp(-x), (x, start + b * width, start + (b + 1) * width))
        for b in (0, 1)
    )
    assert sympy.simplify(one / zero - sympy.exp(-width)) == 0


def test_the_descent_at_a_fixed_point():
    found = explore(
        lambda bits: _even_descent(bits, Digits(bits.side(), 3 << 38, 40)), residual="0.005"
    )
    assert exp(Fraction(-3, 8)) in found.probability(True) and found.residual <= 0.01


def test_von_neumann():
    assert within(check(psrn.Exponential(), residual="0.19"), 0.2)


def test_expo_exact_at_four_digits():
    report = check(psrn.Exponential(), method="expo_exact", grid="1/16", residual="9e-7")
    assert within(report, 1e-6)
