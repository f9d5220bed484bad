"""Laws on vectors."""

from psrn.laws.vectors.normal import MultivariateNormal

__all__ = ["MultivariateNormal"]
