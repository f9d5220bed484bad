"""The named discrete laws: batches against NumPy's, and single draws at huge parameters."""

import numpy as np

import psrn
from benchmarks.harness import each, ratio

COUNT = 10**7
URN = {"good": 10**4, "bad": 10**5, "draws": 10**3}

# Our law, NumPy's method and its arguments, and the goal.
BATCHES = [
    (lambda: psrn.Binomial(10**6, 0.3), "binomial", (10**6, 0.3), 0.6),
    (lambda: psrn.Poisson(100), "poisson", (100,), 0.6),
    (lambda: psrn.Geometric(0.001), "geometric", (0.001,), 1),
    (lambda: psrn.NegativeBinomial(2.5, 0.01), "negative_binomial", (2.5, 0.01), None),
    (lambda: psrn.Hypergeometric(**URN), "hypergeometric", tuple(URN.values()), None),
    (lambda: psrn.LogarithmicSeries(0.99), "logseries", (0.99,), None),
    (lambda: psrn.Zeta(2), "zipf", (2,), None),
]


def run():
    bits, peer = psrn.Bits(1), np.random.default_rng(1)
    for law, name, arguments, most in BATCHES:
        ratio(
            f"10**7 of {name}{arguments}",
            lambda law=law: law().sample(COUNT, rng=bits),
            lambda name=name, arguments=arguments: getattr(peer, name)(*arguments, COUNT),
            most,
            rounds=3,
        )
    for work, law, most in [
        ('Binomial(20, "1/3")', lambda: psrn.Binomial(20, "1/3"), None),
        ('Binomial(10**6, "1/2")', lambda: psrn.Binomial(10**6, "1/2"), 1000),
        ('Binomial(10**100, "1/3")', lambda: psrn.Binomial(10**100, "1/3"), 20_000),
        ("Poisson(1e17)", lambda: psrn.Poisson(1e17), None),
        ('Geometric("1e-100")', lambda: psrn.Geometric("1e-100"), None),
    ]:
        each(f"build and draw {work}", lambda law=law: law().draw(rng=bits), most, calls=40)
    fair = psrn.Binomial(10**6, "1/2")
    each(
        'Binomial(10**6, "1/2") by Bringmann\'s method',
        lambda: fair.draw(rng=bits, method="bringmann"),
        calls=40,
    )
