"""Moving and stretching standard draws, by one amount for all or by one for each."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from intervals import Real, pi
from intervals.reals.real import ONE, ZERO
from psrn import kernel
from psrn.core.blocks import Affine, Balls, Block, Given, Operand
from psrn.core.parameters import nonnegative, within
from psrn.core.recipe import Combined, Recipe

_ZERO, _ONE, _MINUS_ONE = Operand(ZERO), Operand(ONE), Operand(-ONE)
_MINUS_TURN = Operand(-2 * pi)
_PRODUCT = Recipe(lambda pair: [pair[0] * pair[1]], 2)


class Single(Operand):
    """One float, which becomes a `Real` only if a draw needs that."""

    def __init__(self, value: float) -> None:
        self._value = value

    def __getitem__(self, part: slice) -> Operand:
        return self

    def exact(self, index: int) -> Real:
        return Real(self._value)

    def balls(self) -> Balls:
        return np.array((self._value, 0.0, 0.0)).reshape(3, 1)


class Column(Operand):
    """One number for each draw, from anything whose slices are arrays."""

    def __init__(self, row: Any) -> None:
        self._row = row

    def __getitem__(self, part: slice) -> Operand:
        return Operand(self._row[part])


def constant(value: Any) -> Operand:
    """One finite number for all draws."""
    small = type(value) is int and abs(value) < 1 << 53
    return Single(float(value)) if small or type(value) is float else Operand(Real(value))


class _Difference(Operand):
    def __init__(self, high: Operand, low: Operand) -> None:
        self._high, self._low = high, low

    def exact(self, index: int) -> Real:
        return self._high.exact(index) - self._low.exact(index)

    def balls(self) -> Balls:
        high, low = self._high.balls(), self._low.balls()
        balls = np.empty((3, max(high.shape[1], low.shape[1])))
        balls[:] = low
        kernel.active.affine(balls, high, _MINUS_ONE.balls())
        return balls


class _Turned(Block):
    """Angles, less the whole turns that bring them between -pi and pi."""

    def __init__(self, angles: Block) -> None:
        self._angles = angles

    def __len__(self) -> int:
        return len(self._angles)

    def exact(self, index: int) -> Real:
        angle: Real = self._angles.exact(index)
        return angle - 2 * pi * math.floor((angle + pi) / (2 * pi))

    def balls(self) -> Balls | None:
        if (angles := self._angles.balls()) is None:
            return None
        balls = np.zeros_like(angles)
        with np.errstate(all="ignore"):
            balls[0] = np.rint(angles[0] / math.tau)  # a guess, which is right if it lands inside
            kernel.active.affine(balls, angles, _MINUS_TURN.balls())
            balls[2, ~(abs(balls).sum(axis=0) < math.pi - 2.0**-48)] = np.nan
        return balls


class Placement(NamedTuple):
    """What some parameters do to a standard draw. `check` takes their arrays, or scalars."""

    names: tuple[str, ...]
    apply: Callable[..., Block]
    check: Callable[..., None] = lambda *_: None
    neutral: tuple[int, ...] = ()
    """The values that change nothing."""


def _first(mask: Any, *arrays: Any) -> list[Any]:
    """The entries at the first place where the mask is true, if there is one."""
    if mask is False or not np.any(mask):
        return []
    return [np.broadcast_to(array, np.shape(mask)).item(np.argmax(mask)) for array in arrays]


def _check_scale(*values: Any) -> None:
    for scale in _first(values[-1] < 0, values[-1]):
        nonnegative(scale, "scale")


def _check_order(low: Any, high: Any) -> None:
    if ends := _first(high < low, high, low):
        within(ends[0], "high", ends[1])


def _scaled(z: Block, scale: Operand) -> Block:
    """`Affine` is the quicker, but only a formula can be bounded beyond the floats."""
    if isinstance(z, Combined):
        return Combined(_PRODUCT, [z, Given(scale, len(z))])
    return Affine(z, _ZERO, scale)


UNMOVED = Placement((), lambda block: block)
LOCATED = Placement(("loc", "scale"), Affine, _check_scale, (0, 1))
SCALED = Placement(("scale",), _scaled, _check_scale, (1,))
SPREAD = Placement(
    ("low", "high"),
    lambda z, low, high: Affine(z, low, _Difference(high, low)),
    _check_order,
    (0, 1),
)
TURNED = Placement(("mu",), lambda z, mu: _Turned(Affine(z, mu, _ONE)), neutral=(0,))
