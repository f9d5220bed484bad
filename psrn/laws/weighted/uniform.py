"""Uniform integers, in a range of any size."""

from __future__ import annotations

import math

from bernoulli import Bits
from intervals import Number, Real
from psrn.core.blocks import Block, Listed
from psrn.core.parameters import integer
from psrn.laws.weighted.batches import Batched, Shifted, up_to


class UniformInteger(Batched):
    """The uniform law on the integers from low to high, both included.

    The direct method is the Fast Dice Roller, which takes under log2(n) + 2 bits for n values.
    """

    def __init__(self, low: Number, high: Number) -> None:
        self.low = integer(low, "low")
        self.high = integer(high, "high", self.low)

    @property
    def _count(self) -> int:
        return self.high - self.low + 1

    def _support(self) -> tuple[int, int]:
        return self.low, self.high

    def _draw(self, bits: Bits) -> int:
        return self.low + bits.below(self._count)

    def _batch(self, count: int, bits: Bits) -> Block:
        greatest = self.high - self.low
        if greatest >> 64:
            return Listed([self._draw(bits) for _ in range(count)])
        return Shifted(up_to(greatest, count, bits), self.low, greatest)

    def _mass(self, k: int) -> Real:
        return 1 / Real(self._count)

    def _cdf(self, k: int) -> Real:
        return Real(k - self.low + 1) / self._count

    def _quantile(self, level: Real) -> int:
        return self.low + math.ceil(level * self._count) - 1
