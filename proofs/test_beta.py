"""The checks of beta.md."""

import mpmath
import pytest
import sympy

from intervals import Real
from psrn.laws.continuous import betas
from tests.rejection import assert_keeps


def test_the_target_bends_more_than_the_proposal():
    a, b, v, z = sympy.symbols("a b v z")
    n = a + b
    s = -(b * v - n * sympy.log(1 + b / n * (sympy.exp(v) - 1))).diff(v)
    assert sympy.simplify(s.diff(v) - (b + s) * (a - s) / n) == 0
    gap = (b + z) * (a - z) / n - ((2 * a * b - n) / (n - 2) - z**2) / 2
    assert sympy.cancel(gap - ((n - 2) * z + a - b) ** 2 / (2 * n * (n - 2))) == 0


@pytest.mark.parametrize(("a", "b"), [(0.5, 0.25), (0.75, 30), (1, 1), (1.25, 40), (300, 2)])
def test_the_kept_draws_have_the_beta_density(a, b):
    spread = betas._spread(Real(a), Real(b))
    power, a, b = mpmath.mpf(float(spread)), mpmath.mpf(a), mpmath.mpf(b)
    rounds = 4 * a**a * b**b * power / (mpmath.beta(a, b) * (a + b) ** (a + b))
    assert rounds < (1.48 if min(a, b) > 1 else 4)
    assert_keeps(
        betas._accepted,
        (Real(b), Real(a + b), Real(b) / Real(a + b), spread),
        lambda u: a / (a + b * (1 / u - 1) ** power),
        lambda x: x ** (a - 1) * (1 - x) ** (b - 1) / mpmath.beta(a, b),
        rounds,
    )
