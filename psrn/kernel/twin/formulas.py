"""Running a formula on arrays of balls. The error bounds are in proofs/formulas.md.

No function of the C library is trusted: exp, log and factorials start from Arb's values in `known`.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from psrn.kernel.twin import balls
from psrn.kernel.twin.balls import UNDERFLOW, Floats, two_sum

STEPS = 256
"""`known` has the balls of 2**(j / STEPS), of -log(inverse(j)) and of log(j!), for each j below
STEPS; then those of log(2) and of log(2 pi) / 2."""

_ZERO, _MINUS_ONE = np.zeros((3, 1)), np.array([[-1.0], [0], [0]])
_EXP_SERIES = 1 / 2, 1 / 6, 1 / 24, 1 / 120, 1 / 720, 1 / 5040
_LOG_SERIES = -1 / 2, 1 / 3, -1 / 4, 1 / 5, -1 / 6, 1 / 7


def inverse(step: Floats) -> Floats:
    """About 1 / x, for x in that step of [1/2, 1)."""
    return 2 * STEPS / (STEPS + 0.5 + step)


def ends(x: Floats) -> tuple[Floats, Floats]:
    """Floats below and above each ball."""
    with np.errstate(all="ignore"):
        middle = x[0] + x[1]
        reach = (x[2] + abs(middle) * 2.0**-51) * (1 + 2.0**-40) + UNDERFLOW
        return middle - reach, middle + reach


def nearest_integers(x: Floats) -> Floats:
    """The integer in each ball, which is known to hold one; NaN if it may hold more."""
    lower, upper = ends(x)
    return np.where(np.ceil(lower) == np.floor(upper), np.floor(upper), np.nan)


def add(x: Floats, y: Floats) -> Floats:
    high, rest = two_sum(x[0], y[0])
    radius = x[2] + y[2] + (abs(x[1]) + abs(y[1]) + abs(rest)) * 2.0**-51 + UNDERFLOW
    return np.array([high, x[1] + y[1] + rest, radius * (1 + 2.0**-40)])


def _exactly(value: Floats, radius: Floats | float = 0) -> Floats:
    return np.array(np.broadcast_arrays(value, 0.0, radius))


def _fused(loc: Floats, scale: Floats, x: Floats) -> Floats:
    result = x.copy()
    balls.affine(result, loc, scale)
    return result


def _signed(x: Floats, sign: Floats | float) -> Floats:
    return np.array([x[0] * sign, x[1] * sign, x[2]])


def _reciprocal(x: Floats) -> Floats:
    result = x.copy()
    balls.reciprocal(result)
    return result


def _sqrt(x: Floats) -> Floats:
    """For any guess s > 0 and r = x - s**2, sqrt(x) = s + r / d, where |d - 2s| <= |r| / s."""
    guess = np.sqrt(x[0] + x[1])
    rest = _fused(x, _exactly(-guess), _exactly(guess))
    doubt = (abs(rest[0] + rest[1]) + rest[2]) / guess * (1 + 2.0**-40) + UNDERFLOW
    divisor = _exactly(2 * guess, np.where(doubt < guess, doubt, np.nan))  # else x may be negative
    return _fused(_exactly(guess), rest, _reciprocal(divisor))


def _series(small: Floats, coefficients: tuple[float, ...]) -> Floats:
    """expm1(x) or log1p(x), as x + x**2 (c0 + c1 x + ...), for |x| < 1/500."""
    x, tail = small[0] + small[1], np.zeros_like(small[0])
    for coefficient in reversed(coefficients):
        tail = (tail + coefficient) * x
    high, rest = two_sum(small[0], tail * x)
    low = small[1] + rest
    radius = small[2] * 1.01 + abs(low) * 2.0**-52 + 2.0**-68
    return np.array([high, low, np.where(abs(x) + small[2] < 0.002, radius, np.nan)])


def _exp(x: Floats, known: Floats) -> Floats:
    """exp(x) = 2**(k / STEPS) exp(r), where r = x - k log(2) / STEPS is small."""
    guess = (x[0] + x[1]) * (STEPS / 0.6931471805599453)
    k = np.rint(np.where(abs(guess) < 800 * STEPS, guess, 0))  # beyond that, r is not small
    octave, step = np.divmod(k.astype(np.int32), STEPS)
    start = np.ldexp(known[:, step], octave)
    r = _fused(x, known[:, 3 * STEPS, None], _exactly(k / -STEPS))
    return _fused(start, start, _series(r, _EXP_SERIES))


def _log(x: Floats, known: Floats) -> Floats:
    """log(x) = e log(2) - log(c) + log(1 + d), where 1 + d = x c / 2**e is near 1."""
    middle = x[0] + x[1]
    # Any other x is given the factor for 1/2, which leaves its d far from small.
    fraction, octave = np.frexp(np.where((middle > 2.0**-800) & (middle < 2.0**800), middle, 0.5))
    step = np.floor(fraction * (2 * STEPS)) - STEPS
    d = _fused(_MINUS_ONE, _exactly(np.ldexp(inverse(step), -octave)), x)
    start = known[:, STEPS + step.astype(np.intp)]
    return add(_fused(start, known[:, 3 * STEPS, None], _exactly(octave)), _series(d, _LOG_SERIES))


def _log_factorial(x: Floats, known: Floats) -> Floats:
    """For balls that each hold an integer: from the table, or else by Stirling's series."""
    k = nearest_integers(x)
    listed, small = (k >= 0) & (k < STEPS), 1 / k
    doubt = np.where((k >= STEPS) & (k < 2.0**51), 2.0**-49, np.nan)
    rest = np.array([-k, small * (1 / 12 - small * small / 360), doubt])
    stirling = add(_fused(rest, _exactly(k + 0.5), _log(_exactly(k), known)), known[:, -1, None])
    return np.where(listed, known[:, 2 * STEPS + np.where(listed, k, 0).astype(np.intp)], stirling)


def _floor(x: Floats) -> Floats:
    lower, upper = map(np.floor, ends(x))
    return _exactly(lower, np.where(upper - lower == 0, 0, np.nan))


def _where(test: Floats, positive: Floats, otherwise: Floats) -> Floats:
    lower, upper = ends(test)
    result = np.where(lower > 0, positive, otherwise)
    result[2] = np.where((lower > 0) | (upper <= 0), result[2], np.nan)
    return result


_OPERATIONS: dict[str, Callable[..., Floats]] = {
    "add": lambda _, x, y, z: add(x, y),
    "subtract": lambda _, x, y, z: add(x, _signed(y, -1)),
    "multiply": lambda _, x, y, z: _fused(_ZERO, y, x),
    "negate": lambda _, x, y, z: _signed(x, -1),
    "abs": lambda _, x, y, z: _signed(x, np.copysign(1, x[0] + x[1])),
    "reciprocal": lambda _, x, y, z: _reciprocal(x),
    "sqrt": lambda _, x, y, z: _sqrt(x),
    "exp": lambda known, x, y, z: _exp(x, known),
    "log": lambda known, x, y, z: _log(x, known),
    "log_factorial": lambda known, x, y, z: _log_factorial(x, known),
    "floor": lambda _, x, y, z: _floor(x),
    "where": lambda _, x, y, z: _where(x, y, z),
}
CODES = ["argument", "constant", "output", *_OPERATIONS]


def evaluate(
    code: NDArray[np.int32], known: Floats, constants: Floats, arguments: Floats, outputs: Floats
) -> None:
    """Run instructions (index in CODES, register, a, b, c) on every column of the arguments.

    The first three kinds move the register from or to entry a of their array. The others set it
    from registers a, b and c, of which it must be none. `constants` has a column for each entry;
    `arguments` and `outputs` have three rows for each.
    """
    registers = np.zeros((int(code[:, 1].max(initial=0)) + 1, *outputs.shape[1:]))
    with np.errstate(all="ignore"):
        for index, register, a, b, c in code.tolist():
            match CODES[index]:
                case "argument":
                    registers[register] = arguments[a]
                case "constant":
                    registers[register] = constants[:, a, None]
                case "output":
                    outputs[a] = registers[register]
                case name:
                    registers[register] = _OPERATIONS[name](known, *registers[[a, b, c]])
