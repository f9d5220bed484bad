from collections import Counter
from fractions import Fraction

import numpy as np

import psrn
from psrn.generator import unit


class Scripted(psrn.Bits):
    """Gives a batch these words, and then this number."""

    def __init__(self, words, extra=0):
        super().__init__(1)
        self.words, self.extra = words, extra

    def _fill(self, words):
        words[:] = self.words

    def take(self, n):
        return self.extra


def test_each_binade_has_its_length_for_a_chance():
    leads, mantissa = np.arange(1, 4096, dtype=np.uint64), 0x123456789ABCD
    floors = unit._batch(4095, Scripted(leads << 52 | mantissa))._floors.tolist()
    chances = Counter()
    for floor in floors:
        chances[floor] += Fraction(1, 4096)
    for extra in range(1, 4096):
        chances[unit._batch(1, Scripted([mantissa], extra))._floors[0]] += Fraction(1, 4096**2)
    assert chances == {(1 + mantissa / 2**52) / 2**k: Fraction(1, 2**k) for k in range(1, 25)}
    tiny = unit._batch(1, Scripted([mantissa]))
    assert 0 < tiny.exact(0) < Fraction(1, 2**24)
    assert list(tiny.floats(np.empty(1), True)) == [0]


def test_a_stock_hands_out_each_draw_once_whatever_the_accuracy():
    plain, fine = psrn.default_rng(1), psrn.default_rng(1)
    values = [plain.normal() for _ in range(3000)]
    assert len(set(values)) == 3000
    assert values == [float(fine.normal(tolerance="1e-40")) for _ in range(3000)]
