"""Checks for privacy_noise.md."""

import itertools
import math

import numpy as np
import pytest
from scipy import stats

from psrn import privacy, verify

pytestmark = pytest.mark.filterwarnings("ignore::psrn.privacy.PrivacyWarning")


def laws(mechanism, *inputs):
    return [
        verify.explore(
            lambda bits, x=x: mechanism.release(x, rng=bits), residual="1e-7", seconds=600
        )
        for x in inputs
    ]


def test_the_loss_of_the_discrete_laplace_mechanism():
    mechanism = privacy.DiscreteLaplace(epsilon=2, sensitivity=2)
    here, there = laws(mechanism, 5, 7)
    for p, q in (here, there), (there, here):
        assert p.delta(q, 2).upper < 1e-5
        for epsilon in 0, 1.5:
            bounds = p.delta(q, epsilon)
            assert (
                bounds.width < 1e-5
                and bounds.lower <= mechanism.delta_at(epsilon) <= bounds.upper + 1e-15
            )
    for output in range(2, 11):
        loss = here.privacy_loss(there, output)
        assert abs(output - 7) - abs(output - 5) in loss and loss.width < 1e-2


def test_the_loss_of_the_discrete_gaussian_mechanism():
    mechanism = privacy.DiscreteGaussian(epsilon=2, delta=0.05, sensitivity=1, one_coordinate=True)
    here, there = laws(mechanism, 0, 1)
    bounds = here.delta(there, 2)
    assert 0.0499 < bounds.lower <= 0.05 and bounds.upper < 0.0501


def hockey_stick(p, q, epsilon):
    return np.maximum(p - math.exp(epsilon) * q, 0).sum()


def plane(masses, shift):
    """The joint masses of two coordinates, whose noise is moved by `shift`."""
    return np.outer(*(np.roll(masses, step) for step in shift))


K = np.arange(-60, 61)


def test_no_spread_of_a_change_is_worse_than_the_stated_curve():
    laplace = privacy.DiscreteLaplace(epsilon=3, sensitivity=4)
    gaussian = privacy.DiscreteGaussian(sigma=2, sensitivity=5)
    weights = np.exp(-(K**2) / 8)
    for mechanism, masses, shifts in [
        (laplace, stats.dlaplace.pmf(K, 3 / 4), [(4, 0), (3, 1), (2, -2), (1, 0)]),
        (gaussian, weights / weights.sum(), [(5, 0), (3, 4), (2, -2)]),
    ]:
        for shift, epsilon in itertools.product(shifts, np.arange(0, 6, 0.37)):
            true = hockey_stick(plane(masses, (0, 0)), plane(masses, shift), epsilon)
            assert true <= mechanism.delta_at(epsilon) + 1e-13


def test_the_tight_formula_fails_for_two_coordinates():
    tight = privacy.DiscreteGaussian(sigma=2, sensitivity=5, one_coordinate=True)
    weights = np.exp(-(K**2) / 8)
    p, q = (plane(weights / weights.sum(), shift) for shift in [(0, 0), (3, 4)])
    assert hockey_stick(p, q, 5.75) > 1.08 * tight.delta_at(5.75)


def test_continuous_curves_understate_the_loss_of_discrete_noise():
    pure, spread = {"epsilon": 1, "sensitivity": 1}, {"sigma": 1, "sensitivity": 1}
    assert privacy.DiscreteLaplace(**pure).delta_at(0) > 1.1 * privacy.Laplace(**pure).delta_at(0)
    tight = privacy.DiscreteGaussian(**spread, one_coordinate=True)
    assert tight.delta_at(1) > 1.1 * privacy.Gaussian(**spread).delta_at(1)


def test_stepped_noise_is_private_for_one_value_and_not_for_two():
    x = (np.arange(-2000, 2000) + 0.5) / 100
    for mechanism in [
        privacy.Staircase(epsilon=1, sensitivity=1, gamma="0.3"),
        privacy.Tulap(epsilon=1, sensitivity=1),
    ]:
        steps = np.floor(abs(x) + 1 - float(mechanism.gamma))
        masses = np.exp(-steps) / np.exp(-steps).sum()
        for shift, epsilon in itertools.product((1, 50, 100), (0, 0.5, 1)):
            true = hockey_stick(masses, np.roll(masses, shift), epsilon)
            assert true <= mechanism.delta_at(epsilon) + 1e-8
        assert 2 * abs(steps[50:] - steps[:-50]).max() == 2  # the loss for a change of (1/2, 1/2)


def test_the_cut_of_tulap_noise_costs_delta():
    mechanism = privacy.Tulap(epsilon=1, delta=0.01, sensitivity=1)
    x = (np.arange(-80_000, 80_000) + 0.5) / 10_000
    weights = np.exp(-np.round(abs(x))) * (abs(x) < mechanism.accuracy(1e-30))
    masses = weights / weights.sum()
    for epsilon in 0.5, 1:
        true = hockey_stick(masses, np.roll(masses, 10_000), epsilon)
        assert true == pytest.approx(mechanism.delta_at(epsilon), rel=1e-3)
