"""Drawing balls from an urn without putting them back."""

from __future__ import annotations

from fractions import Fraction

from bernoulli import Bits
from intervals import Number, Real
from psrn.core.parameters import integer
from psrn.laws.discrete.terms import Factor, Term, TermLaw, over_factorial, rising


def hypergeometric(bits: Bits, good: int, bad: int, draws: int) -> int:
    """The good balls among `draws` <= good + bad."""
    return hypergeometric_term(good, bad, draws).draw(bits)


def hypergeometric_term(good: int, bad: int, draws: int) -> Term:
    total = good + bad
    peak = Fraction((draws + 1) * (good + 1), total + 2)
    variance = draws * good * bad * (total - draws) // (total**3 + 1)
    lower, upper = max(draws - bad, 0), min(draws, good)
    return Term(1, _ways(good, bad, draws), lower, upper, peak, variance)


def _ways(good: int, bad: int, draws: int) -> tuple[Factor, ...]:
    """C(good, k) C(bad, draws - k), up to a constant."""
    starts = (0, 1), (good, -1), (draws, -1), (bad - draws, 1)
    return tuple(over_factorial(*start) for start in starts)


class Hypergeometric(TermLaw):
    """The good balls in a sample: mass C(good, k) C(bad, draws - k) / C(good + bad, draws)."""

    def __init__(self, *, good: Number, bad: Number, draws: Number) -> None:
        self.good = integer(good, "good", 0)
        self.bad = integer(bad, "bad", 0)
        self.draws = integer(draws, "draws", 0, self.good + self.bad)

    def _declare(self) -> Term:
        return hypergeometric_term(self.good, self.bad, self.draws)

    def _first_mass(self) -> Real:
        # Either no good ball is drawn, or no bad one is left.
        total = self.good + self.bad
        pool, count = self.bad, self.draws
        if count > pool:
            pool, count = self.good, total - self.draws
        return rising(pool - count + 1, count) / rising(total - count + 1, count)
