"""Random graphs and trees, as lists of edges. See docs/processes.md."""

from psrn.graphs.edges import gnm, gnp
from psrn.graphs.trees import spanning_tree

__all__ = ["gnm", "gnp", "spanning_tree"]
