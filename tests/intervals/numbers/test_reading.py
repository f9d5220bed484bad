from decimal import Decimal
from fractions import Fraction

import gmpy2
import mpmath
import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

from intervals import LimitError, Real, exact, pi

TENTH_AS_FLOAT = Fraction(3602879701896397, 2**55)


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        (-7, -7),
        (True, 1),
        (0.1, TENTH_AS_FLOAT),
        ("0.1", Fraction(1, 10)),
        (" -1/3 ", Fraction(-1, 3)),
        ("1e-50", Fraction(1, 10**50)),
        ("+1_000.5E+2 / -.5", -200100),
        ("0e999", 0),
        (Decimal("-2.50"), Fraction(-5, 2)),
        (np.float32(0.1), Fraction(13421773, 2**27)),
        (np.float16(0.5), Fraction(1, 2)),
        (np.longdouble(3), 3),
        (np.uint64(2**64 - 1), 2**64 - 1),
        (np.bool_(True), 1),
        (np.array(0.1), TENTH_AS_FLOAT),
        (gmpy2.mpz(5), 5),
        (gmpy2.mpq(1, 3), Fraction(1, 3)),
        (gmpy2.mpfr(-0.1), -TENTH_AS_FLOAT),
        (gmpy2.mpfr(0), 0),
        (mpmath.mpf(-0.1), -TENTH_AS_FLOAT),
        (mpmath.mpf(0), 0),
        (sympy.Rational(2, 7), Fraction(2, 7)),
        (sympy.Float(0.1), TENTH_AS_FLOAT),
        (Real("2/3"), Fraction(2, 3)),
    ],
)
def test_each_kind_of_number_is_read_exactly(value, expected):
    result = exact(value)
    assert result == expected and type(result.numerator) is int


@given(
    st.decimals(allow_nan=False, allow_infinity=False, places=None).filter(
        lambda x: abs(x.adjusted()) < 2000
    )
)
def test_decimals_agree_with_the_standard_library(x):
    assert exact(str(x)) == exact(x) == Fraction(x)


def test_text_past_pythons_digit_limit():
    assert exact("1" + "0" * 5000 + "/4") == 25 * 10**4998
    assert str(exact("1e-5000")) == "1/1" + "0" * 5000


@pytest.mark.parametrize(
    "value",
    [
        *(float("nan"), float("-inf"), "nan", "inf", Decimal("sNaN"), np.float32("nan")),
        *(mpmath.inf, mpmath.nan, gmpy2.mpfr("inf"), sympy.oo, sympy.nan),
        *("", "one", "1/0", "1/2/3", "0x10", "1e", "--1", "__import__('os')"),
        *(pi, mpmath.pi, sympy.sqrt(2), sympy.pi),
    ],
    ids=repr,
)
def test_bad_values_are_refused_by_name(value):
    with pytest.raises(ValueError, match="sigma"):
        exact(value, "sigma")


@pytest.mark.parametrize(
    "value", [None, 1j, [1], b"1", np.ones(2), np.timedelta64(1, "s"), sympy.I]
)
def test_other_types_are_refused_by_name(value):
    with pytest.raises(TypeError, match="sigma"):
        exact(value, "sigma")


@pytest.mark.parametrize(
    "value",
    [
        "1e999999999",
        "1e-30000000",
        "1e" + "9" * 9999,
        Decimal("1e999999999"),
        mpmath.mpf(2) ** 10**9,
    ],
    ids=range(5),
)
def test_huge_numbers_are_refused_before_they_are_built(value):
    with pytest.raises(LimitError, match="sigma"):
        exact(value, "sigma")


@given(st.text("0123456789.eE+-/_ naif", max_size=7))
def test_any_text_gives_a_number_or_a_value_error(text):
    try:
        assert isinstance(exact(text), Fraction)
    except ValueError as error:
        assert "value" in str(error)


def test_a_fraction_of_gmpy2_integers_is_read_as_a_plain_one():
    found = exact(Fraction(gmpy2.mpz(2), gmpy2.mpz(6)))
    assert (found, type(found.numerator), type(found.denominator)) == (Fraction(1, 3), int, int)
