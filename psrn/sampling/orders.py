"""Shuffles, cycles and derangements."""

from __future__ import annotations

from collections.abc import MutableSequence
from typing import Any

import numpy as np

from bernoulli.sources.bits import Bits, Rng, as_bits
from intervals.numbers.text import brief
from psrn.sampling.indices import Indices, identity, order, scramble, select, size_of


def permutation(population: Any, *, rng: Rng = None) -> Any:
    """The items in an order that is uniform among all n! orders."""
    return select(population, order(size_of(population), as_bits(rng)))


def shuffle(items: Any, *, rng: Rng = None) -> None:
    """Put a list, or the rows of an array, in a uniform order, in place."""
    bits = as_bits(rng)
    if isinstance(items, np.ndarray):
        if not items.flags.writeable:
            raise ValueError("items is a read-only array")
        plain = type(items) is np.ndarray and items.dtype.kind in "iuf" and items.flags.carray
        if plain and items.ndim == 1 and items.itemsize == 8:
            scramble(items.view(np.int64), len(items) - 1, bits)
        else:
            items[...] = items[order(len(items), bits)]
    elif isinstance(items, MutableSequence):
        for index, item in enumerate(permutation(list(items), rng=bits)):
            items[index] = item
    else:
        raise TypeError(f"items must be a list or an array, not {brief(items)}; see permutation")


def cycle(population: Any, *, rng: Rng = None) -> Any:
    """The items, moved by a permutation that is uniform among the (n - 1)! single cycles."""
    return select(population, order(size_of(population), as_bits(rng), cyclic=True))


def derangement(population: Any, *, rng: Rng = None) -> Any:
    """The items in an order that is uniform among those that leave none in its place."""
    n = size_of(population)
    if n == 1:
        raise ValueError("population must not be a single item, which has no derangement")
    unmoved = identity(n)

    def attempt(bits: Bits) -> Indices | None:
        indices = order(n, bits)
        return None if (indices == unmoved).any() else indices

    return select(population, as_bits(rng).until(attempt))
