"""The probability that a weighted sum of squared standard normals is negative.

The exact p-value of the Durbin-Watson test has this form, and so has the Type I error rate of an F
test on correlated data. Imhof's formula subtracts an integral from ½, and so loses every digit of a
small probability. Here the path of integration goes through the saddle point, which avoids the
cancellation (Rice 1980, SIAM Journal on Scientific and Statistical Computing 1, 438–448).
"""

import math
from collections.abc import Callable

import numpy as np

from teachstat.core.arrays import Floats


def sign_probabilities(weights: Floats) -> tuple[float, float]:
    """P(Q < 0) and P(Q > 0) for Q = Σ wᵢ zᵢ², each to about ten significant figures.

    >>> [round(p, 6) for p in sign_probabilities(np.array([1.0, 1.0, -3.0, -3.0]))]
    [0.75, 0.25]
    """
    # Integrate the tail that does not contain the mean, because it can be very small.
    if weights.sum() < 0:
        above = _probability_negative(-weights)
        return 1 - above, above
    below = _probability_negative(weights)
    return below, 1 - below


def _probability_negative(weights: Floats) -> float:
    """P(Q < 0) = (1/2πi) ∫ M(s)/s ds along the line Re s = c, where M(s) = Π (1 + 2 wᵢ s)^−½."""
    if weights.min() >= -1e-100 * weights.max():
        return 0.0
    w = weights / -weights.min()
    c = _saddle_point(w)
    slopes = 2 * w / (1 + 2 * w * c)
    # The height and width of the peak that M(s)/s has at the saddle point.
    height = math.exp(-np.log1p(2 * w * c).sum() / 2) / c
    width = (slopes @ slopes / 2 + c**-2) ** -0.5

    def integrand(u: Floats) -> tuple[Floats, Floats]:
        """The modulus and phase at s = c + i·width·sinh u, relative to the saddle point."""
        t = width * np.sinh(u)
        x = np.multiply.outer(t, slopes)
        log_modulus = -np.log1p(x * x).sum(axis=1) / 4 - np.log1p((t / c) ** 2) / 2
        return np.exp(log_modulus) * np.cosh(u), np.arctan(x).sum(axis=1) / 2 + np.arctan(t / c)

    with np.errstate(under="ignore"):
        area = _integrate_real_part(integrand)
    return float(height * width * area / math.pi)


def _integrate_real_part(integrand: Callable[[Floats], tuple[Floats, Floats]]) -> float:
    """∫ modulus · cos(phase) du from 0 to ∞, by the trapezium rule. The integrand is 1 at u = 0."""

    def sum_at(u: Floats) -> float:
        modulus, phase = integrand(u)
        return float(modulus @ np.cos(phase))

    # End the integral where the integrand has become negligible.
    candidates = 1.5 ** np.arange(2, 12)
    modulus, _ = integrand(candidates[:-1])
    end = candidates[np.count_nonzero(modulus > 1e-14)]

    # Each halving of the step about doubles the number of correct digits.
    step = 0.25
    area = step * (0.5 + sum_at(np.arange(step, end, step)))
    for _ in range(7):
        previous = area
        area = (previous + step * sum_at(np.arange(step / 2, end, step))) / 2
        step /= 2
        if abs(area - previous) < 1e-8 * area:
            break
    return area


def _saddle_point(w: Floats) -> float:
    """The s in (0, ½) that minimises M(s)/s, roughly, by Newton's method with bisection.

    The smallest weight must be −1.
    """
    low, high, s = 0.0, 0.5, 0.25
    for _ in range(100):
        terms = w / (1 + 2 * w * s)
        slope, curvature = -terms.sum() - 1 / s, 2 * terms @ terms + s**-2
        if slope**2 < 1e-4 * curvature:
            break
        low, high = (s, high) if slope < 0 else (low, s)
        newton = s - slope / curvature
        s = newton if low < newton < high else (low + high) / 2
    return float(s)
