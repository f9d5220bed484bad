import math
from fractions import Fraction

import mpmath
import numpy as np
import pytest

from intervals import Real, exp, floor, log, sqrt, where
from psrn.core.recipe import Recipe
from psrn.varying.discrete import _log_factorial

N = 400
RNG = np.random.default_rng(1)
WIDE = RNG.normal(size=N) * 10.0 ** RNG.integers(-30, 30, N)
STEP_EDGES = np.ldexp(
    RNG.integers(256, 513, N) + RNG.choice([-1e-13, 0], N), RNG.integers(-99, 99, N)
)
CASES = {
    "exp": (exp, mpmath.exp, np.concatenate([RNG.uniform(-600, 600, N), WIDE[abs(WIDE) < 9]])),
    "exp at steps": (exp, mpmath.exp, (RNG.integers(-999, 999, N) + 0.5) * math.log(2) / 256),
    "log": (log, mpmath.log, np.concatenate([WIDE, STEP_EDGES, 1 + WIDE[abs(WIDE) < 1]])),
    "sqrt": (sqrt, mpmath.sqrt, WIDE),
    "floor": (floor, mpmath.floor, np.concatenate([RNG.normal(size=N) * 9, np.arange(-9.0, 9)])),
    "abs": (abs, abs, WIDE),
    "where": (lambda x: where(x, log(x), x), lambda x: mpmath.log(x) if x > 0 else x, WIDE),
    "power": (lambda x: x ** Fraction(7, 3), lambda x: x ** (mpmath.mpf(7) / 3), abs(WIDE)),
    "registers": (*[lambda x: (x**5 - x) / (x**2 + 1) ** 3 - -x * (x + x)] * 2, WIDE),
}


@pytest.mark.parametrize("name", CASES)
@pytest.mark.parametrize("blur", [0, 1e-20, 1e-7])
def test_each_operation_holds_its_result(name, blur):
    ours, theirs, high = CASES[name]
    low = np.spacing(high) * np.random.default_rng(2).choice([0, 0.5, -0.5, 0.3], len(high))
    balls = np.array([high, low, abs(high) * blur])
    (results,) = Recipe(lambda x: [ours(x[0])], 1).balls([balls])
    tight = 0
    with mpmath.workprec(400):
        for (a, b, r), (c, d, radius) in zip(balls.T, results.T, strict=True):
            if np.isfinite([c, d, radius]).all():
                for end in -r, r:
                    truth = theirs(mpmath.mpf(a) + b + end)
                    assert mpmath.im(truth) == 0 and abs(truth - c - d) <= radius
                tight += radius <= (abs(c) + 1) * (2.0**-64 + 1000 * blur)
    assert tight > len(high) * 0.45  # half of some inputs are outside the domain


def test_log_factorial():
    k = np.concatenate([np.arange(-2.0, 600), np.floor(2 ** RNG.uniform(8, 49, N))])
    (results,) = Recipe(lambda x: [_log_factorial(x[0])], 1).balls(
        [np.array([k, 0 * k, 0 * k + 1e-9])]
    )
    assert np.isnan(results[2, :2]).all()
    with mpmath.workprec(200):
        for n, (high, low, radius) in zip(k[2:], results.T[2:], strict=True):
            assert abs(mpmath.loggamma(n + 1) - high - low) <= radius < 2.0**-47 + n * 2.0**-66


def test_the_tails_that_the_series_drop():
    x = Fraction(1, 500)
    assert x**8 / 8 / (1 - x) < 2.0**-74 and x**2 / 2 / (1 - x) < Real(2) ** "-18.9"
    assert Fraction(1, 1260 * 256**5) < 2.0**-50
    assert Fraction(1, 513) < x and log(2) / 512 < x  # the reductions do reach the series' range
