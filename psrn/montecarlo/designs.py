"""Random points in the unit cube that are spread more evenly than independent ones."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
from numpy.typing import NDArray

from bernoulli import Bits
from intervals import Number, Real
from intervals.reals.real import ONE
from psrn import sampling
from psrn.core.blocks import BLOCK_SIZE, Affine, Block, Operand
from psrn.core.lazy import uniform
from psrn.core.parameters import integer
from psrn.core.recipe import Combined, Recipe, Supply
from psrn.core.vector import Numbers, Vector, batch_sizes, vector
from psrn.laws.vectors.shapes import UNIFORM


class _Design(Vector):
    """A draw is a table of points, one a row, each uniform in its cell of a grid."""

    @property
    @abstractmethod
    def _divisions(self) -> tuple[int, ...]:
        """How many cells the grid has along each axis."""

    @abstractmethod
    def _cells(self, bits: Bits) -> NDArray[np.int64]:
        """The cell of each point."""

    @property
    def methods(self) -> tuple[str, ...]:
        """Those of the uniform law."""
        return UNIFORM.methods

    def _draw(self, bits: Bits) -> tuple[Real, ...]:
        points = [[k + uniform(bits) for k in cell] for cell in self._cells(bits).tolist()]
        return tuple(x for point in points for x in self._shrink(point))

    def _shrink(self, point: Sequence[Real]) -> list[Real]:
        """From a grid of unit cells to the unit cube."""
        return [x / parts for x, parts in zip(point, self._divisions, strict=True)]

    def _blocks(self, count: int, bits: Bits, method: str | None) -> Iterator[Block]:
        size = math.prod(self._shape)
        supply = Supply(UNIFORM._blocks(count * size, bits, method))
        recipe = Recipe(self._shrink, self.dimension)
        for designs in batch_sizes(count, size):
            cells = np.concatenate([self._cells(bits) for _ in range(designs)])
            for start in range(0, len(cells), BLOCK_SIZE):
                axes = cells[start : start + BLOCK_SIZE].T
                points = [Affine(supply.take(len(k)), Operand(k), Operand(ONE)) for k in axes]
                yield Combined(recipe, points)


class Stratified(_Design):
    """`each` uniform points in every cell of a grid with these numbers of divisions on its axes."""

    def __init__(self, divisions: Numbers, each: Number = 1) -> None:
        self.divisions = vector(divisions, "divisions", partial(integer, lower=1))
        self.each = integer(each, "each", 1)

    @property
    def dimension(self) -> int:
        return len(self.divisions)

    @property
    def _divisions(self) -> tuple[int, ...]:
        return self.divisions

    @property
    def _shape(self) -> tuple[int, ...]:
        return math.prod(self.divisions) * self.each, self.dimension

    def _cells(self, bits: Bits) -> NDArray[np.int64]:
        grid = np.indices(self.divisions, np.int64).reshape(self.dimension, -1).T
        return grid.repeat(self.each, axis=0)


class LatinHypercube(_Design):
    """`count` uniform points, of which one lies in each of `count` equal slabs along every axis."""

    def __init__(self, count: Number, dimension: Number) -> None:
        self.count = integer(count, "count", 1)
        self._set_dimension(dimension)

    @property
    def _divisions(self) -> tuple[int, ...]:
        return (self.count,) * self.dimension

    @property
    def _shape(self) -> tuple[int, ...]:
        return self.count, self.dimension

    def _cells(self, bits: Bits) -> NDArray[np.int64]:
        return np.column_stack([sampling.permutation(n, rng=bits) for n in self._divisions])
