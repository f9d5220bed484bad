"""Checking a certified table again, with MPFR in place of Arb."""
