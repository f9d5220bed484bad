import decimal
import math
from decimal import Decimal
from fractions import Fraction

import gmpy2
import mpmath
import numpy as np
import pytest

from intervals import LimitError, exact
from psrn import Exponential, Normal, Uniform

LAW = Normal("1/3", "0.7")
TRUTH = LAW.sample(20, tolerance="1e-400", rng=1)


@pytest.mark.parametrize("law", [Normal(), LAW], ids=repr)
@pytest.mark.parametrize("method", ["table", "karney"])
def test_tolerances_agree(law, method):
    finest = law.sample(100, tolerance="1e-400", rng=1, method=method)
    for tolerance in map(exact, ["1e-3", "1e-30", "1e-300"]):
        values = law.sample(100, tolerance=tolerance, rng=1, method=method)
        assert all(isinstance(value, Fraction) for value in values)
        assert max(abs(values - finest)) <= tolerance + exact("1e-400")


@pytest.mark.parametrize("law", [Normal(), LAW], ids=repr)
@pytest.mark.parametrize("size", [3000, pytest.param(10**5, marks=pytest.mark.long)])
def test_each_float_is_nearest_to_its_draw(law, size):
    finest = law.sample(size, tolerance="1e-400", rng=1)
    assert law.sample(size, rng=1).tolist() == [float(value) for value in finest]


def nearest(value, bits):
    return exact(gmpy2.mpfr(gmpy2.mpq(value.numerator, value.denominator), bits))


@pytest.mark.parametrize(
    ("options", "kind", "bits"),
    [
        ({"precision": 2}, Fraction, 2),
        ({"precision": 200}, Fraction, 200),
        ({"dtype": np.float16}, np.float16, 11),
        ({"dtype": "float32"}, np.float32, 24),
        ({"dtype": float}, float, 53),
        ({"dtype": Decimal, "precision": 70}, Decimal, 70),
        ({"dtype": mpmath.mpf}, mpmath.mpf, 53),
        ({"dtype": mpmath.mpf, "precision": 99}, mpmath.mpf, 99),
        ({"dtype": gmpy2.mpfr, "precision": 99}, gmpy2.mpfr, 99),
    ],
)
def test_each_type_is_correctly_rounded(options, kind, bits):
    values = LAW.sample(20, rng=1, **options)
    assert isinstance(values[0], kind) and isinstance(LAW.sample(rng=1, **options), kind)
    assert [exact(value) for value in values] == [nearest(value, bits) for value in TRUTH]


@pytest.mark.parametrize("dtype", [Decimal, mpmath.mpf, gmpy2.mpfr, Fraction, object])
@pytest.mark.parametrize("tolerance", ["1e-60", "0.3", "7"])
def test_each_type_meets_a_tolerance(dtype, tolerance):
    values = LAW.sample(20, tolerance=tolerance, dtype=dtype, rng=1)
    assert max(abs(exact(a) - b) for a, b in zip(values, TRUTH, strict=True)) <= exact(tolerance)


def test_decimals_follow_the_context():
    with decimal.localcontext(prec=5):
        expected = [Decimal(x.numerator) / Decimal(x.denominator) for x in TRUTH]
        assert LAW.sample(20, dtype=Decimal, rng=1).tolist() == expected
        assert Uniform("9.99996", "9.99997").sample(dtype=Decimal) == 10
        assert Uniform("9.99991", "9.99992").sample(dtype=Decimal) == Decimal("9.9999")


@pytest.mark.parametrize("size", [None, 20])
def test_a_float_that_cannot_hold_the_tolerance_is_refused(size):
    assert np.all(
        LAW.sample(size, tolerance="1e-14", dtype=float, rng=1) == LAW.sample(size, rng=1)
    )
    with pytest.raises(ValueError, match="cannot hold"):
        LAW.sample(size, tolerance="1e-10", dtype=np.float32, rng=1)


def test_values_outside_the_floats():
    tiny = Exponential(scale="1e-5000")
    assert not tiny.sample(20, rng=1).any()
    assert 0 < tiny.sample(precision=10, rng=1) < exact("1e-4998")
    with pytest.warns(RuntimeWarning, match="precision="):
        assert np.all(Exponential(scale="1e5000").sample(20, rng=1) == math.inf)
    subnormal = Normal(0, "1e-315")
    finest = subnormal.sample(20, tolerance="1e-400", rng=1)
    assert subnormal.sample(20, rng=1).tolist() == [float(x) for x in finest]


def test_a_long_result_prints():
    assert len(str(LAW.sample(tolerance="1e-20000", rng=1))) > 39_000


def test_shapes():
    for size in 0, (), (2, 0), (2, 3), np.int64(9):
        assert LAW.sample(size).shape == np.empty(size).shape
    assert np.shape(LAW.draw((2, 3))) == (2, 3) and LAW.draw(0) == []


@pytest.mark.parametrize(
    ("options", "error", "cause"),
    [
        ({"tolerance": 0}, ValueError, "tolerance"),
        ({"tolerance": "1e-999999999"}, LimitError, "tolerance"),
        ({"precision": 0}, ValueError, "precision"),
        ({"precision": 2**27}, ValueError, "precision"),
        ({"precision": 9, "tolerance": 1}, ValueError, "not both"),
        ({"precision": 9, "dtype": float}, ValueError, "precision"),
        ({"dtype": int}, ValueError, "dtype"),
        ({"dtype": "nonsense"}, ValueError, "dtype"),
        ({"size": -1}, ValueError, "size"),
        ({"size": 2.5}, TypeError, "size"),
        ({"size": 10**15}, LimitError, "memory"),
        ({"method": "polar"}, ValueError, "karney"),
        ({"rng": "seed"}, TypeError, "rng"),
    ],
)
def test_refusals(options, error, cause):
    with pytest.raises(error, match=cause):
        LAW.sample(**options)
