import itertools
from collections import Counter
from fractions import Fraction

import pytest

import psrn
from psrn import verify

MASSES = {0: Fraction(1, 6), 1: Fraction(1, 2), 2: Fraction(1, 3)}
LAW, COUNT = psrn.Categorical(list(MASSES.values())), psrn.UniformInteger(1, 2)


def enumerated(statistic, counts):
    """The law of a statistic of n draws, for n uniform among the counts, from every sequence."""
    law = Counter()
    for n in counts:
        for draws in itertools.product(MASSES, repeat=n):
            mass = Fraction(1, len(counts))
            for draw in draws:
                mass *= MASSES[draw]
            law[statistic(draws)] += mass
    return law


def tilted(weight):
    total = sum(weight(k) * mass for k, mass in MASSES.items())
    return {k: weight(k) * mass / total for k, mass in MASSES.items()}


CASES = [
    (psrn.Truncated(LAW, 1), tilted(lambda k: k >= 1)),
    (psrn.Weighted(LAW, "x + 1"), tilted(lambda k: k + 1)),
    (psrn.LocationScale(LAW, 1, -2), enumerated(lambda x: 1 - 2 * x[0], [1])),
    (psrn.OrderStatistic(LAW, 2, 3), enumerated(lambda x: sorted(x)[1], [3])),
    (psrn.RandomMinimum(LAW, COUNT), enumerated(min, [1, 2])),
    (psrn.RandomMaximum(LAW, COUNT), enumerated(max, [1, 2])),
    (psrn.RandomSum(LAW, COUNT), enumerated(sum, [1, 2])),
    (psrn.XG(psrn.from_quantile("sqrt(p)"), LAW), enumerated(max, [2])),
    (psrn.Hurdle(LAW, "1/6"), MASSES),
    (psrn.Inflated(psrn.Truncated(LAW, 1), "1/6"), MASSES),
]


@pytest.mark.parametrize(("law", "masses"), CASES, ids=[type(law).__name__ for law, _ in CASES])
def test_the_draws_and_the_masses_match_an_enumeration(law, masses):
    report = verify.check(masses, lambda bits: law.draw(rng=bits), residual="0.005", seconds=60)
    assert not report.refuted
    assert report.distance.upper <= 0.0051
    if not isinstance(law, psrn.RandomSum):
        assert all(mass in law.pmf(k).enclose("1e-20") for k, mass in masses.items())
