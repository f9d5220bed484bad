"""Reading text: Python's parser makes a tree, and only arithmetic in that tree is understood."""

from __future__ import annotations

import ast
import functools
import itertools
import operator
import re
import warnings
from collections.abc import Callable, Collection

from intervals.errors import LimitError
from intervals.formulas import vocabulary as words
from intervals.formulas.vocabulary import Condition, Unknowns
from intervals.numbers.text import brief
from intervals.reals.real import Real

_OPERATORS: dict[type, Callable[[Real, Real], Real]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
}
_RELATIONS: dict[type, str] = {
    ast.Lt: "<",
    ast.LtE: "<=",
    ast.Gt: ">",
    ast.GtE: ">=",
    ast.Eq: "==",
    ast.NotEq: "!=",
}
_FOREIGN = re.compile(r"[^\w\s.,()+\-*/^<>=!&|~]")


def read_text(text: str, unknowns: Unknowns, declared: Collection[str]) -> Real:
    """The expression that a text spells. A declared name hides the constant of that name."""
    if len(text) > words.MAX_LENGTH:
        raise LimitError(f"it has more than {words.MAX_LENGTH:,} characters, which is the limit")
    if foreign := _FOREIGN.search(text):
        raise ValueError(f"the character {foreign[0]!r} is not allowed")
    source = " ".join(text.split()).replace("^", "**")
    words.check_depth(max(itertools.accumulate((c == "(") - (c == ")") for c in " " + source)))
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(source, mode="eval")
    except SyntaxError as error:
        hint = "; write products with *, as in 2*x" if re.search(r"[\d)] ?[a-z(]", source) else ""
        raise ValueError(f"{error.msg.partition('. Perhaps')[0]}{hint}") from None
    except MemoryError:  # how the parser says that its stack is full
        raise RecursionError from None
    return _Reader(source, unknowns, declared).value(tree.body, 0)


class _Reader:
    def __init__(self, source: str, unknowns: Unknowns, declared: Collection[str]) -> None:
        self._source, self._unknowns, self._declared = source.encode(), unknowns, declared

    def _spelling(self, node: ast.expr) -> str:
        return self._source[node.col_offset : node.end_col_offset].decode()

    def value(self, node: ast.expr, depth: int) -> Real:
        words.check_depth(depth := depth + 1)
        # A long sum leans to the left, and does not count as nesting.
        steps = []
        while isinstance(node, ast.BinOp) and type(node.op) in _OPERATORS:
            steps.append((_OPERATORS[type(node.op)], node.right))
            node = node.left
        result = self._term(node, depth)
        for apply, right in reversed(steps):
            result = words.short(apply(result, self.value(right, depth)))
        return result

    def _term(self, node: ast.expr, depth: int) -> Real:
        match node:
            case ast.Constant(value=number) if type(number) is int:
                return Real(number)
            case ast.Constant(value=float()):  # the parser has rounded it, so read it again
                mantissa, _, exponent = self._spelling(node).lower().partition("e")
                return Real(mantissa) * Real(10) ** Real(exponent or 0)
            case ast.Name(id=name):
                return self._name(name)
            case ast.UnaryOp(op=ast.USub()):
                return -self.value(node.operand, depth)
            case ast.UnaryOp(op=ast.UAdd()):
                return self.value(node.operand, depth)
            case ast.IfExp():
                return self._pieces([(node.body, node.test)], node.orelse, depth)
            case ast.Call(func=ast.Name(id="Piecewise"), keywords=[]):
                return self._piecewise(node.args, depth)
            case ast.Call(func=ast.Name(id="where"), args=[test, yes, no], keywords=[]) if (
                _is_condition(test)
            ):
                return self._pieces([(yes, test)], no, depth)
            case ast.Call(func=ast.Name(id=name), keywords=[]):
                return words.call(name, [self.value(argument, depth) for argument in node.args])
        hint = "; a condition belongs in Piecewise" if _is_condition(node) else ""
        raise ValueError(f"{brief(self._spelling(node))} is not allowed{hint}")

    def _name(self, name: str) -> Real:
        if name not in self._declared:
            if name in words.CONSTANTS:
                return words.CONSTANTS[name]
            if name.lower() in ("inf", "infinity", "nan", "oo", "zoo"):
                raise ValueError(f"{name} is not a finite number")
            if name in words.FUNCTIONS:
                raise ValueError(f"{name} is a function, and needs an argument")
        return self._unknowns[name]

    def _piecewise(self, arguments: list[ast.expr], depth: int) -> Real:
        pieces = []
        for argument in arguments:
            match argument:
                case ast.Tuple(elts=[value, condition]):
                    pieces.append((value, condition))
                case _:
                    raise ValueError("each piece of Piecewise must be a pair (value, condition)")
        if not pieces or self._spelling(pieces[-1][1]) != "True":
            raise words.no_last_piece()
        return self._pieces(pieces[:-1], pieces[-1][0], depth)

    def _pieces(self, pieces: list[tuple[ast.expr, ast.expr]], last: ast.expr, depth: int) -> Real:
        # Every branch is read, so that what is not allowed is refused even where it is not chosen.
        def branch(node: ast.expr) -> words.Branch:
            return functools.partial(Real, self.value(node, depth))

        read = [(branch(value), self._condition(test, depth)) for value, test in pieces]
        return words.piecewise(read, branch(last))

    def _condition(self, node: ast.expr, depth: int) -> Condition:
        words.check_depth(depth := depth + 1)
        match node:
            case ast.Constant(value=bool() as value):
                return words.truth(value)
            case ast.Compare() if all(type(op) in _RELATIONS for op in node.ops):
                sides = [self.value(side, depth) for side in (node.left, *node.comparators)]
                links = zip(sides, node.ops, sides[1:], strict=False)
                return words.every(
                    [words.comparison(a, _RELATIONS[type(r)], b) for a, r, b in links]
                )
            case ast.UnaryOp(op=ast.Not() | ast.Invert()):
                return words.negation(self._condition(node.operand, depth))
            case ast.BoolOp():
                parts = node.values
            case ast.BinOp(op=ast.BitAnd() | ast.BitOr()):
                parts = [node.left, node.right]
            case _:
                raise ValueError(f"{brief(self._spelling(node))} is not a condition, such as x < 1")
        join = words.every if isinstance(node.op, ast.And | ast.BitAnd) else words.some
        return join([self._condition(part, depth) for part in parts])


def _is_condition(node: ast.expr) -> bool:
    logical = isinstance(getattr(node, "op", None), ast.BitAnd | ast.BitOr | ast.Not | ast.Invert)
    return logical or isinstance(node, ast.Compare | ast.BoolOp)
