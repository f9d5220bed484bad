"""Checking a `Rejection` against the density that it is meant to give."""

from fractions import Fraction

import mpmath

from intervals import Real

POINTS = [Fraction(n, 1000) for n in (1, 40, 300, 499, 520, 800, 990)]


def assert_keeps(rejection, parameters, propose, density, rounds):
    """The margin changes sign at the chance that makes `propose(u)` have this density.

    That chance must be at most 1. `propose` and `density` are in mpmath, and `rounds` is the mean
    number of rounds.
    """
    for u in POINTS:
        with mpmath.workdps(60):
            at = mpmath.mpf(u.numerator) / u.denominator
            chance = density(propose(at)) * abs(mpmath.diff(propose, at)) / rounds
        assert chance < 1 + 1e-12  # `rounds` is no more exact than a float
        below, above = (Real(chance) * (1 + Fraction(side, 10**9)) for side in (-1, 1))
        assert rejection._margin(Real(u), below, *parameters) > 0
        assert rejection._margin(Real(u), above, *parameters) < 0
