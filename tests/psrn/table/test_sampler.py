"""Coarse tables send much of the mass down the paths that a fine table takes once in 100,000."""

import numpy as np
import pytest
from scipy import stats

from intervals import Real, cos, exp, lgamma, log, log1p, pi, sqrt
from intervals.calculus.function import Function
from psrn import Bits
from psrn.core.output import Floats, Integers
from psrn.table import pieces
from psrn.table.partition import NoTableError
from psrn.table.sampler import Layout, Table, Target
from tests.support import FALSE_ALARM, assert_fits, fit

LINE = (None, None)
CASES = {
    "normal": (lambda x: exp(x**2 / -2), LINE, stats.norm()),
    "exponential": (lambda x: exp(-x), (0, None), stats.expon()),
    "kink": (lambda x: exp(-abs(x - "1/3")), LINE, stats.laplace(1 / 3)),
    "heavy tails": (lambda x: exp(-0.625 * log1p(4 * x**2)), LINE, stats.t(0.25)),
    "two poles": (lambda x: 1 / sqrt(x * (1 - x)), (0, 1), stats.arcsine()),
    "odd pole": (lambda x: (x - "1/3") ** -0.75, ("1/3", 1), stats.beta(0.25, 1, 1 / 3, 2 / 3)),
    "irrational ends": (lambda x: exp(cos(x)), (-pi, pi), stats.vonmises(1)),
    "far peak": (lambda x: exp((10**8 - 1) * log(x) - x), (0, None), stats.gamma(10**8)),
    "poisson": (lambda k: exp(k * log(500) - lgamma(k + 1)), (0, None), stats.poisson(500)),
    "zeta": (lambda k: k**-2.5, (1, None), stats.zipf(2.5)),
    "two-sided": (lambda k: exp(-abs(k) / 40), LINE, stats.dlaplace(1 / 40)),
}
COARSE = Layout(effort=-1, selector_bits=9, height_bits=3)


def build(name, layout):
    density, points, reference = CASES[name]
    return Table(Target(Function.trace(density), points, integer=hasattr(reference, "pmf")), layout)


def sample(table, size, seed=1):
    output = Integers() if table.target.integer else Floats()
    parts = []
    for block in table.blocks(size, Bits(seed)):
        output.fill(block, part := np.empty(len(block), output.dtype))
        parts.append(part)
    values = np.concatenate(parts)
    assert len(values) == size
    return values


@pytest.mark.parametrize("name", CASES)
@pytest.mark.parametrize("size", [1500, pytest.param(20_000, marks=pytest.mark.long)])
def test_a_coarse_table_fits(name, size):
    assert_fits(sample(build(name, COARSE), size), CASES[name][2])


@pytest.mark.parametrize("name", CASES)
def test_a_fine_table_fits(name):
    assert_fits(sample(build(name, Layout(effort=16)), 40_000), CASES[name][2])


def test_a_coarse_table_does_use_its_tails_and_poles():
    for name in "heavy tails", "odd pole":
        table = build(name, COARSE)
        pairs = zip(table.pieces, table.weights, strict=True)
        assert sum(w for piece, w in pairs if isinstance(piece, pieces.Power)) > 2**9 / 10


def test_the_fit_fails_if_undecided_candidates_are_dropped(monkeypatch):
    assert_fits(sample(build("normal", COARSE), 6000), stats.norm())
    monkeypatch.setattr(Table, "_settle", lambda *_: None)
    assert fit(sample(build("normal", COARSE), 6000), stats.norm()) < FALSE_ALARM


def test_the_fit_fails_if_a_pole_proposes_wrongly(monkeypatch):
    propose = pieces.Power.propose
    monkeypatch.setattr(pieces.Power, "propose", lambda self, u: propose(self, u / 2))
    assert fit(sample(build("odd pole", COARSE), 1500), CASES["odd pole"][2]) < FALSE_ALARM


@pytest.mark.parametrize("name", ["two poles", "poisson"])
def test_the_kernel_and_the_exact_path_agree_on_each_value(name):
    table = build(name, COARSE)
    convert = int if table.target.integer else float
    exact = [convert(b.exact(i)) for b in table.blocks(300, Bits(1)) for i in range(len(b))]
    assert sample(table, 300).tolist() == exact


def test_integers_beyond_64_bits():
    target = Target(Function.trace(lambda k: exp(-k / 10**30)), (0, None), integer=True)
    blocks = Table(target, Layout(effort=7)).blocks(600, Bits(1))
    values = [block.exact(i) for block in blocks for i in range(len(block))]
    assert_fits([value / 10**30 for value in values], stats.expon())
    assert 240 < sum(value % 2 for value in values) < 360


@pytest.mark.parametrize(
    ("density", "points", "cause"),
    [
        (lambda x: 1 / x, (1, None), "right tail"),
        (lambda x: 1 / x, (0, 1), "near 0"),
        (lambda x: Real(0), (0, 1), "zero"),
    ],
)
def test_a_density_with_no_finite_mass_has_no_table(density, points, cause):
    with pytest.raises(NoTableError, match=cause):
        Table(Target(Function.trace(density), points), COARSE)


def test_a_negative_density_is_refused():
    with pytest.raises(ValueError, match="negative"):
        Table(Target(Function.trace(lambda x: x), (-1, 1)), Layout(effort=7))
