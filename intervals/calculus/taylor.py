"""Certified bounds on a function over one cell: a floor, a ceiling and a parabola.

The argument is in proofs/table.md.
"""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple

from intervals.calculus.function import Function, NoDerivativeError, Program
from intervals.calculus.span import Span, precision_for
from intervals.numbers.dyadic import shift_down, shift_up
from intervals.reals import balls
from intervals.reals.balls import Ball
from intervals.reals.elementary import exp

_MODEL_BITS = 48
_MOST_EXTRA_PRECISION = 4096


class Model(NamedTuple):
    """Bounds on f over a cell, as multiples of 2**exponent.

    floor <= f <= ceiling, and |f - (c0 + c1 t + c2 t**2)| <= error, where t runs from -1 to 1
    across the cell.
    """

    exponent: int
    floor: int
    ceiling: int
    parabola: tuple[int, int, int]
    error: int


class _Fit(NamedTuple):
    """A `Model` in balls."""

    values: Span
    parabola: tuple[Ball, Ball, Ball]
    error: Ball
    blurred: bool  # by rounding, so that more precision would help


class Modeller:
    """Makes the models of one function of one variable."""

    def __init__(self, function: Function) -> None:
        self._function = function
        # The exponent of exp(g) has tame derivatives even where exp(g) is a narrow peak.
        self._exponential = function.expression._operation is exp.operation
        inner = function.expression._operands[0] if self._exponential else function.expression
        orders = [Function(inner, function.variables)]
        self._at_middle: Program | None = None
        try:
            for _ in range(3):
                orders.append(orders[-1].derivative())
        except NoDerivativeError:
            return
        self._at_middle = Program([order.expression for order in orders[:3]], function.variables)
        self._third = orders[3]

    def model(self, lower: Fraction, upper: Fraction, last: Fraction | None = None) -> Model | None:
        """Bounds on [lower, upper], or None if no finite ones were found.

        If `last` is given, they need hold only from `lower` to there.
        Raises ValueError if the function is defined nowhere on the cell.
        """
        last = upper if last is None else last
        precision = precision_for(lower, upper)
        most = precision + _MOST_EXTRA_PRECISION
        while True:
            with balls.Precision(precision):
                fit = self._fit(lower, upper) if lower < last else self._point(lower)
                if fit is None or not fit.blurred or precision >= most:
                    return self._finish(fit, lower, last)
            precision *= 2

    def _point(self, x: Fraction) -> _Fit | None:
        (value,) = self._function.program.balls(balls.from_fraction(x))
        zero = balls.ball(0)
        if value is None:
            return _Fit(Span.between((None, None)), (zero, zero, zero), zero, True)
        blurred = value.rel_accuracy_bits() < 32
        return _Fit(Span.around(value, value), (value, zero, zero), zero, blurred)

    def _fit(self, lower: Fraction, upper: Fraction) -> _Fit | None:
        """Taylor's theorem about the middle, with the remainder bounded over the cell."""
        low, high = balls.from_fraction(lower), balls.from_fraction(upper)
        cell, half = Span.around(low, high), (high - low) / 2
        if self._at_middle is None or not self._function.is_smooth(cell):
            return None
        third = self._third.span(cell)
        if third is None or not third.is_finite:
            return None
        value, slope, bend = self._at_middle.balls(low + half)
        if value is None or slope is None or bend is None:
            return None
        slope, bend = slope * half, bend * half * half / 2
        error = abs(third).upper * half * half * half / 6
        steep = abs(slope)
        values = Span.around(
            value - _peak(steep, -bend) - error, value + _peak(steep, bend) + error
        )
        swing = steep + abs(bend) + error
        noise = (value.rad() + slope.rad() + bend.rad()) * (1 << 32)
        if not self._exponential:
            return _Fit(values, (value, slope, bend), error, noise > abs(value.mid()) + swing.mid())
        # exp(d) = 1 + d + d**2 / 2 + at most |d|**3 exp(|d|) / 6, where |d| <= swing.
        square = slope * slope
        error += (swing * swing - square) / 2 + swing * swing * swing * swing.exp() / 6
        scale = value.exp()
        return _Fit(
            values.rising(lambda end: end.exp(), (0, None)),
            (scale, scale * slope, scale * (bend + square / 2)),
            scale * error,
            noise > 1 + swing.mid(),
        )

    def _finish(self, fit: _Fit | None, lower: Fraction, last: Fraction) -> Model | None:
        if fit and fit.values.is_finite and fit.error * 8 < abs(fit.parabola[0]):
            return _to_model(fit.values, fit)
        # The parabola is poor or missing; plain interval arithmetic may do better.
        values = self._function.span(Span.of(lower, last))
        if values is None:
            raise ValueError(f"the function is not defined between {lower} and {last}")
        values = values.meet(fit.values) if fit else values
        return _to_model(values, None) if values.is_finite else None


def _peak(steep: Ball, bend: Ball) -> Ball:
    """At least the greatest value of steep * t + bend * t**2 for |t| <= 1, where steep >= 0."""
    return steep + bend if steep + 2 * bend > 0 else steep + bend.max(0)


def _to_model(values: Span, fit: _Fit | None) -> Model:
    low, high = balls.to_dyadic(values.lower), balls.to_dyadic(values.upper)
    exponent = max((m.bit_length() + e for m, e in (low, high) if m), default=0) - _MODEL_BITS
    floor, ceiling = shift_down(low[0], low[1] - exponent), shift_up(high[0], high[1] - exponent)
    flat = Model(
        exponent, floor, ceiling, ((floor + ceiling) // 2, 0, 0), (ceiling - floor + 1) // 2
    )
    if fit is None:
        return flat
    error = fit.error + sum(coefficient.rad() for coefficient in fit.parabola)
    if not error < values.upper - values.lower:
        return flat
    middles = [balls.to_dyadic(coefficient.mid()) for coefficient in fit.parabola]
    c0, c1, c2 = (shift_down(m, e - exponent) for m, e in middles)
    mantissa, error_exponent = balls.to_dyadic(error.upper())
    units = shift_up(mantissa, error_exponent - exponent) + 3  # one for each coefficient's rounding
    return Model(exponent, floor, ceiling, (c0, c1, c2), units) if units < flat.error else flat
