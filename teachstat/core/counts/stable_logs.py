"""Numerically stable logs of factorials and ratios, for very large counts.

``x log μ − μ − log x!`` subtracts numbers near 10¹³ when x is near 10¹². With Stirling's formula,
the large parts cancel algebraically instead (Loader, 2000, Fast and accurate computation of
binomial probabilities).
"""

import math

import numpy as np
from scipy.special import digamma, gammaln, zeta

from teachstat.core.arrays import ArrayLike, Floats

_SERIES_FROM = 30.0  # the asymptotic series are accurate from this z upwards


def log_ratio(a: ArrayLike, b: ArrayLike, difference: Floats) -> Floats:
    """``log(a/b)`` for positive a and b, given their exact `difference` a − b."""
    return np.copysign(np.log1p(np.abs(difference) / np.minimum(a, b)), difference)


def half_deviance(x: Floats | float, mu: Floats | float, difference: Floats) -> Floats:
    """``x log(x/μ) − (x − μ)`` for positive x and μ, given their exact `difference` x − μ."""
    return x * log_ratio(x, mu, difference) - difference


def stirling_error(z: ArrayLike) -> Floats:
    """``log z! − log(√(2πz) (z/e)^z)``, for z > 0."""
    z = np.asarray(z, dtype=float)
    w = 1 / np.maximum(z, _SERIES_FROM)
    square = w * w
    error = np.asarray(w * (1 / 12 - square * (1 / 360 - square * (1 / 1260 - square / 1680))))
    small = z < _SERIES_FROM
    s = z[small]
    error[small] = gammaln(s + 1) - (s + 0.5) * np.log(s) + s - math.log(2 * math.pi) / 2
    return error


def log_poisson(x: Floats, mu: Floats | float) -> Floats:
    """``log(e^−μ μ^x / x!)``, for μ > 0."""
    positive_x = np.maximum(x, 1)  # x = 0 has its own formula
    logs = (
        -stirling_error(positive_x)
        - half_deviance(positive_x, mu, positive_x - mu)
        - np.log(2 * np.pi * positive_x) / 2
    )
    return np.where(x == 0, -mu, logs)


def digamma_minus_log(z: ArrayLike) -> tuple[Floats, Floats]:
    """``ψ(z) − log z`` and its derivative, for z > 0. ψ is the digamma function."""
    z = np.asarray(z, dtype=float)
    w = 1 / np.maximum(z, _SERIES_FROM)
    square, small = w * w, z < _SERIES_FROM
    value = -w / 2 - square * (1 / 12 - square * (1 / 120 - square * (1 / 252 - square / 240)))
    slope = square * (1 / 2 + w * (1 / 6 - square * (1 / 30 - square * (1 / 42 - square / 30))))
    value = np.where(small, digamma(z) - np.log(z), value)
    slope = np.where(small, zeta(2, z) - 1 / z, slope)  # ζ(2, z) is the derivative of ψ(z)
    return value, slope
