"""Noticing that a round of a loop changed something which the next round could see."""

from __future__ import annotations

import functools
import types
from collections import deque
from collections.abc import Hashable, Iterator
from fractions import Fraction
from typing import Any

from bernoulli import Bits
from bernoulli.sources.digits import Digits
from intervals import Real
from psrn.core.law import Law

_MOST_OBJECTS = 256
_PLAIN = frozenset({bool, int, str, bytes, Fraction, type(None)})
# These are constants, or change only by taking bits, which the source sees.
_SEALED = (Real, Digits, Bits, Law, type, types.ModuleType, types.BuiltinFunctionType)


def plain(value: Any) -> Hashable | None:
    """A key that is equal only for values that no program tells apart; None if there is none."""
    if type(value) in _PLAIN:
        return type(value), value
    if type(value) is tuple and None not in (parts := tuple(map(plain, value))):
        return parts
    return None


def snapshot(attempt: Any) -> list[Any]:
    """The objects that a function can reach, nearest first, as far as a quick look goes."""
    found, seen = [attempt], set()
    for item in found:
        if len(found) > _MOST_OBJECTS:
            break
        if type(item) not in _PLAIN and id(item) not in seen:
            seen.add(id(item))
            found += _parts(item)
    return found


def unchanged(before: list[Any], after: list[Any]) -> bool:
    return len(before) == len(after) and all(
        old is new or (type(old) is type(new) and type(old) in _PLAIN and old == new)
        for old, new in zip(before, after, strict=True)
    )


@functools.lru_cache(maxsize=1024)
def _names(code: types.CodeType) -> tuple[str, ...]:
    inner = [part for part in code.co_consts if isinstance(part, types.CodeType)]
    return code.co_names + tuple(name for part in inner for name in _names(part))


def _parts(item: Any) -> list[Any]:
    if isinstance(item, types.FunctionType):
        named = map(item.__globals__.get, _names(item.__code__))
        held = [*(item.__closure__ or ()), item.__defaults__, *vars(item).values()]
        return held + [
            value  # of other modules' functions, only what they are handed is looked at
            for value in named
            if value is not None
            and getattr(value, "__globals__", item.__globals__) is item.__globals__
        ]
    if isinstance(item, types.CellType):
        try:
            return [item.cell_contents]
        except ValueError:  # not assigned yet
            return [None]
    if isinstance(item, _SEALED):
        return []
    if isinstance(item, types.MethodType):
        return [item.__func__, item.__self__]
    if isinstance(item, functools.partial):
        return [item.func, item.args, item.keywords]
    if isinstance(item, dict):
        return [len(item), *item, *item.values()] if len(item) < _MOST_OBJECTS else [len(item)]
    if isinstance(item, list | tuple | set | frozenset | deque | bytearray):
        return [len(item), *item] if len(item) < _MOST_OBJECTS else [len(item)]
    if isinstance(item, Iterator):
        return [object()]  # its place is hidden, so it never counts as unchanged
    if hasattr(item, "tobytes"):
        return [item.tobytes()] if getattr(item, "nbytes", 0) <= 1 << 16 else []
    slots = [name for kind in type(item).__mro__ for name in getattr(kind, "__slots__", ())]
    return [*getattr(item, "__dict__", {}).values(), *(getattr(item, s, None) for s in slots)]
