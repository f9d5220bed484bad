"""The law of a monotone function of a draw."""

from __future__ import annotations

from fractions import Fraction
from functools import cached_property
from typing import Any

from bernoulli import Bits
from intervals import Real
from intervals.calculus.function import Function
from intervals.calculus.roots import invert
from intervals.calculus.survey import direction, outer_bounds, plainly_above, probes, values_at
from intervals.reals.real import ZERO
from psrn.core.discrete import Discrete
from psrn.core.formulas import Written, read_function, value_at_end
from psrn.laws.families.family import (
    Ends,
    Family,
    Scalar,
    above,
    atom,
    density,
    ends,
    invertible,
    level_of,
    level_point,
    one_draw,
    scalar,
    traced,
)
from psrn.laws.families.placed import LocationScale
from psrn.table.sampler import Target


class Transformed(Family):
    """The law of function(X), for a continuous function that only rises or only falls.

    The function is formula text, a SymPy expression, or a Python function on `Real`s. Its
    `inverse`, if given, makes the CDF quicker and gives batches a table.

    >>> from psrn import Uniform
    >>> Transformed(Uniform(1, 3), "1/x").quantile("1/2")
    Real('1/2')
    """

    def __init__(self, law: Scalar, function: Written, inverse: Written | None = None) -> None:
        self.law = scalar(law)
        self.function = read_function(function, "function")
        self.inverse = None if inverse is None else read_function(inverse, "inverse")
        if len(self._ways) != 1:
            raise ValueError("function must only rise or only fall on the support of the law")
        if self.inverse is not None:
            points = probes(ends(law))[4:-4]
            returned = values_at(
                self.inverse, values_at(self.function, points, "function"), "inverse"
            )
            if any(plainly_above(abs(y - x), 0) for x, y in zip(points, returned, strict=True)):
                raise ValueError("inverse must undo function, but does not")

    @cached_property
    def _ways(self) -> set[int]:
        return direction(values_at(self.function, probes(ends(self.law)), "function"))

    @cached_property
    def _upright(self) -> tuple[Any, Function]:
        """The law and a rising function: those given, or both reflected."""
        if 1 in self._ways:
            return self.law, self.function
        return LocationScale(self.law, 0, -1), Function.trace(lambda x: self.function(-x))

    @cached_property
    def _image(self) -> Ends:
        law, function = self._upright
        lower, upper = (None if x is None else value_at_end(function, x) for x in ends(law))
        bounds = outer_bounds(function, ends(law))
        return bounds[0] if lower is None else lower, bounds[1] if upper is None else upper

    def _ends(self) -> Ends:
        return self._image

    def _draw(self, bits: Bits) -> Real:
        return self.function(one_draw(self.law, bits))

    def _source(self, z: Real) -> Real:
        """Where the rising function takes a value."""
        law, function = self._upright
        if self.inverse is not None:
            return self.inverse(z) if 1 in self._ways else -self.inverse(z)
        return invert(function, z, ends(law), self._image)

    def _last_below(self, z: Real) -> Real:
        """A point that parts the values that map to at most z from the others."""
        law, function = self._upright
        if not isinstance(law, Discrete):
            return self._source(z)
        nearest = round(self._source(z).approximate(Fraction(1, 4)))
        return Real(nearest - (function(nearest) > z))

    @property
    def _has_cdf(self) -> bool:
        return invertible(self.law)

    def _cdf(self, z: Real) -> Real:
        return level_of(self._upright[0], self._last_below(z))

    def _survival(self, z: Real) -> Real:
        return above(self._upright[0], self._last_below(z))

    def _atom(self, z: Real) -> Real:
        (law, function), (lower, upper) = self._upright, self._image
        if (lower is not None and z < lower) or (upper is not None and z > upper):
            return ZERO
        for end, image in zip(ends(law), self._image, strict=True):
            if image is not None and z == image:
                return ZERO if end is None else atom(law, end)
        x = self._last_below(z)
        return ZERO if isinstance(law, Discrete) and function(x) != z else atom(law, x)

    def _quantile(self, p: Real) -> Real:
        law, function = self._upright
        result: Real = function(level_point(law, p))
        return result

    @cached_property
    def _slope(self) -> Function:
        return self._upright[1].derivative()

    def _pdf(self, z: Real) -> Real:
        x = self._source(z)
        return density(self._upright[0], x) / self._slope(x)

    @cached_property
    def _target(self) -> Target | None:
        if self.inverse is None or self.law._target is None:
            return None
        return traced(self._pdf, self._image)
