"""The geometric law, under each of its names. The argument is in proofs/geometric.md."""

from __future__ import annotations

from collections.abc import Callable

from bernoulli import Bits
from intervals import Number, Real, exp, log1p
from psrn.core.discrete import Discrete, Ends
from psrn.core.parameters import integer, probability
from psrn.laws.discrete.numbers import Value, block_bits, plain


def geometric(bits: Bits, p: Number) -> int:
    """The failures before the first success, for 0 < p <= 1. Bringmann and Friedrich (2013)."""
    chance = plain(p)
    return _by_blocks(bits, block_bits(chance), lambda bits, n: _all_fail(bits, n, chance))


def planck(bits: Bits, rate: Number) -> int:
    """k >= 0 with mass proportional to exp(-rate * k), for rate > 0."""
    decay = plain(rate)
    return _by_blocks(bits, block_bits(decay), lambda bits, n: bits.exp_minus(decay * n))


def _by_blocks(bits: Bits, size: int, survives: Callable[[Bits, int], bool]) -> int:
    """The whole blocks of 2**size trials that fail, and then the place in the next one."""

    def offset(bits: Bits) -> int | None:
        place = bits.below(1 << size)
        return place if survives(bits, place) else None

    blocks = 0
    while survives(bits, 1 << size):
        blocks += 1
    return blocks << size | bits.until(offset) if size else blocks


def _all_fail(bits: Bits, n: int, p: Value) -> bool:
    """True with probability (1 - p)**n, for n p <= 1.

    The first j coins all show heads with probability C(n, j) p**j, a term of the binomial series.
    """
    top, bottom = (p, 1) if isinstance(p, Real) else p.as_integer_ratio()
    j = 0
    while j < n and bits.chance(top * (n - j), bottom * (j + 1)):
        j += 1
    return j % 2 == 0


class Geometric(Discrete):
    """The trial of the first success: mass p (1 - p)**(k - start) at k >= start.

    `start=0` counts the failures. method="bringmann_friedrich" is the direct one.
    """

    def __init__(self, p: Number, *, start: Number = 1) -> None:
        self.p = probability(p, "p", "(]")
        self.start = integer(start, "start")

    def _support(self) -> Ends:
        return self.start, self.start if self.p.rational == 1 else None

    def _draw(self, bits: Bits) -> int:
        return self.start + geometric(bits, self.p)

    _draw_bringmann_friedrich = _draw

    def _pmf(self, k: Real) -> Real:
        return exp((k - self.start) * log1p(-self.p)) * self.p

    def _mass(self, k: int) -> Real:
        return self.p * (1 - self.p) ** (k - self.start)

    def _cdf(self, k: int) -> Real:
        return 1 - (1 - self.p) ** (k - self.start + 1)
