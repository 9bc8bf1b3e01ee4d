"""An estimate for each group, with its confidence interval and its letters."""

from collections.abc import Hashable
from contextlib import suppress
from dataclasses import dataclass
from enum import Enum
from typing import Any

import numpy as np

from teachstat.core.arrays import Floats, Ints
from teachstat.core.decision.methods import Analysis, Method
from teachstat.core.errors import DataError
from teachstat.core.inference.means.analysis import means
from teachstat.core.inference.medians import medians
from teachstat.core.inference.pairwise import Pairwise, pairwise
from teachstat.core.model.design import cells_of
from teachstat.core.model.groups import Groups

MOST_COMPARED = 30  # with more groups, letters are unreadable and every pair takes too long
_POST_HOC_METHODS = {
    Method.WELCH: "games-howell",
    Method.GAMES_HOWELL: "games-howell",
    Method.BOOTSTRAP: "games-howell",
    Method.KRUSKAL: "dunn",
    Method.MANN_WHITNEY: "dunn",
    Method.FRIEDMAN: "nemenyi",
}


class Summary(Enum):
    """What is estimated for each group. The values are those in the report's JSON."""

    MEAN = "mean"
    MARGINAL_MEAN = "estimated marginal mean"
    GEOMETRIC_MEAN = "geometric mean"
    BACK_TRANSFORMED_MEAN = "back-transformed mean"
    MEDIAN = "median"
    PROBABILITY = "probability"


@dataclass(frozen=True, eq=False)
class GroupEstimates:
    """The estimates for the levels of one factor, or for the cells of several.

    Attributes
    ----------
    factors : tuple
        The names of the factors.
    groups : Groups
    estimate, low, high : array
        On the scale on which the response was measured. The limits are NaN if there are none.
    level : float
        The confidence level.
    pairs : Pairwise or None
        The comparisons of all pairs, which give the letters.
    """

    summary: Summary
    factors: tuple[Hashable, ...]
    groups: Groups
    estimate: Floats
    low: Floats
    high: Floats
    level: float
    pairs: Pairwise | None = None

    @property
    def descending(self) -> Ints:
        """The positions of the groups, from the highest estimate to the lowest."""
        return np.argsort(-self.estimate, kind="stable")


def source_of(analysis: Analysis) -> Any:
    """What `means` and `pairwise` must be given, so that they match the analysis."""
    has_own_fit = analysis.method in (Method.GLS, Method.BINOMIAL)
    return analysis.result if has_own_fit else analysis.revision.model


@dataclass(frozen=True)
class PostHoc:
    """The comparisons of pairs that make the same assumptions as an analysis."""

    analysis: Analysis
    alpha: float
    lacks_sphericity: bool

    def __call__(self, **options: Any) -> Pairwise | None:
        """The comparisons, if the data allow them. The options are those of `pairwise`."""
        methods = [_POST_HOC_METHODS.get(self.analysis.method, "tukey")]
        if self.lacks_sphericity and self.analysis.method is Method.ANOVA:
            methods.insert(0, "paired-t")  # which refuses a factor that is between subjects
        for method in methods:
            with suppress(DataError):
                return pairwise(source_of(self.analysis), method, self.alpha, **options)
        return None


def group_estimates(
    analysis: Analysis, factors: tuple[Hashable, ...], alpha: float, post_hoc: PostHoc | None
) -> GroupEstimates:
    """The estimates for the cells of these factors. Raises DataError if there are none."""
    model = analysis.revision.model
    groups = cells_of(model.n, [model.design.named[name] for name in factors])
    options: dict[str, Any] = {} if factors == model.by else {"factor": list(factors)}
    level = 1 - alpha
    if analysis.method is Method.BINOMIAL:
        summary, level = Summary.PROBABILITY, 0.95  # the only level that `glm` gives
        rows = analysis.result.means[["mean", "low", "high"]].to_numpy()
    elif analysis.method.uses_ranks:
        summary = Summary.MEDIAN
        rows = medians(model, level).table[["median", "low", "high"]].to_numpy()
    else:
        summary = _kind_of_mean(analysis, factors)
        pooled = analysis.method.pools_variances
        if analysis.method is Method.BOOTSTRAP:
            table, level = analysis.result.table, 0.95
        else:
            table = means(source_of(analysis), level=level, pooled=pooled, **options).table
        columns = ["back", "back_low", "back_high"] if "back" in table else ["mean", "low", "high"]
        rows = table[columns].to_numpy()
    pairs = None
    if post_hoc and len(groups) <= MOST_COMPARED:
        pairs = post_hoc(**options)
    estimate, low, high = rows.T
    return GroupEstimates(summary, factors, groups, estimate, low, high, level, pairs)


def _kind_of_mean(analysis: Analysis, factors: tuple[Hashable, ...]) -> Summary:
    model = analysis.revision.model
    if scale := model.response.scale:
        is_plain_log = scale.logarithm is not None and scale.logarithm[1] == 0
        return Summary.GEOMETRIC_MEAN if is_plain_log else Summary.BACK_TRANSFORMED_MEAN
    if model.design.is_cell_means and factors == model.by and analysis.method is not Method.GLS:
        return Summary.MEAN
    return Summary.MARGINAL_MEAN
