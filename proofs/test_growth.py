import random
from fractions import Fraction

import mpmath
import pytest

from intervals.calculus import growth
from intervals.formulas import read_formula

UNARY = ["exp(-{})", "log(1 + {})", "sqrt({})", "atan({})", "tanh({})", "erfc({})", "asinh({})"]
UNARY += ["({})**3", "1/({})", "({})**(2/3)", "(2 + sin({}))", "abs({} - 5)", "erf({})"]
BINARY = ["({} + {})", "({} * {})", "({} / {})", "min({}, {})", "max({}, {})"]
NAMES = {name: getattr(mpmath, name) for name in dir(mpmath)} | {"min": min, "max": max, "abs": abs}


def positive_formula(chance, depth):
    if not depth:
        return chance.choice(["x", "x", "x", "2", "(x + 1)", "(x/3)"])
    form = chance.choice(chance.choice([UNARY, BINARY]))
    return form.format(*[f"({positive_formula(chance, depth - 1)})" for _ in range(2)])


def is_bounded(text, pole, end):
    """Whether a bound was found. If so, mpmath must agree with it at points far apart."""
    function = read_formula(text, "x")
    found = (
        growth.pole_bound(function, pole, end) if pole == 0 else growth.tail_bound(function, end)
    )
    if found is None:
        return False
    with mpmath.workdps(120):
        power, start = (mpmath.mpf(x.numerator) / x.denominator for x in (found[0], end))
        for ratio in map(mpmath.mpf, (1, "1.1", "1.7", 3, 10, 77, 1000)):
            x = start / ratio if pole == 0 else start * ratio
            value = eval(text.replace("(2/3)", "(mpf(2)/3)"), NAMES | {"x": x})
            assert value <= mpmath.ldexp(*found[1]) * ratio**power * (1 + mpmath.mpf(1e-15)), text
    return True


@pytest.mark.parametrize(("pole", "end"), [(None, Fraction(6)), (0, Fraction(1, 8))])
def test_bounds_on_random_formulas_hold(pole, end):
    chance = random.Random(1)
    factor = "x**-3" if pole is None else "x**(-1/2)"
    texts = [f"{factor} * {positive_formula(chance, 2)}" for _ in range(250)]
    assert sum(is_bounded(text, pole, end) for text in texts) > 120


@pytest.mark.parametrize(
    "text",
    [
        "exp(x)/(1 + exp(x))**2",
        "log(x)**3/x**2",
        "1/cosh(x)",
        "1/gamma(x)",
        "exp(x**2/2)*erfc(x)",
        "exp(-log(x)**2)",
        "(1 - cos(1/x))",
        "floor(x)/x**3",
        "x**-x",
    ],
)
def test_tails_that_need_a_rule_of_their_own(text):
    assert is_bounded(text, None, Fraction(16))


@pytest.mark.parametrize(
    "text", ["1/x", "1/(x*log(x))", "1 + exp(-x)", "sin(x)**2", "x/(1 + x**2)"]
)
def test_a_tail_of_infinite_area_gets_no_bound(text):
    assert not is_bounded(text, None, Fraction(16))


@pytest.mark.parametrize(
    ("text", "point", "expected"),
    [("sin(x)/x", 0, 1), ("(1 + x)/(3*x + 2)", None, Fraction(1, 3)), ("x*log(x)", 0, 0)],
)
def test_limits(text, point, expected):
    assert expected in growth.limit(read_formula(text, "x"), point, 1).enclose("1e-20")
