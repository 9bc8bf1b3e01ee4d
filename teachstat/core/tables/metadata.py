"""What `read` found out about a file. It is stored in ``DataFrame.attrs``, which pandas copies."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

_KEY = "teachstat"


def attach(
    frame: pd.DataFrame,
    *,
    notes: Sequence[str] = (),
    skipped: Sequence[str] = (),
    invalid_cells: Mapping[str, Sequence[tuple[str, int | str]]] | None = None,
    headings: Mapping[str, str] | None = None,
    value_labels: Mapping[str, Mapping[str, float]] | None = None,
) -> None:
    """Store facts about a file in the table that was read from it.

    Parameters
    ----------
    frame : DataFrame
    notes : list of str
        What was left out or assumed. Every result repeats these notes.
    skipped : list of str
        What was left out and was clearly not data, such as a title. Only the report lists these.
    invalid_cells : dict
        For each column, the cells that are not finite numbers, as (text, row in the file). They
        are stored by value and not by position, so they stay correct when the table is sorted.
    headings : dict
        For each replicate column, the heading that it shares with other columns.
    value_labels : dict
        For each column of value labels, the numeric code of each label.
    """
    facts = {
        "notes": notes,
        "skipped": skipped,
        "strays": invalid_cells,  # tables saved with pickle or Parquet hold these keys
        "headings": headings,
        "codes": value_labels,
    }
    present = {name: fact for name, fact in facts.items() if fact}
    if present:
        frame.attrs[_KEY] = present


def mark_stacked(frame: pd.DataFrame, source: pd.DataFrame, notes: Sequence[str]) -> None:
    """Give a long table the metadata of the wide table that it was made from, and these notes."""
    frame.attrs = {**source.attrs, _KEY: _facts(source) | {"notes": list(notes), "stacked": True}}


def is_stacked(frame: pd.DataFrame) -> bool:
    """Whether a table was made from a wide one, in which each row is known to be one unit."""
    return "stacked" in _facts(frame)


def file_notes(frame: pd.DataFrame) -> list[str]:
    """The notes on what was left out of this table's file, or assumed about it."""
    return list(_facts(frame).get("notes", ()))


def skipped(frame: pd.DataFrame) -> list[str]:
    """The notes on parts of the file that were clearly not data, such as a title."""
    return list(_facts(frame).get("skipped", ()))


def headings(frame: pd.DataFrame) -> Mapping[str, str]:
    """For each replicate column, the heading that it shares with other columns in the file."""
    return _facts(frame).get("headings", {})


def has_invalid_cells(frame: pd.DataFrame) -> bool:
    """Whether any column of the file mixes numbers with other values."""
    return "strays" in _facts(frame)


def invalid_cells(column: pd.Series) -> list[tuple[str, int | str]]:
    """The text and the file row of the first cells of a column that are not finite numbers."""
    return list(_facts(column).get("strays", {}).get(column.name, ()))


def value_labels(column: pd.Series) -> Mapping[str, float]:
    """The numeric code of each value label. Empty if the column no longer holds those labels."""
    codes = _facts(column).get("codes", {}).get(column.name, {})
    if codes and column.dropna().isin(list(codes)).all():
        return codes
    return {}


def _facts(table: pd.DataFrame | pd.Series) -> dict[str, Any]:
    return table.attrs.get(_KEY, {})
