"""Cutting a support into pieces, each with a proved bound on the density.

Where the cuts fall affects only speed. The law rests on the bounds alone.
"""

from __future__ import annotations

import heapq
import itertools
import math
from collections import deque
from collections.abc import Sequence
from fractions import Fraction

from intervals import Real
from intervals.calculus import growth
from intervals.calculus.function import Function
from intervals.calculus.taylor import Modeller
from intervals.numbers.dyadic import Dyadic, compare, floor_log2, shift_down
from intervals.numbers.text import brief
from psrn.table.pieces import NOTHING, Flat, Piece, Power, grid_of, times

MOST_PIECES = 4000
_FARTHEST = 2100  # no tail or pole is followed past 2 to this power, or its reciprocal
_REJECTION_COST = -9  # log2 of the weight of a rejection, beside a candidate sent to Python
_WORST_REJECTION = 10  # log2 of the most candidates a draw that a table may need

Ends = tuple[Real | None, Real | None]


class NoTableError(ValueError):
    """No useful bound on the density could be proved."""


def partition(
    density: Function, points: Sequence[Real | None], *, integer: bool, effort: int
) -> list[Piece]:
    """Pieces that cover points[0] to points[-1], with a cut at each point between.

    The costliest piece is cut until each costs under 2**-effort of the whole mass.
    With `integer`, the function is a mass function and stands for density(floor(x)).
    """
    cutter = _Cutter(density, integer)
    unbounded: deque[Ends] = deque()
    queue: list[tuple[int, int, Piece]] = []
    finished: list[Piece] = []
    order, known = itertools.count(), NOTHING

    def add(lower: Real | None, upper: Real | None) -> None:
        nonlocal known
        piece = cutter.bound(lower, upper)
        if piece is None:
            unbounded.append((lower, upper))
        elif piece.most[0]:
            known = _sum(known, piece.least)
            heapq.heappush(queue, (-_size(_cost(piece)), next(order), piece))

    for lower, upper in itertools.pairwise(points):
        add(lower, upper)
    for _ in range(MOST_PIECES - len(points)):
        if unbounded:
            lower, upper = unbounded.pop()  # the newest first, so that a hopeless one shows soon
            cut = cutter.cut(lower, upper, None)
            if cut is None:
                raise _unbounded(lower, upper)
        elif queue and not (known[0] and -queue[0][0] < _size(known) - 4 * effort):
            piece = heapq.heappop(queue)[2]
            lower, upper = piece.lower, piece.upper
            cut = cutter.cut(lower, upper, piece)
            if cut is None:
                finished.append(piece)
                continue
            known = _sum(known, (-piece.least[0], piece.least[1]))
        else:
            break
        add(lower, Real(cut))
        add(Real(cut), upper)
    if unbounded:
        raise _unbounded(*unbounded[-1])
    pieces = finished + [piece for _, _, piece in sorted(queue, key=lambda entry: entry[1])]
    if not pieces:
        raise NoTableError("the density is zero on the whole support")
    most = total([piece.most for piece in pieces])
    if compare(known[0], known[1] + _WORST_REJECTION, *most) < 0:
        raise NoTableError("the density's bounds stay too loose to sample from")
    return pieces


def _unbounded(lower: Real | None, upper: Real | None) -> NoTableError:
    if lower is None or upper is None:
        side = "left" if lower is None else "right"
        return NoTableError(f"could not prove that the density's {side} tail is integrable")
    near = brief(lower.approximate(Fraction(1, 1 << 40)).limit_denominator(1 << 20))
    return NoTableError(f"could not bound the density near {near}")


def _sum(x: Dyadic, y: Dyadic) -> Dyadic:
    """About x + y, and not negative."""
    if not (x[0] and y[0]):
        return x if x[0] else (max(y[0], 0), y[1])
    unit = max(x[0].bit_length() + x[1], y[0].bit_length() + y[1]) - 64
    return max(shift_down(x[0], x[1] - unit) + shift_down(y[0], y[1] - unit), 0), unit


def total(sizes: Sequence[Dyadic]) -> Dyadic:
    """At least the sum of positive dyadics, and close to it."""
    unit = max(m.bit_length() + e for m, e in sizes) - 64
    return sum(shift_down(m, e - unit) + 1 for m, e in sizes), unit


def _size(x: Dyadic) -> int:
    """About 4 log2(x), in integers so that every machine cuts alike."""
    mantissa = max(x[0], 1)
    return 4 * (mantissa.bit_length() + x[1]) + (mantissa << 3 >> mantissa.bit_length())


def _cost(piece: Piece) -> Dyadic:
    slack = _sum(piece.most, (-piece.least[0], piece.least[1]))
    cost = _sum(piece.doubt, (slack[0], slack[1] + _REJECTION_COST))
    return cost if cost[0] else (piece.most[0], piece.most[1] - 64)


class _Cutter:
    """Bounds the pieces of one density, and chooses where to cut them."""

    def __init__(self, density: Function, integer: bool) -> None:
        self._density, self._integer = density, integer
        self._modeller = Modeller(density)

    def bound(self, lower: Real | None, upper: Real | None) -> Piece | None:
        if lower is None or upper is None:
            start = upper if lower is None else lower
            if start is None or start.rational is None or (start.rational < 0) != (lower is None):
                return None
            return self._tail(lower, upper, start.rational)
        low, _, _, high = _rational_ends(lower, upper)
        model = self._modeller.model(low, high, high - 1 if self._integer else None)
        rational = lower.rational is not None and upper.rational is not None
        if model is None:
            return self._pole(lower, upper, low, high) if rational and not self._integer else None
        if model.ceiling < 0:
            raise ValueError(f"the density is negative between {brief(low)} and {brief(high)}")
        return Flat(lower, upper, model, high - low, grid_of(low, high) if rational else None)

    def _tail(self, lower: Real | None, upper: Real | None, start: Fraction) -> Piece | None:
        found = growth.tail_bound(self._density, start)
        if found is None:
            return None
        power, height = found
        # floor(x) > x * 4/5 here, and the power is -4 at its steepest.
        height = times(height, Fraction(5, 4) ** 4) if self._integer else height
        return Power(lower, upper, Fraction(0), start, power + 1, height)

    def _pole(self, lower: Real, upper: Real, low: Fraction, high: Fraction) -> Piece | None:
        for pole, end in (low, high), (high, low):
            if found := growth.pole_bound(self._density, pole, end):
                return Power(lower, upper, pole, end - pole, 1 - found[0], found[1])
        return None

    def cut(self, lower: Real | None, upper: Real | None, piece: Piece | None) -> Fraction | None:
        """A dyadic strictly inside, or None if the piece is as small or as far as any may be."""
        if lower is None:
            mirrored = 0 if upper is None else self.cut(-upper, None, piece)
            return None if mirrored is None else -Fraction(mirrored)
        if upper is None:
            start = math.floor(lower.approximate(1)) + 1
            if start <= 0 or lower.rational == -1:
                return Fraction(0)
            # Stride out faster while no bound is known: the mass may be very far away.
            octave = start.bit_length() + 1 if piece else max(2 * (start - 1).bit_length(), 2)
            return Fraction(1 << octave) if octave <= _FARTHEST else None
        _, low, high, _ = _rational_ends(lower, upper)
        if (self._integer and high - low == 1) or floor_log2(high - low) < -_FARTHEST:
            return None
        if isinstance(piece, Power):
            ends = sorted(piece.origin + piece.reach * Fraction(n, 64) for n in (3, 7))
            return _simplest(*ends)
        if low > 0 and high > 4 * low:
            return Fraction(2) ** ((floor_log2(low) + floor_log2(high) + 1) // 2)
        if high < 0 and low < 4 * high:
            return -(Fraction(2) ** ((floor_log2(-high) + floor_log2(-low) + 1) // 2))
        return _simplest(low, high)


def _rational_ends(lower: Real, upper: Real) -> tuple[Fraction, Fraction, Fraction, Fraction]:
    """Rationals just outside and just inside each end, in rising order."""
    if lower.rational is not None and upper.rational is not None:
        return lower.rational, lower.rational, upper.rational, upper.rational
    low, high = (end.enclose((upper - lower) / 1024) for end in (lower, upper))
    return low.lower, low.upper, high.lower, high.upper


def _simplest(low: Fraction, high: Fraction) -> Fraction:
    """The multiple of the greatest power of two that lies strictly between two numbers."""
    if low < 0 < high:
        return Fraction(0)
    if high <= 0:
        return -_simplest(-high, -low)
    step = Fraction(2) ** (floor_log2(high - low) - 1)
    below, last = math.floor(low / step), math.ceil(high / step) - 1
    shared = (below ^ last).bit_length() - 1
    return (last >> shared << shared) * step
