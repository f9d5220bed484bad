"""The acceptance is a probability, and the rounds and digits give the binomial law."""

import math
from fractions import Fraction

import psrn
from psrn import verify
from psrn.laws.discrete import binomial as module


def acceptance(n, k):
    width = math.isqrt(n) + 1
    step = (k - n // 2) // width
    return Fraction(math.comb(n, k) * width << step, 1 << n + 2)


def test_the_acceptance_is_at_most_one():
    for n in range(4, 200, 2):
        assert max(acceptance(n, k) for k in range(n // 2, n + 1)) <= 1


def test_a_round_succeeds_once_in_sixteen():
    result = verify.explore(lambda bits: module._bringmann_round(10, bits), residual="1e-9")
    for k in range(11):
        assert Fraction(math.comb(10, k), 16 << 10) in result.probability(k)


def test_the_digits_of_p_for_an_odd_n():
    report = verify.check(psrn.Binomial(5, "5/8"), method="bringmann", residual="1e-4", seconds=30)
    assert not report.refuted
    assert report.distance.upper < 1e-3
