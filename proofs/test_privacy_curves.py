"""Checks for privacy_curves.md. tests/psrn/privacy/test_calibration.py checks the scales."""

from fractions import Fraction

import mpmath as mp
import pytest
import sympy

from psrn.privacy.calibration.tails import _Sum


def test_the_best_renyi_order():
    t, rho, epsilon = sympy.symbols("t rho epsilon", positive=True)
    order = 1 + t
    published = (
        t * (order * rho - epsilon) - sympy.log(t) + order * (sympy.log(t) - sympy.log(order))
    )
    gap = sympy.log(order) - sympy.log(t)
    ours = t * (order * rho - epsilon - gap) - sympy.log(order)
    best = (epsilon + gap) / (2 * t + 1)
    assert sympy.simplify(published - ours) == 0
    assert sympy.simplify(ours.diff(t).subs(rho, best)) == 0
    assert sympy.simplify(ours.diff(t, 2) - 2 * rho - 1 / (t * order)) == 0  # so it is convex
    assert sympy.simplify(ours.subs(rho, best) + t**2 * best + sympy.log(order)) == 0
    log_delta = sympy.Symbol("log_delta")
    solved = order * rho - (log_delta + sympy.log(order)) / t - gap
    assert sympy.simplify(ours.subs(epsilon, solved) - log_delta) == 0
    assert sympy.simplify(t**2 * solved.diff(t) - (t**2 * rho + sympy.log(order) + log_delta)) == 0


@pytest.mark.parametrize("sigma", ["1/50", "1/2", "7/3", "21", "45", "150"])
@pytest.mark.parametrize("deviations", [0, 1, 10, 37])
def test_each_enclosure_of_a_tail_holds_the_sum(sigma, deviations):
    """Few digits make the bounds on the remainders carry weight."""
    sigma = Fraction(sigma)
    start = int(deviations * sigma) + 1
    with mp.workprec(400):
        variance = mp.mpf(sigma.numerator) ** 2 / sigma.denominator**2
        terms = range(start, start + int(24 * sigma / (1 + deviations / 12)) + 3)
        true = mp.fsum(mp.exp(-k * k / (2 * variance)) for k in terms)
        for digits in 1, 8, 24, 72, 150:
            lower, upper, exponent, _ = _Sum(start, sigma).enclosure(digits)
            assert mp.ldexp(lower, exponent) <= true <= mp.ldexp(upper, exponent)
            assert mp.ldexp(upper - lower, exponent) < mp.ldexp(true, 14 - digits)
