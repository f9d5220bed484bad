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


def test_the_exponent_of_marsaglia_and_tsang():
    t = sympy.symbols("t")
    h = 9 * t**2 / 2 + 1 + 3 * sympy.log(1 + t) - (1 + t) ** 3  # over d
    assert h.subs(t, 0) == 0 and sympy.simplify(h.diff(t) + 3 * t**3 / (1 + t)) == 0


@pytest.mark.parametrize("d", [1, 50])
def test_the_squeeze_keeps_only_what_the_full_test_keeps(d):
    for t in -0.9, -0.34, -0.33, -0.1, 0.2, 0.33, 2:
        z = t * mpmath.sqrt(9 * d)
        edge = 3 * d * mpmath.quad(lambda s: s**3 / (1 + s), [0, t])
        for factor in 0.999, 1.001:
            _, margin = gammas._Deviation(Real(d))._attempt(Real(d), Real(z), Real(edge * factor))
            assert (margin > 0) == (factor > 1)


def test_batches_by_rejection_fit(monkeypatch):
    monkeypatch.setattr(psrn.Gamma, "_tabulable", False)
    assert_fits(psrn.Gamma(1.5).sample(20_000, rng=1), stats.gamma(1.5))
