"""The Kruskal-Wallis test: a one-way analysis of variance on ranks."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from teachstat.core.arrays import Floats
from teachstat.core.display import Content, Math, Table, tex
from teachstat.core.display.wording import p_text, plural
from teachstat.core.errors import one_of
from teachstat.core.inference.rank_null import RESAMPLES, Deals, deal
from teachstat.core.inference.ranks import Ranking, midranks
from teachstat.core.model import Sample, as_model
from teachstat.core.model.groups import Groups
from teachstat.core.results import HypothesisTest

SMALL = 5  # a group of this size or less makes the χ² approximation poor


def h_statistic(sums: Floats, sizes: np.ndarray, variance: float | Floats) -> Floats:
    """H from the groups' rank sums (last axis) and the variance of all the ranks."""
    middle = (sizes.sum() + 1) / 2
    return (sizes * (sums / sizes - middle) ** 2).sum(axis=-1) / variance


def kruskal_h(values: np.ndarray, groups: Groups) -> tuple[Floats, Floats]:
    """The tie-corrected H and its χ² p-value along the last axis. NaN where all values are tied."""
    ranks = midranks(values)
    with np.errstate(invalid="ignore"):
        h = h_statistic(groups.sums(ranks), groups.sizes, ranks.var(axis=-1, ddof=1))
    return h, chdtrc(len(groups) - 1, h)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Kruskal(HypothesisTest):
    """The Kruskal-Wallis test. `statistic` is H, corrected for ties.

    Attributes
    ----------
    method : str
        Where `pvalue` comes from: ``"exact"``, ``"permutation"`` or ``"asymptotic"``.
    asymptotic_pvalue : float
        From χ² with `df` degrees of freedom, which is what R and SAS print.
    uncorrected, correction : float
        H before the correction for ties, and the divisor C.
    mean_ranks : Series
    ranks : array
        In row order.
    table : DataFrame
        A row for each group: ``n rank_sum expected sd mean_rank``.
    """

    df: int
    method: str
    asymptotic_pvalue: float
    uncorrected: float
    correction: float
    ranks: Floats
    _ranking: Ranking
    _deals: Deals | None

    @property
    def table(self) -> pd.DataFrame:
        return self._ranking.table

    @property
    def mean_ranks(self) -> pd.Series:
        return self.table["mean_rank"]

    def _body(self) -> Sequence[Content]:
        return [Table(self.table, digits=6), *super()._body()]

    def _hypotheses(self) -> tuple[str, str]:
        return "all groups have the same distribution.", "some groups tend to give larger values."

    def _formula(self) -> Sequence[Content]:
        return [
            "Rank all n values together; tied values share the mean of their ranks. Under H₀ "
            "every group's mean rank should be near (n + 1)/2, and H measures how far they stray. "
            "Rᵢ is the sum of the nᵢ ranks in group i.",
            Math(r"H_u = \frac{12}{n(n + 1)} \sum_i \frac{R_i^2}{n_i} - 3(n + 1)"),
            "Ties make the ranks less variable. Each set of w tied values adds to the correction:",
            Math(r"H = \frac{H_u}{C}, \quad C = 1 - \frac{\sum (w^3 - w)}{n^3 - n}"),
            "For t groups that are not small, H is close to χ² with t − 1 degrees of freedom.",
        ]

    def _numbers(self) -> Sequence[Content]:
        n, h, uncorrected = len(self.ranks), tex(self.statistic, 6), tex(self.uncorrected, 6)
        terms = [
            rf"\frac{{{tex(total, 12)}^2}}{{{size}}}"
            for total, size in zip(self.table["rank_sum"], self.table["n"], strict=True)
        ]
        shown = " + ".join(terms if len(terms) <= 4 else [*terms[:2], r"\cdots", terms[-1]])
        steps: list[Content] = [
            Table(self.table, digits=6),
            Math(
                rf"H_u = \frac{{12}}{{{n} \times {n + 1}}} \left({shown}\right) "
                rf"- 3 \times {n + 1} = {uncorrected}"
            ),
            *self._ranking.working(),
            Math(rf"H = \frac{{{uncorrected}}}{{{tex(self.correction, 6)}}} = {h}"),
        ]
        if self._deals is None:
            return [*steps, Math(rf"p = P(\chi^2_{{{self.df}}} \ge {h}) = {tex(self.pvalue, 3)}")]
        return [*steps, self._deals.describe(), Math(rf"p = P(H \ge {h}) = {tex(self.pvalue, 3)}")]


def kruskal(
    m: Sample, *, method: str = "auto", resamples: int = RESAMPLES, seed: int = 0
) -> Kruskal:
    """Test whether some groups tend to give larger values than others, using only ranks.

    ``H = Σ nᵢ(R̄ᵢ − (n + 1)/2)² / s²``, where R̄ᵢ is a group's mean rank and s² is the variance of
    all the ranks: n(n + 1)/12 without ties, and less with them. Normality is not assumed. It is a
    test of medians only if the groups' distributions have the same shape and spread.

    Parameters
    ----------
    m : Model
        With no covariates. The cells of several factors are taken as the groups.
    method : {"auto", "exact", "permutation", "asymptotic"}
        "auto" uses χ² when every group has more than 5 rows. Otherwise it is exact where that is
        quick, and samples permutations where it is not, for up to 500 rows.
    resamples, seed : int
        For the permutations.

    Returns
    -------
    Kruskal

    References
    ----------
    Kruskal, W. H. and Wallis, W. A. (1952). Use of ranks in one-criterion variance analysis.
    Journal of the American Statistical Association 47, 583–621.

    Examples
    --------
    >>> import teachstat as ts
    >>> ts.kruskal(ts.Model(ts.datasets.crabs(), "count", by="site")).headline
    'H(5) = 12.6, p = 0.027'
    """
    method = one_of("method", method, ("auto", "exact", "permutation", "asymptotic"))
    model = as_model(m)
    ranking = Ranking.of(model, "The Kruskal-Wallis test")
    groups, ranks, notes = model.groups, ranking.ranks, ranking.notes
    variance, df, smallest = float(ranks.var(ddof=1)), len(groups) - 1, int(groups.sizes.min())
    h = float(h_statistic(groups.sums(ranks), groups.sizes, variance))
    pvalue = asymptotic = float(chdtrc(df, h))

    deals = None
    if method != "asymptotic" and (method != "auto" or smallest <= SMALL):
        deals = deal(ranks, groups, method, resamples, seed)
    if deals:
        pvalue = deals.chance(h_statistic(deals.sums, deals.sizes, variance), h)
        notes += (
            f"{deals.describe()} The χ² approximation gives {p_text(asymptotic)}.",
            *deals.notes(pvalue),
        )
    elif smallest <= SMALL:
        notes += (
            f"The smallest group has {plural(smallest, 'row')}, so the χ² p-value is rough. "
            "Pass method='permutation' for a better one.",
        )
    return Kruskal(
        title=f"Kruskal-Wallis test of {model.name} by {model.group_name}",
        notes=notes,
        statistic=h,
        df=df,
        pvalue=pvalue,
        symbol="H",
        claim="that the groups differ",
        method=deals.method if deals else "asymptotic",
        asymptotic_pvalue=asymptotic,
        uncorrected=h * ranking.correction,
        correction=ranking.correction,
        ranks=ranks,
        _ranking=ranking,
        _deals=deals,
    )
