"""Vectors on the command line."""

import pytest

import psrn
from psrn.cli.command import main


@pytest.fixture
def rows(capfd):
    def run(*words):
        with pytest.raises(SystemExit) as ended:
            main(["sample", *words, "-n", "3", "--seed", "1"])
        assert not ended.value.code
        return [line.split() for line in capfd.readouterr().out.splitlines()]

    return run


def test_a_vector_is_one_line(rows):
    expected = psrn.MultivariateNormal([0, 1], [[2, 1], [1, 1]]).sample(3, rng=1)
    assert rows("multivariate-normal", "mean=0,1", "cov=2,1;1,1") == expected.astype(str).tolist()


def test_counts_are_integers(rows):
    assert [sum(map(int, row)) for row in rows("multinomial", "n=9", "weights=1,2,3")] == [9] * 3
