"""Sources of fair bits, and coins of exact bias."""

import intervals

if not hasattr(intervals, "UndecidedError"):
    raise ImportError(
        f"another project's `intervals` module ({intervals.__file__}) shadows the one that "
        "psrn-engine installs; uninstall it, or use a separate environment"
    )

from bernoulli.coins.coin import Coin, exp_minus
from bernoulli.sources.bits import Bits
from bernoulli.sources.streams import ExhaustedError

__all__ = ["Bits", "Coin", "ExhaustedError", "exp_minus"]
