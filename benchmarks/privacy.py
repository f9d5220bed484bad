"""Privacy noise against OpenDP's, and how far our running time follows the size of the noise."""

import statistics
import time

import numpy as np
from scipy import stats

from benchmarks.harness import figure, forget_tables, seconds
from psrn import privacy

COUNT = 10**6
PEER_COUNT = 50_000  # OpenDP would take minutes over COUNT, at the same cost for each value
SINGLES = 500
TIMED = 5000

MECHANISMS = {
    "Laplace": privacy.Laplace(epsilon=1, sensitivity=1),
    "Gaussian": privacy.Gaussian(epsilon=1, delta=1e-6, sensitivity=1),
    "DiscreteLaplace": privacy.DiscreteLaplace(epsilon=1, sensitivity=1),
    "DiscreteGaussian": privacy.DiscreteGaussian(epsilon=1, delta=1e-6, sensitivity=1),
}


def opendp(name, vector):
    """OpenDP's mechanism of the same law and scale."""
    import opendp.prelude as dp

    dp.enable_features("contrib")
    kind = "i64" if name.startswith("Discrete") else "f64"
    atom = dp.atom_domain(T=kind, **({"nan": False} if kind == "f64" else {}))
    laplace = name.endswith("Laplace")
    norm = dp.l1_distance if laplace else dp.l2_distance
    space = (
        (dp.vector_domain(atom), norm(T=kind)) if vector else (atom, dp.absolute_distance(T=kind))
    )
    make = dp.m.make_laplace if laplace else dp.m.make_gaussian
    return make(*space, scale=float(MECHANISMS[name].scale))


def batches(name, peer_count=PEER_COUNT):
    """Our time includes building the table."""
    rng = np.random.default_rng(0)
    values = (
        rng.integers(0, 1000, COUNT) if name.startswith("Discrete") else rng.random(COUNT) * 1000
    )
    peer, given = opendp(name, vector=True), values[:peer_count].tolist()

    def ours():
        forget_tables()
        MECHANISMS[name].release(values)

    mine = statistics.median(seconds(ours) for _ in range(5)) / COUNT
    theirs = seconds(lambda: peer(given)) / peer_count
    unit = f"/1000 x peer ({mine * 1e9:.3g} ns / {theirs * 1e6:.3g} µs)"
    figure(f"{name}, 10^6 values: {theirs / mine:.0f} times as fast", 1000 * mine / theirs, unit, 2)


def singles(name):
    value = 17 if name.startswith("Discrete") else 17.25
    jobs = MECHANISMS[name].release, opendp(name, vector=False)
    runs = [
        [seconds(lambda job=job: [job(value) for _ in range(SINGLES)]) for job in jobs]
        for _ in range(3)
    ]
    mine, theirs = (min(side) / SINGLES * 1e6 for side in zip(*runs, strict=True))
    figure(f"{name}, one value", mine / theirs, f"x peer ({mine:.3g} µs / {theirs:.3g} µs)", 1)


def timed(job, repeats):
    """The CPU time of each call, and its result."""
    job()
    times, results = [], []
    for _ in range(repeats):
        start = time.thread_time_ns()
        result = job()
        times.append(time.thread_time_ns() - start)
        results.append(result)
    return np.array(times), np.array(results)


def leak(name):
    """How far the time of a release of zeros follows the size of the (first) value's noise."""
    release, zeros = MECHANISMS[name].release, np.zeros(1000, int)
    times, sizes = timed(lambda: abs(release(0)), TIMED)
    correlation = stats.spearmanr(times, sizes).statistic
    figure(f"{name}, one value: time against |noise|", correlation, "rank correlation")
    large = sizes >= np.quantile(sizes, 0.99)
    slowdown = np.median(times[large]) / np.median(times)
    figure(f"{name}, one value: time of the largest 1% of noises", slowdown, "x the median")
    correlation = stats.spearmanr(*timed(lambda: abs(release(zeros)[0]), TIMED)).statistic
    figure(f"{name}, one of 1000 values: time against |noise|", correlation, "rank correlation")


def leaks():
    for name in MECHANISMS:
        leak(name)


def run():
    for name in MECHANISMS:
        batches(name)
        singles(name)
    leaks()
