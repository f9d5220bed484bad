"""Candidates of a certified table: their verdicts and their values. See proofs/kernel.md.

A candidate is two words. The first holds, from the top, the selector, the height, and 16 more
digits of the position. The second is the position's first 64 digits.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from psrn.kernel.twin.balls import Floats, flagged, round

Words = NDArray[np.uint64]
Cells = NDArray[np.uint16]

SELECTOR_BITS, HEIGHT_BITS, EXTRA_BITS = 28, 20, 16
ONE_BITS = 30
"""In a table's rows the envelope is 2**ONE_BITS high."""
ROUNDING_MARGIN = 10
"""Covers the rounding of a cubic's coefficients, its evaluation and its argument."""


def select(
    rows: NDArray[np.int32], height_bits: int, words: Words, cells: Cells
) -> tuple[int, list[int]]:
    """Overwrite each candidate that is certainly rejected with the last one that is not.

    Returns how many are left, and the places of those that are not certainly accepted.
    A row is: end, floor, c0, c1, c2, c3, margin, position mask. A selector means the first row
    whose end is above it.
    The cubic's verdict reads only the first `height_bits` digits of the height.
    """
    table = rows.astype(np.int64)
    selector = (words[:, 0] >> 64 - SELECTOR_BITS).astype(np.int64)
    cells[:] = np.searchsorted(table[:, 0], selector, side="right")
    floor, c0, c1, c2, c3, margin, mask = table[cells, 1:].T
    height = (words[:, 0] >> EXTRA_BITS & (1 << HEIGHT_BITS) - 1).astype(np.int64)
    t = ((words[:, 1] >> 32).astype(np.int64) & mask) - (1 << 31)
    value = c0 + ((c1 + ((c2 + (c3 * t >> 31)) * t >> 31)) * t >> 31)
    step = 1 << ONE_BITS - height_bits
    level = height << ONE_BITS - HEIGHT_BITS & -step
    rejected = (height >= floor) & (level >= value + margin)
    undecided = (height >= floor) & ~rejected & (level + step > value - margin)
    count = len(words) - int(rejected.sum())
    holes, fillers = np.flatnonzero(rejected[:count]), count + np.flatnonzero(~rejected[count:])
    for array in words, cells, undecided:
        array[holes] = array[fillers[::-1]]
    return count, flagged(undecided[:count])


def integers(places: NDArray[Any], words: Words, cells: Cells, out: NDArray[np.int64]) -> list[int]:
    """Write start + the first e digits, for places (start, e). Returns those where e < 0."""
    start, digits = places[cells].T
    offset = words[:, 1] >> 1 >> (63 - np.maximum(digits, 0)).astype(np.uint64)
    out[:] = start + offset.astype(np.int64)
    return flagged(digits < 0)


def locate(places: NDArray[Any], words: Words, cells: Cells, balls: Floats) -> None:
    """Write the ball of (start + position) * width, for places (start, width)."""
    start, width = places[cells].T
    leading = (words[:, 1] >> 12) * 2.0**-52
    trailing = ((words[:, 1] & 0xFFF) << 17 | (words[:, 0] & 0xFFFF) << 1 | 1) * 2.0**-81
    high = start + leading
    low = (start - high + leading) + trailing
    balls[:] = high * width, low * width, (2.0**-81 + abs(start) * 2.0**-100) * width


def floats(
    places: NDArray[Any], words: Words, cells: Cells, out: NDArray[Any], down: bool
) -> list[int]:
    """`locate` and then `round`, which the compiled kernel does in one pass."""
    balls = np.empty((3, len(cells)))
    locate(places, words, cells, balls)
    return round(balls, out, down)
