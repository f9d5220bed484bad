"""Blocks of draws that are put together from other blocks."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from intervals import Real
from psrn.core.blocks import Balls, Block, Given, Operand, to_balls

Places = NDArray[np.intp]


class AsReals(Block):
    """The draws of a discrete law, as reals."""

    def __init__(self, inner: Block) -> None:
        self._inner = inner

    def __len__(self) -> int:
        return len(self._inner)

    def exact(self, index: int) -> Real:
        return Real(self._inner.exact(index))

    def balls(self) -> Balls:
        whole = np.zeros(len(self), np.int64)
        left = list(self._inner.integers(whole))
        balls = to_balls(whole)
        balls[:, left] = np.nan
        return balls


class Repeated(Given):
    """One value, again and again."""

    def __init__(self, value: Real, count: int) -> None:
        super().__init__(Operand(value), count)

    def floats(self, out: NDArray[Any], down: bool) -> Sequence[int]:
        if self.exact(0).rational != 0:  # a ball around 0 does not round
            return super().floats(out, down)
        out[:] = 0
        return ()


class Stepped(Block):
    """start + step * k, for each draw k of a block of integers."""

    def __init__(self, inner: Block, start: int, step: int) -> None:
        self._inner, self._start, self._step = inner, start, step

    def __len__(self) -> int:
        return len(self._inner)

    def exact(self, index: int) -> int:
        return self._start + self._step * int(self._inner.exact(index))

    def integers(self, out: NDArray[np.int64]) -> Sequence[int]:
        out[:] = 0
        left = self._inner.integers(out)
        reach = max(-int(out.min()), int(out.max()), 1)
        if abs(self._start) + abs(self._step) * reach >> 63:
            return range(len(self))
        out *= self._step
        out += self._start
        return left


class Merged(Block):
    """Blocks that each fill some places. Together they fill every place once."""

    def __init__(self, count: int, sources: Iterable[tuple[Places, Iterable[Block]]]) -> None:
        self._parts: list[tuple[Places, Block]] = []
        self._owner, self._rank = np.empty((2, count), np.intp)
        for places, blocks in sources:
            for block in blocks:
                own, places = places[: len(block)], places[len(block) :]
                self._owner[own], self._rank[own] = len(self._parts), np.arange(len(own))
                self._parts.append((own, block))

    def __len__(self) -> int:
        return len(self._owner)

    def exact(self, index: int) -> Any:
        return self._parts[self._owner[index]][1].exact(int(self._rank[index]))

    def balls(self) -> Balls:
        balls = np.full((3, len(self)), np.nan)
        for places, block in self._parts:
            if (part := block.balls()) is not None:
                balls[:, places] = part
        return balls

    def floats(self, out: NDArray[Any], down: bool) -> Sequence[int]:
        return self._gather(out, lambda block, part: block.floats(part, down))

    def integers(self, out: NDArray[np.int64]) -> Sequence[int]:
        return self._gather(out, lambda block, part: block.integers(part))

    def _gather(self, out: NDArray[Any], write: Any) -> list[int]:
        left: list[int] = []
        for places, block in self._parts:
            part = np.zeros(len(block), out.dtype)
            left += places[list(write(block, part))].tolist()
            out[places] = part
        return sorted(left)


class Chosen(Operand):
    """Some entries of an operand, whose native bounds are worked out only once."""

    def __init__(self, entries: Operand, choices: NDArray[np.int64]) -> None:
        self._entries, self._choices = entries, choices

    def exact(self, index: int) -> Real:
        return self._entries.exact(int(self._choices[index]))

    def balls(self) -> Balls:
        return np.take(self._entries.balls(), self._choices, axis=1)


def indices(blocks: Iterable[Block]) -> NDArray[np.int64]:
    """The draws of some blocks of small integers, in one array."""
    parts = []
    for block in blocks:
        parts.append(part := np.empty(len(block), np.int64))
        for index in block.integers(part):
            part[index] = block.exact(index)
    return np.concatenate(parts)
