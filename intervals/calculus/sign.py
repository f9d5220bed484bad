"""A quick look at the sign of a formula, which builds no expression."""

from __future__ import annotations

from collections.abc import Iterable

from intervals.calculus.function import Function
from intervals.numbers.dyadic import Enclosure
from intervals.reals import balls, evaluation
from intervals.reals.real import Real

_DIGITS = 64
_PRECISION = evaluation.working_precision(_DIGITS)


def sign_on(function: Function, box: Iterable[Enclosure], parameters: Iterable[Real]) -> int:
    """1 or -1 if the function surely has that sign on a box, with these last arguments; else 0."""
    with balls.Precision(_PRECISION):
        arguments = [balls.from_enclosure(side) for side in box]
        arguments += [evaluation.evaluate(x, _DIGITS, _PRECISION) for x in parameters]
        (value,) = function.program.balls(*arguments)
        return 0 if value is None else 1 if value > 0 else -1 if value < 0 else 0
