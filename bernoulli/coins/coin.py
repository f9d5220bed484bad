"""A coin: something that turns fair bits into heads or tails."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from bernoulli.sources.bits import Bits, Rng, as_bits
from intervals import Number, Real, exp

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray


class Coin:
    """Shows heads (True) with probability exactly p, which may be any number or `Real`."""

    def __init__(self, p: Number) -> None:
        probability = Real(p, "p")
        if not 0 <= probability <= 1:
            raise ValueError(f"p must lie in [0, 1], but is {probability}")
        self._flip: Callable[[Bits], bool] = lambda bits: bits.chance(probability)
        self.probability: Real | None = probability

    @classmethod
    def from_callable(cls, flip: Callable[[Bits], bool]) -> Coin:
        """A coin of unknown bias, from a function that flips it."""
        coin = cls.__new__(cls)
        coin._flip, coin.probability = flip, None
        return coin

    def flip(self, rng: Rng = None) -> bool:
        """One flip."""
        return bool(self._flip(as_bits(rng)))

    def sample(self, size: int, *, rng: Rng = None) -> NDArray[np.bool_]:
        """An array of independent flips."""
        import numpy as np

        bits = as_bits(rng)
        return np.fromiter((self._flip(bits) for _ in range(size)), bool, size)


def exp_minus(x: Number) -> Coin:
    """A coin of probability exp(-x), for x >= 0."""
    value = Real(x, "x")
    if value < 0:
        raise ValueError(f"x must not be negative, but is {value}")
    coin = Coin.from_callable(lambda bits: bits.exp_minus(value))
    coin.probability = exp(-value)
    return coin
