"""More continuous laws: batches, a law from a formula, and single direct draws."""

from functools import partial

import numpy as np

import psrn
from benchmarks.harness import each, ratio

SIZE = 10**7


def run():
    peer = np.random.default_rng()
    for name, law, theirs in [
        ("beta(0.5, 0.5)", partial(psrn.Beta, 0.5, 0.5), partial(peer.beta, 0.5, 0.5)),
        (
            "noncentral chi-squared(3, 2)",
            partial(psrn.ChiSquared, 3, noncentrality=2),
            partial(peer.noncentral_chisquare, 3, 2),
        ),
    ]:
        ours = partial(lambda build: build().sample(SIZE), law)
        ratio(f"10^7 {name}, against NumPy", ours, partial(theirs, SIZE), rounds=3)
    ratio(
        '10^7 from_density("exp(-x**4)"), against our normal',
        lambda: psrn.from_density("exp(-x**4)").sample(SIZE),
        lambda: psrn.Normal().sample(SIZE),
        2,
    )
    for name, law, most in [
        ("gamma(0.3)", psrn.Gamma(0.3), 300),
        ("gamma(2.5)", psrn.Gamma(2.5), 300),
        ("beta(2, 5)", psrn.Beta(2, 5), 300),
        ("beta(0.5, 0.5)", psrn.Beta(0.5, 0.5), 300),
        ("von Mises(0, 4)", psrn.VonMises(0, 4), None),
        ("stable(1.5, 0.5)", psrn.Stable(1.5, 0.5), None),
    ]:
        draw = partial(law.sample, tolerance=1e-15, method="direct")
        each(f"one direct {name} to 1e-15", draw, most)
