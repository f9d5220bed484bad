"""Counts whose parameters are not floats. See proofs/varying.md.

The kernel draws with a float just below the parameter. What that leaves out is a rare event, which
is drawn exactly.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Iterator

import numpy as np

from bernoulli import Bits
from intervals import Real, log1p
from psrn.core import output
from psrn.core.blocks import Block, Patched
from psrn.core.vector import Stored, total
from psrn.kernel.twin.formulas import ends
from psrn.laws.continuous.basic import Exponential
from psrn.laws.discrete.binomial import binomial
from psrn.laws.discrete.poisson import poisson
from psrn.varying.discrete import MOST, Counts, Floats, binomials, poissons
from psrn.varying.rejection import fresh

_ARRIVAL, _DOWN = Exponential(), output.Floats(down=True)
_SLACK = 2.0**-45
"""More than the error of a share that is computed in floats."""


def mixed_poissons(means: Block, bits: Bits) -> Block:
    """A Poisson draw for each of some positive, lazy means."""
    mean = functools.cache(means.exact)
    rough, gap = _rough_means(means, mean)
    counts, larger = poissons(rough, bits), {}
    for row, arrival in _early_arrivals(gap, bits):
        if (left := mean(row) - rough[row] - arrival) > 0:
            larger[row] = int(counts[row]) + 1 + poisson(bits, left)
    return Patched(Stored(counts), larger)


def _rough_means(means: Block, mean: Callable[[int], Real]) -> tuple[Floats, Floats]:
    """Floats that the kernel takes, and how far above them the means can be."""
    rough = np.empty(len(means))
    for row in means.floats(rough, True):
        rough[row] = _DOWN.one(mean(row))
    taken = rough < MOST
    rough[~taken] = 0
    return rough, np.where(taken, np.spacing(rough), np.inf)


def multinomials(n: Counts, weights: Floats, bits: Bits) -> Counts:
    """A multinomial draw for each 0 <= n < MOST, and each row of weights that sum to about 1."""
    width = weights.shape[1]
    depth = (width - 1).bit_length()
    sums = [np.pad(weights, [(0, 0), (0, (1 << depth) - width)]).ravel()]
    for _ in range(depth - 1):
        sums.append(sums[-1][::2] + sums[-1][1::2])
    counts = n
    for level in reversed(sums[:depth]):  # each count is split between the halves of its outcomes
        live, halves = np.flatnonzero(counts), np.zeros((len(counts), 2), np.int64)
        if len(live):
            leaves = sums[0].reshape(len(counts), 2, -1)[live]
            halves[live] = _split(counts[live], level.reshape(-1, 2)[live], leaves, bits)
        counts = halves.ravel()
    return counts.reshape(len(n), -1)[:, :width]


def _split(n: Counts, sums: Floats, leaves: Floats, bits: Bits) -> Counts:
    """How many of n[i] choices fall among leaves[i, 0] and leaves[i, 1], of about these sums."""
    swapped, rough = sums[:, 1] < sums[:, 0], _rough_shares(sums)
    rare = binomials(n, rough, bits)
    for row, arrival in _early_arrivals(8 * _SLACK * (n - rare), bits):
        exact = [total(map(Real, half)) for half in leaves[row].tolist()]
        share, failed = exact[int(swapped[row])] / total(exact), int(n[row] - rare[row])
        second = (share - rough[row]) / (1 - Real(rough[row]))  # the chance of a second try
        if arrival < failed * (hazard := -log1p(-second)):
            rare[row] += 1 + binomial(bits, failed - 1 - math.floor(arrival / hazard), second)
    first = np.where(swapped, n - rare, rare)
    return np.column_stack([first, n - first])


def _rough_shares(sums: Floats) -> Floats:
    """Below the share of the lesser sum in each pair, by at most twice the slack."""
    first, second = sums.T
    shares: Floats = np.maximum(np.minimum(first, second) / (first + second) - _SLACK, 0)
    return shares


def _early_arrivals(limits: Floats, bits: Bits) -> Iterator[tuple[int, Real]]:
    """An exponential draw for each row, leaving out those that are surely above their limits."""
    arrivals = fresh(_ARRIVAL, len(limits), bits)
    known = arrivals.balls()
    assert known is not None
    for row in np.flatnonzero(~(ends(known)[0] > limits)).tolist():
        yield row, arrivals.exact(row)
