"""The time until a Markov chain is absorbed. The argument is in proofs/phase_type.md."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from bernoulli import Bits
from intervals import Number, Real, exact
from intervals.numbers.text import brief
from intervals.reals.real import ZERO
from psrn.core.parameters import nonnegative
from psrn.core.vector import matrix, vector
from psrn.laws.continuous.basic import exponential
from psrn.laws.continuous.gammas import gamma
from psrn.laws.continuous.recipes import Positive
from psrn.laws.discrete.binomial import binomial
from psrn.laws.discrete.negative_binomial import negative_binomial

_START, _END = -1, -2
Jump = tuple[int, int]


class _Removal(NamedTuple):
    """What it takes to put one state back into the chain."""

    state: int
    leave: Fraction  # the chance of going on to a later state before coming back
    shares: dict[Jump, Fraction]  # the chance that a jump between later states went through it


class PhaseType(Positive):
    """The law with P(X > x) = initial . exp(subgenerator x) . 1: a Markov chain's lifetime.

    `initial` holds a weight for each state to start in. Off its diagonal, `subgenerator` holds
    the rates of jumps; minus the sum of a row is that state's rate of absorption. All are
    rational. The cost of a draw does not grow with the number of jumps.
    """

    def __init__(self, initial: Iterable[Number], subgenerator: Iterable[Iterable[Number]]) -> None:
        rows = matrix(subgenerator, "subgenerator", _rational, square=True)
        self.initial = vector(initial, "initial", _weight, len(rows))
        self.subgenerator = rows
        if not any(self.initial):
            raise ValueError("initial must have a positive weight")
        _ = self._removals

    def _chances(self) -> dict[int, dict[int, Fraction]]:
        """For each state, the chance of each jump that it can make."""
        rates = {_START: dict(enumerate(map(exact, self.initial)))}
        for i, row in enumerate(self.subgenerator):
            rates[i] = dict(enumerate(map(exact, row)))
            rates[i][_END] = -sum(rates[i].values(), Fraction(0))
            del rates[i][i]
            if rates[i][_END] < 0:
                raise ValueError(
                    f"subgenerator[{i}] must not sum above 0, but sums to {brief(-rates[i][_END])}"
                    '; a float counts by its binary value, so write "0.1" for 1/10'
                )
            if min(rates[i].values()) < 0:
                raise ValueError(f"subgenerator[{i}] must not be negative off the diagonal")
        totals = {i: sum(row.values()) for i, row in rates.items()}
        return {i: {j: r / totals[i] for j, r in row.items() if r} for i, row in rates.items()}

    @cached_property
    def _removals(self) -> list[_Removal]:
        """Take the states out one by one, until the chain jumps from its start to its end."""
        chances, removals = self._chances(), []
        for k in range(len(self.initial)):
            onward = chances.pop(k)
            leave = 1 - onward.pop(k, Fraction(0))
            if not onward:
                raise ValueError(f"subgenerator never lets the chain be absorbed from state {k}")
            shares = {}
            for i, row in chances.items():
                if enter := row.pop(k, 0):
                    for j, chance in onward.items():
                        through = enter * chance / leave
                        row[j] = row.get(j, 0) + through
                        shares[i, j] = through / row[j]
            removals.append(_Removal(k, leave, shares))
        return removals

    def _visits(self, bits: Bits) -> dict[int, int]:
        """How often one run of the chain enters each state."""
        jumps = Counter({(_START, _END): 1})
        for k, leave, shares in reversed(self._removals):
            entries = 0
            for (i, j), count in list(jumps.items()):
                if (i, j) in shares and (through := binomial(bits, count, shares[i, j])):
                    jumps[i, j] -= through
                    jumps[i, k] += through
                    jumps[k, j] += through
                    entries += through
            jumps[k, k] = negative_binomial(bits, entries, leave)
            jumps = +jumps
        visits: dict[int, int] = defaultdict(int)
        for (_, j), count in jumps.items():
            visits[j] += count
        del visits[_END]
        return visits

    def _stays(self, bits: Bits) -> dict[int, Real]:
        """How long one run of the chain spends in each state that it enters."""
        return {
            i: (exponential(bits) if n == 1 else gamma(bits, Real(n))) / -self.subgenerator[i][i]
            for i, n in self._visits(bits).items()
        }

    def _draw(self, bits: Bits) -> Real:
        return sum(self._stays(bits).values(), ZERO)


def _rational(value: Number, name: str) -> Real:
    return Real(exact(value, name))


def _weight(value: Number, name: str) -> Real:
    return nonnegative(exact(value, name), name)
