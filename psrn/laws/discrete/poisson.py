"""The Poisson law."""

from __future__ import annotations

from bernoulli import Bits
from intervals import Number, Real, exp
from psrn.core.parameters import nonnegative
from psrn.laws.discrete.numbers import Value, plain
from psrn.laws.discrete.terms import Term, TermLaw, over_factorial


def poisson(bits: Bits, mean: Number) -> int:
    """A Poisson draw, for mean >= 0."""
    return poisson_term(plain(mean)).draw(bits)


def poisson_term(mean: Value, lower: int = 0) -> Term:
    if isinstance(mean, int) and mean == 0:
        return Term.point(0)
    return Term(mean, (over_factorial(0, 1),), lower, None, mean, mean)


class Poisson(TermLaw):
    """The law with mass exp(-mean) mean**k / k! at k >= 0."""

    def __init__(self, mean: Number) -> None:
        self.mean = nonnegative(mean, "mean")

    def _declare(self) -> Term:
        return poisson_term(plain(self.mean))

    def _first_mass(self) -> Real:
        return exp(-self.mean)
