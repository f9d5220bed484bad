import math
from fractions import Fraction

import mpmath
import pytest

import bernoulli
from bernoulli import Coin
from tests.bernoulli.support import (
    BIASES,
    assert_faces,
    assert_factory,
    assert_near,
    hidden,
    mean_flips,
    value,
)

PAIRS = [("1/100", "1/100"), ("3/10", "2/3"), ("99/100", "1/100")]


def test_two_coin():
    assert_factory(
        lambda a, b: bernoulli.two_coin(a, b, 2, 3),
        lambda x, y: 2 * x / (2 * x + 3 * y),
        biases=PAIRS,
    )
    assert_factory(
        lambda a, b: bernoulli.two_coin(a, b, 2, 3, portkey="3/4"),
        lambda x, y: 0.75 * 2 * x / (0.75 * (2 * x + 3 * y) + 0.25 * 5),
        biases=PAIRS,
    )


@pytest.mark.parametrize(
    ("build", "formula"),
    [
        (lambda a: bernoulli.logistic(a, 5, 2), lambda x: 5 * x / (5 * x + 2)),
        (bernoulli.reciprocal, lambda x: 1 / (1 + x)),
        (lambda a: bernoulli.reciprocal(a, "1/2", "1/4"), lambda x: 0.25 / (0.5 + x)),
    ],
)
def test_one_coin(build, formula):
    assert_factory(build, formula, biases=(0, *BIASES, 1))


def test_the_cost_of_the_reciprocal():
    assert mean_flips(bernoulli.reciprocal(hidden("3/10")), 10_000) == pytest.approx(1 / 1.3, 0.04)


@pytest.mark.parametrize("bias", BIASES)
def test_race(bias):
    scores = [Fraction(bias), Fraction(2, 7), Fraction(0), Fraction(3, 2)]
    masses = [score / sum(scores) for score in scores]
    assert_faces(bernoulli.race([hidden(bias), hidden("1/7"), 0, "1/2"], [1, 2, 5, 3]), masses)
    known = bernoulli.race([Coin(bias), Coin("1/7"), 0, "1/2"], [1, 2, 5, 3])
    assert [known.probability(k) for k in range(5)] == [*masses, 0]


@pytest.mark.parametrize(
    ("name", "mass"),
    [
        ("all", lambda x, n: (1 - x) * x**n),
        ("sorted", lambda x, n: mpmath.exp(-x) * x**n / math.factorial(int(n))),
        ("cyclic", lambda x, n: n and x**n / n / -mpmath.log(1 - x)),
    ],
)
def test_von_neumann_schema(name, mass):
    for bias, within in [("1/100", "1e-9"), ("3/10", "1e-9"), ("9/10", "1e-3")]:
        masses = [value(mass, bias, n) for n in range(5)]
        assert_faces(bernoulli.von_neumann_schema(hidden(bias), name), masses, within)
        known = bernoulli.von_neumann_schema(Coin(bias), name)
        assert_near(known.probability(3).enclose("1e-20"), masses[3])


def test_von_neumann_schema_with_a_test_of_permutations():
    die = bernoulli.von_neumann_schema(hidden("1/5"), lambda order: order == sorted(order))
    masses = [
        value(lambda x, n=n: mpmath.exp(-x) * x**n / math.factorial(n), "1/5") for n in range(4)
    ]
    assert_faces(die, masses, "1e-3")
