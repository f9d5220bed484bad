"""Uniform integers, weighted choice and shuffles, and how their cost grows."""

import tracemalloc

import numpy as np

from benchmarks.harness import figure, ratio
from psrn import Bits, Categorical, UniformInteger, sampling


def peak(job, n):
    tracemalloc.start()
    try:
        job(n)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def run():
    bits, peer, n = Bits(), np.random.default_rng(), 10**7
    weights = peer.random(n)
    p = weights[:1000] / weights[:1000].sum()
    ratio(
        "10^7 choices among 1,000 weights",
        lambda: Categorical(p).sample(n, rng=bits),
        lambda: peer.choice(1000, n, p=p),
        1,
        rounds=3,
    )
    for high in (100, 10**9, 10**18):
        ratio(
            f"10^7 integers below {high:.0e}",
            lambda high=high: UniformInteger(0, high - 1).sample(n, rng=bits),
            lambda high=high: peer.integers(high, size=n),
            2,
        )
    ratio(
        "A permutation of 10^7",
        lambda: sampling.permutation(n, rng=bits),
        lambda: peer.permutation(n),
        2,
        rounds=3,
    )
    for work, job in {
        "weights": lambda n: Categorical(weights[:n]).draw(rng=bits),
        "log-weights": lambda n: Categorical(log_weights=weights[:n]).draw(rng=bits),
        "items shuffled": lambda n: sampling.permutation(n, rng=bits),
        "weights, 100 drawn": lambda n: sampling.weighted_sample(weights[:n], 100, rng=bits),
    }.items():
        ratio(
            f"10^7 {work}, against 10^6 of ours",
            lambda job=job: job(n),
            lambda job=job: job(n // 10),
            12,
            rounds=3,
            set_up=False,
        )
        figure("    the same, in memory", peak(job, n) / peak(job, n // 10), "x", 12)
