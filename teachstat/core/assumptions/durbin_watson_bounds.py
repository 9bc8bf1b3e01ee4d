"""The bounds dL and dU of the Durbin-Watson tables, and the bounds test that uses them."""

from functools import lru_cache

import numpy as np

from teachstat.core.assumptions.durbin_watson_null import LARGEST_EXACT, DurbinWatsonNull
from teachstat.core.display import Bullets, Document, Math, tex
from teachstat.core.errors import DataError, finite, probability, whole


class Bounds(tuple[float, float]):
    """The pair ``(dL, dU)``, which can also do the bounds test and explain its calculation."""

    _n: int
    _k: int
    _alpha: float

    def decision(self, d: float) -> str:
        """``"reject"``, ``"inconclusive"`` or ``"do not reject"``, for H₁: ρ > 0.

        For H₁: ρ < 0, pass 4 − d.
        """
        if not 0 <= finite("d", d) <= 4:
            raise DataError(f"A Durbin-Watson statistic is between 0 and 4, so d cannot be {d:g}.")
        lower, upper = self
        if d < lower:
            return "reject"
        if d <= upper:
            return "inconclusive"
        return "do not reject"

    def explain(self) -> Document:
        """The worked solution: how the two bounds are calculated, and how to use them."""
        n, k, alpha = self._n, self._k, self._alpha
        lower, upper = self
        df = n - k - 1
        return Document(
            "Durbin-Watson bounds, worked through",
            [
                "The critical value of d depends on the design. But for any design with an "
                "intercept and k other regressors, d lies between two ratios of the same "
                "independent standard normals zⱼ, summed over j from 1 to n − k − 1:",
                Math(r"\frac{\sum_j \nu_j z_j^2}{\sum_j z_j^2} \le d \le "
                     r"\frac{\sum_j \nu_{j+k} z_j^2}{\sum_j z_j^2}, \quad "
                     r"\nu_j = 2 - 2 \cos(\pi j/n)"),
                f"With n = {n} and k = {k}, each sum has {df} terms. The {alpha:g} quantiles of "
                "the two ratios are",
                Math(rf"d_L = {tex(lower)}, \quad d_U = {tex(upper)}"),
                f"For the one-sided test of H₀: ρ = 0 against H₁: ρ > 0 at α = {alpha:g}:",
                Bullets([
                    f"d < {lower:.3f}: reject H₀, whatever the design.",
                    f"d > {upper:.3f}: do not reject H₀, whatever the design.",
                    "Between the bounds: inconclusive. Use the p-value from ts.durbin_watson.",
                ]),
            ],
        )  # fmt: skip


# Cached, because each pair takes 10 to 30 ms, and one worked solution uses it repeatedly.
@lru_cache(maxsize=256)
def _quantiles(n: int, k: int, alpha: float) -> tuple[float, float]:
    """The α quantiles of d for the smallest and the largest eigenvalues that a design can have."""
    nu = 2 - 2 * np.cos(np.pi * np.arange(1, n) / n)
    df = n - k - 1
    lower, upper = (
        DurbinWatsonNull.of_eigenvalues(eigenvalues, exact=df <= LARGEST_EXACT).quantile(alpha)
        for eigenvalues in (nu[:df], nu[k:])
    )
    return lower, upper


def durbin_watson_bounds(n: int, k: int, alpha: float = 0.05) -> Bounds:
    """The bounds dL and dU between which the Durbin-Watson critical value lies for any design.

    Use them to do the test by hand, as with a printed table. In the one-sided test for positive
    autocorrelation, reject H₀ if d < dL, and do not reject H₀ if d > dU. Between the bounds the
    test is inconclusive.

    Parameters
    ----------
    n : int
        The number of observations.
    k : int
        The number of regressors other than the intercept: t − 1 for t treatments.
    alpha : float
        The significance level of the one-sided test.

    Returns
    -------
    tuple of float
        ``(dL, dU)``. The tuple also has ``decision(d)`` and ``explain()``.

    See Also
    --------
    durbin_watson : The test, with an exact p-value for the model's own design.

    Notes
    -----
    The bounds are exact up to 1,000 degrees of freedom for error. Above that they come from the
    beta distribution that has the exact mean and variance.

    References
    ----------
    Durbin and Watson (1951), Biometrika 38, 159–177.

    Examples
    --------
    >>> bounds = durbin_watson_bounds(15, 1, alpha=0.01)
    >>> [round(bound, 2) for bound in bounds], bounds.decision(0.9)
    ([0.81, 1.07], 'inconclusive')
    """
    n, k, alpha = whole("n", n, least=3), whole("k", k), probability("alpha", alpha)
    if n < k + 3:
        raise DataError(
            f"With k = {k} regressors other than the intercept, the bounds need n of at least "
            f"{k + 3}, not {n}. For t treatments, k is t − 1."
        )
    bounds = Bounds(_quantiles(n, k, alpha))
    bounds._n, bounds._k, bounds._alpha = n, k, alpha
    return bounds
