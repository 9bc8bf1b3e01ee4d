"""Warn when the columns of a table are pooled as replicates, but seem to be something else."""

from collections.abc import Hashable

import numpy as np
import pandas as pd

from teachstat.core.arrays import Floats
from teachstat.core.display.messages import DesignWarning
from teachstat.core.display.wording import listing, quoted
from teachstat.core.distributions import f_sf
from teachstat.core.fixes import Fix
from teachstat.core.tables import metadata
from teachstat.core.tables.identifiers import is_block_name
from teachstat.core.tables.row_labels import RowLabels

_LEVEL = 0.01  # so 1% of tables of true replicates get a warning
_MOST_COLUMNS = 500  # that are tested


def pooling_warnings(
    frame: pd.DataFrame, labels: RowLabels, names: list[Hashable], values: Floats
) -> list[str]:
    """A warning if the columns `names`, which hold `values`, should not be pooled in each row."""
    reason = _reason_to_doubt(frame, labels, names, values)
    if reason is None:
        return []
    warning = DesignWarning(
        f"The columns {listing(map(quoted, names), most=4)} were pooled as replicates, but "
        f"{reason}. If that is the wrong layout, the p-value can be far too large or too small. "
        "If the columns are the levels of a second factor, use ",
        labels.add_between(labels.rows),
        ". If each column is a block, such as a day or a field, use ",
        Fix("columns", "blocks"),
        ".",
    )
    return [warning]


def _reason_to_doubt(
    frame: pd.DataFrame, labels: RowLabels, names: list[Hashable], values: Floats
) -> str | None:
    if len(names) < 2:
        return None
    headings = metadata.headings(frame)
    shared = dict.fromkeys(headings[str(name)] for name in names if str(name) in headings)
    if len(shared) > 1:
        return f"they are under the different headings {listing(map(quoted, shared))}"
    if len(names) <= _MOST_COLUMNS and column_effect_pvalue(values) < _LEVEL:
        return f"their means differ (p < {_LEVEL}, in a two-way ANOVA of rows and columns)"
    if all(map(is_block_name, names)):
        return "they are named as blocks"
    if labels.units is None and frame[labels.factors].dropna().duplicated().any():
        return f"the labels in {quoted(labels.rows)} repeat, as they do in a two-way table"
    return None


def column_effect_pvalue(values: Floats) -> float:
    """The p-value for columns in the additive model ``value = row + column``, skipping NaN.

    The sum of squares for columns, adjusted for rows, is ``Q' C⁻ Q``. ``Q`` holds the column totals
    of the deviations from the row means, and ``C`` is the information matrix of a block design.
    """
    values = values[~np.isnan(values).all(axis=1)]
    is_filled = (~np.isnan(values)).astype(float)
    deviations = np.nan_to_num(values - np.nanmean(values, axis=1, keepdims=True))
    totals = deviations.sum(axis=0)
    row_shares = is_filled / is_filled.sum(axis=1, keepdims=True)
    information = np.diag(is_filled.sum(axis=0)) - is_filled.T @ row_shares
    effects, _, df, _ = np.linalg.lstsq(information, totals, rcond=1e-10)

    ss_columns = float(effects @ totals)
    ss_error = float(np.sum(deviations**2)) - ss_columns
    df_error = is_filled.sum() - len(values) - df
    if df < 1 or df_error < 1 or ss_columns <= 0:
        return 1.0
    if ss_error <= 0:
        return 0.0
    return float(f_sf((ss_columns / df) / (ss_error / df_error), df, df_error))
