"""The hyperbolic power transformation."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from teachstat.core.arrays import Floats
from teachstat.core.display import Content, Math, Table
from teachstat.core.display.wording import number
from teachstat.core.errors import DataError
from teachstat.core.transforms.family import Family, parameter
from teachstat.core.transforms.likelihood import Residuals
from teachstat.core.transforms.search.hyperbolic import HyperbolicSearch, quantile_start
from teachstat.core.transforms.stable_math import log_cosh


@dataclass(frozen=True)
class Hyperbolic(Family):
    """The hyperbolic power transformation, ``α sinh(βx) sech^λ(βx) / β``, of x = y − center.

    Use it when the two tails need different corrections, or when the distribution is bimodal.
    Each side of the centre has its own β and λ. Its family name is ``"hyperbolic"``.

    Parameters
    ----------
    beta_minus, beta_plus : float
        β below and above the centre. Each must be above 0. The transformation is nearly linear
        within about 1/β of the centre.
    lmbda_minus, lmbda_plus : float
        λ below and above the centre. Each must be at most 1. λ = 1 gives tanh, which shortens the
        tail. λ = 0 gives sinh, which lengthens it. A negative λ lengthens it more, which can merge
        two modes.
    alpha : float
        The derivative at the centre. `normalize` chooses it so that the mean squared residual is 1.
    center : float
        `normalize` sets it to the median, which counts as one parameter in the AIC.

    See Also
    --------
    SinhArcsinh : Another family that corrects both skewness and kurtosis.
    teachstat.normalize : Estimate the parameters from a model.

    References
    ----------
    Tsai, Liou, Simak and Cheng (2017), On hyperbolic transformations to normality, Computational
    Statistics and Data Analysis 115, 250–266.

    Examples
    --------
    >>> Hyperbolic(lmbda_minus=1, lmbda_plus=0)([-1, 0, 1]).round(4).tolist()  # tanh, then sinh
    [-0.7616, 0.0, 1.1752]
    """

    name = "hyperbolic"
    formula = (
        r"\frac{\alpha}{\beta} \sinh(\beta x) \, \mathrm{sech}(\beta x)^\lambda, "
        r"\quad x = y - \mathrm{median}"
    )
    search = HyperbolicSearch

    beta_minus: float = parameter(1, 0.03, 30, symbol="β₋", unit="rate")
    lmbda_minus: float = parameter(0.4, -3, 1, symbol="λ₋")
    beta_plus: float = parameter(1, 0.03, 30, symbol="β₊", unit="rate")
    lmbda_plus: float = parameter(0.4, -3, 1, symbol="λ₊")
    alpha: float = 1
    center: float = 0

    def __post_init__(self) -> None:
        super().__post_init__()
        self._require_positive("beta_minus", "beta_plus", "alpha")
        for name in ("lmbda_minus", "lmbda_plus"):
            value = getattr(self, name)
            if value > 1:
                raise DataError(
                    f"{name} must be at most 1, not {number(value, 8)}. Above 1 the "
                    "transformation is not increasing, so it would change the order of the values."
                )

    @classmethod
    def estimated(cls) -> int:
        # The median counts as a parameter. α does not, because it replaces the error variance.
        return super().estimated() + 1

    def adapted(self, y: Floats, residuals: Residuals) -> "Hyperbolic":
        """Centred at the median, with α = (mean squared residual at α = 1)^(−1/2)."""
        centered = replace(self, alpha=1, center=float(np.median(y)))
        with np.errstate(all="ignore"):
            alpha = np.mean(residuals(centered(y)) ** 2) ** -0.5
        return replace(centered, alpha=alpha) if 0 < alpha < np.inf else centered

    @classmethod
    def start_explained(cls, y: Floats) -> Sequence[Content]:
        median = float(np.median(y))
        start = quantile_start(y[None] - median)
        table = pd.DataFrame(
            {
                "side": ["below", "above"],
                "quartile − median": start.inner[0] * [-1, 1],
                "7th or 93rd percentile − median": start.outer[0] * [-1, 1],
                "β": start.beta[0],
                "λ": start.lmbda[0],
            }
        )
        return [
            f"Subtract the median, {number(median)}, and find starting values in three steps. (1) "
            "On each side of the median, choose β so that tanh or sinh maps two points to their "
            "normal quantiles: the quartile, and the point twice as far from the median. (2) "
            "Choose λ in the same way, from the quartile and the 7th or 93rd percentile:",
            Table(table, index=False),
            f"(3) The 45th and 55th percentiles give α = {number(start.alpha[0])}. The likelihood "
            "is then maximised over each β and λ. At every iteration, α has a closed form:",
            Math(r"\alpha = \sqrt{n / \mathrm{RSS}}, \text{ with RSS taken at } \alpha = 1"),
        ]

    def _side_parameters(self, x: Floats) -> tuple[Floats, Floats]:
        """β and λ for each x."""
        return (
            np.where(x < 0, self.beta_minus, self.beta_plus),
            np.where(x < 0, self.lmbda_minus, self.lmbda_plus),
        )

    def _forward(self, y: Floats) -> Floats:
        x = y - self.center
        beta, lmbda = self._side_parameters(x)
        # sinh · sech^λ = tanh · cosh^(1 − λ), which avoids ∞ · 0 for extreme values.
        return self.alpha / beta * np.tanh(beta * x) * np.exp((1 - lmbda) * log_cosh(beta * x))

    def _log_derivative(self, y: Floats) -> Floats:
        x = y - self.center
        beta, lmbda = self._side_parameters(x)
        log_cosh_v = log_cosh(beta * x)
        # 1 − λ tanh² = sech² + (1 − λ) tanh², which stays accurate as λ approaches 1.
        log_tanh_term = np.logaddexp(-2 * log_cosh_v, np.log((1 - lmbda) * np.tanh(beta * x) ** 2))
        return np.log(self.alpha) + log_tanh_term + (1 - lmbda) * log_cosh_v

    def _inverse(self, z: Floats) -> Floats:
        beta, lmbda = self._side_parameters(z)
        scaled_z = np.abs(z) * beta / self.alpha
        # Solve tanh(v) cosh(v)^(1 − λ) = scaled_z by bisection on log v.
        log_target, low, high = np.log(scaled_z), np.full(z.shape, -745.0), np.full(z.shape, 60.0)
        for _ in range(64):
            middle = (low + high) / 2
            v = np.exp(middle)
            is_too_small = np.log(np.tanh(v)) + (1 - lmbda) * log_cosh(v) < log_target
            low, high = np.where(is_too_small, middle, low), np.where(is_too_small, high, middle)
        v = np.where(lmbda == 1, np.arctanh(scaled_z), np.where(np.isinf(z), np.inf, np.exp(high)))
        return self.center + np.sign(z) * v / beta
