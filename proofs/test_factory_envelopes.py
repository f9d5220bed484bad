import itertools
import math
from fractions import Fraction

import mpmath
import pytest
import sympy

import bernoulli
from bernoulli import Coin
from bernoulli.factories.envelopes import _Raised
from intervals import Real
from tests.bernoulli.support import assert_factory, assert_frequency, hidden, value


def raised(coefficient, n, k):
    """Coefficient k after the degree is raised from n/2 to n, by the definition."""
    m = n // 2
    terms = (
        math.comb(m, j) * math.comb(m, k - j) * coefficient(m, j)
        for j in range(max(0, k - m), min(m, k) + 1)
    )
    return sum(terms) / Fraction(math.comb(n, k))


def lower(n, k):
    return Fraction(k * (n - k), n * n)


def upper(n, k):
    return lower(n, k) + Fraction(1, 3 * n)


def test_the_law():
    assert_factory(
        lambda a: bernoulli.envelopes(a, lower, upper, start=2),
        lambda x: x * (1 - x),
        ["0.01", "0.05", "0.01"],
        known="0.01",
    )


@pytest.mark.parametrize(("n", "k"), [(2, 1), (6, 0), (6, 5), (16, 7), (600, 301), (600, 590)])
def test_the_windowed_mean_holds_the_exact_one(n, k):
    def ragged(m, j):
        return Fraction(j * j % 7, 6)

    for digits in (0, 8, 64):
        low, high, exponent, _ = _Raised(lambda m, j: Real(ragged(m, j)), n, k).enclosure(digits)
        assert low <= raised(ragged, n, k) * 2**-exponent <= high
        assert (high - low) << digits <= 2**-exponent


def test_the_moments_behind_the_slack():
    for m in (2, 3, 8):
        for k in range(2 * m + 1):
            p = Fraction(k, 2 * m)
            assert raised(lambda m, j, p=p: (Fraction(j, m) - p) ** 2, 2 * m, k) == p * (1 - p) / (
                2 * m - 1
            )
    m, v = sympy.symbols("m v")
    earlier = (v - v / (2 * m - 1)) / (2 * (m - 1))
    assert sympy.cancel(earlier - v / (2 * (2 * m - 1)) - v / (2 * (2 * m - 1))) == 0
    assert (sympy.sqrt(2) - 1) * sympy.Rational(5, 4) > sympy.Rational(1, 2)


@pytest.mark.filterwarnings("ignore::bernoulli.InfiniteCostWarning")
@pytest.mark.parametrize(
    "text", ["erf(x)", "1/2 + atan(8*x - 4)/5", "min(x, 1/2)", "abs(x - 1/3)/2 + 1/4"]
)
def test_the_compiled_envelopes_are_nested(text):
    build, (_, below, above), options = bernoulli.factory(text)._plan._recipe
    assert build is bernoulli.envelopes

    def near(side):
        return lambda n, k: side(n, k).approximate("1e-30")

    for n in (2 * options["start"], 4 * options["start"]):
        for k in range(0, n + 1, 1 + n // 16):
            row = [0, raised(near(below), n, k), near(below)(n, k)]
            row += [near(above)(n, k), raised(near(above), n, k), 1]
            assert all(a <= b + Fraction(1, 10**28) for a, b in itertools.pairwise(row))


def test_a_compiled_envelope():
    with pytest.warns(bernoulli.InfiniteCostWarning, match="mean cost is infinite"):
        erf = bernoulli.factory("erf(x)")
    assert erf.infinite_mean
    assert_factory(erf, mpmath.erf, ["1e-3", "0.02", "1e-3"])
    assert_frequency(erf(hidden("1/2")), value(mpmath.erf, "1/2"), 2000)


def test_envelopes_that_are_not_nested_are_refused():
    coin = bernoulli.envelopes(Coin("1/2"), lambda n, k: Fraction(1, 4 * n), lambda n, k: 1)
    with pytest.raises(ValueError, match="not nested at n = 2"):
        coin.sample(20, rng=1)
