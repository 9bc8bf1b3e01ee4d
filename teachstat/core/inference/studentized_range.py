"""The studentized range Q = (largest − smallest of k standard normals)/s, for many pairs at once.

scipy integrates adaptively for each value, which takes seconds for a table of pairs, and subtracts
from 1, which loses the far tail. Here the tail itself is integrated, on fixed grids.
"""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.polynomial import Chebyshev
from numpy.polynomial.polynomial import polyval
from scipy.special import gammaln, ndtr, stdtrit

from teachstat.core.arrays import ArrayLike, Floats

_WIDEST = 52.0  # a range beyond this has a probability below 1e-290
RANGES = np.concatenate([np.arange(0, 12, 0.05), np.arange(12, _WIDEST + 0.1, 0.25)])
_Z_STEP, _U_STEP = 0.1, 0.04
_U = np.arange(-5.6, 4.0, _U_STEP)
_BATCH = 2000
_MANY = 20_000  # for more values than this, a table is quicker than an integral for each


@lru_cache(maxsize=1)
def _normal_parts() -> tuple[Floats, Floats, Floats]:
    """φ(z), Φ(z) and log(1 − Φ(z − w)/Φ(z)), for each range w and largest value z."""
    z = RANGES[:, None] / 2 + np.arange(-9, 9, _Z_STEP)
    below = ndtr(z)
    with np.errstate(divide="ignore"):
        within = np.log1p(-ndtr(z - RANGES[:, None]) / below)
    return np.exp(-(z**2) / 2) / math.sqrt(2 * math.pi), below, within


def curve_through(values: Floats) -> Callable[[Floats], Floats]:
    """A smooth function with these values on `RANGES`: a polynomial through the 8 nearest.

    scipy's splines would do, but importing them adds a third to the wait for a first report.
    """
    near = np.clip(np.arange(len(RANGES)) - 3, 0, len(RANGES) - 8)[:, None] + np.arange(8)
    powers = (RANGES[near] - RANGES[:, None])[..., None] ** np.arange(8)
    coefficients = np.linalg.solve(powers, values[near][..., None])[..., 0].T

    def curve(w: Floats) -> Floats:
        at = RANGES.searchsorted(w, side="right") - 1
        return polyval(w - RANGES[at], coefficients.take(at, axis=1), tensor=False)

    return curve


@lru_cache(maxsize=256)
def _log_range_tail(k: int) -> Any:
    """A curve in w for the log of P(range > w).

    That probability is ``k ∫ φ(z) [Φ(z)^(k − 1) − (Φ(z) − Φ(z − w))^(k − 1)] dz``.
    """
    density, below, within = _normal_parts()
    tail = k * _Z_STEP * (density * below ** (k - 1) * -np.expm1((k - 1) * within)).sum(axis=1)
    return curve_through(np.log(tail))


def _tail(q: Floats, df: Floats, log_range_tail: Any, k: int) -> Floats:
    """P(range > q s), averaged over x = log s. The nodes crowd where the integrand peaks."""
    q, df = q[:, None], df[:, None]
    usual_range = 2 * math.sqrt(math.log(k))
    peak = np.maximum(np.sqrt(df / (df + q**2 / 2)), usual_range / np.maximum(q, usual_range))
    width = np.minimum(1 / np.sqrt(2 * df), 0.3)
    x = np.log(peak) + width * np.sinh(_U)
    half = df / 2
    log_density = math.log(2) + half * (np.log(half) + 2 * x - np.exp(2 * x)) - gammaln(half)
    ranges = q * np.exp(x)
    log_tail = np.where(ranges < _WIDEST, log_range_tail(np.minimum(ranges, _WIDEST)), -np.inf)
    return (np.exp(log_density + log_tail) * width * np.cosh(_U)).sum(axis=1) * _U_STEP


def _from_table(q: Floats, df: Floats, log_range_tail: Any, k: int) -> Floats:
    """`_tail`, interpolated on logarithmic scales."""
    from scipy.interpolate import RectBivariateSpline

    x, y = np.log1p(q), np.log(df)
    xs = np.union1d(np.arange(0, 3, 0.01), np.linspace(3, max(x.max(), 4), 150))
    ys = np.linspace(y.min(), y.max() + 0.1, 6 + int(5 * np.ptp(y)))
    table = [_tail(np.expm1(xs), np.full(len(xs), np.exp(at)), log_range_tail, k) for at in ys]
    return np.exp(
        RectBivariateSpline(ys, xs, np.log(np.maximum(table, 1e-300)), kx=5, ky=5).ev(y, x)
    )


def range_tail(q: ArrayLike, k: int, df: ArrayLike = math.inf) -> Floats:
    """P(Q > q) for k means, where s has `df` degrees of freedom.

    >>> round(float(range_tail(4.085, 6, 144)), 4)
    0.05
    """
    return studentized_tail(q, df, _log_range_tail(k), k)


def studentized_tail(q: ArrayLike, df: ArrayLike, log_range_tail: Any, k: int) -> Floats:
    """P(W/s > q) for a kind of range W of k means, from the log of its tail on `RANGES`."""
    values, freedom = np.broadcast_arrays(np.minimum(q, 1e150), np.asarray(df, dtype=float))
    shape, values, freedom = values.shape, values.ravel(), freedom.ravel()
    tail, estimated = np.empty(len(values)), np.flatnonzero(freedom < 1e8)
    if len(estimated) < len(values):
        tail = np.exp(log_range_tail(np.minimum(values, _WIDEST))) * (values < _WIDEST)
    if len(estimated) > _MANY:
        tail[estimated] = _from_table(values[estimated], freedom[estimated], log_range_tail, k)
        estimated = estimated[:0]
    for start in range(0, len(estimated), _BATCH):
        rows = estimated[start : start + _BATCH]
        tail[rows] = _tail(values[rows], freedom[rows], log_range_tail, k)
    return np.where(values == 0, 1.0, np.minimum(tail, 1)).reshape(shape)


def range_critical(alpha: float, k: int, df: ArrayLike = math.inf) -> Floats:
    """The q with P(Q > q) = alpha.

    >>> round(float(range_critical(0.05, 6, 144)), 3)
    4.085
    """
    freedom = np.minimum(df, 1e12)
    if freedom.size > 50:  # log q is a very smooth function of 1/df
        ends = (1 / freedom.max(), 1.01 / freedom.min())
        curve = Chebyshev.interpolate(lambda x: np.log(range_critical(alpha, k, 1 / x)), 24, ends)
        return np.exp(curve(1 / freedom))
    # Bonferroni's bound is exact for one pair, and too high for more.
    q = -math.sqrt(2) * stdtrit(freedom, alpha / (k * (k - 1)))
    # The log of the tail is concave in log q, so from there Newton's steps never overshoot.
    for _ in range(200 * (k > 2)):
        here, near = np.log(range_tail(np.multiply.outer([1, 1 - 1e-7], q), k, freedom) / alpha)
        step = 1e-7 * here / (near - here)
        q = q * np.exp(step)
        if abs(step).max() < 1e-6:
            break
    return q
