import mpmath
import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import intervals
from intervals.calculus.function import Function
from intervals.calculus.taylor import _exp_terms
from psrn import kernel
from psrn.kernel.twin.table import EXTRA_BITS, HEIGHT_BITS, SELECTOR_BITS
from psrn.table.sampler import Layout, Table, Target


def test_the_power_proposal_cancels_its_envelope():
    u, reach = sympy.symbols("u reach", positive=True)
    shape = sympy.Symbol("shape", real=True, nonzero=True)
    x = reach * u ** (1 / shape)
    assert sympy.simplify((x / reach) ** (shape - 1) * sympy.diff(x, u)) == reach / shape


def test_the_cubic_of_exp():
    t, a1, a2, a3 = sympy.symbols("t a1 a2 a3")
    series = sympy.exp(a1 * t + a2 * t**2 + a3 * t**3).series(t, 0, 4).removeO()
    cubic = 1 + sum(term * t ** (i + 1) for i, term in enumerate(_exp_terms(a1, a2, a3)))
    assert sympy.expand(series - cubic) == 0


near_a_step_of_the_guide = st.builds(
    lambda step, offset: (step << 15) + offset, st.integers(1, 8191), st.integers(-2, 2)
)


@given(st.lists(st.integers(0, 1 << SELECTOR_BITS) | near_a_step_of_the_guide, max_size=30))
def test_each_row_gets_just_its_own_selectors(cuts):
    ends = [*sorted(cuts), 1 << SELECTOR_BITS]
    rows = np.array([[end, 1 << HEIGHT_BITS, 0, 0, 0, 0, 0, 0] for end in ends], np.int32)
    selectors = [(end + offset) % ends[-1] for end in ends for offset in (-1 << 15, -1, 0, 1 << 15)]
    words = np.array([[s << 64 - SELECTOR_BITS, 0] for s in selectors], np.uint64)
    cells = np.zeros(len(words), np.uint16)
    assert kernel.active.select(rows, HEIGHT_BITS, words, cells) == (len(words), [])
    assert cells.tolist() == [sum(end <= s for end in ends) for s in selectors]


def verdict(row, height, position):
    """The kernel's verdict on one candidate of one cell: True, False or None."""
    rows = row.copy().reshape(1, -1)
    rows[0, 0] = 1 << SELECTOR_BITS
    words = np.array([[height << EXTRA_BITS, position]], np.uint64)
    kept, undecided = kernel.active.select(rows, HEIGHT_BITS, words, np.zeros(1, np.uint16))
    return None if undecided else bool(kept)


@pytest.mark.parametrize(
    ("density", "points", "integer"),
    [
        (lambda m, x: m.exp(-(x**2) / 2), (None, None), False),
        (lambda m, x: m.sqrt(x) / (1 + x**2), (0, 9), False),
        (lambda m, k: m.exp(-((k - 3) ** 2) / 70_000), (None, None), True),
    ],
)
def test_a_height_on_the_curve_gets_no_verdict(density, points, integer):
    target = Target(Function.trace(lambda x: density(intervals, x)), points, integer=integer)
    table, rng, decided = Table(target, Layout()), np.random.default_rng(1), 0
    for piece, weight, row in zip(table.pieces, table.weights, table.rows, strict=False):
        if not getattr(piece, "grid", None):
            assert verdict(row, 0, 0) is verdict(row, (1 << HEIGHT_BITS) - 1, 0) is None
            continue
        start, exponent = piece.grid
        for position in 0, 2**64 - 1, *map(int, rng.integers(2**64, size=4, dtype=np.uint64)):
            with mpmath.workdps(50):
                x = mpmath.ldexp(start + mpmath.ldexp(position, -64), exponent)
                value = density(mpmath, mpmath.floor(x) if integer else x)
                envelope = mpmath.ldexp(weight * table.unit[0], table.unit[1] - exponent)
                assert value <= envelope
                crossing = min(int(value / envelope * 2**HEIGHT_BITS), 2**HEIGHT_BITS - 1)
            assert verdict(row, crossing, position) is None
            decided += verdict(row, max(crossing - 99, 0), position) is True
    assert decided > len(table.pieces)
