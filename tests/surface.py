"""The public surface: every name in the `__all__` of a public package."""

import importlib

PARTS = "chains dask graphs montecarlo privacy processes sampling verify"
PACKAGES = ["intervals", "bernoulli", "psrn", *(f"psrn.{part}" for part in PARTS.split())]

PUBLIC = {
    f"{package}.{name}": getattr(module, name)
    for package in PACKAGES
    for module in [importlib.import_module(package)]
    for name in sorted(module.__all__)
}
