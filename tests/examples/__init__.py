"""One or more instances of every public law. Each module here lists some in `LAWS`."""

import importlib
import pkgutil

LAWS = [
    law
    for module in pkgutil.iter_modules(__path__)
    for law in importlib.import_module(f"{__name__}.{module.name}").LAWS
]
