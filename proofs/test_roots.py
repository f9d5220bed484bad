from fractions import Fraction

import mpmath
import pytest

from intervals import Real, erf, exp, log
from intervals.calculus import roots
from tests.bernoulli.support import assert_near, value

CASES = [
    (lambda x: x * exp(x), 5, (0, None), lambda: mpmath.lambertw(5).real),
    (erf, "0.999", (None, None), lambda: mpmath.erfinv(mpmath.mpf("0.999"))),
    (lambda x: x**3, "-1/7", (None, None), lambda: -mpmath.cbrt(mpmath.mpf(1) / 7)),
    (lambda x: log(x / (1 - x)), 30, (0, 1), lambda: 1 / (1 + mpmath.exp(-30))),
]


@pytest.mark.parametrize(("function", "target", "domain", "root"), CASES)
def test_roots(function, target, domain, root):
    assert_near(roots.invert(function, Real(target), domain).enclose("1e-22"), value(root))


@pytest.mark.parametrize(("function", "target", "domain", "root"), CASES)
def test_a_wrong_steer_costs_only_time(function, target, domain, root, monkeypatch):
    monkeypatch.setattr(roots, "_secant", lambda near, goal: (near and near[0].y + 0.375) or None)
    assert_near(roots.invert(function, Real(target), domain).enclose("1e-6"), value(root))


def test_the_two_ends_of_a_flat_stretch_and_a_jump():
    def steps(x):
        return Real((x >= Fraction(1, 3)) + (x >= Fraction(5, 7)))

    def found(target, last):
        return roots.invert(steps, Real(target), (0, 1), last=last).enclose("1e-9")

    assert Fraction(1, 3) in found(1, False)
    assert Fraction(5, 7) in found(1, True)
    assert Fraction(5, 7) in found("3/2", False)
