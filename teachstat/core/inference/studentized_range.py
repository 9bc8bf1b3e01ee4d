"""The distribution of the studentized range: Q = (largest − smallest of k standard normals)/s.

scipy integrates adaptively for each value, which takes seconds for a table of pairs. It also
subtracts the distribution function from 1, which loses very small p-values. This module integrates
the upper tail directly, on fixed grids, for many values at once.
"""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np
from numpy.polynomial import Chebyshev
from numpy.polynomial.polynomial import polyval
from scipy.special import gammaln

from teachstat.core.arrays import ArrayLike, Floats
from teachstat.core.distributions import norm_cdf, t_ppf

Curve = Callable[[Floats], Floats]

_MAX_RANGE = 52.0  # a larger range has a probability below 1e-290
RANGES = np.concatenate([np.arange(0, 12, 0.05), np.arange(12, _MAX_RANGE + 0.1, 0.25)])
_Z_STEP = 0.1  # of the integral over the largest value
_U_STEP = 0.04  # of the integral over s
_U_GRID = np.arange(-5.6, 4.0, _U_STEP)
_BATCH_SIZE = 2000
_MAX_INTEGRALS = 20_000  # for more values than this, interpolation in a table is quicker


@lru_cache(
    maxsize=1
)  # Student-Newman-Keuls needs the same grid for each of up to 1,000 values of k
def _normal_grid() -> tuple[Floats, Floats, Floats]:
    """φ(z), Φ(z) and log(1 − Φ(z − w)/Φ(z)), for each range w and largest value z."""
    z = RANGES[:, None] / 2 + np.arange(-9, 9, _Z_STEP)
    cdf = norm_cdf(z)
    with np.errstate(divide="ignore"):
        log_within = np.log1p(-norm_cdf(z - RANGES[:, None]) / cdf)
    return np.exp(-(z**2) / 2) / math.sqrt(2 * math.pi), cdf, log_within


def interpolate(values: Floats) -> Curve:
    """Interpolate values given on `RANGES`, by the polynomial through the 8 nearest points.

    scipy's splines would also work, but importing them makes a first report a third slower.
    """
    nearest = np.clip(np.arange(len(RANGES)) - 3, 0, len(RANGES) - 8)[:, None] + np.arange(8)
    powers = (RANGES[nearest] - RANGES[:, None])[..., None] ** np.arange(8)
    coefficients = np.linalg.solve(powers, values[nearest][..., None])[..., 0].T

    def curve(w: Floats) -> Floats:
        interval = RANGES.searchsorted(w, side="right") - 1
        return polyval(w - RANGES[interval], coefficients.take(interval, axis=1), tensor=False)

    return curve


@lru_cache(maxsize=256)  # every Newton step of `range_critical` uses the same curve
def _log_range_tail(k: int) -> Curve:
    """The log of P(range > w) as a function of w, for k standard normals.

    The probability is ``k ∫ φ(z) [Φ(z)^(k − 1) − (Φ(z) − Φ(z − w))^(k − 1)] dz``.
    """
    density, cdf, log_within = _normal_grid()
    tail = k * _Z_STEP * (density * cdf ** (k - 1) * -np.expm1((k - 1) * log_within)).sum(axis=1)
    return interpolate(np.log(tail))


def _integrated_tail(q: Floats, df: Floats, log_range_tail: Curve, k: int) -> Floats:
    """P(range > q s), integrated over x = log s."""
    q, df = q[:, None], df[:, None]

    # Substitute x = log(peak) + width × sinh(u), which puts most nodes near the integrand's peak.
    typical_range = 2 * math.sqrt(math.log(k))
    peak = np.maximum(np.sqrt(df / (df + q**2 / 2)), typical_range / np.maximum(q, typical_range))
    width = np.minimum(1 / np.sqrt(2 * df), 0.3)
    x = np.log(peak) + width * np.sinh(_U_GRID)

    # The integrand is the density of x times the tail probability of the range.
    half = df / 2
    log_density = math.log(2) + half * (np.log(half) + 2 * x - np.exp(2 * x)) - gammaln(half)
    ranges = q * np.exp(x)
    log_tail = log_range_tail(np.minimum(ranges, _MAX_RANGE))
    log_tail = np.where(ranges < _MAX_RANGE, log_tail, -np.inf)
    return (np.exp(log_density + log_tail) * width * np.cosh(_U_GRID)).sum(axis=1) * _U_STEP


def _interpolated_tail(q: Floats, df: Floats, log_range_tail: Curve, k: int) -> Floats:
    """`_integrated_tail`, interpolated in a table on logarithmic scales."""
    from scipy.interpolate import RectBivariateSpline

    x, y = np.log1p(q), np.log(df)
    x_grid = np.union1d(np.arange(0, 3, 0.01), np.linspace(3, max(x.max(), 4), 150))
    y_grid = np.linspace(y.min(), y.max() + 0.1, 6 + int(5 * np.ptp(y)))
    table = [
        _integrated_tail(np.expm1(x_grid), np.full(len(x_grid), np.exp(log_df)), log_range_tail, k)
        for log_df in y_grid
    ]
    spline = RectBivariateSpline(y_grid, x_grid, np.log(np.maximum(table, 1e-300)), kx=5, ky=5)
    return np.exp(spline.ev(y, x))


def range_tail(q: ArrayLike, k: int, df: ArrayLike = math.inf) -> Floats:
    """P(Q > q) for k means, where s has `df` degrees of freedom.

    >>> round(float(range_tail(4.085, 6, 144)), 4)
    0.05
    """
    return studentized_tail(q, df, _log_range_tail(k), k)


def studentized_tail(q: ArrayLike, df: ArrayLike, log_range_tail: Curve, k: int) -> Floats:
    """P(W/s > q), where W is a statistic of k means, such as their range.

    `log_range_tail` gives log P(W > w), and s has `df` degrees of freedom.
    """
    values, dfs = np.broadcast_arrays(np.minimum(q, 1e150), np.asarray(df, dtype=float))
    shape, values, dfs = values.shape, values.ravel(), dfs.ravel()

    # With infinite degrees of freedom, s = 1.
    tail = np.exp(log_range_tail(np.minimum(values, _MAX_RANGE)))
    tail = np.where(values < _MAX_RANGE, tail, 0.0)

    # Otherwise, average over the distribution of s.
    finite = np.flatnonzero(dfs < 1e8)
    if len(finite) > _MAX_INTEGRALS:
        tail[finite] = _interpolated_tail(values[finite], dfs[finite], log_range_tail, k)
    else:
        for start in range(0, len(finite), _BATCH_SIZE):
            rows = finite[start : start + _BATCH_SIZE]
            tail[rows] = _integrated_tail(values[rows], dfs[rows], log_range_tail, k)
    return np.where(values == 0, 1.0, np.minimum(tail, 1)).reshape(shape)


def range_critical(alpha: float, k: int, df: ArrayLike = math.inf) -> Floats:
    """The critical value q, for which P(Q > q) = alpha.

    >>> round(float(range_critical(0.05, 6, 144)), 3)
    4.085
    """
    dfs = np.minimum(df, 1e12)
    if dfs.size > 50:  # interpolate, since log q is a very smooth function of 1/df
        ends = (1 / dfs.max(), 1.01 / dfs.min())
        curve = Chebyshev.interpolate(lambda x: np.log(range_critical(alpha, k, 1 / x)), 24, ends)
        return np.exp(curve(1 / dfs))

    # Bonferroni's critical value is exact for two means, and too high for more.
    q = -math.sqrt(2) * t_ppf(alpha / (k * (k - 1)), dfs)
    if k == 2:
        return q

    # Newton's method in log q. The log of the tail is concave, so the steps never overshoot.
    for _ in range(200):
        error, nearby = np.log(range_tail(np.multiply.outer([1, 1 - 1e-7], q), k, dfs) / alpha)
        step = 1e-7 * error / (nearby - error)
        q = q * np.exp(step)
        if abs(step).max() < 1e-6:
            break
    return q
