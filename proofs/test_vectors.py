"""Checks for vectors.md."""

import itertools
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

from intervals import Real, sqrt
from psrn.core.recipe import Recipe
from psrn.core.vector import matrix
from psrn.laws.vectors.copulas import _FAMILIES
from psrn.laws.vectors.covariance import Factor

TINY = Fraction(1, 10**40)


def product(factor):
    """F Fᵀ, to 40 places."""
    size = len(factor.cov)
    return [
        [
            Real(sum(c.get(i, 0) * c.get(j, 0) for c in factor.columns)).approximate(TINY)
            for j in range(size)
        ]
        for i in range(size)
    ]


def distance(factor):
    return np.abs(np.array(product(factor)) - [[x.rational for x in r] for r in factor.cov]).max()


@given(st.integers(1, 5), st.integers(1, 5), st.data())
def test_the_factor_of_a_semidefinite_matrix_has_its_rank_and_its_square(rows, columns, data):
    entries = st.lists(st.fractions(-3, 3, max_denominator=4), min_size=columns, max_size=columns)
    a = np.array(data.draw(st.lists(entries, min_size=rows, max_size=rows)), object)
    factor = Factor(matrix(a @ a.T, "cov"))
    assert not factor.faults and distance(factor) <= TINY
    assert factor.rank == sympy.Matrix(a).rank()


def test_faults_are_found_in_just_the_indefinite_matrices_and_measure_the_change():
    for a, b, c, d, e, f in itertools.product((-1, 0, 2), (0, 1, 3), (0, 2), *[(-1, 0, 1)] * 3):
        cov = np.array([[a, d, e], [d, b, f], [e, f, c]])
        factor = Factor(matrix(cov, "cov"))
        assert bool(factor.faults) == (np.linalg.eigvalsh(cov).min() < -1e-9)
        change = max((abs(fault[-1]) for fault in factor.faults), default=0)
        assert abs(distance(factor) - change) <= TINY


def test_the_printed_cholesky_factor_would_fail():
    """It takes the whole diagonal before the entries that the diagonal depends on."""
    half = Real("1/2")
    factor = Factor(matrix([[1, half, half], [half, 1, half], [half, half, 1]], "cov"))
    assert distance(factor) <= TINY
    factor.columns[2] = {2: sqrt(3) / 2}
    assert abs(distance(factor) - Fraction(1, 12)) <= TINY


def formulas(arguments):
    x, y = arguments
    return [x + y, x - y, -x * y, x / y, sqrt(y), x**5, y**-2, sqrt(x**2 + y) / 3 - x]


def test_native_balls_hold_the_exact_values():
    rng = np.random.default_rng(0)
    high = rng.normal(size=(2, 150)) * 2.0 ** rng.integers(-60, 60, (2, 150))
    high[1] = abs(high[1])
    low, radius = (high * 2.0 ** -rng.integers(1, 110, (2, 150)) for _ in range(2))
    balls = np.stack([high, low * rng.uniform(-1, 1, low.shape), abs(radius) / 2], axis=1)
    results = np.array(Recipe(formulas, 2).balls(list(balls)))
    assert np.isfinite(results).all(axis=1).mean() > 0.9
    for index, signs in itertools.product(range(150), [(-1, -1), (-1, 1), (1, -1), (1, 1)]):
        ends = [
            sum(map(Fraction, b[:, index] * [1, 1, s])) for b, s in zip(balls, signs, strict=True)
        ]
        for value, ball in zip(formulas(map(Real, ends)), results[:, :, index], strict=True):
            if np.isfinite(ball).all():
                assert abs(value - ball[0] - ball[1]) <= ball[2]


def test_the_root_of_a_ball_that_may_be_negative_is_unknown():
    balls = np.array([[1.0, -1, 0, 1], [0, 0, 0, 0], [1.5, 0, 0, 0]])
    (roots,) = Recipe(lambda x: [sqrt(x[0])], 1).balls([balls])
    assert np.isfinite(roots).all(axis=0).tolist() == [False, False, False, True]


@pytest.mark.parametrize(
    ("family", "theta", "transform"),
    [
        (
            "clayton",
            2,
            lambda t: (
                mpmath.quad(lambda r: 2 * mpmath.exp(-(1 + t) * r**2), [0, 9]) / mpmath.gamma(0.5)
            ),
        ),
        ("frank", 1, lambda t: series(t, lambda k: (1 - mpmath.exp(-1)) ** k / k)),
        ("joe", 2, lambda t: series(t, lambda k: abs(mpmath.binomial(0.5, k)))),
        ("amh", "1/4", lambda t: series(t, lambda k: 0.75 * 0.25 ** (k - 1))),
    ],
)
def test_each_generator_is_the_laplace_transform_of_its_frailty(family, theta, transform):
    for t in (0.5, 2):
        generator = _FAMILIES[family].generator(Real(theta), Real(t))
        assert float(generator) == pytest.approx(float(transform(t)), rel=1e-12)


def series(t, mass):
    return sum(mass(k) * mpmath.exp(-t * k) for k in range(1, 80))
