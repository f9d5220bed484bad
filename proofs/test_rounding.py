import bisect
import functools
import itertools
from fractions import Fraction

import pytest

from intervals.numbers.dyadic import Enclosure, Format, compare, to_fraction

FORMATS = [
    Format(precision, least, down)
    for precision, least in [(2, -3), (3, 0), (4, -1), (None, 1), (None, -4)]
    for down in (False, True)
]


@functools.cache
def members(form):
    """Those of a format between -64 and 64, by the definition."""
    most = 2 ** (form.precision or 11)
    exponents = range(form.least_exponent, 7)
    values = {m * Fraction(2) ** e for m in range(1 - most, most) for e in exponents}
    return sorted(value for value in values if abs(value) <= 64)


def by_search(form, x):
    place = bisect.bisect_right(members(form), x)
    below, above = members(form)[place - 1 : place + 1]
    if form.down or x - below < above - x:
        return below
    if x - below > above - x:
        return above
    return below if below / (above - below) % 2 == 0 else above


@pytest.mark.parametrize("form", FORMATS, ids=str)
def test_every_small_number(form):
    for top, bottom in itertools.product(range(-40, 41), [1, 2, 3, 7, 8, 32, 33]):
        x = Fraction(top, bottom)
        assert to_fraction(*form.round_fraction(x)) == by_search(form, x)
        if bottom.bit_count() == 1:
            assert to_fraction(*form.round(top, 1 - bottom.bit_length())) == by_search(form, x)


@pytest.mark.parametrize("form", FORMATS, ids=str)
def test_every_small_enclosure_is_decided_just_when_it_can_be(form):
    for lower, width, exponent, strict in itertools.product(range(-9, 9), [1, 3], [-3, 0], [0, 1]):
        points = range(8 * lower + strict, 8 * (lower + width) + 1 - strict)
        truths = {by_search(form, Fraction(point, 8 << -exponent)) for point in points}
        rounded = form.round_enclosure(Enclosure(lower, lower + width, exponent, bool(strict)))
        assert (None if rounded is None else to_fraction(*rounded)) == (
            truths.pop() if len(truths) == 1 else None
        )


def test_exponents_too_far_apart_to_shift():
    far = 10**300
    for a, b in itertools.product([-5, 0, 5], repeat=2):
        assert compare(a, far, b, 0) == compare(a, 9, b, 0) == -compare(b, 0, a, far)
    assert Format(53, -1074).round(-7, -far) == (0, 0)
    assert Format(53, -1074, down=True).round(-7, -far) == (-1, -1074)
