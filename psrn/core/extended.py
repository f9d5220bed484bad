"""Formulas whose values leave the range of the floats. The argument is in proofs/extended.md.

A number is held as factor * exp(exponent), and the kernel bounds the two parts.
"""

from __future__ import annotations

import functools
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from intervals import Real, exp, expm1, log, log1p, sqrt, where
from intervals.calculus.function import Program
from intervals.reals.operation import Operation
from intervals.reals.real import ONE, ZERO
from intervals.reals.refinement import Kind
from psrn import kernel
from psrn.core.blocks import Balls
from psrn.core.compiling import Compiled
from psrn.kernel.twin.formulas import ends

_PLAIN_OCTAVES = 256
_OFF_ZERO = Fraction(1, 3)  # balls cannot tell the sign of 0, which equal exponents would ask for
_FAR = Real(-(1 << 512))

Parts = tuple[Balls, Balls | None]
"""Bounds on the factors and on the exponents of some numbers. None stands for exponents of 0."""


class _Split(NamedTuple):
    factor: Real
    exponent: Real = ZERO

    @property
    def plain(self) -> bool:
        return self.exponent.rational == 0

    @property
    def log(self) -> Real:
        return log(self.factor) + self.exponent


def is_moderate(x: Real) -> bool:
    """False only for a number that is plainly tiny or huge, and not 0."""
    bounds = x._enclosure(24)
    if bounds is None or bounds.lower * bounds.upper <= 0:
        return True
    return abs(bounds.upper.bit_length() + bounds.exponent) < _PLAIN_OCTAVES


class _Arithmetic:
    """The steps of a formula, on split numbers. `slack` is the ball [-1, 1]."""

    def __init__(self, slack: Real) -> None:
        self._slack = slack

    def _exp(self, x: Real) -> Real:
        return where(x + 500, exp(x), self._slack * Fraction(1, 1 << 721))

    def _value(self, x: _Split) -> Real:
        return x.factor if x.plain else x.factor * self._exp(x.exponent)

    def _add(self, x: _Split, y: _Split) -> _Split:
        if x.plain and y.plain:
            return _Split(x.factor + y.factor)
        gap = x.exponent - y.exponent
        return self._where(
            gap - _OFF_ZERO,
            _Split(x.factor + y.factor * self._exp(-gap), x.exponent),
            _Split(y.factor + x.factor * self._exp(gap), y.exponent),
        )

    def _where(self, test: Real, x: _Split, y: _Split) -> _Split:
        factor = where(test, x.factor, y.factor)
        if x.plain and y.plain and 0 not in (x.factor.rational, y.factor.rational):
            return _Split(factor)
        # Zero may have any exponent. A low one lets a tiny number that is added to it show.
        first, second = (_FAR if z.factor.rational == 0 else z.exponent for z in (x, y))
        return _Split(factor, where(test, first, second))

    def _tiny(self, x: _Split, otherwise: _Split) -> _Split:
        """expm1 or log1p, which is x (1 + t) with |t| < 2**-100 for so small an x."""
        if x.plain:
            return otherwise
        near = _Split(x.factor * (1 + self._slack * Fraction(1, 1 << 100)), x.exponent)
        return self._where(log(abs(x.factor)) + x.exponent + 70, otherwise, near)

    def step(self, operation: Operation, operands: list[_Split]) -> _Split:
        x, y = operands[0], operands[-1]
        match operation.name:
            case "add":
                return self._add(x, y)
            case "subtract":
                return self._add(x, _Split(-y.factor, y.exponent))
            case "multiply":
                return _Split(x.factor * y.factor, x.exponent + y.exponent)
            case "divide":
                return _Split(x.factor / y.factor, x.exponent - y.exponent)
            case "negate" | "abs":
                return _Split(Real._apply(operation, x.factor), x.exponent)
            case "sqrt":
                return _Split(sqrt(x.factor), x.exponent / 2)
            case "where":
                return self._where(x.factor, operands[1], y)
            case "log":
                return _Split(x.log)
            case "exp":
                return _Split(ONE, self._value(x))
            case "power":  # the exponent is the first operand
                return _Split(ONE, self._value(x) * y.log)
            case "integer_power" if x.plain:
                if abs(n := int(x.factor)) <= 4:
                    return _Split(y.factor**n, n * y.exponent)
                sign = where(y.factor, 1, -1) if n % 2 else ONE
                return _Split(sign, n * (log(abs(y.factor)) + y.exponent))
            case "integer_power":  # n is too long to be plain, and its parity is lost
                return _Split(ONE, self._value(x) * y.log)
            case "expm1":
                v = self._value(x)
                return self._tiny(x, self._where(v - 1, _Split(-expm1(-v), v), _Split(expm1(v))))
            case "log1p":
                return self._tiny(x, _Split(log1p(self._value(x))))
        return _Split(Real._apply(operation, *map(self._value, operands)))


def _constant(x: Real) -> _Split:
    return _Split(x) if is_moderate(x) else _Split(ONE if x > 0 else -ONE, log(abs(x)))


def _compile(formula: Callable[..., Sequence[Real]], arity: int) -> Compiled:
    unknowns = [Real._node(Kind.VARIABLE) for _ in range(arity)]
    return Compiled(Program(formula(*unknowns), unknowns), arity)


class Extended:
    """A native program, for arguments of which some have exponents."""

    def __init__(self, program: Program, split: Sequence[bool]) -> None:
        def formula(slack: Real, *rest: Real) -> list[Real]:
            parts = iter(rest)
            arguments = [_Split(next(parts), next(parts) if flag else ZERO) for flag in split]
            constants = [*map(_constant, program.constants)]
            outputs = program.run(arguments, constants, _Arithmetic(slack).step)
            return [x.factor for x in outputs] + [x.exponent for x in outputs]

        self._compiled = _compile(formula, 1 + len(split) + sum(split))

    def __call__(self, arguments: Sequence[Parts]) -> Parts:
        """The outputs, row after row."""
        given = [balls for parts in arguments for balls in parts if balls is not None]
        slack = np.broadcast_to([[0.0], [0.0], [1.0]], given[0].shape)
        halves = np.split(self._compiled([slack, *given]), 2)
        factors, exponents = (half.transpose(1, 2, 0).reshape(3, -1) for half in halves)
        return factors, exponents


@functools.cache
def _measuring() -> Compiled:
    return _compile(lambda factor, exponent: [(log(abs(factor)) + exponent) / log(2)], 2)


@functools.cache
def _moving() -> Compiled:
    return _compile(lambda m, s, shift, offset: [abs(m) * exp(s + shift * log(2)) + offset], 4)


def nearest(factors: Balls, exponents: Balls, dtype: Any) -> NDArray[Any]:
    """The nearest float of a type to each number, or NaN where that is not certain."""
    facts = np.finfo(dtype)
    least = facts.minexp - facts.nmant
    lower, upper = ends(_measuring()([factors, exponents])[0])
    normal, subnormal = (lower >= facts.minexp) & (upper < facts.maxexp - 1), upper < facts.minexp
    # Bring a normal number near 1. Put a subnormal one where the floats are the integers.
    shift = np.where(normal, -np.floor(lower), -least)
    offset = np.where(normal, 0, 2.0**facts.nmant)
    exactly = [np.array([x, 0 * x, 0 * x]) for x in (shift, offset)]
    rounded = np.empty(len(shift), dtype)
    left = kernel.active.round(_moving()([factors, exponents, *exactly])[0], rounded, False)
    rounded[left] = np.nan
    sizes = np.ldexp(np.where(normal | subnormal, rounded - offset, np.nan), -shift.astype(np.intc))
    sizes[upper < least - 1] = 0
    sizes[lower > facts.maxexp] = np.inf
    # A factor with a logarithm is clear of 0. Adding 0 drops the sign of a zero, as `Real` does.
    result: NDArray[Any] = (np.copysign(sizes, factors[0] + factors[1]) + 0.0).astype(dtype)
    return result
