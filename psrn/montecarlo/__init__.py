"""Estimates, resampling, and points that fill a cube evenly. See docs/monte-carlo.md."""

from psrn.montecarlo.designs import LatinHypercube, Stratified
from psrn.montecarlo.estimates import Estimate, bootstrap, estimate, relabel
from psrn.montecarlo.points import halton, lattice

__all__ = [
    "Estimate",
    "LatinHypercube",
    "Stratified",
    "bootstrap",
    "estimate",
    "halton",
    "lattice",
    "relabel",
]
