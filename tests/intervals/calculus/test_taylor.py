from fractions import Fraction

import mpmath
import pytest
from hypothesis import given
from hypothesis import strategies as st

import intervals
from intervals import Interval, exact
from intervals.calculus.function import Function
from intervals.calculus.taylor import Modeller


class Oracle:
    exp, log, cos, sqrt, floor = mpmath.exp, mpmath.log, mpmath.cos, mpmath.sqrt, mpmath.floor
    lgamma, minimum = mpmath.loggamma, min


FORMULAS = {
    "peak": lambda m, x: m.exp(-(x**2) / 2),
    "gamma": lambda m, x: m.exp(99 * m.log(x) - 30 * x),
    "poisson": lambda m, x: m.exp(x - m.lgamma(x + 1)),
    "rational": lambda m, x: x / (1 + x**2),
    "wave": lambda m, x: 1 + m.cos(5 * x) * m.sqrt(x),
    "kinks": lambda m, x: m.minimum(abs(3 * x - 4), 2),
    "steps": lambda m, x: m.exp(-m.floor(3 * x)),
}


@pytest.mark.parametrize("name", FORMULAS)
@given(st.integers(1, 40), st.integers(-8, 1))
def test_a_model_holds_across_its_cell(name, start, exponent):
    width = Fraction(2) ** exponent
    function = Function.trace(lambda x: FORMULAS[name](intervals, x))
    model = Modeller(function).model(start * width, (start + 1) * width)
    bounds = function.bounds(Interval(start, start + 1) * width)
    for t in (Fraction(i, 4) for i in range(-4, 5)):
        with mpmath.workdps(60):
            truth = exact(FORMULAS[name](Oracle, mpmath.mpf(float((start + (t + 1) / 2) * width))))
        value = truth / Fraction(2) ** model.exponent
        assert model.floor - 1e-30 <= value <= model.ceiling + 1e-30
        assert abs(value - sum(c * t**i for i, c in enumerate(model.cubic))) <= model.error + 1e-30
        assert bounds.overlaps(truth * Interval(1 - exact("1e-50"), 1 + exact("1e-50")))


def test_a_model_is_tight_where_large_terms_cancel():
    n = 10**40
    function = Function.trace(lambda x: intervals.exp(n * intervals.log(x) - x))
    model = Modeller(function).model(Fraction(n), Fraction(n + 2**60))
    assert model.error < model.ceiling >> 24


def test_a_pole_has_no_model_and_an_undefined_cell_is_refused():
    modeller = Modeller(Function.trace(lambda x: 1 / intervals.sqrt(x)))
    assert modeller.model(Fraction(0), Fraction(1)) is None
    with pytest.raises(ValueError, match="not defined"):
        modeller.model(Fraction(-2), Fraction(-1))
