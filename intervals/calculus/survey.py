"""Reading what can be read from a user's formula, and looking for signs that it is unfit."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator
from fractions import Fraction

from intervals.calculus.function import Function
from intervals.calculus.roots import Ends, from_dyadic
from intervals.calculus.span import Span
from intervals.numbers.dyadic import compare
from intervals.reals import balls, evaluation
from intervals.reals.real import Real
from intervals.reals.refinement import Kind

_PRECISION = 128
_STRAIGHT = {"add", "subtract", "multiply", "divide", "negate"}
_JUMPING = {"where", "floor", "atan2", "tan"}
_ZERO_WITH_OPERAND = {"negate", "abs", "sqrt", "power", "integer_power"}


def plainly_above(x: Real, level: Fraction | int) -> bool:
    """Whether x > level shows in its first digits. Unlike a comparison, it always answers."""
    if x.rational is not None:
        return x.rational > level
    bounds = x._enclosure(48)
    return bounds is not None and (
        compare(bounds.lower * level.denominator, bounds.exponent, level.numerator, 0) > 0
    )


def probes(ends: Ends) -> list[Real]:
    """Rising points that are spread over an open interval, from very near each end."""
    near = [Fraction(10, 7 << octave) for octave in (40, 20, 10, 7)]
    shares = [*near, *(Fraction(7 * k + 3, 7 * 24) for k in range(24))]
    shares += [1 - share for share in reversed(near)]
    lower, upper = (None if end is None else Real(end) for end in ends)
    if lower is None:
        return [(1 / (1 - t) if upper is None else upper + 1) - Real(1 / t) for t in shares]
    return [lower + (1 / (1 - t) if upper is None else upper - lower) * Real(t) for t in shares]


def values_at(function: Callable[[Real], Real], points: list[Real], name: str) -> list[Real]:
    """The values at some points, or an error that says where there is none."""
    values = []
    for x in points:
        try:
            values.append(function(x))
            values[-1]._enclosure(0)
        except (ValueError, ZeroDivisionError) as error:
            raise ValueError(f"{name} is not defined at {x:.6g}: {error}") from None
    return values


def direction(values: list[Real]) -> set[int]:
    """1 is in it if a value plainly exceeds the one before, and -1 if one plainly falls short."""
    steps = [after - before for before, after in itertools.pairwise(values)]
    return {way for way in (1, -1) if any(plainly_above(way * step, 0) for step in steps)}


def span_of(function: Function, ends: Ends) -> Span | None:
    """Bounds on a function over an interval. Call it inside `Precision`."""
    whole, precision = Span.between((None, None)), balls.current_precision()
    low, high = (
        limit if end is None else evaluation.evaluate(Real(end), precision, precision)
        for end, limit in zip(ends, (whole.lower, whole.upper), strict=True)
    )
    return function.span(whole if low is None or high is None else Span.around(low, high))


def outer_bounds(function: Function, ends: Ends) -> tuple[Real | None, Real | None]:
    """Numbers that no value on an interval passes, where interval arithmetic finds some."""
    with balls.Precision(_PRECISION):
        found = span_of(function, ends) or Span.between((None, None))
        lower, upper = (
            from_dyadic(balls.to_dyadic(end)) if end.is_finite() else None
            for end in (found.lower, found.upper)
        )
    return lower, upper


def _zero_of(function: Function) -> Real | None:
    """Where a straight line crosses 0; None for any other formula."""
    if any(operation.name not in _STRAIGHT for operation, _ in function.program.steps):
        return None
    slope = function.derivative().expression
    if slope._kind is Kind.VARIABLE or not plainly_above(abs(slope), 0):
        return None
    return -function(0) / slope


def _delicate_operands(function: Function) -> Iterator[Real]:
    """The parts of a formula at whose zeros it may have a pole or a jump."""
    for node in function.expression._walk():
        if node._operation is None or node._operands[-1]._kind is not Kind.VARIABLE:
            continue
        name, last = node._operation.name, node._operands[-1]
        exponent = node._operands[0].rational if name.endswith("power") else None
        if name == "divide" or (name.endswith("power") and not (exponent and exponent > 0)):
            yield last
        yield from (last - pole for pole in node._operation.poles)


def singular_points(function: Function, ends: Ends) -> list[Fraction]:
    """The rational points inside an interval where a pole may plainly be, in rising order."""
    found, parts = set(), list(_delicate_operands(function))
    while parts:
        part = parts.pop()
        name = part._operation and part._operation.name
        if part._kind is not Kind.VARIABLE:
            continue
        if (zero := _zero_of(Function(part, function.variables))) is not None:
            if zero.rational is not None and _within(zero, ends):
                found.add(zero.rational)
        elif name in _ZERO_WITH_OPERAND or name == "multiply":
            parts += part._operands
    return sorted(found)


def _within(x: Real, ends: Ends) -> bool:
    lower, upper = ends
    return (lower is None or x > lower) and (upper is None or x < upper)


def is_continuous(function: Function, ends: Ends) -> bool:
    """Whether a formula is certainly continuous wherever it is defined on an open interval."""

    def never_zero(part: Real) -> bool:
        piece, name = Function(part, function.variables), part._operation and part._operation.name
        with balls.Precision(_PRECISION):
            values = span_of(piece, ends)
        if name == "exp" or (values and (values.lower > 0 or values.upper < 0)):
            return True
        if (zero := _zero_of(piece)) is not None:
            return zero.rational is not None and not _within(zero, ends)
        if name in ("multiply", "divide"):
            return all(map(never_zero, part._operands))
        return name in _ZERO_WITH_OPERAND and never_zero(part._operands[-1])

    if any(operation.name in _JUMPING for operation, _ in function.program.steps):
        return False
    return all(map(never_zero, _delicate_operands(function)))
