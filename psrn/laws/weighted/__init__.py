"""Laws on the integers that are given by weights: equal, listed, or computed by a function."""

from psrn.laws.weighted.categorical import Categorical
from psrn.laws.weighted.custom import from_discrete_cdf, from_pmf
from psrn.laws.weighted.uniform import UniformInteger

__all__ = ["Categorical", "UniformInteger", "from_discrete_cdf", "from_pmf"]
