import pickle
from fractions import Fraction

import pytest
import sympy

from bernoulli import Coin, NoFactoryError, factory
from intervals import LimitError


@pytest.mark.parametrize(
    ("text", "construction"),
    [
        ("sqrt(x)", "power(x, 1/2)"),
        ("3*x*(1-x)", "bernstein(x, [0, 1, 1, 0])"),
        ("log(1+x)", "log1p(x)"),
        ("x/(x+y)", "two_coin(x, y)"),
        ("1/(1+exp(-t))", "reciprocal(exp_minus(t))"),
    ],
)
def test_it_shows_its_construction(text, construction):
    assert factory(text).construction == construction
    assert str(factory(text)).startswith(f"{text} = {construction}")


def test_it_notes_conditions_and_costs():
    assert "grows without bound" in str(factory("sqrt(x)"))
    assert "halts only" in str(factory("x/(x+y)"))


@pytest.mark.parametrize(
    ("text", "domain", "reason"),
    [
        ("2*x", (0, 1), "it is 2 at x = 1"),
        ("2*x", (0, "1/2"), "it is 1 at x = 1/2"),
        ("4*x*(1-x)", (0, 1), "it is 1 at x = 1/2.*Keane"),
        ("floor(2*x)", (0, 1), "jumps at x = 1/2"),
        ("1/4 if x < 1/pi else 1/2", (0, 1), "jumps at x = 1/pi"),
        ("abs(x - y)", (0, 1), "it is 0 at x = 1/2, y = 1/2"),
        ("abs(x - 1/7)", (0, 1), "it is 0 at x = 1/7"),
        ("(x^2 - 1/2)^2", (0, 1), "it is 0 at x = 0.7071"),
        ("exp(-1/x)", (0, 1), "faster than every power"),
        ("sqrt(x - 1/2)", (0, 1), "not defined"),
        ("-1/2", (0, 1), "no probability"),
    ],
)
def test_where_none_can_exist(text, domain, reason):
    with pytest.raises(NoFactoryError, match=f"can exist: .*{reason}") as caught:
        factory(text, domain=domain)
    assert caught.value.impossible


def test_where_none_is_found():
    with pytest.raises(NoFactoryError, match="found no factory.*one may exist") as caught:
        factory("x*gamma(x)/2")
    assert not caught.value.impossible


def test_arguments():
    x, y = sympy.symbols("x y")
    a, b = Coin("1/4"), Coin("1/2")
    assert factory(x / (x + y))(a, b).probability == Fraction(1, 3)
    assert factory("x/(x+y)", "y x")(a, b).probability == Fraction(2, 3)
    assert factory("x/(x+y)")(y=a, x=b).probability == Fraction(2, 3)
    assert factory("1/3")(a).probability == Fraction(1, 3)
    assert factory("sin(x)/x")(Coin(0)).probability == 1
    assert pickle.loads(pickle.dumps(factory("x*y")))(a, b).probability == Fraction(1, 8)
    for coins, named in [((a,), {}), ((a, b, a), {}), ((a,), {"x": b}), ((a,), {"z": b})]:
        with pytest.raises(TypeError, match="one coin for each of x, y"):
            factory("x*y")(*coins, **named)


def test_the_domain_is_a_promise():
    double = factory("2*x", domain=(0, "2/5"))
    assert double(Coin("2/5")).probability == Fraction(4, 5)
    with pytest.raises(ValueError, match="x must lie in the domain"):
        double(Coin("0.41"))
    for domain in [(0, 2), (1, 1), 1, {"y": (0, 1)}]:
        with pytest.raises(ValueError, match="domain"):
            factory("x", domain=domain)


def test_text_is_never_run(tmp_path):
    with pytest.raises(ValueError, match="not allowed"):
        factory(f"open('{tmp_path}/made', 'w')")
    assert not list(tmp_path.iterdir())
    with pytest.raises(LimitError):
        factory("x / 9^9^9")
