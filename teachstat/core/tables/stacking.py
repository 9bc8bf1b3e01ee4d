"""Convert data with a column, row or list for each group to long format: a row for each value."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from teachstat.core.arrays import Bools, Floats, Ints
from teachstat.core.display.wording import listing, quoted
from teachstat.core.errors import DataError
from teachstat.core.fixes import Fix
from teachstat.core.tables import columns, metadata
from teachstat.core.tables.pooling import pooling_warnings
from teachstat.core.tables.row_labels import (
    RowLabels,
    UnfilledLabels,
    filled_down_note,
    is_written_once,
)
from teachstat.core.tables.wide import WideTable

_NO_REPLICATES = (
    "Each combination of the factors has only one value, so an interaction cannot be tested. The "
    "model has main effects only, and assumes that there is no interaction."
)


@dataclass(frozen=True, eq=False)
class LongTable:
    """A table with a row for each value, and the arguments of `Model` that describe its design."""

    frame: pd.DataFrame
    by: list[Hashable]
    blocks: list[Hashable] = field(default_factory=list)
    units: list[Hashable] = field(default_factory=list)
    interaction: bool = True


def stack(
    groups: pd.DataFrame | Mapping[Any, Any],
    y: str,
    by: str,
    *,
    rows: Hashable | None = None,
    units: Hashable | None = None,
    between: Hashable | Sequence[Hashable] | None = None,
    columns_are_blocks: bool = False,
) -> LongTable:
    """Put all the values in the column `y`. The arguments are those of `Model.from_groups`.

    >>> stack({"rat": ["p", "q"], "a": [1, 2], "b": [4, 6]}, "y", "diet", units="rat").frame
      diet    y rat
    0    a  1.0   p
    1    a  2.0   q
    2    b  4.0   p
    3    b  6.0   q
    """
    if columns.is_table(groups):
        groups = columns.as_frame(groups, wanted=[rows, units, between])
    _check_group_names(groups)
    between = _as_names(between)
    if columns_are_blocks and rows is None and not between:
        raise DataError(
            "If the columns are blocks, each row is a treatment. Use ",
            Fix("rows"),
            " to name the column that labels the rows.",
        )
    if not isinstance(groups, pd.DataFrame) and (rows, units, between) == (None, None, []):
        return LongTable(_stack_lists(groups, y, by), by=[by])
    frame = columns.as_frame(groups)
    return _stack_table(frame, _find_labels(frame, rows, units, between), y, by, columns_are_blocks)


def _stack_table(
    frame: pd.DataFrame, labels: RowLabels, y: str, by: str, columns_are_blocks: bool
) -> LongTable:
    # 1. Find the columns that hold values.
    frame, notes = _with_complete_labels(frame, labels)
    wide = WideTable(frame, labels)
    if not wide.values:
        raise DataError("No column of numbers is left to compare. Check how the table is laid out.")
    values = np.column_stack([columns.numbers(frame[name]) for name in wide.values])
    notes += wide.notes + _first_conversion_note(frame[name] for name in wide.values)

    # 2. Decide what the columns are: blocks, the levels of a factor, or replicates.
    column_factor: Hashable | None = None
    if columns_are_blocks:
        column_factor = _unused_name("block", [y, by, *labels.columns])
    elif labels.rows is None:
        column_factor = _unused_name(by, labels.between)
    else:
        notes += pooling_warnings(frame, labels, wide.values, values)

    # 3. Give each value a row, with the labels of its row and its column.
    row, column = _cells_in_use(values, labels, column_factor is not None)
    factors = _row_factors(frame, labels, by, row)
    if column_factor is not None:
        names, pooling_notes = _groups_in_columns(frame, wide.values)
        factors[column_factor] = _in_given_order(names).take(column)
        notes += pooling_notes
    long = _long_frame(frame, labels, factors, y, values[row, column], row)

    # 4. Describe the design.
    blocks = [column_factor] if columns_are_blocks else []
    treatments = [name for name in factors if name not in blocks]
    unit_columns, unit_notes = _units(frame, labels)
    interaction = len(treatments) < 2 or bool(long.dropna(subset=y).duplicated(treatments).any())
    if not interaction:
        notes.append(_NO_REPLICATES)
    metadata.mark_stacked(long, frame, notes + unit_notes)
    return LongTable(long, treatments, blocks, unit_columns, interaction)


def _stack_lists(groups: Mapping[Any, Any], y: str, by: str) -> pd.DataFrame:
    """Stack a list of values for each group. The lists may differ in length."""
    given = [columns.as_column(values, name) for name, values in groups.items()]
    samples = [columns.numbers(column) for column in given]
    labels = _in_given_order(list(groups)).repeat([len(sample) for sample in samples])
    long = pd.DataFrame({by: labels, y: np.concatenate(samples)})
    metadata.attach(long, notes=_first_conversion_note(given))
    return long


def _check_group_names(groups: object) -> None:
    if not isinstance(groups, pd.DataFrame | Mapping) or len(groups.keys()) == 0:
        raise DataError(
            "from_groups needs a dict such as {'a': [1, 2], 'b': [3, 4]}, or a table with a "
            "column for each group."
        )
    names = pd.Index(list(groups.keys()), tupleize_cols=False)
    if names.hasnans:
        raise DataError("One of the groups has no name. Give each group a name.")
    if names.has_duplicates:
        duplicate = names[names.duplicated()][0]
        raise DataError(f"Two columns are called {quoted(duplicate)}. Rename one of them.")


def _as_names(names: Any) -> list[Hashable]:
    if isinstance(names, list | tuple | pd.Index):
        return list(names)
    return [] if names is None else [names]


def _find_labels(
    frame: pd.DataFrame, rows: Hashable | None, units: Hashable | None, between: list[Hashable]
) -> RowLabels:
    """The columns that the arguments name. `between` overrides `rows` for the same column."""
    factors = tuple(dict.fromkeys(columns.find_column(frame, name) for name in between))
    rows = None if rows is None else columns.find_column(frame, rows)
    units = None if units is None else columns.find_column(frame, units)
    labels = RowLabels(None if rows in factors else rows, units, factors)
    if units in labels.factors:
        raise DataError(
            f"{quoted(units)} cannot name both the groups and the subjects. If it names groups, "
            "use only ",
            Fix("between" if units in factors else "rows", units),
            ". If each row is one subject, use only ",
            Fix("units", units),
            ".",
        )
    return labels


def _with_complete_labels(frame: pd.DataFrame, labels: RowLabels) -> tuple[pd.DataFrame, list[str]]:
    """The table with any labels that are written once filled down, and the table's notes."""
    frame, notes = frame.copy(deep=False), metadata.file_notes(frame)
    outer: list[pd.Series] = []
    filled = []
    for name in frame.columns[frame.columns.isin(labels.factors)]:
        column = frame[name].mask([columns.is_blank(cell) for cell in frame[name]])
        if is_written_once(column, outer):
            column = column.ffill()
            filled.append(name)
        frame[name] = column
        outer.append(column)
    if filled:
        notes = [note for note in notes if not isinstance(note, UnfilledLabels)]
        notes.append(filled_down_note(filled))
    return frame, notes


def _unused_name(name: Hashable, taken: Sequence[Hashable]) -> Hashable:
    """`name`, or else ``column name`` if a column of labels already has that name."""
    is_taken = columns.normalized(name) in map(columns.normalized, taken)
    return _unused_name(f"column {name}", taken) if is_taken else name


def _cells_in_use(values: Floats, labels: RowLabels, by_column: bool) -> tuple[Ints, Ints]:
    """The row and the column of each value or missing value, column by column or row by row."""
    if not by_column:
        row, column = np.nonzero(_without_padding(values))
        return row, column
    # In a labelled row, an empty cell is always a missing value, never padding.
    column, row = np.nonzero(_without_padding(values.T) | bool(labels.columns))
    return row, column


def _row_factors(
    frame: pd.DataFrame, labels: RowLabels, by: str, row: Ints
) -> dict[Hashable, pd.Categorical]:
    """The factors that label the table's rows, at these rows."""
    factors = {name: _in_given_order(frame[name]).take(row) for name in labels.between}
    if labels.rows is not None:
        name = labels.rows if by in factors else by
        factors[name] = _in_given_order(list(frame[labels.rows])).take(row)
    return factors


def _long_frame(
    frame: pd.DataFrame,
    labels: RowLabels,
    factors: dict[Hashable, pd.Categorical],
    y: str,
    values: Floats,
    row: Ints,
) -> pd.DataFrame:
    """The factors, the values and any subjects, with the row labels of the wide table."""
    for name in (y, *factors):
        if name == labels.units or (name == y and y in factors):
            raise DataError(
                f"{quoted(name)} is already the name of the response or the factor. Rename that "
                "column. In Python, you can also give from_groups other names with y= and by=."
            )
    long = pd.DataFrame({**factors, y: values})
    if labels.units is not None:
        long[labels.units] = frame[labels.units].array.take(row)
    if not frame.index.equals(pd.RangeIndex(len(frame))):
        long.index = frame.index[row]
    return long


def _units(frame: pd.DataFrame, labels: RowLabels) -> tuple[list[Hashable], list[str]]:
    """The `units` of the model, and a note if subjects are numbered again in each group."""
    if labels.units is None:
        return [], []
    subjects = frame[[*labels.between, labels.units]].dropna().drop_duplicates()[labels.units]
    if subjects.is_unique:
        return [labels.units], []
    note = (
        f"The labels of {quoted(labels.units)} start again in each group of "
        f"{listing(map(quoted, labels.between))}, and were taken to be different subjects. If they "
        "are the same subjects, put the table in long format, with a row for each value."
    )
    return [(*labels.between, labels.units)], [note]


def _without_padding(groups: Floats) -> Bools:
    """For an array with a row for each group, mark the cells up to each group's last value."""
    is_filled = ~np.isnan(groups)
    return np.logical_or.accumulate(is_filled[:, ::-1], axis=1)[:, ::-1]


def _groups_in_columns(
    frame: pd.DataFrame, value_columns: list[Hashable]
) -> tuple[list[Any], list[str]]:
    """The group of each column, and a note if columns that share a heading are pooled."""
    headings = metadata.headings(frame)
    names = [headings.get(str(name), name) for name in value_columns]
    pooled = [name for name in dict.fromkeys(names) if names.count(name) > 1]
    if not pooled:
        return names, []
    shown = listing(map(quoted, pooled))
    return names, [f"Columns that share a heading were pooled into one group, for {shown}."]


def _first_conversion_note(given: Iterable[pd.Series]) -> list[str]:
    """The columns hold the same kind of value, so one note on their conversion is enough."""
    for column in given:
        notes = columns.conversion_notes(column)
        if notes:
            return notes
    return []


def _in_given_order(names: list[Any] | pd.Series) -> pd.Categorical:
    """A factor whose levels are in order of first appearance, unless it is categorical already."""
    if isinstance(names, pd.Series) and isinstance(names.dtype, pd.CategoricalDtype):
        return pd.Categorical(names)
    codes, levels = pd.Index(list(names), tupleize_cols=False).factorize()
    return pd.Categorical.from_codes(codes, levels)
