"""Laws of counts: how many of n draws have each colour."""

from __future__ import annotations

import itertools
import math
from abc import abstractmethod
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property, partial

import numpy as np

from bernoulli import Bits
from intervals import Number, Real, exp, lgamma, log
from intervals.reals.real import ONE, ZERO
from psrn.core.blocks import Block
from psrn.core.parameters import integer, nonnegative, positive, real
from psrn.core.vector import IntegerVector, Numbers, Stored, batch_sizes, total, vector
from psrn.laws.discrete.binomial import binomial
from psrn.laws.discrete.hypergeometric import hypergeometric
from psrn.laws.weighted import Categorical
from psrn.varying.trials import MOST_ROWS, successes

_EXACT_UP_TO = 1000
_TALLY_FROM = 16
_MOST_TALLIED = 1 << 20
_RARE_CELL, _COMMON_CELL, _COLUMN = 3, 30, 200_000
"""In native choices, the costs of a count that is mostly 0, of another, and of a set-up."""
_ROWS_PER_COLUMN = 32
"""About how many direct binomial draws cost as much as that set-up."""


class _Counts(IntegerVector):
    """Counts that sum to n."""

    n: int

    @abstractmethod
    def _mass(self, counts: Sequence[int]) -> Real:
        """The mass of counts that are not negative and sum to n."""

    def pmf(self, counts: Numbers) -> Real:
        """P(X = counts)."""
        given = vector(counts, "counts", real, self.dimension)
        whole = [math.floor(x) for x in given]
        possible = whole == list(given) and min(whole) >= 0 and sum(whole) == self.n
        return self._mass(whole) if possible else ZERO


class Multinomial(_Counts):
    """How often each outcome occurs in n independent choices with these weights.

    The weights need not sum to 1. The cost of a draw grows with log n.
    """

    def __init__(self, n: Number, weights: Numbers) -> None:
        self.n = integer(n, "n", 0)
        self.weights = vector(weights, "weights", nonnegative)
        if not any(self.weights):
            raise ValueError("weights must not all be zero")

    @property
    def dimension(self) -> int:
        return len(self.weights)

    @cached_property
    def _shares(self) -> list[Real]:
        """Each weight's share of itself and those after it."""
        later = list(itertools.accumulate(reversed(self.weights), initial=ZERO))[-2::-1]
        return [
            w / (w + rest) if rest else ONE for w, rest in zip(self.weights, later, strict=True)
        ]

    def _draw(self, bits: Bits) -> tuple[int, ...]:
        counts, left = [], self.n
        for share in self._shares:
            counts.append(binomial(bits, left, share) if left else 0)
            left -= counts[-1]
        return tuple(counts)

    def _blocks(self, count: int, bits: Bits, method: str | None) -> Iterator[Block]:
        if method is None and count >= _TALLY_FROM:
            if self.n <= _MOST_TALLIED and self.n <= self._cost_by_columns(count):
                return self._tallies(count, bits)
            if count >= _ROWS_PER_COLUMN and self.n < 1 << 63:
                return self._columns(count, bits)
        return super()._blocks(count, bits, method)

    @cached_property
    def _choice(self) -> Categorical:
        return Categorical(self.weights)

    def _cost_by_columns(self, count: int) -> int:
        """About how many native choices cost as much as one row, in a batch of this size."""
        weights = self._choice._weights.rough()
        common = int(np.sum(weights * self.n >= np.cumsum(weights)[-1]))
        each = _RARE_CELL + _COLUMN // max(count, _ROWS_PER_COLUMN)
        return each * int(np.count_nonzero(weights) - 1) + _COMMON_CELL * max(common - 1, 0)

    def _tallies(self, count: int, bits: Bits) -> Iterator[Block]:
        """Make every choice, in the kernel, and count them."""
        choice, width = self._choice, self.dimension
        for rows in batch_sizes(count, max(self.n, width)):
            places = choice.sample((rows, self.n), rng=bits) + width * np.arange(rows)[:, None]
            yield Stored(np.bincount(places.ravel(), minlength=rows * width))

    def _columns(self, count: int, bits: Bits) -> Iterator[Block]:
        """As the direct method, for all rows at once."""
        for start in range(0, count, MOST_ROWS):
            left = np.full(min(MOST_ROWS, count - start), self.n, np.int64)
            counts = np.zeros((len(left), self.dimension), np.int64)
            for column, share in enumerate(self._shares):
                if self.weights[column]:
                    counts[:, column] = found = successes(left, share, bits)
                    left -= found
            yield Stored(counts)

    def _mass(self, counts: Sequence[int]) -> Real:
        mass, left = ONE, self.n
        for k, p in zip(counts, self._shares, strict=True):
            mass *= _choose(left, k) * p**k * (1 - p) ** (left - k)
            left -= k
        return mass


class _Urn(_Counts):
    """The counts in a sample of n balls, without replacement."""

    def __init__(self, colors: Numbers, n: Number) -> None:
        self.colors = vector(colors, "colors", partial(integer, lower=0))
        self.n = integer(n, "n", 0, sum(self.colors))

    @property
    def dimension(self) -> int:
        return len(self.colors)

    def _mass(self, counts: Sequence[int]) -> Real:
        raise self._missing("mass function")


class MultivariateHypergeometric(_Urn):
    """How many balls of each colour are among n drawn from an urn with colors[i] of colour i."""

    def _draw(self, bits: Bits) -> tuple[int, ...]:
        counts, left, others = [], self.n, sum(self.colors)
        for balls in self.colors:
            others -= balls
            counts.append(hypergeometric(bits, balls, others, left) if left else 0)
            left -= counts[-1]
        return tuple(counts)

    def _mass(self, counts: Sequence[int]) -> Real:
        ways = math.prod(map(_choose, self.colors, counts), start=ONE)
        return ways / _choose(sum(self.colors), self.n)


class _BiasedUrn(_Urn):
    def __init__(self, colors: Numbers, n: Number, weights: Numbers) -> None:
        super().__init__(colors, n)
        self.weights = vector(weights, "weights", positive, self.dimension)


class MultivariateWallenius(_BiasedUrn):
    """The counts by colour of n balls drawn in turn, with chances that follow their weights.

    The urn has colors[i] balls of weight weights[i]. The cost of a draw grows with n.
    """

    def _draw(self, bits: Bits) -> tuple[int, ...]:
        left = list(self.colors)
        for _ in range(self.n):
            masses = {i: left[i] * weight for i, weight in enumerate(self.weights) if left[i]}
            color, mass = masses.popitem()
            while masses and not bits.chance(mass / (mass + total(masses.values()))):
                color, mass = masses.popitem()
            left[color] -= 1
        return tuple(balls - rest for balls, rest in zip(self.colors, left, strict=True))


class MultivariateFisher(_BiasedUrn):
    """Counts x that sum to n, with mass in proportion to ∏ C(colors[i], x[i]) weights[i]**x[i].

    The cost of a draw grows with the square root of n.
    """

    def _chances(self, tilt: Real) -> list[Real]:
        return [1 / (1 + exp(-tilt) / weight) for weight in self.weights]

    @cached_property
    def _tuned(self) -> list[Real]:
        """Chances whose odds follow the weights, and that pick about n balls. Any tilt is exact."""
        logs = [log(weight).approximate(1) for weight in self.weights]
        reach = sum(self.colors).bit_length() + 3
        low, high = -max(logs) - reach, -min(logs) + reach
        while (high - low) * (self.n + 1) > Fraction(1, 4):
            tilt = (low + high) / 2
            mean = total(map(Real.__mul__, self._chances(Real(tilt)), self.colors))
            low, high = (tilt, high) if mean.approximate("1/16") < self.n else (low, tilt)
        return self._chances(Real(low))

    def _draw(self, bits: Bits) -> tuple[int, ...]:
        def attempt(bits: Bits) -> tuple[int, ...] | None:
            counts = tuple(map(partial(binomial, bits), self.colors, self._tuned))
            return counts if sum(counts) == self.n else None

        return bits.until(attempt)


def _choose(n: int, k: int) -> Real:
    """The binomial coefficient, for k >= 0; lazy where it would be long."""
    if min(k, n - k) <= _EXACT_UP_TO:
        return Real(math.comb(n, k))
    return exp(lgamma(n + 1) - lgamma(k + 1) - lgamma(n - k + 1))
