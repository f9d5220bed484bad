"""Rounding to the safe side, and searching for the least number that passes a certified test."""

import math
import sys
from collections.abc import Callable
from fractions import Fraction

from intervals import LimitError, Real
from intervals.numbers.dyadic import Dyadic, Enclosure, Format, to_fraction
from intervals.reals.refinement import Kind, refine

GRID_BITS = 40
"""A search ends within a relative 2**-GRID_BITS of its answer."""

_FARTHEST = 1 << 13  # no search goes past 2 to this power, or its reciprocal
_BOUND_BITS = 64
_FLOAT_DOWN = Format(53, -1074, down=True)
_LARGEST = Fraction(sys.float_info.max)


def above(x: Real, bits: int = _BOUND_BITS) -> Fraction:
    """A positive x if it is rational; otherwise a fraction of that many bits just above it."""
    if x.rational is not None:
        return x.rational
    return to_fraction(*_round_up(_tight(x), Format(bits, down=True)))


def below(x: Real) -> Fraction:
    """A positive x if it is rational; otherwise a fraction just below it."""
    if x.rational is not None:
        return x.rational
    lower, _, exponent, _ = _tight(x)
    return to_fraction(*Format(_BOUND_BITS, down=True).round(lower, exponent))


def float_below(x: Fraction) -> float:
    """The greatest float that is at most x."""
    nearest = float(min(max(x, -_LARGEST), _LARGEST))
    return nearest if nearest <= x else math.nextafter(nearest, -math.inf)


def float_above(x: Real | Fraction) -> float:
    """A float that is at least x >= 0, and within two steps of it."""
    if (value := Real(x).rational) is None:
        value = to_fraction(*_round_up(_tight(Real(x), negligible=-1074), _FLOAT_DOWN))
    return abs(float_below(-value))


def _round_up(bounds: Enclosure, down: Format) -> Dyadic:
    mantissa, exponent = down.round(-bounds.upper, bounds.exponent)
    return -mantissa, exponent


def _tight(x: Real, negligible: float = -math.inf) -> Enclosure:
    """Bounds that are relatively close, or both under 2**negligible.

    Unlike an exact rounding, this ends even for a number such as sqrt(2) * sqrt(2).
    """

    def attempt(digits: int) -> tuple[Enclosure | None, int]:
        if (bounds := x._enclosure(digits)) is None:
            return None, 0
        close = (bounds.upper - bounds.lower) << _BOUND_BITS <= bounds.lower
        tiny = bounds.upper.bit_length() + bounds.exponent <= negligible
        return bounds if close or tiny else None, 0

    return refine(attempt, Kind.CONSTANT, "a privacy bound", first=_BOUND_BITS + 8)


def least_integer(passes: Callable[[int], bool], start: int = 0, step: int = 1) -> int:
    """An integer that passes, whose predecessor fails: the least, if the test is monotone."""
    low = high = start
    if passes(start):
        while passes(low := start - step):
            high, step = low, 2 * step
    else:
        while not passes(high := start + step):
            low, step = high, 2 * step
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if passes(middle) else (middle, high)
    return high


def least(passes: Callable[[Fraction], bool]) -> Fraction:
    """As `least_integer`, over the positive numbers with GRID_BITS bits after the leading one."""

    def number(index: int) -> Fraction:
        octave, rest = divmod(index, 1 << GRID_BITS)
        if abs(octave) > _FARTHEST:
            raise LimitError("these privacy parameters are too extreme to calibrate")
        return to_fraction((1 << GRID_BITS) + rest, octave - GRID_BITS)

    return number(least_integer(lambda index: passes(number(index)), step=1 << GRID_BITS))
