"""Compare means: Tukey, LSD, Scheffé, Student-Newman-Keuls, Dunnett and Games-Howell."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from teachstat.core.arrays import Floats, Ints
from teachstat.core.display import Content, Math, Message, tex
from teachstat.core.display.wording import listing, quoted
from teachstat.core.distributions import LARGE_DF, f_ppf, f_sf, t_ppf, t_sf
from teachstat.core.errors import DataError
from teachstat.core.fixes import Fix
from teachstat.core.inference.dunnett_distribution import dunnett_critical, dunnett_tail
from teachstat.core.inference.means.marginal import MarginalMeans
from teachstat.core.inference.pairwise.comparisons import (
    Comparisons,
    adjust_pvalues,
    describe_adjustment,
    pair_indices,
)
from teachstat.core.inference.requirements import require_one_way_layout
from teachstat.core.inference.studentized_range import range_critical, range_tail
from teachstat.core.inference.welch import satterthwaite
from teachstat.core.model import Model

_LSD_NAMES = {"none": "Fisher's LSD", "bonferroni": "Bonferroni", "holm": "Holm"}


def _differences(means: MarginalMeans, control: int | None = None) -> tuple[Comparisons, Any]:
    """The differences with the model's standard errors, before any test, and their df.

    The df are one number if they are the same for all pairs, and otherwise an array.
    """
    model, n = means.model, means.sizes
    i, j = pair_indices(len(n), control)
    means.require_standard_errors()
    se, dfs = means.difference_se_and_df(i, j)
    has_common_df = np.allclose(dfs, dfs[0], rtol=0, atol=1e-8)

    # The numbers that all pairs share.
    shared = [f"t = {len(n)}"]
    if means.has_one_error:
        shared.append(rf"\mathrm{{MSE}} = {tex(model.mse, 7)}")
    if has_common_df:
        shared.append(rf"\nu = {tex(dfs[0])}")
    setup: list[Content] = [Math(r", \quad ".join(shared))]

    # The variance of a difference, in symbols and as a template for its numbers.
    values: tuple[np.ndarray, ...]
    if means.is_plain:
        symbols = r"\mathrm{MSE} \, (1/n_a + 1/n_b)"
        template, values = rf"{tex(model.mse)} \times (1/%s + 1/%s)", (n[i], n[j])
    elif means.has_one_error:
        symbols = r"\mathrm{MSE} \, c_{ab}"
        template, values = rf"{tex(model.mse)} \times %s", (se**2 / model.mse,)
        setup.append("The variance of a difference between estimated marginal means is cσ².")
    else:
        symbols, template, values = r"\mathrm{Var}(\text{difference})", "%s", (se**2,)
        text = f"The variance of a difference {means.variance_source()}"
        if model.units:
            text += " It includes the variance between units if the groups are on different units."
        setup.append(text)

    comparisons = Comparisons(
        groups=means.groups,
        sizes=n,
        control=control,
        centres=means.centres,
        origin=means.origin,
        difference=means.centres[i] - means.centres[j],
        se=se,
        measure="mean",
        se_latex=rf"\sqrt{{{symbols}}}",
        se_template=rf"\sqrt{{{template}}}",
        se_values=values,
        setup=setup,
        extra_columns={} if means.has_one_error else {"df": dfs},
        notes=means.notes,
    )
    return comparisons, float(dfs[0]) if has_common_df else dfs


def tukey(means: MarginalMeans, alpha: float) -> Comparisons:
    """Tukey's honestly significant difference (HSD), or Tukey-Kramer for unequal sizes."""
    base, df = _differences(means)
    t = len(base.groups)
    q, statistic = range_critical(alpha, t, df), math.sqrt(2) * abs(base.difference) / base.se
    setup = list(base.setup)
    if np.ndim(df) == 0:
        setup.append(Math(rf"q({alpha:g}, {t}, {tex(df)}) = {tex(float(q), 5)}"))
    return replace(
        base,
        name="Tukey-Kramer HSD" if np.ptp(means.sizes) else "Tukey's HSD",
        description="Even if t population means are equal, the largest and smallest sample means "
        "differ by chance. The studentized range q describes that difference. Testing every pair "
        "against q controls the familywise Type I error rate at α. ν is the error degrees of "
        "freedom.",
        quantile=q / math.sqrt(2),
        quantile_latex=r"\frac{q(\alpha, t, \nu)}{\sqrt{2}}",
        pvalue=range_tail(statistic, t, df),
        setup=setup,
        extra_columns={"q": statistic, **base.extra_columns},
    )


def lsd(means: MarginalMeans, alpha: float, adjust: str) -> Comparisons:
    """Fisher's least significant difference (LSD): t tests with the model's error."""
    base, df = _differences(means)
    pvalue, divisors = adjust_pvalues(2 * t_sf(abs(base.difference) / base.se, df), adjust)
    adjustment, tail_area = describe_adjustment(adjust, len(pvalue))
    return replace(
        base,
        name=_LSD_NAMES[adjust],
        description="Each pair is compared by a two-sided t test that uses the model's error, "
        f"with ν degrees of freedom. {adjustment}",
        quantile=-t_ppf(alpha / divisors / 2, df),
        quantile_latex=rf"t({tail_area}, \nu)",
        pvalue=pvalue,
        is_stepwise=adjust == "holm",
    )


def scheffe(means: MarginalMeans, alpha: float) -> Comparisons:
    """Scheffé's method, which allows for every possible contrast of the means."""
    base, df = _differences(means)
    k, finite_df = len(base.groups) - 1, np.minimum(df, LARGE_DF)
    if means.covariance.ndim == 2:  # without interactions, the cells have fewer contrasts
        c = means.covariance
        differences = c[1:, 1:] - c[1:, :1] - c[:1, 1:] + c[0, 0]
        sds = np.sqrt(np.diag(differences))
        k = int(np.linalg.matrix_rank(differences / np.outer(sds, sds), 1e-9, hermitian=True))
    return replace(
        base,
        name="Scheffé's",
        description=f"The t means have k = {k} independent contrasts. Scheffé's method controls "
        "the familywise Type I error rate over all possible contrasts, even those chosen after "
        "seeing the data. For pairs alone it has less power than Tukey's HSD. ν is the error "
        "degrees of freedom.",
        quantile=np.sqrt(k * f_ppf(1 - alpha, k, finite_df)),
        quantile_latex=r"\sqrt{k \, F(\alpha, k, \nu)}",
        pvalue=f_sf((base.difference / base.se) ** 2 / k, k, finite_df),
    )


def snk(means: MarginalMeans, alpha: float) -> Comparisons:
    """The Student-Newman-Keuls step-down test."""
    base, df = _differences(means)
    low, high, span = _ranges_of_pairs(base)

    # Test each pair against the studentized range for the number of means that it spans.
    statistic = math.sqrt(2) * abs(base.difference) / base.se
    q, own_pvalue = np.empty(len(span)), np.empty(len(span))
    for k in np.unique(span).tolist():
        pairs = span == k
        pairs_df = df[pairs] if np.ndim(df) else df
        q[pairs] = range_critical(alpha, k, pairs_df)
        own_pvalue[pairs] = range_tail(statistic[pairs], k, pairs_df)

    # A pair's p-value is the largest among the ranges that contain it.
    largest = np.zeros((high.max() + 1, high.max() + 1))
    np.maximum.at(largest, (low, high), own_pvalue)
    largest = np.maximum.accumulate(largest, axis=0)  # over ranges that start lower
    largest = np.maximum.accumulate(largest[:, ::-1], axis=1)[:, ::-1]  # and that end higher

    notes = base.notes
    if len(base.groups) > 3:
        notes += (
            "If the population means form several clusters, the familywise Type I error rate of "
            "this method exceeds α. Tukey's HSD controls that rate.",
        )
    return replace(
        base,
        name="Student-Newman-Keuls",
        description="Sort the means. A pair that spans k means is tested against the studentized "
        "range for k means, so neighbouring means have a smaller critical difference. Start with "
        "the widest range, and do not test inside a range that is not significant. A pair's "
        "p-value is the largest among the ranges that contain it.",
        quantile=q / math.sqrt(2),
        quantile_latex=r"\frac{q(\alpha, k, \nu)}{\sqrt{2}}",
        pvalue=largest[low, high],
        is_stepwise=True,
        extra_columns={"q": statistic, "span": span, **base.extra_columns},
        notes=notes,
    )


def _ranges_of_pairs(comparisons: Comparisons) -> tuple[Ints, Ints, Ints]:
    """Each pair's lower and higher position among the sorted means, and how many means it spans.

    Means that differ only by rounding error share a position, so the result does not depend on
    the order of the groups or the unit of measurement.
    """
    ordered = np.sort(comparisons.centres)
    distinct = ordered[np.diff(ordered, prepend=-np.inf) > 1e-8 * comparisons.se.min()]
    position = np.searchsorted(distinct, comparisons.centres, side="right") - 1
    counts = np.bincount(position)
    i, j = comparisons.pairs
    low, high = np.minimum(position[i], position[j]), np.maximum(position[i], position[j])
    return low, high, np.cumsum(counts)[high] - np.cumsum(counts)[low] + counts[low]


def dunnett(means: MarginalMeans, alpha: float, control: object) -> Comparisons:
    """Dunnett's two-sided comparison of each group with a control."""
    groups = means.groups
    try:
        position = 0 if control is None else groups.position(control)
    except DataError as error:
        problem = f"control must be a group of {quoted(means.name)}. "
        raise DataError(problem, error.message) from None
    base, df = _differences(means, position)
    others, dfs = base.pairs[0], np.broadcast_to(np.minimum(df, LARGE_DF), base.se.shape)

    # The covariance of the differences. If the means are independent, it is the control's variance.
    c = means.covariance
    covariance: Floats = c[position]
    if c.ndim == 2:
        covariance = c - c[position] - c[:, [position]] + c[position, position]
        covariance = covariance[np.ix_(others, others)]
    tail = dunnett_tail(base.se**2, covariance)

    notes = base.notes
    if control is None:
        notes += (
            Message(
                f"The control is the first group, {quoted(groups.labels[0])}. To choose another, "
                "use ",
                Fix("control", groups.labels[1]),
                ", for example.",
            ),
        )
    return replace(
        base,
        name="Dunnett's",
        description="Only the t − 1 comparisons with the control are made, so the critical "
        "difference is no larger than Tukey's. The comparisons are correlated because they share "
        "the control's mean. If no group differs from the control, the largest absolute t "
        "statistic exceeds Dunnett's d with probability α. ν is the error degrees of freedom.",
        quantile=dunnett_critical(tail, alpha, len(others), dfs),
        quantile_latex=r"d(\alpha, t - 1, \nu)",
        pvalue=tail(abs(base.difference) / base.se, dfs),
        notes=notes,
    )


def _unpooled_errors(model: Model, i: Ints, j: Ints) -> tuple[Floats, Floats, tuple[str, ...]]:
    """The standard errors of differences from each group's own variance, their df, and notes."""
    notes = require_one_way_layout(model, "The Games-Howell method", least=2)
    groups, variances = model.groups, model.variances
    constant = [quoted(groups.labels[group]) for group in np.flatnonzero(variances == 0)]
    if len(constant) > 1:
        raise DataError(
            f"The Games-Howell method needs variation in every pair, but {quoted(model.name)} "
            f"has none in {listing(constant)}. Leave out those groups, or use ",
            Fix("method", "dunn"),
            ".",
        )
    if constant:
        notes += (f"The group {constant[0]} has no variation, so its mean is treated as known.",)
    n, v = groups.sizes, variances / groups.sizes
    return np.sqrt(v[i] + v[j]), satterthwaite(v[i], n[i], v[j], n[j]), notes


def games_howell(model: Model, alpha: float) -> Comparisons:
    """Tukey's method with each pair's own variances and Welch's degrees of freedom."""
    groups, variances = model.groups, model.variances
    t, n, means = len(groups), groups.sizes, groups.means(model.centered)
    i, j = pair_indices(t)
    se, df, notes = _unpooled_errors(model, i, j)
    statistic = math.sqrt(2) * abs(means[i] - means[j]) / se
    return Comparisons(
        groups=groups,
        centres=means,
        origin=model.response.origin,
        difference=means[i] - means[j],
        se=se,
        quantile=range_critical(alpha, t, df) / math.sqrt(2),
        pvalue=range_tail(statistic, t, df),
        name="Games-Howell",
        measure="mean",
        description="The variances are not pooled. Each pair uses its own two variances and its "
        "own degrees of freedom ν, as in Welch's t test. The studentized range q adjusts for "
        "comparing t means, as in Tukey's HSD.",
        quantile_latex=r"\frac{q(\alpha, t, \nu)}{\sqrt{2}}",
        se_latex=r"\sqrt{s_a^2/n_a + s_b^2/n_b}",
        se_template=r"\sqrt{%s/%s + %s/%s}",
        se_values=(variances[i], n[i], variances[j], n[j]),
        extra_columns={"q": statistic, "df": df},
        notes=notes,
    )
