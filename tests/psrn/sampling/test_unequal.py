import itertools
import math
from fractions import Fraction

import numpy as np
import pytest

from intervals import pi
from psrn import Bits, sampling, verify
from tests.support import assert_fits, assert_frequencies

WEIGHTS = [5, 1, 2]
PAIRS = {
    (i, j): Fraction(WEIGHTS[i], 8) * Fraction(WEIGHTS[j], 8 - WEIGHTS[i])
    for i, j in itertools.permutations(range(3), 2)
}
LOGS = np.log(WEIGHTS).tolist()


@pytest.mark.parametrize(
    "sampler",
    [
        lambda bits: sampling.weighted_sample([*WEIGHTS, 0], 2, rng=bits),
        lambda bits: sampling.weighted_sample(log_weights=LOGS, rng=bits)[:2],
        lambda bits: sampling.weighted_reservoir(enumerate([*WEIGHTS, 0]), 2, rng=bits),
        lambda bits: sampling.weighted_sample(WEIGHTS + [1e-30] * 40, 2, rng=bits),
    ],
)
def test_successive_draws(sampler):
    bits = Bits(1)
    assert_frequencies([tuple(map(int, sampler(bits))) for _ in range(200)], PAIRS)


@pytest.mark.parametrize(
    ("name", "pair", "groups"),
    [
        ("weights", [3.0, 1.0], 10_000),
        ("weights", [1.5e308, 0.5e308], 300),
        ("weights", ["3e-5000", "1e-5000"], 100),
        ("log_weights", [math.log(3), 0], 10_000),
        ("log_weights", [2.0**52 + 1, 2.0**52], 300),  # many keys round alike
    ],
)
def test_within_a_long_order_each_pair_follows_its_own_weights(name, pair, groups):
    order = sampling.weighted_sample(**{name: pair * groups}, rng=1)
    assert sorted(order) == list(range(2 * groups))
    ranks, first = np.argsort(order), 1 / (1 + 1 / math.e) if pair[0] == 2.0**52 + 1 else 0.75
    assert_frequencies((ranks[::2] < ranks[1::2]).tolist(), {True: first, False: 1 - first})
    assert_fits(order[order % 2 == 0][: groups // 3] / (2 * groups), lambda x: x)


@pytest.mark.parametrize(
    ("weights", "k", "chances"),
    [
        ([1, 2, 0, 3], 2, ["1/3", "2/3", 0, 1]),
        ([100, 10, 1, "1/2"], 3, [1, 1, "2/3", "1/3"]),
        ([0.5, 0.25, 0.25], 3, [1, 1, 1]),
        ([1, 1], 0, [0, 0]),
    ],
)
def test_inclusion_probabilities(weights, k, chances):
    law = verify.explore(lambda bits: tuple(sampling.inclusion_sample(weights, k, rng=bits)))
    assert {len(set(outcome)) for outcome in law.outcomes} == {k}
    for index, chance in enumerate(chances):
        found = sum(law.probability(outcome).lower for outcome in law.outcomes if index in outcome)
        assert abs(found - Fraction(chance)) < 1e-11


def test_irrational_inclusion_probabilities():
    bits, total = Bits(1), math.pi + 5
    missing = [3 - sum(sampling.inclusion_sample([pi, 2, 3], 2, rng=bits)) for _ in range(400)]
    assert_frequencies(missing, {i: 1 - 2 * w / total for i, w in enumerate([math.pi, 2, 3])})


@pytest.mark.parametrize(
    "call",
    [
        lambda: sampling.weighted_sample([1, 0], 2),
        lambda: sampling.inclusion_sample([1, 0], 2),
        lambda: sampling.weighted_reservoir([("a", 1), ("b", 0)], 2),
    ],
)
def test_too_few_positive_weights(call):
    with pytest.raises(ValueError, match="positive weights, 1"):
        call()
