"""Elementary functions in terms of the kernel's own. The argument is in proofs/expansions.md.

Each rule gives an expression in x and a slack. For every x at which the expression is defined,
some slack in [-1, 1] for each of its uses makes it equal to the function.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from fractions import Fraction

from intervals import Real, exp, log, pi, sqrt, where
from intervals.calculus.function import Program
from intervals.reals.operation import Operation
from intervals.reals.refinement import Kind

_SINE = [Fraction((-1) ** k, math.factorial(2 * k + 1)) for k in range(18)]
_ARC = [Fraction((-1) ** k, 2 * k + 1) for k in range(12)]
_EXP = [Fraction(1, math.factorial(k + 1)) for k in range(12)]
_LOG = [Fraction((-1) ** k, k + 1) for k in range(15)]


def _series(terms: Sequence[Fraction], t: Real, slack: Real) -> Real:
    """A power series whose tail, from the last term on, is at most twice that term in size."""
    total = slack * (2 * terms[-1])
    for term in reversed(terms[:-1]):
        total = total * t + term
    return total


def _sin(x: Real, slack: Real) -> Real:
    return x * _series(_SINE, x * x, slack)


def _cos(x: Real, slack: Real) -> Real:
    return _sin(pi / 2 - abs(x), slack)


def _atan(x: Real, slack: Real) -> Real:
    for _ in range(4):  # each halves the angle
        x = x / (1 + sqrt(1 + x * x))
    return 16 * x * _series(_ARC, x * x, slack)


def _expm1(x: Real, slack: Real) -> Real:
    far = where(x + 128, exp(x), slack * Fraction(1, 1 << 184)) - 1
    return where(abs(x) - Fraction(1, 16), far, x * _series(_EXP, x, slack))


def _log1p(x: Real, slack: Real) -> Real:
    return where(abs(x) - Fraction(1, 32), log(1 + x), x * _series(_LOG, x, slack))


def _asinh(x: Real, slack: Real) -> Real:
    size = _log1p(abs(x) + x * x / (1 + sqrt(1 + x * x)), slack)
    return where(x, size, -size)


RULES: dict[str, Callable[..., Real]] = {
    "sin": _sin,
    "cos": _cos,
    "tan": lambda x, slack: _sin(x, slack) / _cos(x, slack),
    "atan": _atan,
    "asin": lambda x, slack: 2 * _atan(x / (1 + sqrt((1 - x) * (1 + x))), slack),
    "expm1": _expm1,
    "log1p": _log1p,
    "sinh": lambda x, slack: (_expm1(x, slack) - _expm1(-x, slack)) / 2,
    "asinh": _asinh,
    "minimum": lambda x, y, _: where(x - y, y, x),
    "maximum": lambda x, y, _: where(x - y, x, y),
}


def expand(program: Program, arity: int) -> Program:
    """The program with every rule applied. It has one more argument, the slack."""
    *unknowns, slack = (Real._node(Kind.VARIABLE) for _ in range(arity + 1))

    def step(operation: Operation, operands: list[Real]) -> Real:
        rule = RULES.get(operation.name)
        return rule(*operands, slack) if rule else Real._apply(operation, *operands)

    return Program(program.run(unknowns, program.constants, step), [*unknowns, slack])
