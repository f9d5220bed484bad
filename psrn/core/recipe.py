"""Blocks whose draws are formulas in the draws of other blocks.

A formula is evaluated on all rows at once in the kernel's balls, and as an exact expression only
for the rows that those leave undecided. The bounds are in proofs/formulas.md.
"""

from __future__ import annotations

import bisect
import functools
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from intervals import Real
from intervals.calculus.function import Program
from intervals.reals.refinement import Kind
from psrn.core.blocks import Balls, Block
from psrn.core.compiling import Compiled, is_native


class Recipe:
    """A function from some reals to some reals. It is traced, so it must not compare them."""

    def __init__(self, function: Callable[[Sequence[Real]], Sequence[Real]], arity: int) -> None:
        self.function = function
        self.unknowns = [Real._node(Kind.VARIABLE) for _ in range(arity)]
        self.outputs = [Real(output) for output in function(self.unknowns)]
        self._program = Program(self.outputs, self.unknowns)
        self.is_native = is_native(self._program)

    @functools.cached_property
    def balls(self) -> Compiled:
        """The function on balls: from those of the arguments to those of the outputs."""
        return Compiled(self._program, len(self.unknowns))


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
        return self._recipe.balls(arguments).transpose(1, 2, 0).copy().reshape(3, -1)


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
