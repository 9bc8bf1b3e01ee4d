"""The Mann-Whitney U test for two groups, also called the Wilcoxon rank-sum test."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from teachstat.core.arrays import Floats
from teachstat.core.assumptions.alternatives import SidedTest, sides
from teachstat.core.display import Content, Math, Table, tex
from teachstat.core.display.wording import number, p_text, quoted
from teachstat.core.distributions import norm_sf
from teachstat.core.errors import DataError, alternative_of, method_named
from teachstat.core.inference.rank_permutations import (
    PVALUE_METHODS,
    RESAMPLES,
    NullDistribution,
    null_distribution,
    small_group_note,
)
from teachstat.core.inference.ranks import Ranking
from teachstat.core.model import Sample, as_model

_SMALL_GROUP = 10  # a group of this size or less gets an exact p-value, even with ties
_LARGE_GROUP = 50  # without ties, the p-value is exact unless a group is this large, as in R


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class RankSum(SidedTest):
    """The result of `rank_sum`. `statistic` is U for the first group, which R calls W.

    Attributes
    ----------
    rank_sum : float
        The sum of the first group's ranks.
    z, uncorrected : float
        The z statistic, with and without the correction for ties.
    superiority : float
        The probability of superiority, U/(n₁n₂). It is the proportion of pairs in which the first
        group's value is the larger, where a tie counts as half.
    method : str
        How `pvalue` was found: ``"exact"``, ``"permutation"`` or ``"asymptotic"``.
    asymptotic_pvalue : float
        The p-value from `z`.
    alternative : str
        ``"two-sided"``, ``"less"`` or ``"greater"``.
    mean_ranks : Series
        The mean rank of each group.
    ranks : array
        The rank of each observation, in row order.
    table : DataFrame
        A row for each group: ``n rank_sum expected sd mean_rank``.
    """

    rank_sum: float
    z: float
    uncorrected: float
    superiority: float
    method: str
    asymptotic_pvalue: float
    mean_ranks: pd.Series
    ranks: Floats
    table: pd.DataFrame
    _ranking: Ranking
    _null: NullDistribution | None
    _continuity: float

    def _body(self) -> Sequence[Content]:
        first, second = map(quoted, self.table.index)
        return [
            Table(self.table, digits=6),
            self.headline,
            f"The value from {first} is larger than the value from {second} in "
            f"{number(self.statistic, 12)} of {self.table['n'].prod()} pairs "
            f"({number(100 * self.superiority, 3)}%), counting a tie as half.",
            self.conclusion(),
        ]

    def _hypotheses(self) -> tuple[str, str]:
        alternative = _alternative_hypothesis(self.alternative, *self.table.index)
        return (
            "the two groups have the same distribution.",
            f"{alternative} ({sides(self.alternative)}).",
        )

    def _formula(self) -> Sequence[Content]:
        return [
            "Rank all n values together, and add up the first group's ranks to get R₁. Among all "
            "pairs of one value from each group, U counts those in which the first group's value "
            "is the larger.",
            Math(r"U = R_1 - \frac{n_1 (n_1 + 1)}{2}"),
            "Under H₀, the expected value of U is half the number of pairs. The factor C corrects "
            "for ties, where w is the size of each set of tied values. The continuity correction "
            "c is ½, −½ or 0.",
            Math(
                r"z = \frac{U - n_1 n_2/2 - c}{\sqrt{C \, n_1 n_2 (n + 1)/12}}, \quad "
                r"C = 1 - \frac{\sum (w^3 - w)}{n^3 - n}"
            ),
        ]

    def _tail_event(self, expected: float) -> str:
        """The event whose probability is the p-value, in LaTeX."""
        if self._null is None:
            symbol, observed = "Z", tex(self.z)
            two_sided = rf"|Z| \ge {tex(abs(self.z))}"
        else:
            symbol, observed = "U", tex(self.statistic, 12)
            two_sided = rf"|U - {tex(expected, 12)}| \ge {tex(abs(self.statistic - expected), 12)}"
        if self.alternative == "less":
            return rf"{symbol} \le {observed}"
        if self.alternative == "greater":
            return rf"{symbol} \ge {observed}"
        return two_sided

    def _numbers(self) -> Sequence[Content]:
        n1, n2 = map(int, self.table["n"])
        u, expected = tex(self.statistic, 12), n1 * n2 / 2
        c = {0.5: " - 0.5", -0.5: " + 0.5"}.get(self._continuity, "")
        steps: list[Content] = [
            Table(self.table, digits=6),
            Math(rf"U = {tex(self.rank_sum, 12)} - \frac{{{n1} \times {n1 + 1}}}{{2}} = {u}"),
            *self._ranking.explain_ties(),
            Math(
                rf"z = \frac{{{u} - {tex(expected, 12)}{c}}}"
                rf"{{\sqrt{{{tex(self._ranking.correction, 6)} "
                rf"\times {n1} \times {n2} \times {n1 + n2 + 1}/12}}}} = {tex(self.z)}"
            ),
        ]
        if self._null:
            steps.append(self._null.describe())
        return [*steps, Math(rf"p = P({self._tail_event(expected)}) = {tex(self.pvalue, 3)}")]


def rank_sum(
    m: Sample,
    *,
    alternative: str = "two-sided",
    method: str = "auto",
    continuity: bool = True,
    resamples: int = RESAMPLES,
    seed: int = 0,
) -> RankSum:
    """The Mann-Whitney U test (Wilcoxon rank-sum test) for two independent groups.

    It tests whether one group tends to give larger values than the other. Use it in place of a
    two-sample t test when the errors are far from normal or the response is ordinal.

    ``U = R₁ − n₁(n₁ + 1)/2``, where R₁ is the sum of the first group's ranks. Under the null
    hypothesis, U has mean n₁n₂/2 and variance n₁n₂(n + 1)/12. Ties reduce the variance.

    Parameters
    ----------
    m : Model
        A model with two groups, and no covariates, blocks or units.
    alternative : {"two-sided", "less", "greater"}
        "less" is the one-sided alternative that the first group tends to give smaller values.
    method : {"auto", "exact", "permutation", "asymptotic"}
        How to find the p-value: from all permutations of the ranks, from random permutations, or
        from the normal approximation. See Notes for "auto".
    continuity : bool
        Whether the normal approximation has a continuity correction of ½, as in R and SAS.
    resamples : int
        The number of random permutations.
    seed : int
        The seed of the random permutations.

    Returns
    -------
    RankSum
        With `statistic` (U), `pvalue`, `method`, `asymptotic_pvalue`, `z`, `superiority` and
        `table`.

    See Also
    --------
    kruskal : The rank test for more than two groups.
    t_test : Compares the two means.
    signed_rank : The rank test for paired observations.

    Notes
    -----
    "auto" gives the exact p-value if a group has at most 10 observations, or if both have fewer
    than 50 and there are no ties. Where that would be slow, it uses random permutations for up to
    500 observations. In all other cases it uses the normal approximation.

    Exact p-values are conditional on the ties. With ties, R's ``wilcox.test`` uses the normal
    approximation, so compare it with `asymptotic_pvalue`. The transformations in
    `teachstat.transforms` never change the ranks.

    References
    ----------
    Wilcoxon, F. (1945). Individual comparisons by ranking methods. Biometrics Bulletin 1, 80–83.

    Examples
    --------
    >>> import teachstat as ts
    >>> ts.rank_sum(ts.Model.from_groups({"a": [1, 2, 3, 5], "b": [4, 6, 7, 80]})).headline
    'U = 1, two-sided p = 0.057'
    """
    alternative = alternative_of(alternative)
    method = method_named("method", method, PVALUE_METHODS)
    model = as_model(m)
    if len(model.groups) > 2 and not (model.blocks or model.units):
        raise DataError(
            f"The Mann-Whitney test compares 2 groups, but {quoted(model.group_name)} has "
            f"{len(model.groups)}. Use ts.kruskal, and ts.pairwise(model, 'dscf') for every pair."
        )
    ranking = Ranking.of(model, "The Mann-Whitney test")
    n1, n2 = map(int, model.groups.sizes)
    total, expected, sd = map(float, ranking.table[["rank_sum", "expected", "sd"]].iloc[0])
    u, excess = total - n1 * (n1 + 1) / 2, total - expected

    # The normal approximation. `side` is the direction of the tail: −1, 1, or 0 with no excess.
    is_two_sided = alternative == "two-sided"
    side = int(np.sign(excess)) if is_two_sided else {"less": -1, "greater": 1}[alternative]
    c = side / 2 if continuity else 0.0
    z = (excess - c) / sd
    one_tail = float(norm_sf(side * z))
    pvalue = asymptotic = 2 * one_tail if is_two_sided else one_tail

    # The exact or permutation p-value, which replaces the approximation in small samples.
    has_small_group = min(n1, n2) <= _SMALL_GROUP
    is_small = has_small_group or (max(n1, n2) < _LARGE_GROUP and not len(ranking.ties))
    null = null_distribution(ranking.ranks, model.groups, method, is_small, resamples, seed)
    notes = ranking.notes
    if null:
        excesses = null.sums[:, 0] - expected
        statistics = abs(excesses) if is_two_sided else side * excesses
        pvalue = null.pvalue(statistics, side * excess)
        notes += _permutation_notes(null, statistics, pvalue, asymptotic)
    elif has_small_group:
        notes += (small_group_note(min(n1, n2), "normal"),)

    return RankSum(
        title=f"Mann-Whitney (Wilcoxon rank-sum) test of {model.name} by {model.group_name}",
        notes=notes,
        statistic=u,
        pvalue=pvalue,
        symbol="U",
        claim=f"that {_alternative_hypothesis(alternative, *model.groups.labels)}",
        rank_sum=total,
        z=z,
        uncorrected=z * math.sqrt(ranking.correction),
        superiority=u / (n1 * n2),
        method=null.method if null else "asymptotic",
        asymptotic_pvalue=asymptotic,
        alternative=alternative,
        mean_ranks=ranking.table["mean_rank"],
        ranks=ranking.ranks,
        table=ranking.table,
        _ranking=ranking,
        _null=null,
        _continuity=c,
    )


def _alternative_hypothesis(alternative: str, first: object, second: object) -> str:
    if alternative == "two-sided":
        return "one group tends to give larger values"
    direction = "larger" if alternative == "greater" else "smaller"
    return f"{quoted(first)} tends to give {direction} values than {quoted(second)}"


def _permutation_notes(
    null: NullDistribution, statistics: Floats, pvalue: float, asymptotic: float
) -> tuple[str, ...]:
    """How the p-value was found, and a warning if the sample is too small to be significant."""
    notes = [f"{null.describe()} The normal approximation gives {p_text(asymptotic)}."]
    notes += null.notes(pvalue)
    smallest = null.pvalue(statistics, statistics.max())
    if null.method == "exact" and smallest > 0.049:
        notes.append(f"With so few values, the smallest possible p-value is {number(smallest, 2)}.")
    return tuple(notes)
