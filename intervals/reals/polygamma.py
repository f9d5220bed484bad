"""The derivatives of lgamma, cheaply, and their differences between two nearby arguments.

A difference is an operation of its own because it is monotone: its values at the ends of a cell
bound it closely, where those of its two parts would not. The argument is in proofs/sums.md.
"""

from __future__ import annotations

import functools
import math
from typing import Any

from intervals.numbers.reading import Number
from intervals.reals import balls
from intervals.reals.balls import Ball
from intervals.reals.operation import Operation
from intervals.reals.real import Real

_MOST_ORDER = 8
_MOST_PRECISION = 1024


def hurwitz(s: Ball, x: Ball) -> Ball:
    """Hurwitz's zeta function, for x > 0. Arb's own is slow for the whole orders of derivatives."""
    precision, order = balls.current_precision(), s.unique_fmpz() if s.is_exact() else None
    if order is None or not 2 <= order <= _MOST_ORDER:
        return s.zeta(x)
    if precision > _MOST_PRECISION or not x > precision // 2:
        return s.zeta(x)
    inverse = 1 / x
    return (_expansion(int(order), precision)(inverse * inverse) * x + 0.5) * inverse**order


@functools.lru_cache(maxsize=64)
def _expansion(s: int, precision: int) -> Any:
    """Euler and Maclaurin's series in 1 / x**2. What it omits is a part of its last term."""
    arb = balls.flint().arb
    terms = [
        arb.bernoulli(n) * math.factorial(s + n - 2) / (math.factorial(n) * math.factorial(s - 1))
        for n in range(0, precision // 4 + 8, 2)
    ]
    return balls.flint().arb_poly([*terms[:-1], terms[-1].union(0)])


def _lgamma_gap(gap: Ball, x: Ball) -> Ball:
    end = x + gap
    return end.lgamma() - x.lgamma() if x > 0 and end > 0 else balls.ball(math.nan)


def _power_sum(s: Ball, gap: Ball, x: Ball) -> Ball:
    end = x + gap
    if not (x > 0 and end > 0):
        return balls.ball(math.nan)
    return end.digamma() - x.digamma() if s == 1 else hurwitz(s, x) - hurwitz(s, end)


_LGAMMA_GAP = Operation("lgamma_gap", _lgamma_gap, lambda gap, x: (None, power_sum(1, gap, x)))
_POWER_SUM = Operation(
    "power_sum", _power_sum, lambda s, gap, x: (None, None, -s * power_sum(s + 1, gap, x))
)


def lgamma_gap(gap: Number, x: Number) -> Real:
    """lgamma(x + gap) - lgamma(x), where both arguments are positive."""
    return Real._apply(_LGAMMA_GAP, gap, x)


def power_sum(s: Number, gap: Number, x: Number) -> Real:
    """zeta(s, x) - zeta(s, x + gap), for s >= 0: for a whole gap, so many terms (x + j)**-s."""
    return Real._apply(_POWER_SUM, s, gap, x)
