"""Building a law from the words of a command line."""

import difflib
import inspect
import re
from collections.abc import Sequence
from typing import Any

import psrn
from intervals.numbers.text import brief
from psrn.core.law import Law


def named_laws() -> dict[str, type[Law]]:
    """Each public law under its name on the command line, such as "discrete-laplace"."""
    found = {name: getattr(psrn, name) for name in sorted(psrn.__all__)}
    return {
        re.sub(r"(?<=[a-z0-9])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", "-", name).lower(): law
        for name, law in found.items()
        if isinstance(law, type) and issubclass(law, Law) and not inspect.isabstract(law)
    }


def find_law(name: str) -> type[Law]:
    """The law of that name, whatever its case, hyphens and underscores."""
    laws = named_laws()
    for known, law in laws.items():
        if known.replace("-", "") == re.sub("[-_]", "", name.lower()):
            return law
    close = difflib.get_close_matches(name.lower(), laws, n=1)
    raise ValueError(
        f"unknown law {brief(name)}" + (f"; did you mean {close[0]}?" if close else "")
    )


def build_law(name: str, settings: Sequence[str]) -> Law:
    """The law of that name with `name=value` settings."""
    law = find_law(name)
    parameters = inspect.signature(law.__init__).parameters
    known = list(parameters)[1:]
    values: dict[str, Any] = {}
    for setting in settings:
        key, equals, value = setting.partition("=")
        if not equals:
            raise ValueError(f"write a parameter as name=value, not {brief(setting)}")
        if key not in known:
            raise ValueError(f"{name} has no parameter {brief(key)}; it has {', '.join(known)}")
        if key in values:
            raise ValueError(f"{key} is given twice")
        values[key] = _read(value)
    for key in known:
        if key not in values and parameters[key].default is inspect.Parameter.empty:
            raise ValueError(f"{name} needs {key}=VALUE")
    return law(**values)


def _read(value: str) -> Any:
    """Commas make a list, and semicolons the rows of a matrix."""
    if ";" in value:
        return [row.split(",") for row in value.removesuffix(";").split(";")]
    return value.removesuffix(",").split(",") if "," in value else value
