"""The Durbin-Watson test: is each error correlated with the one before it?"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from teachstat.core.arrays import Floats, read_only
from teachstat.core.assumptions.durbin_watson_bounds import Bounds, durbin_watson_bounds
from teachstat.core.assumptions.durbin_watson_null import LARGEST_EXACT, DurbinWatsonNull
from teachstat.core.assumptions.sequence import (
    lag_correlation,
    order_notes,
    order_words,
    rows_in_order,
    tail_pvalue,
)
from teachstat.core.caching import remembered
from teachstat.core.display import Content, Math, Table, tex
from teachstat.core.display.wording import number, plural, quoted
from teachstat.core.errors import DataError, alternative_of, probability
from teachstat.core.model import Model, Sample, as_model
from teachstat.core.model.design import Design
from teachstat.core.results import HypothesisTest

_DIRECTIONS = {"greater": "positive", "less": "negative", "two-sided": "serial"}


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class DurbinWatsonTest(HypothesisTest):
    """The result of `durbin_watson`.

    Attributes
    ----------
    statistic : float
        d, between 0 and 4.
    rho : float
        The correlation of each residual with the one before.
    expected, sd : float
        The mean and standard deviation of d for this design, if the errors are independent.
    exact : bool
        Whether `pvalue` is exact.
    n, k : int
        The observations, and the regressors beside the intercept.
    residuals : array
        In the order tested.
    alternative : str
    """

    rho: float
    expected: float
    sd: float
    exact: bool
    n: int
    k: int
    residuals: Floats
    alternative: str
    _subject: str

    def bounds(self, alpha: float = 0.05) -> Bounds:
        """The ``(dL, dU)`` of a printed table for this test: at α/2 if it is two-sided."""
        sides = 2 if self.alternative == "two-sided" else 1
        return durbin_watson_bounds(self.n, self.k, probability("alpha", alpha) / sides)

    def _looked_up(self) -> tuple[str, float]:
        """What is compared with the bounds."""
        d = self.statistic
        mirrored = self.alternative == "less" or (self.alternative == "two-sided" and d > 2)
        return ("4 − d", 4 - d) if mirrored else ("d", d)

    def decision(self, alpha: float = 0.05) -> str:
        """What the bounds say: ``"reject"``, ``"inconclusive"`` or ``"do not reject"``."""
        return self.bounds(alpha).decision(self._looked_up()[1])

    def _body(self) -> Sequence[Content]:
        (lower, upper), (symbol, value) = self.bounds(), self._looked_up()
        return [
            self.headline,
            f"{self._subject} have a lag-one correlation of {self.rho:.3f}. At α = 0.05 a table "
            f"would compare {symbol} = {value:.3f} with the bounds {lower:.3f} and {upper:.3f}: "
            f"{self.decision()}.",
            self.conclusion(),
        ]

    def _hypotheses(self) -> tuple[str, str]:
        relation = {"greater": ">", "less": "<", "two-sided": "≠"}[self.alternative]
        return (
            "the errors are independent, so ρ = 0.",
            f"ρ {relation} 0, where each error is ρ times the one before, plus new noise.",
        )

    def _formula(self) -> Sequence[Content]:
        return [
            "Take the residuals in order, and compare the steps between neighbours with the "
            "residuals themselves:",
            Math(r"d = \frac{\sum_t (e_t - e_{t-1})^2}{\sum_t e_t^2} \approx 2 (1 - \hat\rho), "
                 r"\quad \hat\rho = \frac{\sum_t e_t e_{t-1}}{\sum_t e_t^2}"),
            "Independent errors give a d near 2. Positive correlation makes the steps small and "
            "pulls d towards 0; negative correlation pushes it towards 4. The p-value assumes "
            "normal errors with one variance.",
        ]  # fmt: skip

    def _numbers(self) -> Sequence[Content]:
        e, shown = self.residuals, min(self.n, 5)
        steps = np.diff(e, prepend=np.nan)
        start = pd.DataFrame(
            {"residual": e[:shown], "step": steps[:shown], "step²": steps[:shown] ** 2},
            index=pd.RangeIndex(1, shown + 1, name="t"),
        )
        squares, levels = tex(float(e @ e), 6), (0.05, 0.01)
        table = pd.DataFrame(
            [(alpha, *self.bounds(alpha), self.decision(alpha)) for alpha in levels],
            columns=["α", "dL", "dU", "decision"],
        )
        side = {
            "greater": "a d this small or smaller",
            "less": "a d this large or larger",
            "two-sided": "the smaller tail, doubled,",
        }[self.alternative]
        symbol, value = self._looked_up()
        return [
            f"{self._subject} begin:",
            Table(start),
            f"Over all {self.n} of them:",
            Math(rf"d = \frac{{{tex(float(np.nansum(steps**2)), 6)}}}{{{squares}}} = "
                 rf"{tex(self.statistic)}, \quad \hat\rho = "
                 rf"\frac{{{tex(float(e[1:] @ e[:-1]), 6)}}}{{{squares}}} = {tex(self.rho)}"),
            f"For this design, independent errors give d a mean of {number(self.expected)} and a "
            f"standard deviation of {number(self.sd)}. The chance of {side} is "
            f"{'' if self.exact else 'about '}{number(self.pvalue, 3)}.",
            f"A printed table knows only n = {self.n} and the {plural(self.k, 'regressor')} beside "
            f"the intercept, so it gives two bounds. Reject if {symbol} = {number(value)} is below "
            "dL, and do not if it is above dU. In between, only the p-value can decide.",
            Table(table, index=False),
        ]  # fmt: skip


def _null(model: Model, within_groups: bool) -> DurbinWatsonNull:
    return _null_in_order(model.design, rows_in_order(model, within_groups).astype(int).tobytes())


@remembered
def _null_in_order(design: Design, rows: bytes) -> DurbinWatsonNull:
    """It does not depend on the response, so a transformed model shares it."""
    return DurbinWatsonNull.of_design(design, np.frombuffer(rows, int))


def durbin_watson(
    m: Sample, alternative: str = "greater", *, within_groups: bool = False
) -> DurbinWatsonTest:
    """Test whether each error is correlated with the one before it.

    The statistic is ``d = Σ (eₜ − eₜ₋₁)² / Σ eₜ²``, which is about ``2 (1 − ρ)``. Up to 1,000 rows
    the p-value is exact for this design and normal errors. Beyond that it comes from the beta
    distribution that has the exact mean and variance of d.

    Parameters
    ----------
    m : Model or numbers
        The residuals are taken in the model's `order`, or else in the order of the rows.
    alternative : {"greater", "less", "two-sided"}
        About ρ, not d: ``"greater"`` is positive correlation.
    within_groups : bool
        Take one group after another, each in order. Use this where each group has its own times.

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
    null = _null(model, within_groups)
    if null.sd < 1e-9:
        left = plural(model.design.df_residual, "degree")
        raise DataError(
            f"With {model.n} rows and {left} of freedom for error, this design gives the same "
            f"Durbin-Watson statistic whatever the values of {quoted(model.name)}. "
            "More rows are needed."
        )
    e = model.residuals[rows_in_order(model, within_groups)]
    d = float(np.sum(np.diff(e) ** 2) / np.sum(e**2))
    small, large = null.tails(d)  # a small d means a large ρ
    notes = order_notes(model, within_groups)
    if null.eigenvalues is None:
        notes += (
            f"With more than {LARGEST_EXACT} rows, the p-value comes from a beta approximation "
            "that has the exact mean and variance of d.",
        )
    return DurbinWatsonTest(
        title="Durbin-Watson test",
        symbol="d",
        claim=f"of {_DIRECTIONS[alternative]} correlation between neighbouring errors",
        statistic=d,
        pvalue=tail_pvalue(large, small, alternative),
        notes=notes,
        rho=lag_correlation(e),
        expected=null.mean,
        sd=null.sd,
        exact=null.eigenvalues is not None,
        n=model.n,
        k=model.design.full.rank - 1,
        residuals=read_only(e),
        alternative=alternative,
        _subject=f"The residuals of {quoted(model.name)}, taken "
        f"{order_words(model, within_groups)},",
    )
