"""Polynomials and rational functions, with their degree raised until the coefficients fit."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
import sympy

from bernoulli.coins.coin import Coin, CoinLike
from bernoulli.compiler.symbolic import Expr, above, at_least
from bernoulli.factories.polynomials import bernstein, rational
from bernoulli.factories.races import two_coin
from intervals import Real, maximum

Table: TypeAlias = Any
"""Coefficients in an array of objects, with an axis for each variable."""

_MOST_DEGREE = 64
_MOST_COEFFICIENTS = 2500


def degree_bound(expression: Expr) -> float:
    """At least the degree of a rational function, without expanding it; else infinity."""
    if expression.is_Symbol or expression.is_number:
        return int(expression.is_Symbol)
    if expression.is_Pow and expression.exp.is_Integer:
        return degree_bound(expression.base) * abs(int(expression.exp))
    if not (expression.is_Add or expression.is_Mul):
        return math.inf
    degrees = [degree_bound(part) for part in expression.args]
    return max(degrees) if expression.is_Add and expression.is_polynomial() else sum(degrees)


def raised(powers: Table, degrees: Sequence[int]) -> Table:
    """The Bernstein coefficients of given degrees, from the coefficients of the powers."""
    for n in degrees:  # each product moves the first axis to the end
        change = [
            [Fraction(math.comb(k, j), math.comb(n, j)) for k in range(n + 1)]
            for j in range(len(powers))
        ]
        powers = np.tensordot(powers, np.array(change, object), (0, 0))
    return powers


def rising_degrees(powers: Table, highest: int) -> Iterator[list[int]]:
    """The degrees to try. A variable of degree 1 has its values at 0 and 1 for coefficients."""
    least, extra = [length - 1 for length in powers.shape], 0
    degrees = least
    while math.prod(n + 1 for n in degrees) <= _MOST_COEFFICIENTS and max(degrees) <= highest:
        yield degrees
        if max(least) <= 1:
            return
        extra += 1 + extra // 2
        degrees = [n + extra * (n > 1) for n in least]


def fits(table: Table, ceiling: Any = 1) -> bool:
    return all(map(at_least, table.flat)) and all(map(at_least, (ceiling - table).flat))


def polynomial_coin(table: Table, coins: Sequence[Coin]) -> CoinLike:
    """In several variables, the coefficients for the first are polynomials in the rest."""
    if not coins:
        return Real(table)
    return bernstein(coins[0], [polynomial_coin(row, coins[1:]) for row in table])


def ratio_coin(expression: Expr, inputs: dict[Expr, Coin]) -> CoinLike | None:
    """The coin of a rational function."""
    symbols = [x for x in inputs if expression.has(x)]
    degree = degree_bound(expression)
    if degree > _MOST_DEGREE or math.comb(int(degree) + len(symbols), len(symbols)) > 2500:
        return None
    parts = [sympy.Poly(part, *symbols) for part in sympy.cancel(expression).as_numer_denom()]
    shape = [max(part.degree(x) for part in parts) + 1 for x in symbols]
    if math.prod(shape) > _MOST_COEFFICIENTS:
        return None
    top, bottom = (_table(part, shape) for part in parts)
    coins = [inputs[x] for x in symbols]
    for degrees in rising_degrees(top, 8 * _MOST_DEGREE):
        heads, both = raised(top, degrees), raised(bottom, degrees)
        if above(0, both.sum()):
            heads, both = -heads, -both
        if not fits(heads, both):
            continue
        if parts[1].is_ground:
            return polynomial_coin(heads / both, coins)
        if len(coins) == 1:
            counts = [math.comb(degrees[0], k) for k in range(degrees[0] + 1)]
            return rational(coins[0], *([*map(Real, side * counts)] for side in (heads, both)))
        sides = [np.vectorize(Real, [object])(side) for side in (heads, both - heads)]
        scale = maximum(*sides[0].flat, *sides[1].flat)
        first, second = (polynomial_coin(side / scale, coins) for side in sides)
        return two_coin(first, second)
    return None


def _table(polynomial: Any, shape: list[int]) -> Table:
    table = np.full(shape, Fraction(0), object)
    for powers, c in polynomial.terms():
        table[powers] = Fraction(c.p, c.q) if c.is_Rational else c
    return table
