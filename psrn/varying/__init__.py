"""Batches in which each draw has parameters of its own, so that no one table can serve."""

from psrn.varying.continuous import betas, gammas
from psrn.varying.discrete import binomials, poissons

__all__ = ["betas", "binomials", "gammas", "poissons"]
