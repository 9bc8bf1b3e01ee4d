"""Tail areas and quantiles of the usual distributions, named as in ``scipy.stats``.

They call ``scipy.special``, because importing ``scipy.stats`` takes several times as long.
``cdf`` is the area to the left of a value, and ``sf`` the area to its right. ``ppf`` and ``isf``
are their inverses. Each function takes numbers or arrays.

>>> print(round(f_sf(4.26, 2, 9), 3), round(t_ppf(0.975, 10), 3))
0.05 2.228
"""

from typing import Any

import numpy as np
from scipy import special


def norm_cdf(z: Any) -> Any:
    """P(Z ≤ z) for a standard normal Z."""
    return special.ndtr(z)


def norm_sf(z: Any) -> Any:
    """P(Z > z) for a standard normal Z."""
    return special.ndtr(np.negative(z))


def norm_ppf(p: Any) -> Any:
    """The standard normal quantile with area `p` to its left."""
    return special.ndtri(p)


def t_cdf(t: Any, df: Any) -> Any:
    """P(T ≤ t) for Student's t."""
    return special.stdtr(df, t)


def t_sf(t: Any, df: Any) -> Any:
    """P(T > t) for Student's t."""
    return special.stdtr(df, np.negative(t))


def t_ppf(p: Any, df: Any) -> Any:
    """The quantile of Student's t with area `p` to its left."""
    return special.stdtrit(df, p)


def chi2_sf(x: Any, df: Any) -> Any:
    """P(X > x) for a chi-squared X."""
    return special.chdtrc(df, x)


def chi2_isf(p: Any, df: Any) -> Any:
    """The chi-squared quantile with area `p` to its right."""
    return special.chdtri(df, p)


def f_sf(f: Any, df_numerator: Any, df_denominator: Any) -> Any:
    """P(F > f), which is the p-value of an F test."""
    return special.fdtrc(df_numerator, df_denominator, f)


def f_ppf(p: Any, df_numerator: Any, df_denominator: Any) -> Any:
    """The quantile of F with area `p` to its left."""
    return special.fdtri(df_numerator, df_denominator, p)


def beta_cdf(x: Any, a: Any, b: Any) -> Any:
    """P(X ≤ x) for X from a beta distribution."""
    return special.betainc(a, b, x)


def beta_ppf(p: Any, a: Any, b: Any) -> Any:
    """The quantile of a beta distribution with area `p` to its left."""
    return special.betaincinv(a, b, p)


def binom_cdf(k: Any, n: Any, p: Any) -> Any:
    """P(X ≤ k) for the number of successes X in `n` trials."""
    return special.bdtr(k, n, p)


def poisson_cdf(k: Any, mean: Any) -> Any:
    """P(X ≤ k) for a Poisson X."""
    return special.pdtr(k, mean)
