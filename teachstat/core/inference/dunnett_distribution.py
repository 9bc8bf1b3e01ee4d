"""Dunnett's distribution: the largest |t| among comparisons with one control, under H₀.

The comparisons are correlated because they share the control's mean. Conditional on that mean
they are usually independent, so one numerical integral gives the tail probability. Otherwise, as
with a covariate, quasi-Monte Carlo integration gives it to within about 0.0002.
"""

import math
from collections.abc import Callable

import numpy as np

from teachstat.core.arrays import Floats
from teachstat.core.distributions import f_sf, norm_cdf, norm_ppf, t_ppf, t_sf
from teachstat.core.inference.studentized_range import RANGES, interpolate, studentized_tail

Tail = Callable[[Floats, Floats], Floats]


def dunnett_tail(variances: Floats, covariance: Floats | float) -> Tail:
    """P(max |t| > d), as a function of d and the degrees of freedom.

    `variances` and `covariance` are those of the differences from the control. `covariance` is a
    matrix, or one number if it is the same for all pairs of differences.
    """
    count = len(variances)
    if count == 1:
        return lambda d, df: 2 * t_sf(d, df)
    common = _common_covariance(variances, covariance)
    if common is None:
        integral = _quasi_monte_carlo_tail(covariance / np.sqrt(np.outer(variances, variances)))
    else:
        integral = _conditional_tail(np.sqrt(common / variances))

    def tail(d: Floats, df: Floats) -> Floats:
        d, df = np.broadcast_arrays(d, df)
        unadjusted = 2 * t_sf(d, df)
        bonferroni = np.minimum(count * unadjusted, 1)
        return np.clip(integral(d.ravel(), df.ravel()).reshape(d.shape), unadjusted, bonferroni)

    return tail


def _common_covariance(variances: Floats, covariance: Floats | float) -> float | None:
    """The covariance that all pairs of differences share, or None if there is no such value."""
    if np.ndim(covariance) == 0:
        return float(covariance)
    off_diagonal = np.asarray(covariance)[~np.eye(len(variances), dtype=bool)]
    is_common = np.ptp(off_diagonal) < 1e-9 * variances.min()
    if is_common and 0 <= off_diagonal[0] < 0.9999 * variances.min():
        return float(off_diagonal[0])
    return None


def _conditional_tail(loadings: Floats) -> Tail:
    """Integrate over z, the control's standardized mean.

    `loadings` holds the correlation of each difference with z.
    """
    distinct, counts = np.unique(loadings.round(10), return_counts=True)
    step = min(0.1, math.sqrt(1 - distinct.max() ** 2) / 2)
    z, d = np.arange(step / 2, 42, step), RANGES[:, None] / math.sqrt(2)

    # The log of the probability, given z, that every standardized difference is within ±d.
    log_inside = np.zeros((len(d), len(z)))
    for loading, count in zip(distinct, counts, strict=True):
        sd = math.sqrt(1 - loading**2)
        outside = norm_cdf((loading * z - d) / sd) + norm_cdf((-loading * z - d) / sd)
        with np.errstate(divide="ignore"):
            log_inside += count * np.log1p(-np.minimum(outside, 1))

    # Average over z, and then over the estimated standard deviation.
    weights = 2 * step * np.exp(-(z**2) / 2) / math.sqrt(2 * math.pi)
    log_tail = interpolate(np.log(-np.expm1(log_inside) @ weights))
    return lambda d, df: studentized_tail(math.sqrt(2) * d, df, log_tail, len(loadings) + 1)


def _quasi_monte_carlo_tail(correlation: Floats) -> Tail:
    """Average over quasi-random directions of the vector of differences.

    Given the direction, only the vector's length is random, and P(max |t| > d) is an F tail.
    """
    from scipy.stats.qmc import Sobol

    count = len(correlation)
    eigenvalues, eigenvectors = np.linalg.eigh(correlation)
    root = (eigenvectors * np.sqrt(np.maximum(eigenvalues, 0)))[:, ::-1]
    sampler = Sobol(count, seed=0)
    maxima = []  # max |t| for a vector of length 1 in each direction
    for _ in range(64 if count < 50 else 8):
        normal = norm_ppf(sampler.random(4096).clip(1e-12))
        maxima.append(abs(normal @ root.T).max(axis=1) / np.linalg.norm(normal, axis=1))
    bins = np.sort(maxima, axis=None).reshape(1024, -1).mean(axis=1)
    return lambda d, df: f_sf((d[:, None] / bins) ** 2 / count, count, df[:, None]).mean(axis=1)


def dunnett_critical(tail: Tail, alpha: float, count: int, df: Floats) -> Floats:
    """The critical value d, for which P(max |t| > d) = alpha among `count` comparisons."""
    from scipy.optimize.elementwise import find_root

    distinct, positions = np.unique(df, return_inverse=True)
    unadjusted, bonferroni = -t_ppf(alpha / 2, distinct), -t_ppf(alpha / 2 / count, distinct)
    root = find_root(
        lambda d, nu: np.log(tail(d, nu) / alpha),
        (0.99 * unadjusted, 1.01 * bonferroni),
        args=(distinct,),
        tolerances={"xrtol": 1e-9},
    )
    return root.x[positions]
