"""The largest |t| among several comparisons with one control, when no treatment differs from it.

The comparisons are correlated because they share the control's mean. Given that mean they are
usually independent, which leaves one integral. Otherwise, as with a covariate, the tail is averaged
over evenly spread directions, which is good to about 0.0002.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy.special import fdtrc, ndtr, ndtri, stdtr, stdtrit

from teachstat.core.arrays import Floats
from teachstat.core.inference.studentized_range import RANGES, curve_through, studentized_tail

Tail = Callable[[Floats, Floats], Floats]


def dunnett_tail(variances: Floats, covariance: Floats | float) -> Tail:
    """P(max |t| > d) as a function of d and the degrees of freedom.

    `covariance` is that of the differences: a matrix, or the one number that all pairs share.
    """
    count = len(variances)
    if np.ndim(covariance) and count > 1:
        shared = np.asarray(covariance)[~np.eye(count, dtype=bool)]
        if np.ptp(shared) < 1e-9 * variances.min() and 0 <= shared[0] < 0.9999 * variances.min():
            covariance = float(shared[0])
    inner = None
    if count > 1 and np.ndim(covariance):
        inner = _over_directions(covariance / np.sqrt(np.outer(variances, variances)))
    elif count > 1:
        inner = _given_control(np.sqrt(covariance / variances))

    def tail(d: Floats, df: Floats) -> Floats:
        d, df = np.broadcast_arrays(d, df)
        single = 2 * stdtr(df, -d)
        if inner is None:
            return single
        found = inner(d.ravel(), df.ravel()).reshape(d.shape)
        return np.clip(found, single, np.minimum(count * single, 1))

    return tail


def _given_control(loadings: Floats) -> Tail:
    distinct, counts = np.unique(loadings.round(10), return_counts=True)
    step = min(0.1, math.sqrt(1 - distinct.max() ** 2) / 2)
    z, d = np.arange(step / 2, 42, step), RANGES[:, None] / math.sqrt(2)
    log_inside = np.zeros((len(d), len(z)))
    for loading, count in zip(distinct, counts, strict=True):
        sd = math.sqrt(1 - loading**2)
        outside = ndtr((loading * z - d) / sd) + ndtr((-loading * z - d) / sd)
        with np.errstate(divide="ignore"):
            log_inside += count * np.log1p(-np.minimum(outside, 1))
    normal = 2 * step * np.exp(-(z**2) / 2) / math.sqrt(2 * math.pi)
    curve = curve_through(np.log(-np.expm1(log_inside) @ normal))
    return lambda d, df: studentized_tail(math.sqrt(2) * d, df, curve, len(loadings) + 1)


def _over_directions(correlation: Floats) -> Tail:
    """Along one direction, max |t| > d is an F tail: only the length is left to vary."""
    from scipy.stats.qmc import Sobol

    count = len(correlation)
    lengths, axes = np.linalg.eigh(correlation)
    root = (axes * np.sqrt(np.maximum(lengths, 0)))[:, ::-1]
    points, reach = Sobol(count, seed=0), []
    for _ in range(64 if count < 50 else 8):
        normal = ndtri(points.random(4096).clip(1e-12))
        reach.append(abs(normal @ root.T).max(axis=1) / np.linalg.norm(normal, axis=1))
    bins = np.sort(reach, axis=None).reshape(1024, -1).mean(axis=1)
    return lambda d, df: fdtrc(count, df[:, None], (d[:, None] / bins) ** 2 / count).mean(axis=1)


def dunnett_critical(tail: Tail, alpha: float, count: int, df: Floats) -> Floats:
    """The d with P(max |t| > d) = alpha. It lies between Student's value and Bonferroni's."""
    from scipy.optimize.elementwise import find_root

    distinct, places = np.unique(df, return_inverse=True)
    ends = (-0.99 * stdtrit(distinct, alpha / 2), -1.01 * stdtrit(distinct, alpha / 2 / count))
    found = find_root(
        lambda d, nu: np.log(tail(d, nu) / alpha),
        ends,
        args=(distinct,),
        tolerances={"xrtol": 1e-9},
    )
    return found.x[places]
