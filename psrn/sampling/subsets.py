"""Samples without replacement, and integers with a given sum. See proofs/sampling.md."""

from __future__ import annotations

import itertools
import math
import sys
from collections.abc import Iterable, Iterator
from typing import Any, TypeVar

import numpy as np

from bernoulli.sources.bits import Bits, Rng, as_bits
from intervals import Number
from intervals.numbers.text import brief
from psrn.core.parameters import integer
from psrn.sampling.indices import distinct, order, picks, select, size_of

Item = TypeVar("Item")

READ_AHEAD = 1024
"""How many items of a stream are held at once, besides those in the reservoir."""


def sample(population: Any, k: Number, *, keep_order: bool = False, rng: Rng = None) -> Any:
    """k items without replacement: uniform among all such sets, and in a uniform order.

    With `keep_order` they come in the population's order. The cost depends on k alone.
    """
    n = size_of(population)
    indices = distinct(n, integer(k, "k", 0, n), as_bits(rng))
    return select(population, np.sort(indices) if keep_order else indices)


def reservoir(items: Iterable[Item], k: Number, *, rng: Rng = None) -> list[Item]:
    """k items of a stream without replacement, as `sample` gives them, in one pass."""
    count, stream, bits = integer(k, "k", 0, sys.maxsize), iter(items), as_bits(rng)
    kept = list(itertools.islice(stream, count))
    if (seen := len(kept)) < count:
        raise ValueError(f"k must be at most the number of items, {seen}, but is {brief(count)}")
    while arrivals := list(itertools.islice(stream, READ_AHEAD)):
        slots = picks(seen, 1, len(arrivals), bits)
        for index in np.flatnonzero(slots < count).tolist():
            kept[slots[index]] = arrivals[index]
        seen += len(arrivals)
    return [kept[index] for index in order(count, bits).tolist()]


def composition(
    total: Number,
    parts: Number,
    *,
    minimum: Number = 0,
    maximum: Number | None = None,
    rng: Rng = None,
) -> list[int]:
    """A list of `parts` integers that is uniform among those with this total, within the limits.

    The cost is about linear in `parts`, or worse than quadratic where `maximum` can be reached.
    """
    count, least = integer(parts, "parts", 1), integer(minimum, "minimum")
    most = None if maximum is None else integer(maximum, "maximum", least)
    limits = count * least, None if most is None else count * most
    spare, bits = integer(total, "total", *limits) - count * least, as_bits(rng)
    if most is not None and most - least < spare:
        return [least + part for part in _capped(spare, count, most - least, bits)]
    places = spare + count - 1
    bars = [-1, *np.sort(distinct(places, count - 1, bits)).tolist(), places]
    return [least + right - left - 1 for left, right in itertools.pairwise(bars)]


def _capped(total: int, parts: int, cap: int, bits: Bits) -> Iterator[int]:
    """The list of a uniform rank, among those of parts from 0 to `cap` with this total."""

    def at_most(limit: int, count: int) -> int:
        """How many lists of `count` parts sum to `limit` or less, by inclusion and exclusion."""
        return sum(
            (-1 if over % 2 else 1)
            * math.comb(count, over)
            * math.comb(limit - over * (cap + 1) + count, count)
            for over in range(min(limit // (cap + 1), count) + 1)
        )

    rank = bits.below(at_most(total, parts) - at_most(total - 1, parts))
    for later in reversed(range(parts)):
        # The lists whose first part is below x number every - at_most(total - x, later).
        every, low, high = at_most(total, later), 0, min(cap, total)
        while low < high:
            middle = (low + high + 1) // 2
            passed = every - at_most(total - middle, later) <= rank
            low, high = (middle, high) if passed else (low, middle - 1)
        yield low
        rank, total = rank - (every - at_most(total - low, later)), total - low
