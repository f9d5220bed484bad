import copy
import dataclasses
from fractions import Fraction
from types import SimpleNamespace

import mpmath
import pytest

import intervals
import psrn
from intervals import Real, exp, maximum, sqrt
from intervals.calculus.function import Function
from psrn import kernel
from psrn.core.discrete import Discrete
from psrn.kernel import twin
from psrn.table.pieces import Flat, Power
from psrn.table.sampler import Layout, Table, Target, table_for
from psrn.verify import audit
from psrn.verify.tables import ranges
from psrn.verify.tables.series import RULES, Evaluator
from tests.examples import LAWS

SMALL = 100


@pytest.mark.parametrize(
    ("law", "size", "unbounded"),
    [
        pytest.param(psrn.Normal(), 10**6, 2, marks=pytest.mark.long),
        (psrn.Exponential(), 10**6, 1),
        (psrn.Uniform(), SMALL, 0),
        (psrn.Gamma("1/3"), SMALL, 2),
        (psrn.Laplace(), SMALL, 2),
        (psrn.Poisson(1000), SMALL, 1),
    ],
    ids=str,
)
def test_every_finite_piece_is_proved_again(law, size, unbounded):
    result = audit(law, size=size)
    assert not result.refuted and result.borrowed == ()
    assert result.proved and result.sampled <= unbounded and not result.unchecked


@pytest.mark.long
@pytest.mark.parametrize(
    "law", [x for x in LAWS if "table" in x.methods], ids=lambda x: repr(x)[:40]
)
def test_the_tables_of_every_example_pass(law):
    try:
        result = audit(law, size=SMALL)
    except ValueError as error:  # these choose by integer weights, with no density to bound
        assert "uses no certified table" in str(error) and law._target is None
        assert isinstance(law, Discrete)
    else:
        assert not result.refuted and not result.unchecked and result.sampled_share < 0.01


def test_a_law_that_is_built_from_others_has_their_tables():
    parts = [audit(psrn.Poisson(mean), size=SMALL) for mean in (2, 3)]
    whole = audit(psrn.Skellam(2, 3), size=SMALL)
    assert (whole.tables, whole.proved) == (2, sum(part.proved for part in parts))
    with pytest.raises(ValueError, match="no certified table"):
        audit(psrn.UniformInteger(1, 6))


def test_a_kernel_that_is_one_selector_off_is_refuted(monkeypatch):
    def late(rows, *rest):
        rows = rows.copy()
        rows[0, 0] += 1
        return twin.select(rows, *rest)

    table = table_for(psrn.Exponential()._target, SMALL)
    monkeypatch.setattr(kernel, "active", SimpleNamespace(select=late))
    assert "wrong row" in audit(table).verdict


def test_gaps_and_irrational_ends():
    density = Function.trace(lambda x: maximum(x - 1, 0))
    result = audit(Table(Target(density, [-3, 1, sqrt(5)]), Layout(effort=6)))
    assert not result.refuted and not result.unchecked


def test_what_mpfr_lacks_is_named():
    assert audit(psrn.VonMises(0, 2), size=SMALL).borrowed == ("bessel_i",)


def _heaviest(table, kind=Flat):
    indices = [i for i, piece in enumerate(table.pieces) if isinstance(piece, kind)]
    return max(indices, key=table.weights.__getitem__)


def _add(column, amount):
    def spoil(table):
        table.rows[_heaviest(table), column] += amount

    return spoil


def _lower_the_envelope(table):
    table.unit = table.unit[0] * 999 // 1000, table.unit[1]


def _drop_a_piece(table):
    index = _heaviest(table)
    table.pieces[index] = table.pieces[index - 1]


def _cut_the_tail(table):
    tail = table.pieces[index := _heaviest(table, Power)]
    far = 2 * tail.reach
    end = "lower" if far > 0 else "upper"
    table.pieces[index] = dataclasses.replace(tail, reach=far, **{end: Real(far)})


def _misplace(table):
    table.places[_heaviest(table), 0] += 1


def _accept_a_spare(table):
    table.rows[len(table.pieces), 1] = 1


@pytest.mark.parametrize("law", [psrn.Exponential(), psrn.Poisson(30)], ids=str)
@pytest.mark.parametrize(
    ("spoil", "fault"),
    [
        (_add(0, -1), "proportion"),
        (_add(1, 1 << 16), "under the floor"),
        (_add(2, 1 << 26), "margin"),
        (_add(7, -1), "wrong place"),
        (_lower_the_envelope, "density is"),
        (_drop_a_piece, "overlap"),
        (_cut_the_tail, "no piece covers"),
        (_misplace, "wrong place"),
        (_accept_a_spare, "always reject"),
    ],
)
def test_a_spoiled_table_is_refuted(law, spoil, fault):
    table = copy.copy(table_for(law._target, SMALL))
    table.rows, table.places = table.rows.copy(), table.places.copy()
    table.pieces = list(table.pieces)
    spoil(table)
    result = audit(table)
    assert result.refuted and fault in str(result)


def test_a_spike_between_the_points_is_never_proved_away():
    table = copy.copy(table_for(psrn.Uniform()._target, SMALL))
    spike = Function.trace(lambda x: 1 + exp(-(((x - Fraction(1, 3)) * 10**9) ** 2)))
    table.target = Target(spike, [0, 1])
    assert audit(table).proved == 0


def test_a_tail_that_is_too_heavy_is_refuted():
    table = copy.copy(table_for(psrn.Exponential()._target, SMALL))
    heavy = Function.trace(lambda x: exp(-x) + Fraction(1, 10**30) / (1 + x) ** 2)
    table.target = Target(heavy, [0, None])
    assert "above the envelope" in audit(table).verdict


_FORMULAS = {
    name: lambda x, library, name=name: getattr(library, name)(x + (name == "acosh"))
    for name in RULES
    if hasattr(intervals, name) and hasattr(mpmath, name)
} | {
    "lgamma": lambda x, library: (intervals.lgamma if library is intervals else mpmath.loggamma)(x),
    "powers": lambda x, library: x**x - (x - 2) ** -3 / x**2.5 + abs(-x) * library.pi,
}


@pytest.mark.parametrize("formula", _FORMULAS.values(), ids=_FORMULAS)
def test_series_over_a_range_hold_mpmath_s_coefficients(formula):
    traced = Function.trace(lambda x: formula(x, intervals)).expression
    low, high = Fraction(5, 8), Fraction(5, 8) + Fraction(1, 1 << 20)
    x = [ranges.of(low).hull(ranges.of(high)), ranges.ONE, *[ranges.ZERO] * 3]
    series = Evaluator().series(traced, x)
    with mpmath.workprec(100):
        point = mpmath.mpf(float((low + high) / 2))
        expected = mpmath.taylor(lambda x: formula(x, mpmath), point, 4)
    for term, value in zip(series, expected, strict=True):
        bounds = intervals.Interval(*map(ranges.to_fraction, term))
        assert value in bounds and bounds.width < 0.01 * (1 + abs(bounds.lower))


@pytest.mark.parametrize(
    ("law", "size", "error"), [(3, 1, TypeError), (psrn.Normal(), 0, ValueError)]
)
def test_bad_input_is_refused(law, size, error):
    with pytest.raises(error, match="law|size"):
        audit(law, size=size)
