"""Each acceptance is a probability, and the envelopes are close."""

import mpmath
import pytest

import psrn
from intervals import Real, pi
from psrn import verify
from psrn.laws.discrete import powers


def test_borels_bound():
    assert mpmath.e / mpmath.sqrt(2 * mpmath.pi) < mpmath.mpf(10) / 9
    for rate in "3/4", 1:
        assert all(psrn.Borel(rate)._height(j, 1 << j) < 1 for j in range(40))


@pytest.mark.parametrize("s", ["1/100", 1, pi / 3, pi / 1000, 5])
def test_zipfs_bound(s):
    law = psrn.Zipf(s, 10**9)
    assert all(1 / 2 < float(Real(law._height(j, 1 << j))) <= 1 for j in range(30))


@pytest.mark.parametrize("s", ["1.001", pi / 3, 2, 90])
def test_zetas_bound(s):
    law = psrn.Zeta(s)
    assert 31 / 32 < float(law._decay / (law.s - 1)) / mpmath.log(2) <= 1
    assert all(law._height(j, 1 << j) <= 1 for j in range(30))


def test_a_round_of_borels_rejection_is_proportional_to_the_masses():
    law = psrn.Borel(1)
    heights = [(k, law._height(k.bit_length() - 1, k)) for k in range(1, 40)]
    # Each k of octave j is proposed with a chance proportional to 2**(-j/2) 2**-j.
    shares = [float(h / law.pmf(k)) * 2 ** (-1.5 * (k.bit_length() - 1)) for k, h in heights]
    assert shares == pytest.approx([shares[0]] * len(shares), rel=1e-12)


def test_the_logarithmic_series_with_several_octaves_below_its_knee():
    assert powers.block_bits(Real("1/9").rational) == 3
    report = verify.check(psrn.LogarithmicSeries("8/9"), residual="1e-3", seconds=30)
    assert not report.refuted
    assert report.distance.upper < 1e-2
