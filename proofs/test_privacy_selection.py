"""Checks for privacy_selection.md."""

import itertools

import pytest

from intervals import exp
from psrn import privacy, verify

pytestmark = pytest.mark.filterwarnings("ignore::psrn.privacy.PrivacyWarning")


def law(mechanism, *arguments):
    def pick(bits):
        picks = mechanism.select(*arguments, rng=bits)
        return tuple(picks) if isinstance(picks, list) else picks

    return verify.explore(pick, residual="1e-9")


def worst_loss(p, q):
    losses = [p.privacy_loss(q, outcome) for outcome in {*p.outcomes, *q.outcomes}]
    return max(max(loss.upper, -loss.lower) for loss in losses)


@pytest.mark.parametrize("kind", [privacy.Exponential, privacy.PermuteAndFlip])
@pytest.mark.parametrize("monotonic", [False, True])
def test_the_loss_on_every_corner_of_the_neighbours(kind, monotonic):
    mechanism, scores = kind(epsilon=1, sensitivity=1, monotonic=monotonic), [0, 4, 5]
    here = law(mechanism, scores)
    changes = itertools.product((0, 1) if monotonic else (-1, 1), repeat=3)
    neighbours = [[x + step for x, step in zip(scores, change, strict=True)] for change in changes]
    assert 0.9 < max(worst_loss(here, law(mechanism, other)) for other in neighbours) < 1 + 1e-6


@pytest.mark.parametrize("kind", [privacy.Exponential, privacy.PermuteAndFlip])
def test_epsilon_covers_all_picks(kind):
    mechanism = kind(epsilon=1, sensitivity=1)
    here, there = law(mechanism, [0, 0, 12], 2), law(mechanism, [1, 1, 11], 2)
    assert len(here.outcomes) == 6 and 0.8 < worst_loss(here, there) < 1 + 1e-6


def test_the_law_of_the_exponential_mechanism():
    select = privacy.Exponential(epsilon=1, sensitivity=2).select
    weights = [3 * exp("1/4"), exp("-1/2"), exp(1) / 2]
    claim = {place: weight / sum(weights) for place, weight in enumerate(weights)}
    report = verify.check(claim, lambda bits: select([1, -2, 4], 1, [3, 1, "1/2"], rng=bits))
    assert not report.refuted and report.distance.upper < 1e-9


def test_the_loss_of_randomized_response():
    mechanism = privacy.RandomizedResponse(epsilon=1, categories=range(3))
    here, there = (verify.explore(lambda bits, x=x: mechanism.release(x, rng=bits)) for x in (0, 2))
    assert 1 - 1e-9 < worst_loss(here, there) < 1 + 1e-9
    assert float(here.delta(there, 0.5).upper) == pytest.approx(mechanism.delta_at(0.5))
