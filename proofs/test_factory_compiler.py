from fractions import Fraction

import mpmath
import pytest
import sympy

from bernoulli import Coin, factory
from bernoulli.coins.machine import replace
from bernoulli.compiler import taylor
from tests.bernoulli.support import (
    BIASES,
    assert_factory,
    assert_frequency,
    assert_near,
    hidden,
    value,
)

PAIRS = [("1/100", "2/3"), ("3/10", "1/100"), ("99/100", "99/100")]


def reference(text):
    """The formula in mpmath, by way of SymPy's own reader."""
    expression = sympy.sympify(text, rational=True)
    return sympy.lambdify(sorted(expression.free_symbols, key=str), expression, "mpmath")


@pytest.mark.parametrize(
    ("text", "within"),
    [
        ("exp(-x)/(1+x)", "1e-6"),
        ("sqrt(x)", ["0.15", "1e-4", "1e-9"]),
        ("3*x*(1-x)", "1e-20"),
        ("sin(x)", "1e-9"),
        ("log(1+x)", "1e-9"),
        ("x/(x+y)", "1e-20"),
        ("x - sin(x)", "0.002"),
    ],
)
def test_the_law_by_search(text, within):
    assert_factory(factory(text), reference(text), within, PAIRS if "y" in text else BIASES)


def test_a_wave():
    text = "1/2 + sin(6*x)/4"
    assert not factory(text).infinite_mean
    assert_factory(factory(text), reference(text), "0.25", ("1/100", "1/20", "99/100"))
    assert_frequency(factory(text)(hidden("3/10")), value(reference(text), "3/10"), 2000)


def test_the_tail_of_a_series():
    assert_factory(
        lambda a: taylor.series_tail(a, lambda j: Coin(1).probability * (-1) ** j, 4),
        lambda x: (1 + 0.75 / (1 + x / 4)) / 2,
    )


def test_taylor_coefficients_and_their_bound():
    x = sympy.Symbol("x")
    f = sympy.exp(sympy.sin(2 * x) - x) * sympy.cosh(x + 1) + (x - 2) ** 3 * sympy.cos(3 * x)
    with mpmath.workdps(40):
        expected = mpmath.taylor(sympy.lambdify(x, f, "mpmath"), 0, 7)
    for k, coefficient in enumerate(taylor.expand(f, x, 8)):
        assert float(coefficient) == pytest.approx(float(expected[k]), rel=1e-13)
        assert abs(coefficient) <= taylor.majorant(f, 2) / 2**k


def constructed(plan, coins):
    """The plan on these coins, whose probability comes from the parts and not from the formula."""
    build, args, kwargs = plan._recipe
    if build.__name__ == "unknown":
        return coins[args[0]]
    args = replace(args, lambda x: constructed(x, coins) if isinstance(x, Coin) else x)
    return build(*args, **kwargs)


IDENTITIES = """
    x; 1-x; 1/3+x/2; x**y; x**(3*y); x**100; (2*x+1)**(3/2)/6; 2**(-x); exp(x)/3; exp(x*y-1);
    1/(2-x); 1/(3+2*x)**2; 1/sqrt(1+x); 1/(1+exp(-x)); tanh(3*x); cos(x*y); atan(x); sin(x)/x;
    atan(x)/x; asin(x)/2; 2*acos(x)/pi; log(2+3*x)/2; log(1+x)/log(2); (x-1)*(y-1); x+y-x*y;
    pi*x*(1-x); 3.5*x*(1-x)*y; (1-2*x)**2/2+1/8; x**2/(x**2+(1-x)**2); 2*x/(2*x+y); 2/(4*x*x-4*x+4);
    (x+2*y)/(1+x*x+2*y); (1+x*y)/(3-x-y+x*y*x)/3; cosh(x)-1; (1-exp(-x))/x; 1/2+sin(6*x)/4;
    1/2+cos(5*x*y)/3; 1/2+sin(4*exp(-x))/4; 1.2*atan(x); sqrt(x*(1-x)); (1-x)-sin(1-x);
    exp(-x)/(1+x)
"""
ON_A_DOMAIN = [
    ("2*x", (0, "2/5")),
    ("2*x-1", ("0.6", 1)),
    ("3*x-1", ("0.4", "0.6")),
    ("1/(4*x)", ("0.4", 1)),
    ("x-y", {"x": ("1/2", 1), "y": (0, "1/4")}),
]


@pytest.mark.parametrize(
    ("text", "domain"), [(text.strip(), (0, 1)) for text in IDENTITIES.split(";")] + ON_A_DOMAIN
)
def test_the_construction_is_an_identity(text, domain):
    built, formula = factory(text, domain=domain), reference(text)
    for shares in PAIRS:
        biases = [
            side.lower + side.width * Fraction(s)
            for side, s in zip(built._domain, shares, strict=False)
        ]
        coins = dict(zip(built.variables, map(Coin, biases), strict=True))
        assert_near(
            constructed(built._plan, coins).probability.enclose("1e-20"), value(formula, *biases)
        )
