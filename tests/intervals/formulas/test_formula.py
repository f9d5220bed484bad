import math
import pickle
from fractions import Fraction

import pytest
import sympy

import intervals
from intervals import LimitError, Real
from intervals.formulas import read_formula
from intervals.formulas.vocabulary import FUNCTIONS

x, y = sympy.symbols("x y")


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("0.1 + x", "31/10"),
        ("1_0.5e-1*x", "63/20"),
        ("0.30000000000000000000000001", "0.30000000000000000000000001"),
        ("1e-400 * x", "3e-400"),
        ("2*x^2 + 1", 19),
        ("-x^2", -9),
        ("2^x^2", 512),
        ("x/2/3 - 1 - 1", "-3/2"),
        (" abs(1 - x)\n + min(x, 2, 5) + max(x, 0)", 7),
        ("Piecewise((1, x < 3), (2, 2 < x <= 3), (4, True))", 2),
        ("Piecewise((1, (x > 3) | (x == 2)), (2, ~(x != 3) & (x >= 3)), (4, True))", 2),
        ("log(x - 4) if x > 4 or not x > 0 else 5", 5),
        ("where(x < 4, 1, 2) + where(x - 4, 10, 20)", 21),
        ("+".join(["x"] * 900), 2700),
    ],
    ids=lambda value: str(value)[:30],
)
def test_text_is_read_exactly(text, value):
    assert read_formula(text, "x")(3).rational == Fraction(value)


def test_every_function_of_intervals_is_known():
    public = {name for name in intervals.__all__ if name.islower()}
    functions = {name for name in public if callable(getattr(intervals, name))}
    assert functions - set(FUNCTIONS) <= {"budget", "exact"}


@pytest.mark.parametrize(
    "expression",
    [
        sympy.exp(-x) / (1 + x) + sympy.sqrt(x) * sympy.pi - sympy.E**x,
        sympy.Max(x, 0) + sympy.Min(x, 0) + abs(x - 1) + sympy.ceiling(x) + sympy.sign(-x),
        sympy.loggamma(x) + sympy.erf(x) + sympy.zeta(3, x) + sympy.beta(x, 2) + sympy.log(x, 2),
        sympy.cot(x) + sympy.sec(x) * sympy.csc(x) + sympy.sech(x) + sympy.coth(x) / sympy.csch(x),
        sympy.factorial(x) + sympy.atan2(x, 2) + sympy.asinh(x),
        sympy.Piecewise((1, (x > 0) & (x < sympy.Rational(1, 5))), (x, x <= 1), (0, True)),
    ],
)
def test_sympy_and_its_text_agree_with_sympy(expression):
    expected = float(expression.subs(x, sympy.Rational(3, 10)))
    for formula in (expression, str(expression)):
        assert float(read_formula(formula)("3/10")) == pytest.approx(expected, rel=1e-14)


def test_variables():
    assert read_formula("y - x").names == read_formula(y - x).names == ("x", "y")
    assert read_formula("y - x", [y, "x"])(5, 3) == read_formula("y - x", "y, x")(5, 3) == 2
    assert read_formula(sympy.Lambda((y, x), y - x))(5, 3) == 2
    assert read_formula("λ*0.5 + e", "λ e")(2, 1) == 2
    assert read_formula("2*pi").names == ()
    assert pickle.loads(pickle.dumps(read_formula("y - x", "y x")))(5, 3) == 2
    with pytest.raises(ValueError, match="density may use only x, but has the unknown 'y'"):
        read_formula("x*y", "x", name="density")


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("open('f')", "character"),
        ("x # and more", "character"),
        ("x.real", "not allowed"),
        ("print(x)", "not a known function"),
        ("expp(x)", "did you mean exp"),
        ("exp(x, 1)", "does not take 2"),
        ("exp(x=1)", "not allowed"),
        ("exp", "needs an argument"),
        ("2x", "write products"),
        ("", "syntax"),
        ("1j", "not allowed"),
        ("True", "not allowed"),
        ("x < 1", "belongs in Piecewise"),
        ("1/0", "division by zero"),
        ("oo", "finite"),
        ("1 if True else x.real", "not allowed"),
        ("Piecewise((1, x < 1))", "all other cases"),
        (sympy.Piecewise((1, x < 1)), "all other cases"),
        (sympy.I * x, "not a real number"),
        (sympy.Function("exp")(x), "known function"),
        (x + sympy.Symbol("x", positive=True), "two different symbols"),
    ],
)
def test_refusals(formula, message):
    with pytest.raises(ValueError, match=message):
        read_formula(formula)


@pytest.mark.parametrize(
    "text",
    ["x+" * 5000 + "x", "(" * 101 + "x" + ")" * 101, "-" * 9000 + "x", "1e30000*" * 9 + "x"],
    ids=["long", "brackets", "signs", "numbers"],
)
def test_limits(text):
    with pytest.raises(LimitError, match="limit"):
        read_formula(text)


def test_real_reads_symbolic_constants():
    assert float(Real(sympy.sqrt(2))) == math.sqrt(2)
    assert float(Real(sympy.pi)) == math.pi
    for constant in (sympy.Catalan, sympy.GoldenRatio, sympy.EulerGamma, sympy.log(3) / 7):
        assert float(Real(constant)) == float(constant.evalf(40))
    for value in (x, sympy.I):
        with pytest.raises(TypeError, match="scale"):
            Real(value, "scale")
