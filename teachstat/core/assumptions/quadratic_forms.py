"""The chance that a weighted sum of squared standard normals is negative.

The exact p-value of the Durbin-Watson test is such a chance, and so is the true error rate of an F
test on correlated data. Imhof's integral for it subtracts from ½, and loses every digit of a small
probability. Here the path of integration goes through the saddle point, where nothing cancels
(Rice 1980, SIAM Journal on Scientific and Statistical Computing 1, 438–448).
"""

import math

import numpy as np

from teachstat.core.arrays import Floats


def sign_chances(weights: Floats) -> tuple[float, float]:
    """P(Q < 0) and P(Q > 0) for Q = Σ wᵢ zᵢ², each to about ten significant figures.

    >>> [round(p, 6) for p in sign_chances(np.array([1.0, 1.0, -3.0, -3.0]))]
    [0.75, 0.25]
    """
    if weights.sum() < 0:
        above = _chance_below(-weights)
        return 1 - above, above
    below = _chance_below(weights)
    return below, 1 - below


def _chance_below(weights: Floats) -> float:
    """(1/2πi) ∫ M(s)/s ds up the line Re s = c, where M(s) = Π (1 + 2 wᵢ s)^−½."""
    if weights.min() >= -1e-100 * weights.max():
        return 0.0
    w = weights / -weights.min()
    c = _saddle_point(w)
    slopes = 2 * w / (1 + 2 * w * c)
    width = (slopes @ slopes / 2 + c**-2) ** -0.5

    def integrand(u: Floats) -> tuple[Floats, Floats]:
        """Its size and phase relative to the saddle point, at s = c + i·width·sinh u."""
        t = width * np.sinh(u)
        x = np.multiply.outer(t, slopes)
        log_size = -np.log1p(x * x).sum(axis=1) / 4 - np.log1p((t / c) ** 2) / 2
        return np.exp(log_size) * np.cosh(u), np.arctan(x).sum(axis=1) / 2 + np.arctan(t / c)

    def total(u: Floats) -> float:
        size, phase = integrand(u)
        return float(size @ np.cos(phase))

    with np.errstate(under="ignore"):
        ends = 1.5 ** np.arange(2, 12)
        end = ends[np.count_nonzero(integrand(ends[:-1])[0] > 1e-14)]
        # The trapezium rule about doubles its correct digits each time that its step is halved.
        step = 0.25
        area = step * (0.5 + total(np.arange(step, end, step)))
        for _ in range(7):
            coarse, area = area, (area + step * total(np.arange(step / 2, end, step))) / 2
            step /= 2
            if abs(area - coarse) < 1e-8 * area:
                break
    height = math.exp(-np.log1p(2 * w * c).sum() / 2) / c
    return float(height * width * area / math.pi)


def _saddle_point(w: Floats) -> float:
    """Nearly the s in (0, ½) where M(s)/s is least. The smallest weight must be −1."""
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
