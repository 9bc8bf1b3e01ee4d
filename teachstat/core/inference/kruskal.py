"""The Kruskal-Wallis test: a one-way analysis of variance on ranks."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from teachstat.core.arrays import Floats
from teachstat.core.display import Content, Math, Table, tex
from teachstat.core.display.wording import p_text
from teachstat.core.distributions import chi2_sf
from teachstat.core.errors import method_named
from teachstat.core.inference.rank_permutations import (
    PVALUE_METHODS,
    RESAMPLES,
    NullDistribution,
    null_distribution,
    small_group_note,
)
from teachstat.core.inference.ranks import Ranking, midranks
from teachstat.core.model import Sample, as_model
from teachstat.core.model.groups import Groups
from teachstat.core.results import HypothesisTest

SMALL_GROUP = 5  # the χ² approximation is poor if a group has this many observations or fewer


def h_statistic(sums: Floats, sizes: np.ndarray, variance: float | Floats) -> Floats:
    """H from the groups' rank sums (last axis) and the variance of all the ranks."""
    middle = (sizes.sum() + 1) / 2
    return (sizes * (sums / sizes - middle) ** 2).sum(axis=-1) / variance


def kruskal_h(values: np.ndarray, groups: Groups) -> tuple[Floats, Floats]:
    """The tie-corrected H and its χ² p-value along the last axis. NaN where all values are tied."""
    ranks = midranks(values)
    with np.errstate(invalid="ignore"):
        h = h_statistic(groups.sums(ranks), groups.sizes, ranks.var(axis=-1, ddof=1))
    return h, chi2_sf(h, len(groups) - 1)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Kruskal(HypothesisTest):
    """The result of `kruskal`. `statistic` is H, corrected for ties.

    Attributes
    ----------
    method : str
        How `pvalue` was found: ``"exact"``, ``"permutation"`` or ``"asymptotic"``.
    asymptotic_pvalue : float
        The p-value from the χ² distribution with `df` degrees of freedom, as R and SAS print.
    uncorrected, correction : float
        H before the correction for ties, and the correction factor C.
    ranks : array
        The rank of each observation, in row order.
    """

    df: int
    method: str
    asymptotic_pvalue: float
    uncorrected: float
    correction: float
    ranks: Floats
    _ranking: Ranking
    _null: NullDistribution | None

    @property
    def table(self) -> pd.DataFrame:
        """A row for each group: ``n rank_sum expected sd mean_rank``."""
        return self._ranking.table

    @property
    def mean_ranks(self) -> pd.Series:
        """The mean rank of each group."""
        return self.table["mean_rank"]

    def _body(self) -> Sequence[Content]:
        return [Table(self.table, digits=6), *super()._body()]

    def _hypotheses(self) -> tuple[str, str]:
        return "all groups have the same distribution.", "some groups tend to give larger values."

    def _formula(self) -> Sequence[Content]:
        return [
            "Rank all n values together, giving tied values the mean of their ranks. Under H₀, "
            "each group's mean rank has the expected value (n + 1)/2. H measures how far the mean "
            "ranks are from that value. Rᵢ is the sum of the nᵢ ranks in group i.",
            Math(r"H_u = \frac{12}{n(n + 1)} \sum_i \frac{R_i^2}{n_i} - 3(n + 1)"),
            "Ties reduce the variance of the ranks. The factor C corrects for this, where w is "
            "the size of each set of tied values:",
            Math(r"H = \frac{H_u}{C}, \quad C = 1 - \frac{\sum (w^3 - w)}{n^3 - n}"),
            "If none of the t groups is small, H has approximately a χ² distribution with t − 1 "
            "degrees of freedom under H₀.",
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
            *self._ranking.explain_ties(),
            Math(rf"H = \frac{{{uncorrected}}}{{{tex(self.correction, 6)}}} = {h}"),
        ]
        if self._null is None:
            return [*steps, Math(rf"p = P(\chi^2_{{{self.df}}} \ge {h}) = {tex(self.pvalue, 3)}")]
        return [*steps, self._null.describe(), Math(rf"p = P(H \ge {h}) = {tex(self.pvalue, 3)}")]


def kruskal(
    m: Sample, *, method: str = "auto", resamples: int = RESAMPLES, seed: int = 0
) -> Kruskal:
    """The Kruskal-Wallis test of whether some groups tend to give larger values than others.

    Use it in place of a one-way ANOVA when the errors are far from normal or the response is
    ordinal. It still assumes independent observations. It is a test of medians only if the groups'
    distributions have the same shape and variance.

    ``H = Σ nᵢ(R̄ᵢ − (n + 1)/2)² / s²``, where R̄ᵢ is a group's mean rank and s² is the variance of
    all the ranks. Without ties, s² = n(n + 1)/12.

    Parameters
    ----------
    m : Model
        A model with no covariates, blocks or units. With several factors, each cell is a group.
    method : {"auto", "exact", "permutation", "asymptotic"}
        How to find the p-value: from all permutations of the ranks, from random permutations, or
        from the χ² approximation. See Notes for "auto".
    resamples : int
        The number of random permutations.
    seed : int
        The seed of the random permutations.

    Returns
    -------
    Kruskal
        With `statistic`, `df`, `pvalue`, `method`, `asymptotic_pvalue`, `mean_ranks` and `table`.

    See Also
    --------
    pairwise : With ``method="dunn"`` or ``"dscf"``, finds which groups differ.
    rank_sum : The Mann-Whitney test for two groups.
    friedman : The rank test for blocks or repeated measures.
    welch : Compares means when the variances are unequal.

    Notes
    -----
    "auto" uses the χ² approximation if every group has more than 5 observations. Otherwise it
    gives the exact p-value if that is quick, as for three groups of 5 or four groups of 4. If not,
    it uses random permutations for up to 500 observations, and beyond that the approximation with
    a note.

    Exact p-values are conditional on the ties. R's ``kruskal.test`` always uses χ², so compare it
    with `asymptotic_pvalue`. The transformations in `teachstat.transforms` never change the ranks.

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
    method = method_named("method", method, PVALUE_METHODS)
    model = as_model(m)
    ranking = Ranking.of(model, "The Kruskal-Wallis test")
    groups, ranks, notes = model.groups, ranking.ranks, ranking.notes
    variance, df, smallest = float(ranks.var(ddof=1)), len(groups) - 1, int(groups.sizes.min())
    h = float(h_statistic(groups.sums(ranks), groups.sizes, variance))
    pvalue = asymptotic = float(chi2_sf(h, df))

    null = null_distribution(ranks, groups, method, smallest <= SMALL_GROUP, resamples, seed)
    if null:
        pvalue = null.pvalue(h_statistic(null.sums, null.sizes, variance), h)
        notes += (
            f"{null.describe()} The χ² approximation gives {p_text(asymptotic)}.",
            *null.notes(pvalue),
        )
    elif smallest <= SMALL_GROUP:
        notes += (small_group_note(smallest, "χ²"),)
    return Kruskal(
        title=f"Kruskal-Wallis test of {model.name} by {model.group_name}",
        notes=notes,
        statistic=h,
        df=df,
        pvalue=pvalue,
        symbol="H",
        claim="that the groups differ",
        method=null.method if null else "asymptotic",
        asymptotic_pvalue=asymptotic,
        uncorrected=h * ranking.correction,
        correction=ranking.correction,
        ranks=ranks,
        _ranking=ranking,
        _null=null,
    )
