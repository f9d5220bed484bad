from psrn import Exponential, Gamma, LocationScale, Normal, Poisson, Truncated

LAWS = [
    LocationScale(Exponential(rate=3), 1, "-1/3"),
    LocationScale(Poisson(3), 2, -3),
    LocationScale(Poisson(3), "1/2", "0.1"),
    Truncated(Normal(-50), 0),
    Truncated(Gamma("1/2"), upper=2),
    Truncated(Poisson(3), 12),
]
