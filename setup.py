"""The compiled kernel. It is optional: without a compiler, its Python twin runs instead."""

from glob import glob

from setuptools import Extension, setup

kernel = Extension(
    "psrn.kernel._native",
    sorted(glob("psrn/kernel/native/*.c")),
    depends=sorted(glob("psrn/kernel/native/*.h")),
    # The error bounds assume that no multiplication is fused with an addition.
    extra_compile_args=["-O3", "-ffp-contract=off", "-fno-math-errno", "-fno-trapping-math"],
    optional=True,
)

setup(ext_modules=[kernel])
