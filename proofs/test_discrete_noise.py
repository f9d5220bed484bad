"""Proposal times acceptance is proportional to the Gaussian weight."""

import sympy

import psrn
from psrn import verify


def test_the_product_depends_on_k_only_through_its_square():
    size, variance, scale = sympy.symbols("size variance scale", positive=True)
    exponent = -size / scale - (size - variance / scale) ** 2 / (2 * variance)
    assert sympy.expand(exponent + size**2 / (2 * variance)) == -variance / (2 * scale**2)


def test_a_variance_that_is_no_integer():
    report = verify.check(psrn.DiscreteGaussian(sigma_squared="7/3", mu=-4), residual="1e-9")
    assert not report.refuted
    assert report.distance.upper < 1e-8
