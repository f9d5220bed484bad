"""The checks of phase_type.md."""

from collections import Counter
from fractions import Fraction

import psrn
from psrn import verify

INITIAL = [1, 2, 1]
RATES = [[-8, 1, 2], [1, -4, 1], [1, 1, -6]]


def by_paths(steps):
    """The chance of each triple of visits, over the paths of at most so many steps."""
    ended, alive = Counter(), {((0, 0, 0), i): Fraction(w, 4) for i, w in enumerate(INITIAL)}
    for _ in range(steps):
        following = Counter()
        for (visits, i), chance in alive.items():
            visits = tuple(n + (k == i) for k, n in enumerate(visits))
            ended[visits] += chance * Fraction(sum(RATES[i]), RATES[i][i])
            for j in {0, 1, 2} - {i}:
                following[visits, j] += chance * Fraction(RATES[i][j], -RATES[i][i])
        alive = following
    return ended


def test_the_visits_have_the_law_of_the_chain():
    law = psrn.PhaseType(INITIAL, RATES)

    def visits(bits):
        counts = law._visits(bits)
        return tuple(counts.get(state, 0) for state in range(3))

    found = verify.explore(visits, residual="1/10", seconds=60)
    assert found.residual <= Fraction(1, 10)
    for outcome, chance in by_paths(6).items():
        assert chance in found.probability(outcome)
