"""The Poisson distribution, and two overdispersed ones: negative binomial and Neyman type A."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from scipy.special import wrightomega

from teachstat.core.arrays import ArrayLike, Floats
from teachstat.core.counts.stable_logs import half_deviance, log_poisson, stirling_error
from teachstat.core.distributions import beta_cdf, poisson_cdf

_WINDOW = np.arange(64.0)  # the terms of a Neyman type A probability that are summed


@dataclass(frozen=True)
class CountDistribution(ABC):
    """A distribution on 0, 1, 2, … with a given mean."""

    mean: float
    name: ClassVar[str]

    @property
    @abstractmethod
    def params(self) -> dict[str, float]:
        """The parameters under their usual names."""

    @property
    @abstractmethod
    def variance(self) -> float:
        """The variance."""

    @property
    def is_poisson(self) -> bool:
        """Whether there is no overdispersion, so that this is the Poisson distribution."""
        return not self.variance > self.mean

    @abstractmethod
    def _log_pmf(self, x: Floats) -> Floats: ...

    @abstractmethod
    def _cdf(self, x: Floats) -> Floats: ...

    def _poisson_or_self(self) -> "CountDistribution":
        return Poisson(self.mean) if self.is_poisson else self

    def log_pmf(self, x: ArrayLike) -> Any:
        """The log of the probability of each count; −∞ for a value that is not a count."""
        x = np.asarray(x, dtype=float)
        is_count = np.isfinite(x) & (x >= 0) & (x == np.floor(x))
        logs = np.where(np.isnan(x), np.nan, -np.inf)
        logs[is_count] = self._poisson_or_self()._log_pmf(x[is_count])
        return logs[()]

    def pmf(self, x: ArrayLike) -> Any:
        """The probability of each count."""
        return np.exp(self.log_pmf(x))

    def cdf(self, x: ArrayLike) -> Any:
        """The probability of a count of at most x."""
        x = np.floor(np.asarray(x, dtype=float))
        is_count = np.isfinite(x) & (x >= 0)
        probabilities = np.array(np.heaviside(x, 1))  # 0 for a negative x, 1 for ∞, and NaN for NaN
        probabilities[is_count] = self._poisson_or_self()._cdf(x[is_count])
        return probabilities[()]


@dataclass(frozen=True)
class Poisson(CountDistribution):
    """``P(x) = e^−μ μ^x / x!``: individuals placed independently of each other."""

    name = "Poisson"

    @property
    def params(self) -> dict[str, float]:
        return {"mu": self.mean}

    @property
    def variance(self) -> float:
        return self.mean

    def _log_pmf(self, x: Floats) -> Floats:
        return log_poisson(x, self.mean) if self.mean else np.where(x == 0, 0.0, -np.inf)

    def _cdf(self, x: Floats) -> Floats:
        return poisson_cdf(x, self.mean)


@dataclass(frozen=True)
class NegativeBinomial(CountDistribution):
    """``P(x) = Γ(x + k)/(Γ(k) x!) p^k (1 − p)^x``, with mean μ and ``p = k/(k + μ)``.

    It is a Poisson distribution whose mean varies from quadrat to quadrat, as a gamma variable of
    shape k. The variance is ``μ + μ²/k``: the smaller k, the greater the overdispersion.
    """

    k: float
    name = "negative binomial"

    @property
    def params(self) -> dict[str, float]:
        return {"k": self.k, "p": 1 / (1 + self.mean / self.k)}

    @property
    def variance(self) -> float:
        return self.mean + self.mean**2 / self.k

    def _log_pmf(self, x: Floats) -> Floats:
        return log_negative_binomial(x, self.mean, self.k)

    def _cdf(self, x: Floats) -> Floats:
        p, q = self.k / (self.k + self.mean), self.mean / (self.k + self.mean)
        # The two forms are equal. The one with the smaller of p and q is the more accurate.
        return beta_cdf(p, self.k, x + 1) if p < q else 1 - beta_cdf(q, x + 1, self.k)


def log_negative_binomial(x: Floats, mu: Floats | float, k: float) -> Floats:
    """The log of the negative binomial probability, with Stirling's formula for each factorial."""
    positive_x = np.maximum(x, 1)  # x = 0 has its own formula
    total, p = positive_x + k, k / (k + mu)
    difference = p * (positive_x - mu)
    logs = (
        np.log(k / (2 * np.pi * positive_x * total)) / 2
        + (stirling_error(total) - stirling_error(k) - stirling_error(positive_x))
        - half_deviance(k, total * p, -difference)
        - half_deviance(positive_x, total * mu / (k + mu), difference)
    )
    return np.where(x == 0, -k * np.log1p(mu / k), logs)


@dataclass(frozen=True)
class NeymanA(CountDistribution):
    """``P(x) = Σ_j Poisson(j; λ₁) Poisson(x; j λ₂)``, with mean ``λ₁ λ₂``.

    A quadrat holds j clusters, λ₁ on average, and each cluster has λ₂ members on average. The
    variance is ``λ₁ λ₂ (1 + λ₂)``: the larger λ₂, the greater the overdispersion.
    """

    lambda2: float
    name = "Neyman type A"

    @property
    def lambda1(self) -> float:
        """The mean number of clusters."""
        if self.lambda2 == 0:
            return math.inf if self.mean else 0.0
        return self.mean / self.lambda2

    @property
    def params(self) -> dict[str, float]:
        return {"lambda1": self.lambda1, "lambda2": self.lambda2}

    @property
    def variance(self) -> float:
        return self.mean * (1 + self.lambda2)

    def log_pmf_and_clusters(self, x: Floats) -> tuple[Floats, Floats, Floats]:
        """For each count: log P(x), and the mean and variance of the number of clusters, given x.

        The terms of the sum over j have a single peak, so only the terms near the peak are added.
        If the peak is wide, every s-th term multiplied by s gives the same sum to 11 figures. The
        usual recurrence is not used, because it takes x² steps and its P(0) can underflow.
        """
        lambda1, lambda2, positive_x = self.lambda1, self.lambda2, np.maximum(x, 1)

        # For each count, a row of values of j around the largest term.
        peak = positive_x / wrightomega(np.log(positive_x / lambda1) + lambda2)
        step = np.maximum(1, np.floor(peak / np.sqrt(peak + positive_x) / 1.8))
        j = np.maximum(1, np.round(peak) - 27 * step)[:, None] + step[:, None] * _WINDOW

        # The terms, divided by the largest so that they do not underflow.
        logs = log_poisson(j, lambda1) + log_poisson(positive_x[:, None], j * lambda2)
        largest = logs.max(axis=1)
        terms = np.exp(logs - largest[:, None])
        total = terms.sum(axis=1)

        # The mean and variance of the position in the window, weighted by the terms.
        window_mean = terms @ _WINDOW / total
        window_variance = (terms * (_WINDOW - window_mean[:, None]) ** 2).sum(axis=1) / total

        # If the count is 0, every cluster is empty, and their number is Poisson with this mean.
        empty = lambda1 * math.exp(-lambda2)
        return (
            np.where(x == 0, lambda1 * math.expm1(-lambda2), largest + np.log(step * total)),
            np.where(x == 0, empty, j[:, 0] + step * window_mean),
            np.where(x == 0, empty, step**2 * window_variance),
        )

    def _log_pmf(self, x: Floats) -> Floats:
        return self.log_pmf_and_clusters(x)[0]

    def _cdf(self, x: Floats) -> Floats:
        """A weighted mean of Poisson distribution functions, over the number of clusters j."""
        lambda1, lambda2 = self.lambda1, self.lambda2
        half_width = 7 * math.sqrt(lambda1)
        step = max(1, math.floor(math.sqrt(lambda1 / (1 + lambda2)) / 1.8))
        j = np.arange(
            max(0, math.floor(lambda1 - half_width)), lambda1 + half_width + 9, step, dtype=float
        )
        weights = np.exp(log_poisson(j, lambda1))
        return poisson_cdf(x[:, None], j * lambda2) @ weights / weights.sum()
