"""Proposal times acceptance is proportional to the Gaussian weight."""

import math

import numpy as np
import sympy

import psrn
from psrn import verify


def test_the_product_depends_on_k_only_through_its_square():
    size, variance, scale = sympy.symbols("size variance scale", positive=True)
    exponent = -size / scale - (size - variance / scale) ** 2 / (2 * variance)
    assert sympy.expand(exponent + size**2 / (2 * variance)) == -variance / (2 * scale**2)


def test_a_round_succeeds_more_than_once_in_five():
    k = np.arange(-300, 301)
    for variance in np.geomspace(1e-3, 900, 300):
        weights = np.exp(-(k**2) / (2 * variance)).sum()
        for t in {math.isqrt(int(abs(variance + error))) + 1 for error in (-1, 0, 1)}:
            assert math.tanh(0.5 / t) * math.exp(-variance / (2 * t * t)) * weights > 1 / 5


def test_a_variance_that_is_no_integer():
    report = verify.check(psrn.DiscreteGaussian(sigma_squared="7/3", mu=-4), residual="1e-9")
    assert not report.refuted
    assert report.distance.upper < 1e-8
