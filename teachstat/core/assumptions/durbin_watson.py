"""The Durbin-Watson test for autocorrelation of the errors."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from teachstat.core.arrays import Floats, read_only
from teachstat.core.assumptions.alternatives import SidedTest, number_of_tails, pvalue_for, sides
from teachstat.core.assumptions.durbin_watson_bounds import Bounds, durbin_watson_bounds
from teachstat.core.assumptions.durbin_watson_null import LARGEST_EXACT, DurbinWatsonNull
from teachstat.core.assumptions.residual_order import (
    describe_order,
    lag_correlation,
    order_notes,
    rows_in_order,
)
from teachstat.core.caching import remembered
from teachstat.core.display import Content, Math, Table, tex
from teachstat.core.display.wording import number, plural, quoted
from teachstat.core.errors import DataError, alternative_of, probability
from teachstat.core.model import Sample, as_model
from teachstat.core.model.design import Design

_CLAIMS = {
    "greater": "of positive autocorrelation",
    "less": "of negative autocorrelation",
    "two-sided": "of autocorrelation",
}


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class DurbinWatsonTest(SidedTest):
    """The result of `durbin_watson`.

    Attributes
    ----------
    statistic : float
        d, between 0 and 4.
    rho : float
        The lag-1 autocorrelation of the residuals.
    expected, sd : float
        The mean and standard deviation of d for this design, if the errors are independent.
    exact : bool
        Whether `pvalue` is exact.
    n, k : int
        The number of observations, and of regressors other than the intercept.
    residuals : array
        In the order in which they were tested.
    alternative : {"greater", "less", "two-sided"}
    """

    rho: float
    expected: float
    sd: float
    exact: bool
    n: int
    k: int
    residuals: Floats
    _residuals_description: str

    def bounds(self, alpha: float = 0.05) -> Bounds:
        """The bounds ``(dL, dU)`` on the critical value: at α/2 if the test is two-sided."""
        tail = probability("alpha", alpha) / number_of_tails(self.alternative)
        return durbin_watson_bounds(self.n, self.k, tail)

    def _compared_with_bounds(self) -> tuple[str, float]:
        """The symbol and value to look up: d, or 4 − d for negative autocorrelation."""
        d = self.statistic
        if self.alternative == "less" or (self.alternative == "two-sided" and d > 2):
            return "4 − d", 4 - d
        return "d", d

    def decision(self, alpha: float = 0.05) -> str:
        """The bounds test at `alpha`: ``"reject"``, ``"inconclusive"`` or ``"do not reject"``."""
        _, value = self._compared_with_bounds()
        return self.bounds(alpha).decision(value)

    def _body(self) -> Sequence[Content]:
        lower, upper = self.bounds()
        symbol, value = self._compared_with_bounds()
        return [
            self.headline,
            f"{self._residuals_description} have a lag-1 autocorrelation of {self.rho:.3f}. The "
            f"{sides(self.alternative)} bounds test at α = 0.05 compares {symbol} = {value:.3f} "
            f"with dL = {lower:.3f} and dU = {upper:.3f}: {self.decision()}.",
            self.conclusion(),
        ]

    def _hypotheses(self) -> tuple[str, str]:
        relation = {"greater": ">", "less": "<", "two-sided": "≠"}[self.alternative]
        return (
            "the errors are independent, so ρ = 0.",
            f"ρ {relation} 0, where ρ is the correlation between consecutive errors.",
        )

    def _formula(self) -> Sequence[Content]:
        return [
            "Put the residuals e in order. The statistic d compares the differences between "
            "consecutive residuals with the size of the residuals:",
            Math(r"d = \frac{\sum_t (e_t - e_{t-1})^2}{\sum_t e_t^2} \approx 2 (1 - \hat\rho), "
                 r"\quad \hat\rho = \frac{\sum_t e_t e_{t-1}}{\sum_t e_t^2}"),
            "If the errors are independent, d is near 2. Positive autocorrelation makes the "
            "differences small, so d is nearer 0. Negative autocorrelation makes d nearer 4. The "
            "p-value assumes normal errors with equal variances.",
        ]  # fmt: skip

    def _numbers(self) -> Sequence[Content]:
        return [*self._explain_statistic(), self._explain_pvalue(), *self._explain_bounds()]

    def _explain_statistic(self) -> list[Content]:
        e = self.residuals
        differences = np.diff(e, prepend=np.nan)
        first_rows = pd.DataFrame(
            {"residual": e[:5], "difference": differences[:5], "difference²": differences[:5] ** 2},
            index=pd.RangeIndex(1, min(self.n, 5) + 1, name="t"),
        )
        ss_differences = tex(float(np.nansum(differences**2)), 6)
        ss_residuals = tex(float(e @ e), 6)
        lagged_products = tex(float(e[1:] @ e[:-1]), 6)
        return [
            f"{self._residuals_description} begin:",
            Table(first_rows),
            f"Summing over all {self.n} residuals:",
            Math(
                rf"d = \frac{{{ss_differences}}}{{{ss_residuals}}} = {tex(self.statistic)}, \quad "
                rf"\hat\rho = \frac{{{lagged_products}}}{{{ss_residuals}}} = {tex(self.rho)}"
            ),
        ]

    def _explain_pvalue(self) -> str:
        definition = {
            "greater": "the probability of a d this small or smaller",
            "less": "the probability of a d this large or larger",
            "two-sided": "twice the smaller tail probability of d",
        }[self.alternative]
        verb = "is" if self.exact else "is about"
        return (
            f"Under H₀, in this design, d has mean {number(self.expected)} and standard deviation "
            f"{number(self.sd)}. The {sides(self.alternative)} p-value, {definition}, {verb} "
            f"{number(self.pvalue, 3)}."
        )

    def _explain_bounds(self) -> list[Content]:
        symbol, value = self._compared_with_bounds()
        table = pd.DataFrame(
            [(alpha, *self.bounds(alpha), self.decision(alpha)) for alpha in (0.05, 0.01)],
            columns=["α", "dL", "dU", "decision"],
        )
        return [
            f"A printed table uses only n = {self.n} and k = {self.k}, the number of coefficients "
            "besides the intercept, so it gives two bounds on the critical value. Reject H₀ if "
            f"{symbol} = {number(value)} is below dL, and do not reject H₀ if it is above dU. "
            "Between the bounds the table is inconclusive, so use the p-value.",
            Table(table, index=False),
        ]


# Cached, because the eigenvalues take about 170 ms at 1,000 rows, and the rest of the test 2 ms.
# The runs explorer repeats the test at each step, and a transformed model has the same design.
@remembered
def _null_distribution(design: Design, row_order: bytes) -> DurbinWatsonNull:
    """The distribution of d under H₀. The row numbers are passed as bytes, to be hashable."""
    return DurbinWatsonNull.of_design(design, np.frombuffer(row_order, int))


def durbin_watson(
    m: Sample, alternative: str = "greater", *, within_groups: bool = False
) -> DurbinWatsonTest:
    """The Durbin-Watson test for autocorrelation (serial correlation) of the errors.

    Use it to check independence when the observations were made in order of time or position.
    The statistic is ``d = Σ (eₜ − eₜ₋₁)² / Σ eₜ²``, which is about ``2 (1 − ρ)``, where ρ is the
    correlation between consecutive errors.

    Parameters
    ----------
    m : Model or array_like
        The residuals are taken in the model's `order`, or else in the order of the rows.
    alternative : {"greater", "less", "two-sided"}
        The alternative hypothesis about ρ, not about d. The default, ``"greater"``, is the
        one-sided test for positive autocorrelation. ``"less"`` is the one-sided test for negative
        autocorrelation.
    within_groups : bool
        Take one group after another, each in order. Use this if each group has its own times. The
        last row of one group and the first row of the next then count as consecutive.

    Returns
    -------
    DurbinWatsonTest
        With `statistic` (d), `pvalue`, `rho`, `exact`, the `expected` value and `sd` of d under
        H₀, `n`, `k`, `residuals`, ``bounds(alpha)`` and ``decision(alpha)``.

    See Also
    --------
    runs : A test of independence that does not assume normality.
    durbin_watson_bounds : The bounds dL and dU of the printed tables.
    gls : Fit a model with autocorrelated errors.

    Notes
    -----
    The p-value assumes normal errors with equal variances. Up to 1,000 rows it is exact for the
    model's design, and keeps its relative accuracy far into the tails. With more rows it comes from
    the beta distribution that has the exact mean and variance of d, and memory use is proportional
    to the number of rows. A two-sided p-value is twice the smaller tail probability.

    Rows that share a time keep their order in the table, as in R, and a note says so. With `units`,
    the test uses the residuals within units. Units that were measured at the same times are taken
    one after another.

    References
    ----------
    Durbin and Watson (1950, 1951, 1971), Testing for serial correlation in least squares
    regression I, II and III, Biometrika 37, 409–428; 38, 159–177; 58, 1–19.

    Examples
    --------
    >>> import teachstat as ts
    >>> test = ts.durbin_watson(ts.Model(ts.datasets.crabs(), "count", by="site"))
    >>> round(test.statistic, 4), round(test.rho, 4), test.decision(alpha=0.01)
    (1.2431, 0.3776, 'reject')
    """
    model, alternative = as_model(m), alternative_of(alternative)
    model.require_variation()
    rows = rows_in_order(model, within_groups)
    null = _null_distribution(model.design, rows.astype(int).tobytes())
    if null.sd < 1e-9:
        degrees = plural(model.design.df_residual, "degree")
        raise DataError(
            f"With {model.n} observations and {degrees} of freedom for error, the Durbin-Watson "
            f"statistic is the same for any values of {quoted(model.name)}. More observations are "
            "needed."
        )
    e = model.residuals[rows]
    d = float(np.sum(np.diff(e) ** 2) / np.sum(e**2))
    below_d, above_d = null.tails(d)
    notes = order_notes(model, within_groups)
    is_exact = null.eigenvalues is not None
    if not is_exact:
        notes += (
            f"With more than {LARGEST_EXACT} observations, the p-value comes from a beta "
            "approximation that has the exact mean and variance of d.",
        )
    order = describe_order(model, within_groups)
    return DurbinWatsonTest(
        title="Durbin-Watson test",
        symbol="d",
        claim=_CLAIMS[alternative],
        statistic=d,
        pvalue=pvalue_for(alternative, less=above_d, greater=below_d),  # ρ > 0 makes d small
        notes=notes,
        rho=lag_correlation(e),
        expected=null.mean,
        sd=null.sd,
        exact=is_exact,
        n=model.n,
        k=model.design.full.rank - 1,
        residuals=read_only(e),
        alternative=alternative,
        _residuals_description=f"The residuals of {quoted(model.name)}, taken {order},",
    )
