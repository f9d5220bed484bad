"""Noticing that a call changed something which a later call could see.

Whatever cannot be looked into counts as changed.
"""

from __future__ import annotations

import functools
import gc
import operator
import re
import struct
import sys
import threading
import types
from collections import deque
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np
from gmpy2 import mpfr, mpq, mpz

from bernoulli import Bits
from bernoulli.sources.digits import Digits
from intervals import Real
from psrn.core.law import Law

_MOST_OBJECTS = 5000
_MOST_BYTES = 1 << 20
_HIDDEN = object()
_PLAIN = frozenset({bool, int, str, bytes, Fraction, type(None)})
_CONSTANT = _PLAIN | {float, complex, Decimal, range, object, re.Pattern, mpz, mpq, mpfr}
# These are constants, or change only by taking bits, which the source sees.
_SEALED = (Real, Digits, np.number, np.bool_, np.dtype, np.ufunc)
_LOCKS = (type(threading.Lock()), type(threading.RLock()))
_CONSTANT_MAKERS = frozenset({"intervals", "flint", "sympy", "typing"})
_LIBRARIES = sys.stdlib_module_names | _CONSTANT_MAKERS
_LIBRARIES |= {"psrn", "bernoulli", "numpy", "scipy", "mpmath", "gmpy2"}
"""Their modules and classes are taken to keep no state that matters. Their instances may."""

_BOUND = (types.MethodType, types.BuiltinMethodType, types.MethodWrapperType)
_WRAPPERS = (functools.partial, operator.itemgetter, operator.attrgetter, types.MappingProxyType)
_CACHED = type(functools.cache(abs))
_CONTAINERS = (dict, list, tuple, set, frozenset, deque)


def plain(value: Any) -> tuple[Any, ...] | None:
    """A key that is equal only for values that no program tells apart; None if there is none."""
    if type(value) in _PLAIN:
        return type(value), value
    if type(value) is tuple and None not in (parts := tuple(map(plain, value))):
        return parts
    return None


def snapshot(function: Any, *, partly: bool = False) -> list[Any] | None:
    """The objects that a function can reach. None if some are hidden, unless `partly`."""
    found, seen = [function], set()
    for item in found:
        if type(item) not in _CONSTANT and id(item) not in seen:
            seen.add(id(item))
            found += _parts(item)
        if (item is _HIDDEN and not partly) or len(found) > _MOST_OBJECTS:
            return found if partly else None
    return found


def unchanged(before: list[Any] | None, after: list[Any] | None) -> bool:
    if before is None or after is None or len(before) != len(after):
        return False
    return all(map(operator.is_, before, after)) or all(
        old is new or (type(old) is type(new) and type(old) in _PLAIN and old == new)
        for old, new in zip(before, after, strict=True)
    )


def _parts(item: Any) -> list[Any]:
    kind: type = type(item)
    if kind is types.CellType:
        return gc.get_referents(item) or [False, None]  # not assigned yet
    if kind is types.FunctionType:
        return _of_function(item)
    if isinstance(item, Bits):  # one from elsewhere has a place; the tree's has none
        return [item.used, item._sides, item._spawned] if hasattr(item, "_tally") else []
    if isinstance(item, _SEALED + _LOCKS) or _package(kind.__module__) in _CONSTANT_MAKERS:
        return []
    if isinstance(item, _BOUND):
        return [getattr(item, "__func__", None), item.__self__]
    if isinstance(item, types.ModuleType):
        return [] if _package(item.__name__) in _LIBRARIES else _members(item)
    if isinstance(item, type):
        own = [base for base in item.__mro__ if _package(base.__module__) not in _LIBRARIES]
        return [member for base in own for member in _members(base)]
    if isinstance(item, Law):  # immutable, but it may have been given a coin or a function
        given = item._parameters.values()
        return [kind, *(x for x in given if not isinstance(x, tuple | np.ndarray))]
    if kind is _CACHED:
        return [item.__wrapped__]
    slots, is_native = _layout(kind)
    held = [kind, *(getattr(item, slot, None) for slot in slots)]
    if attributes := getattr(item, "__dict__", None):
        held += [len(attributes), *attributes, *attributes.values()]
    return held + _contents(item) if is_native else held


def _contents(item: Any) -> list[Any]:
    """What an object keeps outside its attributes."""
    if isinstance(item, _CONTAINERS) and len(item) < _MOST_OBJECTS:
        return [len(item), *item, *(item.values() if isinstance(item, dict) else ())]
    if isinstance(item, np.ndarray) and item.dtype == object:
        return [*item.shape, *item.flat] if item.size < _MOST_OBJECTS else [_HIDDEN]
    if isinstance(item, bytearray | np.ndarray) and sys.getsizeof(item) < _MOST_BYTES:
        array = np.asarray(item)
        return [*array.shape, array.tobytes()] if array.nbytes < _MOST_BYTES else [_HIDDEN]
    if isinstance(item, _WRAPPERS) or hasattr(item, "__get__"):
        return gc.get_referents(item)
    return [] if isinstance(item, int | float | str) else [_HIDDEN]


def _of_function(function: types.FunctionType) -> list[Any]:
    held = [*(function.__closure__ or ()), function.__defaults__, function.__kwdefaults__]
    held += function.__dict__.values()
    if _package(function.__globals__.get("__name__")) not in _LIBRARIES:
        names = _names(function.__code__)
        held += _named(names, [function.__globals__, sys.modules])  # it may import as it runs
    return held


def _named(names: tuple[str, ...], spaces: list[dict[str, Any]]) -> Iterator[Any]:
    """What the names mean in these namespaces, and in the modules that they lead to."""
    for space in spaces:
        for name in names:
            if not isinstance(value := space.get(name), types.ModuleType):
                if name in space:
                    yield value
            elif _package(value.__name__) not in _LIBRARIES:
                spaces += [vars(value)] * all(vars(value) is not other for other in spaces)


def _members(owner: Any) -> list[Any]:
    return [
        value
        for name, value in vars(owner).items()
        if isinstance(value, types.FunctionType) or not name.startswith(("__", "_abc_"))
    ]


@functools.lru_cache(maxsize=1024)
def _package(module: str | None) -> str:
    return str(module).partition(".")[0]


@functools.lru_cache(maxsize=1024)
def _names(code: types.CodeType) -> tuple[str, ...]:
    inner = [part for part in code.co_consts if isinstance(part, types.CodeType)]
    return code.co_names + tuple(name for part in inner for name in _names(part))


@functools.lru_cache(maxsize=1024)
def _layout(kind: type) -> tuple[tuple[str, ...], bool]:
    """The slots of a class, and whether its instances have room for more than attributes."""
    slots = tuple(
        name
        for base in kind.__mro__
        if "__slots__" in vars(base)
        for name, member in vars(base).items()
        if isinstance(member, types.MemberDescriptorType)
    )
    pointers = len(slots) + (kind.__dictoffset__ > 0) + (kind.__weakrefoffset__ > 0)
    spare = kind.__basicsize__ - object.__basicsize__ - pointers * struct.calcsize("P")
    return slots, bool(spare > 0 or kind.__itemsize__)
