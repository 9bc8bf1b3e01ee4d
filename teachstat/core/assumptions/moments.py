"""Skewness, kurtosis and the normality statistics built on them.

Every function works along the last axis, so a stack of samples is handled in one call.
"""

from collections.abc import Callable

import numpy as np

from teachstat.core.arrays import Floats

_VALUES_PER_BATCH = 50_000  # limits the memory that a simulation uses


def _standardized(values: Floats) -> Floats:
    """Values with mean 0 and second moment 1. Scaling first prevents overflow."""
    z = values - values[..., :1]
    z = z / np.abs(z).max(axis=-1, keepdims=True)
    z -= z.mean(axis=-1, keepdims=True)
    return z / np.sqrt((z * z).mean(axis=-1, keepdims=True))


def skewness_and_kurtosis(values: Floats) -> tuple[Floats, Floats]:
    """``m₃ / m₂^1.5`` and ``m₄ / m₂²``, which are 0 and 3 for a normal distribution.

    >>> [float(x.round(3)) for x in skewness_and_kurtosis(np.array([0.0, 0.0, 0.0, 4.0]))]
    [1.155, 2.333]
    """
    z = _standardized(values)
    squares = z * z
    return (squares * z).mean(axis=-1), (squares * squares).mean(axis=-1)


def robust_sd(values: Floats) -> Floats:
    """``J = √(π/2) · mean |x − median|``, which estimates σ if the distribution is normal."""
    distances = np.abs(values - np.median(values, axis=-1, keepdims=True))
    return np.sqrt(np.pi / 2) * distances.mean(axis=-1)


def robust_skewness_and_kurtosis(values: Floats) -> tuple[Floats, Floats]:
    """``m₃ / J³`` and ``m₄ / J⁴``, where J is `robust_sd`."""
    skewness, kurtosis = skewness_and_kurtosis(values)
    j = robust_sd(_standardized(values))
    return skewness / j**3, kurtosis / j**4


def jarque_bera_statistic(values: Floats) -> Floats:
    """``JB = (n/6) S² + (n/24) (K − 3)²``."""
    n, (skewness, kurtosis) = values.shape[-1], skewness_and_kurtosis(values)
    return n / 6 * skewness**2 + n / 24 * (kurtosis - 3) ** 2


def robust_jarque_bera_statistic(values: Floats) -> Floats:
    """``RJB = (n/6) (m₃/J³)² + (n/64) (m₄/J⁴ − 3)²``."""
    n, (skewness, kurtosis) = values.shape[-1], robust_skewness_and_kurtosis(values)
    return n / 6 * skewness**2 + n / 64 * (kurtosis - 3) ** 2


def chi2_2_pvalue(statistic: Floats) -> Floats:
    """The upper tail of χ² on 2 degrees of freedom, which is ``exp(−x/2)``."""
    return np.exp(-statistic / 2)


def leave_one_out(values: Floats, order: int) -> tuple[Floats, Floats]:
    """The mean and a higher moment of the standardised sample, leaving out each value in turn.

    The higher moment is the cube root of the variance for `order` 2, and the third central moment
    for `order` 3. The divisor is n − 1, the size of each reduced sample.
    """
    z, n = _standardized(values), values.shape[-1]
    squares = z * z
    # The moments about 0 of each reduced sample, using Σz = 0 and Σz² = n.
    means, second = -z / (n - 1), (n - squares) / (n - 1)
    if order == 2:
        return means, np.cbrt(np.maximum(second - means * means, 0))
    cubes = squares * z
    third = (cubes.sum(axis=-1, keepdims=True) - cubes) / (n - 1)
    return means, third - means * (3 * second - 2 * means * means)


def z_statistic(values: Floats, order: int) -> Floats:
    """Z₂ or Z₃: Fisher's z of the correlation between the two results of `leave_one_out`."""
    means, moments = leave_one_out(values, order)
    moments = moments - moments.mean(axis=-1, keepdims=True)
    norm = np.sqrt(np.vecdot(moments, moments))
    # If the moment is the same whichever value is left out, take the correlation to be 0.
    norm = np.where(norm > 1e-12, norm, np.inf)
    r = np.vecdot(means, moments) / (norm * np.sqrt(np.vecdot(means, means)))
    return np.arctanh(np.clip(r, -1 + 1e-12, 1 - 1e-12))


def simulated_null(
    order: int, n: int, draws: int, residuals: Callable[[Floats], Floats] = np.asarray
) -> Floats:
    """Z₂ or Z₃ for the `residuals` of `draws` normal samples, sorted. The seed is fixed."""
    rng, batch_size = np.random.default_rng(1980), max(1, _VALUES_PER_BATCH // n)
    statistics = []
    for start in range(0, draws, batch_size):
        errors = rng.standard_normal((min(batch_size, draws - start), n))
        statistics.append(z_statistic(residuals(errors), order))
    return np.sort(np.concatenate(statistics))


def simulated_pvalue(statistic: Floats, null: Floats) -> Floats:
    """The two-sided Monte Carlo p-value, from sorted `null` values and the observed statistic."""
    at_most = np.searchsorted(null, statistic, side="right")
    at_least = len(null) - np.searchsorted(null, statistic, side="left")
    return np.minimum(2 * (np.minimum(at_most, at_least) + 1) / (len(null) + 1), 1.0)
