"""Turning a formula on `Real`s into instructions for the kernel, which runs it on balls."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from intervals import Real, lgamma, log, pi
from intervals.calculus.function import Program
from psrn import kernel
from psrn.core.blocks import Balls, to_balls
from psrn.core.expansions import RULES, expand
from psrn.kernel.twin.formulas import CODES, STEPS, inverse

_COMPOSED = {"divide", "power", "integer_power", *RULES}
_TABLED = {"exp", "log", "log_factorial", "power"}

Step = tuple[str, tuple[int, ...]]


def is_native(program: Program) -> bool:
    """Whether the kernel can bound every step."""
    return all(op.name in CODES or op.name in _COMPOSED for op, _ in program.steps)


class Compiled:
    """A native program in some arguments."""

    def __init__(self, program: Program, arity: int) -> None:
        self._slack = any(operation.name in RULES for operation, _ in program.steps)
        if self._slack:
            program, arity = expand(program, arity), arity + 1
        self._arity, self._outputs = arity, len(program.outputs)
        self._constants = np.zeros((3, len(program.constants)))
        for index, value in enumerate(program.constants):
            self._constants[:, index : index + 1] = _constant(value)
        tabled = any(operation.name in _TABLED for operation, _ in program.steps)
        self._known = _known() if tabled else np.zeros((3, 3 * STEPS + 2))
        self._code = np.array(_allocate(_lower(program, arity)), np.int32).reshape(-1, 5)

    def __call__(self, arguments: Sequence[Balls]) -> Balls:
        """Bounds on the outputs, along the first axis. The arguments have equal lengths."""
        if self._slack:
            arguments = [*arguments, np.broadcast_to([[0.0], [0.0], [1.0]], arguments[0].shape)]
        stacked = np.array(arguments)
        outputs = np.empty((self._outputs, *stacked.shape[1:]))
        kernel.active.evaluate(self._code, self._known, self._constants, stacked, outputs)
        return outputs


def _lower(program: Program, arity: int) -> list[Step]:
    """Steps that the kernel has. An operation names earlier steps; a move names its entry first."""
    steps: list[Step] = []
    places: dict[int, int] = {}

    def emit(name: str, *operands: int) -> int:
        steps.append((name, operands))
        return len(steps) - 1

    def load(place: int) -> int:
        if arity <= place < first:  # loaded at each use, so that many constants hold no registers
            return emit("constant", place - arity)
        if place not in places:
            places[place] = emit("argument", place)
        return places[place]

    def integer_power(n: int, x: int) -> int:
        result = x
        for digit in f"{abs(n):b}"[1:]:
            result = emit("multiply", result, result)
            result = emit("multiply", result, x) if digit == "1" else result
        return result if n > 0 else emit("reciprocal", result)

    first = arity + len(program.constants)
    for index, (operation, operands) in enumerate(program.steps, first):
        match operation.name, operands:
            case "integer_power", (n, x):
                places[index] = integer_power(int(program.constants[n - arity]), load(x))
            case "divide", (x, y):
                places[index] = emit("multiply", load(x), emit("reciprocal", load(y)))
            case "power", (y, x):
                places[index] = emit("exp", emit("multiply", emit("log", load(x)), load(y)))
            case name, _:
                places[index] = emit(name, *map(load, operands))
    for entry, place in enumerate(program.outputs):
        emit("output", entry, load(place))
    return steps


def _allocate(steps: Sequence[Step]) -> list[tuple[int, ...]]:
    """Instructions in which a register is used again once its value is no longer needed."""
    moves = CODES[:3]
    reads = [operands[name in moves :] for name, operands in steps]
    last_use = {step: index for index, read in enumerate(reads) for step in read}
    registers: dict[int, int] = {}
    free: list[int] = []
    code, count = [], 0
    for index, ((name, operands), read) in enumerate(zip(steps, reads, strict=True)):
        sources = [registers[step] for step in read]
        if name == "output":
            registers[index] = sources[0]
        elif free:
            registers[index] = free.pop()
        else:
            registers[index], count = count, count + 1
        entries = [operands[0]] if name in moves else sources
        code.append((CODES.index(name), registers[index], *(entries * 3)[:3]))
        free += [registers[step] for step in dict.fromkeys(read) if last_use[step] == index]
    return code


def _constant(x: Real) -> Balls:
    """Bounds on a constant. That of a small integer is the integer itself."""
    if x.rational is not None and x.rational.denominator == 1 and abs(x.rational) < 1 << 53:
        return np.array([[float(x.rational)], [0.0], [0.0]])
    return to_balls(x)


@functools.cache
def _known() -> Balls:
    values = [
        *[Real(2) ** Fraction(j, STEPS) for j in range(STEPS)],
        *[-log(c) for c in inverse(np.arange(STEPS, dtype=np.float64))],
        *[lgamma(j + 1) for j in range(STEPS)],
        log(2),
        log(2 * pi) / 2,
    ]
    return to_balls(np.array(values, object))
