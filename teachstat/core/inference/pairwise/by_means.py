"""Compare means: Tukey, LSD, Student-Newman-Keuls, Dunnett and Games-Howell."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.special import stdtr, stdtrit

from teachstat.core.arrays import Floats, Ints
from teachstat.core.display import Math, tex
from teachstat.core.display.wording import listing, quoted
from teachstat.core.errors import DataError
from teachstat.core.inference.comparing import require_plain_groups
from teachstat.core.inference.dunnett_null import dunnett_critical, dunnett_tail
from teachstat.core.inference.means.marginal import Marginal
from teachstat.core.inference.pairwise.rules import (
    Comparisons,
    adjusted,
    adjustment_words,
    pairs_of,
)
from teachstat.core.inference.studentized_range import range_critical, range_tail
from teachstat.core.inference.welch import satterthwaite
from teachstat.core.model import Model


def _pooled(means: Marginal, control: int | None = None) -> tuple[Comparisons, Any]:
    """Differences with the standard errors that the model gives, before any test; and their df."""
    model, n = means.model, means.sizes
    i, j = pairs_of(len(n), control)
    se, each = means.pairs(i, j)
    df = each if np.ptp(each) > 1e-8 else float(each[0])
    shared = [f"t = {len(n)}"] + [rf"\nu = {tex(each[0])}"] * (np.ndim(df) == 0)
    values: tuple[np.ndarray, ...]
    if means.has_one_error:
        shared.insert(1, rf"\mathrm{{MSE}} = {tex(model.mse, 7)}")
        symbols, pattern, values = "(1/n_a + 1/n_b)", "(1/%s + 1/%s)", (n[i], n[j])
        remarks = []
        if not means.is_plain:
            symbols, pattern, values = "c_{ab}", "%s", (se**2 / model.mse,)
            remarks = ["c is the variance of a fitted difference as a multiple of σ²."]
        symbols, pattern = rf"\mathrm{{MSE}} \, {symbols}", rf"{tex(model.mse)} \times {pattern}"
    else:
        symbols, pattern, values = r"\mathrm{Var}(\text{difference})", "%s", (se**2,)
        remarks = [
            "The variance of a fitted difference allows for the correlation between rows."
            + " It holds the variance between units only if the two groups are on different units."
            * bool(model.units)
        ]
    base = Comparisons(
        groups=means.groups,
        sizes=n,
        control=control,
        centres=means.centres,
        origin=model.response.origin,
        difference=means.centres[i] - means.centres[j],
        se=se,
        measure="mean",
        se_latex=rf"\sqrt{{{symbols}}}",
        se_pattern=rf"\sqrt{{{pattern}}}",
        se_values=values,
        facts=[Math(r", \quad ".join(shared)), *remarks],
        extra={} if means.has_one_error else {"df": each},
        notes=means.notes,
    )
    return base, df


def tukey(means: Marginal, alpha: float) -> Comparisons:
    """Tukey's honestly significant difference, with Kramer's standard errors."""
    base, df = _pooled(means)
    t = len(base.groups)
    q, statistic = range_critical(alpha, t, df), math.sqrt(2) * abs(base.difference) / base.se
    quantile = [] if np.ndim(df) else [Math(rf"q({alpha:g}, {t}, {tex(df)}) = {tex(float(q), 5)}")]
    return replace(
        base,
        name="Tukey-Kramer" if np.ptp(means.sizes) else "Tukey",
        idea="The largest and smallest of t equal means still differ by chance, and the "
        "studentized range q says by how much. Holding every pair to that standard keeps the "
        "chance of any false difference at α. ν is the error's degrees of freedom.",
        quantile=q / math.sqrt(2),
        quantile_latex=r"\frac{q(\alpha, t, \nu)}{\sqrt{2}}",
        pvalue=range_tail(statistic, t, df),
        facts=[*base.facts, *quantile],
        extra={"q": statistic, **base.extra},
    )


def lsd(means: Marginal, alpha: float, adjust: str) -> Comparisons:
    """A t test of each pair, on the pooled variance."""
    base, df = _pooled(means)
    pvalue, divisors = adjusted(2 * stdtr(df, -abs(base.difference) / base.se), adjust)
    words, tail = adjustment_words(adjust, len(pvalue))
    return replace(
        base,
        name="LSD",
        idea="The least significant difference comes from a t test on the model's MSE, with ν "
        f"degrees of freedom. {words}",
        quantile=-stdtrit(df, alpha / divisors / 2),
        quantile_latex=rf"t({tail}, \nu)",
        pvalue=pvalue,
        steps=adjust == "holm",
    )


def snk(means: Marginal, alpha: float) -> Comparisons:
    """Student, Newman and Keuls's step-down test."""
    base, df = _pooled(means)
    i, j = np.triu_indices(len(base.groups), 1)
    # Means equal but for rounding take one place, so that labels and units change nothing.
    ordered = np.sort(base.centres)
    firsts = ordered[np.diff(ordered, prepend=-np.inf) > 1e-8 * base.se.min()]
    place = np.searchsorted(firsts, base.centres, side="right") - 1
    tied = np.bincount(place)
    low, high = np.minimum(place[i], place[j]), np.maximum(place[i], place[j])
    span = np.cumsum(tied)[high] - np.cumsum(tied)[low] + tied[low]

    statistic = math.sqrt(2) * abs(base.difference) / base.se
    q, own = np.empty(len(i)), np.empty(len(i))
    for k in np.unique(span).tolist():
        freedom = df[span == k] if np.ndim(df) else df
        q[span == k] = range_critical(alpha, k, freedom)
        own[span == k] = range_tail(statistic[span == k], k, freedom)
    # A pair is tested only if every range around it was significant.
    worst = np.zeros((len(tied), len(tied)))
    np.maximum.at(worst, (low, high), own)
    worst = np.maximum.accumulate(np.maximum.accumulate(worst, axis=0)[:, ::-1], axis=1)[:, ::-1]

    notes = base.notes
    if len(base.groups) > 3:
        notes += (
            "If the true means form separate clusters, this method's chance of a false difference "
            "exceeds α. Tukey's does not.",
        )
    return replace(
        base,
        name="Student-Newman-Keuls",
        idea="Sort the means. A pair that spans k of them is held to the studentized range for "
        "k means, so neighbours face a lower bar. Start from the widest pair, and test nothing "
        "inside a range that is not significant. A pair's p-value is the largest of its own and "
        "those of the ranges around it.",
        quantile=q / math.sqrt(2),
        quantile_latex=r"\frac{q(\alpha, k, \nu)}{\sqrt{2}}",
        pvalue=worst[low, high],
        steps=True,
        extra={"q": statistic, "span": span, **base.extra},
        notes=notes,
    )


def dunnett(means: Marginal, alpha: float, control: object) -> Comparisons:
    """Dunnett's two-sided comparison of each group with a control."""
    groups, c = means.groups, means.matrices[0]
    try:
        place = 0 if control is None else groups.position(control)
    except DataError as error:
        raise DataError(f"control must be a group of {quoted(means.name)}. {error}") from None
    base, df = _pooled(means, place)
    others, each = base.pairs[0], np.broadcast_to(df, base.se.shape)
    shared: Floats = c[place]
    if c.ndim == 2:
        shared = (c - c[place] - c[:, [place]] + c[place, place])[np.ix_(others, others)]
    tail = dunnett_tail(base.se**2, shared)
    assumed = (
        f"The first group, {quoted(groups.labels[0])}, is taken as the control. To choose another, "
        f"pass control={quoted(groups.labels[1])}."
    )
    return replace(
        base,
        name="Dunnett",
        idea="Only the t − 1 comparisons with the control are made, so the bar is lower than "
        "Tukey's. They share the control's mean, which makes them correlated. Dunnett's d is the "
        "value that the largest of them exceeds with probability α when no group differs from the "
        "control. ν is the error's degrees of freedom.",
        quantile=dunnett_critical(tail, alpha, len(others), each),
        quantile_latex=r"d(\alpha, t - 1, \nu)",
        pvalue=tail(abs(base.difference) / base.se, each),
        notes=(*base.notes, *[assumed] * (control is None)),
    )


def _own_errors(model: Model, i: Ints, j: Ints) -> tuple[Floats, Floats, tuple[str, ...]]:
    """The standard errors of differences when nothing is pooled, their df, and notes."""
    notes = require_plain_groups(model, "The Games-Howell method", least=2)
    groups, variances = model.groups, model.variances
    constant = [quoted(groups.labels[i]) for i in np.flatnonzero(variances == 0)]
    if len(constant) > 1:
        raise DataError(
            f"The Games-Howell method needs each pair's own variation, but {quoted(model.name)} "
            f"has none in {listing(constant)}. Leave those out, or use method='dunn'."
        )
    if constant:
        notes += (f"The group {constant[0]} has no variation, so its mean is taken as exact.",)
    n, v = groups.sizes, variances / groups.sizes
    return np.sqrt(v[i] + v[j]), satterthwaite(v[i], n[i], v[j], n[j]), notes


def one_interval(means: Marginal, a: int, b: int, alpha: float, is_pooled: bool) -> Floats:
    """One row of Tukey's table, or else of Games and Howell's: ``difference low high``."""
    i, j = np.array([[a], [b]])
    se, df = means.pairs(i, j) if is_pooled else _own_errors(means.model, i, j)[:2]
    margin = range_critical(alpha, len(means.groups), df) * se / math.sqrt(2)
    return means.centres[a] - means.centres[b] + np.array([0, -1, 1]) * margin


def games_howell(model: Model, alpha: float) -> Comparisons:
    """Tukey's rule with each pair's own variances and Welch's degrees of freedom."""
    groups, variances = model.groups, model.variances
    t, n, means = len(groups), groups.sizes, groups.means(model.centered)
    i, j = np.triu_indices(t, 1)
    se, df, notes = _own_errors(model, i, j)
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
        idea="Nothing is pooled. Each pair uses its own two variances, and has its own degrees "
        "of freedom ν, as in Welch's t test. The studentized range q allows for there being t "
        "means, as in Tukey's method.",
        quantile_latex=r"\frac{q(\alpha, t, \nu)}{\sqrt{2}}",
        se_latex=r"\sqrt{s_a^2/n_a + s_b^2/n_b}",
        se_pattern=r"\sqrt{%s/%s + %s/%s}",
        se_values=(variances[i], n[i], variances[j], n[j]),
        extra={"q": statistic, "df": df},
        notes=notes,
    )
