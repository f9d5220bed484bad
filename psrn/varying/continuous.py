"""Gamma, beta and von Mises draws, each with its own shapes. See proofs/varying.md."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from numpy.typing import NDArray

from bernoulli import Bits
from intervals import Real, exp, log, sqrt, where
from psrn.core.blocks import Block
from psrn.core.recipe import Combined, Recipe
from psrn.laws.continuous.basic import Exponential, Normal, Uniform
from psrn.laws.continuous.circular import von_mises_attempt
from psrn.varying.rejection import Rejection


def _gamma(shape: Real, small: Real, z: Real, level: Real, shrink: Real) -> tuple[Real, Real]:
    """Marsaglia and Tsang. A small shape is raised by 1, and its draw shrunk by U**(1 / shape)."""
    d = shape + small - Fraction(1, 3)
    root = 1 + z / sqrt(9 * d)
    plain = d * root**3
    margin = where(root, level + z**2 / 2 + d * (1 + 3 * log(root)) - plain, -1)
    return plain * exp(-small * shrink / shape), margin


_GAMMA = Rejection(_gamma, 2, [Normal(), Exponential(), Exponential()])
_VON_MISES = Rejection(von_mises_attempt, 1, [Uniform()] * 2)
_SHARE = Recipe(lambda pair: [pair[0] / (pair[0] + pair[1])], 2)


def gammas(shapes: NDArray[Any], bits: Bits) -> Iterator[Block]:
    """A gamma draw of scale 1 for each entry of a flat array of positive, finite shapes."""
    return _GAMMA.blocks([shapes, shapes < 1], bits)


def betas(a: NDArray[Any], b: NDArray[Any], bits: Bits) -> Iterator[Block]:
    """A beta draw for each pair of positive, finite shapes."""
    for pair in zip(gammas(a, bits), gammas(b, bits), strict=True):
        yield Combined(_SHARE, pair)


def angles(kappa: NDArray[Any], bits: Bits) -> Iterator[Block]:
    """A von Mises draw about 0 for each finite kappa >= 0."""
    return _VON_MISES.blocks([kappa], bits)
