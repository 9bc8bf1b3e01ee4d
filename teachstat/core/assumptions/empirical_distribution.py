"""Normality statistics based on the empirical distribution function (EDF).

Each function takes sorted values, standardised by their own mean and standard deviation, and gives
the statistic and a p-value that allows for those two estimates.

References
----------
Stephens (1986), Tests based on EDF statistics, in D'Agostino and Stephens (eds),
*Goodness-of-Fit Techniques*, Dekker.

Dallal and Wilkinson (1986), An analytic approximation to the distribution of Lilliefors's test
statistic for normality, The American Statistician 40, 294–296.
"""

import math
from bisect import bisect_right
from collections.abc import Sequence

import numpy as np
from scipy.special import log_ndtr as norm_logcdf

from teachstat.core.arrays import Floats
from teachstat.core.distributions import norm_cdf

# Stephens's approximations. Each row is (limit, a, b, c), for a modified statistic x below `limit`.
# a + b x + c x² is log(1 − p) in the first two rows, and log p in the last two.
_Curve = Sequence[tuple[float, float, float, float]]
_CRAMER_VON_MISES: _Curve = (
    (0.0275, -13.953, 775.5, -12542.61),
    (0.051, -5.903, 179.546, -1515.29),
    (0.092, 0.886, -31.62, 10.897),
    (1.1, 1.111, -34.242, 12.832),
)
_ANDERSON_DARLING: _Curve = (
    (0.2, -13.436, 101.14, -223.73),
    (0.34, -8.318, 42.796, -59.938),
    (0.6, 0.9177, -4.279, -1.38),
    (10.0, 1.2937, -5.709, 0.0186),
)
# Lilliefors p-values above 0.1, as in R's nortest. Each row is a limit on Stephens's modified D
# and the coefficients of a polynomial in it, with the constant first. The table in statsmodels is
# not used, because its p-values in this range are wrong by up to 0.08 at n = 150.
_LILLIEFORS = (
    (0.302, (1.0,)),
    (0.5, (2.76773, -19.828315, 80.709644, -138.55152, 81.218052)),
    (0.9, (-4.901232, 40.662806, -97.490286, 94.029866, -32.355711)),
    (math.inf, (6.198765, -19.558097, 23.186922, -12.234627, 2.423045)),
)


def _stephens_pvalue(x: float, curve: _Curve) -> float:
    """The p-value of a modified statistic. Above the last limit, this is an upper bound."""
    row = bisect_right([limit for limit, *_ in curve[:-1]], x)
    limit, a, b, c = curve[row]
    x = min(x, limit)
    tail = math.exp(a + b * x + c * x**2)
    return 1 - tail if row < 2 else tail


def distances(z: Floats) -> Floats:
    """At each value, the larger distance from Φ to the top or the bottom of the EDF's step."""
    n, i = len(z), np.arange(1, len(z) + 1)
    return np.maximum(i / n - norm_cdf(z), norm_cdf(z) - (i - 1) / n)


def lilliefors(z: Floats) -> tuple[float, float]:
    """The Kolmogorov-Smirnov statistic D, which is the largest distance, and its p-value."""
    n, d = len(z), float(distances(z).max())
    pvalue = _dallal_wilkinson(d, n)
    if pvalue <= 0.1:
        return d, pvalue
    modified = d * (math.sqrt(n) - 0.01 + 0.85 / math.sqrt(n))
    coefficients = next(terms for limit, terms in _LILLIEFORS if modified <= limit)
    return d, float(np.polynomial.polynomial.polyval(modified, coefficients))


def _dallal_wilkinson(d: float, n: int) -> float:
    """The p-value of D, accurate up to 0.1. For n above 100, D is rescaled to n = 100."""
    m = min(n, 100)
    x = d * (n / m) ** 0.49 * math.sqrt(m + 2.78019)
    constant = -0.122119 + 0.974598 / math.sqrt(m) + 1.67997 / m
    return math.exp(constant + 2.99587 * x - 7.01256 * x**2)


def cramer_von_mises_terms(z: Floats) -> Floats:
    """The squared distance between Φ and the middle of each step of the EDF."""
    n, i = len(z), np.arange(1, len(z) + 1)
    return (norm_cdf(z) - (2 * i - 1) / (2 * n)) ** 2


def cramer_von_mises(z: Floats) -> tuple[float, float]:
    """W², which sums the squared distances, and its p-value."""
    n = len(z)
    w2 = 1 / (12 * n) + float(cramer_von_mises_terms(z).sum())
    return w2, _stephens_pvalue(w2 * (1 + 0.5 / n), _CRAMER_VON_MISES)


def anderson_darling_terms(z: Floats) -> Floats:
    """``(2i − 1) [log Φ(zᵢ) + log(1 − Φ(zₙ₊₁₋ᵢ))]``, which is finite for any z."""
    i = np.arange(1, len(z) + 1)
    return (2 * i - 1) * (norm_logcdf(z) + norm_logcdf(-z[::-1]))


def anderson_darling(z: Floats) -> tuple[float, float]:
    """A², which gives the squared distances more weight in the tails, and its p-value."""
    n = len(z)
    a2 = -n - float(anderson_darling_terms(z).mean())
    return a2, _stephens_pvalue(a2 * (1 + 0.75 / n + 2.25 / n**2), _ANDERSON_DARLING)
