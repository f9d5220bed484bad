"""Dyadic rationals as a mantissa and an unbounded exponent, and their rounding.

No function here builds an integer whose length follows the exponent, except `to_fraction`.
"""

from fractions import Fraction
from typing import NamedTuple

from intervals.errors import check_size
from intervals.numbers.text import coprime_fraction

Dyadic = tuple[int, int]
"""(m, e) stands for m * 2**e."""


class Enclosure(NamedTuple):
    """Bounds lower * 2**exponent <= x <= upper * 2**exponent.

    `strict` says that x is neither end, as holds with probability 1 for a cell of random digits.
    """

    lower: int
    upper: int
    exponent: int
    strict: bool = False

    @property
    def width_exponent(self) -> int:
        """The least e such that the width is at most 2**e, for a width above 0."""
        return (self.upper - self.lower - 1).bit_length() + self.exponent

    @property
    def excludes_zero(self) -> bool:
        return self.lower > 0 or self.upper < 0


class Format(NamedTuple):
    """A set of dyadics to round to: those with few bits, those on a grid, or those with both."""

    precision: int | None = None
    least_exponent: int | None = None
    down: bool = False  # toward minus infinity; otherwise to nearest, with ties to even

    def unit(self, mantissa: int, exponent: int) -> int:
        """The exponent of the spacing near a number."""
        if self.precision is None:
            return self.least_exponent or 0
        unit = mantissa.bit_length() + exponent - self.precision
        return unit if self.least_exponent is None else max(unit, self.least_exponent)

    def round(self, mantissa: int, exponent: int) -> Dyadic:
        """Round a dyadic. Equal results are equal as pairs."""
        unit = self.unit(mantissa, exponent)
        # Dropping more than all the bits gives the same result as dropping all and two more.
        dropped = min(unit - exponent, mantissa.bit_length() + 2)
        if dropped <= 0:
            return normalize(mantissa, exponent)
        kept = mantissa >> dropped
        if not self.down:
            rest, half = mantissa & (1 << dropped) - 1, 1 << (dropped - 1)
            kept += rest > half or (rest == half and kept & 1)
        return normalize(kept, unit)

    def round_fraction(self, value: Fraction) -> Dyadic:
        """Round a rational, through a dyadic that lies between the same two boundaries."""
        top, bottom = value.numerator, value.denominator
        exponent = self.unit(top, -bottom.bit_length()) - 2
        whole, rest = divmod(top << max(-exponent, 0), bottom << max(exponent, 0))
        return self.round(2 * whole + (rest > 0), exponent - 1)

    def round_enclosure(self, enclosure: Enclosure) -> Dyadic | None:
        """The rounding of every number in the enclosure, or None if they differ."""
        lower, upper, exponent, strict = enclosure
        if strict:
            # Either no boundary lies within a quarter unit of an end, or the results differ.
            lower, upper, exponent = 4 * lower + 1, 4 * upper - 1, exponent - 2
        rounded = self.round(lower, exponent)
        return rounded if rounded == self.round(upper, exponent) else None


def normalize(mantissa: int, exponent: int) -> Dyadic:
    """The same number with an odd mantissa, or (0, 0)."""
    if not mantissa:
        return 0, 0
    low = mantissa & 0xFFFFFFFF or mantissa  # which spares passes over a long number
    zeros = (low & -low).bit_length() - 1
    return mantissa >> zeros if zeros else mantissa, exponent + zeros


def compare(left: int, left_exponent: int, right: int, right_exponent: int) -> int:
    """The sign of left * 2**left_exponent - right * 2**right_exponent."""
    # Once one side has outgrown the other, a longer shift changes nothing.
    gap = left_exponent - right_exponent
    if gap > 0:
        left <<= min(gap, right.bit_length() + 1)
    else:
        right <<= min(-gap, left.bit_length() + 1)
    return (left > right) - (left < right)


def shift_down(mantissa: int, shift: int) -> int:
    """The floor of mantissa * 2**shift."""
    return mantissa << shift if shift >= 0 else mantissa >> min(-shift, mantissa.bit_length())


def shift_up(mantissa: int, shift: int) -> int:
    """The ceiling of mantissa * 2**shift."""
    return -shift_down(-mantissa, shift)


def floor_log2(value: Fraction) -> int:
    """The greatest e with 2**e <= value, for a positive value."""
    exponent = value.numerator.bit_length() - value.denominator.bit_length()
    return exponent - (compare(value.numerator, 0, value.denominator, exponent) < 0)


def to_fraction(mantissa: int, exponent: int) -> Fraction:
    """The same number as a Fraction, in linear time."""
    mantissa, exponent = normalize(mantissa, exponent)
    check_size(abs(exponent), "this value, as a fraction,")
    if exponent >= 0:
        return coprime_fraction(mantissa << exponent, 1)
    return coprime_fraction(mantissa, 1 << -exponent)
