"""Laws from a quantile function or a CDF. The argument is in proofs/inversion.md."""

from __future__ import annotations

from fractions import Fraction
from functools import cached_property
from typing import Any

from bernoulli import Bits
from bernoulli.sources.digits import Digits
from intervals import Number, Real
from intervals.calculus.function import Function, NoDerivativeError
from intervals.calculus.roots import from_dyadic
from intervals.calculus.survey import (
    direction,
    is_continuous,
    outer_bounds,
    plainly_above,
    probes,
    singular_points,
    values_at,
)
from intervals.errors import check_size
from intervals.numbers.dyadic import Enclosure, shift_down, shift_up
from intervals.reals.real import ZERO, Source
from intervals.reals.refinement import Kind
from psrn.core.continuous import Continuous
from psrn.core.formulas import Ends, Written, read_function, read_support, value_at_end
from psrn.core.law import Support
from psrn.core.lazy import PSRN
from psrn.core.parameters import positive
from psrn.table.sampler import Target

_SPARE = Fraction(1, 64)  # the share of an enclosure's width that is left for rounding
_FAR = Real(2) ** 4096


def from_quantile(
    quantile: Written, *, lipschitz: Number | None = None, modulus: Written | None = None
) -> Continuous:
    """The law of Q(U), for a uniform U and a function Q on (0, 1) that never falls.

    Q is formula text, a SymPy expression, or a Python function on `Real`s. U gets digits until
    the image of its cell is narrow enough. If |Q(s) - Q(t)| <= lipschitz * |s - t|, or
    modulus(|s - t|), then the tolerance fixes their number beforehand.

    >>> from_quantile("p**2").quantile("1/3")
    Real('1/9')
    """
    if lipschitz is not None and modulus is not None:
        raise ValueError("give lipschitz or modulus, not both")
    bound = None if modulus is None else read_function(modulus, "modulus")
    if lipschitz is not None:
        slope = positive(lipschitz, "lipschitz")
        bound = Function.trace(lambda width: slope * width)
    return FromQuantile(read_function(quantile, "quantile"), bound)


def from_cdf(cdf: Written, support: Any = (None, None)) -> Continuous:
    """The law with P(X <= x) = F(x), where F rises from 0 to 1 across `support`, a pair of ends.

    F is formula text, a SymPy expression, or a Python function on `Real`s. It may jump and be
    flat. It is inverted by certified root finding.

    >>> float(from_cdf("1 - 1/x**2", (1, None)).quantile("3/4"))
    2.0
    """
    return FromCdf(read_function(cdf, "cdf"), read_support(support))


def _rising_values(function: Function, ends: Ends, name: str) -> list[Real]:
    values = values_at(function, probes(ends), name)
    if -1 in direction(values):
        raise ValueError(f"{name} must never fall, but does")
    return values


class FromQuantile(Continuous):
    """The law that `from_quantile` gives."""

    def __init__(self, function: Function, modulus: Function | None) -> None:
        self.function, self.modulus = function, modulus
        _rising_values(function, (ZERO, Real(1)), "quantile")
        if modulus is not None:
            _digits_for(modulus, 1)

    @cached_property
    def _ends(self) -> Ends:
        bounds = outer_bounds(self.function, (0, 1))
        lower, upper = (value_at_end(self.function, end) for end in (0, 1))
        return bounds[0] if lower is None else lower, bounds[1] if upper is None else upper

    def _support(self) -> Support:
        return self._ends

    def _quantile(self, p: Real) -> Real:
        return self.function(p)

    def _draw(self, bits: Bits) -> Real:
        u = Digits(bits.side())
        if self.modulus is None:
            return self.function(PSRN._from_source(u))
        return PSRN._from_source(_Steady(self.function, self.modulus, u))

    _draw_inversion = _draw


def _digits_for(modulus: Function, digits: int) -> int:
    """The least n at which twice modulus(2**-(n + 1)) is plainly under 2**-digits."""

    def enough(n: int) -> bool:
        return plainly_above(
            1 - modulus(from_dyadic((1, -n - 1))) * from_dyadic((2, digits)), _SPARE
        )

    short, long = -1, max(digits, 1)
    while not enough(long):
        short, long = long, 2 * long
        check_size(long, "the uniform number for this modulus, which must fall to 0,")
    while long - short > 1:
        middle = (short + long) // 2
        short, long = (short, middle) if enough(middle) else (middle, long)
    return long


class _Steady(Source):
    """Q(u), as Q at the middle of u's cell, give or take what the modulus allows."""

    def __init__(self, function: Function, modulus: Function, u: Digits) -> None:
        self.function, self.modulus, self.u = function, modulus, u

    @property
    def kind(self) -> Kind:
        return self.u.kind

    def known(self, digits: int) -> Enclosure | None:
        return None

    def enclosure(self, digits: int) -> Enclosure:
        n = _digits_for(self.modulus, digits)
        start = self.u.prefix(n)
        middle = self.function(from_dyadic((2 * start + 1, -n - 1)))
        reach = self.modulus(from_dyadic((1, -n - 1)))
        for end in start, start + 1:
            value = value_at_end(self.function, from_dyadic((end, -n)))
            excess = None if value is None else (abs(value - middle) - reach)._enclosure(n)
            if excess and excess.lower > 0:
                raise ValueError(
                    "quantile is steeper than its lipschitz constant or modulus allows"
                )
        unit = -digits - 9
        low, high = (middle - reach)._narrow(unit), (middle + reach)._narrow(unit)
        lower = shift_down(low.lower, low.exponent - unit)
        return Enclosure(lower, shift_up(high.upper, high.exponent - unit), unit)


class FromCdf(Continuous):
    """The law that `from_cdf` gives. If the CDF is plainly continuous, its slope has a table."""

    def __init__(self, function: Function, support: Ends) -> None:
        self.function, self.support = function, support
        values = _rising_values(function, support, "cdf")
        if plainly_above(-values[0], 0) or plainly_above(values[-1], 1):
            raise ValueError("cdf must stay between 0 and 1 on the support")
        least, most = self._limit(0), self._limit(1)
        if least is not None and plainly_above(abs(least), 0):
            raise ValueError(f"cdf must be 0 at the lower end of the support, not {least:.6g}")
        if most is not None and plainly_above(abs(most - 1), 0):
            raise ValueError(f"cdf must be 1 at the upper end of the support, not {most:.6g}")

    def _limit(self, side: int) -> Real | None:
        """The value at an end. At infinity, only a bound that shows the limit to be wrong."""
        if (end := self.support[side]) is not None:
            return value_at_end(self.function, end)
        lower, upper = outer_bounds(self.function, (_FAR, None) if side else (None, -_FAR))
        if lower is not None and lower > side:
            return lower
        return upper if upper is not None and upper < side else None

    def _support(self) -> Support:
        return self.support

    def _cdf(self, z: Real) -> Real:
        return self.function(z)

    @cached_property
    def _slope(self) -> Function | None:
        try:
            return (
                self.function.derivative() if is_continuous(self.function, self.support) else None
            )
        except NoDerivativeError:
            return None

    def _pdf(self, z: Real) -> Real:
        if self._slope is None:
            raise self._missing("density, since its CDF may jump")
        return self._slope(z)

    @cached_property
    def _target(self) -> Target | None:
        if self._slope is None:
            return None
        lower, upper = self.support
        return Target(self._slope, [lower, *singular_points(self._slope, self.support), upper])

    def _draw(self, bits: Bits) -> Real:
        return self._draw_inversion(bits)
