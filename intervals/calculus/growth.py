"""Proving that a function is bounded by a power, in a tail or beside a pole.

Let w >= W >= 4 be the distance from 0 in a tail, or the reciprocal of the distance to a pole,
and L = log w. Each step of the formula is written as a sum of terms c * w**p * L**q, where c may
vary with w inside known bounds. Every rule keeps that statement true, and a step that no rule
fits is bounded by plain interval arithmetic. The argument is in proofs/growth.md.
"""

from __future__ import annotations

import functools
from collections.abc import Callable
from fractions import Fraction

from intervals.calculus import span
from intervals.calculus.function import Function, NoDerivativeError
from intervals.calculus.span import Span
from intervals.numbers.dyadic import Dyadic, Format, to_fraction
from intervals.reals import balls, evaluation
from intervals.reals.elementary import exp, log
from intervals.reals.operation import Operation
from intervals.reals.real import Real

Order = tuple[Fraction, Fraction]
Coefficient = Fraction | Span
Terms = dict[Order, Coefficient]

LEAST_REACH = 4
_ZERO, _ONE, _HALF = Fraction(0), Fraction(1), Fraction(1, 2)
_CONSTANT, _LOGARITHM = (_ZERO, _ZERO), (_ZERO, _ONE)
_MOST_TERMS = 6
_STEEPEST = 1 << 2200  # powers are weakened to this, past the square of every float


def tail_bound(function: Function, start: Fraction) -> tuple[Fraction, Dyadic] | None:
    """(p, M) with -4 <= p < -1 and f(x) <= M (x / start)**p for all x beyond `start`, or None."""
    x: Terms = {(_ONE, _ZERO): _ONE if start > 0 else -_ONE}
    return _bound(function, x, abs(start), Fraction(-4), -_ONE)


def pole_bound(function: Function, pole: Fraction, end: Fraction) -> tuple[Fraction, Dyadic] | None:
    """(p, M) with 0 <= p < 1 and f(x) <= M ((end - pole) / (x - pole))**p up to `end`, or None."""
    x = _add(_constant(pole), {(-_ONE, _ZERO): _ONE if end > pole else -_ONE})
    return _bound(function, x, 1 / abs(end - pole), _ZERO, _ONE)


def _bound(
    function: Function, x: Terms, reach: Fraction, least: Fraction, limit: Fraction
) -> tuple[Fraction, Dyadic] | None:
    if reach < LEAST_REACH:
        return None
    with balls.Precision(span.precision_for(reach) + 64):
        algebra, program = _Algebra(reach), function.program
        constants = [
            _constant(bounds if constant.rational is None else constant.rational)
            for constant, bounds in zip(program.constants, program.constant_spans(), strict=True)
            if bounds is not None
        ]
        (terms,) = program.run([x], constants, algebra.step)
        (power, logs), _ = algebra.lead(terms)
        if power >= limit:
            return None
        # A little more power pays for a factor of logarithms.
        power = max(power + min((limit - power) / 2, _HALF) if logs > 0 else power, least)
        scaled = algebra.values(_multiply(terms, {(-power, _ZERO): _ONE}))
        top = (scaled * algebra.reach.power(Span.of(power))).upper
        if not top.is_finite():
            return None
        return power, balls.to_dyadic(max(top, balls.ball(0)))


def _constant(value: Coefficient) -> Terms:
    return _clean({_CONSTANT: value})


def _clean(terms: Terms) -> Terms:
    return {
        order: c
        for order, c in terms.items()
        if (not (c.lower == 0 == c.upper) if isinstance(c, Span) else c)
    }


def _add(*sums: Terms) -> Terms:
    total: Terms = {}
    for terms in sums:
        for order, c in terms.items():
            total[order] = total[order] + c if order in total else c
    return _clean(total)


def _multiply(x: Terms, y: Terms) -> Terms:
    return _add(*[{(p + r, q + s): a * b} for (p, q), a in x.items() for (r, s), b in y.items()])


def _scale(x: Terms, factor: Coefficient) -> Terms:
    return _multiply(x, _constant(factor))


def _subtract(x: Terms, y: Terms) -> Terms:
    return _add(x, _scale(y, -_ONE))


def _rational(x: Terms) -> Fraction | None:
    value = x.get(_CONSTANT, _ZERO)
    return value if isinstance(value, Fraction) and set(x) <= {_CONSTANT} else None


def _value(number: Real) -> Coefficient:
    if number.rational is not None:
        return number.rational
    precision = balls.current_precision()
    value = evaluation.evaluate(number, precision, precision)
    return Span.between((None, None)) if value is None else Span.around(value, value)


def _power_bound(end: balls.Ball, down: bool) -> Fraction | None:
    """A short rational on the safe side of an exponent, or None if there is none."""
    if end > _STEEPEST or end < -_STEEPEST:
        return None if (end > 0) != down else Fraction(_STEEPEST if down else -_STEEPEST)
    mantissa, exponent = balls.to_dyadic(end)
    sign = 1 if down else -1
    return sign * to_fraction(*Format(None, -64, down=True).round(sign * mantissa, exponent))


@functools.cache
def _slope_of(operation: Operation) -> Function:
    return Function.trace(lambda x: Real._apply(operation, x)).derivative()


class _Algebra:
    """The rules, for w from `reach` to infinity."""

    def __init__(self, reach: Fraction) -> None:
        self.reach = Span.of(reach)
        self._log_reach = self.reach.rising(lambda end: end.log())

    def _monomial(self, p: Fraction, q: Fraction) -> Span:
        """Bounds on w**p * L**q."""
        if (p, q) == _CONSTANT:
            return Span.of(1)
        if (p, q) > _CONSTANT:
            return self._monomial(-p, -q).reciprocal()
        at = self._log_reach
        if q > 0:  # it rises until L = q / -p
            turn = Span.of(q / -p)
            at = Span(max(at.lower, turn.lower), max(at.upper, turn.upper))
        top = (at * p + at.rising(lambda end: end.log()) * q).rising(lambda end: end.exp())
        return Span(balls.ball(0), top.upper)

    def _fold(self, terms: Terms, order: Order) -> Span:
        """Bounds on the sum divided by the monomial of one order."""
        parts = [self._monomial(p - order[0], q - order[1]) * c for (p, q), c in terms.items()]
        return functools.reduce(Span.__add__, parts, Span.of(0))

    def lead(self, terms: Terms) -> tuple[Order, Span]:
        """The sum as one term."""
        order = max(terms, default=_CONSTANT)
        return order, self._fold(terms, order)

    def values(self, terms: Terms) -> Span:
        """Bounds on the sum."""
        order, c = self.lead(terms)
        return (self._monomial(*order) * c).meet(self._fold(terms, _CONSTANT))

    def _sign(self, terms: Terms) -> int:
        """1 or -1 if the sum has that sign for every w, else 0."""
        c = self.lead(terms)[1]
        return 1 if c.lower > 0 else -1 if c.upper < 0 else 0

    def step(self, operation: Operation, operands: list[Terms]) -> Terms:
        rule: Callable[..., Terms | None] | None = getattr(self, f"rule_{operation.name}", None)
        result = rule(*operands) if rule else None
        if result is None and len(operands) == 1 and operation.name != "floor":
            result = self._near_constant(operation, operands[0])
        if result is None:
            bounds = span.image(operation, *map(self.values, operands))
            result = _constant(bounds or Span.between((None, None)))
        if len(result) <= _MOST_TERMS:
            return result
        small = {order: result[order] for order in sorted(result)[: 1 - _MOST_TERMS]}
        order, c = self.lead(small)
        return {key: value for key, value in result.items() if key not in small} | {order: c}

    def _near_constant(self, operation: Operation, x: Terms) -> Terms | None:
        """The mean value theorem: f(c + d) = f(c) + d f'(somewhere between)."""
        centre = x.get(_CONSTANT, _ZERO)
        if max(x, default=_CONSTANT) > _CONSTANT or not isinstance(centre, Fraction):
            return None
        between = self.values(x).hull(Span.of(centre))
        try:
            slope = _slope_of(operation).span(between)
        except NoDerivativeError:
            return None
        if slope is None or not slope.is_finite or operation.refuses(centre):
            return None
        change = _scale(_subtract(x, _constant(centre)), slope)
        return _add(_constant(_value(Real._apply(operation, centre))), change)

    def _factor(self, x: Terms) -> tuple[Order, Coefficient, Terms, Span] | None:
        """A positive x as c w**p L**q (1 + d): the order, c, d and bounds on 1 to 1 + d."""
        if not x or self._sign(x) <= 0:
            return None
        p, q = max(x)
        c = x[p, q]
        if not Span.of(c).lower > 0:
            return None
        inverse = c.reciprocal() if isinstance(c, Span) else 1 / c
        rest = _multiply({key: x[key] for key in x if key != (p, q)}, {(-p, -q): inverse})
        between = (self.values(rest) + 1).hull(Span.of(1))
        return ((p, q), c, rest, between) if between.lower > 0 else None

    rule_add = staticmethod(_add)
    rule_subtract = staticmethod(_subtract)
    rule_multiply = staticmethod(_multiply)

    def rule_negate(self, x: Terms) -> Terms:
        return _scale(x, -_ONE)

    def rule_divide(self, x: Terms, y: Terms) -> Terms:
        return _multiply(x, self.rule_integer_power(_constant(-_ONE), y))

    def rule_integer_power(self, exponent: Terms, x: Terms) -> Terms:
        n = int(_rational(exponent) or 0)
        if 0 < n <= 4:
            return functools.reduce(_multiply, [x] * n)
        if sign := self._sign(x):
            return _scale(self._power(_scale(x, Fraction(sign)), Fraction(n)), Fraction(sign) ** n)
        (p, q), c = self.lead(x)
        return {(p * n, q * n): c.integer_power(n)}

    def rule_power(self, exponent: Terms, x: Terms) -> Terms:
        y = _rational(exponent)
        return (
            self.rule_exp(_multiply(exponent, self.rule_log(x))) if y is None else self._power(x, y)
        )

    def _power(self, x: Terms, y: Fraction) -> Terms:
        factors = self._factor(x)
        if factors is None or abs(y) > 16:  # the slope's bounds grow loose with the power
            (p, q), whole = self.lead(x)
            return {(p * y, q * y): abs(whole).power(Span.of(y))}
        (p, q), c, rest, between = factors
        size = c.power(Span.of(y)) if isinstance(c, Span) else _value(Real(c) ** y)
        change = _scale(rest, between.power(Span.of(y - 1)) * y)
        if not self.values(change).lower > -1:  # keep the result visibly positive
            return {(p * y, q * y): between.power(Span.of(y)) * size}
        return _multiply({(p * y, q * y): size}, _add(_constant(_ONE), change))

    def rule_sqrt(self, x: Terms) -> Terms:
        return self._power(x, _HALF)

    def rule_log(self, x: Terms) -> Terms:
        factors = self._factor(x)
        c: Coefficient
        if factors is None:
            (p, q), whole = self.lead(x)
            c, change = abs(whole), {}
        else:
            (p, q), c, rest, between = factors
            change = _scale(rest, between.reciprocal())
        size = c.rising(lambda end: end.log()) if isinstance(c, Span) else _value(log(c))
        # 0 < log L < sqrt(L) * 3/4
        logs = _clean({_LOGARITHM: p, (_ZERO, _HALF): Span.of(_ZERO, Fraction(3, 4)) * q})
        return _add(logs, _constant(size), change)

    def rule_exp(self, x: Terms) -> Terms:
        bounded = {order: c for order, c in x.items() if order <= _CONSTANT}
        growing = {order: c for order, c in x.items() if order > _CONSTANT}
        result = self._near_constant(exp.operation, bounded)
        if result is None or self._sign(result) <= 0:
            result = _constant(self.values(bounded).rising(lambda end: end.exp(), (0, None)))
        if isinstance(power := growing.get(_LOGARITHM), Fraction):
            del growing[_LOGARITHM]
            result = _multiply(result, {(power, _ZERO): _ONE})
        if not growing:
            return result
        # exp(g) = w**(g / L)
        powers = self.values(_multiply(growing, {(_ZERO, -_ONE): _ONE}))
        if (most := _power_bound(powers.upper, down=False)) is not None:
            return _multiply(result, {(most, _ZERO): Span.between((0, 1))})
        if (least := _power_bound(powers.lower, down=True)) is not None:
            order, c = self.lead(result)
            return _multiply({order: c}, {(least, _ZERO): Span.between((1, None))})
        return _constant(Span.between((0, None)))

    def rule_log1p(self, x: Terms) -> Terms:
        return self.rule_log(_add(_constant(_ONE), x))

    def rule_expm1(self, x: Terms) -> Terms:
        return _subtract(self.rule_exp(x), _constant(_ONE))

    def rule_cosh(self, x: Terms) -> Terms:
        return _scale(_add(self.rule_exp(x), self.rule_exp(self.rule_negate(x))), _HALF)

    def rule_sinh(self, x: Terms) -> Terms:
        return _scale(_subtract(self.rule_exp(x), self.rule_exp(self.rule_negate(x))), _HALF)

    def rule_asinh(self, x: Terms) -> Terms | None:
        """For x >= 1 it is log x plus something between log 2 and log(1 + sqrt 2)."""
        sign = Fraction(self._sign(x))
        if not self.values(size := _scale(x, sign)).lower >= 1:
            return None
        excess = _constant(Span.of(Fraction(69, 100), Fraction(89, 100)))
        return _scale(_add(self.rule_log(size), excess), sign)

    def rule_lgamma(self, x: Terms) -> Terms | None:
        """Stirling: (x - 1/2) log x - x + log(2 pi) / 2, plus less than 1 / (12 x)."""
        if not self.values(x).lower >= 1 or max(x) <= _CONSTANT:
            return None
        main = _multiply(_subtract(x, _constant(_HALF)), self.rule_log(x))
        excess = _constant(Span.of(Fraction(9189, 10000), Fraction(10023, 10000)))
        return _add(_subtract(main, x), excess)

    def rule_lgamma_gap(self, gap: Terms, x: Terms) -> Terms | None:
        end, start = self.rule_lgamma(_add(x, gap)), self.rule_lgamma(x)
        return None if end is None or start is None else _subtract(end, start)

    def rule_gamma(self, x: Terms) -> Terms | None:
        logarithm = self.rule_lgamma(x)
        return None if logarithm is None else self.rule_exp(logarithm)

    def rule_erfc(self, x: Terms) -> Terms | None:
        """For x >= 0 it is at most exp(-x**2)."""
        if self._sign(x) <= 0 or max(x) <= _CONSTANT:
            return None
        return _scale(self.rule_exp(self.rule_negate(_multiply(x, x))), Span.between((0, 1)))

    def rule_floor(self, x: Terms) -> Terms:
        return _add(x, _constant(Span.between((-1, 0))))

    def rule_abs(self, x: Terms) -> Terms:
        if sign := self._sign(x):
            return _scale(x, Fraction(sign))
        order, c = self.lead(x)
        return _clean({order: abs(c)})

    def rule_where(self, test: Terms, positive: Terms, otherwise: Terms) -> Terms:
        if sign := self._sign(test):
            return positive if sign > 0 else otherwise
        either = Span.between((0, 1))
        return _add(_scale(positive, either), _scale(otherwise, either))

    def rule_minimum(self, x: Terms, y: Terms) -> Terms:
        return self.rule_where(_subtract(y, x), x, y)

    def rule_maximum(self, x: Terms, y: Terms) -> Terms:
        return self.rule_where(_subtract(x, y), x, y)
