import numpy as np
import pytest

from psrn import Bits, UniformInteger
from tests.support import assert_fits, assert_frequencies


@pytest.mark.parametrize("method", ["direct", "table"])
def test_neighbours_are_independent_and_uniform(method):
    draws = UniformInteger(-1, 4).draw(10_000, rng=1, method=method)
    pairs = {(a, b): 1 / 36 for a in range(-1, 5) for b in range(-1, 5)}
    assert_frequencies(zip(draws[::2], draws[1::2], strict=True), pairs)


@pytest.mark.parametrize(
    ("low", "count"),
    [(0, 3 << 62), (-(2**63), 2**64), (-(2**63), 2**63 + 1), (10**25, 10**9), (0, 10**30)],
)
def test_wide_ranges(low, count):
    offsets = UniformInteger(low, low + count - 1).sample(3000, dtype=object, rng=1) - low
    assert offsets.min() >= 0 and offsets.max() < count
    assert_fits(offsets / count, lambda x: x)
    assert_frequencies(offsets % 6, dict.fromkeys(range(6), 1 / 6))


def test_a_value_that_does_not_fit_is_refused():
    with pytest.raises(OverflowError, match="dtype=object"):
        UniformInteger(0, 2**64 - 1).sample(100, rng=1)
    assert UniformInteger(0, 2**64 - 1).sample(100, dtype=np.uint64, rng=1).max() >= 2**63


def test_one_value_takes_no_bits():
    bits = Bits(1)
    assert UniformInteger(5, 5).sample(20, rng=bits).tolist() == [5] * 20
    assert bits.used == 0


@pytest.mark.parametrize(("low", "high", "name"), [(1, 0, "high"), (0.5, 2, "low")])
def test_bad_ends(low, high, name):
    with pytest.raises(ValueError, match=name):
        UniformInteger(low, high)
