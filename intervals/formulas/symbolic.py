"""Reading a SymPy expression, by walking its tree. SymPy itself is not imported."""

from __future__ import annotations

import functools
import operator
from fractions import Fraction
from typing import Any

from intervals.errors import LimitError
from intervals.formulas import vocabulary as words
from intervals.formulas.vocabulary import Condition, Unknowns
from intervals.numbers.reading import exact
from intervals.numbers.text import brief
from intervals.reals.elementary import e, euler_gamma, pi, sqrt, where
from intervals.reals.real import ONE, Real
from intervals.reals.special import digamma, zeta

_CONSTANTS = {
    "Pi": lambda: pi,
    "Exp1": lambda: e,
    "EulerGamma": lambda: euler_gamma,
    "GoldenRatio": lambda: (1 + sqrt(5)) / 2,
    "Catalan": lambda: (zeta(2, "1/4") - pi**2) / 8,
}


def is_symbolic(value: object) -> bool:
    return hasattr(type(value), "free_symbols")


def read_symbolic(expression: Any, unknowns: Unknowns) -> Real:
    """The expression that a SymPy tree stands for. A Float counts by its binary value."""
    return _Reader(unknowns).value(expression.as_expr() if expression.is_Poly else expression, 0)


class _Reader:
    def __init__(self, unknowns: Unknowns) -> None:
        self._unknowns = unknowns
        self._symbols: dict[str, Any] = {}
        self._read: dict[
            int, tuple[Any, Real]
        ] = {}  # holds each node, so that its id stays its own

    def value(self, node: Any, depth: int) -> Real:
        words.check_depth(depth)
        if id(node) not in self._read:
            if len(self._read) >= words.MAX_LENGTH:
                raise LimitError(f"it has more than {words.MAX_LENGTH:,} parts, which is the limit")
            self._read[id(node)] = node, self._convert(node, depth + 1)
        return self._read[id(node)][1]

    def _convert(self, node: Any, depth: int) -> Real:
        kind = type(node).__name__
        if node.is_Symbol:
            if self._symbols.setdefault(node.name, node) != node:
                raise ValueError(f"two different symbols are both named {node.name}")
            return self._unknowns[node.name]
        if node.is_Number:
            return Real(exact(node, "each number"))
        if kind in _CONSTANTS:
            return _CONSTANTS[kind]()
        if kind == "Piecewise":
            return self._piecewise(node.args, depth)
        known = node.is_Add or node.is_Mul or node.is_Pow or node.is_Function
        if not (known or kind in ("Min", "Max")) or hasattr(node, "name"):  # as an f(x) has
            raise ValueError(f"{brief(node)} is not a real number or a known function")
        parts = [self.value(part, depth) for part in node.args]
        if node.is_Add:
            return functools.reduce(operator.add, parts)
        if node.is_Mul:
            return functools.reduce(operator.mul, parts, ONE)
        if node.is_Pow:
            return sqrt(parts[0]) if parts[1].rational == Fraction(1, 2) else parts[0] ** parts[1]
        if kind == "Heaviside":
            return where(parts[0], 1, where(-parts[0], 0, parts[1]))
        if kind == "polygamma" and parts[0].rational == 0:
            return digamma(parts[1])
        return words.call(kind, parts)

    def _piecewise(self, pieces: Any, depth: int) -> Real:
        if type(pieces[-1].cond).__name__ != "BooleanTrue":
            raise words.no_last_piece()
        values = [functools.partial(self.value, piece.expr, depth) for piece in pieces]
        conditions = [self._condition(piece.cond, depth) for piece in pieces[:-1]]
        return words.piecewise(list(zip(values, conditions, strict=False)), values[-1])

    def _condition(self, node: Any, depth: int) -> Condition:
        words.check_depth(depth := depth + 1)
        kind = type(node).__name__
        if node.is_Relational:
            left, right = (self.value(side, depth) for side in node.args)
            return words.comparison(left, node.rel_op, right)
        if kind == "ITE":
            return self._condition(node.to_nnf(), depth)
        if kind not in ("And", "Or", "Not"):
            raise ValueError(f"{brief(node)} is not a condition, such as x < 1")
        parts = [self._condition(part, depth) for part in node.args]
        if kind == "Not":
            return words.negation(parts[0])
        return words.every(parts) if kind == "And" else words.some(parts)
