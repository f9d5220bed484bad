from fractions import Fraction

import numpy as np

from psrn import Bits, Uniform
from psrn.core.output import Integers
from psrn.varying.formulas import floors, formula


def test_floors_next_to_an_integer_are_settled_exactly():
    batch = floors(formula(lambda k, sign, u: k + sign * u * Fraction(1, 2**200), Uniform()))
    (block,) = batch(np.array([5.0, 5, 2**60, 0]), np.array([1.0, -1, -1, -1]), bits=Bits(1))
    Integers().fill(block, out := np.empty(4, np.int64))
    assert out.tolist() == [5, 4, 2**60 - 1, -1]
