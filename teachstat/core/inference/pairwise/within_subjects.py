"""Compare groups within blocks or subjects: paired t tests, and Nemenyi's test."""

import math
from dataclasses import replace

import numpy as np

from teachstat.core.arrays import Floats
from teachstat.core.display import Content, Math, tex
from teachstat.core.display.wording import listing, quoted
from teachstat.core.distributions import t_ppf, t_sf
from teachstat.core.errors import DataError
from teachstat.core.fixes import Fix
from teachstat.core.inference.friedman import rank_within_blocks
from teachstat.core.inference.means.marginal import Selection
from teachstat.core.inference.pairwise.by_ranks import by_studentized_range
from teachstat.core.inference.pairwise.comparisons import (
    Comparisons,
    adjust_pvalues,
    describe_adjustment,
    pair_indices,
)
from teachstat.core.inference.repeated_measures import find_subjects
from teachstat.core.model import Model
from teachstat.core.model.factors import Factor

_PAIRED = "The paired t method"


def paired_t(selection: Selection, alpha: float, adjust: str) -> Comparisons:
    """A paired t test of each pair of groups, on the subjects that have both."""
    model, groups = selection.model, selection.groups
    if model.covariates:
        raise DataError(
            f"{_PAIRED} cannot adjust for {listing(map(quoted, model.covariates))}. Use ",
            Fix("method", "tukey"),
            ".",
        )
    subjects = find_subjects(model, _PAIRED, "ts.pairwise(m, 'holm')")
    table, notes = _subject_means(selection, subjects)
    i, j = pair_indices(len(groups))
    pairs = [_differences(selection, subjects, table, a, b) for a, b in zip(i, j, strict=True)]
    difference, sd, n = np.transpose(pairs)
    if n.min() < len(subjects.levels):
        notes.append(
            f"Each pair uses the levels of {quoted(subjects.name)} that have both groups, so a "
            "difference need not equal that of the two groups' means."
        )

    se, df = sd / np.sqrt(n), n - 1
    pvalue, divisors = adjust_pvalues(2 * t_sf(abs(difference) / se, df), adjust)
    adjustment, tail_area = describe_adjustment(adjust, len(pvalue))
    return Comparisons(
        groups=groups,
        sizes=np.isfinite(table).sum(axis=0),
        centres=np.nanmean(table, axis=0),
        origin=model.response.origin,
        difference=difference,
        se=se,
        measure="mean",
        name="Paired t" if adjust == "none" else f"Paired t ({adjust.capitalize()})",
        description=f"Each pair is compared by a paired t test on its n differences within "
        f"{quoted(subjects.name)}, which have the SD s and ν = n − 1 degrees of freedom. The "
        f"error is not pooled, so sphericity is not assumed. {adjustment}",
        quantile=-t_ppf(alpha / divisors / 2, df),
        quantile_latex=rf"t({tail_area}, \nu)",
        se_latex=r"\frac{s}{\sqrt{n}}",
        se_template=r"\frac{%s}{\sqrt{%s}}",
        se_values=(sd, n),
        pvalue=pvalue,
        is_stepwise=adjust == "holm",
        extra_columns={"df": df},
        notes=(*model.notes, *notes),
    )


def _subject_means(selection: Selection, subjects: Factor) -> tuple[Floats, list[str]]:
    """A table of each subject's mean in each group, with NaN where it is missing, and notes."""
    model, rows = selection.model, selection.chosen
    shape = (len(subjects.levels), len(selection.groups))
    entries = np.ravel_multi_index((subjects.codes[rows], selection.groups.codes[rows]), shape)

    # Average any replicates of a cell first, so that the cells have equal weights.
    keys = entries * len(model.groups) + model.groups.codes[rows]
    _, first, cells, sizes = np.unique(
        keys, return_index=True, return_inverse=True, return_counts=True
    )
    cell_means = np.bincount(cells, model.centered[rows]) / sizes
    counts = np.bincount(entries[first], minlength=math.prod(shape)).reshape(shape)
    totals = np.bincount(entries[first], cell_means, math.prod(shape)).reshape(shape)

    # A mean over only some of the cells would not be comparable with the others.
    is_complete = counts == np.maximum(counts.max(axis=0), 1)
    notes = []
    if sizes.max() > 1:
        notes.append(f"Replicates within one level of {quoted(subjects.name)} are averaged.")
    if counts.max() > 1:
        notes.append(
            f"Each value is a mean over the other factors, within one level of "
            f"{quoted(subjects.name)}."
        )
    return np.where(is_complete, totals / np.maximum(counts, 1), np.nan), notes


def _differences(
    selection: Selection, subjects: Factor, table: Floats, a: int, b: int
) -> tuple[float, float, int]:
    """The mean, SD and number of one pair's differences."""
    differences = table[:, a] - table[:, b]
    differences = differences[~np.isnan(differences)]
    if len(differences) < 2:
        problem = f"fewer than 2 levels of {quoted(subjects.name)} have both"
    elif np.ptp(differences) <= 8 * selection.model.response.rounding.max():
        problem = "all their differences are the same, which gives a standard error of 0"
    else:
        return differences.mean(), differences.std(ddof=1), len(differences)
    labels = selection.groups.labels
    raise DataError(
        f"{_PAIRED} cannot compare {quoted(labels[a])} with {quoted(labels[b])}, because "
        f"{problem}. Use ",
        Fix("method", "tukey"),
        ", which takes the error from the whole model.",
    )


def nemenyi(model: Model, alpha: float, ties: bool) -> Comparisons:
    """Tukey's method applied to the mean ranks of Friedman's test."""
    ranked = rank_within_blocks(model, "Nemenyi's method", "ts.pairwise(m, 'dunn')")
    (b, t), means = ranked.ranks.shape, ranked.ranks.mean(axis=0)
    i, j = pair_indices(t)

    variance = t * (t + 1) / (6 * b)
    symbols, numbers = r"\frac{t(t + 1)}{6b}", rf"\frac{{{t} \times {t + 1}}}{{6 \times {b}}}"
    setup: list[Content] = [Math(rf"t = {t}, \quad b = {b}")]
    if ties and ranked.correction < 1:
        variance *= ranked.correction
        symbols, numbers = rf"C \, {symbols}", rf"{tex(ranked.correction)} \times {numbers}"
        setup.append("C corrects for ties, as in Friedman's test.")
    base = Comparisons(
        groups=model.groups,
        sizes=np.full(t, b),
        centres=means,
        difference=means[i] - means[j],
        se=np.full(len(i), math.sqrt(variance)),
        measure="mean rank",
        se_latex=rf"\sqrt{{{symbols}}}",
        se_template=rf"\sqrt{{{numbers}}}",
        se_values=(),
        setup=setup,
        notes=(*model.notes, *ranked.wide.notes),
    )
    return replace(
        by_studentized_range(base, alpha),
        name="Nemenyi's",
        description="The t groups are ranked within each of the b blocks, as in Friedman's test. "
        "Their mean ranks are then compared by the studentized range q, as means are in Tukey's "
        "HSD. The p-values are large-sample approximations.",
    )
