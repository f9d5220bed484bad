"""The checks of von_mises.md."""

import mpmath
import pytest

from intervals import Real, sqrt
from psrn.laws.continuous import circular
from tests.rejection import assert_keeps


@pytest.mark.parametrize("kappa", [0, 0.25, 3, 100])
def test_the_kept_draws_have_the_von_mises_density(kappa):
    narrowing, area = mpmath.sqrt(1 + 4 * kappa), mpmath.besseli(0, kappa)
    assert_keeps(
        circular._accepted,
        (Real(kappa), sqrt(1 + 4 * kappa)),
        lambda u: 2 * mpmath.atan(mpmath.tan(mpmath.pi * (u - 0.5)) / narrowing),
        lambda x: mpmath.exp(kappa * mpmath.cos(x)) / (2 * mpmath.pi * area),
        2 * mpmath.exp(kappa - 0.5) / (narrowing * area),
    )
