import mpmath
import numpy as np
import pytest

import psrn
from intervals import Real, atan, exp, expm1, log, log1p, sqrt, where
from psrn.core.blocks import to_balls
from psrn.core.extended import nearest
from psrn.core.output import Floats
from psrn.core.recipe import Recipe

pytestmark = pytest.mark.filterwarnings("ignore:a value is too large")

RNG = np.random.default_rng(1)
CENTRES = [
    -1e9,
    -1490,
    -744,
    -725,
    -708.4,
    -560,
    -500,
    -103,
    -95,
    -87.3,
    -70,
    -9,
    0,
    88.7,
    709.8,
    1e9,
]
X = np.repeat(CENTRES, 5) + RNG.normal(size=5 * len(CENTRES))
Y = RNG.normal(size=len(X))
FORMULAS = {
    "product": lambda x, y: -exp(x) * y,
    "quotient": lambda x, y: y / sqrt(abs(exp(x) * y)),
    "sum": lambda x, y: exp(x) - y * exp(x + 3 * y) + exp(2 * x),
    "zero": lambda x, y: where(y, y * exp(x + 1), 0) + exp(x),
    "log": lambda x, y: log(exp(x) + 2),
    "power": lambda x, y: (3 * exp(x)) ** (1 + y / 99),
    "whole powers": lambda x, y: (y * exp(x / 9)) ** 7 * (y * exp(x / 9)) ** -2 * y**6,
    "expm1": lambda x, y: 1 / (2 + expm1(x)),
    "small expm1": lambda x, y: expm1(y * exp(-abs(x))),
    "log1p": lambda x, y: log1p(exp(-abs(x))),
    "other": lambda x, y: atan(y + exp(-abs(x))),
    "constant": lambda x, y: -Real("1e-310") * y * exp(x),
}


@pytest.mark.parametrize("name", FORMULAS)
def test_each_step_and_the_rounding_agree_with_exact_arithmetic(name):
    formula = FORMULAS[name]
    recipe = Recipe(lambda pair: [formula(*pair)], 2)
    parts = recipe.parts([(to_balls(X), None), (to_balls(Y), None)])
    truths = [formula(Real(x), Real(y)) for x, y in zip(X, Y, strict=True)]
    for dtype in np.float64, np.float32:
        found = nearest(*parts, dtype)
        assert np.isnan(found).mean() < 0.15
        for value, truth in zip(found, truths, strict=True):
            assert np.isnan(value) or value.tobytes() == dtype(Floats(dtype).one(truth)).tobytes()


def test_the_constants():
    assert mpmath.exp(-500) < mpmath.mpf(2) ** -721 and mpmath.exp(-70) < mpmath.mpf(2) ** -100


@pytest.mark.parametrize(
    "law",
    [
        psrn.Gamma("1/1000", rate="1/1000"),
        psrn.Beta(1e-3, 1e-5),
        psrn.StudentT(1e-3),
        psrn.Normal(0, 1e-310),
        psrn.Gamma(1e300),
    ],
    ids=lambda law: type(law).__name__,
)
def test_the_kernel_rounds_extreme_batches_as_exact_arithmetic_does(law):
    block = next(law._blocks(200, psrn.Bits(1), None))
    assert len(block.floats(np.empty(len(block)), False)) < len(block) / 30
    assert law.sample(200, rng=1).tolist() == list(map(float, law.draw(200, rng=1)))


def test_overflow_still_warns():
    with pytest.warns(RuntimeWarning, match="precision="):
        psrn.LogNormal(1e4).sample(200, rng=1)
