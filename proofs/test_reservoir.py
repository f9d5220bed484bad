import itertools
from collections import Counter
from fractions import Fraction

import pytest

from bernoulli import Bits, ExhaustedError, from_dice, recycling
from bernoulli.sources.reservoir import Reservoir
from intervals import sqrt
from psrn import verify


def dry(wanted):
    raise ExhaustedError


@pytest.mark.parametrize(
    "draw",
    [
        lambda r: r.below(6),
        lambda r: r.take(2),
        lambda r: r.chance(2, 7),
        lambda r: r.chance(1 / sqrt(2)),
    ],
)
def test_the_state_stays_uniform_whatever_was_drawn(draw):
    for size in range(8, 45):
        after = {}
        for value in range(size):
            reservoir = Reservoir(dry)
            reservoir._value, reservoir._size = value, size
            try:
                outcome = draw(reservoir)
            except ExhaustedError:
                outcome = None
            after.setdefault((outcome, reservoir._size), []).append(reservoir._value)
        assert all(values == list(range(left)) for (_, left), values in after.items())


def test_successive_draws_are_independent():
    def draws(bits):
        source = recycling(bits)
        return source.chance(1, 3), source.below(3), source.chance(1, 3)

    third = {True: Fraction(1, 3), False: Fraction(2, 3)}
    law = {(a, k, b): third[a] * third[b] / 3 for a in third for k in range(3) for b in third}
    report = verify.check(law, draws, residual="0.03")
    assert not report.refuted
    assert report.distance.upper <= 0.031


def test_all_sequences_of_four_rolls_give_each_outcome_equally():
    counts = Counter()
    for rolls in itertools.product(range(1, 7), repeat=4):
        bits = from_dice(rolls, 6)
        try:
            counts[bits.take(3), bits.below(5), bits.take(1)] += 1
        except ExhaustedError:
            continue
    assert len(counts) == 80
    assert len(set(counts.values())) == 1
    assert counts.total() > 0.9 * 6**4


def test_a_die_costs_little_more_than_its_entropy():
    source = Bits(1)
    thrifty = recycling(source)
    rolls = Counter(thrifty.below(6) for _ in range(10_000))
    assert sorted(rolls) == list(range(6))
    assert 2.584 < source.used / 10_000 < 2.6
