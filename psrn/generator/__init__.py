"""The interfaces of NumPy's `Generator` and of the standard library's `Random`, on exact laws."""

from psrn.generator.generator import Generator, default_rng
from psrn.generator.standard import Random

__all__ = ["Generator", "Random", "default_rng"]
