"""Checks for processes.md."""

import itertools
from fractions import Fraction

import pytest

from intervals import Real
from psrn.processes import BrownianBridge, BrownianMotion, brownian

TIMES = [Fraction(1, 3), Fraction(3, 8), Fraction(1, 2), Fraction(5, 2)]


def covariances(build, order, monkeypatch):
    """A path is linear in its normal draws, so setting one of them to 1 shows its coefficients."""
    rows = []
    for chosen in itertools.count():
        draws = itertools.count()
        monkeypatch.setattr(brownian, "normal", lambda _, d=draws, c=chosen: Real(next(d) == c))
        path = build()
        rows.append({t: float(path(t)) for t in order})
        if next(draws) <= chosen:
            return {(s, t): sum(row[s] * row[t] for row in rows) for s in order for t in order}


@pytest.mark.parametrize(
    ("build", "covariance"),
    [(BrownianMotion, min), (lambda: BrownianBridge(3), lambda s, t: min(s, t) - s * t / 3)],
)
def test_the_covariance_is_right_in_every_order_of_questions(build, covariance, monkeypatch):
    for order in itertools.permutations(TIMES):
        for (s, t), found in covariances(build, order, monkeypatch).items():
            assert found == pytest.approx(covariance(s, t), rel=1e-12)
