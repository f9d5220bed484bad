"""Vectors on the command line."""

import subprocess
import sys

import psrn


def rows(*words):
    command = [sys.executable, "-m", "psrn", "sample", *words, "-n", "3", "--seed", "1"]
    printed = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    return [line.split() for line in printed.splitlines()]


def test_a_vector_is_one_line():
    expected = psrn.MultivariateNormal([0, 1], [[2, 1], [1, 1]]).sample(3, rng=1)
    assert rows("multivariate-normal", "mean=0,1", "cov=2,1;1,1") == expected.astype(str).tolist()


def test_counts_are_integers():
    assert [sum(map(int, row)) for row in rows("multinomial", "n=9", "weights=1,2,3")] == [9] * 3
