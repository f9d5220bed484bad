import numpy as np
from scipy import stats

import psrn
from psrn import Bits
from psrn.core.inversion import inverted
from tests.support import assert_fits


def test_a_coarse_table_with_a_narrow_window_leaves_much_to_the_exact_path():
    law = psrn.Poisson(6)
    (block,) = inverted(law._at_most, law._quantile, range(4, 8), 3000, Bits(1), digits=4)
    draws = np.array([block.exact(index) for index in range(len(block))])
    native = np.empty(len(block), np.int64)
    left = block.integers(native)
    assert 1000 < len(left) < 2500
    assert (np.delete(native, left) == np.delete(draws, left)).all()
    assert_fits(draws, stats.poisson(6))


def test_values_past_int64_are_not_wrapped():
    law = psrn.Geometric("1/2", start=2**63 - 2)
    draws = law.sample(1000, rng=1, method="inversion", dtype=object)
    assert_fits(draws - (2**63 - 3), stats.geom(0.5))


def test_a_law_with_no_masses_does_not_offer_inversion():
    class Coin(psrn.core.discrete.Discrete):
        def _draw(self, bits):
            return bits.take(1)

    assert Coin().methods == ("direct",)
