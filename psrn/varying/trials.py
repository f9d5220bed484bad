"""Binomial draws that share one exact p, with trials of their own. See proofs/trials.md."""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from bernoulli import Bits
from intervals import Real, exp
from psrn.kernel.twin.formulas import ends
from psrn.laws.continuous.basic import Exponential
from psrn.laws.discrete.binomial import Binomial, binomial, binomial_term
from psrn.laws.discrete.noise import DiscreteLaplace
from psrn.laws.discrete.numbers import below, near, plain
from psrn.laws.weighted.batches import up_to
from psrn.sampling.indices import distinct
from psrn.varying.discrete import Counts, Floats, binomials
from psrn.varying.rejection import ROWS, fresh

_MOST_ROWS = 1 << 18
FLOAT_BITS = 53
_MANY_TRIALS = 1 << 44  # below this, the trials of all rows can be numbered in int64
_WIDE_VARIANCE = 1 << 26

_STEPS = 8  # to a standard deviation
_CEILING = 21 / 32  # of the envelope's logarithm
_STEP, _LEVEL = DiscreteLaplace(_STEPS), Exponential()


def successes(n: Counts, p: Real, bits: Bits) -> Counts:
    """A Binomial(n[i], p) draw for each entry of a flat array, for any real 0 <= p <= 1."""
    if len(n) > _MOST_ROWS:
        return np.concatenate([successes(half, p, bits) for half in np.array_split(n, 2)])
    if near(p, 3) > Fraction(5, 8):  # so that p and 1 - p cannot both seem the greater
        return n - successes(n, 1 - p, bits)
    draws, left, chance = np.zeros(len(n), np.int64), n.copy(), float(near(p, 128))
    wide = np.flatnonzero(n * (chance * (1 - chance)) >= _WIDE_VARIANCE)
    for start in range(0, len(wide), 2 * ROWS):
        rows = wide[start : start + 2 * ROWS]
        draws[rows], left[rows] = _nearly_normal(n[rows], p, chance, bits), 0
    while len(rows := np.flatnonzero(left >= _MANY_TRIALS)):
        shared = int(left[rows].min())
        draws[rows] += Binomial(shared, p).sample(len(rows), rng=bits)
        left[rows] -= shared
    # The kernel takes a float below p. Each trial that fails then gets a second, tiny chance.
    rough = below(p, FLOAT_BITS)
    if rough * int(left.sum()) > len(n):
        first = binomials(left, np.full(len(n), float(rough)), bits)
        draws, left, p = draws + first, left - first, (p - rough) / (1 - rough)
    return draws + _scattered(left, p, bits)


def _scattered(n: Counts, p: Real, bits: Bits) -> Counts:
    """Count the successes of all rows together, then place them. The cost is their number."""
    last = np.cumsum(n)
    total = int(last[-1])
    places = np.sort(distinct(total, binomial(bits, total, p), bits))
    return np.bincount(np.searchsorted(last, places, side="right"), minlength=len(n))


def _nearly_normal(n: Counts, p: Real, chance: float, bits: Bits) -> Counts:
    """Rejection under steps that fall exponentially. The normal curve decides nearly every test."""
    centre, sigma, width = _placing(n, chance)
    draws, rows = np.empty(len(n), np.int64), np.arange(len(n))
    while count := len(rows):
        steps = _STEP.sample(max(count, ROWS), rng=bits)[:count]  # from one table, however few
        offsets = up_to((width[rows] - 1).view(np.uint64), count, bits).view(np.int64)
        levels = fresh(_LEVEL, count, bits)
        known = levels.balls()
        assert known is not None
        (low, high), envelope = ends(known), _CEILING - abs(steps) / _STEPS
        height, slack = _log_height(steps.astype(np.float64) * width[rows] + offsets, sigma[rows])
        kept = low + height - slack > envelope
        for index in np.flatnonzero(~kept & ~(high + height + slack < envelope)).tolist():
            trials, start, stride = (int(x[rows[index]]) for x in (n, centre, width))
            k = start + int(steps[index]) * stride + int(offsets[index])
            if 0 <= k <= trials:
                top, bottom = binomial_term(trials, plain(p)).relative(start, k)
                level = _CEILING - Real(abs(int(steps[index]))) / _STEPS - levels.exact(index)
                kept[index] = exp(level) * bottom < top
        draws[rows] = centre[rows] + steps * width[rows] + offsets
        rows = rows[~kept]
    return draws


def _placing(n: Counts, chance: float) -> tuple[Counts, Floats, Counts]:
    """About the mode and the standard deviation, and the width of a step."""
    mean = (n + 1.0) * chance
    sigma = np.sqrt(mean * (1 - chance))
    return mean.astype(np.int64), sigma, (sigma / _STEPS).astype(np.int64) + 1


def _log_height(gap: Floats, sigma: Floats) -> tuple[Floats, Floats]:
    """log(mass(centre + gap) / mass(centre)), and a bound on its error."""
    z, drift = abs(gap) / sigma, sigma * 2.0**-47 + 2 / sigma
    reach = z + drift
    slack = z * drift + reach * reach * reach / (3 * sigma) + 2.0**-24
    return -z * z / 2, np.where(z < 1000, slack, np.inf)
