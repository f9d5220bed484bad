"""Draws whose shape parameters differ from one to the next. See proofs/generator.md."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from bernoulli import Bits
from psrn.core.blocks import Block, Listed, Patched
from psrn.core.law import Law
from psrn.core.vector import direct
from psrn.generator.arguments import Array
from psrn.generator.batches import BATCHES, Varying

BATCHED_FROM = 8
_DIRECT_ROWS, _BATCHED_ROWS = 256, 1 << 17


def batch_for(name: str, arrays: Sequence[Array]) -> Varying | None:
    """The batch of the method of that name, if it has one and these are machine numbers."""
    return None if any(array.dtype.kind == "O" for array in arrays) else BATCHES.get(name)


def each_draw(
    batch: Varying | None, standard: Callable[..., Law], columns: Sequence[Any], bits: Bits
) -> Iterator[Block]:
    """One draw for each row of parameters.

    The columns have equal lengths, and their slices are arrays. `standard` builds a row's law,
    and refuses a bad row.
    """
    if batch is None or len(columns[0]) < BATCHED_FROM:
        return _directly(standard, columns, bits)
    parts = _parts(columns, _BATCHED_ROWS)
    return (block for part in parts for block in _batched(batch, standard, part, bits))


def _parts(columns: Sequence[Any], rows: int) -> Iterator[list[Array]]:
    for start in range(0, len(columns[0]), rows):
        yield [column[start : start + rows] for column in columns]


def _directly(standard: Callable[..., Law], columns: Sequence[Any], bits: Bits) -> Iterator[Block]:
    for part in _parts(columns, _DIRECT_ROWS):
        rows = zip(*[column.tolist() for column in part], strict=True)
        draws = [direct(standard(*row), bits) for row in rows]
        yield Listed([x for draw in draws for x in draw] if isinstance(draws[0], tuple) else draws)


def _batched(
    batch: Varying, standard: Callable[..., Law], columns: Sequence[Array], bits: Bits
) -> Iterator[Block]:
    """A row that the batch cannot take is drawn directly. Another stands in, and is dropped."""
    floats = [np.ascontiguousarray(column, np.float64) for column in columns]
    taken = batch.takes(*floats)
    for column, converted in zip(columns, floats, strict=True):
        if column.dtype.kind != "f":
            taken &= abs(converted) < 2.0**53
    if taken.all():
        yield from batch.blocks(*floats, bits=bits)
    elif not taken.any():
        yield from _directly(standard, columns, bits)
    else:
        start, stand_in = 0, taken.argmax()
        for block in batch.blocks(*[np.where(taken, x, x[stand_in]) for x in floats], bits=bits):
            others = np.flatnonzero(~taken[start : start + len(block)]).tolist()
            laws = ((i, standard(*[column.item(start + i) for column in columns])) for i in others)
            yield Patched(block, {index: direct(law, bits) for index, law in laws})
            start += len(block)


def check_extremes(standard: Callable[..., Law], arrays: Sequence[Array]) -> None:
    """Try the rows that hold each parameter's least and greatest value, to refuse promptly."""
    views = np.broadcast_arrays(*arrays)
    for view in views:
        if view.size and view.dtype.kind != "O":
            for place in {int(view.argmin()), int(view.argmax())}:
                standard(*[other.item(place) for other in views])
