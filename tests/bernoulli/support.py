"""Checking a factory against a formula that mpmath computes."""

from fractions import Fraction

import mpmath
from scipy import stats

from bernoulli import Coin
from psrn import verify
from tests.support import FALSE_ALARM

BIASES = ("1/100", "3/10", "99/100")
SLACK = Fraction(1, 10**25)


def hidden(bias):
    """A coin that does not know its own bias."""
    top, bottom = Fraction(bias).as_integer_ratio()
    return Coin.from_callable(lambda bits: bits.chance(top, bottom))


def value(formula, *biases):
    """A formula of mpmath numbers, to well within SLACK."""
    with mpmath.workdps(40):
        ratios = [Fraction(bias) for bias in biases]
        result = formula(*[mpmath.mpf(x.numerator) / x.denominator for x in ratios])
        return Fraction(int(mpmath.nint(mpmath.mpf(result) * 10**35)), 10**35)


def assert_near(bounds, expected):
    assert bounds.lower - SLACK <= expected <= bounds.upper + SLACK


def assert_frequency(coin, expected, count):
    heads = int(coin.sample(count, rng=1).sum())
    assert stats.binomtest(heads, count, float(expected)).pvalue > FALSE_ALARM


def assert_explored(coin, expected, within):
    found = verify.explore(coin.flip, residual=within, seconds=60)
    assert not found.problems
    assert found.residual <= Fraction(within)
    assert_near(found.probability(True), expected)


def assert_bias(coin, expected, within):
    """The computed law holds the bias to `within`. If that is coarse, so do frequencies."""
    assert_explored(coin, expected, within)
    if Fraction(within) > Fraction(1, 90):
        assert_frequency(coin, expected, 2500)


def assert_factory(build, formula, within="1e-9", biases=BIASES, known="1e-15"):
    """At each bias, or tuple of them: the law on hidden coins, and `.probability` on known ones."""
    tolerances = [within] * len(biases) if isinstance(within, str) else within
    for point, tolerance in zip(biases, tolerances, strict=True):
        point = point if isinstance(point, tuple) else (point,)
        expected, coin = value(formula, *point), build(*map(hidden, point))
        assert coin.probability is None
        assert_bias(coin, expected, tolerance)
        assert_near(build(*map(Coin, point)).probability.enclose(known), expected)


def assert_faces(die, masses, within="1e-9"):
    found = verify.explore(die.roll, residual=within, seconds=60)
    assert not found.problems
    assert found.residual <= Fraction(within)
    for face, mass in enumerate(masses):
        assert_near(found.probability(face), mass)


def mean_flips(coin, count):
    coin.sample(count, rng=1)
    return coin.flips_used / count
