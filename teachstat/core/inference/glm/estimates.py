"""A fitted generalized linear model, and the tables and residuals that come from it."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from teachstat.core.arrays import Floats, read_only
from teachstat.core.distributions import norm_ppf, norm_sf, t_ppf, t_sf
from teachstat.core.inference.coding import Coding
from teachstat.core.inference.glm.fitting import Solution
from teachstat.core.model import Model
from teachstat.core.results import Result


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Estimates(Result):
    """The estimates of a fit. `GLM` adds the tests, and documents the attributes."""

    family: str
    link: str
    deviance: float
    pearson: float
    df_residual: int
    phi: float
    dispersion: str | None
    k: float | None
    k_se: float | None
    loglik: float
    aic: float
    converged: bool
    use_t: bool
    model: Model
    _solution: Solution
    _coding: Coding
    _deviance_factor: float  # converts a deviance of the rescaled response to the original units

    @property
    def scale(self) -> float:
        """√φ, which SAS calls the scale parameter."""
        return math.sqrt(self.phi)

    @property
    def family_title(self) -> str:
        """The family as it is written in a sentence, such as "gamma" or "quasi-Poisson"."""
        family = self._solution.family
        if self.dispersion and not family.is_continuous:
            return f"quasi-{family.title}"
        return family.title

    def _wald(self, combinations: Floats) -> pd.DataFrame:
        """Wald tests and 95% confidence limits for linear combinations of the coefficients."""
        observed, power = self._solution.observed, self._solution.link.power
        estimate, se = self._solution.estimates(combinations)
        se = se * math.sqrt(self.phi / self._deviance_factor)

        # Undo the rescaling of the response. On the log scale, it only shifts the intercept.
        if power:
            estimate, se = estimate * observed.unit**power, se * observed.unit**power
        shift = math.log(observed.unit) if power == 0 else observed.origin
        estimate = estimate + shift * combinations[:, 0]

        statistic = estimate / se
        if self.use_t:
            quantile, tail = t_ppf(0.975, self.df_residual), t_sf(abs(statistic), self.df_residual)
        else:
            quantile, tail = norm_ppf(0.975), norm_sf(abs(statistic))
        return pd.DataFrame(
            {
                "estimate": estimate,
                "se": se,
                "low": estimate - quantile * se,
                "high": estimate + quantile * se,
                "statistic": statistic,
                "pvalue": 2 * tail,
            }
        )

    @property
    def coefficients(self) -> pd.DataFrame:
        """The coefficients, in rows such as ``site[2]``: ``estimate se low high pvalue``.

        Each level is compared with its factor's reference level. ``low`` and ``high`` are 95% Wald
        confidence limits. Where the Wald method does not apply, only the estimate is given.
        """
        return self.wald.drop(columns=["statistic", "chi_square"])

    @property
    def wald(self) -> pd.DataFrame:
        """`coefficients` with ``statistic`` (estimate/se: R's z or t) and SAS's ``chi_square``."""
        table = self._wald(self._coding.to_original_units).set_axis(self._coding.names)
        table.insert(5, "chi_square", table["statistic"] ** 2)
        return table

    @property
    def means(self) -> pd.DataFrame:
        """Each group's fitted ``mean``, with 95% confidence limits ``low high``.

        Covariates are held at their means. With an exposure, each mean is a rate per unit of it.
        """
        link, on_link_scale = self._solution.link, self._wald(self._coding.cells)
        with np.errstate(all="ignore"):
            limits = np.maximum(on_link_scale[["low", "high"]].to_numpy().T, link.min_predictor)
            low, high = np.sort(link.mean(limits), axis=0)
            mean = link.mean(on_link_scale["estimate"].to_numpy())
        if not (self.model.covariates or self.model.blocks or self._solution.observed.has_offset):
            # The fitted values are the same means, and are also defined on the boundary.
            mean = self.fitted[self.model.groups.first_rows]
        return self.model.per_group(mean=mean, low=low, high=high)

    @property
    def _ratio_quantity(self) -> str:
        """With a log or logit link, the quantity that exp(coefficient) multiplies."""
        if self.link == "logit":
            return "odds"
        return "rate" if self._solution.observed.has_offset else "mean"

    @property
    def _mu(self) -> Floats:
        return self._solution.fitted

    @cached_property
    def fitted(self) -> Floats:
        """The fitted means, in row order. For the binomial they are probabilities."""
        observed = self._solution.observed
        return read_only(observed.origin + observed.unit * self._mu)

    @cached_property
    def deviance_residuals(self) -> Floats:
        """sign(y − μ) √d, in row order. Their squares add up to the deviance."""
        observed = self._solution.observed
        weights = self._deviance_factor * observed.trials
        d = weights * self._solution.family.deviance(observed.y, self._mu)
        return read_only(np.sign(observed.y - self._mu) * np.sqrt(np.maximum(d, 0)))

    @cached_property
    def pearson_residuals(self) -> Floats:
        """(y − μ)/√V(μ), in row order. Their squares add up to `pearson`."""
        observed, variance = self._solution.observed, self._solution.family.variance(self._mu)
        root_weights = np.sqrt(self._deviance_factor * observed.trials)
        return read_only((observed.y - self._mu) / np.sqrt(variance) * root_weights)

    @cached_property
    def leverage(self) -> Floats:
        """The diagonal h of the weighted hat matrix. NaN where the mean is on a boundary."""
        solution, observed = self._solution, self._solution.observed
        rows = solution.root_weights[:, None] * (solution.matrix @ solution.root_covariance)
        per_trial = np.where(solution.boundary, np.nan, (rows**2).sum(axis=1) / observed.weights)
        return read_only(per_trial[observed.rows] * observed.trials)

    @cached_property
    def standardized_residuals(self) -> Floats:
        """The deviance residuals divided by √(φ(1 − h)). NaN where the leverage h is 1."""
        one_minus_h = np.where(self.leverage < 1 - 1e-10, 1 - self.leverage, np.nan)
        return read_only(self.deviance_residuals / np.sqrt(self.phi * one_minus_h))

    @property
    def criteria(self) -> pd.DataFrame:
        """SAS's criteria for assessing goodness of fit: ``df value ratio``.

        The rows are the deviance and Pearson's X² (raw and scaled), the log-likelihoods, AIC, AICc
        and BIC. The kernel log-likelihood leaves out the factorials of the counts. In a
        quasi-likelihood model the log-likelihoods are divided by φ, so they can only be compared
        between models with the same φ.
        """
        observed, family = self._solution.observed, self._solution.family
        n, df, parameters = self.model.n, self.df_residual, self._solution.parameter_count
        kernel = full = self.loglik
        if not family.is_continuous:
            kernel = family.kernel(observed.y, self._mu, observed.trials, 1).sum() / self.phi
            full = family.loglik(observed.y, self._mu, observed.trials, 1).sum() / self.phi
        aicc_divisor = n - parameters - 1 if n > parameters + 1 else math.nan
        values = {
            "deviance": self.deviance,
            "scaled deviance": self.deviance / self.phi,
            "Pearson X²": self.pearson,
            "scaled Pearson X²": self.pearson / self.phi,
            "kernel log-likelihood": kernel,
            "full log-likelihood": full,
            "AIC": -2 * full + 2 * parameters,
            "AICc": -2 * full + 2 * parameters * n / aicc_divisor,
            "BIC": -2 * full + parameters * math.log(n),
        }
        table = pd.DataFrame(
            {"df": [df] * 4 + [np.nan] * 5, "value": values.values()}, list(values)
        )
        return table.assign(ratio=table["value"] / table["df"].replace(0, np.nan))
