"""Laws on an interval."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property

from intervals import Number, Real, sqrt, where
from psrn.core.law import Support
from psrn.core.parameters import real, within
from psrn.laws.continuous.recipes import ByQuantile

Branch = Callable[[], Real]


class Triangular(ByQuantile):
    """The law whose density rises in a line from `left` to `mode`, and falls to `right`."""

    def __init__(self, left: Number, mode: Number, right: Number) -> None:
        self.left = real(left, "left")
        self.right = within(right, "right", self.left, ends="()")
        self.mode = within(mode, "mode", self.left, self.right)

    @cached_property
    def _peak(self) -> Real:
        if self.mode is self.right:
            return Real(1)
        return (self.mode - self.left) / (self.right - self.left)

    def _either(self, x: Real, rising: Branch, falling: Branch) -> Real:
        """One formula up to the peak and another beyond it. A side of no width is never built."""
        if self._peak.rational in (0, 1):
            return rising() if self._peak.rational else falling()
        return where(x - self._peak, falling, rising)

    def _placement(self) -> tuple[Real, Real]:
        return self.left, self.right - self.left

    def _support(self) -> Support:
        return 0, 1

    def _pdf(self, z: Real) -> Real:
        c = self._peak
        return 2 * self._either(z, lambda: z / c, lambda: (1 - z) / (1 - c))

    def _cdf(self, z: Real) -> Real:
        c = self._peak
        return self._either(z, lambda: z**2 / c, lambda: 1 - (1 - z) ** 2 / (1 - c))

    def _quantile(self, p: Real) -> Real:
        c = self._peak
        return self._either(p, lambda: sqrt(p * c), lambda: 1 - sqrt((1 - p) * (1 - c)))
