"""The normal curve bounds a wide binomial law as claimed, and the steps lie above it."""

from fractions import Fraction

import mpmath
import numpy as np
import pytest

from psrn.varying import trials

WIDE = [
    (2**28, Fraction(1, 2)),
    (2**26 * 16 // 3 + 1, Fraction(3, 4)),
    (2**63 - 1, Fraction(3, 4)),
    (2**63 - 1, Fraction(1, 3)),
    (2**63 - 1, Fraction(1, 2**37 - 5)),
]


def log_height(n, p, centre, gap):
    with mpmath.workdps(60):
        ends = [mpmath.loggamma(k + 1) + mpmath.loggamma(n - k + 1) for k in (centre, centre + gap)]
        odds = mpmath.mpf(p.numerator) / (p.denominator - p.numerator)
        return ends[0] - ends[1] + gap * mpmath.log(odds)


@pytest.mark.parametrize("n, p", WIDE)
def test_the_bound_on_the_height(n, p):
    centre, sigma, _ = trials._placing(np.array([n]), float(p))
    for z in 0, 0.001, 0.1, 1, 4, 30, 999:
        for gap in int(z * sigma[0]) + 1, -int(z * sigma[0]) - 1:
            height, slack = trials._log_height(np.array([float(gap)]), sigma)
            assert abs(log_height(n, p, int(centre[0]), gap) - height[0]) < slack[0]
            assert z > 4 or slack[0] < 1 / 32


@pytest.mark.parametrize("n, p", WIDE)
def test_each_step_is_above_its_highest_point(n, p):
    centre, _, width = (int(x[0]) for x in trials._placing(np.array([n]), float(p)))
    for step in [*range(-20, 20), -500, 500]:
        nearest = step * width if step >= 0 else (step + 1) * width - 1
        assert log_height(n, p, centre, nearest) < trials._CEILING - abs(step) / trials._STEPS
