"""Certified special functions."""

import math
from fractions import Fraction

from intervals.numbers.reading import Number
from intervals.reals.declaring import Unary, unary
from intervals.reals.elementary import exp, pi, sqrt
from intervals.reals.operation import Operation
from intervals.reals.real import Real


def _erf_slope(x: Real) -> Real:
    return exp(-(x**2)) * (2 / sqrt(pi))


def _factorial(x: Fraction) -> int | None:
    return math.factorial(int(x) - 1) if x.denominator == 1 and x <= 1000 else None


erf: Unary = unary(
    "erf", "The error function.", _erf_slope, rational={0: 0}.get, image=(-1, 1), slope=1
)
erfc: Unary = unary(
    "erfc", "1 - erf(x).", lambda x: -_erf_slope(x), rational={0: 1}.get, image=(0, 2), slope=-1
)
erfinv: Unary = unary(
    "erfinv",
    "The inverse of erf, on (-1, 1). Near the ends `erfcinv` is quicker.",
    lambda x: 1 / _erf_slope(erfinv(x)),
    rational={0: 0}.get,
    domain=(-1, 1),
    poles=(-1, 1),
    slope=1,
)
erfcinv: Unary = unary(
    "erfcinv",
    "The inverse of erfc, on (0, 2).",
    lambda x: -1 / _erf_slope(erfcinv(x)),
    rational={1: 0}.get,
    domain=(0, 2),
    poles=(0, 2),
    slope=-1,
)

lgamma: Unary = unary(
    "lgamma",
    "The logarithm of the gamma function, for x > 0.",
    lambda x: digamma(x),
    rational={1: 0, 2: 0}.get,
    domain=(0, None),
    poles=(0,),
    image=(-1, None),
)
gamma: Unary = unary(
    "gamma",
    "The gamma function, for x > 0.",
    lambda x: gamma(x) * digamma(x),
    ball=lambda x: x.gamma() if x > 0 else x.lgamma(),  # not finite, like the rest, off the domain
    rational=_factorial,
    domain=(0, None),
    poles=(0,),
    image=(0, None),
)
digamma: Unary = unary(
    "digamma",
    "The derivative of lgamma, for x > 0.",
    lambda x: zeta(2, x),
    ball=lambda x: x.digamma() if x > 0 else x.lgamma(),
    domain=(0, None),
    poles=(0,),
    slope=1,
)

ZETA = Operation(
    "zeta",
    lambda s, a: s.zeta(a) if s > 1 and a > 0 else (0 * s).log(),
    lambda s, a: (None, -s * zeta(s + 1, a)),
    domain=(0, None),
    poles=(0,),
    image=(0, None),
    slope=-1,
)


def zeta(s: Number, a: Number = 1) -> Real:
    """The sum of (a + k)**-s over k = 0, 1, 2, ..., for s > 1 and a > 0."""
    order = Real(s, "s")
    if order.rational is not None and order.rational <= 1:
        raise ValueError("the order s of zeta must be above 1")
    return Real._apply(ZETA, order, a)
