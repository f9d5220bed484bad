"""Published algorithms with a slip: each is refuted as printed, and passes once corrected.

They are from Peter Occil's "Randomization and Sampling Methods", "Miscellaneous Observations on
Randomization" and "More Random Sampling Methods", read from scans, so some slips may not be the
author's. Each function takes `printed`, which chooses between the slip and its correction.
"""

import itertools
import math
from fractions import Fraction
from functools import partial

import pytest

import psrn
from intervals import exp
from psrn.verify import check

ERRATA = []


def erratum(law, bound="1e-9", **options):
    def register(sampler):
        ERRATA.append(pytest.param(sampler, law, Fraction(bound), options, id=sampler.__name__))
        return sampler

    return register


def weighted(weights):
    return {outcome: Fraction(w, sum(weights.values())) for outcome, w in weights.items()}


def equally(outcomes):
    return weighted(dict.fromkeys(outcomes, 1))


@erratum(equally(range(10)))
def fast_dice_roller(printed, bits, largest=9):
    """Both variables must lose largest + 1."""
    loss = (largest - 1) - 2 if printed else largest + 1
    size, value = 1, 0
    while True:
        size, value = 2 * size, 2 * value + bits.take(1)
        if size > largest:
            if value <= largest:
                return value
            size, value = size - loss, value - loss


@erratum(psrn.Exponential(), "1e-6", grid="1/16")
def expo_exact(printed, bits):
    """The loop for a digit must end once the digit is set."""

    def digit(place, bits):
        if not bits.take(1):
            return 0
        return 1 if bits.exp_minus(place) else None

    total = 0
    for place in (Fraction(1, 2**i) for i in range(1, 5)):
        while bits.until(partial(digit, place)):
            total += place
            if not printed:
                break
    while bits.exp_minus(1):
        total += 1
    return total


@erratum({True: exp(Fraction(-5, 2)), False: 1 - exp(Fraction(-5, 2))})
def exp_minus(printed, bits, x=5, y=2):
    """The whole part must be taken before x becomes the remainder."""
    whole = (x % y if printed else x) // y
    return bits.exp_minus(Fraction(x % y, y)) and all(bits.exp_minus(1) for _ in range(whole))


@erratum(equally(range(-9, 9, 3)))
def multiple_of_three(printed, bits):
    """A negative multiple must stay where it is."""
    x = bits.below(18) - 9
    return x - (3 - abs(x) % 3) if printed and x < 0 else x - x % 3


@erratum(equally(itertools.permutations(range(4))))
def hash_map_shuffle(printed, bits):
    """The loop must reach position 0."""
    items, moved = list(range(4)), {}
    for i in range(3, 0 if printed else -1, -1):
        j = bits.below(i + 1)
        items[i], moved[j] = moved.get(j, j), moved.get(i, i)
    return tuple(items)


@erratum(equally(itertools.combinations(range(5), 2)))
def reservoir(printed, bits):
    """The slot must not overwrite the count of items."""
    kept, count = [], 0
    for item in range(5):
        if count < 2:
            kept.append(item)
            count += 1
            continue
        if (slot := bits.below(item + 1)) < 2:
            kept[slot] = item
        count = slot if printed else count
    return tuple(sorted(kept))


@erratum(equally([2, 3]))
def filtered_reservoir(printed, bits):
    """The slot's range must not count the skipped items."""
    for eligible, item in enumerate([2, 3]):
        if not eligible or bits.below((item if printed else eligible) + 1) == 0:
            kept = item
    return kept


@erratum(equally(itertools.combinations(range(4), 2)))
def items_in_order(printed, bits):
    """The draw must be strictly less than the number still needed."""
    kept = []
    for item in range(4):
        if (needed := 2 - len(kept)) and bits.below(4 - item) < needed + printed:
            kept.append(item)
    return tuple(kept)


@erratum(equally(range(3)))
def coupling_from_the_past(printed, bits):
    """Each round must restart the chains."""
    states, steps = {0, 1, 2}, []
    while len(states) > 1:
        states = states if printed else {0, 1, 2}
        steps.insert(0, 2 * bits.take(1) - 1)
        for step in steps:
            states = {min(max(state + step, 0), 2) for state in states}
    return states.pop()


_EDGES = list(itertools.combinations(range(4), 2))


@erratum(equally(frozenset(c) for n in range(7) for c in itertools.combinations(_EDGES, n)))
def random_graph(printed, bits):
    """The vertices are counted from 1, but the matrix from 0."""
    edges, shift = set(), 0 if printed else 1
    for i in range(2, 4 + shift):
        j = i
        while j > 0:
            j -= 1
            while j > 0 and bits.take(1):
                j -= 1
            if j > 0:
                edges.add((j - shift, i - shift))
    return frozenset(edges)


@erratum(weighted({0: 3, 1: 15, 2: 1, 3: 2}))
def cumulative_weights(printed, bits, sums=(0, 3, 18, 19, 21)):
    """The upper sum must exceed the draw."""
    value = bits.below(sums[-1])
    return next((i for i in range(4) if (sums[i] >= value if printed else sums[i + 1] > value)), 0)


@erratum(weighted({k: math.comb(12, k) * math.comb(40, 7 - k) for k in range(8)}))
def polya_eggenberger(printed, bits):
    """The chance of a one is ones over all, not over zeros."""
    ones, zeros = 12, 40
    for _ in range(7):
        one = bits.chance(ones, zeros if printed else ones + zeros)
        ones, zeros = ones - one, zeros - (not one)
    return 12 - ones


@erratum(weighted({k: math.comb(2, k) ** 2 * 3**k for k in range(3)}))
def fisher_hypergeometric(printed, bits, weights=(3, 3, 1, 1)):
    """A ball's odds, not its chance, must be in proportion to its weight."""

    def attempt(bits):
        kept = [w for w in weights if bits.chance(w, sum(weights) if printed else 1 + w)]
        return kept.count(3) if len(kept) == 2 else None

    return bits.until(attempt)


@erratum(weighted({k: math.comb(4, k) for k in range(5)}))
def binomial(printed, bits, n=4, width=3):
    """The acceptance has the factor 2**(k - n - 2), not 2**(k - n + 2)."""

    def attempt(bits):
        k = 0
        while bits.take(1):
            k += 1
        offset = k * width + bits.below(width)
        value = n // 2 - offset - 1 if bits.take(1) else n // 2 + offset
        factor = Fraction(2) ** (k - n + (2 if printed else -2))
        kept = 0 <= value <= n and bits.chance(math.comb(n, value) * width * factor)
        return value if kept else None

    return bits.until(attempt)


@pytest.mark.parametrize(("sampler", "law", "bound", "options"), ERRATA)
def test_the_slip_is_refuted_and_the_correction_is_not(sampler, law, bound, options):
    assert check(law, partial(sampler, True), seconds=600, **options).refuted
    report = check(law, partial(sampler, False), residual=bound / 2, seconds=600, **options)
    assert not report.refuted and report.distance.upper <= bound and not report.problems
