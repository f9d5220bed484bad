import math

import pytest

from intervals import Interval, cos, exp, log, pi, where
from intervals.calculus.function import Function


def test_equal_formulas_have_equal_keys():
    keys = [Function.trace(lambda x, c=c: exp(-c * x) / pi).key for c in (2, 2, 3)]
    assert keys[0] == keys[1] != keys[2]
    assert Function.trace(lambda x, y: x / y, 2).key != Function.trace(lambda x, y: y / x, 2).key


def test_a_branch_may_be_undefined_where_it_is_not_chosen():
    function = Function.trace(lambda x: where(x, log(x), 5))
    assert function(-1) == 5 and function(-pi) == 5 and function(1) == 0
    assert function.bounds(Interval(-2, -1)) == Interval(5)


def test_bounds_in_two_variables():
    bounds = Function.trace(lambda x, y: x * y - y, 2).bounds(Interval(1, 2), Interval(-1, 3))
    assert Interval(-1, 3) in bounds and bounds in Interval(-5, 7)
    assert Function.trace(lambda x: 1 / x).bounds(Interval(-1, 1)) is None


@pytest.mark.parametrize("function", [math.exp, lambda x: x if x > 0 else -x])
def test_a_function_that_looks_at_its_argument_is_refused(function):
    with pytest.raises(TypeError, match="functions of `intervals`"):
        Function.trace(function)


@pytest.mark.parametrize(
    ("f", "even"),
    [
        (lambda x: exp(-(x**2) / 2), True),
        (lambda x: cos(3 * x) + abs(-x) / (2 + x * x), True),
        (lambda x: x**3 * x / 7, True),
        (lambda x: x**3, False),
        (lambda x: x * x * x, False),
        (lambda x: (x + 1) ** 2, False),
        (lambda x: abs(x) + x, False),
        (lambda x: where(x, 1, 2), False),
        (lambda x: exp(x) ** 2, False),
    ],
)
def test_evenness_is_read_from_the_formula(f, even):
    assert Function.trace(f).is_even == even
