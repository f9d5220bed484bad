import numpy as np
import pytest
from scipy import stats

from intervals import pi
from psrn import Bits, Exponential, Normal, Uniform
from psrn.laws.continuous import basic
from tests.support import FALSE_ALARM, assert_fits, fit

CASES = [
    (Uniform("-1/3", pi), stats.uniform(-1 / 3, np.pi + 1 / 3)),
    (Exponential(rate="0.7"), stats.expon(scale=1 / 0.7)),
    (Normal("1/3", "0.7"), stats.norm(1 / 3, 0.7)),
]
METHODS = [
    pytest.param(law, reference, method, id=f"{type(law).__name__}-{method}")
    for law, reference in CASES
    for method in law.methods
    if method != "direct" or len(law.methods) == 2
]


@pytest.mark.parametrize(("law", "reference", "method"), METHODS)
@pytest.mark.parametrize("effort", [1, pytest.param(20, marks=pytest.mark.long)])
def test_each_method_fits(law, reference, method, effort):
    size = effort * (300_000 if method == "table" else 3000)
    tolerance = None if method == "table" else "1e-6"
    assert_fits(law.sample(size, tolerance=tolerance, rng=1, method=method), reference)


def test_the_fit_fails_on_a_planted_bias(monkeypatch):
    cut = Normal().sample(300_000, rng=1)
    assert fit(cut[abs(cut) < 3.3], stats.norm()) < FALSE_ALARM  # a tail of mass 0.001 is cut
    monkeypatch.setattr(basic, "_karney_coin", lambda bits, k, x: True)
    assert fit(Normal().sample(3000, rng=1, method="karney"), stats.norm()) < FALSE_ALARM


def test_karney_spends_few_bits():
    bits = Bits(1)
    Normal().sample(2000, rng=bits, method="karney")
    assert bits.used / 2000 <= 85


@pytest.mark.parametrize(("law", "reference"), CASES)
def test_density_cdf_and_quantile(law, reference):
    for x in -5, 0.25, 2, 9:
        assert float(law.pdf(x)) == pytest.approx(reference.pdf(x), rel=1e-12)
        assert float(law.cdf(x)) == pytest.approx(reference.cdf(x), rel=1e-12)
    for p in 1e-200, 0.3, 0.999:
        assert float(law.quantile(p)) == pytest.approx(reference.ppf(p), rel=1e-12)


def test_a_scale_of_zero_is_a_point():
    assert Normal("1/3", 0).sample(20, tolerance="1e-9").tolist() == [Normal("1/3").mu] * 20
    assert Uniform(2, 2).sample(20).tolist() == [2] * 20 and Uniform(2, 2).cdf(2) == 1


def test_a_range_wider_than_the_floats():
    values = Uniform(-1e308, 1e308).sample(400, rng=1)
    assert_fits(values / 1e308, stats.uniform(-1, 2))


def test_a_parameter_may_be_a_lazy_draw():
    mu = Normal().draw(rng=1)
    assert_fits(Normal(mu, 1).sample(5000, rng=2) - float(mu), stats.norm())


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: Normal(sigma=-1), "sigma"),
        (lambda: Normal(float("nan")), "mu"),
        (lambda: Uniform(2, 1), "b must be at least 2"),
        (lambda: Exponential(rate=0), "rate"),
        (lambda: Exponential(rate=1, scale=1), "not both"),
        (lambda: Normal().quantile(1), "infinite"),
    ],
)
def test_refusals(build, cause):
    with pytest.raises(ValueError, match=cause):
        build()
