"""Each sampler's law, computed by the verifier and compared with the certified masses."""

from fractions import Fraction

import pytest

import psrn
from intervals import exp, log, pi, sqrt
from psrn import verify
from tests.examples.discrete import LAWS


def assert_within(distance, law, method=None):
    report = verify.check(law, method=method, residual=Fraction(distance) / 2, seconds=30)
    assert not report.refuted
    assert report.distance.upper <= Fraction(distance)


@pytest.mark.parametrize(
    "law, method",
    [
        (psrn.Binomial(20, "1/3"), "direct"),
        (psrn.Binomial(20, "1/2"), "bringmann"),
        (psrn.Binomial(3, "1/3"), "bringmann"),
        (psrn.Geometric("1/10"), "bringmann_friedrich"),
        (psrn.Poisson("9/2"), "direct"),
        (psrn.DiscreteLaplace("7/2"), "direct"),
        (psrn.DiscreteGaussian(sigma=2), "direct"),
    ],
    ids=str,
)
def test_the_main_laws_to_one_in_a_million(law, method):
    assert_within("1e-6", law, method)


@pytest.mark.parametrize("law", LAWS, ids=lambda law: type(law).__name__)
def test_every_law(law):
    # These draw once for each generation or cluster, so their paths are many.
    assert_within("0.02" if isinstance(law, psrn.Borel | psrn.BellTouchard) else "1e-3", law)


@pytest.mark.parametrize(
    "law",
    [
        psrn.Binomial(7, sqrt(2) ** 2 / 4),  # two modes, which no digits show
        psrn.Binomial(6, pi / 4),
        psrn.Poisson(exp(log(3))),
        psrn.Geometric(sqrt(2) ** 2 / 8),
        psrn.DiscreteLaplace(pi),
        psrn.DiscreteGaussian(sigma=sqrt(2)),
        psrn.NegativeBinomial("1/3", "3/4"),
        psrn.NegativeBinomial(sqrt(2) ** 2 / 2, "19/20"),
        psrn.FisherHypergeometric(good=9, bad=3, draws=8, odds=1 / pi**5),
        psrn.Zipf(sqrt(2) ** 2 / 2, 6),
        psrn.LogarithmicSeries("1/3"),
    ],
    ids=lambda law: type(law).__name__,
)
def test_irrational_parameters_and_other_branches(law):
    assert_within("1e-3", law)


def test_inversion():
    assert_within("1e-3", psrn.Poisson("3/2"), "inversion")
