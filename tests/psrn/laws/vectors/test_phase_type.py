"""Rewards and steps until absorption."""

from fractions import Fraction

import numpy as np
import pytest
from scipy import linalg, stats

from psrn import DiscretePhaseType, MultivariatePhaseType, verify
from tests.support import assert_fits

RATES = np.array([[-2, 1], [1, -3]])


@pytest.mark.parametrize("size", [150, pytest.param(1000, marks=pytest.mark.long)])
def test_each_coordinate_is_a_phase_type_law(size):
    rewards = np.array([[1, 0.25], [0.5, 2]])
    x = MultivariatePhaseType([3, 1], RATES, rewards).sample(size, rng=1)
    for weights in ([1, 0], [0, 1], [1, 2]):
        rates = RATES / (rewards @ weights)[:, None]
        lasting = linalg.expm(rates * (x @ weights)[:, None, None]).sum(axis=2) @ [0.75, 0.25]
        assert_fits(lasting, stats.uniform)


def test_a_stay_pays_every_coordinate():
    a, b = MultivariatePhaseType([1], [[-1]], [["1/2", "1/2"]]).sample(rng=1)
    assert a == b > 0


def test_the_computed_law_of_the_steps():
    law = DiscretePhaseType([1, 0], [["1/4", "1/4"], ["1/8", 0]])
    assert [law.pmf(k) for k in (0, 1, 2)] == [0, Fraction(1, 2), Fraction(11, 32)]
    report = verify.check(law, residual="1e-3")
    assert not report.refuted and report.distance.upper < 1e-3


def test_very_many_steps():
    stay = 1 - Fraction(1, 10**15)
    steps = DiscretePhaseType([1, 0], [[0, 1], [stay, 0]]).sample(200, rng=1)
    assert (steps % 2 == 0).all()
    assert_fits(steps / 2e15, stats.expon)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: DiscretePhaseType([1], [[1]]), "transitions.*never"),
        (lambda: DiscretePhaseType([1, 0], [[1, 1], [0, 0]]), "transitions.*must not sum"),
        (lambda: DiscretePhaseType([1], [["1/2"]]).pmf(10**9), "limit"),
        (lambda: MultivariatePhaseType([1, 0], RATES, [[1]]), "rewards"),
    ],
)
def test_bad_parameters(build, message):
    with pytest.raises(ValueError, match=message):
        build()
