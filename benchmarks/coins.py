"""Coins: input flips, batches against NumPy, and the bits that recycling spends."""

import numpy as np

import bernoulli
from benchmarks.harness import figure, ratio

FLIPS, SIZE = 100_000, 10**7


def run():
    coin = bernoulli.Coin("3/10")
    for name, built, most in [
        ("exp(-x)", bernoulli.exp_minus(coin), 1.4),
        ("1/(1 + x)", bernoulli.reciprocal(coin), 0.8),
        ("sqrt(x)", bernoulli.power(coin, "1/2"), 1.9),
        ("2x with margin 1/5", bernoulli.linear(coin, 2, margin="1/5"), 28),
    ]:
        built.sample(FLIPS, rng=1)
        figure(f"{name} at x = 3/10", built.flips_used / FLIPS, "input flips", most)
    peer = np.random.default_rng()
    ratio("10^7 flips", lambda: coin.sample(SIZE), lambda: peer.random(SIZE) < 0.3, 3)
    source = bernoulli.Bits(1)
    thrifty = bernoulli.recycling(source)
    for _ in range(FLIPS):
        thrifty.below(6)
    figure("a roll of a die, with recycling", source.used / FLIPS, "bits", 2.6)
