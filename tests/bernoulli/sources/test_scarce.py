import math
import os
import pickle

import numpy as np
import pytest
from scipy import stats

import psrn
from bernoulli import Bits, Coin, Die, ExhaustedError, extract, from_dice, recycling
from tests.support import assert_fits, assert_frequencies


def sources():
    rolls = np.random.default_rng(1)
    return [
        recycling(1),
        from_dice(lambda: rolls.integers(1, 7), 6),
        extract(Coin("1/5"), rng=1),
        extract(Die([1, 2, 7]), rng=1),
        extract(Die([1, 2, 7]), method="von_neumann", rng=1),
    ]


@pytest.mark.parametrize("index", range(5))
def test_each_serves_as_a_source(index):
    bits = sources()[index]
    assert_frequencies([bits.take(3) for _ in range(500)], dict.fromkeys(range(8), 1 / 8))
    assert 1500 <= bits.used < 1550
    assert bits.take(3000).bit_length() > 2980
    assert_fits(psrn.Exponential().sample(40, rng=bits, method="direct"), stats.expon)
    assert bits.side() is bits
    for refused in (lambda: bits.spawn(1), lambda: pickle.dumps(bits)):
        with pytest.raises(TypeError, match="cannot"):
            refused()


def test_a_table_can_draw_on_one():
    assert_fits(psrn.Normal().sample(300, rng=recycling(1), method="table"), stats.norm)


def test_a_lopsided_coin_costs_about_its_entropy():
    source = Bits(1)
    flips = Coin("1/100").sample(10_000, rng=recycling(source))
    information = -flips.sum() * math.log2(0.01) - (~flips).sum() * math.log2(0.99)
    assert source.used < information + 150


def test_peres_nears_the_entropy():
    coin = Coin("3/10")
    extract(coin, rng=1).take(4000)
    assert 0.75 * 0.8813 < 4000 / coin.flips_used < 0.8813


def test_running_out():
    assert extract("HTTHHH", method="von_neumann").take(2) == 0b01
    assert recycling(Bits.from_bytes(b"a")).take(8) == ord("a")
    for bits in (extract("HHHH"), from_dice([1, 2], 6), recycling(Bits.from_bytes(b""))):
        with pytest.raises(ExhaustedError):
            bits.take(8)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: from_dice([0], 6).take(1), "from 1 to 6"),
        (lambda: from_dice([], 1), "sides"),
        (lambda: extract(Coin(1)), "halts only"),
        (lambda: extract(Die([0, 1])), "halts only"),
        (lambda: extract([], method="elias"), "method"),
        (lambda: extract([], block=1), "block"),
        (lambda: recycling().below(0), "at least 1"),
    ],
)
def test_bad_values(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_forked_child_does_not_repeat_what_is_held():
    bits = extract(Coin("1/2"))
    bits.take(1)
    reader, writer = os.pipe()
    if not (child := os.fork()):
        try:
            os.write(writer, bits.take(64).to_bytes(8))
        finally:
            os._exit(0)
    os.close(writer)
    with open(reader, "rb") as pipe:
        theirs = pipe.read()
    os.waitpid(child, 0)
    assert len(theirs) == 8
    assert theirs != bits.take(64).to_bytes(8)
