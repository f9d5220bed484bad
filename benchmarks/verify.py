"""How far the verifier gets, and how soon."""

from fractions import Fraction

import bernoulli
import psrn
from benchmarks.harness import figure, seconds

DIE = dict.fromkeys(range(3), "1/3")


def refute(work, law, sampler):
    reports = []
    spent = seconds(lambda: reports.append(psrn.verify.check(law, sampler, seconds=10)))
    figure(f"refute {work}", spent if reports[0].refuted else float("inf"), "s", 10)


def bound(work, goal, law, sampler=None, **options):
    reports = []
    options.update(residual=goal * 0.98, seconds=10)
    spent = seconds(lambda: reports.append(psrn.verify.check(law, sampler, **options)))
    distance = 1 if reports[0].refuted else float(reports[0].distance.upper)
    figure(f"bound {work}", distance, f"total variation, in {spent:.2f} s", goal)


def run():
    psrn.verify.check(bernoulli.exp_minus(1))  # imports
    refute("take(12) % 3", DIE, lambda bits: bits.take(12) % 3)
    off = bernoulli.Coin(Fraction(1, 3) + Fraction(1, 10**9))
    refute("a coin that is off by 1e-9", bernoulli.Coin("1/3"), off.flip)
    bound("below(3)", 1e-9, DIE, lambda bits: bits.below(3))
    bound("the coin 1/3", 1e-9, bernoulli.Coin("1/3"))
    bound("the coin exp(-1/2), from bits", 1e-9, bernoulli.exp_minus("1/2"), trust=())
    bound("the coin exp(-5/2)", 1e-9, bernoulli.exp_minus("5/2"))
    bound("expo_exact at 4 digits", 1e-6, psrn.Exponential(), method="expo_exact", grid="1/16")
    bound("Karney's normal on a grid of 1/4", 0.01, psrn.Normal())
    figure("audit the normal table", seconds(lambda: psrn.verify.audit(psrn.Normal())), "s")
