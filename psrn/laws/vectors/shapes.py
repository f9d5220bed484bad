"""Uniform points in and on the common shapes."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from intervals import Number, Real, asin, maximum, pi, sin, sqrt, where
from intervals.numbers.reading import infinite_sign
from psrn.core.law import Law
from psrn.core.parameters import flag, nonnegative, positive, within
from psrn.core.vector import Composite, Numbers, matrix, total, vector
from psrn.laws.continuous import Beta, Exponential, Gamma, Uniform
from psrn.laws.vectors.dirichlet import proportions
from psrn.laws.vectors.normal import NORMAL, length

UNIFORM, _SIGNED, _EXPONENTIAL = Uniform(), Uniform(-1, 1), Exponential()


def corners(lower: Numbers, upper: Numbers) -> tuple[tuple[Real, ...], tuple[Real, ...]]:
    """The two corners of a box."""
    low: tuple[Real, ...] = vector(lower, "lower")
    high: tuple[Real, ...] = vector(upper, "upper", length=len(low))
    return low, tuple(within(x, f"upper[{i}]", low[i]) for i, x in enumerate(high))


class Box(Composite):
    """The uniform law on the box between two corners."""

    def __init__(self, lower: Numbers, upper: Numbers) -> None:
        self.lower, self.upper = corners(lower, upper)

    @property
    def dimension(self) -> int:
        return len(self.lower)

    def _declare(self) -> Sequence[Law]:
        return [UNIFORM] * self.dimension

    def _combine(self, draws: Sequence[Real]) -> Sequence[Real]:
        return [a + (b - a) * u for a, b, u in zip(self.lower, self.upper, draws, strict=True)]


class Simplex(Composite):
    """The uniform law on the segment, triangle or other simplex that has these vertices.

    They may lie in a space of higher dimension. If they span no simplex, the law is still that
    of their mean under uniform weights.
    """

    def __init__(self, vertices: Iterable[Numbers]) -> None:
        self.vertices = matrix(vertices, "vertices")

    @property
    def dimension(self) -> int:
        return len(self.vertices[0])

    def _declare(self) -> Sequence[Law]:
        return [_EXPONENTIAL] * len(self.vertices)

    def _combine(self, draws: Sequence[Real]) -> Sequence[Real]:
        # Measured from the first vertex, so that a coordinate that all share stays exact.
        weights = proportions(draws)
        return [
            axis[0] + total(w * (x - axis[0]) for w, x in zip(weights, axis, strict=True))
            for axis in zip(*self.vertices, strict=True)
        ]


class _Round(Composite):
    """A law whose direction is that of a uniform point in a ball of the p-norm."""

    def __init__(self, dimension: Number, radius: Number = 1, *, p: Number = 2) -> None:
        self._set_dimension(dimension)
        self.radius = nonnegative(radius, "radius")
        self.p = None if infinite_sign(p) > 0 else positive(p, "p")

    @property
    def _euclidean(self) -> bool:
        return self.p is not None and self.p.rational == 2

    def _declare(self) -> Sequence[Law]:
        if self._euclidean:
            return [NORMAL] * self.dimension
        return [_SIGNED] * self.dimension + (
            [] if self.p is None else [Gamma(1 / self.p)] * self.dimension
        )

    def _at_distance(self, distance: Real, draws: Sequence[Real]) -> list[Real]:
        """Independent coordinates whose density depends only on their norm, rescaled."""
        if self.dimension == 1:
            return [distance * where(draws[0], 1, -1)]
        if self.p is None or self._euclidean:
            scale = distance / (maximum(*map(abs, draws)) if self.p is None else length(draws))
            return [x * scale for x in draws]
        signs, shares = draws[: self.dimension], proportions(draws[self.dimension :])
        return [
            distance * where(sign, 1, -1) * share ** (1 / self.p)
            for sign, share in zip(signs, shares, strict=True)
        ]


class Sphere(_Round):
    """The uniform law on the points whose p-norm is `radius`. p may be infinite, for a cube.

    For p other than 1, 2 and infinity this is the cone measure, not surface area: a patch has
    the chance of the cone that joins it to the centre.
    """

    def _combine(self, draws: Sequence[Real]) -> Sequence[Real]:
        return self._at_distance(self.radius, draws)


class Ball(_Round):
    """The uniform law on the points whose p-norm is at most `radius`, and at least `inner`.

    p may be infinite, for a cube. With `inner` above 0 it is a shell.
    """

    def __init__(
        self, dimension: Number, radius: Number = 1, *, p: Number = 2, inner: Number = 0
    ) -> None:
        super().__init__(dimension, radius, p=p)
        self.inner = within(inner, "inner", 0, self.radius)

    @property
    def _plain(self) -> bool:
        return self._euclidean and self.inner.rational == 0

    def _declare(self) -> Sequence[Law]:
        return [_EXPONENTIAL if self._plain else UNIFORM, *super()._declare()]

    def _combine(self, draws: Sequence[Real]) -> Sequence[Real]:
        first, *rest = draws
        if self._plain:
            return _in_ball(self.radius, first, rest)
        hollow, whole = self.inner**self.dimension, self.radius**self.dimension
        return self._at_distance(
            (hollow + (whole - hollow) * first) ** (1 / Real(self.dimension)), rest
        )


def _in_ball(radius: Real, exponential: Real, normals: Sequence[Real]) -> list[Real]:
    """A point on the sphere with two more dimensions, whose squares sum to 2 * exponential."""
    scale = radius / sqrt(total(z**2 for z in normals) + 2 * exponential)
    return [z * scale for z in normals]


class _Solid(Composite):
    def __init__(self, radius: Number = 1, height: Number = 1) -> None:
        self.radius = nonnegative(radius, "radius")
        self.height = nonnegative(height, "height")

    @property
    def dimension(self) -> int:
        return 3


class Cone(_Solid):
    """The uniform law in a cone whose tip is the origin and whose base is a disc at z = height."""

    def _declare(self) -> Sequence[Law]:
        return [Beta(3, 1), _EXPONENTIAL, NORMAL, NORMAL]

    def _combine(self, draws: Sequence[Real]) -> Sequence[Real]:
        level, exponential, *normals = draws
        return [*_in_ball(self.radius * level, exponential, normals), self.height * level]


class Cylinder(_Solid):
    """The uniform law in a cylinder about the z-axis, for 0 <= z <= height; or on its `side`."""

    def __init__(self, radius: Number = 1, height: Number = 1, *, side: bool = False) -> None:
        super().__init__(radius, height)
        self.side = flag(side, "side")

    def _declare(self) -> Sequence[Law]:
        return [UNIFORM, NORMAL, NORMAL, *[_EXPONENTIAL] * (not self.side)]

    def _combine(self, draws: Sequence[Real]) -> Sequence[Real]:
        across = _in_ball(self.radius, total(draws[3:]), draws[1:3])
        return [*across, self.height * draws[0]]


class LatitudeLongitude(Composite):
    """The latitude and longitude, in degrees, of a uniform point on a sphere, or on a part of it.

    If `west` is above `east`, the part spans the 180th meridian. `radians` changes the unit of the
    draws, and not that of the bounds.
    """

    def __init__(
        self,
        *,
        south: Number = -90,
        north: Number = 90,
        west: Number = -180,
        east: Number = 180,
        radians: bool = False,
    ) -> None:
        self.south = within(south, "south", -90, 90, "[)")
        self.north = within(north, "north", self.south, 90, "(]")
        self.west, self.east = within(west, "west", -180, 180), within(east, "east", -180, 180)
        self.radians = flag(radians, "radians")

    @property
    def dimension(self) -> int:
        return 2

    def _declare(self) -> Sequence[Law]:
        return [UNIFORM] * 2

    def _combine(self, draws: Sequence[Real]) -> Sequence[Real]:
        degree, wraps = pi / 180, self.west > self.east
        bottom, top = sin(self.south * degree), sin(self.north * degree)
        latitude = asin(bottom + (top - bottom) * draws[0])  # a belt's area follows its height
        longitude = self.west + (self.east - self.west + 360 * wraps) * draws[1]
        if wraps:
            longitude = where(longitude - 180, longitude - 360, longitude)
        return [latitude, longitude * degree] if self.radians else [latitude / degree, longitude]
