"""Families, which take any law and give a law."""

from psrn.laws.families.placed import LocationScale
from psrn.laws.families.truncated import Truncated

__all__ = ["LocationScale", "Truncated"]
