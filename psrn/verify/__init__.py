"""Compute a sampler's law instead of testing it. See docs/verifying.md."""

from psrn.verify.comparison import Report, check
from psrn.verify.exploration import Exploration, explore
from psrn.verify.tree.masses import Failure

__all__ = ["Exploration", "Failure", "Report", "check", "explore"]
