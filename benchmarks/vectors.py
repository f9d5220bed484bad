"""Batches of vectors against NumPy, and the cost of exact factors, paths and graphs."""

import numpy as np

import psrn
from benchmarks.harness import figure, ratio, seconds

SIZE = 10**5


def covariance(dimension):
    cov = np.cov(np.random.default_rng(0).normal(size=(dimension, 3 * dimension)))
    return (cov + cov.T) / 2


def run():
    rng, mean, cov = np.random.default_rng(), np.zeros(10), covariance(10)
    cases = [
        ("multivariate normal", psrn.MultivariateNormal, rng.multivariate_normal, (mean, cov)),
        ("Dirichlet, equal shapes", psrn.Dirichlet, rng.dirichlet, ([2.5] * 10,)),
        ("Dirichlet, ten shapes", psrn.Dirichlet, rng.dirichlet, (np.arange(1, 11) / 2,)),
        ("multinomial, n = 100", psrn.Multinomial, rng.multinomial, (100, [0.1] * 10)),
        ("multinomial, n = 1000", psrn.Multinomial, rng.multinomial, (1000, [0.1] * 10)),
    ]
    for name, law, peer, parameters in cases:
        ratio(
            f"10^5 vectors of 10: {name}",
            lambda law=law, given=parameters: law(*given).sample(SIZE),
            lambda peer=peer, given=parameters: peer(*given, SIZE),
            20,
            rounds=3,
        )
    ratio(
        "1,000 normal walks of 1,000 steps",
        lambda: psrn.processes.RandomWalk(psrn.Normal(), 1000).sample(1000),
        lambda: rng.normal(size=(1000, 1000)).cumsum(axis=1),
        rounds=3,
    )
    ratio(
        "a normal walk of 10^6 steps",
        lambda: psrn.processes.RandomWalk(psrn.Normal(), 10**6).sample(rng=1),
        lambda: rng.normal(size=10**6).cumsum(),
        rounds=1,
    )
    walk = psrn.processes.RandomWalk(psrn.Normal(), 10**4)
    wide, times = covariance(100), np.linspace(0, 1, 1000)
    for work, job in {
        "factoring a covariance of 100 by 100": lambda: psrn.MultivariateNormal([0] * 100, wide),
        "a normal walk of 10^4 steps, to 1e-30": lambda: walk.sample(tolerance="1e-30"),
        "a Brownian path at 1,000 times": lambda: psrn.processes.BrownianMotion().sample(times),
        "G(n, p) with 10^5 edges, n = 10^3": lambda: psrn.graphs.gnp(10**3, "1/5"),
        "G(n, p) with 10^5 edges, n = 10^9": lambda: psrn.graphs.gnp(10**9, "2e-13"),
    }.items():
        figure(work, seconds(job), "s")
