"""Shuffles and samples: small cases by their computed laws, and the kernel's paths by counts."""

import itertools
import math
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

from psrn import Bits, sampling, verify
from psrn.sampling import indices
from tests.support import assert_fits, assert_frequencies


def assert_uniform(sampler, outcomes):
    claim = dict.fromkeys(outcomes := list(outcomes), Fraction(1, len(outcomes)))
    assert verify.check(claim, lambda bits: tuple(sampler(bits))).distance.upper < 1e-11


def orbit(order):
    place, length = order[0], 1
    while place:
        place, length = order[place], length + 1
    return length


def shuffled(items, bits):
    sampling.shuffle(items, rng=bits)
    return items


def test_orders():
    every = list(itertools.permutations(range(4)))
    assert_uniform(lambda bits: sampling.permutation(4, rng=bits), every)
    assert_uniform(lambda bits: shuffled([0, 1, 2, 3], bits), every)
    assert_uniform(lambda bits: shuffled(np.arange(4.0), bits), every)
    assert_uniform(lambda bits: shuffled(np.arange(4).repeat(2).reshape(4, 2), bits)[:, 1], every)
    assert_uniform(lambda bits: sampling.cycle(4, rng=bits), [p for p in every if orbit(p) == 4])
    moved = [p for p in every if all(i != x for i, x in enumerate(p))]
    assert_uniform(lambda bits: sampling.derangement(range(4), rng=bits), moved)


def test_long_orders():
    bits = Bits(1)
    draws = np.array([sampling.permutation(12, rng=bits) for _ in range(3000)])
    pairs = dict.fromkeys(itertools.permutations(range(12), 2), 1 / 132)
    assert_frequencies(map(tuple, draws[:, [0, -1]].tolist()), pairs)
    n = 40_000  # several blocks
    order = sampling.permutation(n, rng=bits)
    assert (np.sort(order) == np.arange(n)).all()
    assert_fits((order - np.arange(n)) % n / n, lambda x: x)
    assert orbit(sampling.cycle(n, rng=bits).tolist()) == n
    assert (sampling.derangement(n, rng=bits) != np.arange(n)).all()


@pytest.mark.parametrize(("n", "k"), [(5, 3), (3, 3), (4, 0), (0, 0), (33, 2)])
def test_samples(n, k):
    assert_uniform(lambda b: sampling.sample(n, k, rng=b), itertools.permutations(range(n), k))
    if n < 10:
        subsets = itertools.combinations(range(n), k)
        assert_uniform(lambda b: sampling.sample(range(n), k, keep_order=True, rng=b), subsets)
        tuples = itertools.permutations(range(n), k)
        assert_uniform(lambda b: sampling.reservoir(iter(range(n)), k, rng=b), tuples)


def test_a_sparse_sample_is_the_end_of_a_full_shuffle():
    for seed in range(20):
        items = np.arange(5000)
        indices.scramble(items, 300, Bits(seed))
        assert sampling.sample(5000, 300, rng=seed).tolist() == items[-300:].tolist()


def test_huge_populations():
    for population in (10**30, range(-(10**30), 10**30, 2), 2**63 - 1):
        draws = list(sampling.sample(population, 500, rng=1))
        low, high = (-1e30, 1e30) if isinstance(population, range) else (0, population)
        assert_fits([(int(x) - low) / (high - low) for x in draws], lambda x: x)


def test_a_long_stream():
    assert_fits(np.array(sampling.reservoir(iter(range(20_000)), 500, rng=1)) / 20_000, lambda x: x)


def test_the_type_follows_the_population():
    assert sorted(sampling.permutation("abc")) == ["a", "b", "c"]
    assert sampling.sample(np.eye(3), 2).shape == (2, 3)
    assert sorted(sampling.permutation(pd.Series([1, 2], index=[7, 9]))) == [1, 2]
    assert sampling.permutation(0).tolist() == sampling.derangement([]) == []


@pytest.mark.parametrize(
    ("total", "parts", "least", "most"),
    [
        (4, 3, 0, None),
        (6, 3, 1, None),
        (0, 3, 0, None),
        (5, 1, 0, None),
        (7, 4, 0, 3),
        (0, 3, -1, 2),
    ],
)
def test_compositions(total, parts, least, most):
    values = range(least, (total if most is None else most) + 1)
    assert_uniform(
        lambda bits: sampling.composition(total, parts, minimum=least, maximum=most, rng=bits),
        [p for p in itertools.product(values, repeat=parts) if sum(p) == total],
    )


def test_a_huge_total():
    for most in (None, 10**39):
        parts = sampling.composition(10**40, 20, maximum=most, rng=1)
        assert sum(parts) == 10**40 and 0 <= min(parts) < max(parts) <= (most or math.inf)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: sampling.sample(3, 4), ValueError, "k must"),
        (lambda: sampling.sample({1, 2}, 1), TypeError, "population"),
        (lambda: sampling.permutation(-1), ValueError, "population"),
        (lambda: sampling.permutation(10**15), ValueError, "memory"),
        (lambda: sampling.shuffle((1, 2)), TypeError, "items"),
        (lambda: sampling.shuffle(np.broadcast_to(1, 3)), ValueError, "read-only"),
        (lambda: sampling.derangement(1), ValueError, "single"),
        (lambda: sampling.reservoir("ab", 3), ValueError, "number of items, 2"),
        (lambda: sampling.composition(2, 3, minimum=1), ValueError, "total"),
        (lambda: sampling.composition(9, 2, maximum=4), ValueError, "total"),
    ],
)
def test_bad_input(call, error, message):
    with pytest.raises(error, match=message):
        call()
