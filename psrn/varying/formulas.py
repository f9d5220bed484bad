"""Draws that are a formula in their own parameters and in standard draws."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from bernoulli import Bits
from intervals import Real
from psrn.core.blocks import Block, Given, Operand
from psrn.core.law import Law
from psrn.core.recipe import Combined, Recipe, Supply
from psrn.kernel.twin.formulas import ends
from psrn.varying.continuous import gammas
from psrn.varying.discrete import Floats
from psrn.varying.rejection import ROWS, fresh

Batch = Callable[..., Iterable[Block]]
"""From flat arrays of floats, one for each parameter, and `bits=`, to one draw for each row."""


def formula(function: Callable[..., Real], *sources: Law | Callable[..., Floats]) -> Batch:
    """A function of the parameters, and then of one draw from each source.

    A source is a standard law, or a function from the parameters to the shapes of gamma laws.
    """
    recipe = functools.cache(lambda arity: Recipe(lambda values: [function(*values)], arity))

    def blocks(*columns: Floats, bits: Bits) -> Iterator[Block]:
        for start in range(0, len(columns[0]), ROWS):
            given = [column[start : start + ROWS] for column in columns]
            count = len(given[0])
            draws = [
                fresh(source, count, bits)
                if isinstance(source, Law)
                else Supply(gammas(source(*given), bits)).take(count)
                for source in sources
            ]
            arguments = [Given(Operand(column), count) for column in given] + draws
            yield Combined(recipe(len(arguments)), arguments)

    return blocks


def floors(batch: Batch) -> Batch:
    """The integer parts of another batch's draws."""
    return lambda *columns, bits: map(_Floors, batch(*columns, bits=bits))


class _Floors(Block):
    def __init__(self, reals: Block) -> None:
        self._reals = reals

    def __len__(self) -> int:
        return len(self._reals)

    def exact(self, index: int) -> int:
        return math.floor(Real(self._reals.exact(index)))

    def integers(self, out: NDArray[np.int64]) -> Sequence[int]:
        known = self._reals.balls()
        assert known is not None
        lower, upper = map(np.floor, ends(known))
        certain = (lower == upper) & (abs(lower) < 2.0**53)
        out[:] = np.where(certain, lower, 0)
        return list(map(int, np.flatnonzero(~certain)))
