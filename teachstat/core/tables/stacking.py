"""Convert data with a column, row or list for each group to long format: a row for each value."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from teachstat.core.arrays import Bools, Floats
from teachstat.core.display.wording import listing, quoted
from teachstat.core.errors import DataError
from teachstat.core.fixes import Fix
from teachstat.core.tables import columns, metadata
from teachstat.core.tables.wide import WideTable


def stack(
    groups: pd.DataFrame | Mapping[Any, Any],
    y: str,
    by: str,
    *,
    rows: Hashable | None = None,
    units: Hashable | None = None,
) -> pd.DataFrame:
    """A table with all the values in the column `y`, and their groups in the column `by`.

    Each column of `groups` is a group. If `rows` is given, each row is a group, and that column
    names it. If `units` is given, that column names each row's subject, and is kept.

    >>> stack({"rat": ["p", "q"], "a": [1, 2], "b": [4, 6]}, "y", "diet", units="rat")
      diet    y rat
    0    a  1.0   p
    1    a  2.0   q
    2    b  4.0   p
    3    b  6.0   q
    """
    _check_group_names(groups)
    if not isinstance(groups, pd.DataFrame) and rows is None and units is None:
        return _stack_lists(groups, y, by)

    frame = columns.as_frame(groups)
    label_columns = _find_label_columns(frame, y, by, rows, units)
    wide = WideTable(frame.drop(columns=label_columns), rows_are_labelled=bool(label_columns))
    if not wide.values:
        raise DataError("No column of numbers is left to compare. Check how the table is laid out.")
    values = np.column_stack([columns.numbers(frame[name]) for name in wide.values])
    notes = wide.notes + _first_conversion_note(frame[name] for name in wide.values)

    # Find the row and the column of each value, group after group.
    if rows is None:
        names, pooling_notes = _groups_in_columns(frame, wide.values)
        # A subject's empty cells are always missing values, never padding.
        is_used = _without_padding(values.T) | (units is not None)
        column, row = np.nonzero(is_used)
    else:
        names, pooling_notes = _groups_in_rows(frame, wide.values, label_columns[0])
        is_used = _without_padding(values)
        row, column = np.nonzero(is_used)

    long = pd.DataFrame({by: _repeated(names, is_used.sum(axis=1))})
    long[y] = values[row, column]
    if units is not None:
        long[units] = frame[label_columns[-1]].array.take(row)
    if not frame.index.equals(pd.RangeIndex(len(frame))):
        long.index = frame.index[row]
    metadata.inherit(long, frame, notes + pooling_notes)
    return long


def _stack_lists(groups: Mapping[Any, Any], y: str, by: str) -> pd.DataFrame:
    """Stack a list of values for each group. The lists may differ in length."""
    given = [columns.as_column(values, name) for name, values in groups.items()]
    samples = [columns.numbers(column) for column in given]
    labels = _repeated(list(groups), [len(sample) for sample in samples])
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


def _find_label_columns(
    frame: pd.DataFrame, y: str, by: str, rows: Hashable | None, units: Hashable | None
) -> list[Hashable]:
    """The columns that `rows` and `units` name, in that order."""
    found = [columns.find_column(frame, name) for name in (rows, units) if name is not None]
    if len(set(found)) < len(found):
        raise DataError(
            f"{quoted(rows)} cannot name both the groups and the subjects. If each row is a group, "
            "use only ",
            Fix("rows", rows),
            ". If each row is one subject, use only ",
            Fix("units", units),
            ".",
        )
    if units is not None and units in (y, by):
        raise DataError(
            f"{quoted(units)} is already the name of the response or the factor. Rename that "
            "column. In Python, you can also give from_groups other names with y= and by=."
        )
    return found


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


def _groups_in_rows(
    frame: pd.DataFrame, value_columns: list[Hashable], label_column: Hashable
) -> tuple[list[Any], list[str]]:
    """The group of each row, and a note if columns under different headings are pooled."""
    names = [None if str(name).strip() == "" else name for name in frame[label_column]]
    headings = metadata.headings(frame)
    pooled = dict.fromkeys(headings[str(name)] for name in value_columns if str(name) in headings)
    if len(pooled) < 2:
        return names, []
    note = (
        f"The columns under {listing(map(quoted, pooled))} were pooled within each row. If those "
        "headings are treatments, make a table with a column for each factor."
    )
    return names, [note]


def _first_conversion_note(given: Iterable[pd.Series]) -> list[str]:
    """The columns hold the same kind of value, so one note on their conversion is enough."""
    for column in given:
        notes = columns.conversion_notes(column)
        if notes:
            return notes
    return []


def _repeated(names: list[Any], sizes: Any) -> pd.Categorical:
    """Each name repeated by its size, as a factor whose levels are in the order given."""
    codes, levels = pd.Index(names, tupleize_cols=False).factorize()
    return pd.Categorical.from_codes(np.repeat(codes, sizes), levels)
