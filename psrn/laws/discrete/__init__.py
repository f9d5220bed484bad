"""The named laws on the integers."""

from psrn.laws.discrete.binomial import Bernoulli, Binomial
from psrn.laws.discrete.generated import BellTouchard, NeymanA, PoissonBinomial, PolyaAeppli
from psrn.laws.discrete.geometric import Boltzmann, BoundedGeometric, Geometric, Planck
from psrn.laws.discrete.hypergeometric import (
    FisherHypergeometric,
    Hypergeometric,
    WalleniusHypergeometric,
)
from psrn.laws.discrete.log_uniform import IntegerLogUniform
from psrn.laws.discrete.negative_binomial import NegativeBinomial
from psrn.laws.discrete.noise import DiscreteGaussian, DiscreteLaplace
from psrn.laws.discrete.poisson import Poisson, ZeroTruncatedPoisson
from psrn.laws.discrete.polya import (
    BetaBinomial,
    BetaNegativeBinomial,
    InversePolyaEggenberger,
    NegativeHypergeometric,
    PolyaEggenberger,
)
from psrn.laws.discrete.powers import Borel, LogarithmicSeries, YuleSimon, Zeta, Zipf
from psrn.laws.discrete.skellam import Skellam

__all__ = [
    "BellTouchard",
    "Bernoulli",
    "BetaBinomial",
    "BetaNegativeBinomial",
    "Binomial",
    "Boltzmann",
    "Borel",
    "BoundedGeometric",
    "DiscreteGaussian",
    "DiscreteLaplace",
    "FisherHypergeometric",
    "Geometric",
    "Hypergeometric",
    "IntegerLogUniform",
    "InversePolyaEggenberger",
    "LogarithmicSeries",
    "NegativeBinomial",
    "NegativeHypergeometric",
    "NeymanA",
    "Planck",
    "Poisson",
    "PoissonBinomial",
    "PolyaAeppli",
    "PolyaEggenberger",
    "Skellam",
    "WalleniusHypergeometric",
    "YuleSimon",
    "ZeroTruncatedPoisson",
    "Zeta",
    "Zipf",
]
