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

LARGE_DF = 1e9  # stands for infinite degrees of freedom, which the functions for F do not take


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


def f_pdf(f: Any, df_numerator: Any, df_denominator: Any) -> Any:
    """The density of F."""
    a, b = np.divide(df_numerator, 2), np.divide(df_denominator, 2)
    ratio = a / b * np.asarray(f)
    log_density = special.xlogy(a - 1, ratio) - (a + b) * np.log1p(ratio) - special.betaln(a, b)
    return a / b * np.exp(log_density)


def noncentral_f_pdf(
    f: Any, df_numerator: float, df_denominator: float, noncentrality: float
) -> Any:
    """The density of F when the null hypothesis is false. Only `f` may be an array."""
    dfs, weights = _poisson_mixture(df_numerator, noncentrality)
    scales = df_numerator / dfs
    return f_pdf(np.multiply.outer(f, scales), dfs, df_denominator) @ (scales * weights)


def noncentral_f_sf(
    f: Any, df_numerator: float, df_denominator: float, noncentrality: float
) -> Any:
    """P(F > f) when the null hypothesis is false. Only `f` may be an array."""
    dfs, weights = _poisson_mixture(df_numerator, noncentrality)
    tails = f_sf(np.multiply.outer(f, df_numerator / dfs), dfs, df_denominator)
    return np.minimum(tails @ weights, 1.0)


def _poisson_mixture(df: float, noncentrality: float) -> tuple[Any, Any]:
    """The degrees of freedom and weights of the central χ² that make up a noncentral χ².

    They are df + 2j, where j is Poisson with a mean of half the noncentrality. For a large mean
    the terms change slowly, so a few in each SD give the same sum. ``scipy.special`` has no
    noncentral density, and its tail area can be NaN for a large noncentrality.
    """
    mean = noncentrality / 2
    sd = np.sqrt(mean)
    j = np.arange(max(np.floor(mean - 9 * sd), 0), mean + 9 * sd + 12, max(np.floor(sd / 4), 1))
    log_weights = special.xlogy(j, mean) - special.gammaln(j + 1)
    return df + 2 * j, special.softmax(log_weights)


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
