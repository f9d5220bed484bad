"""Random proportions."""

from __future__ import annotations

import functools
import math
from collections.abc import Sequence

from intervals import Real, exp, lgamma
from intervals.reals.real import ONE, ZERO
from psrn.core.law import Law
from psrn.core.parameters import nonnegative
from psrn.core.vector import Composite, Numbers, total, vector
from psrn.laws.continuous import Gamma


class Dirichlet(Composite):
    """Proportions x that sum to 1, with density in proportion to ∏ x[i]**(alpha[i] - 1).

    A coordinate whose alpha is 0 is always 0. The exact draws sum to 1, and their roundings
    nearly so.
    """

    def __init__(self, alpha: Numbers) -> None:
        self.alpha = vector(alpha, "alpha", nonnegative)
        if not any(self.alpha):
            raise ValueError("alpha must not be all zero")

    @property
    def dimension(self) -> int:
        return len(self.alpha)

    def _declare(self) -> Sequence[Law]:
        return list(map(functools.cache(Gamma), filter(None, self.alpha)))

    def _combine(self, draws: Sequence[Real]) -> Sequence[Real]:
        shares = iter(proportions(draws))
        return [next(shares) if alpha else ZERO for alpha in self.alpha]

    def pdf(self, x: Numbers) -> Real:
        """The density of all coordinates but one, at proportions x that sum to 1."""
        if not all(self.alpha):
            raise ValueError("a Dirichlet law with an alpha of 0 has no density")
        point = vector(x, "x", nonnegative, self.dimension)
        if abs(total(point) - 1) > "1e-12":
            raise ValueError(f"x must sum to 1, but sums to {float(total(point))}")
        scale = exp(lgamma(total(self.alpha)) - total(map(lgamma, self.alpha)))
        return math.prod(
            (v ** (a - 1) for v, a in zip(point, self.alpha, strict=True)), start=scale
        )


def proportions(sizes: Sequence[Real]) -> list[Real]:
    """Each size over their sum."""
    if len(sizes) == 1:
        return [ONE]
    inverse = 1 / total(sizes)
    return [size * inverse for size in sizes]
