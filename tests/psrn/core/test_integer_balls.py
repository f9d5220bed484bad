import numpy as np
import pytest

from psrn.core.blocks import to_balls


@pytest.mark.parametrize(
    "values",
    [
        np.array([0, 1, -1, 2047, -2049, 2**53 + 1, -(2**62) - 1, 2**63 - 1, -(2**63)]),
        np.array([0, 5, 2**63 + 1, 2**64 - 1], np.uint64),
    ],
)
def test_an_integer_is_its_nearest_float_and_an_exact_rest(values):
    for value, (high, low, radius) in zip(values.tolist(), to_balls(values).T, strict=True):
        assert (high, int(high) + int(low), radius) == (float(value), value, 0)
