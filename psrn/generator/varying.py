"""Draws whose shape parameters differ from one to the next. See proofs/generator.md."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bernoulli import Bits
from intervals import Real, exp, expm1, log, sqrt
from psrn.core.blocks import Balls, Block, Listed, to_balls
from psrn.core.law import Law
from psrn.core.recipe import Combined, Recipe, Supply
from psrn.core.vector import Stored, direct
from psrn.generator.arguments import Array
from psrn.laws.continuous import Exponential, Normal
from psrn.varying import betas, binomials, gammas, poissons
from psrn.varying.discrete import MOST
from psrn.varying.rejection import ROWS, fresh

_BATCHED_FROM = 8
_DIRECT_ROWS, _BATCHED_ROWS = 256, 1 << 17


class Varying(NamedTuple):
    """A way to draw many rows at once, from columns of floats. It must take a row of ones."""

    takes: Callable[..., NDArray[np.bool_]]
    blocks: Callable[..., Iterable[Block]]


def _positive(*columns: Array) -> Any:
    """Far enough above 0 that halving is exact."""
    return np.logical_and.reduce([column > 2.0**-1000 for column in columns])


class _Given(Block):
    """A column of parameters, as an argument of a formula."""

    def __init__(self, values: Array) -> None:
        self._values = values

    def __len__(self) -> int:
        return len(self._values)

    def exact(self, index: int) -> Real:
        return Real(self._values[index])

    def balls(self) -> Balls:
        return to_balls(self._values)


def _formula(function: Callable[..., Real], *sources: Law | int) -> Callable[..., Iterator[Block]]:
    """A function of the parameters, and then of one draw from each source.

    A source that is an index stands for the gamma law whose shape is half of that parameter.
    """
    recipe = functools.cache(lambda arity: Recipe(lambda values: [function(*values)], arity))

    def blocks(*columns: Array, bits: Bits) -> Iterator[Block]:
        for start in range(0, len(columns[0]), ROWS):
            given = [column[start : start + ROWS] for column in columns]
            count = len(given[0])
            draws = [
                fresh(source, count, bits)
                if isinstance(source, Law)
                else Supply(gammas(given[source] / 2, bits)).take(count)
                for source in sources
            ]
            yield Combined(recipe(len(given) + len(draws)), [*map(_Given, given), *draws])

    return blocks


_NORMAL, _EXPONENTIAL = Normal(), Exponential()

BATCHES = {
    "beta": Varying(_positive, betas),
    "gamma": Varying(_positive, gammas),
    "chisquare": Varying(_positive, _formula(lambda df, g: 2 * g, 0)),
    "f": Varying(_positive, _formula(lambda m, n, g, h: g * n / (h * m), 0, 1)),
    "standard_t": Varying(_positive, _formula(lambda df, z, g: z * sqrt(df / (2 * g)), _NORMAL, 0)),
    "pareto": Varying(_positive, _formula(lambda a, e: expm1(e / a), _EXPONENTIAL)),
    "power": Varying(_positive, _formula(lambda a, e: exp(-e / a), _EXPONENTIAL)),
    "weibull": Varying(_positive, _formula(lambda a, e: exp(log(e) / a), _EXPONENTIAL)),
    "lognormal": Varying(
        lambda mean, sigma: sigma > 0,
        _formula(lambda mean, sigma, z: exp(mean + sigma * z), _NORMAL),
    ),
    "poisson": Varying(
        lambda lam: (lam >= 0) & (lam < MOST), lambda lam, bits: [Stored(poissons(lam, bits))]
    ),
    "binomial": Varying(
        lambda n, p: (n >= 0) & (n < MOST) & (p >= 0) & (p <= 1),
        lambda n, p, bits: [Stored(binomials(n.astype(np.int64), p, bits))],
    ),
}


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
    count = len(columns[0])
    batch = batch if count >= _BATCHED_FROM else None
    step = _BATCHED_ROWS if batch else _DIRECT_ROWS
    for start in range(0, count, step):
        part = [column[start : start + step] for column in columns]
        if batch:
            yield from _batched(batch, standard, part, bits)
            continue
        rows = zip(*[column.tolist() for column in part], strict=True)
        draws = [direct(standard(*row), bits) for row in rows]
        yield Listed([x for draw in draws for x in draw] if isinstance(draws[0], tuple) else draws)


def _batched(
    batch: Varying, standard: Callable[..., Law], columns: Sequence[Array], bits: Bits
) -> Iterator[Block]:
    """A row that the batch cannot take is drawn directly; the batch's draw there is dropped."""
    floats = [np.ascontiguousarray(column, np.float64) for column in columns]
    taken = batch.takes(*floats)
    for column, converted in zip(columns, floats, strict=True):
        if column.dtype.kind != "f":
            taken &= abs(converted) < 2.0**53
    if taken.all():
        yield from batch.blocks(*floats, bits=bits)
        return
    start = 0
    for block in batch.blocks(*[np.where(taken, column, 1.0) for column in floats], bits=bits):
        others = np.flatnonzero(~taken[start : start + len(block)]).tolist()
        laws = ((i, standard(*[column.item(start + i) for column in columns])) for i in others)
        yield _Patched(block, {index: direct(law, bits) for index, law in laws})
        start += len(block)


class _Patched(Block):
    """A block with other draws in some places."""

    def __init__(self, block: Block, draws: dict[int, Any]) -> None:
        self._block, self._draws = block, draws

    def __len__(self) -> int:
        return len(self._block)

    def exact(self, index: int) -> Any:
        return self._draws[index] if index in self._draws else self._block.exact(index)

    def balls(self) -> Balls | None:
        if (balls := self._block.balls()) is not None:
            balls[:, list(self._draws)] = np.nan
        return balls

    def integers(self, out: NDArray[np.int64]) -> Sequence[int]:
        return sorted({*self._block.integers(out), *self._draws})


def check_extremes(standard: Callable[..., Law], arrays: Sequence[Array]) -> None:
    """Try the rows that hold each parameter's least and greatest value, to refuse promptly."""
    views = np.broadcast_arrays(*arrays)
    for view in views:
        if view.size and view.dtype.kind != "O":
            for place in {int(view.argmin()), int(view.argmax())}:
                standard(*[other.item(place) for other in views])
