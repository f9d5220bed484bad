import operator
import pickle
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from intervals import Interval, LimitError, pi

numbers = st.fractions(-50, 50, max_denominator=1000)


@st.composite
def interval_and_point(draw):
    low, point, high = sorted(draw(st.lists(numbers, min_size=3, max_size=3)))
    return Interval(low, high), draw(st.sampled_from([low, point, high]))


@pytest.mark.parametrize("op", [operator.add, operator.sub, operator.mul, operator.truediv])
@given(interval_and_point(), interval_and_point())
def test_arithmetic_holds_the_result_and_no_more(op, left, right):
    (a, x), (b, y) = left, right
    if op is operator.truediv and 0 in b:
        with pytest.raises(ZeroDivisionError):
            op(a, b)
        return
    assert op(x, y) in op(a, b) and op(x, y) in op(x, b) and op(x, y) in op(a, y)
    corners = [op(p, q) for p in (a.lower, a.upper) for q in (b.lower, b.upper)]
    assert op(a, b) == Interval(min(corners), max(corners))


@given(interval_and_point(), st.integers(-5, 5))
def test_powers_and_signs_hold_the_result(pair, n):
    a, x = pair
    assert -x in -a and abs(x) in abs(a)
    if n >= 0 or 0 not in a:
        assert x**n in a**n


def test_ends_and_membership():
    third = Interval("1/3", "1/2")
    assert (third.lower, third.upper) == (Fraction(1, 3), Fraction(1, 2))
    assert (third.width, third.midpoint) == (Fraction(1, 6), Fraction(5, 12))
    assert "0.4" in third and 1 / 3 not in third and pi / 7 in third and pi not in third
    assert Interval("0.4", "0.5") in third and third.overlaps("1/2") and not third.overlaps(1)
    assert Interval(-2, 1) ** 2 == Interval(0, 4)
    assert pickle.loads(pickle.dumps(third)) == third


def test_long_ends_print():
    assert len(repr(Interval("1e-5000", 1))) > 5000


def test_refusals():
    with pytest.raises(ValueError, match="above upper"):
        Interval(2, 1)
    with pytest.raises(ValueError, match="integer"):
        Interval(1, 2) ** "1/2"
    with pytest.raises(LimitError):
        Interval(2, 3) ** 10**12
