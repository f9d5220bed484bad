"""Wallenius's urn, for many rows at once. See proofs/wallenius.md."""

from __future__ import annotations

import numpy as np

from bernoulli import Bits
from intervals import Real, exp, expm1
from psrn.varying.discrete import Counts
from psrn.varying.trials import successes

_SPARE_RINGS = 8


def wallenius_rows(good: int, bad: int, draws: int, odds: Real, count: int, bits: Bits) -> Counts:
    """`count` draws, for good + bad < 2**63. All rows watch their clocks for the same times."""
    found = np.zeros(count, np.int64)

    def unsettled(urns: Counts) -> Counts:
        """An urn is a column: its row of the result, its good and bad balls, and its draws."""
        rows, good, bad, draws = urns
        done = (good == 0) | (bad == 0) | (draws == 0) | (draws == good + bad)
        found[rows[done]] += np.minimum(draws, good)[done]
        return urns[:, ~done]

    def watch(urns: Counts, chances: list[Real]) -> tuple[Counts, Counts]:
        """The urns in which too many clocks ring, cut to those; and what is left of the others."""
        early = np.array([successes(urns[1 + kind], chances[kind], bits) for kind in (0, 1)])
        rung = early.sum(axis=0)
        over = rung > urns[3]
        found[urns[0, ~over]] += early[0, ~over]
        urns[1:3] = np.where(over, early, urns[1:3] - early)
        urns[3] -= np.where(over, 0, rung)
        return unsettled(urns[:, over]), unsettled(urns[:, ~over])

    waiting = unsettled(np.array([np.arange(count), *np.full((count, 3), [good, bad, draws]).T]))
    while waiting.size:
        _, good, bad, draws = waiting[:, waiting[3].argmax()].tolist()
        time = (2 * draws + _SPARE_RINGS) / (good * odds + bad)  # most likely, too many will ring
        bounded, waiting = watch(waiting, [-expm1(-rate * time) for rate in (odds, 1)])
        while bounded.size:
            time /= 2
            halves = watch(bounded, [1 / (1 + exp(-rate * time)) for rate in (odds, 1)])
            bounded = np.concatenate(halves, axis=1)
    return found
