"""Drawing balls from an urn without putting them back."""

from __future__ import annotations

import math
from fractions import Fraction

from bernoulli import Bits
from intervals import LimitError, Number, Real, exp, expm1, lgamma, sqrt
from intervals.reals.real import ZERO
from psrn.core.blocks import Block, Listed
from psrn.core.discrete import Ends
from psrn.core.parameters import integer, positive
from psrn.core.vector import Stored
from psrn.laws.discrete.binomial import binomial
from psrn.laws.discrete.numbers import Value, near, plain, quotient
from psrn.laws.discrete.terms import Factor, Term, TermLaw, over_factorial, rising
from psrn.laws.weighted.batches import Batched

_FEW_DRAWS = 400
_CAUTION = 3  # standard deviations
_EXACT_DRAWS = 16
_MOST_INVERTED = 500
_MOST_DRAWS = 2000  # for a mass of Wallenius's law, an alternating sum of up to so many terms


def hypergeometric(bits: Bits, good: int, bad: int, draws: int) -> int:
    """The good balls among `draws` <= good + bad."""
    return hypergeometric_term(good, bad, draws).draw(bits)


def hypergeometric_term(good: int, bad: int, draws: int) -> Term:
    total = good + bad
    peak = Fraction((draws + 1) * (good + 1), total + 2)
    variance = draws * good * bad * (total - draws) // (total**3 + 1)
    return Term(1, _ways(good, bad, draws), *_range(good, bad, draws), peak, variance)


def _range(good: int, bad: int, draws: int) -> tuple[int, int]:
    return max(draws - bad, 0), min(draws, good)


def _ways(good: int, bad: int, draws: int) -> tuple[Factor, ...]:
    """C(good, k) C(bad, draws - k), up to a constant."""
    starts = (0, 1), (good, -1), (draws, -1), (bad - draws, 1)
    return tuple(over_factorial(*start) for start in starts)


def _read_urn(good: Number, bad: Number, draws: Number) -> tuple[int, int, int]:
    counts = integer(good, "good", 0), integer(bad, "bad", 0)
    return *counts, integer(draws, "draws", 0, sum(counts))


class Hypergeometric(TermLaw):
    """The good balls in a sample: mass C(good, k) C(bad, draws - k) / C(good + bad, draws)."""

    def __init__(self, *, good: Number, bad: Number, draws: Number) -> None:
        self.good, self.bad, self.draws = _read_urn(good, bad, draws)

    def _declare(self) -> Term:
        return hypergeometric_term(self.good, self.bad, self.draws)

    def _first_mass(self) -> Real:
        # Either no good ball is drawn, or no bad one is left.
        total = self.good + self.bad
        pool, count = self.bad, self.draws
        if count > pool:
            pool, count = self.good, total - self.draws
        return rising(pool - count + 1, count) / rising(total - count + 1, count)


class FisherHypergeometric(TermLaw):
    """Fisher's noncentral law: mass proportional to C(good, k) C(bad, draws - k) odds**k."""

    def __init__(self, *, good: Number, bad: Number, draws: Number, odds: Number) -> None:
        self.good, self.bad, self.draws = _read_urn(good, bad, draws)
        self.odds = positive(odds, "odds")

    def _declare(self) -> Term:
        good, bad, draws, odds = self.good, self.bad, self.draws, plain(self.odds)
        lower, upper = _range(good, bad, draws)
        # The first positive root of odds (good + 1 - k) (draws + 1 - k) = k (bad - draws + k).
        linear, constant = odds * (good + draws + 2) + bad - draws, odds * (good + 1) * (draws + 1)
        peak = plain(2 * constant / (linear + sqrt(linear**2 - 4 * (odds - 1) * constant)))
        k = min(max(int(near(peak, 0)), lower), upper)
        cells = k, good - k, draws - k, bad - draws + k
        variance = 1 // sum(Fraction(1, cell + 1) for cell in cells)
        return Term(odds, _ways(good, bad, draws), lower, upper, peak, variance)


def wallenius(bits: Bits, good: int, bad: int, draws: int, odds: Value) -> int:
    """The good balls among the first `draws` whose exponential clocks ring.

    A good ball's clock has rate `odds`, and a bad one's rate 1. See proofs/wallenius.md.
    """
    found, bounded = 0, False
    time: Value = 0
    while draws > _FEW_DRAWS or (bounded and draws):
        if not good or not bad or draws == good + bad:
            return found + min(draws, good)
        if bounded:  # every ball that is left rings within `time`
            time = quotient(time, 2)
        else:  # most likely, a few too few will ring
            time = quotient(draws - _CAUTION * math.isqrt(draws), good * odds + bad)
        early_good, early_bad = (
            binomial(bits, count, 1 / (1 + exp(-span)) if bounded else -expm1(-span))
            for count, span in ((good, odds * time), (bad, time))
        )
        if early_good + early_bad > draws:
            good, bad, bounded = early_good, early_bad, True
        else:
            found, good, bad = found + early_good, good - early_good, bad - early_bad
            draws -= early_good + early_bad
    top, bottom = (odds, 1) if isinstance(odds, Real) else odds.as_integer_ratio()
    for _ in range(draws):
        if good and (not bad or _takes(bits, top * good, bottom * bad)):
            found, good = found + 1, good - 1
        else:
            bad -= 1
    return found


def _takes(bits: Bits, weight: Value, other: int) -> bool:
    """True with probability weight / (weight + other)."""
    if isinstance(weight, int):
        return bits.chance(weight, weight + other)
    return bits.chance(weight / (weight + other))


class WalleniusHypergeometric(Batched):
    """Wallenius's noncentral law: the good balls in a sample that is drawn one ball at a time.

    At each draw, a good ball is `odds` times as likely to be taken as a bad one.
    """

    _table_from = 100

    def __init__(self, *, good: Number, bad: Number, draws: Number, odds: Number) -> None:
        self.good, self.bad, self.draws = _read_urn(good, bad, draws)
        self.odds = positive(odds, "odds")

    def _support(self) -> Ends:
        return _range(self.good, self.bad, self.draws)

    def _draw(self, bits: Bits) -> int:
        return wallenius(bits, self.good, self.bad, self.draws, plain(self.odds))

    def _batch(self, count: int, bits: Bits) -> Block:
        from psrn.varying.clocks import wallenius_rows  # it imports this package

        if self.good + self.bad >= 1 << 63:
            return Listed([self._draw(bits) for _ in range(count)])
        return Stored(wallenius_rows(self.good, self.bad, self.draws, self.odds, count, bits))

    def _inverts(self, count: int) -> bool:
        return self.draws <= _MOST_INVERTED and count >= 8 * self.draws**2

    def _mass(self, k: int) -> Real:
        """Wallenius's integral, with one factor expanded by the binomial theorem."""
        if self.draws > _MOST_DRAWS:
            raise LimitError(f"the masses of Wallenius's law are limited to {_MOST_DRAWS} draws")
        others = self.draws - k
        left = self.odds * (self.good - k) + (self.bad - others)

        def part(j: int) -> Real:
            x = left + self.odds * j
            if self.draws <= _EXACT_DRAWS:
                return (-1) ** j * math.comb(k, j) / rising(plain(x), others + 1)
            return (-1) ** j * math.comb(k, j) * exp(lgamma(x) - lgamma(x + others + 1))

        ways = math.comb(self.good, k) * math.perm(self.bad, others)
        return ways * left * sum(map(part, range(k + 1)), ZERO)
