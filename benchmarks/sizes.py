"""A search for cliffs: the cost of each size from 1 to 10^8, set-up included."""

import itertools
import statistics

import psrn
from benchmarks.batches import LAWS, label
from benchmarks.harness import figure, forget_tables, seconds

POWERS = range(9)


def cost(name, arguments, size):
    def once():
        forget_tables()
        return seconds(lambda: getattr(psrn.default_rng(), name)(*arguments, size=size))

    return statistics.mean(once() for _ in range(9 if size < 10**6 else 2))


def run():
    for name, arguments, _ in LAWS:
        cost(name, arguments, 1)  # imports
        costs = [cost(name, arguments, 10**power) for power in POWERS]
        print("ms:", *(f"{spent * 1e3:.3g}" for spent in costs))
        steepest = max(after / before for before, after in itertools.pairwise(costs))
        figure(
            f"{label(name, arguments)}: most that ten times the draws cost", steepest, "times", 12
        )
