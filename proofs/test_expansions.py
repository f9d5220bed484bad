import mpmath
import numpy as np
import pytest

import intervals
from psrn.core import expansions
from psrn.core.recipe import Recipe

RNG = np.random.default_rng(1)
SMALL = np.concatenate(
    [RNG.uniform(-1, 1, 60), RNG.normal(size=60) * 10.0 ** RNG.uniform(-30, -1, 60)]
)
EDGES = np.array([1 / 16, -1 / 16, 1 / 32, -1 / 32, -128, -127.9, -128.1, -1e9, 40])
POINTS = np.concatenate([SMALL, 3 * SMALL, EDGES])
PEERS = {"minimum": lambda x: min(x, 1 - x), "maximum": lambda x: max(x, 1 - x)}


def radii(name, blur):
    """Check that each ball holds the truth, and return its radius beside its size."""
    function, peer = getattr(intervals, name), PEERS.get(name) or getattr(mpmath, name)
    recipe = Recipe(lambda x: [function(x[0], 1 - x[0]) if name in PEERS else function(x[0])], 1)
    balls = np.array([POINTS, np.spacing(POINTS) * 0.3, abs(POINTS) * blur])
    (results,) = recipe.balls([balls])
    with mpmath.workprec(400):
        for (a, b, r), (c, d, radius) in zip(balls.T, results.T, strict=True):
            for end in (-r, r) if np.isfinite([c, d, radius]).all() else ():
                truth = peer(mpmath.mpf(a) + b + end)
                assert mpmath.im(truth) == 0 and abs(truth - c - d) <= radius
    return results[2] / abs(results[0])


@pytest.mark.parametrize("name", expansions.RULES)
def test_each_rule_holds_its_function_tightly(name):
    assert np.mean(radii(name, 0) < 2.0**-60) > 0.8
    assert np.mean(radii(name, 1e-9) < 1e-6) > 0.8


@pytest.mark.parametrize("name", [name for name in expansions.RULES if name not in PEERS])
def test_the_slack_covers_the_tail_of_a_short_series(name, monkeypatch):
    for terms in "_SINE", "_ARC", "_EXP", "_LOG":
        monkeypatch.setattr(expansions, terms, getattr(expansions, terms)[:3])
    assert np.mean(radii(name, 0) > 2.0**-30) > 0.02


def test_the_bound_on_a_vanishing_exponential():
    assert mpmath.exp(-128) < mpmath.mpf(2) ** -184
