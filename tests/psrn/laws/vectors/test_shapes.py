"""Uniform points, against the laws of their coordinates."""

import math
from fractions import Fraction

import numpy as np
import pytest
import sympy
from scipy import stats

import psrn
from intervals import LimitError, UndecidedError
from psrn import Ball, Region, Sphere
from tests.support import FALSE_ALARM, assert_fits, fit

MANY = 20_000


def assert_independent_uniforms(*levels):
    for level in levels:
        assert_fits(level, stats.uniform)
    assert_fits(-np.log(levels).sum(axis=0), stats.gamma(len(levels)))


def turn(x):
    return np.arctan2(x[:, 1], x[:, 0]) / (2 * np.pi) + 0.5


def test_box():
    x = psrn.Box([0, -3, 5], [2, 3, 5]).sample(MANY, rng=1)
    assert_independent_uniforms(x[:, 0] / 2, (x[:, 1] + 3) / 6)
    assert (x[:, 2] == 5).all()


def test_a_triangle_in_four_dimensions():
    x = psrn.Simplex([[1, 0, 0, 7], [0, 2, 0, 7], [0, 0, 4, 7]]).sample(MANY, rng=1)
    for weight in (x[:, :3] / [1, 2, 4]).T:
        assert_fits(weight, stats.beta(1, 2))
    assert (x[:, 3] == 7).all()


def test_sphere():
    x = Sphere(3, 2).sample(MANY, rng=1)
    assert_independent_uniforms(turn(x), x[:, 2] / 4 + 0.5)
    close = Sphere(5).sample(tolerance="1e-50", rng=1)
    assert abs(sum(close**2) - 1) < Fraction(1, 10**49)
    assert set(Sphere(1, 3).sample(30, rng=1)[:, 0]) == {-3, 3}


@pytest.mark.parametrize("p", [1, 3, 0.5])
def test_spheres_of_other_norms(p):
    x = Sphere(3, p=p).sample(600, rng=1)
    assert np.linalg.norm(x, p, axis=1) == pytest.approx(1)
    assert_fits(np.sign(x[:, 0]) * abs(x[:, 0]) ** p, lambda y: signed_beta(y, 1 / p, 2 / p))


def signed_beta(y, a, b):
    return (1 + np.sign(y) * stats.beta(a, b).cdf(abs(y))) / 2


def test_the_surface_of_a_cube():
    x = Sphere(3, p=math.inf).sample(600, rng=1)
    assert ((abs(x) == 1).sum(axis=1) == 1).all()
    assert_fits(x[abs(x) < 1], stats.uniform(-1, 2))


def test_ball():
    x = Ball(3, 2).sample(MANY, rng=1)
    radius = np.linalg.norm(x, axis=1)
    assert_independent_uniforms((radius / 2) ** 3, turn(x), (x[:, 2] / radius + 1) / 2)


@pytest.mark.parametrize(("p", "inner"), [(2, 1), (3, 0), (math.inf, 1.5)])
def test_shells_and_other_balls(p, inner):
    radius = np.linalg.norm(Ball(3, 2, p=p, inner=inner).sample(600, rng=1), p, axis=1)
    assert_fits(radius**3, stats.uniform(inner**3, 8 - inner**3))


def cone_levels(x):
    return (x[:, 2] / 3) ** 3, (x[:, 0] ** 2 + x[:, 1] ** 2) / (2 * x[:, 2] / 3) ** 2, turn(x)


def test_cone():
    assert_independent_uniforms(*cone_levels(psrn.Cone(2, 3).sample(MANY, rng=1)))


def test_these_checks_reject_the_printed_ball_and_cone():
    rng = np.random.default_rng(0)
    z = rng.normal(size=(MANY, 3))
    ball = z / np.sqrt((z**2).sum(axis=1) + rng.exponential(size=MANY))[:, None]
    assert fit(np.linalg.norm(ball, axis=1) ** 3, stats.uniform) < FALSE_ALARM
    height = 3 * rng.random((3, MANY)).max(axis=0)
    reach = height * 2 / 3 * rng.random((2, MANY)).max(axis=0)
    cone = np.column_stack([Ball(2).sample(MANY, rng=1) * reach[:, None], height])
    assert fit(cone_levels(cone)[1], stats.uniform) < FALSE_ALARM


def test_cylinder():
    x = psrn.Cylinder(2, 3).sample(MANY, rng=1)
    assert_independent_uniforms((x[:, 0] ** 2 + x[:, 1] ** 2) / 4, turn(x), x[:, 2] / 3)
    x = psrn.Cylinder(2, 3, side=True).sample(MANY, rng=1)
    assert_independent_uniforms(turn(x), x[:, 2] / 3)
    assert np.hypot(x[:, 0], x[:, 1]) == pytest.approx(2)


def test_latitude_and_longitude():
    x = psrn.LatitudeLongitude(radians=True).sample(1000, rng=1)
    assert_independent_uniforms(stats.anglit(scale=2).cdf(x[:, 0]), x[:, 1] / (2 * np.pi) + 0.5)
    x = psrn.LatitudeLongitude(south=30, west=170, east=-160).sample(1000, rng=1)
    assert_independent_uniforms(2 * np.sin(np.radians(x[:, 0])) - 1, (x[:, 1] - 170) % 360 / 30)
    assert abs(x[:, 1]).max() <= 180


def disc(x, y):
    square = x**2 + y**2
    return True if square.upper < 1 else False if square.lower > 1 else None


@pytest.mark.parametrize("test", [disc, "x^2 + y^2 < 1", sympy.sympify("x**2 + y**2 <= 1")])
def test_region(test):
    x = Region(test, [-1, -2], [3, 1]).sample(1000, rng=1)
    assert_independent_uniforms((x**2).sum(axis=1), turn(x))


def test_a_tiny_region_and_an_undefined_condition():
    assert 0 < Region("0 < x < 1e-20", [-1], [1]).sample(rng=1)[0] < 1e-20
    assert_fits(Region("sqrt(x) < 2", [-1], [2]).sample(200, rng=1)[:, 0], stats.uniform(0, 2))


def test_an_empty_region_never_hangs():
    with pytest.raises(ValueError, match="empty"):
        Region("x^2 + y^2 < -1", [0, 0], [1, 1])
    with pytest.raises(LimitError, match="200 attempts"):
        Region("x < y and y < x", [0, 0], [1, 1], attempts=200).draw(rng=1)
    with pytest.raises(UndecidedError, match="could not place"):
        Region(lambda x: None, [0], [1]).draw(rng=1)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: psrn.Box([0, 1], [1, 0]), r"upper\[1\]"),
        (lambda: Sphere(0), "dimension"),
        (lambda: Sphere(2, p=0), "p must"),
        (lambda: Ball(2, inner=2), "inner"),
        (lambda: psrn.Simplex([[0, 0], [1]]), "equal lengths"),
        (lambda: psrn.LatitudeLongitude(south=10, north=0), "north"),
        (lambda: Region("x < 1", [0, 0], [1, 1]), "variables="),
        (lambda: Region("x + 1", [0], [1]), "not a condition"),
        (lambda: Region("x < 1", [1], [1]), "upper"),
    ],
)
def test_bad_parameters(build, message):
    with pytest.raises(ValueError, match=message):
        build()
