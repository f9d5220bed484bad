"""Which certified tables a law's batches come from."""

from __future__ import annotations

import sys
from typing import TYPE_CHECKING

from bernoulli import Bits
from intervals.numbers.text import brief
from psrn.core.law import Law
from psrn.table.sampler import Table, table_for

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray


class _Noting(Bits):
    """A source that notes each table which asks it for candidates."""

    def __init__(self) -> None:
        super().__init__(0)
        self.tables: dict[tuple[object, ...], Table] = {}

    def _fill(self, words: NDArray[np.uint64]) -> None:
        if isinstance(table := sys._getframe(1).f_locals.get("self"), Table):
            self.tables[table.target, table.layout] = table
        super()._fill(words)


def tables_of(law: Law, size: int) -> list[Table]:
    """Those that the start of a seeded batch reads, since only its code knows a law's parts."""
    if not isinstance(law, Law):
        raise TypeError(f"law must be a Law, not {brief(law)}")
    if type(size) is not int or size < 1:
        raise ValueError(f"size must be a positive integer, not {brief(size)}")
    bits = _Noting()
    next(law._blocks(size, bits, "table" if "table" in law.methods else None))
    if not bits.tables and law._target is not None:
        return [table_for(law._target, size)]
    if not bits.tables:
        raise ValueError(
            f"a batch of {size} from this {type(law).__name__} uses no certified table; "
            "explore its other methods with check, and test its batches with fit"
        )
    return list(bits.tables.values())
