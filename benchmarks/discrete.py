"""The named discrete laws: batches against NumPy's, and single draws at huge parameters."""

import numpy as np

import psrn
from benchmarks.harness import each, ratio

COUNT = 10**7
URN = {"good": 10**4, "bad": 10**5, "draws": 10**3}

# Our law, NumPy's method and its arguments. The commonest laws are in batches.py.
BATCHES = [
    (lambda: psrn.NegativeBinomial(2.5, 0.01), "negative_binomial", (2.5, 0.01)),
    (lambda: psrn.Hypergeometric(**URN), "hypergeometric", tuple(URN.values())),
    (lambda: psrn.LogarithmicSeries(0.99), "logseries", (0.99,)),
    (lambda: psrn.Zeta(2), "zipf", (2,)),
]


def run():
    bits, peer = psrn.Bits(1), np.random.default_rng(1)
    for law, name, arguments in BATCHES:
        ratio(
            f"10**7 of {name}{arguments}",
            lambda law=law: law().sample(COUNT, rng=bits),
            lambda name=name, arguments=arguments: getattr(peer, name)(*arguments, COUNT),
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
