"""Bartlett's statistic for a set of variances."""

import numpy as np

from teachstat.core.arrays import ArrayLike, Floats


def bartlett_correction(df: Floats) -> Floats:
    """Bartlett's correction factor C, along the last axis. It brings M closer to χ²."""
    n_groups = df.shape[-1]
    return 1 + ((1 / df).sum(axis=-1) - 1 / df.sum(axis=-1)) / (3 * (n_groups - 1))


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
    variances = np.asarray(variances, dtype=float)
    df = np.broadcast_to(np.asarray(df, dtype=float), variances.shape)
    pooled = (df * variances).sum(axis=-1, keepdims=True) / df.sum(axis=-1, keepdims=True)
    with np.errstate(divide="ignore", invalid="ignore"):
        uncorrected = (df * np.log(pooled / variances)).sum(axis=-1)
    return np.maximum(uncorrected, 0) / bartlett_correction(df)
