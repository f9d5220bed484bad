"""Shuffles, samples, and other random arrangements, each with exactly its stated law.

A population is a sequence, or an integer n for 0, 1, ..., n - 1. An integer or an array gives an
array, and any other sequence a list.
"""

from psrn.sampling.everyday import date, distinct_strings, roll, string
from psrn.sampling.orders import cycle, derangement, permutation, shuffle
from psrn.sampling.subsets import composition, reservoir, sample
from psrn.sampling.unequal import inclusion_sample, weighted_reservoir, weighted_sample

__all__ = [
    "composition",
    "cycle",
    "date",
    "derangement",
    "distinct_strings",
    "inclusion_sample",
    "permutation",
    "reservoir",
    "roll",
    "sample",
    "shuffle",
    "string",
    "weighted_reservoir",
    "weighted_sample",
]
