"""Laws on the real numbers."""

from psrn.laws.continuous.basic import Exponential, Normal, Uniform

__all__ = ["Exponential", "Normal", "Uniform"]
