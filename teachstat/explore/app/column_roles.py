"""Guess which column is the response and which is the factor, so that a report shows at once."""

from collections.abc import Collection, Hashable, Mapping
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from teachstat.core.errors import DataError
from teachstat.core.tables.durations import in_seconds
from teachstat.core.tables.identifiers import is_block_name, is_id_name
from teachstat.core.tables.row_labels import RowLabels, is_written_once
from teachstat.core.tables.wide import WideTable, is_replicate

_SAMPLE_ROWS = 5000  # a guess looks at no more rows than this
_MOST_GROUPS = 30


@dataclass(frozen=True)
class Roles:
    """The role of each column in the model. The names are those of `Model`'s arguments."""

    y: Hashable
    by: tuple[Hashable, ...] = ()
    covariates: tuple[Hashable, ...] = ()
    order: Hashable | None = None
    interaction: bool = True
    is_wide: bool = False  # each column is a group
    rows: Hashable | None = None  # the column that names the groups, if each row is one
    blocks: tuple[Hashable, ...] = ()
    units: tuple[Hashable, ...] = ()
    slopes: str = "common"
    between: tuple[Hashable, ...] = ()  # the columns that label the rows of a two-way table
    columns: str = "replicates"
    formula: str = ""  # for a model that the other roles cannot describe

    @property
    def layout(self) -> str:
        """The value of the workbench's Layout menu."""
        if self.between:
            return "two-way"
        if self.is_wide:
            return "wide"
        return "long" if self.rows is None else "rows"


# The built-in data sets for which the course's model differs from that of `guess_roles`.
DATASET_ROLES = {
    "poisons": Roles("time", ("poison", "treatment")),
    "cherry_trees": Roles("volume", covariates=("girth", "height")),
    "sugar_cane_summary": Roles("mean", ("group",)),
    "sugar_cane_reconstructed": Roles("quadrats", ("group",)),
    "oats": Roles("yield", ("variety", "nitrogen"), units=("block", "variety")),
    "oxide": Roles("Thickness", ("Source",), units=("Lot", "Wafer")),
    "orthodont": Roles("distance", ("Sex", "age"), units=("Subject",)),
    "stools": Roles("effort", ("Type",), units=("Subject",)),
    "npk": Roles("yield", ("N", "P", "K"), blocks=("block",)),
    "gas": Roles("Gas", ("Insul",), covariates=("Temp",), slopes="separate"),
    "pigs": Roles("conc", ("source", "percent"), interaction=False),
    "ships": Roles("incidents", ("type",)),
    "tooth_growth": Roles("len", ("supp", "dose")),
}


def numeric_columns(frame: pd.DataFrame) -> list[Hashable]:
    """The columns in which at least half of the values are numbers."""
    return [name for name, column in _sample(frame).items() if _numbers(column) is not None]


def grouping_columns(frame: pd.DataFrame) -> list[Hashable]:
    """The columns that could identify units or blocks: labels or whole numbers that repeat."""
    sample = frame.iloc[:_SAMPLE_ROWS]
    return [
        name
        for name, column in sample.items()
        if (column.dtype.kind != "f" or (column.dropna() % 1 == 0).all())
        and 1 < column.astype(str).nunique() < 0.8 * len(sample)
    ]


def value_columns(frame: pd.DataFrame, rows: Hashable | None = None) -> list[Hashable]:
    """The columns that hold the values, if each column or each row is a group."""
    found = [name for name in numeric_columns(frame) if name != rows]
    try:
        return WideTable(frame[found if rows is None else [rows, *found]], RowLabels(rows)).values
    except DataError:
        return found


def row_label_column(frame: pd.DataFrame) -> Hashable:
    """The column most likely to label the rows: the first with repeated text, or the first."""
    sample, numeric = _sample(frame), numeric_columns(frame)
    factors = (name for name in sample if name not in numeric and _is_factor(sample[name].dropna()))
    return next(factors, frame.columns[0])


def two_way_columns(frame: pd.DataFrame) -> list[Hashable]:
    """The columns of values, if they follow a column of labels and could measure one thing."""
    sample, names, labels = _sample(frame), list(frame.columns), row_label_column(frame)
    values = value_columns(frame, labels)
    if len(values) < 2 or names.index(labels) > names.index(values[0]):
        return []
    if not _labels_groups_of_rows(sample[labels], values):
        return []
    columns = [x for name in values if (x := _numbers(sample[name])) is not None]
    has_coded_factor = any(_is_counter(x) or (_is_factor(x) and _is_balanced(x)) for x in columns)
    return values if _ranges_are_close(columns) and not has_coded_factor else []


def _labels_groups_of_rows(column: pd.Series, value_names: list[Hashable]) -> bool:
    """Whether a column is a factor. Numbers count only beside columns with names such as 15, 70."""
    if _numbers(column) is not None and _numbers(pd.Series(value_names)) is None:
        return False
    return is_written_once(column) or _is_factor(column.dropna())


def _is_balanced(column: pd.Series) -> bool:
    return column.value_counts().nunique() == 1


def guess_roles(frame: pd.DataFrame) -> Roles:
    """Guess the layout, the response and at most one factor."""
    sample = _sample(frame)
    parsed = {name: _numbers(column) for name, column in sample.items()}
    numeric = {name: values for name, values in parsed.items() if values is not None}
    counters = {name for name, values in numeric.items() if _is_counter(values)}

    # Among equally good candidates, the response is usually the last column.
    y = max(
        reversed(numeric),
        key=lambda name: _response_score(numeric[name]),
        default=frame.columns[-1],
    )
    # Text labels are the likeliest factor, and a running number is the least likely.
    factors = [name for name in sample if name != y and _is_factor(sample[name].dropna())]
    factors.sort(key=lambda name: (name in numeric, name in counters))

    column_kind = _kind_of_columns(frame.columns[0], numeric)
    if column_kind and len(factors) <= 1:
        return Roles(y, rows=frame.columns[0], columns=column_kind)
    if len(two_way_columns(frame)) > 2:  # two columns are more often two different measurements
        return Roles(y, tuple(factors[:1]), between=(row_label_column(frame),))
    if _columns_are_groups(frame, numeric, factors):
        return _roles_of_wide_table(frame, y)
    return Roles(y, tuple(factors[:1]))


def _roles_of_wide_table(frame: pd.DataFrame, y: Hashable) -> Roles:
    """The groups are the rows if the first column labels them with text other than IDs."""
    first = frame.columns[0]
    if first in numeric_columns(frame) or is_id_name(first):
        return Roles(y, is_wide=True)
    try:
        WideTable(frame)
    except DataError:  # the labels were not recognised as IDs
        return Roles(y, rows=first)
    return Roles(y, is_wide=True)


def _kind_of_columns(first: Hashable, numeric: Collection[Hashable]) -> str | None:
    """Whether the columns after the first are named as "blocks" or "replicates", or neither."""
    if sum(map(is_block_name, numeric)) > 1 and not is_block_name(first):
        return "blocks"
    if sum(map(is_replicate, numeric)) > 1 and not is_replicate(first):
        return "replicates"
    return None


def _response_score(values: pd.Series) -> tuple[bool, bool, float]:
    """A sort key that is highest for a measurement with many distinct values."""
    distinct_share = min(values.nunique() / len(values), 0.5)
    return not _is_counter(values), not _is_factor(values), distinct_share


def _is_counter(values: pd.Series) -> bool:
    """Whether the values mostly count up by 1, as row numbers do."""
    return bool(len(values) > 3 and values.min() >= 0 and np.mean(np.diff(values) == 1) > 0.7)


def _columns_are_groups(
    frame: pd.DataFrame, numeric: Mapping[Hashable, pd.Series], factors: Collection[Hashable]
) -> bool:
    """Whether the table is in the wide layout, with one column for each group."""
    # Whole numbers such as scores repeat by chance, so only a text factor rules this layout out.
    if any(name not in numeric for name in factors):
        return False
    columns = [numeric[name] for name in value_columns(frame)]
    fewest = 3 if factors else 2
    return (
        len(columns) >= fewest and _ranges_are_close(columns) and not any(map(_is_counter, columns))
    )


def _ranges_are_close(columns: Collection[pd.Series]) -> bool:
    """Whether the columns' ranges overlap or nearly do, as for one variable in several groups."""
    ranges = sorted((x.min(), x.max()) for x in columns)
    return all(low <= high + abs(high) / 2 for (_, high), (low, _) in pairwise(ranges))


def _sample(frame: pd.DataFrame) -> pd.DataFrame:
    return frame.iloc[:: len(frame) // _SAMPLE_ROWS + 1]


def _numbers(column: pd.Series) -> pd.Series | None:
    """The finite numbers in a column, or None if fewer than half of its values are numbers."""
    if column.dtype.kind in "Mb" or isinstance(column.dtype, pd.CategoricalDtype):
        return None
    seconds = in_seconds(column)
    if seconds is not None:
        column = pd.Series(seconds)
    values = pd.to_numeric(column, errors="coerce").astype(float)
    values = values[np.isfinite(values)]
    return values if 2 * len(values) >= max(column.count(), 1) else None


def _is_factor(column: pd.Series) -> bool:
    """Whether a column has a few levels that repeat."""
    levels = column.nunique()
    is_coded = column.dtype.kind != "f" or bool((column % 1 == 0).all()) or levels <= 6
    return is_coded and 2 <= levels <= min(_MOST_GROUPS, len(column) / 2)
