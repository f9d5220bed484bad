"""Draws whose shape parameters differ from one to the next."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from bernoulli import Bits
from psrn.core.blocks import Block, Listed
from psrn.core.law import Law
from psrn.core.vector import direct
from psrn.generator.arguments import Array

_ROWS = 256


def each_draw(
    name: str, standard: Callable[..., Law], columns: Sequence[Any], bits: Bits
) -> Iterator[Block]:
    """One draw for each row of parameters, for the `Generator` method of that name.

    The columns have equal lengths, and their slices are arrays. `standard` builds a row's law,
    and refuses a bad row.
    """
    for start in range(0, len(columns[0]), _ROWS):
        rows = zip(*[column[start : start + _ROWS].tolist() for column in columns], strict=True)
        draws = [direct(standard(*row), bits) for row in rows]
        yield Listed([x for draw in draws for x in draw] if isinstance(draws[0], tuple) else draws)


def check_extremes(standard: Callable[..., Law], arrays: Sequence[Array]) -> None:
    """Try the rows that hold each parameter's least and greatest value, to refuse promptly."""
    views = np.broadcast_arrays(*arrays)
    for view in views:
        if view.size and view.dtype.kind != "O":
            for place in {int(view.argmin()), int(view.argmax())}:
                standard(*[other.item(place) for other in views])
