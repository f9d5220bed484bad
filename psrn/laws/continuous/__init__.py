"""Laws on the real numbers."""

from psrn.laws.continuous.basic import Exponential, Normal, Uniform
from psrn.laws.continuous.betas import Beta, F, StudentT
from psrn.laws.continuous.bounded import Triangular
from psrn.laws.continuous.circular import VonMises
from psrn.laws.continuous.extremes import Gumbel, Lomax, Pareto, Power, Rayleigh, Weibull
from psrn.laws.continuous.gammas import ChiSquared, Gamma
from psrn.laws.continuous.normals import InverseGaussian, LogNormal
from psrn.laws.continuous.symmetric import Cauchy, Laplace, Logistic

__all__ = [
    "Beta",
    "Cauchy",
    "ChiSquared",
    "Exponential",
    "F",
    "Gamma",
    "Gumbel",
    "InverseGaussian",
    "Laplace",
    "LogNormal",
    "Logistic",
    "Lomax",
    "Normal",
    "Pareto",
    "Power",
    "Rayleigh",
    "StudentT",
    "Triangular",
    "Uniform",
    "VonMises",
    "Weibull",
]
