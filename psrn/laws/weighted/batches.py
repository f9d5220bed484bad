"""Batches of integers that the kernel draws outright. The argument is in proofs/choice.md."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from bernoulli import Bits
from psrn import kernel
from psrn.core.blocks import BLOCK_SIZE, Block
from psrn.core.discrete import Discrete
from psrn.kernel.twin.choice import PACK_BITS

KERNEL_FROM = 8
"""The least number of draws that repays a call of the kernel."""


def up_to(greatest: int | NDArray[np.uint64], count: int, bits: Bits) -> NDArray[np.uint64]:
    """`count` uniform integers from 0 to `greatest`, which is one for all or one for each."""
    bounds = np.array(greatest, np.uint64, ndmin=1, copy=None)
    out, done = np.empty(count, np.uint64), 0
    each = int(bounds.max(initial=0)).bit_length()
    if not each:
        out[:] = 0
        return out
    while done < count:
        # A guess at the need. Too few cost another turn, and the unread ones are dropped.
        needed = (count - done) // max(PACK_BITS // each, 1)
        words = np.empty(needed + needed // 32 + 1, np.uint64)
        bits._fill(words)
        done = kernel.active.up_to(words, bounds, out, done)
    return out


class Shifted(Block):
    """The draws start + offset, for an array of offsets that are at most `greatest`."""

    def __init__(self, offsets: NDArray[np.uint64], start: int, greatest: int) -> None:
        self._offsets, self._start = offsets, start
        self._fits = start >= -(1 << 63) and start + greatest < 1 << 63

    def __len__(self) -> int:
        return len(self._offsets)

    def exact(self, index: int) -> int:
        return self._start + int(self._offsets[index])

    def integers(self, out: NDArray[np.int64]) -> Sequence[int]:
        if not self._fits:
            return range(len(self))
        np.add(self._offsets.view(np.int64), self._start, out=out)  # exact modulo 2**64
        return ()


class Batched(Discrete):
    """A discrete law whose method "table" is a loop of its own, not the certified table."""

    _table_from = KERNEL_FROM

    @abstractmethod
    def _batch(self, count: int, bits: Bits) -> Block: ...

    @property
    def methods(self) -> tuple[str, ...]:
        """The values that `method=` takes. All give the same law, from different bits."""
        return *super().methods, "table"

    def _loops(self, count: int) -> bool:
        """Whether the loop is the default for so many draws."""
        return count >= self._table_from and not self._inverts(count)

    def _blocks(self, count: int, bits: Bits, method: str | None) -> Iterator[Block]:
        if method == "table" or (method is None and self._loops(count)):
            starts = range(0, count, BLOCK_SIZE)
            return (self._batch(min(BLOCK_SIZE, count - start), bits) for start in starts)
        return super()._blocks(count, bits, method)
