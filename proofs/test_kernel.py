import itertools
import math
import random
from fractions import Fraction

import numpy as np
import pytest

from intervals import Interval, Real, pi
from psrn import kernel
from psrn.core.blocks import to_balls
from psrn.core.recipe import Recipe
from psrn.kernel.twin.table import ONE_BITS, ROUNDING_MARGIN

N = 600


def intervals_of(balls):
    return [
        Fraction(high) + Fraction(low) + Interval(-radius, radius)
        if np.isfinite([high, low, radius]).all()
        else None
        for high, low, radius in balls.T.tolist()
    ]


def some_balls(seed):
    rng = np.random.default_rng(seed)
    high = rng.normal(size=N) * 2.0 ** rng.choice([0, 0, 0, 0, 30, -130, -530, 500], N)
    with np.errstate(over="ignore"):
        high[::3] = high[::3].astype(np.float32)
    high[~np.isfinite(high)] = 1
    share = rng.choice([0, 0.5, -0.5, 0.5 - 2.0**-54, 2.0**28, 0.123, 31.7], N)
    return np.array([high, np.spacing(high) * share, abs(high) * rng.choice([0, 0, 1e-25, 0.1], N)])


def test_horner_fits_in_64_bits_and_errs_by_less_than_the_margin():
    one, rng = 1 << ONE_BITS, random.Random(1)
    corners = itertools.product(*[[-one, one]] * 4, [-(2**31), 2**31 - 1])
    others = (
        [*(rng.randint(-one, one) for _ in range(4)), rng.randrange(-(2**31), 2**31)]
        for _ in range(300)
    )
    for *cubic, t in itertools.chain(corners, others):
        value = 0
        for c in reversed(cubic):
            assert abs(value * t) < 2**63
            value = c + (value * t >> 31)
        # Each coefficient was rounded down, and t was cut short.
        for end in Fraction(t, 2**31), Fraction(t + 1, 2**31):
            truth = sum(Interval(c, c + 1) * end**i for i, c in enumerate(cubic))
            assert abs(truth - value).upper <= ROUNDING_MARGIN


def test_locate_holds_the_cell():
    rng = np.random.default_rng(1)
    starts = [0, -1, 1, 77, -(2**30) - 1, 2**52 - 1, 1 - 2**52]
    places = np.array(list(itertools.product(starts, [2.0**-899, 0.25, 2.0**899])))
    words = rng.integers(2**64, size=(N, 2), dtype=np.uint64)
    words[:40], words[40:80] = 0, 2**64 - 1
    cells, balls = (np.arange(N) % len(places)).astype(np.uint16), np.empty((3, N))
    kernel.active.locate(places, words, cells, balls)
    for (first, second), cell, ball in zip(words.tolist(), cells, intervals_of(balls), strict=True):
        digits, (start, width) = second << 16 | first & 0xFFFF, places[cell]
        assert (Interval(digits, digits + 1) / 2**80 + start) * width in ball


def test_affine_holds_the_result():
    x, loc, scale = map(some_balls, range(3))
    loc[0, ::2] = -(scale[0] * x[0])[::2]  # the leading parts cancel
    operands = zip(*map(intervals_of, (x, loc, scale)), strict=True)
    kernel.active.affine(x, loc, scale)
    pairs = [
        (a + b * z, ball) for (z, a, b), ball in zip(operands, intervals_of(x), strict=True) if ball
    ]
    assert len(pairs) > N * 0.9 and all(truth in ball for truth, ball in pairs)


def test_reciprocal_holds_the_result():
    x = some_balls(3)
    x[2, :50] = abs(x[0, :50]) * np.linspace(0.2, 1.2, 50)
    operands = intervals_of(x)
    (x,) = Recipe(lambda v: [v[0] ** -1], 1).balls([x])
    pairs = [(1 / z, ball) for z, ball in zip(operands, intervals_of(x), strict=True) if ball]
    assert len(pairs) > N * 0.8 and all(truth in ball for truth, ball in pairs)


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
@pytest.mark.parametrize("down", [False, True])
def test_a_decided_rounding_is_right_for_the_whole_ball(dtype, down):
    balls, out = some_balls(4), np.empty(N, dtype)
    undecided = set(kernel.active.round(balls, out, down))
    assert N / 20 < len(undecided) < N * 0.9
    for index, ball in enumerate(intervals_of(balls)):
        if index not in undecided:
            value = Fraction(float(out[index]))
            below, above = (
                Fraction(float(np.nextafter(out[index], dtype(way))))
                for way in (-math.inf, math.inf)
            )
            low, high = (value, above) if down else ((below + value) / 2, (value + above) / 2)
            assert low <= ball.lower and ball.upper < high


def test_operands_become_balls_that_hold_them():
    arrays = [
        np.array([2**63 - 1, -(2**63), -1, 2**53 + 1]),
        np.array([2**64 - 1], np.uint64),
        np.array([0.1, 1e-40], np.float32),
        np.array([Fraction(-1, 3), 0, 10**300 + 1, -pi, Real("1e-250")], object),
    ]
    for values in arrays:
        for value, ball in zip(values, intervals_of(to_balls(values)), strict=True):
            assert value in ball and ball.width <= abs(Real(value)) / 2**100
