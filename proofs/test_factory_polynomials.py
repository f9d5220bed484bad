from fractions import Fraction

import pytest

import bernoulli
from bernoulli import Coin, Die
from tests.bernoulli.support import BIASES, assert_faces, assert_factory, hidden, mean_flips

ALL = (0, *BIASES, 1)


def test_bernstein():
    assert_factory(
        lambda a: bernoulli.bernstein(a, [0, 1, 1, 0]), lambda x: 3 * x * (1 - x), biases=ALL
    )
    assert_factory(
        lambda a: bernoulli.bernstein(a, ["1/3", "1/3", ~a, 1]),
        lambda x: (1 - x) ** 3 / 3 + x * (1 - x) ** 2 + 3 * x * x * (1 - x) ** 2 + x**3,
        biases=ALL,
    )


def test_bernstein_stops_once_the_coefficient_is_certain():
    assert mean_flips(bernoulli.bernstein(hidden(1), [0] + [1] * 50), 10) == 1


def test_rational():
    assert_factory(
        lambda a: bernoulli.rational(a, [0, 1, 2], [3, 1, 7]),
        lambda x: (x * (1 - x) + 2 * x * x) / (3 * (1 - x) ** 2 + x * (1 - x) + 7 * x * x),
        biases=ALL,
    )


@pytest.mark.parametrize("weights", [(1, 1, 98), (2, 3, 5), (98, 1, 1)])
def test_dice_enterprise(weights):
    p, q, r = (Fraction(weight, sum(weights)) for weight in weights)
    polynomials = [{(2, 1, 0): 3, (0, 0, 1): "1/2"}, {(0, 0, 0): 1}, {}, {(0, 3, 0): 5}]
    values = [3 * p * p * q + r / 2, 1, 0, 5 * q**3]
    masses = [v / sum(values) for v in values]
    die = bernoulli.dice_enterprise(Die(weights), polynomials)
    assert_faces(die, masses)
    assert [die.probability(k) for k in range(4)] == masses


def test_dice_enterprise_of_a_coin():
    die = bernoulli.dice_enterprise(Coin("1/4"), [{(2, 0): 1}, {(0, 2): 1}])
    assert_faces(die, [Fraction(9, 10), Fraction(1, 10)])
