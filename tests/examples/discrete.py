import psrn

LAWS = [
    psrn.Binomial(9, "1/3"),
    psrn.DiscreteGaussian(sigma="3/2", mu="1/3"),
    psrn.DiscreteLaplace("5/2"),
    psrn.Geometric("1/5"),
    psrn.Hypergeometric(good=7, bad=9, draws=11),
    psrn.NegativeBinomial("5/2", "3/5"),
    psrn.Poisson("7/3"),
]
