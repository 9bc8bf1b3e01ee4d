"""The bounds of the printed Durbin-Watson tables, computed, and the decision that they give."""

from functools import lru_cache

import numpy as np

from teachstat.core.assumptions.durbin_watson_null import LARGEST_EXACT, DurbinWatsonNull
from teachstat.core.display import Bullets, Document, Math, tex
from teachstat.core.errors import DataError, finite, probability, whole


class Bounds(tuple[float, float]):
    """The pair ``(dL, dU)``, which can also decide a test and show its working."""

    _asked: tuple[int, int, float]

    def decision(self, d: float) -> str:
        """``"reject"``, ``"inconclusive"`` or ``"do not reject"``, for H₁: ρ > 0.

        For H₁: ρ < 0, pass 4 − d.
        """
        if not 0 <= finite("d", d) <= 4:
            raise DataError(f"A Durbin-Watson statistic is between 0 and 4, so d cannot be {d:g}.")
        lower, upper = self
        return "reject" if d < lower else "inconclusive" if d <= upper else "do not reject"

    def explain(self) -> Document:
        """Where the two numbers come from, and how to use them."""
        (n, k, alpha), (lower, upper) = self._asked, self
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
                f"To test H₀: ρ = 0 against H₁: ρ > 0 at α = {alpha:g}:",
                Bullets([
                    f"d < {lower:.3f}: reject H₀, whatever the design.",
                    f"d > {upper:.3f}: do not reject H₀, whatever the design.",
                    "In between: inconclusive. The p-value from durbin_watson decides.",
                ]),
            ],
        )  # fmt: skip


@lru_cache(maxsize=256)
def _quantiles(n: int, k: int, alpha: float) -> tuple[float, float]:
    nu = 2 - 2 * np.cos(np.pi * np.arange(1, n) / n)
    df = n - k - 1
    lower, upper = (
        DurbinWatsonNull.of_eigenvalues(chosen, exact=df <= LARGEST_EXACT).quantile(alpha)
        for chosen in (nu[:df], nu[k:])
    )
    return lower, upper


def durbin_watson_bounds(n: int, k: int, alpha: float = 0.05) -> Bounds:
    """The bounds dL and dU between which the Durbin-Watson critical value lies for any design.

    Against positive correlation, d < dL rejects, d > dU does not, and a d in between is
    inconclusive.

    Parameters
    ----------
    n : int
        The number of observations.
    k : int
        The number of regressors beside the intercept: t − 1 for t treatments.
    alpha : float
        The level of the one-sided test.

    Returns
    -------
    (dL, dU)
        A tuple that also has ``decision(d)`` and ``explain()``.

    References
    ----------
    Durbin and Watson (1951), Biometrika 38, 159–177.

    Examples
    --------
    >>> bounds = durbin_watson_bounds(15, 1, alpha=0.01)
    >>> [round(bound, 2) for bound in bounds], bounds.decision(0.9)
    ([0.81, 1.07], 'inconclusive')
    """
    asked = n, k, alpha = whole("n", n, least=3), whole("k", k), probability("alpha", alpha)
    if n < k + 3:
        raise DataError(
            f"With k = {k} regressors beside the intercept, the bounds need n of at least {k + 3}, "
            f"not {n}. For t treatments, k is t − 1."
        )
    bounds = Bounds(_quantiles(n, k, alpha))
    bounds._asked = asked
    return bounds
