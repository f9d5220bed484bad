"""What the compiled kernel must do, in NumPy. Each module mirrors a file of ../native."""

from psrn.kernel.twin.balls import affine, reciprocal, round
from psrn.kernel.twin.table import floats, integers, locate, select

__all__ = ["affine", "floats", "integers", "locate", "reciprocal", "round", "select"]
