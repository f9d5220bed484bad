"""`python -m benchmarks [NAME ...]` runs `run()` of each module here, or of those named."""

import importlib
import pkgutil
import sys

import benchmarks

names = [module.name for module in pkgutil.iter_modules(benchmarks.__path__)]
for name in sys.argv[1:] or [name for name in names if name not in ("__main__", "harness")]:
    print(f"\n## {name}")
    importlib.import_module(f"benchmarks.{name}").run()
