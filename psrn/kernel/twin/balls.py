"""Arithmetic on balls, and their rounding. The error bounds are in proofs/kernel.md.

A ball is a column (high, low, radius) of floats: the number is within radius of high + low.
A ball that holds a NaN or an infinity says nothing.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

UNDERFLOW = 2.0**-1000  # covers all that subnormal results lose


def affine(balls: Floats, loc: Floats, scale: Floats) -> None:
    """Replace each ball x by one that holds loc + scale * x. Those have one column, or as many."""
    with np.errstate(all="ignore"):
        x, x_low, x_radius = balls
        a, a_low, a_radius = loc
        b, b_low, b_radius = scale
        product, product_rest = two_product(b, x)
        high, sum_rest = two_sum(a, product)
        left, right = b * x_low, b_low * x
        low = product_rest + left + right + a_low + sum_rest
        sizes = abs(product_rest) + abs(left) + abs(right) + abs(a_low) + abs(sum_rest)
        spread = (abs(b) + abs(b_low) + b_radius) * x_radius + b_radius * (abs(x) + abs(x_low))
        radius = a_radius + spread + abs(b_low * x_low) + sizes * 2.0**-50 + UNDERFLOW
        balls[:] = high, low, radius * (1 + 2.0**-40)


def reciprocal(balls: Floats) -> None:
    """Replace each ball x by one that holds 1 / x; by NaN if x is blurred or of extreme size."""
    with np.errstate(all="ignore"):
        x, x_low = two_sum(balls[0], balls[1])
        high = 1 / x
        product, product_rest = two_product(high, x)
        blur = balls[2] * abs(high)
        usable = (blur < 0.25) & (abs(x) > 2.0**-900) & (abs(x) < 2.0**900)
        low = (1 - product - product_rest - high * x_low) * high
        balls[:] = high, low, np.where(usable, abs(high) * (2 * blur + 2.0**-100), np.nan)


def round(balls: Floats, out: NDArray[Any], down: bool) -> list[int]:
    """Round each ball to nearest or down, in the type of `out`. Returns the undecided places."""
    with np.errstate(all="ignore"):
        high, low, radius = balls
        reach = (radius + abs(low) * 2.0**-50) * (1 + 2.0**-40) + UNDERFLOW
        least = _round_sum(high, low - reach, out.dtype, down, -1)
        most = _round_sum(high, low + reach, out.dtype, down, 1)
        out[:] = least
        return flagged(~(most - least == 0))  # false for infinities and NaN too


def _round_sum(a: Floats, b: Floats, dtype: Any, down: bool, outward: int) -> NDArray[Any]:
    """The rounding of a + b; for float32, of a number a little further outward."""
    value, rest = two_sum(a, b)
    if dtype == np.float32:
        wide = value + outward * (abs(value) * 2.0**-51)
        value = wide.astype(np.float32)
        rest = wide - value
    if down:
        return np.where(rest < 0, np.nextafter(value, dtype.type(-np.inf)), value) + 0 * value
    return value


def two_sum(a: Floats, b: Floats) -> tuple[Floats, Floats]:
    """The rounded sum, and its exact error (Knuth)."""
    total = a + b
    part = total - a
    return total, (a - (total - part)) + (b - part)


def two_product(a: Floats, b: Floats) -> tuple[Floats, Floats]:
    """The rounded product, and its exact error (Dekker)."""
    (a1, a2), (b1, b2), product = _halves(a), _halves(b), a * b
    return product, a1 * b1 - product + a1 * b2 + a2 * b1 + a2 * b2


def _halves(a: Floats) -> tuple[Floats, Floats]:
    big = a * (2.0**27 + 1)
    top = big - (big - a)
    return top, a - top


def flagged(flags: NDArray[np.bool_]) -> list[int]:
    """The places whose flag is set."""
    places: list[int] = np.flatnonzero(flags).tolist()
    return places
