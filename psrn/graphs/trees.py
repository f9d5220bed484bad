"""Uniform spanning trees. The argument is in proofs/chains.md."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable
from typing import TypeVar

from bernoulli.sources.bits import Rng, as_bits
from intervals.numbers.text import brief

Vertex = TypeVar("Vertex", bound=Hashable)


def spanning_tree(
    edges: Iterable[tuple[Vertex, Vertex]], *, rng: Rng = None
) -> list[tuple[Vertex, Vertex]]:
    """Some of a connected graph's edges, uniform among the sets that form a spanning tree.

    They keep their order. An edge that is listed twice counts as two. Wilson's algorithm (1996).
    """
    pairs, bits = [_pair(edge) for edge in edges], as_bits(rng)
    exits: dict[Vertex, list[tuple[Vertex, int]]] = defaultdict(list)
    for index, (a, b) in enumerate(pairs):
        exits[a].append((b, index))
        exits[b].append((a, index))
    if not pairs:
        return []
    root = max(exits, key=lambda vertex: len(exits[vertex]))  # any will do; this one is soon hit
    _check_connected(exits, root)
    tree, last_exit = {root}, {}
    for start in exits:
        vertex = start
        while vertex not in tree:  # to keep only the last exit from a vertex erases the loops
            last_exit[vertex] = exits[vertex][bits.below(len(exits[vertex]))]
            vertex = last_exit[vertex][0]
        vertex = start
        while vertex not in tree:
            tree.add(vertex)
            vertex = last_exit[vertex][0]
    return [pairs[index] for index in sorted(index for _, index in last_exit.values())]


def _pair(edge: tuple[Vertex, Vertex]) -> tuple[Vertex, Vertex]:
    try:
        a, b = edge
    except (TypeError, ValueError):
        raise ValueError(f"each of edges must be a pair of vertices, not {brief(edge)}") from None
    return a, b


def _check_connected(exits: dict[Vertex, list[tuple[Vertex, int]]], root: Vertex) -> None:
    seen, waiting = {root}, [root]
    while waiting:
        new = {vertex for vertex, _ in exits[waiting.pop()]} - seen
        seen |= new
        waiting += new
    for vertex in exits.keys() - seen:
        raise ValueError(f"edges must connect all, but {brief(root)} cannot reach {brief(vertex)}")
