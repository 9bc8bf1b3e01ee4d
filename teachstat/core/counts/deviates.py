"""The normal deviate K with Φ(K) = P(X ≤ k) for a binomial X: exact, and four approximations.

The arguments have already been validated. q = 1 − p is a separate argument, because subtracting
from 1 would lose the digits of a very small q.
"""

import math
from typing import Any

import numpy as np
from scipy import special

from teachstat.core.arrays import Floats

APPROXIMATIONS = ("N", "N+", "N*", "N**")
METHODS = (*APPROXIMATIONS, "exact")


def approximations(k: Any, n: Any, p: Any, q: Any) -> dict[str, Any]:
    """Freeman and Tukey's four deviates, by name."""
    root_expected = np.sqrt(np.minimum(n * p, n * q))
    basic = 2 * (np.sqrt((k + 1) * q) - np.sqrt((n - k) * p))
    asymmetry = 1 / np.sqrt(n * p + 1) - 1 / np.sqrt(n * q + 1)
    star = basic + (basic - 2) * (basic + 2) / 12 * asymmetry
    return {
        "N": basic,
        "N+": basic + (basic + 2 * p - 1) / (12 * root_expected),
        "N*": star,
        "N**": star + (star + 2 * p - 1) / (12 * root_expected),
    }


def normal_approximation(k: Any, n: Any, p: Any, q: Any) -> Any:
    """The usual normal approximation with its continuity correction, for comparison."""
    return (k + 1 / 2 - n * p) / np.sqrt(n * p * q)


def deviate(k: Any, n: Any, p: Any, q: Any, method: str) -> Any:
    """The deviate by one of `METHODS`."""
    return _exact(k, n, p, q) if method == "exact" else approximations(k, n, p, q)[method]


def _exact(k: Any, n: Any, p: Any, q: Any) -> Floats:
    """K, calculated from the smaller tail for accuracy. It is ∞ at k = n."""
    k, n, p, q = np.broadcast_arrays(k, n, p, q)
    is_lower_tail = k + 1 / 2 < n * p
    # Turn an upper tail into a lower tail: X > k is the same as n − k − 1 failures or fewer.
    k = np.where(is_lower_tail, k, n - k - 1)
    p, q = np.where(is_lower_tail, p, q), np.where(is_lower_tail, q, p)
    # P(X ≤ k) is an incomplete beta function. The smaller of p and q is the more accurate.
    tail = np.where(p < q, special.betaincc(k + 1, n - k, p), special.betainc(n - k, k + 1, q))
    with np.errstate(divide="ignore"):
        log_tail = np.array(np.log(np.where(k < 0, 0, tail)))
    for i in np.flatnonzero((k >= 0) & (tail < 1e-250)):
        log_tail.flat[i] = _log_far_tail(k.flat[i], n.flat[i], p.flat[i], q.flat[i])
    z = special.ndtri_exp(log_tail)  # the normal quantile, from the log of the probability
    return np.where(is_lower_tail, z, -z)[()]


def _log_far_tail(k: float, n: float, p: float, q: float) -> float:
    """log P(X ≤ k) where P itself would underflow: the last term, times a sum of ratios."""
    log_p, log_q = (math.log(p), math.log1p(-p)) if p < q else (math.log1p(-q), math.log(q))
    if k == 0:
        return n * log_q
    log_last = k * log_p + (n - k) * log_q - math.log(n + 1) - special.betaln(k + 1, n - k + 1)
    # Going down from k, the log of each term falls by at least this much. Stop after a fall of 40.
    log_decrease = math.log((n - k + 1) / k) + log_p - log_q
    x = k - np.arange(min(k, math.ceil(40 / log_decrease)))
    return log_last + math.log1p(np.cumprod(x * q / ((n - x + 1) * p)).sum())


def counts_within_deviate(n: int, p: float, reach: float) -> tuple[Floats, Floats]:
    """The counts k whose exact deviate is within ±`reach`, and those deviates."""
    half_width = (reach + 1) * math.sqrt(n * p * (1 - p)) + reach**2  # wide enough despite skew
    k = np.arange(max(math.floor(n * p - half_width), 0), min(n * p + half_width, n), dtype=float)
    exact = _exact(k, n, p, 1 - p)
    is_within = abs(exact) < reach
    return k[is_within], exact[is_within]
