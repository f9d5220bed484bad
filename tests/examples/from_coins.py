import bernoulli
from psrn import ContinuousBernoulli, FromFactory

LAWS = [
    ContinuousBernoulli("0.2"),
    ContinuousBernoulli(bernoulli.Coin("0.7")),
    FromFactory(bernoulli.exp_minus),
]
