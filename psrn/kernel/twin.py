"""What the compiled kernel must do, in NumPy. The error bounds are in proofs/kernel.md.

A candidate is two words. The first holds, from the top, the selector, then at bit 16 the height,
then 16 more digits of the position. The second is the position's first 64 digits.
A ball is a column (high, low, radius) of floats: the number is within radius of high + low.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Words = NDArray[np.uint64]
Cells = NDArray[np.uint16]
Floats = NDArray[np.float64]

EXTRA_BITS = 16
ONE_BITS = 30
"""In a table's rows the envelope is 2**ONE_BITS high."""
ROUNDING_MARGIN = 8
"""Covers the rounding of a parabola's coefficients, its evaluation and its argument."""

_UNDERFLOW = 2.0**-1000  # covers all that subnormal results lose


def select(
    rows: NDArray[np.int32], selector_bits: int, height_bits: int, words: Words, cells: Cells
) -> tuple[int, list[int]]:
    """Drop the candidates that are certainly rejected, and move the others to the front.

    Returns how many are left, and the places of those that are not certainly accepted.
    A row is: cutoff, alias, floor, c0, c1, c2, margin, position mask.
    """
    table = rows.astype(np.int64)
    selector = (words[:, 0] >> 64 - selector_bits).astype(np.int64)
    column = selector >> selector_bits - (len(rows).bit_length() - 1)
    cell = np.where(selector < table[column, 0], column, table[column, 1])
    floor, c0, c1, c2, margin, mask = table[cell, 2:].T
    height = (words[:, 0] >> EXTRA_BITS & (1 << height_bits) - 1).astype(np.int64)
    t = ((words[:, 1] >> 32).astype(np.int64) & mask) - (1 << 31)
    value = c0 + ((c1 + (c2 * t >> 31)) * t >> 31)
    step = 1 << ONE_BITS - height_bits
    accepted = (height < floor) | ((height + 1) * step <= value - margin)
    kept = accepted | (height * step < value + margin)
    count = int(kept.sum())
    words[:count], cells[:count] = words[kept], cell[kept]
    return count, _places(~accepted[kept])


def integers(places: NDArray[Any], words: Words, cells: Cells, out: NDArray[np.int64]) -> list[int]:
    """Write start + the first e digits, for places (start, e). Returns those where e < 0."""
    start, digits = places[cells].T
    offset = words[:, 1] >> 1 >> (63 - np.maximum(digits, 0)).astype(np.uint64)
    out[:] = start + offset.astype(np.int64)
    return _places(digits < 0)


def locate(places: NDArray[Any], words: Words, cells: Cells, balls: Floats) -> None:
    """Write the ball of (start + position) * width, for places (start, width)."""
    start, width = places[cells].T
    leading = (words[:, 1] >> 12) * 2.0**-52
    trailing = ((words[:, 1] & 0xFFF) << 17 | (words[:, 0] & 0xFFFF) << 1 | 1) * 2.0**-81
    high = start + leading
    low = (start - high + leading) + trailing
    balls[:] = high * width, low * width, (2.0**-81 + abs(start) * 2.0**-100) * width


def affine(balls: Floats, loc: Floats, scale: Floats) -> None:
    """Replace each ball x by one that holds loc + scale * x. Those have one column, or as many."""
    with np.errstate(all="ignore"):
        x, x_low, x_radius = balls
        a, a_low, a_radius = loc
        b, b_low, b_radius = scale
        product, product_rest = _two_product(b, x)
        high, sum_rest = _two_sum(a, product)
        left, right = b * x_low, b_low * x
        low = product_rest + left + right + a_low + sum_rest
        sizes = abs(product_rest) + abs(left) + abs(right) + abs(a_low) + abs(sum_rest)
        spread = (abs(b) + abs(b_low) + b_radius) * x_radius + b_radius * (abs(x) + abs(x_low))
        radius = a_radius + spread + abs(b_low * x_low) + sizes * 2.0**-50 + _UNDERFLOW
        balls[:] = high, low, radius * (1 + 2.0**-40)


def round(balls: Floats, out: NDArray[Any], down: bool) -> list[int]:
    """Round each ball to nearest or down, in the type of `out`. Returns the undecided places."""
    with np.errstate(all="ignore"):
        high, low, radius = balls
        reach = (radius + abs(low) * 2.0**-50) * (1 + 2.0**-40) + _UNDERFLOW
        least = _round_sum(high, low - reach, out.dtype, down, -1)
        most = _round_sum(high, low + reach, out.dtype, down, 1)
        out[:] = least
        return _places(~(most - least == 0))  # false for infinities and NaN too


def _round_sum(a: Floats, b: Floats, dtype: Any, down: bool, outward: int) -> NDArray[Any]:
    """The rounding of a + b; for float32, of a number a little further outward."""
    value, rest = _two_sum(a, b)
    if dtype == np.float32:
        wide = value + outward * (abs(value) * 2.0**-51)
        value = wide.astype(np.float32)
        rest = wide - value
    if down:
        return np.where(rest < 0, np.nextafter(value, dtype.type(-np.inf)), value) + 0 * value
    return value


def _two_sum(a: Floats, b: Floats) -> tuple[Floats, Floats]:
    """The rounded sum, and its exact error (Knuth)."""
    total = a + b
    part = total - a
    return total, (a - (total - part)) + (b - part)


def _two_product(a: Floats, b: Floats) -> tuple[Floats, Floats]:
    """The rounded product, and its exact error (Dekker)."""
    (a1, a2), (b1, b2), product = _halves(a), _halves(b), a * b
    return product, a1 * b1 - product + a1 * b2 + a2 * b1 + a2 * b2


def _halves(a: Floats) -> tuple[Floats, Floats]:
    big = a * (2.0**27 + 1)
    top = big - (big - a)
    return top, a - top


def _places(flags: NDArray[np.bool_]) -> list[int]:
    places: list[int] = np.flatnonzero(flags).tolist()
    return places
