"""Blocks whose draws are formulas in the draws of other blocks.

A formula is evaluated on all rows at once in the kernel's balls, and as an exact expression only
for the rows that those leave undecided. The bounds are in proofs/vectors.md.
"""

from __future__ import annotations

import bisect
import functools
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from intervals import Real
from intervals.calculus.function import Program
from intervals.reals.real import ONE, ZERO
from intervals.reals.refinement import Kind
from psrn import kernel
from psrn.core.blocks import Balls, Block, to_balls


class Recipe:
    """A function from some reals to some reals. It is traced, so it must not compare them."""

    def __init__(self, function: Callable[[Sequence[Real]], Sequence[Real]], arity: int) -> None:
        self.function = function
        unknowns = [Real._node(Kind.VARIABLE) for _ in range(arity)]
        self.outputs = [Real(output) for output in function(unknowns)]
        self._program = Program(self.outputs, unknowns)
        self.is_native = all(operation.name in _NATIVE for operation, _ in self._program.steps)

    @functools.cached_property
    def _constants(self) -> list[Balls]:
        return [_constant(value) for value in self._program.constants]

    @functools.cached_property
    def _last_uses(self) -> dict[int, int]:
        steps = self._program.steps
        last = {place: index for index, (_, places) in enumerate(steps) for place in places}
        return last | dict.fromkeys(self._program.outputs, len(steps))

    def balls(self, arguments: Sequence[Balls]) -> list[Balls]:
        """Bounds on the outputs. A constant has a single column."""
        values = dict(enumerate([*arguments, *self._constants]))
        first = len(values)
        for index, (operation, places) in enumerate(self._program.steps):
            values[first + index] = _NATIVE[operation.name](*[values[place] for place in places])
            for place in places:
                if self._last_uses[place] == index:
                    values.pop(place, None)  # a large formula would not fit in memory otherwise
        return [values[place] for place in self._program.outputs]


class Combined(Block):
    """The outputs of a formula, row after row. Each argument takes its values from one block."""

    def __init__(self, recipe: Recipe, arguments: Sequence[Block]) -> None:
        self._recipe, self._arguments = recipe, arguments
        self._unasked: dict[int, Real] = {}

    def __len__(self) -> int:
        return len(self._arguments[0]) * len(self._recipe.outputs)

    def exact(self, index: int) -> Real:
        outputs = self._recipe.outputs
        row, column = divmod(index, len(outputs))
        if outputs[column]._kind is Kind.CONSTANT:
            return outputs[column]
        if index not in self._unasked:  # the outputs of a row must share their arguments' digits
            values = self._recipe.function([Real(x.exact(row)) for x in self._arguments])
            self._unasked.update(enumerate(map(Real, values), index - column))
        return self._unasked.pop(index)

    def balls(self) -> Balls | None:
        if not self._recipe.is_native:
            return None
        arguments = [balls for block in self._arguments if (balls := block.balls()) is not None]
        if len(arguments) < len(self._arguments):
            return None
        result = np.empty((3, len(self._arguments[0]), len(self._recipe.outputs)))
        for column, balls in enumerate(self._recipe.balls(arguments)):
            result[:, :, column] = balls
        return result.reshape(3, -1)


class Supply:
    """Hands out the draws of some blocks in runs of any length."""

    def __init__(self, blocks: Iterator[Block]) -> None:
        self._blocks, self._start, self._end = blocks, 0, 0

    def take(self, count: int) -> Block:
        """The next `count` draws, which is one at least."""
        run = _Run()
        while missing := count - len(run):
            if self._start == self._end:
                self._block = next(self._blocks)
                self._balls = functools.cache(self._block.balls)
                self._start, self._end = 0, len(self._block)
            length = min(missing, self._end - self._start)
            run.parts.append((self._block, self._balls, slice(self._start, self._start + length)))
            run.ends.append(len(run) + length)
            self._start += length
        return run


class _Run(Block):
    """Parts of other blocks, one after another."""

    def __init__(self) -> None:
        self.parts: list[tuple[Block, Callable[[], Balls | None], slice]] = []
        self.ends: list[int] = []

    def __len__(self) -> int:
        return self.ends[-1] if self.ends else 0

    def exact(self, index: int) -> Real:
        which = bisect.bisect(self.ends, index)
        block, _, part = self.parts[which]
        return Real(block.exact(part.stop - (self.ends[which] - index)))

    def balls(self) -> Balls | None:
        found = [balls[:, part] for _, get, part in self.parts if (balls := get()) is not None]
        return np.concatenate(found, axis=1) if len(found) == len(self.parts) else None


def _constant(x: Real) -> Balls:
    """Bounds on a constant. That of a small integer is the integer itself."""
    if x.rational is not None and x.rational.denominator == 1 and abs(x.rational) < 1 << 53:
        return np.array([[float(x.rational)], [0.0], [0.0]])
    return to_balls(x)


_ZERO, _ONE, _MINUS_ONE = _constant(ZERO), _constant(ONE), _constant(-ONE)


def _affine(x: Balls, loc: Balls, scale: Balls) -> Balls:
    result = np.empty((3, max(x.shape[1], loc.shape[1], scale.shape[1])))
    result[:] = x
    kernel.active.affine(result, loc, scale)
    return result


def add(x: Balls, y: Balls) -> Balls:
    """Bounds on x + y."""
    return _affine(y, x, _ONE)


def _divide(x: Balls, y: Balls) -> Balls:
    inverse = y.copy()
    kernel.active.reciprocal(inverse)
    return _affine(inverse, _ZERO, x)


def _sqrt(x: Balls) -> Balls:
    """For any guess s > 0 and r = x - s**2, sqrt(x) = s + r / d, where |d - 2s| <= |r| / s."""
    with np.errstate(all="ignore"):
        guess, twice = np.zeros_like(x), np.zeros_like(x)
        guess[0] = np.sqrt(x[0] + x[1])
        rest = _affine(guess, x, -guess)
        twice[0] = 2 * guess[0]
        twice[2] = (abs(rest[0] + rest[1]) + rest[2]) / guess[0] * (1 + 2.0**-40) + 2.0**-1000
        twice[2, ~(twice[2] < guess[0])] = np.nan  # x may be negative
    return add(guess, _divide(rest, twice))


def _integer_power(exponent: Balls, x: Balls) -> Balls:
    """By repeated squaring. A huge exponent has a radius, and leaves the result unknown."""
    if exponent[2, 0] != 0 or exponent[1, 0] != 0 or abs(exponent[0, 0]) >= 1 << 53:
        return np.full_like(x, np.nan)
    n, result = int(exponent[0, 0]), x
    for digit in f"{abs(n):b}"[1:]:
        result = _affine(result, _ZERO, result)
        result = _affine(result, _ZERO, x) if digit == "1" else result
    return result if n > 0 else _divide(_ONE, result)


_NATIVE: dict[str, Callable[..., Balls]] = {
    "add": add,
    "subtract": lambda x, y: _affine(y, x, _MINUS_ONE),
    "multiply": lambda x, y: _affine(x, _ZERO, y),
    "negate": lambda x: _affine(x, _ZERO, _MINUS_ONE),
    "divide": _divide,
    "sqrt": _sqrt,
    "integer_power": _integer_power,
}
"""The operations that the kernel can bound, by name. None of them changes its operands."""
