"""Checks for region.md."""

import math

from psrn import Region, verify


def test_the_computed_law_of_two_intervals():
    law = Region("x < 1/3 or x > 0.9", [0], [1])
    masses = {0: "15/26", 1: "5/26", 3: "6/26"}
    report = verify.check(masses, lambda bits: math.floor(4 * law.draw(rng=bits)[0]), residual=0.02)
    assert not report.refuted and report.distance.upper < 0.03
