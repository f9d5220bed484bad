"""The checks of stable.md."""

import math

import numpy as np
import pytest
from scipy import integrate

from intervals import Real
from psrn.laws.continuous.stable import _Stable


def inverted(alpha, beta, x):
    """The CDF from the characteristic function, by the formula of Gil-Pelaez."""

    def wave(t):
        skew = -2 / math.pi * math.log(t) if alpha == 1 else math.tan(math.pi * alpha / 2)
        return math.exp(-(t**alpha)) * math.sin(beta * skew * t**alpha - t * x) / t

    return 1 / 2 - integrate.quad(wave, 0, 30 ** (1 / alpha), limit=500)[0] / math.pi


@pytest.mark.parametrize(("alpha", "beta"), [(0.75, -0.5), (0.75, 1), (1, 0.75), (1.5, 0.5)])
def test_the_formula_has_the_stable_cdf(alpha, beta):
    law = _Stable(Real(alpha), Real(beta))
    nodes, weights = np.polynomial.legendre.leggauss(150)
    at_one, at_two = (
        np.array([float(law._transform(Real(v), Real(w))) for v in nodes * math.pi / 2])
        for w in (1, 2)
    )
    for x in -1.5, 2.5:
        # For each v the draw is linear in log w, or its logarithm is. Find where it passes x.
        with np.errstate(all="ignore"):
            if alpha == 1:
                doublings = (x - at_one) / (at_two - at_one)
            else:
                doublings = np.log(x / at_one) / np.log(at_two / at_one)
            beyond = np.exp(-(2.0**doublings))
        below = np.where(at_two > at_one, 1 - beyond, beyond)
        below = np.where(np.isnan(doublings), at_one < x, below)
        assert below @ weights / 2 == pytest.approx(inverted(alpha, beta, x), abs=1e-5)
