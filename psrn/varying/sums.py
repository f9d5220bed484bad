"""Sums of a different number of like counts in each row. See proofs/trials.md."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bernoulli import Bits
from intervals import Real, exp, log
from intervals.numbers.dyadic import floor_log2
from psrn.core.discrete import Discrete
from psrn.laws.discrete.negative_binomial import NegativeBinomial
from psrn.laws.discrete.numbers import below, block_bits, near, plain
from psrn.laws.discrete.poisson import Poisson, poisson
from psrn.laws.weighted.batches import up_to
from psrn.varying.discrete import MOST, poissons
from psrn.varying.trials import FLOAT_BITS, successes

Integers = NDArray[Any]
"""Of type int64, or of Python integers. There are from 1 to `BLOCK_SIZE` of them."""

_MOST_TERMS = 1 << 40  # so that a float has digits to spare for the mean of a term
_MOST_BITS = 55


def events(n: Integers, mean: Real, bits: Bits) -> Integers:
    """A Poisson draw of mean n[i] * mean for each row."""
    most = int(n.max())
    if most >= _MOST_TERMS or most * below(mean, 64) >= MOST:
        return _huge(n, lambda k: Poisson(k * mean), lambda rest: events(rest, mean, bits), bits)
    n = n.astype(np.int64)
    draws, last = np.zeros(len(n), np.int64), np.cumsum(n)
    total = int(last[-1])
    # The kernel takes the mean a few digits at a time, so that each product is a float.
    while (rough := below(mean, 64)) * total > len(n):
        unit = Fraction(2) ** (floor_log2(rough) + 1 + most.bit_length() - FLOAT_BITS)
        rough = rough // unit * unit
        draws, mean = draws + poissons(n * float(rough), bits), mean - rough
    places = up_to(max(total - 1, 0), poisson(bits, mean * total), bits).view(np.int64)
    return draws + np.bincount(np.searchsorted(last, places, side="right"), minlength=len(n))


def failures(n: Integers, q: Real, bits: Bits) -> Integers:
    """For each row, the failures before success n[i], where a trial fails with chance q < 1."""
    most = int(n.max())
    if most.bit_length() + block_bits(plain(1 - q)) > _MOST_BITS:
        return _huge(
            n, lambda k: NegativeBinomial(k, 1 - q), lambda rest: failures(rest, q, bits), bits
        )
    # The binary digits of a geometric count are independent, and what is above them is geometric.
    n = n.astype(np.int64)
    draws: Integers = np.zeros_like(n)
    place, ratio = 0, q
    while near(ratio * (most + 4), 2) > 1:
        draws += successes(n, ratio / (1 + ratio), bits) << place
        place += 1
        ratio = exp(log(q) * (1 << place))
    while n.any():
        n = successes(n, ratio, bits)
        most += int(n.max())
        draws = draws + ((n if most << place < 1 << 63 else n.astype(object)) << place)
    return draws


def _huge(
    n: Integers, law: Callable[[int], Discrete], sums: Callable[[Integers], Integers], bits: Bits
) -> Integers:
    """Past the kernel's reach, the rows share a table for the terms that they have in common."""
    least = int(n.min())
    spread = (int(n.max()) - least).bit_length()
    if shared := least >> spread << spread:  # a round number, so that the next block has it too
        common: Integers = law(shared).sample(len(n), dtype=object, rng=bits)
        return common + sums(n - shared)
    rows: dict[int, list[int]] = {}
    for row, terms in enumerate(n.tolist()):
        rows.setdefault(terms, []).append(row)
    draws = np.empty(len(n), object)
    for terms, places in rows.items():
        draws[places] = law(terms).sample(len(places), dtype=object, rng=bits)
    return draws
