"""Exact rejection from a density that is known up to a constant."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from typing import Any

from bernoulli import Bits
from intervals import Number, Real
from intervals.calculus.function import Function
from intervals.calculus.survey import plainly_above, probes, singular_points
from intervals.numbers.text import brief
from psrn.core.continuous import Continuous
from psrn.core.formulas import Ends, Written, check_not_negative, read_function, read_support
from psrn.core.law import Support
from psrn.core.lazy import uniform
from psrn.core.parameters import positive, within
from psrn.laws.families.family import from_table
from psrn.table.partition import NoTableError
from psrn.table.pieces import Flat
from psrn.table.sampler import Target, table_for


def from_density(
    f: Written,
    support: Any = (None, None),
    *,
    breaks: Iterable[Number] = (),
    envelope: Continuous | None = None,
    factor: Number = 1,
) -> Continuous:
    """The law whose density is proportional to f on `support`, a pair of ends.

    f is formula text, a SymPy expression, or a Python function on `Real`s. It may have several
    modes, kinks, jumps and poles; `breaks` names any poles inside the support that are not found.
    Tails and poles that are bounded by a power are proved. For others, give a law as `envelope`,
    with f(x) <= factor * envelope.pdf(x) throughout.

    >>> round(float(from_density("exp(-x**4)").cdf(1)), 6)
    0.966034
    """
    density, limits = read_function(f, "f"), read_support(support)
    if envelope is not None:
        return FromEnvelope(density, limits, envelope, factor)
    points = [within(x, "each of breaks", *limits, "()") for x in breaks]
    if any(x.rational is None for x in points):
        raise ValueError("each of breaks must be rational")
    cuts = {x.rational for x in points if x.rational is not None}
    return FromDensity(density, limits, sorted(cuts.union(singular_points(density, limits))))


def coarse_table_checks(target: Target, name: str) -> None:
    """Prove the bounds that single draws use, and look for negative values where they allow any."""
    doubtful = [
        piece
        for piece in table_for(target, 1).pieces
        if isinstance(piece, Flat) and piece.model.floor < 0
    ]
    points = [x for piece in doubtful for x in probes((piece.lower, piece.upper))[1::10]]
    check_not_negative(target.density, points, name)


class FromDensity(Continuous):
    """The law that `from_density` gives. Its direct method is a coarse table."""

    _table_from = 2

    def __init__(self, f: Function, support: Ends, breaks: Iterable[Number]) -> None:
        self.f, self.support, self.breaks = f, support, tuple(breaks)
        check_not_negative(f, probes(support), "f")
        try:
            coarse_table_checks(self._target, "f")
        except NoTableError as error:
            advice = (
                ". If f is integrable, name its poles in breaks=, or bound it with envelope= and "
                "factor="
            )
            raise ValueError(f"f: {error}{advice * ('zero' not in str(error))}") from None

    def _support(self) -> Support:
        return self.support

    @cached_property
    def _target(self) -> Target:
        return Target(self.f, [self.support[0], *self.breaks, self.support[1]])

    def _draw(self, bits: Bits) -> Any:
        return from_table(self._target, bits)

    def _pdf(self, z: Real) -> Real:
        return self.f(z) / self._areas.total


class FromEnvelope(Continuous):
    """The law that `from_density` gives when the user bounds the density."""

    _target = None

    def __init__(self, f: Function, support: Ends, envelope: Continuous, factor: Number) -> None:
        if not isinstance(envelope, Continuous):
            raise TypeError(f"envelope must be a law with a density, not {brief(envelope)}")
        self.f, self.support, self.envelope = f, support, envelope
        self.factor = positive(factor, "factor")
        check_not_negative(f, points := probes(support), "f")
        if not any([plainly_above(self._heights(x)[0], 0) for x in points]):
            raise ValueError("f seems to be zero on the whole support")

    def _support(self) -> Support:
        return self.support

    def _heights(self, x: Real) -> tuple[Real, Real]:
        """The density and its bound, which is checked."""
        height, roof = self.f(x), self.factor * self.envelope.pdf(x)
        if plainly_above(height - roof, 0):
            raise ValueError(f"f is above factor * envelope.pdf at {x:.6g}")
        return height, roof

    def _attempt(self, bits: Bits) -> Real | None:
        x, (lower, upper) = self.envelope._lazy(bits), self.support
        if (lower is not None and x < lower) or (upper is not None and x > upper):
            return None
        height, roof = self._heights(x)
        return x if uniform(bits) * roof < height else None

    def _draw(self, bits: Bits) -> Real:
        return bits.until(self._attempt)
