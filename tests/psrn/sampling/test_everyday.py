import itertools
from collections import Counter
from datetime import UTC, date, datetime, timedelta, tzinfo
from fractions import Fraction

import numpy as np
import pytest

from psrn import Bits, sampling, verify
from tests.support import assert_fits


def assert_equally_likely(sampler, cases):
    counts = Counter(cases)
    claim = {outcome: Fraction(count, counts.total()) for outcome, count in counts.items()}
    assert verify.check(claim, sampler).distance.upper < 1e-11


def test_strings():
    words = ["".join(letters) for letters in itertools.product("aé😀", repeat=2)]
    assert_equally_likely(lambda bits: sampling.string(2, "aé😀", rng=bits), words)
    assert_equally_likely(
        lambda bits: tuple(sampling.distinct_strings(2, 2, "aé😀", rng=bits)),
        itertools.permutations(words, 2),
    )
    assert len(set(sampling.string(5000, rng=1))) == 62
    assert {len(word) for word in sampling.distinct_strings(9, 40)} == {40}


def test_dates():
    days = [date(2024, 2, 28), date(2024, 2, 29), date(2024, 3, 1)]
    ticks = [datetime(2024, 1, 1, microsecond=n) for n in range(3)]
    hours = list(np.arange("2024-01-01T00", "2024-01-02T01", dtype="datetime64[h]"))
    for moments in days, ticks:
        assert_equally_likely(lambda b, m=moments: sampling.date(m[0], m[-1], rng=b), moments)
    assert_equally_likely(lambda b: sampling.date(np.datetime64("2024"), hours[-1], rng=b), hours)


class Springing(tzinfo):
    """Its clocks jump from 2:00 to 3:00."""

    def utcoffset(self, moment):
        return timedelta(hours=moment.hour >= 3)

    def fromutc(self, moment):
        return moment + timedelta(hours=moment.hour >= 2)


def test_a_change_of_clocks():
    zone, bits = Springing(), Bits(1)
    start, end = (datetime(2024, 3, 31, hour, tzinfo=zone) for hour in (1, 4))
    moments = [sampling.date(start, end, rng=bits) for _ in range(500)]
    assert {moment.hour for moment in moments} == {1, 3}
    assert_fits([(m.timestamp() - start.timestamp()) / 7200 for m in moments], lambda x: x)


@pytest.mark.parametrize(
    ("dice", "sides", "total"),
    [
        ("2d6 + 3", [6, 6], lambda a, b: a + b + 3),
        ("-d4-D3", [4, 3], lambda a, b: -a - b),
        ("3d4kh2", [4, 4, 4], lambda *faces: sum(faces) - min(faces)),
        ("2d5kl1", [5, 5], min),
        ("d% + 0d6", [100], int),
    ],
)
def test_dice(dice, sides, total):
    throws = itertools.product(*[range(1, n + 1) for n in sides])
    assert_equally_likely(lambda b: sampling.roll(dice, rng=b), itertools.starmap(total, throws))


@pytest.mark.parametrize(
    ("call", "error"),
    [
        *[(lambda d=d: sampling.roll(d), ValueError) for d in ("", "d0", "2d6kh3", "d6 6", "d6+")],
        (lambda: sampling.roll("9" * 20 + "d6"), ValueError),
        (lambda: sampling.roll(6), TypeError),
        (lambda: sampling.string(3, ""), ValueError),
        (lambda: sampling.string(3, "aa"), ValueError),
        (lambda: sampling.distinct_strings(5, 2, "ab"), ValueError),
        (lambda: sampling.date(date(2024, 1, 2), date(2024, 1, 1)), ValueError),
        (lambda: sampling.date(date(2024, 1, 1), datetime(2024, 1, 2)), TypeError),
        (lambda: sampling.date(datetime(2024, 1, 1), datetime.now(UTC)), TypeError),
        (lambda: sampling.date(np.datetime64("NaT", "D"), np.datetime64("2024")), ValueError),
    ],
)
def test_bad_input(call, error):
    with pytest.raises(error):
        call()
