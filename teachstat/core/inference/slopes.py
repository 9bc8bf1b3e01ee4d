"""The slope on each covariate: one for all the groups, or one for each group."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from teachstat.core.arrays import Floats
from teachstat.core.display import Content, Document, Math, Message, Table, tex
from teachstat.core.display.wording import listing, number, quoted
from teachstat.core.distributions import t_ppf
from teachstat.core.errors import DataError, probability
from teachstat.core.fixes import Fix
from teachstat.core.formula.syntax import Name, names_in
from teachstat.core.inference.glm.estimates import Estimates
from teachstat.core.inference.linear.fit import FittedResult, LinearFit
from teachstat.core.inference.linear.fitting import MixedFit, linear_fit
from teachstat.core.inference.means.marginal import Source, model_of
from teachstat.core.model import Model
from teachstat.core.results import Result

INTERCEPT = "(intercept)"
_TANGENT_STEP = 1e-5  # as a share of a covariate's range


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Slopes(Result):
    """The result of `slopes`.

    Attributes
    ----------
    table : DataFrame
        A row for each slope: ``term estimate se df low high``, and with separate slopes ``group``.
        A model with no factor has its intercept in the first row.
    level : float
    at_means : bool
        Whether the slopes change with the covariates, as with ``x + I(x^2)`` or ``x1:x2``. They are
        then those of the tangents at the covariates' means, and there is no intercept.
    model : Model
    """

    table: pd.DataFrame
    level: float
    at_means: bool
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
    design, notes = model.design, model.notes
    if isinstance(fit, MixedFit):
        notes += fit.notes
    # The slope on x is one number only if x is in just one covariate, such as x or log(x).
    uses = [
        list(dict.fromkeys(names_in(design.derived.get(x, Name(x))))) for x in design.predictors
    ]
    is_curved = sum(map(len, uses)) > len({column for columns in uses for column in columns})
    if is_curved:
        means = listing(f"{name} = {number(design.centers[name])}" for name in design.covariates)
        notes += (
            f"The slopes change with the covariates, so they are given at the means, {means}. For "
            "the equation of the whole curve, use ts.coefficients.",
        )
    covariates = design.covariates if is_curved else design.predictors
    centers = {name: design.centers[name] for name in covariates}
    has_intercept = not (model.by or is_curved)

    # Each slope is a combination of the coefficients: the rise in the mean over the run in x.
    terms: list[Hashable] = []
    groups, combinations = [], []
    if has_intercept:
        terms, groups = [INTERCEPT], [None]
        combinations = list(_mean_rows(fit, model, dict.fromkeys(covariates, 0.0), False))
    is_separate = model.slopes == "separate"
    for name, x in covariates.items():
        step = float(np.ptp(x)) * (_TANGENT_STEP if is_curved else 1)
        low, high = (
            _mean_rows(fit, model, centers | {name: centers[name] + change}, is_separate)
            for change in (-step, step)
        )
        terms += [name] * len(low)
        groups += model.groups.labels if is_separate else [None]
        combinations += list((high - low) / (2 * step))

    rows = np.array(combinations)
    estimate, se, df = (
        rows @ fit.beta,
        np.sqrt(np.vecdot(rows @ fit.covariance, rows)),
        fit.df(rows),
    )
    if has_intercept:
        estimate[0] += model.response.origin
    margin = t_ppf((1 + level) / 2, df) * se
    table = pd.DataFrame({"term": terms, "estimate": estimate, "se": se, "df": df})
    table["low"], table["high"] = estimate - margin, estimate + margin
    if is_separate:
        table.insert(1, "group", pd.Series(groups, dtype=object))
    title = f"Slopes of {model.name}"
    return Slopes(
        title=title,
        notes=notes,
        table=table,
        level=level,
        at_means=is_curved,
        model=model,
        _fit=fit,
    )


def _mean_rows(
    fit: LinearFit, model: Model, values: Mapping[Hashable, float], by_group: bool
) -> Floats:
    """The combinations of the coefficients that give the means at these values of covariates."""
    groups = model.groups
    settings = {name: np.full(len(groups) if by_group else 1, x) for name, x in values.items()}
    if by_group:
        settings |= {f.name: f.codes[groups.first_rows] for f in model.design.factors}
    return fit.coding.at(settings)
