"""The types that the stages of reading share: cells, rows, the log of notes, and the result."""

import datetime
from dataclasses import dataclass, field

import pandas as pd

from teachstat.core.arrays import Ints
from teachstat.core.display.messages import Omission
from teachstat.core.fixes import Fix

# A workbook's numbers and dates keep their type. Other cells are trimmed text; "" is empty.
Cell = str | float | datetime.date | datetime.time | datetime.timedelta
Row = tuple[int, list[Cell]]  # the row's number in the file, from 1, and its cells


@dataclass
class Log:
    """A record of how a file was read.

    A note that says data were left out is an `Omission`, and a suggested argument is a `Fix`.

    Attributes
    ----------
    steps : list of str
        What was clear from the file, such as its separator.
    caveats : list of str
        What was left out or assumed. These become notes of every model of the table.
    skipped : list of Omission
        What was left out and was clearly not data, such as a title.
    merged_rows : set of int
        The rows of a workbook that have several headings merged across columns.
    """

    steps: list[str] = field(default_factory=list)
    caveats: list[str] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)
    merged_rows: set[int] = field(default_factory=set)


@dataclass(frozen=True, eq=False)
class Sheet:
    """The first rows of a file, unchanged, and the position of the table in them.

    Attributes
    ----------
    rows : list
    header : int or None
        The row that names the columns.
    columns : list of int
        The position of each of the table's columns, from 0.
    blocks : dict
        The first row of each block that holds values, by its range of cells.
    """

    rows: list[Row]
    header: int | None
    columns: list[int]
    blocks: dict[str, str]


@dataclass(frozen=True, eq=False)
class Reading:
    """A table, and the record of how it was read.

    Attributes
    ----------
    frame : DataFrame
    rows : array
        Each row's number in the file.
    sep : str
        The separator, which is empty for a workbook.
    steps, caveats : tuple of str
        What was clear from the file, and what was left out or assumed.
    sheet : Sheet or None
        None for a file from SPSS, Stata or SAS, which holds nothing but its table.
    """

    frame: pd.DataFrame
    rows: Ints
    sep: str
    steps: tuple[str, ...]
    caveats: tuple[str, ...]
    sheet: Sheet | None = None


def cell_text(cell: Cell) -> str:
    """A cell as a spreadsheet would show it, with every digit."""
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    return cell if isinstance(cell, str) else str(cell).removesuffix(" 00:00:00")


def row_span(rows: list[Row]) -> str:
    """``row 3`` or ``rows 3 to 5``."""
    first, last = rows[0][0], rows[-1][0]
    return f"row {first}" if first == last else f"rows {first} to {last}"


def title_note(rows: list[Row]) -> Omission:
    """The note for rows above the table that were left out."""
    return Omission(
        f"Left out {row_span(rows)} of the file as a title or notes. If the column names are in "
        "another row, use ",
        Fix("header"),
        " to give its number.",
    )
