import numpy as np
import pytest
from scipy import stats

from psrn import Bits, kernel
from psrn.core.output import Floats
from psrn.varying.continuous import betas, gammas
from psrn.varying.discrete import binomials, poissons
from tests.support import FALSE_ALARM, uniformity


def rounded(blocks):
    parts = []
    for block in blocks:
        Floats().fill(block, part := np.empty(len(block)))
        parts.append(part)
    return np.concatenate(parts)


def spread(rng, n, low, high):
    return np.exp(rng.uniform(np.log(low), np.log(high), n))


CASES = {
    "gamma": (lambda *a: rounded(gammas(*a)), stats.gamma, lambda r, n: [spread(r, n, 0.05, 1e9)]),
    "gamma near 1": (
        lambda *a: rounded(gammas(*a)),
        stats.gamma,
        lambda r, n: [r.choice([0.9, 1, 1.1], n)],
    ),
    "beta": (
        lambda *a: rounded(betas(*a)),
        stats.beta,
        lambda r, n: [spread(r, n, 0.3, 99), spread(r, n, 0.6, 99)],
    ),
    "poisson": (poissons, stats.poisson, lambda r, n: [spread(r, n, 0.01, 1e9)]),
    "poisson near 32": (
        poissons,
        stats.poisson,
        lambda r, n: [r.integers(30, 35, n).astype(float)],
    ),
    "binomial": (
        binomials,
        stats.binom,
        lambda r, n: [spread(r, n, 1, 1e9).astype(int), r.random(n)],
    ),
    "fair binomial": (
        binomials,
        stats.binom,
        lambda r, n: [r.integers(60, 70, n), np.full(n, 0.5)],
    ),
}


@pytest.mark.parametrize("name", CASES)
@pytest.mark.parametrize("size", [20_000, pytest.param(10**6, marks=pytest.mark.long)])
def test_each_row_has_its_own_law(name, size):
    sampler, reference, choose = CASES[name]
    rng = np.random.default_rng(1)
    parameters = choose(rng, size)
    values, law = sampler(*parameters, Bits(1)), reference(*parameters)
    steps = law.pmf(values) if hasattr(law, "pmf") else 0
    assert uniformity(law.cdf(values) - steps * rng.random(size)) > FALSE_ALARM


@pytest.mark.parametrize("name", ["gamma", "beta", "poisson", "binomial"])
def test_exact_arithmetic_alone_gives_the_same_draws(name, monkeypatch):
    sampler, _, choose = CASES[name]
    parameters = choose(np.random.default_rng(1), 25)
    native = sampler(*parameters, Bits(1))
    monkeypatch.setattr(kernel.active, "evaluate", lambda *arrays: arrays[-1].fill(np.nan))
    assert sampler(*parameters, Bits(1)).tolist() == native.tolist()


def test_degenerate_parameters():
    n, p = np.array([0, 0, 500, 500, 2**47]), np.array([0, 0.4, 0, 1, 1])
    assert binomials(n, p, Bits(1)).tolist() == [0, 0, 0, 500, 2**47]
    assert poissons(np.array([0, 5e-324]), Bits(1)).tolist() == [0, 0]
    assert len(poissons(np.empty(0), Bits(1))) == 0


def test_the_low_bits_of_large_counts_are_fair():
    for values in (
        poissons(np.full(4000, 2.0**47), Bits(1)),
        binomials(np.full(4000, 2**48 - 1), np.full(4000, 0.5), Bits(1)),
    ):
        assert 1850 < (values % 2).sum() < 2150 and values.mean() == pytest.approx(2**47, abs=1e6)
