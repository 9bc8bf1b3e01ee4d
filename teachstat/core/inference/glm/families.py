"""The six GLM families, each with its variance function, deviance and log-likelihood.

A binomial response is the proportion of successes, and m is its number of trials. For the other
families m is 1.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy.special import gammaln, xlog1py, xlogy

from teachstat.core.arrays import Floats
from teachstat.core.counts.distributions import log_negative_binomial
from teachstat.core.counts.stable_logs import half_deviance, log_poisson, log_ratio, stirling_error

TINY = 1e-300  # replaces a mean of 0 in a logarithm or a denominator


def _half_poisson_deviance(y: Floats, mu: Floats) -> Floats:
    """``y log(y/μ) − (y − μ)``, where y, or both y and μ, may be 0."""
    safe_y, safe_mu = np.where(y > 0, y, 1), np.maximum(mu, TINY)
    return np.where(y > 0, half_deviance(safe_y, safe_mu, safe_y - safe_mu), mu)


@dataclass(frozen=True)
class ExponentialFamily(ABC):
    """The distribution of a GLM's response, whose variance is φ V(μ)/m."""

    name: ClassVar[str]
    title: ClassVar[str]  # as written in a sentence
    links: ClassVar[tuple[str, ...]]  # the default comes first
    statsmodels_name: ClassVar[str]
    variance_latex: ClassVar[str]
    deviance_latex: ClassVar[str]
    power: ClassVar[int | None] = None  # p in V(μ) = μ^p, for a continuous family
    boundaries: ClassVar[tuple[float, ...]] = ()  # values that y can take and μ can only approach

    @property
    def is_continuous(self) -> bool:
        """Whether the response is a measurement, in which case φ must be estimated."""
        return self.power is not None

    def allows(self, mu: Floats) -> bool:
        """Whether all these means are possible in this family."""
        return bool(np.all((mu >= 0) & (mu < np.inf)))

    @abstractmethod
    def variance(self, mu: Floats) -> Floats:
        """The variance function V(μ)."""

    @abstractmethod
    def deviance(self, y: Floats, mu: Floats) -> Floats:
        """The unit deviance d(y, μ): twice the log-likelihood at the mean y minus that at μ."""

    @abstractmethod
    def loglik(self, y: Floats, mu: Floats, m: Floats, phi: float) -> Floats:
        """Each observation's log-likelihood. The families for counts ignore φ."""

    def kernel(self, y: Floats, mu: Floats, m: Floats, phi: float) -> Floats:
        """The log-likelihood without the factorials of the counts, as SAS reports it."""
        return self.loglik(y, mu, m, phi)


class Normal(ExponentialFamily):
    name, title, statsmodels_name = "normal", "normal", "Gaussian"
    links = ("identity", "log", "inverse")
    variance_latex, deviance_latex = "", r"(y - \mu)^2"
    power = 0

    def allows(self, mu: Floats) -> bool:
        return bool(np.isfinite(mu).all())

    def variance(self, mu: Floats) -> Floats:
        return np.ones_like(mu)

    def deviance(self, y: Floats, mu: Floats) -> Floats:
        return (y - mu) ** 2

    def loglik(self, y: Floats, mu: Floats, m: Floats, phi: float) -> Floats:
        return -(self.deviance(y, mu) / phi + math.log(2 * math.pi * phi)) / 2


class Gamma(ExponentialFamily):
    name, title, statsmodels_name = "gamma", "gamma", "Gamma"
    links = ("inverse", "log", "identity")
    variance_latex = r"\mu^2"
    deviance_latex = r"2 \left[\frac{y - \mu}{\mu} - \log(y/\mu)\right]"
    power = 2

    def variance(self, mu: Floats) -> Floats:
        return mu**2

    def deviance(self, y: Floats, mu: Floats) -> Floats:
        return 2 * ((y - mu) / mu - log_ratio(y, mu, y - mu))

    def loglik(self, y: Floats, mu: Floats, m: Floats, phi: float) -> Floats:
        normal_part = -(self.deviance(y, mu) / phi + math.log(2 * math.pi * phi)) / 2
        return normal_part - np.log(y) - stirling_error(1 / phi)


class InverseGaussian(ExponentialFamily):
    name, title, statsmodels_name = "inverse-gaussian", "inverse Gaussian", "InverseGaussian"
    links = ("inverse-squared", "inverse", "log", "identity")
    variance_latex, deviance_latex = r"\mu^3", r"\frac{(y - \mu)^2}{y \mu^2}"
    power = 3

    def variance(self, mu: Floats) -> Floats:
        return mu**3

    def deviance(self, y: Floats, mu: Floats) -> Floats:
        return ((y - mu) / mu) ** 2 / y

    def loglik(self, y: Floats, mu: Floats, m: Floats, phi: float) -> Floats:
        return -(self.deviance(y, mu) / phi + math.log(2 * math.pi * phi) + 3 * np.log(y)) / 2


class Poisson(ExponentialFamily):
    name, title, statsmodels_name = "poisson", "Poisson", "Poisson"
    links = ("log", "sqrt", "identity")
    variance_latex = r"\mu"
    deviance_latex = r"2 \left[y \log(y/\mu) - (y - \mu)\right]"
    boundaries = (0,)

    def variance(self, mu: Floats) -> Floats:
        return np.maximum(mu, TINY)

    def deviance(self, y: Floats, mu: Floats) -> Floats:
        return 2 * _half_poisson_deviance(y, mu)

    def loglik(self, y: Floats, mu: Floats, m: Floats, phi: float) -> Floats:
        return log_poisson(y, np.where(y > 0, mu, np.maximum(mu, 1e-100)))

    def kernel(self, y: Floats, mu: Floats, m: Floats, phi: float) -> Floats:
        return self.loglik(y, mu, m, phi) + gammaln(y + 1)


@dataclass(frozen=True)
class NegativeBinomial(Poisson):
    """Overdispersed counts. With k = ∞, this is the Poisson family."""

    k: float = math.inf
    name, title = "negative-binomial", "negative binomial"
    variance_latex = r"(\mu + \mu^2/k)"
    deviance_latex = r"2 \left[y \log(y/\mu) - (y + k) \log((y + k)/(\mu + k))\right]"

    def variance(self, mu: Floats) -> Floats:
        return super().variance(mu) + mu**2 / self.k

    def deviance(self, y: Floats, mu: Floats) -> Floats:
        if math.isinf(self.k):
            return super().deviance(y, mu)
        # `deviance_latex` rearranged as two positive terms, which avoids cancellation.
        ratio = (y + self.k) / (mu + self.k)
        difference = self.k * (y - mu) / (mu + self.k)
        k_term = half_deviance(self.k, self.k * ratio, -difference)
        return 2 * (_half_poisson_deviance(y, mu * ratio) + k_term)

    def loglik(self, y: Floats, mu: Floats, m: Floats, phi: float) -> Floats:
        if math.isinf(self.k):
            return super().loglik(y, mu, m, phi)
        return log_negative_binomial(y, np.where(y > 0, mu, np.maximum(mu, 1e-100)), self.k)


class Binomial(ExponentialFamily):
    name, title, statsmodels_name = "binomial", "binomial", "Binomial"
    links = ("logit", "probit", "cloglog", "log")
    variance_latex = r"\mu (1 - \mu)/m"
    deviance_latex = r"2 m \left[y \log(y/\mu) + (1 - y) \log((1 - y)/(1 - \mu))\right]"
    boundaries = (0, 1)

    def allows(self, mu: Floats) -> bool:
        return bool(np.all((mu >= 0) & (mu <= 1)))

    def variance(self, mu: Floats) -> Floats:
        return np.maximum(mu, TINY) * np.maximum(1 - mu, 1e-16)

    def deviance(self, y: Floats, mu: Floats) -> Floats:
        return 2 * (_half_poisson_deviance(y, mu) + _half_poisson_deviance(1 - y, 1 - mu))

    def loglik(self, y: Floats, mu: Floats, m: Floats, phi: float) -> Floats:
        log_choose = gammaln(m + 1) - gammaln(m * y + 1) - gammaln(m * (1 - y) + 1)
        return log_choose + self.kernel(y, mu, m, phi)

    def kernel(self, y: Floats, mu: Floats, m: Floats, phi: float) -> Floats:
        return m * (xlogy(y, mu) + xlog1py(1 - y, -mu))


FAMILIES = {
    family.name: family
    for family in (Normal(), Poisson(), Binomial(), Gamma(), InverseGaussian(), NegativeBinomial())
}
