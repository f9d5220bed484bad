"""The multivariate normal law and its relatives."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property

from intervals import Number, Real
from psrn.core.law import Law
from psrn.core.parameters import nonnegative
from psrn.core.vector import Composite, Numbers, matrix, vector
from psrn.laws.continuous import Normal
from psrn.laws.vectors.covariance import Factor

NORMAL = Normal()


class Shaped(Composite):
    """A law that is built on mean + F z, where F Fᵀ = cov."""

    def _set_shape(
        self, mean: Numbers, cov: Iterable[Numbers], tol: Number, check_valid: str = "raise"
    ) -> None:
        self.cov = matrix(cov, "cov", square=True)
        self.mean: tuple[Real, ...] = vector(mean, "mean", length=len(self.cov))
        self._factor.check("cov", check_valid, nonnegative(tol, "tol"))

    @property
    def dimension(self) -> int:
        return len(self.mean)

    @cached_property
    def _factor(self) -> Factor:
        return Factor(self.cov)

    def _declare(self) -> Sequence[Law]:
        return [NORMAL] * self._factor.rank

    def _place(self, z: Sequence[Real], scale: Number = 1) -> list[Real]:
        """mean + scale * F z."""
        return [m + x * scale for m, x in zip(self.mean, self._factor.times(z), strict=True)]


class MultivariateNormal(Shaped):
    """The normal law on vectors, with this mean and covariance matrix.

    The matrix is factored exactly, so the draws of a singular one stay in its subspace. If it is
    not symmetric and positive semidefinite, the part that is not is dropped. That is allowed if it
    changes no entry c by more than tol * (1 + |c|): tol=1e-8 suits a matrix from `numpy.cov`.
    Otherwise `check_valid` says what to do: "raise", "warn" or "ignore".
    """

    def __init__(
        self, mean: Numbers, cov: Iterable[Numbers], *, check_valid: str = "raise", tol: Number = 0
    ) -> None:
        self._set_shape(mean, cov, tol, check_valid)

    def _combine(self, draws: Sequence[Real]) -> Sequence[Real]:
        return self._place(draws)
