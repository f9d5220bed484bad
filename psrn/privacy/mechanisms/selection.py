"""Choosing a candidate of high score. The argument is in proofs/privacy_selection.md."""

from __future__ import annotations

import bisect
from abc import abstractmethod
from fractions import Fraction
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from bernoulli.sources.bits import Bits, Rng
from intervals import Number, Real, log
from psrn.core.blocks import Operand
from psrn.core.law import Law
from psrn.core.parameters import integer
from psrn.laws import continuous
from psrn.laws.weighted.categorical import Categorical
from psrn.privacy.calibration.search import float_above
from psrn.privacy.inputs import Input, fractions, read_reals
from psrn.privacy.mechanisms.base import (
    Event,
    Pure,
    checked_scale,
    read_epsilon,
    read_flag,
    read_sensitivity,
    secret_bits,
    zcdp_event,
)
from psrn.privacy.mechanisms.rounding import shifted

_NOISY_MAX_FROM = 32  # candidates


class _Selection(Pure):
    """Picks one candidate at a time, each from those that are left."""

    _noise: ClassVar[Law]
    """A pick has the law of the greatest score + scale * noise."""

    def __init__(self, *, epsilon: Number, sensitivity: Number, monotonic: bool = False) -> None:
        self.epsilon, self.sensitivity = read_epsilon(epsilon), read_sensitivity(sensitivity)
        self.monotonic = read_flag(monotonic, "monotonic")
        self.scale = checked_scale((1 if monotonic else 2) * self.sensitivity / self.epsilon)

    @abstractmethod
    def _direct(self, gaps: list[Fraction], bits: Bits) -> int:
        """One pick, from how many scales each score lies below the best."""

    def _select(self, scores: Input, k: int, measure: NDArray[Any] | None, bits: Bits) -> Any:
        if len(scores.shape) != 1 or not len(scores.flat):
            raise ValueError("scores must be a flat list of at least one number")
        left = np.arange(len(scores.flat)) if measure is None else np.flatnonzero(measure)
        k = integer(k, "k", 1, len(left))
        picks, scale = [], k * self.scale
        for _ in range(k):
            values = scores.flat[left]
            if measure is not None:
                place = _weighted(_gaps(values, scale), fractions(measure[left]), bits)
            elif len(left) < _NOISY_MAX_FROM:
                place = self._direct(_gaps(values, scale), bits)
            else:
                place = _noisy_max(values, scale, self._noise, bits)
            picks.append(int(left[place]) if scores.labels is None else scores.labels[left[place]])
            left = np.delete(left, place)
        return picks[0] if k == 1 else picks

    def accuracy(self, alpha: Number, count: int = 1) -> float:
        """How far a pick's score may lie below the best one, with probability at most alpha.

        `count` is the number of the other candidates; the default bounds the chance of any one
        given candidate. It is for k = 1 and no measure. For each of k picks, multiply it by k.
        """
        return super().accuracy(alpha, count)

    def _accuracy(self, alpha: Fraction, count: int) -> float:
        return float_above(self.scale * log(count / alpha))


def _gaps(scores: NDArray[Any], scale: Fraction) -> list[Fraction]:
    values = fractions(scores)
    best = max(values)
    return [(best - value) / scale for value in values]


def _weighted(gaps: list[Fraction], measure: list[Fraction], bits: Bits) -> int:
    logs = [log(weight) - gap for gap, weight in zip(gaps, measure, strict=True)]
    return Categorical(log_weights=logs)._draw(bits)


def _noisy_max(scores: NDArray[Any], scale: Fraction, noise: Law, bits: Bits) -> int:
    """The place of the greatest score + scale * noise. Rounded sums rule out nearly all."""
    rounded, starts, blocks = np.empty(len(scores)), [], []
    draws = noise._blocks(len(scores), bits, None)
    for part, block, sums in shifted(draws, scores, Operand(Real(scale))):
        undecided = list(sums.floats(rounded[part], False))
        rounded[part][undecided] = np.nan
        starts.append(part.start)
        blocks.append(block)
    contenders = np.flatnonzero(~(rounded < np.fmax.reduce(rounded)))

    def exact(entry: tuple[Fraction, int]) -> Real:
        gap, place = entry
        at = bisect.bisect(starts, place) - 1
        return Real(blocks[at].exact(place - starts[at]) - gap)

    # The best score goes first, so that no comparison is between two huge numbers.
    entries = sorted(zip(_gaps(scores[contenders], scale), contenders.tolist(), strict=True))
    return max(entries, key=exact)[1]


class Exponential(_Selection):
    """Picks candidate i with probability proportional to measure[i] * exp(scores[i] / scale).

    `sensitivity` bounds how far one person can move any one score: the L-infinity norm. The scale
    is 2 * sensitivity / epsilon. It is half of that if you state that the scores are `monotonic`:
    one person moves all of them the same way, as with counts when a person is added or removed.
    McSherry and Talwar (2007), "Mechanism design via differential privacy".

    >>> Exponential(epsilon=1, sensitivity=1).select({"rare": 0, "common": 1000})
    'common'
    """

    _noise = continuous.Gumbel()

    def select(self, scores: Any, k: int = 1, measure: Any = None, *, rng: Rng = None) -> Any:
        """The place of one pick, or its label if `scores` is a mapping or a Series.

        With k > 1 it is a list of k different picks, in order. Epsilon covers them all, since each
        is made at k times the scale. `measure` holds a public weight for each candidate.
        """
        given = read_reals(scores, "scores")
        weights = None if measure is None else _read_measure(measure, given)
        return self._select(given, k, weights, secret_bits(rng))

    def _direct(self, gaps: list[Fraction], bits: Bits) -> int:
        return _weighted(gaps, [Fraction(1)] * len(gaps), bits)

    def _events(self) -> list[Event]:
        return [super()._events()[0], zcdp_event(self.epsilon**2 / 8)]


def _read_measure(measure: Any, scores: Input) -> NDArray[Any]:
    weights = read_reals(measure, "measure")
    if weights.shape != scores.shape:
        raise ValueError("measure must have one weight for each score")
    if not (
        weights.labels is None or scores.labels is None or [*weights.labels] == [*scores.labels]
    ):
        raise ValueError("measure must have the labels of the scores, in the same order")
    if (weights.flat < 0).any() or not weights.flat.any():
        raise ValueError("measure must have no negative weight, and a positive one")
    return weights.flat


class PermuteAndFlip(_Selection):
    """Visits the candidates in random order, and stops at i with chance exp(-gap[i] / scale).

    The gap is the best score less that candidate's. The arguments and the guarantee are those of
    `Exponential`, and the mean score of a pick is never lower. McKenna and Sheldon (2020),
    "Permute-and-flip: a new mechanism for differentially private selection".
    """

    _noise = continuous.Exponential()

    def select(self, scores: Any, k: int = 1, *, rng: Rng = None) -> Any:
        """As `Exponential.select`, with no measure."""
        return self._select(read_reals(scores, "scores"), k, None, secret_bits(rng))

    def _direct(self, gaps: list[Fraction], bits: Bits) -> int:
        unvisited = list(range(len(gaps)))
        while True:  # the best candidate is sure to stop it
            place = unvisited.pop(bits.below(len(unvisited)))
            if bits.exp_minus(gaps[place]):
                return place
