"""Reading private values exactly, and giving results the shape that the input had.

No error here shows a value or its place. How values are held inside depends on their types and
sizes, so nothing that is returned may follow from that: see `Input.wrap`.
"""

import contextlib
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence, ValuesView
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from intervals import exact


class Input(NamedTuple):
    """Some values, out of their container."""

    flat: NDArray[Any]
    shape: tuple[int, ...]
    rebuild: Callable[[NDArray[Any]], Any]
    labels: Sequence[Any] | None = None  # the keys of a mapping, or the index of a Series

    def wrap(self, results: NDArray[Any]) -> Any:
        """Results in a container of the same kind and shape."""
        return self.rebuild(results.reshape(self.shape))


def unpack(values: Any) -> Input:
    """The items of a scalar, a nested list, a mapping, an array or a pandas object."""
    pandas = sys.modules.get("pandas")
    rebuild: Callable[[NDArray[Any]], Any] = np.ndarray.tolist
    labels = None
    if isinstance(values, int | float | Fraction | str):
        array = np.array(values, object)
    elif pandas and isinstance(values, pandas.Series):
        array, labels = values.to_numpy(), values.index
        rebuild = lambda x: pandas.Series(x, values.index, name=values.name)  # noqa: E731
    elif pandas and isinstance(values, pandas.DataFrame):
        # A common type for columns of integers and of floats would round the integers.
        array = (values if len(set(values.dtypes)) == 1 else values.astype(object)).to_numpy()
        rebuild = lambda x: pandas.DataFrame(x, values.index, values.columns)  # noqa: E731
    elif isinstance(values, Mapping):
        array, labels = np.fromiter(values.values(), object, len(values)), list(values)
        rebuild = lambda x: dict(zip(values, x.tolist(), strict=True))  # noqa: E731
    elif _is_masked(values):
        raise ValueError("masked values cannot be released; fill them in or leave them out")
    elif hasattr(values, "__array__"):
        array = np.asarray(values)
        rebuild = np.asarray if array.ndim else rebuild
    else:
        items = list(values) if isinstance(values, Iterator | ValuesView) else values
        array = np.array(items, object)  # as above, NumPy's own choice of type could round
    return Input(array.reshape(-1), array.shape, rebuild, labels)


def _is_masked(values: Any, depth: int = 0) -> bool:
    """Whether an array, or a row in a list of arrays, has a value that NumPy would unmask."""
    if depth > 64:
        raise ValueError("values are nested more deeply than an array can be")
    if isinstance(values, list | tuple):
        nested = any(issubclass(t, list | tuple | np.ndarray) for t in set(map(type, values)))
        return nested and any(_is_masked(row, depth + 1) for row in values)
    return (
        isinstance(values, np.ndarray)
        and type(values) is not np.ndarray
        and np.ma.is_masked(values)
    )


def read_reals(values: Any, name: str = "values") -> Input:
    """Finite numbers, held as native integers, as float64 or as `Fraction`s."""
    given = unpack(values)
    if given.flat.dtype.kind not in "biufOUT":
        raise TypeError(f"{name} must be real numbers, not of type {given.flat.dtype}")
    flat = _finite(given.flat)
    if flat is None:
        raise ValueError(f"{name} must be finite real numbers, with none missing")
    return given._replace(flat=flat)


def read_integers(values: Any) -> Input:
    """Whole numbers, however they are written, held as int64 or as Python integers."""
    given = read_reals(values)
    flat = given.flat
    if flat.dtype.kind == "O":
        whole = all(value.denominator == 1 for value in flat)
    else:
        whole = flat.dtype.kind != "f" or bool((np.floor(flat) == flat).all())
    if not whole:
        raise ValueError("values must be integers; Laplace and Gaussian take any real numbers")
    if flat.dtype.kind in "bi" or (flat.dtype.kind != "O" and (abs(flat) < 2.0**62).all()):
        return given._replace(flat=flat.astype(np.int64, copy=False))
    return given._replace(flat=np.array([int(value) for value in flat.tolist()], object))


def _finite(flat: NDArray[Any]) -> NDArray[Any] | None:
    """None if a value is invalid. The caller raises, so that no exception carries the value."""
    if flat.dtype.kind == "O":
        types = set(map(type, flat))
        if types <= {float, np.float64}:
            flat = flat.astype(np.float64)
        elif types <= {int, np.int64, bool}:
            with contextlib.suppress(OverflowError):
                flat = flat.astype(np.int64)
    if flat.dtype.kind in "biu":
        return flat
    if flat.dtype.kind == "f" and flat.itemsize <= 8:
        return flat.astype(np.float64, copy=False) if np.isfinite(flat).all() else None
    try:
        return np.array([exact(value) for value in flat], object)
    except (ValueError, TypeError):
        return None


def fractions(flat: NDArray[Any]) -> list[Fraction]:
    """The values that `read_reals` holds, as fractions."""
    return [Fraction(value) for value in flat.tolist()]
