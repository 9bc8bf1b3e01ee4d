"""The small made-up examples of the primer, and their arithmetic."""

import numpy as np
from scipy.special import chdtri

from teachstat.core.arrays import ArrayLike, Floats
from teachstat.core.assumptions import quantiles

# For the likelihood: five weights, whose SD is taken as known.
WEIGHTS = np.array([7.0, 9.0, 10.5, 11.0, 12.5])
SD = 2.0
DROP = float(chdtri(1, 0.05)) / 2  # from the peak of a log-likelihood to its 95% limits

# For a covariate: starting weights around each group's mean, and errors that have no trend.
_OFFSETS = np.array([-2.5, -1.5, -0.5, 0.5, 1.5, 2.5])
_ERRORS = np.array([0.8, -1.1, 0.3, 0.3, -1.1, 0.8])
START = 20.0


def normal_density(y: ArrayLike, mean: ArrayLike) -> Floats:
    z = np.subtract(np.asarray(y, dtype=float), np.asarray(mean, dtype=float)) / SD
    return quantiles.normal_density(z) / SD


def log_likelihood(mean: ArrayLike) -> Floats:
    """The sum of the logs of the density at each of `WEIGHTS`, for one mean or for several."""
    return np.log(normal_density(WEIGHTS, np.asarray(mean)[..., None])).sum(axis=-1)


def likelihood_interval() -> tuple[float, float]:
    """The means whose log-likelihood is within `DROP` of the peak."""
    reach = SD * np.sqrt(2 * DROP / len(WEIGHTS))
    return float(WEIGHTS.mean() - reach), float(WEIGHTS.mean() + reach)


def lambs(head_start: float, effect: float) -> tuple[Floats, Floats]:
    """Starting and final weights, a row for each diet. B starts heavier by `head_start`."""
    start = START + _OFFSETS + np.array([[0], [head_start]])
    return start, 30 + 1.5 * (start - START) + np.array([_ERRORS, effect - _ERRORS])


def parallel_lines(x: Floats, y: Floats) -> tuple[float, Floats]:
    """The least-squares slope that the rows of `x` and `y` share, and each row's intercept."""
    dx = x - x.mean(axis=1, keepdims=True)
    slope = float(np.sum(dx * y) / np.sum(dx**2))
    return slope, y.mean(axis=1) - slope * x.mean(axis=1)
