"""Compare ranks: Hollander-Wolfe, Miller, Dunn, and Dwass-Steel-Critchlow-Fligner."""

import math
from dataclasses import replace

import numpy as np

from teachstat.core.arrays import Floats
from teachstat.core.display import Content, Math, Message, tex
from teachstat.core.display.wording import listing, plural, quoted
from teachstat.core.distributions import chi2_isf, chi2_sf, norm_ppf, norm_sf
from teachstat.core.errors import DataError
from teachstat.core.fixes import Fix
from teachstat.core.inference.kruskal import SMALL_GROUP, h_statistic
from teachstat.core.inference.pairwise.comparisons import (
    Comparisons,
    adjust_pvalues,
    describe_adjustment,
    pair_indices,
)
from teachstat.core.inference.rank_permutations import NullDistribution, null_distribution
from teachstat.core.inference.ranks import Ranking, midranks
from teachstat.core.inference.studentized_range import range_critical, range_tail
from teachstat.core.model import Model


def _mean_rank_differences(model: Model, ranking: Ranking, ties: bool) -> Comparisons:
    """The differences in mean rank when all groups are ranked together, before any test."""
    groups, total, n = model.groups, model.n, model.groups.sizes
    i, j = pair_indices(len(groups))
    means = ranking.table["mean_rank"].to_numpy()

    # The variance of the ranks: as a number, in symbols, and with its numbers substituted.
    variance = total * (total + 1) / 12
    symbols, numbers = r"\frac{n(n + 1)}{12}", rf"\frac{{{total} \times {total + 1}}}{{12}}"
    setup: list[Content] = []
    if ties and len(ranking.ties):
        variance *= ranking.correction
        symbols, numbers = rf"C \, {symbols}", rf"{tex(ranking.correction)} \times {numbers}"
        setup = ["C corrects for ties, as in the Kruskal-Wallis test.", *ranking.explain_ties()]

    notes = ranking.notes
    if not ties and ranking.correction < 0.95:
        notes += (
            Message(
                "Many values are tied, which makes this test conservative. To correct for ties, "
                "use ",
                Fix("ties", True),
                ".",
            ),
        )
    return Comparisons(
        groups=groups,
        centres=means,
        difference=means[i] - means[j],
        se=np.sqrt(variance * (1 / n[i] + 1 / n[j])),
        measure="mean rank",
        se_latex=rf"\sqrt{{{symbols} (1/n_a + 1/n_b)}}",
        se_template=rf"\sqrt{{{numbers} (1/%s + 1/%s)}}",
        se_values=(n[i], n[j]),
        setup=setup,
        notes=notes,
    )


def _small_sample_notes(model: Model) -> tuple[str, ...]:
    smallest = int(model.groups.sizes.min())
    if smallest > SMALL_GROUP:
        return ()
    return (
        f"The smallest group has {plural(smallest, 'observation')}, and these p-values are "
        "large-sample approximations. With so few observations, the tests have low power.",
    )


def dunn(model: Model, alpha: float, ties: bool, adjust: str) -> Comparisons:
    """Dunn's test: a z test of each difference in mean rank."""
    base = _mean_rank_differences(model, Ranking.of(model, "Dunn's method"), ties)
    pvalue, divisors = adjust_pvalues(2 * norm_sf(abs(base.difference) / base.se), adjust)
    adjustment, tail_area = describe_adjustment(adjust, len(pvalue))
    return replace(
        base,
        name="Dunn's",
        description="All n values are ranked together. Under H₀, a difference in mean rank is "
        f"approximately normal. {adjustment}",
        quantile=-norm_ppf(alpha / divisors / 2),
        quantile_latex=f"z({tail_area})",
        pvalue=pvalue,
        is_stepwise=adjust == "holm",
        notes=(*base.notes, *_small_sample_notes(model)),
    )


def by_studentized_range(base: Comparisons, alpha: float) -> Comparisons:
    """Test the differences against the studentized range with infinite degrees of freedom."""
    t = len(base.groups)
    q = float(range_critical(alpha, t))
    statistic = math.sqrt(2) * abs(base.difference) / np.where(base.se > 0, base.se, np.inf)
    return replace(
        base,
        quantile=q / math.sqrt(2),
        quantile_latex=r"\frac{q(\alpha, t, \infty)}{\sqrt{2}}",
        pvalue=range_tail(statistic, t),
        setup=[*base.setup, Math(rf"q({alpha:g}, {t}, \infty) = {tex(q, 5)}")],
        extra_columns={"q": statistic},
    )


def miller(model: Model, alpha: float, ties: bool) -> Comparisons:
    """Tukey's method applied to the mean ranks of groups of equal size."""
    groups, ranking = model.groups, Ranking.of(model, "Miller's method")
    if np.ptp(groups.sizes):
        _, first = np.unique(groups.sizes, return_index=True)
        sizes = listing(f"{quoted(groups.labels[i])} has {groups.sizes[i]}" for i in sorted(first))
        raise DataError(
            f"Miller's method needs groups of equal size, but the sizes in "
            f"{quoted(model.group_name)} are unequal: {sizes}. Use ",
            Fix("method", "dunn"),
            " or ",
            Fix("method", "dscf"),
            ".",
        )
    base = by_studentized_range(_mean_rank_differences(model, ranking, ties), alpha)
    return replace(
        base,
        name="Miller's",
        description="All n values are ranked together. The t mean ranks are then compared by the "
        "studentized range q, as means are in Tukey's HSD.",
        notes=(*base.notes, *_small_sample_notes(model)),
    )


def hollander_wolfe(model: Model, alpha: float, ties: bool, seed: int) -> Comparisons:
    """The rank version of Scheffé's method: each pair's z² is compared with the critical H."""
    groups, ranking = model.groups, Ranking.of(model, "The Hollander-Wolfe method")
    base, df = _mean_rank_differences(model, ranking, ties), len(groups) - 1
    z_squared = (base.difference / base.se) ** 2
    null = null_distribution(
        ranking.ranks, groups, "auto", groups.sizes.min() <= SMALL_GROUP, seed=seed
    )
    if null is None:
        h, pvalue = float(chi2_isf(alpha, df)), chi2_sf(z_squared, df)
        source = f"the χ² distribution with {plural(df, 'degree')} of freedom"
    else:
        h, pvalue = _critical_h_and_pvalues(null, ranking, z_squared, alpha)
        source = f"the {null.method} distribution of H for these group sizes"
    notes = base.notes
    if math.isinf(h):
        notes += (f"With groups this small, no difference can be significant at α = {alpha:g}.",)
    return replace(
        base,
        name="Hollander-Wolfe",
        description="All n values are ranked together. A pair differs significantly if its "
        "squared z statistic reaches h, the critical value of the Kruskal-Wallis statistic H. "
        "This method is conservative.",
        quantile=math.sqrt(h),
        quantile_latex=r"\sqrt{h}",
        pvalue=pvalue,
        setup=[*base.setup, f"From {source}:", Math(f"h = {tex(h, 5)}")],
        notes=notes,
    )


def _critical_h_and_pvalues(
    null: NullDistribution, ranking: Ranking, z_squared: Floats, alpha: float
) -> tuple[float, Floats]:
    """The critical value of H from its null distribution, and the p-value of each pair."""
    statistics = h_statistic(null.sums, null.sizes, ranking.ranks.var(ddof=1))
    values, positions = np.unique(statistics.round(10), return_inverse=True)
    tail = np.cumsum(np.bincount(positions, null.probabilities)[::-1])[::-1].round(14)
    critical = float(values[tail < alpha].min(initial=math.inf))
    # As with a printed table, a pair gets the p-value of the largest value of H that it reaches.
    reached = np.searchsorted(values, z_squared + 1e-9, side="right")
    return critical, np.minimum(np.r_[1.0, tail][reached], 1)


def _rank_one_pair(a: Floats, b: Floats, ties: bool) -> tuple[float, float]:
    """The difference in mean rank, and the variance of the ranks, for two groups alone."""
    ranks = midranks(np.concatenate([a, b]))
    variance = ranks.var(ddof=1) if ties else len(ranks) * (len(ranks) + 1) / 12
    return ranks[: len(a)].mean() - ranks[len(a) :].mean(), variance


def dscf(model: Model, alpha: float, ties: bool) -> Comparisons:
    """A Mann-Whitney test of each pair, adjusted by the studentized range."""
    groups, ranking = model.groups, Ranking.of(model, "The Dwass-Steel-Critchlow-Fligner method")
    i, j = pair_indices(len(groups))
    n, samples = groups.sizes, groups.split(ranking.ranks)
    pairs = [_rank_one_pair(samples[a], samples[b], ties) for a, b in zip(i, j, strict=True)]
    difference, variance = np.transpose(pairs)
    base = replace(
        _mean_rank_differences(model, ranking, ties),
        name="Dwass-Steel-Critchlow-Fligner",
        description="Each pair is ranked separately, so its statistic does not depend on the other "
        "groups. s² is the variance of the pair's ranks, and difference/SE is the Mann-Whitney z. "
        "The studentized range q adjusts for comparing t groups.",
        difference=difference,
        se=np.sqrt(variance * (1 / n[i] + 1 / n[j])),
        se_latex=r"\sqrt{s^2 (1/n_a + 1/n_b)}",
        se_template=r"\sqrt{%s \times (1/%s + 1/%s)}",
        se_values=(variance, n[i], n[j]),
        setup=[],
    )
    note = (
        "Each pair is ranked separately, so its difference is not that of the overall mean ranks."
    )
    notes = (*base.notes, note, *_small_sample_notes(model))
    return replace(by_studentized_range(base, alpha), notes=notes)
