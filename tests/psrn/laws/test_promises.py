"""What every law promises: accuracy is a parameter, and every accuracy shows the same draws."""

import pickle
from fractions import Fraction

import numpy as np
import pytest

import psrn
from intervals import Real
from psrn import Bits, Law
from tests.examples import LAWS

each_law = pytest.mark.parametrize("law", LAWS, ids=lambda law: type(law).__name__)
FINE = Fraction(1, 10**40)


def flat(values):
    return np.array(values, object).ravel().tolist()


def test_every_public_law_has_an_example():
    public = [getattr(psrn, name) for name in psrn.__all__]
    laws = {x for x in public if isinstance(x, type) and issubclass(x, Law)}
    assert laws <= {base for law in LAWS for base in type(law).__mro__}


def assert_same_draws(law, size, method):
    sources = [Bits(5) for _ in range(3)]
    draws = flat(law.draw(size, rng=sources[0], method=method))
    plain = flat(law.sample(size, rng=sources[1], method=method))
    close = flat(law.sample(size, tolerance="1e-20", rng=sources[2], method=method))
    assert len({(bits.take(64), bits.side().take(64)) for bits in sources}) == 1
    for draw, nearest, near in list(zip(draws, plain, close, strict=True))[:12]:
        bounds = Real(draw).enclose(FINE)
        assert abs(near - bounds.lower) <= Fraction(1, 10**20) + FINE
        assert nearest == (draw if isinstance(draw, int) else float(draw))


@each_law
def test_each_method_shows_the_same_draws_at_every_accuracy(law):
    for method in law.methods:
        if method != "table":
            assert_same_draws(law, 2, method)


@each_law
def test_a_batch_shows_the_same_draws_at_every_accuracy(law):
    assert_same_draws(law, 100 if "table" in law.methods else 3, None)


@each_law
def test_a_law_is_immutable_and_picklable(law):
    with pytest.raises(AttributeError):
        law.anything = 1
    copy = pickle.loads(pickle.dumps(law))
    assert flat(copy.sample(2, rng=1)) == flat(law.sample(2, rng=1))


@pytest.mark.parametrize("law", [psrn.Normal(), psrn.Uniform(1, 1), psrn.Poisson(3)], ids=repr)
def test_a_cdf_takes_the_infinities(law):
    assert [law.cdf(x) for x in (-np.inf, "-inf", np.float32("inf"), "oo")] == [0, 0, 1, 1]
