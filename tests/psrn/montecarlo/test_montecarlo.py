"""Estimates, resampling and point sets."""

import itertools
import statistics
from fractions import Fraction

import numpy as np
import pytest
from scipy import stats

import psrn
from psrn import montecarlo, verify
from psrn.montecarlo import LatinHypercube, Stratified, estimate
from tests.psrn.laws.test_promises import assert_same_draws
from tests.support import assert_fits, assert_frequencies


def test_an_estimate_has_no_rounding_error():
    values = 1e15 + np.random.default_rng(0).normal(size=50)
    fractions = [Fraction(x) for x in values]
    found = estimate(iter(values))
    assert found == (statistics.mean(fractions), statistics.variance(fractions), 50)
    assert float(found.standard_error) == pytest.approx(stats.sem(values - 1e15))
    assert str(estimate(np.array([True, False]))) == "0.5 ± 0.5"


def test_an_estimate_of_lazy_draws():
    values = [2, *psrn.Normal().draw(20, rng=1), "1/2"]
    floats = [2, *map(float, values[1:-1]), 0.5]
    assert float(estimate(values).mean) == pytest.approx(np.mean(floats))
    assert float(estimate(values[1:]).variance) == pytest.approx(np.var(floats[1:], ddof=1))


def test_the_computed_law_of_a_bootstrap():
    masses = dict.fromkeys(itertools.product("abc", repeat=3), "1/27")
    report = verify.check(
        masses, lambda bits: tuple(next(montecarlo.bootstrap("abc", 1, rng=bits)))
    )
    assert report.distance.upper < 1e-9


def test_the_computed_law_of_a_relabelling():
    def deal(bits):
        first, second = next(montecarlo.relabel(["ab", "cd"], 1, rng=bits))
        return frozenset(first), frozenset(second)

    masses = {
        (frozenset(pair), frozenset("abcd") - set(pair)): "1/6"
        for pair in itertools.combinations("abcd", 2)
    }
    assert verify.check(masses, deal).distance.upper < 1e-9
    groups = next(montecarlo.relabel([np.zeros((2, 3)), np.ones((4, 3))], 1))
    assert [group.shape for group in groups] == [(2, 3), (4, 3)]


def test_latin_hypercube():
    cells, offsets = np.divmod(LatinHypercube(20_000, 3).sample(rng=1) * 20_000, 1)
    assert (np.sort(cells, axis=0) == np.arange(20_000)[:, None]).all()
    assert_fits(offsets.ravel(), stats.uniform)
    first = (LatinHypercube(3, 2).sample(900, rng=1)[:, 0] * 3).astype(int).tolist()
    assert_frequencies(
        map(tuple, first), dict.fromkeys(itertools.product(range(3), repeat=2), 1 / 9)
    )


def test_stratified():
    cells, offsets = np.divmod(Stratified([3, 5], each=100).sample(rng=1) * [3, 5], 1)
    assert np.unique(cells, axis=0, return_counts=True)[1].tolist() == [100] * 15
    assert_fits(offsets.ravel(), stats.uniform)


@pytest.mark.parametrize("law", [LatinHypercube(7, 2), Stratified([3], 2)], ids=repr)
def test_every_accuracy_shows_the_same_design(law):
    for size, method in ((None, None), (5, None), (2, "direct")):
        assert_same_draws(law, size, method)


def test_halton():
    reference = stats.qmc.Halton(6, scramble=False).random(130)
    assert montecarlo.halton(125, 6, start=5) == pytest.approx(reference[5:], abs=1e-15)
    assert montecarlo.halton(4, 2, dtype=Fraction)[3].tolist() == [Fraction(3, 4), Fraction(1, 9)]
    assert montecarlo.halton(0, 2).shape == montecarlo.lattice(0, [1, 2]).shape == (0, 2)


def test_a_congruential_lattice_meets_every_cell():
    points = montecarlo.lattice(1021, [1, 76])
    assert len(np.unique((points * 16).astype(int), axis=0)) == 256
    assert montecarlo.lattice(5, [1, 3], dtype=Fraction)[2, 1] == Fraction(1, 5)


@pytest.mark.parametrize(
    ("job", "message"),
    [
        (lambda: estimate([1]), "two entries"),
        (lambda: estimate([1, float("nan")]), r"values\[1\]"),
        (lambda: montecarlo.bootstrap([], 1), "empty"),
        (lambda: montecarlo.relabel([[1]], 1), "groups"),
        (lambda: Stratified([0]), "divisions"),
        (lambda: Stratified([10**6] * 3).sample(), "memory"),
        (lambda: montecarlo.halton(1, 1, dtype=int), "dtype"),
    ],
)
def test_bad_input(job, message):
    with pytest.raises(ValueError, match=message):
        job()
