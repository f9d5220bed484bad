from fractions import Fraction

import mpmath
import pytest

import bernoulli
from bernoulli import Die
from psrn import UniformInteger
from tests.bernoulli.support import assert_faces, assert_factory

PAIRS = [("1/100", "2/3"), ("3/10", "1/100"), ("99/100", "99/100")]


def halving(k):
    return Fraction(1, 2 << k)


@pytest.mark.parametrize(
    ("build", "formula"),
    [
        (lambda a, b: ~a & b, lambda x, y: (1 - x) * y),
        (lambda a, b: a & a & b, lambda x, y: x * x * y),
        (lambda a, b: a | b, lambda x, y: x + y - x * y),
        (lambda a, b: a ^ b, lambda x, y: x + y - 2 * x * y),
        (lambda a, b: bernoulli.choose(a, b, "1/5"), lambda x, y: x * y + (1 - x) / 5),
        (lambda a, b: bernoulli.mixture(["1/3", "1/2"], [a, b]), lambda x, y: x / 3 + y / 2),
        (lambda a, b: bernoulli.mixture(Die([1, 3]), [a, b]), lambda x, y: (x + 3 * y) / 4),
        (
            lambda a, b: bernoulli.mixture(bernoulli.race([a, b]), [a, 0]),
            lambda x, y: x * x / (x + y),
        ),
    ],
)
def test_two_coins(build, formula):
    assert_factory(build, formula, biases=PAIRS)


def test_an_endless_mixture():
    assert_factory(
        lambda a: bernoulli.mixture(halving, lambda k: bernoulli.power(a, k + 1)),
        lambda x: x / (2 - x),
        "1e-6",
    )


def test_generating_functions():
    def poisson(k):
        return bernoulli.exp_minus(2).probability * 2**k / int(mpmath.factorial(k))

    build = bernoulli.generating_function
    assert_factory(lambda a: build(a, poisson), lambda x: mpmath.exp(2 * (x - 1)), "1e-6")
    assert_factory(lambda a: build(a, [1, 0, 2]), lambda x: (1 + 2 * x * x) / 3)
    law = UniformInteger(0, 3)
    faces = [k for k in range(4) if law.pmf(k) > 0]
    assert_factory(lambda a: build(a, law), lambda x: sum(x**k for k in faces) / len(faces))


def test_dice():
    assert_faces(Die([1, 0, 2, 3, "1/2"]), [Fraction(n, 13) for n in (2, 0, 4, 6, 1)])
    assert_faces(Die([7] * 3), [Fraction(1, 3)] * 3)
    assert_faces(Die(halving), map(halving, range(9)))
