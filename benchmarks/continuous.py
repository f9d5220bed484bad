"""The named continuous laws: batches against NumPy, and single direct draws."""

from functools import partial

import numpy as np

import psrn
from benchmarks.harness import each, ratio

SIZE = 10**7


def run():
    peer = np.random.default_rng()
    for name, law, theirs, most in [
        ("gamma(0.3)", partial(psrn.Gamma, 0.3), partial(peer.standard_gamma, 0.3), 0.6),
        ("gamma(2.5)", partial(psrn.Gamma, 2.5), partial(peer.standard_gamma, 2.5), 0.6),
        ("beta(2, 5)", partial(psrn.Beta, 2, 5), partial(peer.beta, 2, 5), 0.6),
        ("beta(0.5, 0.5)", partial(psrn.Beta, 0.5, 0.5), partial(peer.beta, 0.5, 0.5), 0.6),
        ("Student's t(5)", partial(psrn.StudentT, 5), partial(peer.standard_t, 5), 0.6),
        ("von Mises(0, 4)", partial(psrn.VonMises, 0, 4), partial(peer.vonmises, 0, 4), 0.6),
        (
            "noncentral chi-squared(3, 2)",
            partial(psrn.ChiSquared, 3, noncentrality=2),
            partial(peer.noncentral_chisquare, 3, 2),
            None,
        ),
    ]:
        ours = partial(lambda build: build().sample(SIZE), law)
        ratio(f"10^7 {name}, against NumPy", ours, partial(theirs, SIZE), most, rounds=3)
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
