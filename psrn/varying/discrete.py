"""Counts, each with its own parameters. See proofs/varying.md."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bernoulli import Bits
from intervals import Real, exp, expm1, floor, log, log1p, where
from intervals.reals.operation import Operation
from psrn.core.blocks import Balls, Block, to_balls
from psrn.core.discrete import Discrete
from psrn.core.recipe import Recipe
from psrn.core.vector import total
from psrn.kernel.twin.balls import two_product
from psrn.kernel.twin.formulas import ends, nearest_integers
from psrn.laws.continuous.basic import Exponential, Uniform
from psrn.laws.discrete import Binomial, Poisson
from psrn.varying.rejection import ROWS, Columns, Rejection, fresh

Floats = NDArray[np.float64]
Counts = NDArray[np.int64]

MOST = 2**48
"""Means and numbers of trials must be below this; the balls are too wide beyond it."""
MOST_BALLS = 2**30
"""An urn must have fewer than this of each colour, so that its mode is found in int64."""

_INVERTED_BELOW = 32
_LONGEST_SEARCH = 200
_HALF = Fraction(1, 2)
_UNIFORM, _EXPONENTIAL = Uniform(), Exponential()

# Unlike lgamma, this promises an integer argument, which lets the kernel's balls use a table.
_LOG_FACTORIAL = Operation("log_factorial", lambda k: (k + 1).lgamma(), domain=(0, None))


def poissons(means: Floats, bits: Bits) -> Counts:
    """A Poisson draw for each entry of a flat array of means in [0, MOST)."""
    draws, small = np.empty(len(means), np.int64), means < _INVERTED_BELOW
    draws[small] = _invert(Poisson, _NO_EVENT, lambda k, mean: mean / (k + 1), [means[small]], bits)
    means = means[~small]
    mode = np.floor(means)
    draws[~small] = _reject(_POISSON, [means, mode, *_envelope(means, mode)], bits)
    return draws


def binomials(n: Counts, p: Floats, bits: Bits) -> Counts:
    """A binomial draw for each pair of 0 <= n < MOST and 0 <= p <= 1, from flat arrays."""
    trials, rare = n.astype(np.float64), np.minimum(p, 1 - p)  # 1 - p is exact where it is less
    draws, small = np.empty(len(n), np.int64), trials * rare < _INVERTED_BELOW
    draws[small] = _invert(
        Binomial, _NO_SUCCESS, _binomial_ratio, [trials[small], rare[small]], bits
    )
    trials, rare = trials[~small], rare[~small]
    mode = _floor_of_product(trials + 1, rare)
    envelope = _envelope(trials * rare * (1 - rare), mode, trials - mode)
    draws[~small] = _reject(_BINOMIAL, [trials, rare, mode, *envelope], bits)
    return np.where(p > 0.5, n - draws, draws)


def hypergeometrics(good: Counts, bad: Counts, draws: Counts, bits: Bits) -> Counts:
    """A hypergeometric draw for each urn, with draws <= good + bad."""
    return _reject(_HYPERGEOMETRIC, _urn(good, bad, draws), bits)


def zetas(a: Floats, bits: Bits) -> Iterator[Block]:
    """For each a > 1, a real number whose integer part has the zeta law."""
    return _ZETA.blocks([a], bits)


# Small means: inversion

_NO_EVENT = Recipe(lambda x: [exp(-x[0])], 1)
_NO_SUCCESS = Recipe(lambda x: [exp(x[0] * log(1 - x[1]))], 2)


def _binomial_ratio(k: int, n: Floats, p: Floats) -> Floats:
    return (n - k) * p / ((1 - p) * (k + 1))


def _invert(
    law: Callable[..., Discrete],
    first_mass: Recipe,
    ratio: Callable[..., Floats],
    parameters: Columns,
    bits: Bits,
) -> Counts:
    """The quantile of a uniform number for each row. `ratio(k, ...)` is mass(k + 1) / mass(k)."""
    draws = np.empty(len(parameters[0]), np.int64)
    for start in range(0, len(draws), ROWS):
        columns = [column[start : start + ROWS] for column in parameters]
        levels = fresh(_UNIFORM, len(columns[0]), bits)
        known = levels.balls()
        assert known is not None
        (first,) = first_mass.balls([to_balls(column) for column in columns])
        counts, undecided = _search(known, first, lambda k: ratio(k, *columns))  # noqa: B023
        for row in np.flatnonzero(undecided).tolist():
            counts[row] = int(law(*[column[row] for column in columns]).quantile(levels.exact(row)))
        draws[start : start + ROWS] = counts
    return draws


def _search(
    levels: Balls, first: Balls, ratio: Callable[[int], Floats]
) -> tuple[Counts, NDArray[np.bool_]]:
    """How many values of the CDF lie below each level, and where floats cannot tell."""
    mass, most = ends(first)
    slack = 2 * (most - mass) / mass + 2.0**-40
    low, high = ends(levels)
    low, high = low - slack, high + slack
    cdf, surely, perhaps = mass.copy(), *np.zeros((2, len(mass)), np.uint8)
    for k in range(_LONGEST_SEARCH):
        if not (passed := cdf < high).any():
            break
        surely += cdf < low
        perhaps += passed
        mass *= ratio(k)
        cdf += mass
    sound = (slack > 0) & (slack < 0.25) & (cdf >= high)
    return surely.astype(np.int64), ~sound | (surely != perhaps)


# Large means: rejection under a flat top with exponential sides


def _envelope(variance: Floats, *rooms: Floats) -> tuple[Floats, Floats]:
    """Half the width of the top, and the sides' length of decay. Any step w >= 1 is exact."""
    w = np.ceil(np.sqrt(2 * variance))
    slope: Any = sum(w / (room + w + 1) for room in rooms)
    return w / 2 + 1, (1 + 2.0**-40) / slope


def _propose(mode: Real, top: Real, decay: Real, u: Real, beyond: Real) -> tuple[Real, Real]:
    """A candidate, and minus the logarithm of the envelope there."""
    flat = (2 * u - 1) * (top + decay)
    outside, far = abs(flat) - top, top + decay * beyond
    offset = where(outside, where(flat, far, -far), flat)
    return floor(offset + _HALF) + mode, where(outside, beyond, 0)


def _log_factorial(k: Real) -> Real:
    return Real._apply(_LOG_FACTORIAL, k)


def _poisson(mean: Real, mode: Real, *rest: Real) -> tuple[Real, Real]:
    k, fall = _propose(mode, *rest[:-1])
    log_ratio = (k - mode) * log(mean) + _log_factorial(mode) - _log_factorial(k)
    return k, where(k + _HALF, rest[-1] + fall + log_ratio, -1)


def _binomial(n: Real, p: Real, mode: Real, *rest: Real) -> tuple[Real, Real]:
    k, fall = _propose(mode, *rest[:-1])
    at_mode, at_k = (_log_factorial(x) + _log_factorial(n - x) for x in (mode, k))
    log_ratio = (k - mode) * log(p / (1 - p)) + at_mode - at_k
    return k, where((k + _HALF) * (n - k + _HALF), rest[-1] + fall + log_ratio, -1)


def _urn(good: Counts, bad: Counts, draws: Counts) -> list[Floats]:
    """The parameters of `_hypergeometric`."""
    mode = (draws + 1) * (good + 1) // (good + bad + 2)
    cells = np.array([mode, bad - draws + mode, good - mode, draws - mode], np.float64)
    variance = 1 / (1 / (cells + 1)).sum(axis=0)
    return [*cells, cells[:2].min(axis=0), cells[2:].min(axis=0), *_envelope(variance, *cells)]


def _hypergeometric(
    a: Real, b: Real, c: Real, d: Real, down: Real, up: Real, *rest: Real
) -> tuple[Real, Real]:
    """At the mode, a good balls are taken, b bad ones left, c good ones left and d bad ones taken.

    From there the count can fall by `down` and rise by `up`.
    """
    j, fall = _propose(Real(0), *rest[:-1])
    moves = (a, a + j), (b, b + j), (c, c - j), (d, d - j)
    log_ratio = total(_log_factorial(old) - _log_factorial(new) for old, new in moves)
    return a + j, where((j + down + _HALF) * (up - j + _HALF), rest[-1] + fall + log_ratio, -1)


_DRAWS = [_UNIFORM, _EXPONENTIAL, _EXPONENTIAL]  # the place, the distance beyond the top, the level
_POISSON, _BINOMIAL = Rejection(_poisson, 4, _DRAWS), Rejection(_binomial, 5, _DRAWS)
_HYPERGEOMETRIC = Rejection(_hypergeometric, 8, _DRAWS)


def _reject(rejection: Rejection, parameters: Columns, bits: Bits) -> Counts:
    def parts() -> Iterator[Floats]:
        yield np.empty(0)
        for block in rejection.blocks(parameters, bits):
            known = block.balls()
            assert known is not None
            counts = nearest_integers(known)
            for row in np.flatnonzero(np.isnan(counts)).tolist():
                counts[row] = round(block.exact(row))
            yield counts

    return np.concatenate(list(parts())).astype(np.int64)


def _floor_of_product(whole: Floats, p: Floats) -> Floats:
    """Exactly: rounding changes the floor only by carrying a product up onto an integer."""
    product, rest = two_product(whole, p)
    result: Floats = np.floor(product)
    result -= (result == product) & (rest < 0)
    return result


# Heavy tails: rejection from a Pareto draw


def _zeta(a: Real, e: Real, u: Real) -> tuple[Real, Real]:
    """Devroye's test."""
    x = exp(e / (a - 1))
    k = floor(x)
    return x, u * k * expm1((1 - a) * log1p(1 / k)) - expm1((1 - a) * log(2))


_ZETA = Rejection(_zeta, 1, [_EXPONENTIAL, _UNIFORM])
