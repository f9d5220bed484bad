"""The `Generator` against NumPy's: single draws, batches, and a parameter for each draw."""

import timeit

import numpy as np

import psrn
from benchmarks.harness import ratio

FIXED = [
    "normal(size=n)",
    "exponential(size=n)",
    "gamma(0.3, size=n)",
    "gamma(2.5, size=n)",
    "beta(2, 3, n)",
    "laplace(size=n)",
    "lognormal(size=n)",
    "standard_t(5, n)",
    "vonmises(0, 2, n)",
    "binomial(100, 0.3, n)",
    "poisson(10, n)",
    "geometric(0.2, n)",
]
PLAIN = [
    "random(n)",
    "integers(100, size=n)",
    "integers(10**18, size=n)",
    "choice(items, n)",
    "choice(1000, n, p=weights)",
    "permutation(n)",
]
VARYING = [
    "poisson(small)",
    "poisson(large)",
    "binomial(few, unit)",
    "binomial(many, unit)",
    "gamma(small)",
    "gamma(unit)",
    "beta(small, large)",
    "beta(unit, small)",
]
OTHER_VARYING = [
    "geometric(unit)",
    "hypergeometric(many, many[::-1], few)",
    "logseries(unit)",
    "negative_binomial(small, unit)",
    "noncentral_chisquare(small, large)",
    "noncentral_f(small, large, unit)",
    "triangular(unit, small + 1, large + 1)",
    "vonmises(unit, small)",
    "wald(small, large)",
    "zipf(small + 1.5)",
]


def compare(label, call, most, *, calls=1, rounds=5, set_up=True, **names):
    """One call, repeated on a new generator of each kind."""

    def job(default_rng):
        return lambda: timeit.timeit(
            f"rng.{call}", "rng = make()", number=calls, globals=names | {"make": default_rng}
        )

    ours, peer = job(psrn.default_rng), job(np.random.default_rng)
    ratio(f"{label}: {call}", ours, peer, most, rounds=rounds, set_up=set_up)


def run():
    peer, n = np.random.default_rng(1), 10**6
    population = {"items": peer.random(1000), "weights": peer.dirichlet(np.ones(1000))}
    parameters = {
        "unit": peer.uniform(0.01, 1, n),
        "small": peer.uniform(0.1, 20, n),
        "large": peer.uniform(20, 10**4, n),
        "few": peer.integers(1, 50, n),
        "many": peer.integers(50, 10**5, n),
    }
    for call in "normal()", "random()", "integers(100)":
        compare("3 * 10^5 in a loop", call, 3, calls=300_000)
    compare("10^6 draws", "normal(large, small)", 2, **parameters)
    for call in PLAIN:
        compare("10^7 draws", call, 2, rounds=3, n=10**7, **population)
    for call in PLAIN + FIXED:
        compare("10^4, repeated", call, 2, calls=100, set_up=False, n=10**4, **population)
    for call in VARYING:
        compare("10^6 draws", call, 10, rounds=3, **parameters)
    for call in OTHER_VARYING:
        compare("10^6 draws", call, None, rounds=3, **parameters)
    rows = {"n": parameters["few"][: n // 10], "p": peer.dirichlet(np.ones(10), n // 10)}
    for call in "multinomial(n, p)", "multivariate_hypergeometric([100] * 10, 300, len(n))":
        compare("10^5 vectors of 10", call, None, rounds=3, **rows)
