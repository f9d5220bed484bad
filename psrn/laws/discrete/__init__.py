"""The named laws on the integers."""

from psrn.laws.discrete.binomial import Binomial
from psrn.laws.discrete.geometric import Geometric
from psrn.laws.discrete.hypergeometric import Hypergeometric
from psrn.laws.discrete.negative_binomial import NegativeBinomial
from psrn.laws.discrete.noise import DiscreteGaussian, DiscreteLaplace
from psrn.laws.discrete.poisson import Poisson

__all__ = [
    "Binomial",
    "DiscreteGaussian",
    "DiscreteLaplace",
    "Geometric",
    "Hypergeometric",
    "NegativeBinomial",
    "Poisson",
]
