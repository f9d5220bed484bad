"""One sampler for every log-concave mass function, at a cost that does not grow with its width.

The argument is in proofs/log_concave.md.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from fractions import Fraction

from bernoulli import Bits
from intervals import Real, budget, maximum
from psrn.core.discrete import Ends
from psrn.laws.discrete.numbers import Value, near, quotient

Ratio = tuple[Value, int]
"""A numerator and a denominator, kept apart because reducing a long fraction is slow."""

_WIDE = 64  # from this width on, a step is checked by slopes, which cost less than a height
_PEAK_DIGITS = 6
_PEAK_ERROR = Fraction(1, 1 << _PEAK_DIGITS)
_ABOVE_LOG_TWO = Fraction(71, 100)  # by more than 2**-6


class Staircase:
    """Rejection under steps of equal width, which halve in height on each side of the mode.

    `relative(a, k)` is mass(k) / mass(a). The masses must be log-concave, with a mode at
    floor(peak), or at the nearest end of the support. `variance` affects only speed.
    """

    def __init__(
        self, relative: Callable[[int, int], Ratio], support: Ends, peak: Value, variance: Value
    ) -> None:
        self._relative, self._support = relative, support
        # A lazy peak may be a whole number, which no digits would show. So allow it two modes.
        if isinstance(peak, Real):
            guess = near(peak, _PEAK_DIGITS)
            low, high = self._clamp(guess - _PEAK_ERROR), self._clamp(guess + _PEAK_ERROR)
        else:
            low = high = self._clamp(peak)
        self.centre = low
        self._ceiling: Real | None = None
        self.width = math.isqrt(abs(int(near(variance, 0))) * 3 // 2) + 1
        if self.width > _WIDE:
            self.width += self.width // 4
        with self._enough_digits():
            if high > low:
                top, bottom = relative(low, high)
                self._ceiling = maximum(1, Real(top) / bottom)
            while not (self._halved(low + self.width) and self._halved(high - self.width)):
                self.width += self.width // 4 + 1

    def _clamp(self, x: int | Fraction) -> int:
        k, (lower, upper) = math.floor(x), self._support
        k = k if lower is None else max(k, lower)
        return k if upper is None else min(k, upper)

    def _enough_digits(self) -> AbstractContextManager[None]:
        """Log-gammas of long numbers cancel in all their leading digits, which is no tie."""
        size = self.centre.bit_length()
        return nullcontext() if size < 2048 else budget(min(16 * size, 1 << 26))

    def height(self, k: int) -> Ratio:
        """The mass at k over the greatest mass."""
        if self._clamp(k) != k:
            return 0, 1
        top, bottom = self._relative(self.centre, k)
        return top if self._ceiling is None else top / self._ceiling, bottom

    def _halved(self, k: int) -> bool:
        """True only if the height at k is at most 1/2."""
        if self.width > _WIDE and self._clamp(k) == k:
            side, third = 1 if k > self.centre else -1, abs(k - self.centre) // 3
            points = self.centre + side * third, self.centre + side * 2 * third
            fall = sum(1 - quotient(*self._relative(x, x + side)) for x in points)
            return near(fall * third, 6) >= _ABOVE_LOG_TWO
        top, bottom = self.height(k)
        if isinstance(top, Real):
            return near(top / bottom, 5) <= Fraction(15, 32)
        return 2 * top <= bottom

    def _round(self, bits: Bits) -> int | None:
        step = 0
        while bits.take(1):
            step += 1
        right, offset = divmod(bits.below(2 * self.width), self.width)
        distance = step * self.width + offset
        k = self.centre + 1 + distance if right else self.centre - distance
        top, bottom = self.height(k)
        return k if bits.chance(top * (1 << step), bottom) else None

    def draw(self, bits: Bits) -> int:
        with self._enough_digits():
            return bits.until(self._round)
