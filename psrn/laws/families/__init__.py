"""Families, which take any law and give a law; and laws that are made from data."""

from psrn.laws.families.composed import TRY, XG, OrderStatistic, RandomMaximum, RandomMinimum
from psrn.laws.families.empirical import (
    Histogram,
    KernelDensity,
    MultivariateKernelDensity,
    PiecewiseLinear,
)
from psrn.laws.families.mixtures import Hurdle, Inflated, Mixture
from psrn.laws.families.placed import LocationScale
from psrn.laws.families.stopping import RandomSum
from psrn.laws.families.transformed import Transformed
from psrn.laws.families.truncated import Truncated
from psrn.laws.families.weighted import Weighted

__all__ = [
    "TRY",
    "XG",
    "Histogram",
    "Hurdle",
    "Inflated",
    "KernelDensity",
    "LocationScale",
    "Mixture",
    "MultivariateKernelDensity",
    "OrderStatistic",
    "PiecewiseLinear",
    "RandomMaximum",
    "RandomMinimum",
    "RandomSum",
    "Transformed",
    "Truncated",
    "Weighted",
]
