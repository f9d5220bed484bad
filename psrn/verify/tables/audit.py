"""The audit of a certified table: its cover, its weights, and the bounds in each row."""

from __future__ import annotations

import contextlib
import itertools
import json
import math
from collections import Counter
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial

from intervals import Real
from intervals.numbers.text import brief
from psrn.core.law import Law
from psrn.kernel.twin.table import ONE_BITS, SELECTOR_BITS
from psrn.table.pieces import Flat, Piece, Power
from psrn.table.sampler import Table, table_for
from psrn.verify.tables import bounds
from psrn.verify.tables.bounds import PROVED, SAMPLED, UNCHECKED, Cell, Fault
from psrn.verify.tables.ranges import NoBoundError
from psrn.verify.tables.series import Evaluator

_FORMAT = 1


class Audit:
    """What a second library makes of a table. `audit` makes one.

    refuted: whether the table says something false. faults: a sentence for each such thing.
    proved: how many pieces have their bounds proved again at every point.
    sampled: how many were only tried at some points, as every tail and pole is.
    unchecked: how many could not be evaluated at all.
    sampled_share: the part of the table's weight that is in pieces which are not proved.
    borrowed: the functions that MPFR lacks, for which Arb's values were used.
    """

    def __init__(
        self, counts: Counter[str], share: Fraction, faults: list[str], borrowed: set[str]
    ) -> None:
        self.refuted, self.faults = bool(faults), tuple(faults)
        self.proved, self.sampled = counts[PROVED], counts[SAMPLED]
        self.unchecked, self.sampled_share = counts[UNCHECKED], share
        self.borrowed = tuple(sorted(borrowed))

    @property
    def verdict(self) -> str:
        """One line."""
        if self.refuted:
            return f"refuted: {self.faults[0]}"
        return (
            f"no fault found: {self.proved} pieces proved, {self.sampled} tried at points, "
            f"{self.unchecked} unchecked"
        )

    def to_json(self) -> str:
        """The whole audit."""
        share = str(self.sampled_share)
        content = {"format": _FORMAT, "verdict": self.verdict, **vars(self), "sampled_share": share}
        return json.dumps(content, indent=2)

    def __str__(self) -> str:
        lines = [f"fault: {fault}" for fault in self.faults[:20]]
        lines.append(f"weight in pieces that are not proved: {float(self.sampled_share):.3g}")
        lines.append(f"borrowed from Arb: {', '.join(self.borrowed) or 'nothing'}")
        return "\n".join([*lines, self.verdict])

    def __repr__(self) -> str:
        return f"<Audit: {self.verdict}>"


def audit(
    law: Law | Table,
    *,
    size: int = 1_000_000,
    progress: Callable[[int, int], object] | None = None,
) -> Audit:
    """Check the table from which `law` draws a batch of `size`, with MPFR in place of Arb.

    The weights and the cover are recomputed in integers. The envelope, floor and cubic of each
    finite piece are proved again from the density's formula. `progress` is told now and then
    how many pieces are done, and of how many.
    """
    table = law if isinstance(law, Table) else _table_of(law, size)
    evaluator, faults = Evaluator(), list(_weight_faults(table))
    jobs = [
        (weight, partial(_check_piece, evaluator, table, index))
        for index, weight in enumerate(table.weights)
    ]
    try:
        for gap in _gaps(table):
            jobs.append((0, partial(bounds.check_gap, evaluator, table.target, *gap)))
    except Fault as fault:
        faults.append(str(fault))
    counts: Counter[str] = Counter()
    unproved = 0
    for done, (weight, job) in enumerate(jobs, 1):
        status = UNCHECKED
        try:
            with contextlib.suppress(NoBoundError):
                status = job()
            counts[status] += 1
        except Fault as fault:
            faults.append(str(fault))
        unproved += weight * (status != PROVED)
        if progress is not None:
            progress(done, len(jobs))
    return Audit(counts, Fraction(unproved, sum(table.weights)), faults, evaluator.borrowed)


def _table_of(law: Law, size: int) -> Table:
    if not isinstance(law, Law):
        raise TypeError(f"law must be a Law, not {brief(law)}")
    if type(size) is not int or size < 1:
        raise ValueError(f"size must be a positive integer, not {brief(size)}")
    if law._target is None:
        raise ValueError(f"{type(law).__name__} has no certified table of its own")
    return table_for(law._target, size)


def _weight_faults(table: Table) -> Iterator[str]:
    """Count the selectors that lead to each row."""
    rows = table.rows.tolist()
    ends = [0, *(row[0] for row in rows)]
    chosen = [end - start for start, end in itertools.pairwise(ends)]
    if ends[-1] != 1 << SELECTOR_BITS or min(chosen) < 0 or len(rows) < len(table.weights):
        yield "the rows do not share out the selectors"
    for index, (count, weight) in enumerate(zip(chosen, table.weights, strict=False)):
        if count != weight << SELECTOR_BITS - table.layout.selector_bits or weight < 1:
            yield f"piece {index} is not chosen in proportion to its weight"
    for index in range(len(table.pieces), len(rows)):
        if chosen[index] and any(rows[index][1:]):
            yield f"row {index} has no piece, but does not always reject"


def _gaps(table: Table) -> Iterator[tuple[Real | None, Real | None]]:
    """The parts of the support that no piece covers."""
    first, last = table.target.points[0], table.target.points[-1]
    pieces = sorted(table.pieces, key=lambda p: (0,) if p.lower is None else (1, p.lower))
    ends = [first, *(end for piece in pieces for end in (piece.lower, piece.upper)), last]
    for index in range(0, len(ends), 2):
        lower, upper = ends[index : index + 2]
        outermost = index in (0, len(ends) - 2)
        if lower is upper is None and outermost:
            continue
        if (lower is None and index) or (upper is None and index < len(ends) - 2):
            raise Fault("an unbounded piece overlaps another, or leaves the support")
        if lower is None or upper is None or lower < upper:
            yield lower, upper
        elif lower > upper:
            raise Fault(f"pieces overlap, or leave the support, near {float(upper):.6g}")


def _check_piece(evaluator: Evaluator, table: Table, index: int) -> str:
    piece, (*row, mask) = table.pieces[index], table.rows[index, 1:].tolist()
    envelope = table.weights[index] * table.unit[0], table.unit[1]
    _check_shape(piece)
    if isinstance(piece, Flat) and piece.grid:
        _check_place(table, index, piece.grid, mask)
    elif row != [0, 0, 0, 0, 0, 1 << ONE_BITS]:
        raise Fault(f"the kernel decides piece {index}, which is no cell of its grid")
    if isinstance(piece, Power):
        return bounds.check_power(evaluator, table.target, piece, envelope)
    assert isinstance(piece, Flat)
    return Cell(evaluator, table.target, piece, envelope, row).check()


def _check_shape(piece: Piece) -> None:
    """The proposal must range over just the piece."""
    ends = {None if end is None else end.rational for end in (piece.lower, piece.upper)}
    if isinstance(piece, Power):
        expected = {piece.origin + piece.reach, piece.origin if piece.shape > 0 else None}
    elif isinstance(piece, Flat) and piece.grid:
        expected = {(piece.grid[0] + n) * Fraction(2) ** piece.grid[1] for n in (0, 1)}
    else:
        return
    if ends != expected:
        raise Fault(f"the piece from {piece.lower} to {piece.upper} proposes elsewhere")


def _check_place(table: Table, index: int, grid: tuple[int, int], mask: int) -> None:
    (start, exponent), place = grid, table.places[index].tolist()
    if table.target.integer:
        right = place[1] < 0 or place == [start << exponent, exponent]
    else:
        right = math.isnan(place[0]) or place == [start, Fraction(2) ** exponent]
    digits = exponent if table.target.integer and 0 < exponent < 32 else 32
    if not right or mask != -1 << 32 - digits:
        raise Fault(f"the kernel puts piece {index} in the wrong place")
