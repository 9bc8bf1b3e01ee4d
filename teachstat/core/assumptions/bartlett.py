"""Bartlett's statistic for a set of variances."""

import numpy as np

from teachstat.core.arrays import ArrayLike, Floats


def bartlett_correction(df: Floats) -> Floats:
    """The divisor C that brings M closer to χ² in small groups, along the last axis."""
    t = df.shape[-1]
    return 1 + ((1 / df).sum(axis=-1) - 1 / df.sum(axis=-1)) / (3 * (t - 1))


def bartlett_m(variances: ArrayLike, df: ArrayLike) -> Floats:
    """``M = Σ νᵢ log(s²_pooled / sᵢ²) / C`` along the last axis, for 2 or more variances.

    `df` holds each variance's degrees of freedom νᵢ, or one number for all. M is infinite where a
    variance is 0, and NaN where all are.

    Examples
    --------
    >>> bartlett_m([[1.0, 1.0], [1.0, 4.0]], 9).round(3).tolist()
    [0.0, 3.805]

    References
    ----------
    Bartlett (1937), Properties of sufficiency and statistical tests, Proc. R. Soc. A 160, 268–282.
    """
    s2 = np.asarray(variances, dtype=float)
    nu = np.broadcast_to(np.asarray(df, dtype=float), s2.shape)
    pooled = (nu * s2).sum(axis=-1, keepdims=True) / nu.sum(axis=-1, keepdims=True)
    with np.errstate(divide="ignore", invalid="ignore"):
        uncorrected = (nu * np.log(pooled / s2)).sum(axis=-1)
    return np.maximum(uncorrected, 0) / bartlett_correction(nu)
