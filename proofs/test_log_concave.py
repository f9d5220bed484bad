"""The staircase lies above the masses, and each law's peak is its mode."""

import itertools
from fractions import Fraction

import pytest
import sympy

import psrn
from intervals import Real
from psrn.laws.discrete.concave import Staircase
from psrn.laws.discrete.poisson import poisson_term

P = [Fraction(1, 100), Fraction(1, 3), Fraction(1, 2), Fraction(9, 10)]
URNS = [{"good": g, "bad": b, "draws": d} for g, b, d in [(1, 1, 1), (9, 4, 7), (30, 50, 60)]]
LAWS = [
    *(psrn.Binomial(n, p) for n, p in itertools.product([1, 2, 7, 99], P)),
    *(psrn.Poisson(mean) for mean in ["1e-9", 1, "7/2", 50]),
    *(psrn.ZeroTruncatedPoisson(mean) for mean in ["1e-9", 2]),
    *(psrn.NegativeBinomial(r, p) for r, p in itertools.product([1, "3/2", 4], P)),
    *(psrn.BetaBinomial(150, a, b) for a, b in itertools.product([1, "5/4", 9], repeat=2)),
    *(psrn.Hypergeometric(**urn) for urn in URNS),
    *(psrn.FisherHypergeometric(**urn, odds=x) for urn in URNS for x in ["1e-3", 1, "7/3", 900]),
]


def assert_dominates(term, staircase):
    """Walk out from the centre by exact ratios of neighbours, for four steps."""
    heights = {staircase.centre: Fraction(1)}
    for side in 1, -1:
        k, ratios = staircase.centre, []
        while staircase._clamp(k + side) != k and abs(k - staircase.centre) <= 4 * staircase.width:
            ratios.append(Fraction(*term.relative(k, k + side)))
            heights[k + side], k = heights[k] * ratios[-1], k + side
        assert ratios == sorted(ratios, reverse=True)
    top = 1 if staircase._ceiling is None else staircase._ceiling.rational
    for k, height in heights.items():
        distance = k - staircase.centre - 1 if k > staircase.centre else staircase.centre - k
        assert height * 2 ** (distance // staircase.width) <= top
    return sum(heights.values()) / (4 * staircase.width * top)


@pytest.mark.parametrize("law", LAWS, ids=lambda law: type(law).__name__)
def test_the_steps_lie_above_the_masses_and_not_far_above(law):
    assert assert_dominates(law._term, law._term.staircase) > Fraction(1, 9)


@pytest.mark.parametrize("mean", [Fraction(299, 100), 3, Fraction(301, 100), 3000])
def test_a_blurred_peak_and_a_wrong_variance_do_no_harm(mean):
    term = poisson_term(mean)
    assert_dominates(term, Staircase(term.relative, (0, None), Real(mean), 0))


def test_the_peaks():
    k, n, p, r, a, b, good, bad = sympy.symbols("k n p r a b good bad", positive=True)
    rises = [  # mass(k) / mass(k - 1), and where it is 1
        ((n - k + 1) * p / (k * (1 - p)), (n + 1) * p),
        ((k - 1 + r) * (1 - p) / k, (r - 1) * (1 - p) / p),
        ((k - 1 + a) * (n - k + 1) / (k * (n - k + b)), (a - 1) * (n + 1) / (a + b - 2)),
        (
            (good - k + 1) * (n - k + 1) / (k * (bad - n + k)),
            (n + 1) * (good + 1) / (good + bad + 2),
        ),
    ]
    assert all(sympy.cancel(ratio.subs(k, peak)) == 1 for ratio, peak in rises)
