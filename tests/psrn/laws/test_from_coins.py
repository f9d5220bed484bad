import pytest
from scipy import stats

from bernoulli import Coin
from psrn import ContinuousBernoulli, FromFactory
from tests.bernoulli.support import hidden
from tests.support import assert_fits


def test_a_factory_law_knows_its_density():
    law, reference = FromFactory("sqrt(x) * (1 - x)^2"), stats.beta(1.5, 3)
    assert float(law.pdf("0.3")) == pytest.approx(reference.pdf(0.3), rel=1e-13)
    assert float(law.cdf("0.3")) == pytest.approx(reference.cdf(0.3), rel=1e-13)
    assert law.methods == ("direct", "inversion")


@pytest.mark.parametrize(("method", "size"), [("table", 20_000), ("direct", 400), ("factory", 400)])
def test_the_continuous_bernoulli(method, size):
    law = ContinuousBernoulli("9/10")
    assert_fits(law.sample(size, rng=1, method=method), lambda x: (9**x - 1) / 8)
    assert float(law.cdf("1/2")) == 0.25


def test_an_even_coin_gives_the_uniform_law():
    law = ContinuousBernoulli("1/2")
    assert law.pdf("0.3") == 1
    assert_fits(law.sample(2000, rng=1), stats.uniform)


def test_refusals():
    for build in (lambda: ContinuousBernoulli(1), lambda: ContinuousBernoulli(Coin(0))):
        with pytest.raises(ValueError, match="p must lie"):
            build()
    with pytest.raises(ValueError, match="always 0"):
        FromFactory(lambda u: u & Coin(0))
    with pytest.raises(NotImplementedError, match="unknown"):
        FromFactory(lambda u: u & hidden("1/2")).pdf("1/2")
