"""The plotting positions, normal scores and confidence band of a normal QQ plot."""

import numpy as np

from teachstat.core.arrays import Floats, Ints
from teachstat.core.distributions import beta_ppf, norm_ppf


def plotting_positions(n: int, ranks: Ints | None = None) -> Floats:
    """The cumulative probabilities of n sorted values, as R's ``ppoints``. `ranks` start at 0."""
    offset = 3 / 8 if n <= 10 else 1 / 2
    if ranks is None:
        ranks = np.arange(n)
    return (ranks + 1 - offset) / (n + 1 - 2 * offset)


def normal_scores(n: int, ranks: Ints | None = None) -> Floats:
    """The theoretical quantiles: about the expected values of n sorted standard normals."""
    return norm_ppf(plotting_positions(n, ranks))


def order_statistic_band(n: int, ranks: Ints, level: float = 0.95) -> tuple[Floats, Floats]:
    """Limits that contain each standard normal order statistic with probability `level`.

    The i-th smallest of n uniform values follows Beta(i, n + 1 − i). The band is pointwise, so a
    few points of a normal sample may fall just outside it.
    """
    tail = (1 - level) / 2
    lower = norm_ppf(beta_ppf(tail, ranks + 1, n - ranks))
    upper = -norm_ppf(beta_ppf(tail, n - ranks, ranks + 1))  # by symmetry
    return lower, upper


def standardized(values: Floats) -> Floats:
    """The z-scores, (value − mean)/SD."""
    deviations = values - values[0]  # so that the mean of very large values loses no digits
    deviations -= deviations.mean()
    return deviations / np.sqrt(deviations @ deviations / (len(values) - 1))


def normal_density(z: Floats) -> Floats:
    """The density of the standard normal distribution."""
    return np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi)
