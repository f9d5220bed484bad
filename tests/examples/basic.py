from psrn import Exponential, Normal, Uniform

LAWS = [Uniform("-1/3", 2), Exponential(rate="0.7"), Normal("1/3", "0.7")]
