from scipy import stats

from psrn import from_scipy

# One of each form: a formula in draws, an image, a table alone, and a statistic of a sample.
LAWS = [
    from_scipy(stats.exponnorm(1.5, 1, 2)),
    from_scipy(stats.gompertz(0.7)),
    from_scipy(stats.rel_breitwigner(2)),
    from_scipy(stats.kstwo(4)),
]
