"""The Shapiro-Wilk statistic and its p-value, fast enough for every step of a slider.

The weights and the p-value follow Royston (1995), Remark AS R94, Applied Statistics 44, 547–551,
as R and scipy do. The approximations were fitted for 3 ≤ n ≤ 5000.
"""

import math
from functools import lru_cache

import numpy as np
from numpy.polynomial.polynomial import polyval

from teachstat.core.arrays import Floats, read_only
from teachstat.core.distributions import norm_ppf, norm_sf

LARGEST_CALIBRATED = 5000

# Polynomials in 1/√n that correct the largest and the second largest weight.
_END_CORRECTIONS = (
    (0, 0.221157, -0.147981, -2.071190, 4.434685, -2.706056),
    (0, 0.042981, -0.293762, -1.752461, 5.682633, -3.582633),
)


# Cached, because the weights take longer than the rest of the test, and a slider does not change n.
@lru_cache(maxsize=16)
def shapiro_weights(n: int) -> Floats:
    """The weights a₁ … aₙ of the sorted values. Their squares add up to 1."""
    if n == 3:
        return read_only(np.array([-1, 0, 1]) / math.sqrt(2))
    scores = norm_ppf((np.arange(1, n + 1) - 0.375) / (n + 0.25))
    k = 1 if n <= 5 else 2  # the number of corrected weights at each end
    corrections = [polyval(n**-0.5, coefficients) for coefficients in _END_CORRECTIONS[:k]]
    ends = scores[::-1][:k] / np.linalg.norm(scores) + corrections
    middle = scores[k:-k] * math.sqrt(1 - 2 * ends @ ends) / np.linalg.norm(scores[k:-k])
    return read_only(np.concatenate([-ends, middle, ends[::-1]]))


def shapiro_wilk(values: Floats) -> tuple[float, float]:
    """W and its p-value, for at least 3 values that are not all equal."""
    n = len(values)
    ordered = np.sort(values)
    ordered -= ordered[n // 2]  # so that the mean of very large values loses no digits
    ordered -= ordered.mean()
    w = min(float((shapiro_weights(n) @ ordered) ** 2 / (ordered @ ordered)), 1.0)
    return w, _pvalue(w, n)


def _pvalue(w: float, n: int) -> float:
    """Exact for n = 3. For larger n, W is transformed to a nearly normal variable x."""
    if n == 3:
        return max(0.0, 6 / math.pi * (math.asin(math.sqrt(w)) - math.pi / 3))
    if w == 1:
        return 1.0
    x = math.log1p(-w)
    if n <= 11:
        x = -math.log(-2.273 + 0.459 * n - x)
        mean = polyval(n, (0.5440, -0.39978, 0.025054, -6.714e-4))
        log_sd = polyval(n, (1.3822, -0.77857, 0.062767, -0.0020322))
    else:
        mean = polyval(math.log(n), (-1.5861, -0.31082, -0.083751, 0.0038915))
        log_sd = polyval(math.log(n), (-0.4803, -0.082676, 0.0030302))
    return float(norm_sf((x - mean) / math.exp(log_sd)))
