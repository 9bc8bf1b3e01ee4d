"""The slope on each covariate: one for all the groups, or one for each group."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from teachstat.core.arrays import Floats
from teachstat.core.display import Content, Document, Math, Message, Table, tex
from teachstat.core.display.wording import quoted
from teachstat.core.distributions import t_ppf
from teachstat.core.errors import DataError, probability
from teachstat.core.fixes import Fix
from teachstat.core.inference.glm.estimates import Estimates
from teachstat.core.inference.linear.fit import FittedResult, LinearFit
from teachstat.core.inference.linear.fitting import linear_fit
from teachstat.core.inference.means.marginal import Source, model_of
from teachstat.core.model import Model
from teachstat.core.results import Result

INTERCEPT = "(intercept)"


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Slopes(Result):
    """The result of `slopes`.

    Attributes
    ----------
    table : DataFrame
        A row for each slope: ``term estimate se df low high``, and with separate slopes ``group``.
        A model with no factor has its intercept in the first row.
    level : float
    model : Model
    """

    table: pd.DataFrame
    level: float
    model: Model
    _fit: LinearFit

    def _conclusion(self) -> str:
        return (
            f"A slope is the change in the mean of {quoted(self.model.name)} for each unit of the "
            f"covariate. low and high are its {100 * self.level:g}% confidence interval."
        )

    def _body(self) -> Sequence[Content]:
        return [Table(self.table, index=False), self._conclusion()]

    def explain(self) -> Document:
        """The worked solution, for the last slope and then for all."""
        row = self.table.iloc[-1]
        t = t_ppf((1 + self.level) / 2, row["df"])
        return self._worked(
            [f"How fast does the mean of {quoted(self.model.name)} change with each covariate?"],
            [
                "Each slope b is estimated with the model's other terms held constant.",
                Math(r"b \pm t \times \mathrm{SE}(b)"),
            ],
            [
                f"For the last slope, on {quoted(row['term'])}:",
                Math(
                    rf"{tex(row['estimate'])} \pm {tex(t)} \times {tex(row['se'])} = "
                    rf"({tex(row['low'])}, \; {tex(row['high'])})"
                ),
                Table(self.table, index=False),
            ],
            [self._conclusion()],
        )

    def fitted(self, covariate: Hashable, x: Floats) -> Floats:
        """Each group's line at `x`, on the original scale, at the other covariates' means."""
        rows = [_mean_rows(self._fit, self.model, {covariate: at}, by_group=True) for at in x]
        centered, response = (np.array(rows) @ self._fit.beta).T, self.model.response
        return response.scale.back(centered) if response.scale else response.origin + centered


def slopes(m: Source, level: float = 0.95) -> Slopes:
    """The slope on each covariate, with its confidence interval.

    Use this after a regression or an ANCOVA. With separate slopes it gives each group's own, as
    R's emtrends does.

    Parameters
    ----------
    m : Model, or the result of `gls`
    level : float
        The confidence level of each interval.

    Returns
    -------
    Slopes
        With `table`. After a transformation, the slopes are those of the transformed response.

    See Also
    --------
    anova : Test whether the slopes are 0, or differ between groups.
    means : The groups' means, adjusted for the covariates.

    Examples
    --------
    >>> import teachstat as ts
    >>> model = ts.Model(ts.datasets.gas(), "Gas", "Insul", covariates="Temp", slopes="separate")
    >>> ts.slopes(model).table.set_index("group")["estimate"].round(3).to_dict()
    {'After': -0.278, 'Before': -0.393}
    """
    if isinstance(m, Estimates):
        raise DataError("ts.slopes does not accept the result of glm. Use ts.coefficients.")
    model, level = model_of(m), probability("level", level)
    if not model.covariates:
        raise DataError(Message("This model has no slope. Use ", Fix("covariates"), " to add one."))
    model.require_variation()
    fit = m._fit if isinstance(m, FittedResult) else linear_fit(model)
    is_separate = model.slopes == "separate"

    # Each slope is a combination of the coefficients: the rise in the mean over the run in x.
    terms: list[Hashable] = []
    groups, combinations = [], []
    if not model.by:
        terms, groups = [INTERCEPT], [None]
        combinations = list(_mean_rows(fit, model, dict.fromkeys(model.covariates, 0.0), False))
    for name, x in model.design.covariates.items():
        low, high = (_mean_rows(fit, model, {name: end}, is_separate) for end in (x.min(), x.max()))
        terms += [name] * len(low)
        groups += model.groups.labels if is_separate else [None]
        combinations += list((high - low) / np.ptp(x))

    rows = np.array(combinations)
    estimate, se, df = (
        rows @ fit.beta,
        np.sqrt(np.vecdot(rows @ fit.covariance, rows)),
        fit.df(rows),
    )
    if not model.by:
        estimate[0] += model.response.origin
    margin = t_ppf((1 + level) / 2, df) * se
    table = pd.DataFrame({"term": terms, "estimate": estimate, "se": se, "df": df})
    table["low"], table["high"] = estimate - margin, estimate + margin
    if is_separate:
        table.insert(1, "group", pd.Series(groups, dtype=object))
    title = f"Slopes of {model.name}"
    return Slopes(title=title, notes=model.notes, table=table, level=level, model=model, _fit=fit)


def _mean_rows(
    fit: LinearFit, model: Model, values: Mapping[Hashable, float], by_group: bool
) -> Floats:
    """The combinations of the coefficients that give the means at these values of covariates."""
    groups = model.groups
    settings = {name: np.full(len(groups) if by_group else 1, x) for name, x in values.items()}
    if by_group:
        settings |= {f.name: f.codes[groups.first_rows] for f in model.design.factors}
    return fit.coding.at(settings)
