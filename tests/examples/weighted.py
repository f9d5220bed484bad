from psrn import Categorical, UniformInteger

LAWS = [Categorical([3, "1/3", 0, 0.25]), UniformInteger(-2, 7)]
