"""The search for a construction. Each rule is an identity: see proofs/factory_compiler.md."""

from __future__ import annotations

import functools
import operator
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any, NamedTuple, TypeVar

import sympy

from bernoulli.coins.coin import Coin, CoinLike, as_coin
from bernoulli.compiler.bernstein import ratio_coin
from bernoulli.compiler.bounding import enveloped_coin
from bernoulli.compiler.symbolic import Box, Expr, above, at_least, round_down
from bernoulli.compiler.taylor import entire_coin
from bernoulli.factories import functions
from bernoulli.factories.linear import linear, subtract
from bernoulli.factories.mixtures import mixture
from bernoulli.factories.races import logistic, reciprocal, two_coin
from intervals import Real

Result = TypeVar("Result")
ZERO, ONE = sympy.S.Zero, sympy.S.One


class Form(NamedTuple):
    """The value offset + scale * (the bias of coin), where scale > 0."""

    offset: Expr
    scale: Expr
    coin: Coin

    @property
    def top(self) -> Expr:
        return self.offset + self.scale

    def times(self, c: Expr) -> Form | None:
        if above(c):
            return Form(self.offset * c, self.scale * c, self.coin)
        return Form(self.top * c, -self.scale * c, ~self.coin) if above(0, c) else None

    def over(self, whole: Expr) -> Coin:
        """The coin of value / whole, where 0 <= offset and top <= whole."""
        offset, scale = Real(self.offset / whole), Real(self.scale / whole)
        if offset.rational == 0:
            return self.coin if scale.rational == 1 else as_coin(scale) & self.coin
        return (
            as_coin(offset) | self.coin
            if self.top == whole
            else mixture([offset, scale], [1, self.coin])
        )


def _remembered(
    rule: Callable[[Compiler, Expr], Result | None],
) -> Callable[[Compiler, Expr], Result | None]:
    """Try each expression once. A rule that comes back to one that it is trying gets None."""

    def once(self: Compiler, expression: Expr) -> Result | None:
        if (key := (rule, expression)) not in self.found:
            self.found[key] = None
            self.found[key] = rule(self, expression)
        result: Result | None = self.found[key]
        return result

    return once


_X = sympy.Dummy("x", nonnegative=True)
_NAMED: dict[Expr, Callable[[Coin], Coin]] = {
    sympy.log(1 + _X): functions.log1p,
    sympy.asin(_X) / 2: functions.half_asin,
    sympy.sin(_X) / _X: functions.sinc,
    sympy.atan(_X) / _X: functions.atan_ratio,
}
# For each function of a coin: the offset, the scale and the coin that it equals.
_OF_A_COIN: dict[Any, Callable[[Coin], Form]] = {
    sympy.sin: lambda coin: Form(ZERO, ONE, functions.sin(coin)),
    sympy.cos: lambda coin: Form(ZERO, ONE, functions.cos(coin)),
    sympy.atan: lambda coin: Form(ZERO, ONE, functions.atan(coin)),
    sympy.asin: lambda coin: Form(ZERO, sympy.pi / 2, functions.scaled_asin(coin)),
    sympy.acos: lambda coin: Form(ZERO, sympy.pi / 2, ~functions.scaled_asin(coin)),
}


class Compiler:
    """Finds coins for expressions in `inputs`. With `endless`, the mean cost may be infinite."""

    def __init__(self, inputs: dict[Expr, Coin], box: Box, endless: bool) -> None:
        self.inputs, self.box, self.endless = inputs, box, endless
        self.found: dict[Any, Any] = {}

    @_remembered
    def coin(self, f: Expr) -> Coin | None:
        """A coin whose bias is f."""
        if f.is_number:
            return as_coin(Real(f)) if at_least(f) and at_least(1, f) else None
        values = [value for _, value in self.box.values(f, 8) if value is not None]
        if any(above(value, 1) or above(0, value) for value in values):
            return None
        return next((as_coin(coin) for coin in self._candidates(f) if coin is not None), None)

    def _candidates(self, f: Expr) -> Iterator[CoinLike | None]:
        """The constructions, cheapest first."""
        x, *others = sympy.ordered(f.free_symbols)
        if (named := _NAMED.get(f.xreplace({x: _X}))) is not None:
            yield named(self.inputs[x])
        form = self.form(f)
        if form and at_least(form.offset) and at_least(1, form.top):
            yield form.over(ONE)
        top, bottom = f.as_numer_denom()
        if bottom.is_Add and sympy.count_ops(bottom - top) < sympy.count_ops(bottom):
            yield self._quotient(top, bottom)
        yield ratio_coin(f, self.inputs)
        if not others:
            yield entire_coin(f, x, self.inputs[x])
            yield entire_coin(f.subs(x, 1 - x), x, ~self.inputs[x])
        yield from map(functools.partial(self._through, f), sympy.ordered(_arguments(f)))
        yield form and self._with_margins(f, form)
        if self.endless and not others:
            yield enveloped_coin(f, x, self.inputs[x])
        if not bottom.is_number:
            yield self._quotient(top, bottom)

    @_remembered
    def scaled(self, f: Expr) -> Form | None:
        """A form of offset 0."""
        if (form := self.form(f)) and at_least(form.offset):
            return Form(ZERO, form.top, form.over(form.top))
        if (coin := self.coin(f)) is not None:
            return Form(ZERO, ONE, coin)
        extent = self.box.extent(f)
        if extent is None or extent.upper <= 1:
            return None
        scale = sympy.ceiling(sympy.Rational(extent.upper) * 9) / 8
        return None if (coin := self.coin(f / scale)) is None else Form(ZERO, scale, coin)

    @_remembered
    def form(self, f: Expr) -> Form | None:
        """A form that follows the structure of f."""
        if f.is_Symbol:
            return Form(ZERO, ONE, self.inputs[f])
        if f.is_number:
            return Form(ZERO, ONE, as_coin(1)).times(f)
        if f.is_Add:
            return self._sum(f)
        if f.is_Mul:
            return self._product(f)
        if f.is_Pow:
            return self._power(*f.args)
        if f.func is sympy.exp:
            return self._exp(f.args[0])
        if f.func is sympy.log:
            return self._log(f.args[0])
        if f.func is sympy.tanh and (inner := self.scaled(f.args[0])):
            return Form(ZERO, ONE, functions.tanh(inner.coin, *_unless_one(inner.scale)))
        if f.func in _OF_A_COIN and (coin := self.coin(f.args[0])) is not None:
            return _OF_A_COIN[f.func](coin)
        return None

    def _any_form(self, f: Expr) -> Form | None:
        return self.form(f) or self.scaled(f)

    def _sum(self, f: Expr) -> Form | None:
        constant, rest = f.as_independent(*self.inputs, as_Add=True)
        forms: list[Any] = [self._any_form(term) for term in sympy.Add.make_args(rest)]
        if None in forms:
            return None
        offset, scale = constant + sum(x.offset for x in forms), sum(x.scale for x in forms)
        if len(forms) == 1:
            return Form(offset, scale, forms[0].coin)
        weights = [Real(form.scale / scale) for form in forms]
        return Form(offset, scale, mixture(weights, [form.coin for form in forms]))

    def _product(self, f: Expr) -> Form | None:
        constant, rest = f.as_independent(*self.inputs, as_Add=False)
        if constant != 1:
            return (form := self._any_form(rest)) and form.times(constant)
        coins = []
        for factor in rest.args:
            if form := self.scaled(factor):
                constant *= form.scale
            elif form := self.scaled(-factor):
                constant *= -form.scale
            else:
                return None
            coins.append(form.coin)
        return Form(ZERO, ONE, functools.reduce(operator.and_, coins)).times(constant)

    def _power(self, base: Expr, exponent: Expr) -> Form | None:
        if base.is_number:
            return self._exp(sympy.log(base) * exponent) if above(base) else None
        if not exponent.is_number:
            coin, inner = self.coin(base), self.scaled(exponent)
            if coin is None or inner is None:
                return None
            return Form(ZERO, ONE, _raise(functions.power(coin, inner.coin), inner.scale))
        if above(exponent):
            inner = self.scaled(base)
            return inner and Form(ZERO, inner.scale**exponent, _raise(inner.coin, exponent))
        if not ((inner := self.form(base)) and above(inner.offset)):
            return None
        c = Real(inner.offset / inner.scale)
        coin = reciprocal(inner.coin) if c.rational == 1 else ~logistic(inner.coin, 1, c)
        return Form(ZERO, inner.offset**exponent, _raise(coin, -exponent))

    def _exp(self, exponent: Expr) -> Form | None:
        if inner := self._any_form(-exponent):
            coin = functions.exp_minus(inner.coin, *_unless_one(inner.scale))
            return Form(ZERO, sympy.exp(-inner.offset), coin)
        return None

    def _log(self, argument: Expr) -> Form | None:
        if not ((inner := self.form(argument)) and above(inner.offset)):
            return None
        ratio = inner.scale / inner.offset
        coin = functions.scaled_log1p(inner.coin, Real(ratio))
        return Form(sympy.log(inner.offset), sympy.log(1 + ratio), coin)

    def _quotient(self, top: Expr, bottom: Expr) -> Coin | None:
        """a / (a + b), by a race."""
        if (a := self.scaled(top)) and (b := self.scaled(bottom - top)):
            weights = [] if a.scale == b.scale else [Real(a.scale), Real(b.scale)]
            return two_coin(a.coin, b.coin, *weights)
        return None

    def _through(self, f: Expr, argument: Expr) -> Coin | None:
        """Where f depends on the inputs through one argument alone, make that the input."""
        t = sympy.Dummy("t", nonnegative=True)
        outer = f.subs(argument, t)
        if outer.free_symbols != {t} or not (inner := self._any_form(argument)):
            return None
        outer = outer.subs(t, inner.offset + inner.scale * t)
        return Compiler({t: inner.coin}, Box.unit(t), self.endless).coin(outer)

    def _with_margins(self, f: Expr, form: Form) -> Coin | None:
        """Where the form may leave [0, 1] but f keeps clear of its ends, a linear factory."""
        if (extent := self.box.extent(f)) is None:
            return None
        low, high = at_least(form.offset), at_least(1, form.top)
        if (not low and extent.lower <= 0) or (not high and extent.upper >= 1):
            return None
        if low:
            return linear(form.over(form.top), Real(form.top), margin=round_down(1 - extent.upper))
        if high:
            mirror = Form(1 - form.top, form.scale, ~form.coin)
            return ~linear(
                mirror.over(mirror.top), Real(mirror.top), margin=round_down(extent.lower)
            )
        scale = Real(form.scale).enclose(Fraction(1, 64)).upper
        excess = subtract(
            form.coin, Real(-form.offset / form.scale), margin=round_down(extent.lower / scale)
        )
        return linear(excess, Real(form.scale), margin=round_down(1 - extent.upper))


def _arguments(f: Expr) -> set[Expr]:
    """The parts under a function that are more than a multiple of one input, plus a constant."""
    parts = [argument for node in f.atoms(sympy.Function) for argument in node.args]
    return {g for g in parts if len(g.free_symbols) > 1 or not g.is_polynomial()}


def _raise(coin: Coin, exponent: Expr) -> Coin:
    return coin if exponent == 1 else functions.power(coin, Real(exponent))


def _unless_one(scale: Expr) -> list[Real]:
    return [] if scale == 1 else [Real(scale)]
