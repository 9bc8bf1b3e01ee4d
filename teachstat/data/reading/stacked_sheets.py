"""Stack the tables from several sheets of a workbook, with a column that names the sheet."""

from collections import defaultdict
from collections.abc import Callable

import numpy as np
import pandas as pd

from teachstat.core.display.messages import Message, Omission
from teachstat.core.display.wording import listing, quoted
from teachstat.core.errors import DataError
from teachstat.core.fixes import Fix
from teachstat.core.tables import metadata
from teachstat.core.tables.columns import normalized
from teachstat.data.reading.log import Reading
from teachstat.data.reading.workbook import chosen_sheets

_SHEET = "sheet"  # the name of the new column


def read_sheets(
    content: bytes, sheets: object, read_sheet: Callable[[str], Reading], file_rows: bool
) -> Reading:
    """One table from the chosen sheets. With `file_rows`, its rows are labelled as ``Sun!3``."""
    names, skipped = chosen_sheets(content, sheets)
    readings = {}
    for name in names:
        try:
            readings[name] = read_sheet(name)
        except DataError as error:
            raise DataError(_on_sheet(name, error.message)) from None
    tables = {name: reading.frame for name, reading in readings.items()}
    spellings = _common_spellings(tables)
    notes = _partial_column_notes(tables, spellings)

    frame = pd.concat([_renamed(table, spellings) for table in tables.values()], ignore_index=True)
    sizes = [len(table) for table in tables.values()]
    frame.insert(0, _SHEET, pd.Categorical(names, categories=names).repeat(sizes))
    rows = np.concatenate([reading.rows for reading in readings.values()])
    if file_rows:
        frame.index = pd.Index([f"{s}!{row}" for s, row in zip(frame[_SHEET], rows, strict=True)])

    headings: dict[str, str] = {}
    for name, table in tables.items():
        notes += [_on_sheet(name, note) for note in metadata.file_notes(table)]
        skipped += [_on_sheet(name, note) for note in metadata.skipped(table)]
        headings.update(metadata.headings(table))
    invalid_cells = _invalid_cells(tables, spellings)
    metadata.attach(
        frame, notes=notes, skipped=skipped, invalid_cells=invalid_cells, headings=headings
    )
    step = f"The sheets {listing(map(quoted, names))} were stacked."
    return Reading(frame, rows, "", (step, *skipped), tuple(notes))


def _invalid_cells(
    tables: dict[str, pd.DataFrame], spellings: dict[str, str]
) -> dict[str, list[tuple[str, str]]]:
    """For each column, the cells that are not numbers, with their sheets and rows."""
    found = defaultdict(list)
    for sheet, table in tables.items():
        for name in table:
            for text, row in metadata.invalid_cells(table[name]):
                found[spellings[name]].append((text, f"{sheet}!{row}"))
    return dict(found)


def _on_sheet(sheet: str, note: str) -> Message:
    kind = Omission if isinstance(note, Omission) else Message
    return kind(f"Sheet {quoted(sheet)}: ", note)


def _common_spellings(tables: dict[str, pd.DataFrame]) -> dict[str, str]:
    """For each column name, its first spelling on any sheet, ignoring case and spaces."""
    first = {_SHEET: f"{_SHEET} (2)"}
    spellings = {}
    for table in tables.values():
        for name in table:
            spellings[name] = first.setdefault(normalized(name), name)
    # Where one sheet has both N and n, case matters.
    if any(len({spellings[name] for name in table}) < table.shape[1] for table in tables.values()):
        return {name: first[_SHEET] if name == _SHEET else name for name in spellings}
    return spellings


def _renamed(table: pd.DataFrame, spellings: dict[str, str]) -> pd.DataFrame:
    table = table.rename(columns=spellings)
    table.attrs = {}
    return table


def _partial_column_notes(tables: dict[str, pd.DataFrame], spellings: dict[str, str]) -> list[str]:
    """A note on the columns that some sheets lack. Raises DataError if the sheets share none."""
    shared = set.intersection(*({spellings[name] for name in table} for table in tables.values()))
    if not shared:
        found = (
            f"{quoted(sheet)} has {quoted(table.columns[0])}" for sheet, table in tables.items()
        )
        raise DataError(
            f"The sheets have no column name in common: {listing(found)}. Give the columns the "
            "same names on every sheet, or use ",
            Fix("sheets"),
            " to list the sheets that belong together.",
        )
    partial = [name for name in dict.fromkeys(spellings.values()) if name not in shared]
    if not partial:
        return []
    return [
        f"Some columns are not on every sheet, and have missing values for the other sheets: "
        f"{listing(map(quoted, partial))}."
    ]
