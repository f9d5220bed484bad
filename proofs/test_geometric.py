"""The coin of the binomial series, and the thinning of cycles."""

from fractions import Fraction

import pytest
import sympy

from psrn import verify
from psrn.laws.discrete.geometric import _all_fail


@pytest.mark.parametrize("d", [2, 5, 18, 47])
def test_the_coin_is_exactly_a_power(d):
    p = Fraction(1, d)
    for n in range(0, min(d, 18) + 1):
        found = verify.explore(
            lambda bits, n=n: (_all_fail(bits, n, p), bits.take(1))[0], residual=0
        )
        assert (1 - p) ** n in found.probability(True)
        assert found.residual < 1e-40


def test_thinned_cycles_have_the_negative_binomial_generating_function():
    r, z = sympy.symbols("r z")
    kept = [sympy.Integer(1)]  # for a permutation of n things, the mean of z**(things kept)
    for n in range(1, 6):
        cycles = [(r * z**j + 1 - r) * kept[n - j] for j in range(1, n + 1)]
        kept.append(sympy.expand(sum(cycles) / n))
    for n, found in enumerate(kept):
        # The coefficient of q**n in (1 - q z)**-r (1 - q)**(r - 1).
        parts = [
            sympy.rf(r, j) * z**j * sympy.rf(1 - r, n - j) * sympy.binomial(n, j)
            for j in range(n + 1)
        ]
        assert sympy.expand(found - sum(parts) / sympy.factorial(n)) == 0
