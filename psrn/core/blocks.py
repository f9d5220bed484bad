"""Blocks: runs of exact draws, held in a form that the kernel can round.

`draw` and `sample` read the same blocks, which is why they give the same numbers.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from intervals import Real
from intervals.numbers.dyadic import shift_down
from psrn import kernel

Balls = NDArray[np.float64]
"""Three rows: each number lies within `radius` of `high + low`. NaN says nothing."""

BLOCK_SIZE = 1 << 14
"""Large enough to hide Python's overhead, and small enough to stay in the cache."""


class Block(ABC):
    """Some draws. Ask for each one's exact value at most once, unless the block keeps them."""

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def exact(self, index: int) -> Any:
        """One draw: a `Real`, or an int."""

    def balls(self) -> Balls | None:
        """Native bounds on the draws, in an array that the caller may change; or None."""
        return None

    def floats(self, out: NDArray[Any], down: bool) -> Sequence[int]:
        """Write the roundings that are certain, and return the places of the others."""
        balls = self.balls()
        return range(len(self)) if balls is None else kernel.active.round(balls, out, down)

    def integers(self, out: NDArray[np.int64]) -> Sequence[int]:
        """Write the draws of a discrete law, and return the places that were left unwritten."""
        return range(len(self))


class Listed(Block):
    """Draws that were made one at a time."""

    def __init__(self, draws: Sequence[Any]) -> None:
        self._draws = draws

    def __len__(self) -> int:
        return len(self._draws)

    def exact(self, index: int) -> Any:
        return self._draws[index]


class Patched(Block):
    """A block with other draws in some places."""

    def __init__(self, block: Block, draws: dict[int, Any]) -> None:
        self._block, self._draws = block, draws

    def __len__(self) -> int:
        return len(self._block)

    def exact(self, index: int) -> Any:
        return self._draws[index] if index in self._draws else self._block.exact(index)

    def balls(self) -> Balls | None:
        if (balls := self._block.balls()) is not None:
            balls[:, list(self._draws)] = np.nan
        return balls

    def integers(self, out: NDArray[np.int64]) -> Sequence[int]:
        return sorted({*self._block.integers(out), *self._draws})


class Operand:
    """Exact numbers to shift or scale a block by: one for all draws, or one for each."""

    def __init__(self, values: Real | NDArray[Any]) -> None:
        self.values = values
        self._balls: Balls | None = None

    def __getitem__(self, part: slice) -> Operand:
        return self if isinstance(self.values, Real) else Operand(self.values[part])

    def exact(self, index: int) -> Real:
        return self.values if isinstance(self.values, Real) else Real(self.values[index])

    def balls(self) -> Balls:
        if self._balls is None:
            self._balls = to_balls(self.values)
        return self._balls


class Given(Block):
    """An operand for that many draws, as an argument of a formula."""

    def __init__(self, operand: Operand, count: int) -> None:
        self._operand, self._count = operand, count

    def __len__(self) -> int:
        return self._count

    def exact(self, index: int) -> Real:
        return self._operand.exact(index)

    def balls(self) -> Balls:
        return np.broadcast_to(self._operand.balls(), (3, self._count)).copy()


class Affine(Block):
    """loc + scale * x, for each draw x of another block."""

    def __init__(self, inner: Block, loc: Operand, scale: Operand) -> None:
        self._inner, self._loc, self._scale = inner, loc, scale

    def __len__(self) -> int:
        return len(self._inner)

    def exact(self, index: int) -> Real:
        result: Real = self._loc.exact(index) + self._scale.exact(index) * self._inner.exact(index)
        return result

    def balls(self) -> Balls | None:
        balls = self._inner.balls()
        if balls is not None:
            kernel.active.affine(balls, self._loc.balls(), self._scale.balls())
        return balls


def to_balls(values: Real | NDArray[Any]) -> Balls:
    """Native bounds on one number, or on each of a flat array of any type."""
    if isinstance(values, Real):
        return np.array(_ball(values)).reshape(3, 1)
    balls = np.zeros((3, len(values)))
    if values.dtype.kind in "iu" and values.itemsize == 8:
        low = values & 0x7FF
        high = (values - low).astype(np.float64)  # 53 bits at most
        # An exact two-sum. Rounding is undecided unless the low part is tiny beside the high one.
        balls[0] = high + low
        balls[1] = high - balls[0] + low
    elif values.dtype.kind in "biuf" and values.itemsize <= 8:
        balls[0] = values
    else:
        for index, value in enumerate(values):
            balls[:, index] = _ball(Real(value))
    return balls


def _ball(x: Real) -> tuple[float, float, float]:
    """Two floats that hold 106 bits of x, and a bound on the rest."""
    bounds = x._enclosure(112)
    if bounds is None:
        return np.nan, np.nan, np.nan
    lower, upper, exponent, _ = bounds
    size = max(lower.bit_length(), upper.bit_length()) + exponent
    if not -900 < size < 1024:
        return np.nan, np.nan, np.nan
    unit = size - 106
    start = shift_down(lower, exponent - unit)
    width = -shift_down(-upper, exponent - unit) - start
    high, low = divmod(start, 1 << 53)
    # Twice the width, since turning it into a float may round it down.
    return high * 2.0 ** (unit + 53), low * 2.0**unit, 2 * width * 2.0**unit
