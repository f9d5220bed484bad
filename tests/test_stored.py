"""What a release stored opens in every later one.

`python -m tests.test_stored FILE` stores a new fixture. An old one is never changed or removed.
"""

import pickle
import sys
from pathlib import Path

import pytest

import bernoulli
import psrn
from intervals import Interval, Real, exp, pi

FIXTURES = sorted(Path(__file__).parent.glob("fixtures/state-*.pickle"))


def things():
    from tests.examples import LAWS

    bits, generator, standard = psrn.Bits(1), psrn.default_rng(2), psrn.Random(3)
    bits.take(5), bits.spawn(2), generator.spawn(3), standard.gauss()
    for _ in range(300):  # so that it holds values drawn ahead
        generator.normal(), generator.integers(6)
    path = psrn.processes.BrownianMotion(rng=4)
    path(1)
    x = psrn.Normal().draw(rng=5)
    return [
        *(bits, generator, standard, path, Interval("1/3", 1), exp(pi), (x + 1) / exp(x)),
        *(psrn.Normal().draw(rng=6, method=method) for method in psrn.Normal().methods),
        psrn.Gamma("1/3").draw(rng=7),
        psrn.processes.RandomWalk(psrn.Normal(), 9).draw(rng=9)[-1],
        psrn.Beta(2, 3).draw(rng=8, method="inversion"),
        psrn.from_density("exp(-x**4)").cdf(1),
        bernoulli.exp_minus(~bernoulli.Coin("1/3")),
        bernoulli.factory("exp(-x)/(1+x)")(bernoulli.Coin("1/3")),
        psrn.privacy.Gaussian(sensitivity=1, epsilon=1, delta="1e-6"),
        psrn.privacy.DiscreteLaplace(sensitivity=1, epsilon="1/2"),
        *LAWS,
    ]


def facts(thing):
    """What must never change. The draws that a law makes from a seed may."""
    if isinstance(thing, Real):
        return f"{thing:.120f}"
    if isinstance(thing, psrn.Bits):
        return thing.used, thing.take(300), thing.spawn(1)[0].take(64), thing.side().take(64)
    if isinstance(thing, psrn.Generator | psrn.Random):
        return facts(thing.bits)
    if isinstance(thing, psrn.processes.BrownianMotion):
        return facts(thing(1))
    if isinstance(thing, bernoulli.Coin):
        return facts(thing.probability)
    if isinstance(thing, psrn.Law):
        return type(thing).__name__, list(thing._parameters), str(type(thing.sample(rng=1)))
    return repr(thing)


@pytest.mark.parametrize("path", FIXTURES, ids=lambda path: path.name)
def test_a_fixture_opens_whole(path):
    stored = pickle.loads(path.read_bytes())
    assert len(stored) > 100
    for data, expected in stored:
        thing = pickle.loads(data)
        assert facts(thing) == expected
        if isinstance(thing, psrn.Generator):
            assert 0 <= thing.integers(6) < 6 and abs(thing.normal()) < 10


def test_there_is_a_fixture():
    assert FIXTURES


def test_a_later_format_is_refused():
    state = psrn.Normal().__getstate__()
    with pytest.raises(ValueError, match="upgrade psrn-engine"):
        psrn.Normal.__new__(psrn.Normal).__setstate__((99, *state[1:]))


if __name__ == "__main__":
    copies = [pickle.dumps(thing, 5) for thing in things()]
    with open(sys.argv[1], "xb") as file:
        pickle.dump([(data, facts(pickle.loads(data))) for data in copies], file, 5)
