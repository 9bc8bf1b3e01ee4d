"""The tables that a student hands in: the ANOVA table, the groups' means, and the slopes."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from teachstat.core.arrays import Floats
from teachstat.core.decision.estimates import Estimates
from teachstat.core.decision.group_estimates import GroupEstimates, Summary
from teachstat.core.decision.methods import Analysis, Method
from teachstat.core.decision.variance_components import VarianceComponent
from teachstat.core.display import Table
from teachstat.core.display.wording import label, number, p_number
from teachstat.report.findings import (
    EFFECT_SIZES,
    POST_HOC_NAMES,
    disagreement_with_letters,
    measured_name,
    term_name,
)
from teachstat.report.formatting import (
    capitalized,
    confidence_level,
    degrees_of_freedom,
    fixed,
    names,
    to_precision,
)
from teachstat.report.names import response_name

_MOST_ROWS = 100
_Column = tuple[str, Sequence[str]]


@dataclass(frozen=True)
class CaptionedTable:
    """A table with its title, and a note on how to read it."""

    caption: str
    table: Table
    note: str = ""


def _table(
    labels: Sequence[_Column], numbers: list[_Column], last: Sequence[_Column] = ()
) -> Table:
    """Columns of text, then columns of numbers, which are aligned to the right."""
    places = range(len(labels), len(labels) + len(numbers))
    return Table([*labels, *numbers, *last], most=_MOST_ROWS, numeric=places)


def result_tables(analysis: Analysis, estimates: Estimates, alpha: float) -> list[CaptionedTable]:
    """Every table for this analysis. A single test is quoted in a sentence, and needs none."""
    if estimates.variance_components:
        return [_variance_table(analysis, estimates.variance_components)]
    tables, is_quoted = [], analysis.method.uses_ranks or analysis.is_t_test
    if len(analysis.revision.model.design.terms) > 1 and not is_quoted:
        tables.append(anova_table(analysis, estimates))
    lettered = [table for table in estimates.tables if _has_letters(table)]
    for table in estimates.tables:
        tables.append(_group_table(analysis, table, alpha, explains_letters=table in lettered[:1]))
    if estimates.slopes:
        tables.append(_slope_table(analysis, estimates, alpha))
    return tables


def anova_table(analysis: Analysis, estimates: Estimates) -> CaptionedTable:
    """The test and effect size of each term."""
    model, sizes = analysis.revision.model, estimates.effect_sizes
    response, size_name = response_name(analysis.revision), EFFECT_SIZES[sizes.measure]
    if analysis.method is Method.BINOMIAL:
        terms = model.design.treatments
        tests = [analysis.terms[term.name] for term in terms]
        caption = f"Likelihood-ratio tests for {response}"
        columns: list[_Column] = [
            ("df", [str(term.df) for term in terms]),
            ("χ²", [fixed(test.statistic) for test in tests]),
            ("p", [p_number(test.pvalue) for test in tests]),
        ]
    else:
        terms = model.design.terms
        caption, columns = f"ANOVA table for {response}", _f_columns(analysis)
    sources = [term_name(term) + (" (blocks)" if term.is_block else "") for term in terms]
    effect = [fixed(sizes.values[t.name]) if t.name in sizes.values else "" for t in terms]
    if len(columns[0][1]) > len(terms):
        sources, effect = [*sources, "Residual"], [*effect, ""]

    notes = [f"The effect size is {size_name}."]
    if len(model.design.treatments) > 1:
        notes.append("Each term is adjusted for all the others (Type III tests).")
    if model.slopes == "separate":
        notes.append(f"The groups are compared at the mean of {names(model.covariates)}.")
    table = _table([("Source", sources)], [*columns, (size_name, effect)])
    return CaptionedTable(caption, table, " ".join(notes))


def _f_columns(analysis: Analysis) -> list[_Column]:
    """With one error term it is the last row. Otherwise each term has its own error df."""
    table = analysis.result.terms if analysis.method is Method.WELCH else analysis.result.table
    has_own_errors = "df_error" in table
    if has_own_errors:
        table = table.head(len(analysis.revision.model.design.terms))
    formats: dict[str, tuple[str, Callable[[float], str]]] = {"df": ("df", degrees_of_freedom)}
    if has_own_errors:
        formats["df_error"] = ("error df", degrees_of_freedom)
    if "ss" in table:
        formats |= {"ss": ("SS", number), "ms": ("MS", number)}
    formats |= {"F": ("F", fixed), "pvalue": ("p", p_number)}
    return [
        (heading, ["" if math.isnan(value) else write(value) for value in table[column]])
        for column, (heading, write) in formats.items()
    ]


def _intervals(estimate: Floats, low: Floats, high: Floats) -> tuple[list[str], list[str]]:
    """Each estimate and its interval, all with the same number of decimals."""
    margins = np.minimum(estimate - low, high - estimate)
    margins = margins[np.isfinite(margins) & (margins > 0)]
    typical = [float(np.median(margins))] if len(margins) else []
    estimates, lows, highs = (to_precision(list(c), typical) for c in (estimate, low, high))
    intervals = [
        "none" if math.isnan(limit) else f"{a} to {b}"
        for limit, a, b in zip(low, lows, highs, strict=True)
    ]
    return estimates, intervals


def _has_letters(found: GroupEstimates) -> bool:
    return found.pairs is not None and len(found.groups) > 2


def _group_table(
    analysis: Analysis, found: GroupEstimates, alpha: float, explains_letters: bool
) -> CaptionedTable:
    """One factor's levels from the highest to the lowest, or the cells in their own order."""
    is_cells = len(found.factors) > 1
    order = np.arange(len(found.groups)) if is_cells else found.descending
    groups = [found.groups.labels[place] for place in order]
    labels = [
        (label(factor), [label(group[i] if is_cells else group) for group in groups])
        for i, factor in enumerate(found.factors)
    ]
    estimates, intervals = _intervals(found.estimate[order], found.low[order], found.high[order])
    numbers: list[_Column] = [("n", [str(size) for size in found.groups.sizes[order]])]
    heading = "mean" if found.summary is Summary.MARGINAL_MEAN else found.summary.value
    numbers += [(heading, estimates), (confidence_level(found.level), intervals)]

    letters, notes = [], []
    if found.pairs and _has_letters(found):
        letters = [("letters", [found.pairs.letters[group] for group in groups])]
        test = POST_HOC_NAMES[found.pairs.method]
        if explains_letters:
            notes.append(f"Groups that share a letter do not differ significantly ({test} test).")
        notes.append(disagreement_with_letters(analysis, found, alpha))
    if np.isnan(found.low).any():
        notes.append("Some groups have too few values, or too little variation, for a CI.")
    table = _table(labels, numbers, letters)
    return CaptionedTable(_group_caption(analysis, found), table, " ".join(filter(None, notes)))


def _group_caption(analysis: Analysis, found: GroupEstimates) -> str:
    model, response = analysis.revision.model, measured_name(analysis)
    caption = f"{capitalized(found.summary.value)}s of {response} by {names(found.factors)}"
    if found.summary is Summary.PROBABILITY:
        caption = f"Probability that {response} = 1, by {names(found.factors)}"
    others = [name for name in model.by if name not in found.factors]
    if others:
        caption += f", averaged over {names(others)}"
    if model.covariates:
        caption += f", at the mean of {names(model.covariates)}"
    return caption


def _slope_table(analysis: Analysis, estimates: Estimates, alpha: float) -> CaptionedTable:
    model, slopes = analysis.revision.model, estimates.slopes
    labels: list[_Column] = [("term", [label(slope.term) for slope in slopes])]
    if slopes[-1].group is not None:
        labels.append((model.group_name, [label(slope.group) for slope in slopes]))
    # Covariates have their own units, so each row gets its own number of decimals.
    rows = [_intervals(*np.array([[s.estimate], [s.low], [s.high]])) for s in slopes]
    response = response_name(analysis.revision)
    caption, heading, level = f"Change in {response} per unit", "slope", 1 - alpha
    if analysis.method is Method.BINOMIAL:
        caption, heading, level = f"Odds that {response} = 1, per unit", "odds ratio", 0.95
    elif estimates.are_coefficients or not model.by:
        caption, heading = f"Regression coefficients for {response}", "estimate"
    numbers: list[_Column] = [(heading, [estimate for (estimate,), _ in rows])]
    numbers.append((confidence_level(level), [interval for _, (interval,) in rows]))
    return CaptionedTable(caption, _table(labels, numbers))


def _variance_table(analysis: Analysis, components: list[VarianceComponent]) -> CaptionedTable:
    total = sum(component.variance[0] for component in components)
    variances, intervals, shares = [], [], []
    for component in components:
        variance, low, high = component.variance
        variances.append(number(variance, 3))
        intervals.append("none" if math.isnan(low) else f"{number(low, 3)} to {number(high, 3)}")
        shares.append(f"{100 * variance / total:.0f}%")
    numbers: list[_Column] = [("variance", variances), ("95% CI", intervals), ("share", shares)]
    table = _table([("Source", [component.name for component in components])], numbers)
    note = "A term's share of the total variance is its intraclass correlation."
    return CaptionedTable(f"Variance components of {response_name(analysis.revision)}", table, note)
