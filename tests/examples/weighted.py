from psrn import Categorical, UniformInteger, from_discrete_cdf, from_pmf

LAWS = [
    Categorical([3, "1/3", 0, 0.25]),
    UniformInteger(-2, 7),
    from_pmf("1/k", (1, 6)),
    from_pmf("exp(-k^2/8)", (None, None)),
    from_pmf("2^-k", total=2),
    from_pmf("1/k", (1, 10**9), shape="monotone"),
    from_discrete_cdf("1 - 2^-k"),
]
