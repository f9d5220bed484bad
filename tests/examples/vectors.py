import psrn

COV = [[2, 1, "-1/3"], [1, 3, 0], ["-1/3", 0, 1]]

LAWS = [psrn.MultivariateNormal([0, 1, "1/3"], COV)]
