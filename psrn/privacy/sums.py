"""A sum whose sensitivity is what the textbook says."""

import math
from fractions import Fraction
from typing import Any

import numpy as np

from intervals import Number, exact
from psrn.core.parameters import within
from psrn.laws.weighted.weights import _exact_sum
from psrn.privacy.calibration.search import float_below
from psrn.privacy.inputs import read_reals


def clamped_sum(values: Any, lower: Number, upper: Number) -> Fraction:
    """The exact sum of the values, after each is moved into [lower, upper].

    Adding or removing a value changes it by at most max(|lower|, |upper|), and replacing one by
    at most upper - lower. A floating-point sum can change by more. The result is not private
    until a mechanism releases it.
    """
    low = exact(lower, "lower")
    high = exact(within(upper, "upper", low), "upper")
    flat = read_reals(values).flat
    if flat.dtype.kind != "f":
        start, end = (low, high) if flat.dtype.kind == "O" else (math.ceil(low), math.floor(high))
        flat = flat.astype(np.uint8) if flat.dtype.kind == "b" else flat
        under, over = flat < start, flat > end
        inside = Fraction(sum(flat[~(under | over)].tolist()))
    else:
        # A float exceeds a number just when it exceeds the float below that number.
        under, over = -flat > float_below(-low), flat > float_below(high)
        inside = exact(_exact_sum(flat[~(under | over)]))
    return inside + low * int(under.sum()) + high * int(over.sum())
