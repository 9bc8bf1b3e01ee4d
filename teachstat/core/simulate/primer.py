"""The small artificial data sets that the primer's explorers use, and their calculations."""

import numpy as np

from teachstat.core.arrays import ArrayLike, Floats
from teachstat.core.assumptions import quantiles
from teachstat.core.distributions import chi2_isf

# For the likelihood: five weights, whose SD is taken as known.
WEIGHTS = np.array([7.0, 9.0, 10.5, 11.0, 12.5])
SD = 2.0
LOGLIK_CUTOFF = (
    float(chi2_isf(0.05, 1)) / 2
)  # the fall in log-likelihood at the limits of the 95% CI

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
    """The 95% CI: the means whose log-likelihood is within `LOGLIK_CUTOFF` of the maximum."""
    half_width = SD * np.sqrt(2 * LOGLIK_CUTOFF / len(WEIGHTS))
    return float(WEIGHTS.mean() - half_width), float(WEIGHTS.mean() + half_width)


def lambs(head_start: float, effect: float) -> tuple[Floats, Floats]:
    """Initial and final weights, with a row for each diet. Diet B starts `head_start` heavier."""
    start = START + _OFFSETS + np.array([[0], [head_start]])
    return start, 30 + 1.5 * (start - START) + np.array([_ERRORS, effect - _ERRORS])


def parallel_lines(x: Floats, y: Floats) -> tuple[float, Floats]:
    """The common least-squares slope of the rows of `x` and `y`, and each row's intercept."""
    dx = x - x.mean(axis=1, keepdims=True)
    slope = float(np.sum(dx * y) / np.sum(dx**2))
    return slope, y.mean(axis=1) - slope * x.mean(axis=1)
