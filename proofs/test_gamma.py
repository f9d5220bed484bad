"""The checks of gamma.md."""

import mpmath
import pytest
import sympy
from scipy import stats

import psrn
from intervals import Real, sqrt
from psrn.laws.continuous import gammas
from tests.rejection import assert_keeps
from tests.support import assert_fits


def density(a):
    return lambda x: x ** (a - 1) * mpmath.exp(-x) / mpmath.gamma(a)


def test_the_target_bends_more_than_the_proposal():
    a, v, z, width = sympy.symbols("a v z width")
    s, t = a * (sympy.exp(v) - 1), width * sympy.tanh(width * v / 2)
    assert sympy.simplify(s.diff(v) - (a + s)) == 0
    assert sympy.simplify(t.diff(v) - (width**2 - t**2) / 2) == 0
    assert sympy.expand(a + z - (2 * a - 1 - z**2) / 2 - (z + 1) ** 2 / 2) == 0


@pytest.mark.parametrize("a", [1 / 8, 1 / 2, 63 / 64])
def test_small_shapes_keep_the_gamma_density(a):
    parameters, rounds = (1 / Real(a), 1 - Real(a)), 1 / mpmath.gamma(a + 1)
    assert rounds < 1.13
    assert_keeps(
        gammas._small, parameters, lambda u: -mpmath.log1p(-(u ** (1 / a))), density(a), rounds
    )


@pytest.mark.parametrize("a", [1023 / 1024, 1, 2.5, 1000])
def test_large_shapes_keep_the_gamma_density(a):
    width = mpmath.sqrt(2 * a - 1)
    rounds = 4 * (a / mpmath.e) ** a / (width * mpmath.gamma(a))
    assert rounds < 1.48
    parameters = Real(a), 1 / sqrt(2 * a - 1)
    assert_keeps(
        gammas._large, parameters, lambda u: a * (1 / u - 1) ** (1 / width), density(a), rounds
    )


@pytest.mark.parametrize("shape", [0.5, 1])
def test_the_slow_path_keeps_the_leading_digits(shape, monkeypatch):
    for rejection in gammas._small, gammas._large:
        monkeypatch.setattr(rejection, "_leading", (1, 1))
    assert_fits(psrn.Gamma(shape).sample(1000, rng=1, method="direct"), stats.gamma(shape))
