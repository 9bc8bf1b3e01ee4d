"""The slopes of the recommended analysis, and its fitted lines."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np

from teachstat.core.arrays import Floats
from teachstat.core.decision.group_estimates import source_of
from teachstat.core.decision.methods import Analysis, Method
from teachstat.core.errors import DataError
from teachstat.core.inference.coefficients import coefficients
from teachstat.core.inference.slopes import slopes

MOST_LINES = 6
_POINTS_ON_A_LINE = 30


@dataclass(frozen=True)
class Slope:
    """The change in the mean for each unit of a covariate; in logistic regression, an odds ratio.

    `group` is None for a slope that all the groups share. A regression's intercept is one of these.
    """

    term: Hashable
    group: Any
    estimate: float
    low: float
    high: float
    is_coefficient: bool = False


@dataclass(frozen=True, eq=False)
class FittedLines:
    """For each group, the fitted response along `x`, on the scale on which it was measured."""

    covariate: Hashable
    x: Floats
    y: Floats


def slopes_and_lines(analysis: Analysis, alpha: float) -> tuple[list[Slope], FittedLines | None]:
    """Every slope with its confidence interval, and the lines along the first covariate."""
    model = analysis.revision.model
    if not model.covariates:
        return [], None
    if analysis.method is Method.BINOMIAL:
        return _odds_ratios(analysis), None
    try:
        result = slopes(source_of(analysis), 1 - alpha)
    except DataError:
        return [], None
    table = result.table
    if result.at_means:  # a curve has no single slope, so give its coefficients
        table = coefficients(source_of(analysis), level=1 - alpha).table.reset_index(names="term")
    found = [
        Slope(
            row["term"], row.get("group"), row["estimate"], row["low"], row["high"], result.at_means
        )
        for row in table.to_dict("records")
    ]
    if len(model.groups) > MOST_LINES:
        return found, None
    name = model.covariates[0]
    values = model.design.covariates[name]
    x = np.linspace(values.min(), values.max(), _POINTS_ON_A_LINE)
    return found, FittedLines(name, x, result.fitted(name, x))


def _odds_ratios(analysis: Analysis) -> list[Slope]:
    model = analysis.revision.model
    if model.slopes == "separate":
        return []
    table = analysis.result.coefficients[["estimate", "low", "high"]]
    names = [name for name in model.design.predictors if str(name) in table.index]
    with np.errstate(over="ignore"):
        return [Slope(name, None, *np.exp(table.loc[str(name)])) for name in names]
