"""The checks of wald.md."""

import sympy

h, x, shape = sympy.symbols("h x shape", positive=True)


def test_both_roots_solve_the_equation():
    larger = 1 + h + sympy.sqrt(h * (h + 2))
    assert sympy.expand((larger - 1) ** 2 - 2 * h * larger) == 0
    assert sympy.cancel((1 / x - 1) ** 2 * x - (x - 1) ** 2 / x) == 0


def test_the_chosen_root_has_the_density():
    z = sympy.sqrt(shape / x) * (x - 1)
    drawn = 2 * sympy.exp(-(z**2) / 2) / sympy.sqrt(2 * sympy.pi) * z.diff(x) / (1 + x)
    density = sympy.sqrt(shape / (2 * sympy.pi * x**3)) * sympy.exp(-shape * (x - 1) ** 2 / (2 * x))
    assert sympy.simplify(drawn / density) == 1
