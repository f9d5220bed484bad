"""How each method draws many rows of parameters at once. See proofs/varying.md."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bernoulli import Bits
from intervals import Real, exp, expm1, log, log1p, sqrt, where
from psrn.core.blocks import Block
from psrn.core.vector import Stored
from psrn.generator.arguments import Array
from psrn.laws.continuous import Exponential, Normal, Uniform
from psrn.laws.continuous.gammas import noncentral_part
from psrn.laws.continuous.normals import chosen_root
from psrn.varying.continuous import angles, betas, gammas
from psrn.varying.discrete import MOST, MOST_BALLS, binomials, hypergeometrics, poissons, zetas
from psrn.varying.formulas import Batch, floors, formula
from psrn.varying.rounded import mixed_poissons

_Z, _E, _U = Normal(), Exponential(), Uniform()


class Varying(NamedTuple):
    """Which rows a batch takes, all of them valid; and the batch."""

    takes: Callable[..., NDArray[np.bool_]]
    blocks: Batch


def _positive(*columns: Array) -> Any:
    """Far enough above 0 that halving is exact."""
    return np.logical_and.reduce([column > 2.0**-1000 for column in columns])


def _fraction(p: Array) -> Any:
    return (p > 0) & (p < 1)


def _half(index: int) -> Callable[..., Array]:
    """The source of half a chi-squared draw, whose degrees of freedom are that parameter."""
    return lambda *parameters: parameters[index] / 2


def _counts(sampler: Callable[..., Array], integers: int) -> Batch:
    """A sampler of counts, whose first few parameters are cut to integers."""

    def blocks(*columns: Array, bits: Bits) -> list[Block]:
        whole = [column.astype(np.int64) for column in columns[:integers]]
        return [Stored(sampler(*whole, *columns[integers:], bits))]

    return blocks


def _noncentral_chisquare(df: Real, nonc: Real, g: Real, e: Real, x: Real, y: Real) -> Real:
    return 2 * g + noncentral_part(nonc, 2 * e, x, y)


def _noncentral_f(m: Real, n: Real, nonc: Real, h: Real, *draws: Real) -> Real:
    return _noncentral_chisquare(m, nonc, *draws) * n / (2 * h * m)


def _triangular(left: Real, mode: Real, right: Real, u: Real) -> Real:
    width, rise, fall = right - left, mode - left, right - mode
    return where(
        u * width - rise, right - sqrt((1 - u) * width * fall), left + sqrt(u * width * rise)
    )


def _logseries(p: Real, u: Real, e: Real) -> Real:
    """Kemp: a geometric count, whose trials fail with chance 1 - (1 - p)**u."""
    return 1 - e / log(-expm1(u * log1p(-p)))


_gamma_means = formula(lambda n, p, g: g * (1 - p) / p, lambda n, p: n)


def _negative_binomials(n: Array, p: Array, bits: Bits) -> Iterator[Block]:
    return (mixed_poissons(means, bits) for means in _gamma_means(n, p, bits=bits))


BATCHES = {
    "beta": Varying(_positive, betas),
    "chisquare": Varying(_positive, formula(lambda df, g: 2 * g, _half(0))),
    "f": Varying(_positive, formula(lambda m, n, g, h: g * n / (h * m), _half(0), _half(1))),
    "gamma": Varying(_positive, gammas),
    "lognormal": Varying(
        lambda mean, sigma: sigma >= 0, formula(lambda mean, sigma, z: exp(mean + sigma * z), _Z)
    ),
    "noncentral_chisquare": Varying(
        lambda df, nonc: _positive(df) & (nonc >= 0),
        formula(_noncentral_chisquare, _half(0), _E, _Z, _Z),
    ),
    "noncentral_f": Varying(
        lambda m, n, nonc: _positive(m, n) & (nonc >= 0),
        formula(_noncentral_f, _half(1), _half(0), _E, _Z, _Z),
    ),
    "pareto": Varying(_positive, formula(lambda a, e: expm1(e / a), _E)),
    "power": Varying(_positive, formula(lambda a, e: exp(-e / a), _E)),
    "standard_t": Varying(
        _positive, formula(lambda df, z, g: z * sqrt(df / (2 * g)), _Z, _half(0))
    ),
    "triangular": Varying(lambda a, b, c: (a <= b) & (b <= c) & (a < c), formula(_triangular, _U)),
    "vonmises": Varying(lambda kappa: kappa >= 0, angles),
    "wald": Varying(_positive, formula(lambda m, s, z, u: m * chosen_root(s / m, z, u), _Z, _U)),
    "weibull": Varying(_positive, formula(lambda a, e: exp(log(e) / a), _E)),
    # Laws on the integers
    "binomial": Varying(
        lambda n, p: (n >= 0) & (n < MOST) & (p >= 0) & (p <= 1), _counts(binomials, 1)
    ),
    "geometric": Varying(_fraction, floors(formula(lambda p, e: 1 - e / log1p(-p), _E))),
    "hypergeometric": Varying(
        lambda good, bad, draws: (
            (np.minimum.reduce([good, bad, draws]) >= 0)
            & (np.maximum(good, bad) < MOST_BALLS)
            & (draws - np.floor(good) <= np.floor(bad))
        ),
        _counts(hypergeometrics, 3),
    ),
    "logseries": Varying(_fraction, floors(formula(_logseries, _U, _E))),
    "negative_binomial": Varying(
        lambda n, p: _positive(n) & (n < MOST) & (p > 1 / MOST) & (p < 1), _negative_binomials
    ),
    "poisson": Varying(lambda lam: (lam >= 0) & (lam < MOST), _counts(poissons, 0)),
    "zipf": Varying(lambda a: (a > 1 + 2.0**-6) & (a < 512), floors(zetas)),
}
