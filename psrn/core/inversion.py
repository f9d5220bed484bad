"""Batches of a discrete law by inversion, for laws whose masses have no smooth formula.

A draw is the quantile of a uniform number. Its first digits nearly always fall clear of the
bounds on the CDF, and the rest are drawn only if they do not.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from bernoulli import Bits
from bernoulli.sources.digits import Digits
from intervals import Real
from intervals.numbers.dyadic import shift_down, shift_up
from psrn.core.blocks import BLOCK_SIZE, Block
from psrn.core.lazy import PSRN


class IntegerBlock(Block):
    """The draws start + offset, except at the places that `others` names."""

    def __init__(
        self, offsets: NDArray[np.int64], start: int = 0, others: dict[int, int] | None = None
    ) -> None:
        self._offsets, self._start, self._others = offsets, start, others or {}

    def __len__(self) -> int:
        return len(self._offsets)

    def exact(self, index: int) -> int:
        return self._others.get(index, self._start + int(self._offsets[index]))

    def integers(self, out: NDArray[np.int64]) -> Sequence[int]:
        if abs(self._start) + int(np.abs(self._offsets).max(initial=0)) >= 1 << 63:
            return range(len(self))
        np.add(self._offsets, self._start, out=out)
        return list(self._others)


def inverted(
    cdf: Callable[[int], Real],
    quantile: Callable[[Real], int],
    window: range,
    count: int,
    bits: Bits,
    digits: int = 63,
) -> Iterator[Block]:
    """`count` draws. Values outside `window` are as exact as those in it, but slower."""
    lows, highs = [], []
    for k in range(window.start - 1, window.stop):
        lower, upper, exponent, _ = cdf(k)._narrow(-digits)
        lows.append(min(max(shift_down(lower, exponent + digits), 0), 1 << digits))
        highs.append(min(max(shift_up(upper, exponent + digits), 0), 1 << digits))
    # Value i is certain for the words from starts[i] up to, but without, stops[i + 1].
    starts = np.maximum.accumulate(np.array(highs[:-1], np.uint64))
    stops = np.array([0, *lows[1:]], np.uint64)
    for done in range(0, count, BLOCK_SIZE):
        words = np.empty(min(BLOCK_SIZE, count - done), np.uint64)
        bits._fill(words)
        words >>= np.uint64(64 - digits)
        places = np.searchsorted(starts, words, side="right")
        others = {
            index: quantile(PSRN._from_source(Digits(bits.side(), int(words[index]), digits)))
            for index in np.flatnonzero(words >= stops[places]).tolist()
        }
        yield IntegerBlock(places.astype(np.int64), window.start - 1, others)
