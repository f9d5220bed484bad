"""Each primitive alone, from bits. See primitives.md."""

import math
from fractions import Fraction

import mpmath
import pytest
import sympy

from intervals import Real, pi, sqrt
from psrn.verify import check


def from_bits(law, sampler, bound="1e-9"):
    report = check(law, sampler, residual=Fraction(bound) / 2, trust=(), seconds=30)
    assert not report.refuted and report.distance.upper <= Fraction(bound)
    assert report.exploration.primitives == report.exploration.loops == ()
    return report.exploration.mean_bits


def coin(p):
    return {True: p, False: 1 - p}


def from_mpmath(value):
    with mpmath.workprec(200):
        return Real(value())


@pytest.mark.parametrize("n", range(1, 25))
def test_below(n):
    cost = from_bits(dict.fromkeys(range(n), Fraction(1, n)), lambda bits: bits.below(n))
    assert math.log2(n) <= cost < math.log2(n) + 2


@pytest.mark.parametrize("bottom", range(1, 13))
def test_chance_of_a_ratio(bottom):
    for top in range(bottom + 1):
        law = coin(Fraction(top, bottom))
        assert from_bits(law, lambda bits, top=top: bits.chance(top, bottom)) <= 2


@pytest.mark.parametrize(
    ("p", "value"),
    [
        (1 / pi, lambda: 1 / mpmath.pi),
        (1 - pi / 10**9, lambda: 1 - mpmath.pi / 10**9),
        (sqrt(2) ** 2 / 4, lambda: "1/2"),  # dyadic, but not known to be
    ],
)
def test_chance_of_a_real(p, value):
    from_bits(coin(from_mpmath(value)), lambda bits: bits.chance(p), "1e-20")


@pytest.mark.parametrize("x", [0, "1/1000", "1/3", "1/2", 1, sqrt(2)], ids=str)
def test_exp_minus(x):
    p = from_mpmath(lambda: mpmath.exp(-mpmath.mpmathify(Real(x).approximate("1e-50"))))
    from_bits(coin(p), lambda bits: bits.exp_minus(x), "1e-9" if x == "1/2" else "1e-4")


@pytest.mark.parametrize("x", ["1/3", "1", "5/2"])
def test_exp_minus_from_coins(x):
    """This trusts `chance`, which is checked above."""
    p = from_mpmath(lambda: mpmath.exp(-mpmath.mpmathify(x)))
    report = check(coin(p), lambda bits: bits.exp_minus(x), residual="1e-10")
    assert not report.refuted and report.distance.upper < 1e-9
    assert report.exploration.primitives == ("chance",)


def test_an_even_run_of_heads_has_probability_exp_minus_x():
    x, n = sympy.Symbol("x", positive=True), sympy.Symbol("n", integer=True)
    just = x ** (2 * n) / sympy.factorial(2 * n), x ** (2 * n + 1) / sympy.factorial(2 * n + 1)
    even, odd = (sympy.summation(term, (n, 0, sympy.oo)) for term in just)
    assert sympy.simplify((even - odd).rewrite(sympy.exp) - sympy.exp(-x)) == 0
