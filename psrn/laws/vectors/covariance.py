"""Exact factors of covariance matrices. The argument is in proofs/vectors.md."""

from __future__ import annotations

import itertools
import math
import warnings
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any

from intervals import Real, UndecidedError, sqrt
from intervals.calculus.function import Function
from intervals.numbers.text import brief
from psrn.core.vector import Matrix, total

Rationals = Sequence[Sequence[Fraction]]
Column = dict[int, Real]
"""The entries of one column of a factor, by row, without the zeros."""


class Factor:
    """A matrix F with F Fᵀ = cov, that has as many columns as cov has rank.

    If cov is not symmetric and positive semidefinite, F Fᵀ is a matrix that is, and `faults`
    lists how the two differ.
    """

    def __init__(self, cov: Matrix) -> None:
        self.cov = cov
        self.faults: list[tuple[str, int, int, Fraction]] = []
        self.columns: list[Column] = []
        rationals = [[x.rational for x in row if x.rational is not None] for row in cov]
        if any(len(row) < len(cov) for row in rationals):
            self.columns = _cholesky(cov)
            return
        for i, j in itertools.combinations(range(len(cov)), 2):
            if (a := rationals[i][j]) != (b := rationals[j][i]):
                rationals[i][j] = rationals[j][i] = (a + b) / 2
                self.faults.append(("symmetric", i, j, (a - b) / 2))
        for group in _correlated_groups(rationals):
            self._eliminate(rationals, group)

    @property
    def rank(self) -> int:
        return len(self.columns)

    def deviation(self, row: int) -> Real:
        """The length of a row of F."""
        if self.faults:
            return sqrt(total(column[row] ** 2 for column in self.columns if row in column))
        return sqrt(self.cov[row][row])

    def times(self, z: Sequence[Real]) -> list[Real]:
        """F z."""
        result = [Real(0)] * len(self.cov)
        for column, value in zip(self.columns, z, strict=True):
            for row, entry in column.items():
                result[row] += entry * value
        return result

    def check(self, name: str, check_valid: str = "raise", tol: Real | None = None) -> None:
        """Complain, as NumPy does, if an entry c had to change by more than tol * (1 + |c|)."""
        if check_valid not in ("raise", "warn", "ignore"):
            raise ValueError(
                f"check_valid must be 'raise', 'warn' or 'ignore', not {brief(check_valid)}"
            )
        for quality, i, j, change in self.faults * (check_valid != "ignore"):
            if tol is None or abs(change) > tol * (1 + abs(self.cov[i][j])):
                message = f"{name} is not {quality}, as its entry [{i}][{j}] shows"
                if abs(change) <= (1 + abs(self.cov[i][j])) / 10**8:
                    message += "; if that is from rounding, pass tol=1e-8"
                if check_valid == "raise":
                    raise ValueError(message)
                warnings.warn(message, RuntimeWarning, stacklevel=4)
                return

    def _eliminate(self, cov: Rationals, rows: list[int]) -> None:
        """Symmetric elimination in integers (Bareiss), taking first the least explained row.

        What is still to be explained is left[i][j] / (unit * previous), kept for j <= i.
        """
        from gmpy2 import divexact, mpq, mpz

        unit = math.lcm(*(cov[i][j].denominator for i in rows for j in rows))
        left = {i: {j: mpz(int(cov[i][j] * unit)) for j in rows if j <= i} for i in rows}
        variance, previous = {i: left[i][i] for i in rows}, mpz(1)

        def remove(i: int) -> dict[int, Any]:
            return left.pop(i) | {j: row.pop(i) for j, row in left.items() if j > i}

        def give_up(i: int) -> None:
            for j, rest in remove(i).items():
                if rest:
                    change = Fraction(int(rest), int(unit * previous))
                    self.faults.append(("positive semidefinite", i, j, change))

        while True:
            for i in [i for i in left if left[i][i] <= 0]:
                give_up(i)
            if not left:
                return
            k = max(left, key=lambda i: mpq(left[i][i], variance[i]))
            pivot = left[k][k]
            # In a semidefinite matrix no correlation is above the pivot's. One that is far above
            # it would blow up, while one that is just above it leaves a small fault.
            for i in list(left):
                if left[max(i, k)][min(i, k)] ** 2 * variance[k] > 4 * pivot**2 * variance[i]:
                    give_up(i)
            column = remove(k)
            root = sqrt(int(unit * previous * pivot))
            self.columns.append({i: int(x) / root for i, x in column.items() if x})
            for i, row in left.items():
                first = column[i]
                left[i] = {
                    j: divexact(pivot * x - first * column[j], previous) for j, x in row.items()
                }
            previous = pivot


def _correlated_groups(cov: Rationals) -> Iterator[list[int]]:
    """The smallest sets of rows that have no covariance with the others."""
    unseen = set(range(len(cov)))
    while unseen:
        unseen -= set(group := [min(unseen)])
        for i in group:
            unseen -= (linked := {j for j in unseen if cov[i][j]})
            group += linked
        yield sorted(group)


def _cholesky(cov: Matrix) -> list[Column]:
    """The factor of a matrix with irrational entries, whose rank could not be decided if low."""
    for i, j in itertools.combinations(range(len(cov)), 2):
        if Function(cov[i][j], ()).key != Function(cov[j][i], ()).key:
            raise ValueError(
                f"a covariance must be symmetric: write [{i}][{j}] and [{j}][{i}] in the same way"
            )
    columns: list[Column] = []
    for k in range(len(cov)):
        rest = {i: cov[i][k] - total(c[i] * c[k] for c in columns) for i in range(k, len(cov))}
        try:
            definite = rest[k] > 0
        except UndecidedError:
            definite = False
        if not definite:
            raise ValueError("a covariance with irrational entries must be positive definite")
        root = sqrt(rest[k])
        columns.append({i: x / root for i, x in rest.items()})
    return columns
