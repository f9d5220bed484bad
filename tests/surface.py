"""The public surface. Run as a program, this prints what tests/signatures.txt must hold."""

import functools
import importlib
import inspect

PARTS = "chains dask graphs montecarlo privacy processes sampling verify"
PACKAGES = ["intervals", "bernoulli", "psrn", *(f"psrn.{part}" for part in PARTS.split())]

RESULTS = {"Audit", "Exploration", "Factory", "Mechanism", "Report"}  # users never build these

PUBLIC = {
    f"{package}.{name}": getattr(module, name)
    for package in PACKAGES
    for module in [importlib.import_module(package)]
    for name in sorted(module.__all__)
}


def is_ours(value):
    return str(getattr(value, "__module__", "")).split(".")[0] in PACKAGES


def members(kind):
    """The public methods and properties that a class gets from our own code."""
    names = {name for base in kind.__mro__ if is_ours(base) for name in vars(base)}
    found = {name: getattr(kind, name) for name in sorted(names) if not name.startswith("_")}
    return {name: member for name, member in found.items() if not isinstance(member, type)}


def signature(value):
    """The parameters with their defaults. Annotations are left out, as no call depends on them."""
    if isinstance(value, type):
        made = [method for method in (value.__init__, value.__new__) if is_ours(method)]
        if not made or value.__name__ in RESULTS:
            return ""
        value = functools.partial(made[0], None)
    elif not (callable(value) and inspect.isroutine(value)):
        return ""
    found = inspect.signature(value).parameters.values()
    return str(inspect.Signature([p.replace(annotation=p.empty) for p in found]))


def lines():
    """Each name; and below a class its members, or the earlier class that has the same."""
    seen = {}
    for name, value in PUBLIC.items():
        yield name + signature(value)
        if isinstance(value, type):
            listed = tuple(f"    .{key}{signature(item)}" for key, item in members(value).items())
            first = seen.setdefault(listed, name)
            yield from listed if first == name or not listed else [f"    as {first}"]


if __name__ == "__main__":
    print("\n".join(lines()))
