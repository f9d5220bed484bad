"""See normal.md."""

from fractions import Fraction

import pytest
import sympy

import psrn
from bernoulli.sources.digits import Digits
from intervals import exp
from psrn.laws.continuous.basic import _karney_coin
from psrn.verify import check, explore


def test_the_three_factors_make_the_density():
    k, x = sympy.symbols("k x", nonnegative=True)
    heads = 2 * k / (2 * k + 2) + x / (2 * k + 2)
    assert sympy.simplify(k / 2 + k * (k - 1) / 2 + (k + 1) * x * heads - (k + x) ** 2 / 2) == 0


def test_the_rate_of_success():
    z, first = sympy.Symbol("z"), 1 - sympy.exp(-sympy.S.Half)
    rate = sympy.integrate(first * sympy.exp(-(z**2) / 2), (z, 0, sympy.oo))
    assert sympy.simplify(rate - first * sympy.sqrt(sympy.pi / 2)) == 0 and 0.49 < rate < 0.5


@pytest.mark.parametrize("k", [0, 1])
def test_the_coin_at_a_fixed_point(k):
    x = Fraction(1, 2)
    found = explore(
        lambda bits: _karney_coin(bits, k, Digits(bits.side(), 1 << 39, 40)), residual="0.03"
    )
    assert exp(-x * (2 * k + x) / (2 * k + 2)) in found.probability(True)
    assert found.residual <= 0.03


def test_karney():
    report = check(psrn.Normal(), residual="0.0098", seconds=60)
    assert not report.refuted and report.distance.upper <= 0.01
