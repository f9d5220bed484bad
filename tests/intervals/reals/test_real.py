import copy
import math
import pickle
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import gmpy2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from intervals import LimitError, Real, UndecidedError, budget, exact, exp, log, pi, sin, sqrt


@given(st.floats(-760, 709))
def test_float_is_correctly_rounded_down_to_the_subnormals(x):
    assert float(exp(x)) == float(gmpy2.ieee(64).exp(x))


@given(st.fractions(), st.integers(-1200, 900))
def test_rationals_round_as_fractions_do(x, shift):
    x = max(min(x, 10**30), -(10**30)) * Fraction(2) ** shift
    ours = Real(x)
    assert float(ours) == float(x)
    for rounding in math.floor, math.ceil, math.trunc, round:
        assert rounding(ours) == rounding(x)


def test_integer_parts_of_irrationals():
    assert [f(-pi) for f in (math.floor, math.ceil, int, round)] == [-4, -3, -3, -3]
    assert math.floor(sqrt(2) * 10**100) == math.isqrt(2 * 10**200)
    assert (10 // pi, float(10 % pi), round(pi, 2)) == (3, 0.5752220392306203, Fraction(157, 50))
    assert [*map(float, divmod(10, pi))] == [3, 0.5752220392306203]
    assert divmod(Real("-7/2"), 2) == (-2, Fraction(1, 2))


def test_comparison_is_exact():
    tiny = Real("1e-1000")
    assert pi < pi + tiny and pi - tiny <= pi and pi != pi + tiny and pi == pi
    assert math.pi < pi < "355/113" and -math.inf < pi < math.inf
    assert exp(-Real("1e300")) > exp(-Real("2e300")) > 0
    assert pi != "pi" and pi != math.nan and pi != None  # noqa: E711


def test_equal_numbers_spend_the_budget_and_raise():
    with pytest.raises(UndecidedError, match="budget"):
        assert sqrt(2) ** 2 < 2
    with pytest.raises(UndecidedError):
        math.floor(exp(log(3)))
    close = pi + Real("1e-6000")
    with pytest.raises(UndecidedError):
        assert pi < close
    with budget(30_000):
        assert pi < close


def test_a_boundary_does_not_stop_an_approximation():
    assert abs((sqrt(2) ** 2).approximate("1e-9000") - 2) <= exact("1e-9000")
    assert float(sin(pi)) == 0 and float(sqrt(2) ** 2) == 2


def test_results_do_not_depend_on_earlier_questions():
    x, y = exp(pi), exp(pi)
    x.approximate("1e-500")
    assert x.approximate("1e-5") == y.approximate("1e-5") and x.enclose(1) == y.enclose(1)


def test_numbers_beyond_the_floats():
    huge = exp(Real("1e300"))
    assert float(1 / (1 + huge)) == 0 and float(huge / (huge + 2 * huge)) == 1 / 3
    with pytest.warns(RuntimeWarning, match="precision="):
        assert float(-huge) == -math.inf
    with pytest.raises(LimitError):
        huge.approximate(1)
    with pytest.raises(LimitError):
        math.floor(Real(3) ** 10**12)


def test_a_long_sum_needs_no_stack():
    total = sum([pi] * 30_000, Real(0))
    assert float(total) == float(pi * 30_000) == float(pickle.loads(pickle.dumps(total)))
    assert repr(total).startswith("Real(94247.7796")


def test_mixing_with_other_number_types():
    assert (np.float64(2) * Real("1/3")).rational == Fraction(2, 3)
    assert (Fraction(1, 3) - Real(1)).rational == Fraction(-2, 3)
    assert hash(Real("1/2")) == hash(0.5) and copy.copy(pi) is pi
    with pytest.raises(TypeError):
        pi + None
    with pytest.raises(ZeroDivisionError):
        pi / 0


def test_printing():
    assert (repr(Real("1/3")), str(Real("1/3"))) == ("Real('1/3')", "1/3")
    assert repr(-pi) == "Real(-3.141592653589793238...)"
    assert f"{pi:.30f} {pi:.3e}" == "3.141592653589793238462643383280 3.142e+00"


def test_threads_at_different_precisions():
    def digits(n):
        return math.floor(sqrt(2) * 10**n)

    sizes = [10, 3000] * 20
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(digits, sizes)) == [math.isqrt(2 * 100**n) for n in sizes]


@pytest.mark.parametrize("tolerance", [0, -1, "nan"])
def test_a_bad_tolerance_is_refused(tolerance):
    with pytest.raises(ValueError, match="tolerance"):
        pi.approximate(tolerance)
