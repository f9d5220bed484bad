"""Privacy curves: the delta that holds at each epsilon. Derived in proofs/privacy_curves.md."""

import math
from fractions import Fraction

from intervals import Real, erfc, exp, expm1, log1p, sqrt
from intervals.reals.real import ONE, ZERO
from psrn.privacy.calibration.search import least
from psrn.privacy.calibration.tails import discrete_gaussian_tail

MOST_EPSILON = Fraction(1 << 64)
"""Past this, a Gaussian curve is bounded by its value here."""

_HOPELESS = 50  # once rho exceeds epsilon by this much, the best delta rounds up to 1


def worst_case(epsilon: Fraction, promised: Fraction, delta: Fraction = Fraction(0)) -> Real:
    """The curve of the least private mechanism that is (promised, delta)-private."""
    if epsilon >= promised:
        return Real(delta)
    return delta - (1 - delta) * expm1(epsilon - promised) / (1 + exp(-promised))


def laplace(epsilon: Fraction, scale: Fraction, shift: Fraction) -> Real:
    """The curve of Laplace noise, for inputs that are `shift` apart."""
    return -expm1(min(epsilon - shift / scale, Fraction(0)) / 2)


def discrete_laplace(epsilon: Fraction, scale: Fraction, shift: int) -> Real:
    """The curve of discrete Laplace noise, for inputs that are `shift` apart."""
    if epsilon * scale >= shift:
        return ZERO
    harmless = math.ceil((shift - epsilon * scale) / 2)  # the loss exceeds epsilon below this
    rest = exp(-harmless / scale) + exp(epsilon - (shift - harmless + 1) / scale)
    return 1 - rest / (1 + exp(-1 / scale))


def gaussian(epsilon: Fraction, multiplier: Fraction) -> Real:
    """The curve of Gaussian noise with sigma / sensitivity = multiplier. Balle and Wang (2018)."""
    epsilon = min(epsilon, MOST_EPSILON)
    middle, half_gap = epsilon * multiplier, 1 / (2 * multiplier)
    near, far = (erfc((middle + side) / sqrt(2)) for side in (-half_gap, half_gap))
    return (near - exp(epsilon) * far) / 2


def discrete_gaussian(epsilon: Fraction, sigma: Fraction, shift: int) -> Real:
    """The curve of discrete Gaussian noise when one integer moves by `shift`.

    Canonne, Kamath and Steinke (2020). It does not always fall as sigma grows.
    """
    epsilon = min(epsilon, MOST_EPSILON)
    first = math.floor(epsilon * sigma**2 / shift - Fraction(shift, 2)) + 1
    near, far = (discrete_gaussian_tail(start, sigma) for start in (first, first + shift))
    return near - exp(epsilon) * far


def concentrated(epsilon: Fraction, rho: Fraction) -> Real:
    """A curve that holds for all rho-zCDP mechanisms. Canonne, Kamath and Steinke (2020).

    Each Rényi order 1 + t gives a bound. The search only picks the best one.
    """
    if rho > epsilon + _HOPELESS:
        return ONE
    t = least(lambda t: rho_of_order(epsilon, t) <= rho)
    return exp(t * ((1 + t) * rho - epsilon - log1p(1 / t))) / (1 + t)


def rho_of_order(epsilon: Fraction, t: Fraction) -> Real:
    """The rho for which 1 + t is the best Rényi order. It falls as t grows."""
    return (epsilon + log1p(1 / t)) / (2 * t + 1)
