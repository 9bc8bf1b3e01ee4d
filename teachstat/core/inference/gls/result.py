"""The result of `gls`, and its worked solution."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from teachstat.core.display import Content, Document, Math, Table, tex
from teachstat.core.display.wording import number, quoted
from teachstat.core.errors import probability
from teachstat.core.inference.anova.result import term_conclusions
from teachstat.core.inference.linear.fit import FittedResult


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class GLS(FittedResult):
    """The result of `gls`. Pass it to `means`, `contrast` or `pairwise` for estimates.

    Attributes
    ----------
    rho : float
        The lag-1 autocorrelation of the errors.
    rho_interval : pair of floats
        The 95% profile-likelihood confidence interval for `rho`.
    sigma : float
        The standard deviation of the errors.
    table : DataFrame
        Each term's marginal test: ``df df_error F pvalue``, and ``ordinary_F``, which has ρ = 0.
    coefficients : DataFrame
        The coefficients, with each factor's first level as its reference:
        ``estimate se low high pvalue``. ``low`` and ``high`` are 95% confidence limits.
    series : int
        The number of independent series.
    df_method : str
        ``"residual"`` or ``"satterthwaite"``: how the error degrees of freedom were found.
    model : Model
    """

    rho: float
    rho_interval: tuple[float, float]
    sigma: float
    table: pd.DataFrame
    coefficients: pd.DataFrame
    series: int
    df_method: str

    def _autocorrelation(self) -> str:
        low, high = self.rho_interval
        return (
            f"The lag-1 autocorrelation is ρ = {self.rho:.3f} (95% CI {low:.2f} to {high:.2f}), "
            f"from {self.model.n} observations in {self.series} series. The error SD is "
            f"σ = {number(self.sigma)}."
        )

    def _conclusions(self, alpha: float) -> Content:
        if self.table.empty:
            return Table(self.coefficients)
        return term_conclusions(self.model.design.terms, self.table["pvalue"], alpha)

    def _tests(self) -> list[Content]:
        if self.table.empty:
            return []
        return [Table(self.table), "ordinary_F is the F statistic if the errors are independent."]

    def _explain_df(self) -> list[Content]:
        if self.df_method == "residual":
            return ["The tests treat ρ as known, so they have n − p error degrees of freedom."]
        return [
            "The variance v of each estimate depends on the estimates of both σ² and ρ. The less "
            "certain v is, the fewer degrees of freedom it has (Satterthwaite's approximation):",
            Math(r"\nu = \frac{2 v^2}{\mathrm{Var}(v)}"),
        ]

    def _body(self) -> Sequence[Content]:
        return [self._autocorrelation(), *self._tests(), self._conclusions(0.05)]

    def explain(self, alpha: float = 0.05) -> Document:
        """The worked solution: the error model, the transformation, and the tests at `alpha`."""
        alpha = probability("alpha", alpha)
        rho, sd = tex(self.rho, 3), tex((1 - self.rho**2) ** 0.5, 3)
        return self._worked(
            [
                f"Which terms affect the mean of {quoted(self.model.name)}, if each error has the "
                "correlation ρ with the previous error? For errors that are g steps apart,",
                Math(r"V_{ij} = \rho^g, \quad \mathrm{Cov}(e) = \sigma^2 V"),
            ],
            [
                "From each observation, subtract ρ times the previous observation, and rescale. "
                "Transform every column of the model matrix in the same way. The first observation "
                "of each series is unchanged.",
                Math(r"y_t^* = \frac{y_t - \rho \, y_{t-1}}{\sqrt{1 - \rho^2}}"),
                "The transformed data have independent errors with equal variances, so ordinary "
                "least squares and its F tests apply. This is generalized least squares:",
                Math(r"\hat{\beta} = (X^T V^{-1} X)^{-1} X^T V^{-1} y"),
                "ρ is estimated by restricted maximum likelihood (REML), which accounts for the "
                "degrees of freedom used to estimate the means.",
                *self._explain_df(),
            ],
            [
                self._autocorrelation(),
                Math(rf"y_t^* = \frac{{y_t - ({rho}) y_{{t-1}}}}{{{sd}}}"),
                "In a long series, autocorrelation multiplies the variance of a mean by",
                Math(rf"\frac{{1 + \rho}}{{1 - \rho}} = {tex((1 + self.rho) / (1 - self.rho), 3)}"),
                *self._tests(),
            ],
            [f"At α = {alpha:g}:", self._conclusions(alpha)],
        )
