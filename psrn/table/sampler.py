"""The certified table: integer weights for the pieces, and the draws that follow from them.

The argument is in proofs/table.md.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Hashable, Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bernoulli.sources.bits import Bits
from bernoulli.sources.digits import Digits
from intervals import Number, Real
from intervals.calculus.function import Function
from intervals.numbers.dyadic import Dyadic, shift_down, shift_up
from psrn import kernel
from psrn.core.blocks import Balls, Block
from psrn.core.lazy import PSRN, place
from psrn.kernel.twin.table import EXTRA_BITS, HEIGHT_BITS, ONE_BITS, ROUNDING_MARGIN, SELECTOR_BITS
from psrn.table.partition import NoTableError, partition, total
from psrn.table.pieces import Flat, Piece, times

_CACHED_TABLES = 32
_FINE_FROM = 2048
_LARGEST = 1 << 16  # candidates in a block; the kernel works through it in tiles


class Target:
    """A density to sample, known up to a constant, and the points that bound its support.

    Points between the first and the last mark poles or jumps. With `integer`, the density is a
    mass function on the integers from the first point up to, but without, the last.
    Targets with the same formula are equal, and so share their tables.
    """

    def __init__(
        self, density: Function, points: Sequence[Number | None], *, integer: bool = False
    ) -> None:
        self.density, self.integer = density, integer
        self.points = [None if point is None else Real(point) for point in points]
        ends = [None if x is None else Function(x, ()).key for x in self.points]
        self._key: Hashable = (density.key, integer, *ends)
        self._hash = hash(self._key)

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Target) and self._key == other._key


class Layout(NamedTuple):
    """How fine a table is. Tests choose coarse ones, so that the rare paths become common."""

    effort: int = 21  # log2 of the draws for which it is tuned
    selector_bits: int = SELECTOR_BITS
    height_bits: int = HEIGHT_BITS


def table_for(target: Target, count: int) -> Table:
    """The table for a batch of this size."""
    table = _build(target, Layout() if count >= _FINE_FROM else Layout(effort=7))
    if isinstance(table, str):
        raise NoTableError(table)
    return table


@functools.lru_cache(maxsize=_CACHED_TABLES)
def _build(target: Target, layout: Layout) -> Table | str:
    try:
        return Table(target, layout)
    except NoTableError as error:
        return str(error)


class Table:
    """An exact sampler for a target.

    Piece i is chosen with probability weights[i] / 2**selector_bits. Its candidate x, from a
    uniform u, is kept if v * weights[i] * unit < density(x) * |dx/du| for a second uniform v.
    """

    def __init__(self, target: Target, layout: Layout) -> None:
        self.target, self.layout = target, layout
        self.pieces = partition(
            target.density, target.points, integer=target.integer, effort=layout.effort
        )
        rows = len(self.pieces) + 1  # the last is spare, and rejects
        budget = (1 << layout.selector_bits) - rows
        if budget <= 0:
            raise NoTableError("there are more pieces than the selector can tell apart")
        masses = [piece.most for piece in self.pieces]
        self.unit = times(total(masses), Fraction(1, budget))
        self.weights = [-(-shift_up(m, e - self.unit[1]) // self.unit[0]) for m, e in masses]
        weights = [*self.weights, (1 << layout.selector_bits) - sum(self.weights)]

        self.rows = np.zeros((rows, 8), np.int32)
        self.rows[:, 0] = np.cumsum(weights) << SELECTOR_BITS - layout.selector_bits
        self.places = np.zeros((rows, 2), np.int64 if target.integer else np.float64)
        for index, piece in enumerate(self.pieces):
            self.rows[index, 1:] = self._thresholds(piece, self.weights[index])
            self.places[index] = self._place(piece)
        floors = self.rows[:, 1].tolist()
        sure = sum(w * floor for w, floor in zip(weights, floors, strict=True)) >> HEIGHT_BITS
        self._spare_shift = max(layout.selector_bits - (sum(weights) - sure).bit_length(), 1)

    def _thresholds(self, piece: Piece, weight: int) -> tuple[int, ...]:
        """The floor, cubic, margin and position mask, where the envelope is 2**ONE_BITS."""
        one = 1 << ONE_BITS
        if not (isinstance(piece, Flat) and piece.grid):
            return 0, 0, 0, 0, 0, one, 0  # never decided
        model, width_exponent = piece.model, piece.grid[1]
        shift = model.exponent + width_exponent + ONE_BITS - self.unit[1]
        envelope = weight * self.unit[0]

        def scaled(value: int) -> int:
            return shift_down(value, shift) // envelope

        step = one >> self.layout.height_bits
        floor = (max(scaled(model.floor), 0) & -step) >> ONE_BITS - HEIGHT_BITS
        cubic = [scaled(coefficient) for coefficient in model.cubic]
        margin = -scaled(-model.error) + ROUNDING_MARGIN
        if max(*map(abs, cubic), margin) > one:
            cubic, margin = [0, 0, 0, 0], one
        # An integer's mass is tested at the integer itself, the start of its stretch.
        mask = -1 << 32 - width_exponent if self.target.integer and 0 < width_exponent < 32 else -1
        return floor, *cubic, margin, mask

    def _place(self, piece: Piece) -> tuple[float, float]:
        """Where a cell lies, in the kernel's numbers, or a mark that they cannot say."""
        grid = piece.grid if isinstance(piece, Flat) else None
        if self.target.integer:
            fits = grid and grid[1] < 64 and -(1 << 63) <= grid[0] << grid[1] < 1 << 63
            return (grid[0] << grid[1], grid[1]) if grid and fits else (0, -1)
        if grid and abs(grid[0]) < 1 << 52 and abs(grid[1]) < 900:
            return grid[0], math.ldexp(1, grid[1])
        return math.nan, math.nan

    def blocks(self, count: int, bits: Bits) -> Iterator[Block]:
        """`count` independent draws."""
        while count:
            # A few more than are needed spare a second pass; those left over are dropped unseen.
            words = np.empty((min(count + (count >> self._spare_shift), _LARGEST), 2), np.uint64)
            cells = np.empty(len(words), np.uint16)
            bits._fill(words)
            kept, undecided = kernel.active.select(self.rows, self.layout.height_bits, words, cells)
            kept = min(kept, count)
            settled: dict[int, Real | int] = {}
            for index in [index for index in reversed(undecided) if index < kept]:
                draw = self._settle(int(cells[index]), words[index], bits)
                if draw is None:  # the last one takes its place, as in the kernel
                    kept -= 1
                    words[index], cells[index] = words[kept], cells[kept]
                    draw = settled.pop(kept, None)
                if draw is not None:
                    settled[index] = draw
            count -= kept
            if kept:
                yield _Drawn(self, words[:kept], cells[:kept], settled, bits._side_block(kept))

    def _settle(self, cell: int, words: NDArray[np.uint64], bits: Bits) -> Real | int | None:
        """The exact verdict on a candidate, which keeps the digits that the kernel saw."""
        piece, height_bits = self.pieces[cell], self.layout.height_bits
        position = _position(words, bits.side())
        height = (int(words[0]) >> EXTRA_BITS) % (1 << HEIGHT_BITS) >> HEIGHT_BITS - height_bits
        x, stretch = piece.propose(PSRN._from_source(position))
        draw: Real | int = math.floor(x) if self.target.integer else x
        if isinstance(piece, Flat) and piece.grid:
            draw = self._in_cell(piece.grid, position)
        level = PSRN._from_source(Digits(bits.side(), height, height_bits))
        envelope = _real((self.weights[cell] * self.unit[0], self.unit[1]))
        return draw if level * envelope < self.target.density(draw) * stretch else None

    def _in_cell(self, grid: tuple[int, int], position: Digits) -> Real | int:
        start, exponent = grid
        if self.target.integer:
            return (start << exponent) + position.prefix(exponent)
        return place(position, start, exponent)


def _position(words: NDArray[np.uint64], stream: Bits) -> Digits:
    first, second = words.tolist()
    return Digits(stream, second << EXTRA_BITS | first & (1 << EXTRA_BITS) - 1, 64 + EXTRA_BITS)


def _real(value: Dyadic) -> Real:
    return value[0] * Real(2) ** value[1]


class _Drawn(Block):
    """Accepted candidates: for each a cell and 80 digits, and a side stream for the rest."""

    def __init__(
        self,
        table: Table,
        words: NDArray[np.uint64],
        cells: NDArray[np.uint16],
        settled: dict[int, Real | int],
        side: Callable[[int], Bits],
    ) -> None:
        self._table, self._words, self._cells = table, words, cells
        self._settled, self._side = settled, side

    def __len__(self) -> int:
        return len(self._cells)

    def exact(self, index: int) -> Real | int:
        if index in self._settled:
            return self._settled[index]
        piece = self._table.pieces[self._cells[index]]
        assert isinstance(piece, Flat) and piece.grid
        return self._table._in_cell(piece.grid, _position(self._words[index], self._side(index)))

    def balls(self) -> Balls | None:
        if self._table.target.integer:
            return None
        balls = np.empty((3, len(self)))
        kernel.active.locate(self._table.places, self._words, self._cells, balls)
        return balls

    def floats(self, out: NDArray[Any], down: bool) -> Sequence[int]:
        if self._table.target.integer:
            return range(len(self))
        return kernel.active.floats(self._table.places, self._words, self._cells, out, down)

    def integers(self, out: NDArray[np.int64]) -> Sequence[int]:
        return kernel.active.integers(self._table.places, self._words, self._cells, out)
