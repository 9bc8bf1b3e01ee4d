"""Each group's median, with a confidence interval that assumes no distribution."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from teachstat.core.arrays import Floats, quantiles
from teachstat.core.display import Content, Document, Math, Table
from teachstat.core.display.wording import quoted
from teachstat.core.distributions import binom_cdf
from teachstat.core.errors import probability
from teachstat.core.model import Model, Sample, as_model
from teachstat.core.results import Result


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Medians(Result):
    """The result of `medians`.

    Attributes
    ----------
    table : DataFrame
        A row for each group: ``n median low high``.
    level : float
    model : Model
    """

    table: pd.DataFrame
    level: float
    model: Model

    def _conclusion(self) -> str:
        return f"Each interval has at least {100 * self.level:g}% confidence."

    def _body(self) -> Sequence[Content]:
        return [Table(self.table), self._conclusion()]

    def explain(self) -> Document:
        """The worked solution."""
        ranks = [_lower_rank(n, self.level) for n in self.table["n"]]
        return self._worked(
            [f"What is the median of {quoted(self.model.name)}, and how precisely is it known?"],
            [
                "The number of values below the true median, B, is binomial with probability 1/2. "
                "The interval runs from the k-th smallest value to the k-th largest, where k is "
                "the largest number for which",
                Math(r"P(B < k) \le \alpha/2"),
            ],
            [Table(self.table.assign(k=ranks))],
            [self._conclusion()],
        )


def medians(m: Sample, level: float = 0.95) -> Medians:
    """Each group's median, with a distribution-free confidence interval.

    Report these beside a rank test, as you would report means beside an ANOVA.

    Parameters
    ----------
    m : Model or numbers
        The groups are the cells of its factors. Within a group the observations must be
        independent, so each unit may give a group only one observation.
    level : float
        The confidence level of each interval.

    Returns
    -------
    Medians
        With `table`. A group of fewer than 6 has no 95% CI, so its limits are NaN.

    See Also
    --------
    kruskal, friedman : Test whether the groups differ, by ranks.
    means : The same for means.

    Examples
    --------
    >>> import teachstat as ts
    >>> ts.medians([3, 1, 4, 1, 5, 9, 2, 6, 5]).table.iloc[0].tolist()
    [9.0, 4.0, 1.0, 6.0]
    """
    model, level = as_model(m), probability("level", level)
    if model.units and _repeats_a_unit(model):
        model.require_independent_rows(
            "A median's confidence interval", "Use ts.medians(model.unit_means())."
        )
    rows = np.array([_median_with_interval(y, level) for y in model.groups.split(model.y)])
    table = model.per_group(
        n=model.groups.sizes, median=rows[:, 0], low=rows[:, 1], high=rows[:, 2]
    )
    title = (
        f"Medians of {model.name} by {model.group_name}" if model.by else f"Median of {model.name}"
    )
    return Medians(title=title, notes=model.notes, table=table, level=level, model=model)


def _repeats_a_unit(model: Model) -> bool:
    pairs = model.design.units[0].codes * len(model.groups) + model.groups.codes
    return len(np.unique(pairs)) < model.n


def _lower_rank(n: int, level: float) -> int:
    return int(np.count_nonzero(binom_cdf(np.arange(n), n, 0.5) <= (1 - level) / 2))


def _median_with_interval(values: Floats, level: float) -> list[float]:
    values, k = np.sort(values), _lower_rank(len(values), level)
    median = quantiles(values, 0.5)[0]
    return [median, values[k - 1], values[-k]] if k else [median, np.nan, np.nan]
