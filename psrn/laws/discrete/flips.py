"""Many coins at once, each of its own probability. The argument is in proofs/trials.md."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from bernoulli import Bits
from psrn.laws.discrete.numbers import Value, below
from psrn.laws.weighted.batches import up_to

_FLIP_BITS = 30


def threshold(p: Value) -> int:
    """The first digits of a probability, less than 2 short of it."""
    return int(below(p, _FLIP_BITS) * (1 << _FLIP_BITS))


def flips(
    chances: Sequence[Value], thresholds: NDArray[np.int64], rows: int, bits: Bits
) -> NDArray[np.bool_]:
    """Rows of independent flips, with a column for each chance and its `threshold`."""
    words = up_to((1 << _FLIP_BITS) - 1, rows * len(chances), bits).view(np.int64)
    gaps = words.reshape(rows, len(chances)) - thresholds
    heads = gaps < 0
    for place in np.flatnonzero(gaps.view(np.uint64) < 2).tolist():
        left = chances[place % len(chances)] * (1 << _FLIP_BITS) - int(words[place])
        heads.flat[place] = bits.chance(left)
    return heads
