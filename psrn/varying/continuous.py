"""Gamma, beta and von Mises draws, each with its own shapes. See proofs/varying.md."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from numpy.typing import NDArray

from bernoulli import Bits
from intervals import Real, exp, log, sqrt, where
from psrn.core.blocks import Block, Given, Operand
from psrn.core.recipe import Combined, Recipe
from psrn.laws.continuous.basic import Exponential, Normal, Uniform
from psrn.laws.continuous.circular import von_mises_attempt
from psrn.varying.rejection import Rejection, fresh


def _gamma(shape: Real, small: Real, z: Real, level: Real) -> tuple[Real, Real]:
    """Marsaglia and Tsang, for the shape raised by 1 if it is small."""
    d = shape + small - Fraction(1, 3)
    root = 1 + z / sqrt(9 * d)
    plain = d * root**3
    margin = where(root, level + z**2 / 2 + d * (1 + 3 * log(root)) - plain, -1)
    return plain, margin


_EXPONENTIAL = Exponential()
_GAMMA = Rejection(_gamma, 2, [Normal(), _EXPONENTIAL])
# Apart from the rejection, as only a formula can be bounded below the floats.
_SHRUNK = Recipe(lambda x: [x[0] * exp(-x[1] * x[2] / x[3])], 4)
_VON_MISES = Rejection(von_mises_attempt, 1, [Uniform()] * 2)
_SHARE = Recipe(lambda pair: [pair[0] / (pair[0] + pair[1])], 2)


def gammas(shapes: NDArray[Any], bits: Bits) -> Iterator[Block]:
    """A gamma draw of scale 1 for each entry of a flat array of positive, finite shapes."""
    small, stop = shapes < 1, 0
    for block in _GAMMA.blocks([shapes, small], bits):
        count = len(block)
        part = slice(stop, stop := stop + count)
        if small[part].any():
            given = [Given(Operand(column[part]), count) for column in (small, shapes)]
            block = Combined(_SHRUNK, [block, fresh(_EXPONENTIAL, count, bits), *given])
        yield block


def betas(a: NDArray[Any], b: NDArray[Any], bits: Bits) -> Iterator[Block]:
    """A beta draw for each pair of positive, finite shapes."""
    for pair in zip(gammas(a, bits), gammas(b, bits), strict=True):
        yield Combined(_SHARE, pair)


def angles(kappa: NDArray[Any], bits: Bits) -> Iterator[Block]:
    """A von Mises draw about 0 for each finite kappa >= 0."""
    return _VON_MISES.blocks([kappa], bits)
