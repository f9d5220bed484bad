"""The laws of SciPy that are statistics of a whole sample."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from fractions import Fraction

from intervals import Number, Real, expm1, log, maximum, minimum, sqrt
from psrn.core.continuous import Continuous
from psrn.core.law import Support
from psrn.core.parameters import integer
from psrn.laws.continuous import Exponential, Gamma, Normal, Uniform
from psrn.laws.continuous.recipes import Composed
from psrn.laws.counterparts.forms import POSITIVE, Declared

_MOST_POINTS = 1 << 16
_MOST_NORMALS = 256


class KolmogorovDistance(Composed):
    """How far the empirical CDF of n uniform numbers rises above the true one, or strays."""

    def __init__(self, n: Number, *, two_sided: bool) -> None:
        self.n, self.two_sided = integer(n, "n", 1, _MOST_POINTS), two_sided

    def _support(self) -> Support:
        return Fraction(self.two_sided, 2 * self.n), 1

    def _parts(self) -> Sequence[Continuous]:
        return [Exponential()] * (self.n + 1)

    def _combine(self, draws: Sequence[Real]) -> Real:
        """Running sums of exponentials, over their total, are sorted uniform numbers."""
        *sums, total = itertools.accumulate(draws)
        unit = total / self.n
        leads = [rank * unit - x for rank, x in enumerate(sums, 1)]
        above = maximum(*leads)
        return (maximum(above, unit - minimum(*leads)) if self.two_sided else above) / total


def studentized_range(k: Real, df: Real | None) -> Continuous:
    """The range of k normals, over an independent estimate of their deviation."""
    normal = Normal()
    whole = k.rational is not None and k.rational.denominator == 1 and k <= _MOST_NORMALS
    sample: list[Continuous] = [normal] * int(k) if whole else [Uniform()] * 2

    def spread(*draws: Real) -> Real:
        if whole:
            return maximum(*draws) - minimum(*draws)
        # The greatest of k uniform numbers, and the least of the k - 1 that lie below it.
        top = draws[0] ** (1 / k)
        return normal._quantile(top) - normal._quantile(-top * expm1(log(draws[1]) / (k - 1)))

    if df is None:
        return Declared(POSITIVE, sample, spread)
    variance = Gamma(df / 2, rate=df / 2)
    return Declared(POSITIVE, [variance, *sample], lambda v, *draws: spread(*draws) / sqrt(v))
