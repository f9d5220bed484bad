"""The last step: rounding exact draws, once, to the type and accuracy that the caller chose."""

from __future__ import annotations

import decimal
import functools
import math
import operator
import os
import sys
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from intervals import LimitError, Number, Real, log
from intervals.errors import MAX_BITS, check_size
from intervals.numbers.dyadic import Dyadic, Format, to_fraction
from intervals.numbers.text import brief, decimal_text, integer_text
from intervals.reals.real import unit_within
from psrn.core.blocks import Block
from psrn.core.parameters import integer

Size: TypeAlias = "int | Sequence[int] | np.integer[Any] | None"


class Output(ABC):
    """A way to turn exact draws into results."""

    dtype: np.dtype[Any] = np.dtype(object)

    @abstractmethod
    def one(self, draw: Any) -> Any:
        """The result for one draw."""

    def fill(self, block: Block, out: NDArray[Any]) -> None:
        """Write the results for a block."""
        for index in self._quickly(block, out):
            out[index] = self.one(block.exact(index))

    def _quickly(self, block: Block, out: NDArray[Any]) -> Sequence[int]:
        """Write what the kernel can decide, and return the other places."""
        return range(len(block))


class Objects(Output):
    def __init__(self, convert: Callable[[Real], Any]) -> None:
        self._convert = convert

    def one(self, draw: Any) -> Any:
        return self._convert(Real(draw))


class Floats(Output):
    """Correctly rounded floats: to nearest, or down. With `unit`, each within 2**unit."""

    def __init__(self, dtype: Any = np.float64, unit: int | None = None, *, down: bool = False):
        self.dtype = np.dtype(dtype)
        facts = np.finfo(self.dtype)
        self._form = Format(facts.nmant + 1, facts.minexp - facts.nmant, down)
        self._overflow, self._unit = facts.maxexp, unit

    def one(self, draw: Any) -> Any:
        value = Real(draw)._float(self._form, self._overflow)
        self._check(abs(value))
        return value if self.dtype == np.float64 else self.dtype.type(value)

    def _quickly(self, block: Block, out: NDArray[Any]) -> Sequence[int]:
        return block.floats(out, self._form.down) if out.itemsize >= 4 else range(len(block))

    def fill(self, block: Block, out: NDArray[Any]) -> None:
        super().fill(block, out)
        if self._unit is not None:
            self._check(float(np.abs(out).max(initial=0)))

    def _check(self, size: float) -> None:
        if self._unit is None:
            return
        spacing = self._form.unit(1, math.frexp(size)[1] - 1 if size else -2000)
        if math.isinf(size) or spacing - (not self._form.down) > self._unit:
            raise ValueError(
                f"{self.dtype} cannot hold a value of size {size:.3g} to this tolerance; "
                "leave dtype out to get fractions"
            )


class Integers(Output):
    """The draws of a discrete law, in an integer type or as Python integers."""

    def __init__(self, dtype: Any = None) -> None:
        self.dtype = np.dtype(np.int64 if dtype is None else dtype)
        self._scalar = dtype is not None

    def one(self, draw: Any) -> Any:
        """Without a dtype, a single draw is a Python integer of any size."""
        return self._checked(draw) if self._scalar else draw

    def _checked(self, draw: int) -> Any:
        if self.dtype.kind == "O":
            return draw
        limits = np.iinfo(self.dtype)
        if not limits.min <= draw <= limits.max:
            raise OverflowError(
                f"a draw, {brief(draw)}, does not fit in {self.dtype}; "
                "pass dtype=object for Python integers"
            )
        return self.dtype.type(draw)

    def fill(self, block: Block, out: NDArray[Any]) -> None:
        native = out if out.dtype == np.int64 else np.zeros(len(block), np.int64)
        left = block.integers(native)
        if native is not out and len(left) < len(block):
            native[list(left)] = 0
            self._checked(int(native.min()))
            self._checked(int(native.max()))
            out[:] = native
        for index in left:
            out[index] = self._checked(block.exact(index))


def for_reals(tolerance: Number | None, precision: int | None, dtype: Any) -> Output:
    """The output that the arguments of `sample` ask for."""
    if tolerance is not None and precision is not None:
        raise ValueError("give tolerance or precision, not both")
    unit = None if tolerance is None else unit_within(tolerance, "tolerance")
    bits = None if precision is None else integer(precision, "precision", 1, MAX_BITS)
    if dtype is None and unit is None and bits is None:
        return _FLOAT64

    def dyadic(x: Real, default_bits: int = 53) -> Dyadic:
        return x._round(Format(bits or default_bits)) if unit is None else x._near(unit)

    if dtype in (None, object, Fraction) or (isinstance(dtype, str) and dtype in ("O", "object")):
        if unit is not None:
            return Objects(lambda x: to_fraction(*dyadic(x)) if x.rational is None else x.rational)
        return Objects(lambda x: to_fraction(*dyadic(x)))
    if dtype is Decimal:
        if unit is not None:
            return Objects(lambda x: Decimal(decimal_within(x, unit)))
        return Objects(_significant if bits is None else lambda x: _exact_decimal(*dyadic(x)))
    mpmath, gmpy2 = sys.modules.get("mpmath"), sys.modules.get("gmpy2")
    if mpmath and dtype is mpmath.mpf:
        exactly = mpmath.libmp.from_man_exp
        return Objects(lambda x: mpmath.mp.make_mpf(exactly(*dyadic(x, mpmath.mp.prec))))
    if gmpy2 and dtype is gmpy2.mpfr:
        return Objects(lambda x: _mpfr(*dyadic(x, gmpy2.get_context().precision)))
    native = _numpy_type(dtype)
    if native is None or native.kind != "f" or native.itemsize > 8 or not native.isnative:
        raise ValueError(
            "dtype must be float16, float32, float64, Fraction, Decimal, mpmath.mpf or "
            f"gmpy2.mpfr, not {brief(dtype)}"
        )
    if bits is not None and bits != np.finfo(native).nmant + 1:
        raise ValueError(f"{native} has its own precision, not {bits} bits; leave out one of them")
    return Floats(native, unit)


def for_integers(tolerance: Number | None, precision: int | None, dtype: Any) -> Output:
    """As `for_reals`, for a discrete law. An integer is already within every tolerance."""
    native = _numpy_type(np.int64 if dtype is None else dtype)
    if dtype in (Decimal, Fraction) or native is None or native.kind not in "iuO":
        return for_reals(tolerance, precision, dtype)
    if isinstance(dtype, type) and dtype is not object and native.kind == "O":
        return for_reals(tolerance, precision, dtype)
    for_reals(tolerance, precision, None)  # only to refuse bad values
    return Integers(dtype)


def _numpy_type(dtype: Any) -> np.dtype[Any] | None:
    try:
        native: np.dtype[Any] = np.dtype(dtype)
    except (TypeError, ValueError, RecursionError):
        return None
    return native


_FLOAT64 = Floats()


def decimal_within(x: Real, unit: int) -> str:
    """A decimal that lies within 2**unit of x."""
    import gmpy2

    # 10**-places <= 2**unit, so each of the two roundings costs at most half the tolerance.
    places = max(-(unit * 30103 // 100000), 0)
    mantissa, exponent = x._near(min(unit, 0) - 4)
    check_size(exponent, "this value")
    scaled, shift = Format(None, 0).round(int(mantissa * gmpy2.mpz(10) ** places), exponent)
    return decimal_text(scaled << shift, places)


def _exact_decimal(mantissa: int, exponent: int) -> Decimal:
    check_size(3 * abs(exponent), "this value, as a decimal,")
    import gmpy2

    if exponent >= 0:
        return Decimal(integer_text(mantissa << exponent))
    return Decimal(f"{mantissa * gmpy2.mpz(5) ** -exponent}e{exponent}")


def _significant(x: Real) -> Decimal:
    """The nearest decimal with as many significant digits as the current context has."""
    context = decimal.getcontext()
    if not x:
        return Decimal(0)
    # One too high at most; then the rounding has too few digits, or is the least that has enough.
    power = math.floor((log(abs(x)) / log(10)).approximate("1/4") + Fraction(1, 4))
    if not context.Emin < power < context.Emax:
        raise OverflowError("a value is outside the exponents of the decimal context; widen it")
    power -= context.prec - 1
    if abs(x) < Real(10) ** (power + context.prec - 1):
        power -= 1
    digits = integer_text(int(round(x / Real(10) ** power)))
    return context.create_decimal(f"{digits}e{power}")


def _mpfr(mantissa: int, exponent: int) -> Any:
    import gmpy2

    if abs(exponent + mantissa.bit_length()) >= 1 << 30:
        raise OverflowError("a value is outside the exponents of mpfr; dtype=mpmath.mpf holds it")
    with gmpy2.context(precision=max(mantissa.bit_length(), 2)):
        value = gmpy2.mpfr(mantissa)
        return (
            gmpy2.mul_2exp(value, exponent) if exponent >= 0 else gmpy2.div_2exp(value, -exponent)
        )


def read_shape(size: Size) -> tuple[int, ...]:
    """The shape that a `size` argument stands for."""
    if size is None:
        return ()
    if type(size) is int and size >= 0:
        return (size,)
    sizes: Any = size
    try:
        shape = tuple(map(operator.index, sizes if np.iterable(sizes) else [sizes]))
    except TypeError:
        raise TypeError(f"size must be an integer or a tuple of them, not {brief(size)}") from None
    if any(length < 0 for length in shape):
        raise ValueError(f"size must not be negative, but is {brief(size)}")
    return shape


def allocate(shape: tuple[int, ...], dtype: np.dtype[Any]) -> NDArray[Any]:
    """An empty array, refused at once if it could never be filled."""
    each = 100 if dtype.kind == "O" else dtype.itemsize  # a lazy number or a Fraction, at least
    if math.prod(shape) * each > _memory():
        raise LimitError(f"size {brief(shape)} needs more memory than this machine has")
    return np.empty(shape, dtype)


@functools.cache
def _memory() -> int:
    try:
        return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    except (AttributeError, ValueError):  # not every system says
        return sys.maxsize
