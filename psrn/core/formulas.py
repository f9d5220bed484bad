"""Reading the functions and ranges that users write. Each error names the parameter."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from intervals import Number, Real
from intervals.calculus.function import Function
from intervals.calculus.survey import plainly_above, values_at
from intervals.formulas import read_formula
from intervals.formulas.symbolic import is_symbolic
from intervals.numbers.reading import infinite_sign
from intervals.numbers.text import brief

Written: TypeAlias = "str | Callable[[Real], Number] | Any"
"""Formula text, a SymPy expression, or a Python function on `Real`s."""

Ends = tuple[Real | None, Real | None]

_WHY_NOT_FLOATS = (
    "Floats carry no error bound and say nothing between the points that were tried. Write it "
    "as text, or with the functions of `intervals` in place of `math` and NumPy"
)


def read_function(written: Written, name: str) -> Function:
    """A function of one variable, which can be pickled however it was written."""
    if isinstance(written, str) or is_symbolic(written):
        formula = read_formula(written, name=name)
        if len(formula.names) > 1:
            raise ValueError(f"{name} must have one unknown, but has {', '.join(formula.names)}")
        return formula if formula.names else read_formula(written, "x", name=name)
    if not callable(written):
        raise TypeError(f"{name} must be text, SymPy or a Python function, not {brief(written)}")

    def checked(x: Real) -> Any:
        try:
            value = written(x)
        except TypeError as error:
            reason = str(error).partition(". ")[0]
            raise TypeError(f"{name} must work on Reals ({reason}). {_WHY_NOT_FLOATS}") from error
        if isinstance(value, float | np.floating):
            raise TypeError(f"{name} returned a plain float. {_WHY_NOT_FLOATS}")
        return value

    return Function.trace(checked)


def read_end(value: Number | None, name: str, side: int) -> Real | None:
    """A number or a constant such as "pi/2"; or None for the infinity on one side."""
    if value is None or isinstance(value, Real):
        return value
    if sign := infinite_sign(value):
        if sign != side:
            raise ValueError(f"{name} cannot be {'-' * (sign < 0)}inf")
        return None
    if isinstance(value, str) and any(word in value.lower() for word in ("pi", "(")):
        return read_formula(value, (), name=name).expression
    return Real(value, name)


def read_support(support: Any) -> Ends:
    """A pair of ends, the lower first."""
    if isinstance(support, str) or not np.iterable(support) or len(pair := list(support)) != 2:
        raise TypeError(f"support must be a pair (lower, upper), not {brief(support)}")
    lower = read_end(pair[0], "the lower end of support", -1)
    upper = read_end(pair[1], "the upper end of support", 1)
    if lower is not None and upper is not None and not plainly_above(upper - lower, 0):
        if lower is upper or lower >= upper:
            raise ValueError("support must have its lower end below its upper end")
    return lower, upper


def check_not_negative(function: Function, points: list[Real], name: str) -> None:
    for x, value in zip(points, values_at(function, points, name), strict=True):
        if plainly_above(-value, 0):
            raise ValueError(f"{name} must not be negative, but is so at {x:.6g}")


def value_at_end(function: Function, end: Real | int) -> Real | None:
    """The value at an end of a range, or None if the formula has none there."""
    try:
        value = function(end)
        return value if value._enclosure(64) else None
    except (ValueError, ZeroDivisionError):
        return None
