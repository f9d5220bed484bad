import mpmath
import pytest

import psrn
from tests.bernoulli.support import assert_near, value

CASES = [
    ("exp(-x**4)", (None, None), 0, lambda: 1 / (2 * mpmath.gamma(1.25))),
    ("1/(1 + x**2)", (None, None), 0, lambda: 1 / mpmath.pi),
    ("exp(-x)/sqrt(x)", (0, None), 1, lambda: 1 / (mpmath.e * mpmath.sqrt(mpmath.pi))),
    ("-log(x)", (0, 1), "1/2", lambda: mpmath.log(2)),
    ("abs(x - 1/3)", (0, 1), 1, lambda: mpmath.mpf(12) / 5),
    ("floor(x)", (0, "7/2"), "5/2", lambda: mpmath.mpf(4) / 9),
    ("sqrt(1 - x**2)", (-1, 1), 0, lambda: 2 / mpmath.pi),
]


@pytest.mark.parametrize(("text", "support", "point", "density"), CASES)
def test_the_normalising_constant(text, support, point, density):
    found = psrn.from_density(text, support).pdf(point).enclose("1e-20")
    assert_near(found, value(density))


def test_a_narrow_peak_is_not_missed():
    law = psrn.from_density("1 + 10**9 * exp(-(10**9 * (x - 1/3))**2)", (0, 1))
    root = mpmath.sqrt
    expected = value(lambda: (0.5 + root(mpmath.pi)) / (1 + root(mpmath.pi)))
    assert_near(law.cdf("1/2").enclose("1e-20"), expected)
