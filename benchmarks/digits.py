"""Many digits, few bits, and the time to start."""

import os
import resource
import statistics
import subprocess
import sys

import gmpy2

import psrn
from benchmarks.harness import each, figure, ratio

DRAWS = 4000


def child_seconds(*arguments):
    """The CPU time of a fresh interpreter, with bytecode cached and no idle BLAS threads."""
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    settings = os.environ | {"OPENBLAS_NUM_THREADS": "1", "PYTHONDONTWRITEBYTECODE": ""}
    subprocess.run(
        [sys.executable, *arguments], stdout=subprocess.DEVNULL, check=True, env=settings
    )
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


def bits_per_float(law, method):
    bits = psrn.Bits(1)
    law.sample(DRAWS, rng=bits, method=method)
    return bits.used / DRAWS


def run():
    normal, state = psrn.Normal(), gmpy2.random_state(1)
    with gmpy2.context(precision=100_000):
        ratio(
            "one normal to 100,000 bits, 200 times, against MPFR",
            lambda: [normal.sample(precision=100_000) for _ in range(200)],
            lambda: [gmpy2.mpfr_nrandom(state) for _ in range(200)],
            5,
        )
    for bits in 10**4, 10**5, 10**6, 10**7:
        each(
            f"one normal from the table, to {bits:,} bits",
            lambda bits=bits: normal.sample(precision=bits, method="table"),
            calls=5,
        )
    child_seconds("-m", "psrn", "sample", "normal")  # writes the bytecode
    million = ["-m", "psrn", "sample", "normal", "--tolerance", "1e-1000000"]
    figure("printing a million digits, start-up included", child_seconds(*million), "s", 2)
    starts = [
        child_seconds("-c", "import psrn") / child_seconds("-c", "import numpy") for _ in range(21)
    ]
    figure("import psrn, against import numpy", statistics.median(starts), "x peer", 2)
    for law, method, most in [
        (normal, "inversion", 62),
        (normal, "karney", 85),
        (normal, "table", None),
        (psrn.Exponential(), "von_neumann", None),
        (psrn.Exponential(), "expo_exact", None),
    ]:
        work = f"a float64 {type(law).__name__} by {method}"
        figure(work, bits_per_float(law, method), "bits", most)
