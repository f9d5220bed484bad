"""Taylor coefficients of a traced formula, as MPFR ranges, by rules written afresh.

A series is the list of f, f', f''/2, ... If its argument is a range, each entry holds that
coefficient at every point of the range.
"""

from __future__ import annotations

import contextlib
import functools
import math
from collections.abc import Callable
from fractions import Fraction

import intervals
from intervals import Interval, Real
from intervals.calculus.function import Function
from intervals.reals.operation import OPERATIONS
from intervals.reals.refinement import Kind
from psrn.verify.tables.ranges import ONE, PI, TWO, ZERO, NoBoundError, Range, of, to_fraction

Series = list[Range]

_whole = functools.cache(of)
_ERF_SCALE = TWO / PI.rising("sqrt")


def constant(value: Range, like: Series) -> Series:
    return [value] + [ZERO] * (len(like) - 1)


def _add(u: Series, v: Series) -> Series:
    return [a if b is ZERO else b if a is ZERO else a + b for a, b in zip(u, v, strict=True)]


def _negate(u: Series) -> Series:
    return [a if a is ZERO else -a for a in u]


def _dot(u: Series, v: Series) -> Range:
    terms = [a * b for a, b in zip(u, reversed(v), strict=True) if a is not ZERO is not b]
    return sum(terms[1:], terms[0]) if terms else ZERO


def multiply(u: Series, v: Series) -> Series:
    return [_dot(u[:n], v[:n]) for n in range(1, len(u) + 1)]


def _divide(u: Series, v: Series) -> Series:
    quotient: Series = []
    for n, term in enumerate(u):
        known = _dot(v[1 : n + 1], quotient)
        quotient.append(ZERO if term is known is ZERO and n else (term - known) / v[0])
    return quotient


def _slopes(u: Series) -> Series:
    return [_whole(n) * term for n, term in enumerate(u)][1:]


def _chain(value: Range, u: Series, derivative: Callable[[Series], Series]) -> Series:
    """g(u), from the value of g and the series of g'(u), which needs one term less."""
    if all(term is ZERO for term in u[1:]):
        return constant(value, u)
    slopes = multiply(derivative(u[:-1]), _slopes(u))
    return [value] + [slope / _whole(n) for n, slope in enumerate(slopes, 1)]


def exp(u: Series) -> Series:
    result, slopes = [u[0].rising("exp")], _slopes(u)
    for n in range(1, len(u)):
        result.append(_dot(slopes[:n], result) / _whole(n))
    return result


def _plus(value: int, u: Series) -> Series:
    return [_whole(value) + u[0], *u[1:]]


def _scale(factor: Range, u: Series) -> Series:
    return [factor * term for term in u]


def _raised(u: Series, power: Range) -> Series:
    return _chain(u[0].power(power), u, lambda v: _scale(power, _raised(v, power - ONE)))


def _whole_power(u: Series, n: int) -> Series:
    if n <= 0:
        return _inverse(_whole_power(u, -n)) if n else constant(ONE, u)
    x = u[0] if n % 2 else abs(u[0])
    low, high = (
        Range(end, end).power(_whole(n)) if end >= 0 else -(-Range(end, end)).power(_whole(n))
        for end in x
    )
    return _chain(low.hull(high), u, lambda v: _scale(_whole(n), _whole_power(v, n - 1)))


def _power(exponent: Series, base: Series) -> Series:
    if all(term is ZERO for term in exponent[1:]):
        return _raised(base, exponent[0])
    return exp(multiply(exponent, RULES["log"](base)))


def _inverse(u: Series) -> Series:
    return _divide(constant(ONE, u), u)


def _square(u: Series) -> Series:
    return _whole_power(u, 2)


def _over_root(u: Series) -> Series:
    return _raised(u, of(Fraction(-1, 2)))


def _bell(u: Series) -> Series:
    return _scale(_ERF_SCALE, exp(_negate(_square(u))))


def _where(test: Series, above: Series, otherwise: Series) -> Series:
    if test[0].low > 0 or test[0].high <= 0:
        return above if test[0].low > 0 else otherwise
    if len(test) > 1:
        raise NoBoundError
    return [above[0].hull(otherwise[0])]


def _abs(u: Series) -> Series:
    return [abs(u[0])] if len(u) == 1 else u if u[0].low >= 0 else _where(u, u, _negate(u))


def _maximum(u: Series, v: Series) -> Series:
    if len(u) == 1:
        return [Range(max(u[0].low, v[0].low), max(u[0].high, v[0].high))]
    return _where(_add(u, _negate(v)), u, v)


def _floor(u: Series) -> Series:
    whole = u[0].rising("rint_floor")
    if len(u) > 1 and whole.low != whole.high:
        raise NoBoundError
    return constant(whole, u)


def _hurwitz(u: Series, s: int) -> Series:
    """The sum of (u + k)**-s over k >= 0, for u > 0. It falls as u grows."""
    value = functools.reduce(Range.hull, [_hurwitz_at(Range(end, end), s) for end in set(u[0])])
    return _chain(value, u, lambda v: _scale(_whole(-s), _hurwitz(v, s + 1)))


@functools.lru_cache(maxsize=256)
def _hurwitz_at(x: Range, s: int) -> Range:
    """Euler and Maclaurin's sum, whose error lies between 0 and the first term left out."""
    total = ZERO
    while x.low < 24:
        total, x = total + x.power(_whole(-s)), x + ONE
    series = x / _whole(s - 1) + ONE / TWO
    for order, divisor in (1, 12), (3, -720), (5, 30240), (7, -1209600):
        term = of(Fraction(math.perm(s + order - 1, order), divisor)) * x.power(_whole(-order))
        series += term.hull(ZERO) if order == 7 else term
    return total + series * x.power(_whole(-s))


def _digamma(u: Series) -> Series:
    if not u[0].low > 0:
        raise NoBoundError
    return _chain(u[0].rising("digamma"), u, lambda v: _hurwitz(v, 2))


def _lgamma(u: Series) -> Series:
    x = u[0]
    if not x.low > 0:
        raise NoBoundError
    if x.low >= 1.5 or x.high <= 1.25:  # its one minimum lies between these
        value = x.rising("lngamma") if x.low >= 1.5 else x.falling("lngamma")
    else:
        start = Range(x.low, x.low)
        value = start.rising("lngamma") + x.rising("digamma") * (x - start)
    return _chain(value, u, _digamma)


def _rising(name: str, derivative: Callable[[Series], Series]) -> Callable[[Series], Series]:
    return lambda u: _chain(u[0].rising(name), u, derivative)


def _sin(u: Series) -> Series:
    return _chain(u[0].wave("sin"), u, _cos)


def _cos(u: Series) -> Series:
    return _chain(u[0].wave("cos"), u, lambda v: _negate(_sin(v)))


def _cosh(u: Series) -> Series:
    return _chain(abs(u[0]).rising("cosh"), u, RULES["sinh"])


RULES: dict[str, Callable[..., Series]] = {
    "add": _add,
    "subtract": lambda u, v: _add(u, _negate(v)),
    "multiply": multiply,
    "divide": _divide,
    "negate": _negate,
    "abs": _abs,
    "where": _where,
    "maximum": _maximum,
    "minimum": lambda u, v: _negate(_maximum(_negate(u), _negate(v))),
    "floor": _floor,
    "integer_power": lambda n, u: _whole_power(u, int(to_fraction(n[0].low))),
    "power": _power,
    "sqrt": lambda u: _raised(u, ONE / TWO),
    "exp": exp,
    "expm1": _rising("expm1", exp),
    "log": _rising("log", _inverse),
    "log1p": _rising("log1p", lambda u: _inverse(_plus(1, u))),
    "sin": _sin,
    "cos": _cos,
    "tan": lambda u: _divide(_sin(u), _cos(u)),
    "asin": _rising("asin", lambda u: _over_root(_plus(1, _negate(_square(u))))),
    "acos": lambda u: _add(constant(PI / TWO, u), _negate(RULES["asin"](u))),
    "atan": _rising("atan", lambda u: _inverse(_plus(1, _square(u)))),
    "sinh": _rising("sinh", _cosh),
    "cosh": _cosh,
    "tanh": _rising("tanh", lambda u: _whole_power(_cosh(u), -2)),
    "asinh": _rising("asinh", lambda u: _over_root(_plus(1, _square(u)))),
    "acosh": _rising("acosh", lambda u: _over_root(_plus(-1, _square(u)))),
    "atanh": _rising("atanh", lambda u: _inverse(_plus(1, _negate(_square(u))))),
    "erf": _rising("erf", _bell),
    "erfc": lambda u: _chain(u[0].falling("erfc"), u, lambda v: _negate(_bell(v))),
    "lgamma": _lgamma,
    "lgamma_gap": lambda gap, u: _add(_lgamma(_add(u, gap)), _negate(_lgamma(u))),
    "gamma": lambda u: exp(_lgamma(u)),
    "digamma": _digamma,
}


class Evaluator:
    """Walks expressions in at most one unknown. `borrowed` names what MPFR could not supply."""

    def __init__(self) -> None:
        self.borrowed: set[str] = set()
        self._constants: dict[int, tuple[Real, Range]] = {}  # the Real keeps its id in use

    def series(self, node: Real, x: Series) -> Series:
        return self._walk(node, x, {})

    def value(self, number: Real) -> Range:
        if id(number) not in self._constants:
            self._constants[id(number)] = number, self._constant(number)
        return self._constants[id(number)][1]

    def _constant(self, number: Real) -> Range:
        if number.rational is not None:
            return of(number.rational)
        if number is intervals.pi:
            return PI
        if number._operation is not None:
            with contextlib.suppress(NoBoundError):
                return self._step(number, [ZERO], {})[0]
        self.borrowed.add("a constant")
        return _from_interval(number.enclose(Fraction(1, 1 << 300)))

    def _walk(self, node: Real, x: Series, known: dict[int, Series]) -> Series:
        if node._kind is not Kind.VARIABLE:
            return constant(self.value(node), x)
        if id(node) not in known:
            known[id(node)] = x if node._operation is None else self._step(node, x, known)
        return known[id(node)]

    def _step(self, node: Real, x: Series, known: dict[int, Series]) -> Series:
        assert node._operation is not None
        name = node._operation.name
        if name == "where":  # a branch that is not taken may be undefined
            test = self._walk(node._operands[0], x, known)[0]
            if test.low > 0 or test.high <= 0:
                return self._walk(node._operands[1 if test.low > 0 else 2], x, known)
        operands = [self._walk(operand, x, known) for operand in node._operands]
        if name in RULES:
            return RULES[name](*operands)
        self.borrowed.add(name)
        if len(x) > 1:
            raise NoBoundError
        alone = Function.trace(lambda *xs: Real._apply(OPERATIONS[name], *xs), len(operands))
        bounds = alone.bounds(*[Interval(*map(to_fraction, u[0])) for u in operands])
        if bounds is None:
            raise NoBoundError
        return [_from_interval(bounds)]


def _from_interval(bounds: Interval) -> Range:
    return of(bounds.lower).hull(of(bounds.upper))
