import psrn

LAWS = [
    psrn.Beta("0.7", "2.5"),
    psrn.Cauchy("1/3", 2),
    psrn.ChiSquared(3),
    psrn.F(3, 5),
    psrn.Gamma("1/3", scale=2),
    psrn.Gumbel("1/3", 2),
    psrn.InverseGaussian(2, 3),
    psrn.Laplace("1/3", 2),
    psrn.Logistic("1/3", 2),
    psrn.LogNormal("1/3", "0.7"),
    psrn.Lomax("2.5", scale=3),
    psrn.Pareto("2.5", scale=3),
    psrn.Power("0.7", scale=3),
    psrn.Rayleigh(3),
    psrn.StudentT("2.5", 1, 2),
    psrn.Triangular(-1, "1/3", 2),
    psrn.VonMises(1, "2.5"),
    psrn.Weibull("0.7", scale=3),
]
