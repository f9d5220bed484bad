"""Uniform numbers of which only the order is known, and the odds of what is asked next.

While the comparisons form a tree, the volume of the points that satisfy them is an iterated
integral of piecewise polynomials. Odds are ratios of such volumes, and are exact.
"""

from __future__ import annotations

import functools
from collections.abc import Hashable, Iterator
from typing import Any

from gmpy2 import mpq

from psrn.verify.tree import questions
from psrn.verify.tree.masses import ALL, NONE, Mass
from psrn.verify.tree.questions import Odds

_LARGEST_TREE = 48

Polynomial = tuple[Mass, ...]
Curve = tuple[tuple[Mass, Polynomial], ...]
"""A function on (0, 1): where each piece ends, and its coefficients from the constant up."""
Shape = tuple[int, int, tuple[tuple[bool, Any], ...]]
"""A tree: its root's digits and their count, and for each branch whether it is less, and it."""


class Uniform:
    """A number's known digits, and its comparisons: whether the other is less, and the other."""

    __slots__ = ("count", "links", "serial", "value")

    def __init__(self, serial: int | None, value: int, count: int) -> None:
        self.serial = serial  # tells it from the other numbers that were made before it was asked
        self.value, self.count = value, count
        self.links: list[tuple[bool, Uniform]] = []

    def shape(self, parent: Uniform | None = None, first: int = 0) -> Shape:
        links = [(less, x.shape(self)) for less, x in self.links[first:] if x is not parent]
        return self.value, self.count, tuple(sorted(links))

    def can_link(self, other: Uniform) -> bool:
        """Whether a comparison would leave a tree, and one that is quick to integrate."""
        mine = self._tree()
        return other not in mine and len(mine) + len(other._tree()) <= _LARGEST_TREE

    def _tree(self) -> list[Uniform]:
        members = [self]
        for member in members:
            members += [x for _, x in member.links if x not in members]
        return members

    def link(self, other: Uniform, less: bool) -> None:
        """Record whether this number is less than the other."""
        self.links.append((not less, other))
        other.links.append((less, self))

    def evidence(self, first: int) -> Hashable:
        """What the comparisons from the `first` on say of this number, up to a constant factor."""
        return self.serial, _normalised(self.shape(first=first))


def comparison(pair: tuple[Uniform, Uniform]) -> Odds:
    """Whether the first is less than the second, if they are in different trees."""
    (value, count, links), other = pair[0].shape(), pair[1].shape()
    return _odds(*[(value, count, (*links, (less, other))) for less in (True, False)])


def digit(x: Uniform) -> Odds:
    value, count, links = x.shape()
    return _odds(*[(2 * value + bit, count + 1, links) for bit in (0, 1)])


@functools.lru_cache(maxsize=1 << 14)
def _odds(no: Shape, yes: Shape) -> Odds:
    tails, heads = _volume(no), _volume(yes)
    total = tails + heads or ALL
    return questions.coin(tails / total, heads / total, NONE)


def _volume(shape: Shape) -> Mass:
    return sum(_integral(_weight(shape))[-1][1])


@functools.lru_cache(maxsize=1 << 12)
def _normalised(shape: Shape) -> Curve:
    volume = _volume(shape)
    return tuple((end, tuple(c / volume for c in terms)) for end, terms in _weight(shape))


@functools.lru_cache(maxsize=1 << 14)
def _weight(shape: Shape) -> Curve:
    """The volume of the branches, as a function of the root."""
    value, count, links = shape
    if links:
        return tuple(_product(_weight((value, count, links[:-1])), _branch(*links[-1])))
    start, end = mpq(value, 1 << count), mpq(value + 1, 1 << count)
    return (*[(start, ())] * (start > 0), (end, (ALL,)), *[(ALL, ())] * (end < 1))


@functools.lru_cache(maxsize=1 << 12)
def _branch(less: bool, shape: Shape) -> Curve:
    below = _integral(_weight(shape))
    total = sum(below[-1][1])
    return below if less else tuple((e, (total - p[0], *[-c for c in p[1:]])) for e, p in below)


def _integral(curve: Curve) -> Curve:
    """From 0 to the argument."""
    pieces, start, so_far = [], NONE, NONE
    for end, terms in curve:
        raised = [c / n for n, c in enumerate(terms, 1)]
        before, after = (sum(c * x**n for n, c in enumerate(raised, 1)) for x in (start, end))
        pieces.append((end, (so_far - before, *raised)))
        start, so_far = end, so_far + after - before
    return tuple(pieces)


def _product(left: Curve, right: Curve) -> Iterator[tuple[Mass, Polynomial]]:
    i = j = 0
    while i < len(left):
        (left_end, p), (right_end, q) = left[i], right[j]
        terms = [NONE] * (len(p) + len(q) - 1 if p and q else 0)
        for m, a in enumerate(p):
            if a:
                for n, b in enumerate(q, m):
                    terms[n] += a * b
        yield min(left_end, right_end), tuple(terms)
        i, j = i + (left_end <= right_end), j + (right_end <= left_end)
