"""Read the rows of one sheet of an xlsx, xls or ods workbook."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from numbers import Integral
from typing import Any, NamedTuple

from teachstat.core.display.messages import Message, Omission
from teachstat.core.display.wording import listing, quoted
from teachstat.core.errors import DataError, did_you_mean
from teachstat.core.fixes import Fix
from teachstat.core.tables.columns import normalized
from teachstat.data.reading.archive import check_archive
from teachstat.data.reading.blocks import find_blocks
from teachstat.data.reading.decoding import clean
from teachstat.data.reading.log import Cell, Log, Row
from teachstat.data.reading.number_formats import is_value, is_word
from teachstat.data.reading.pasted_results import names_a_test

_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_MOST_RESULTS = 200  # rows


def is_workbook(content: bytes) -> bool:
    """Whether a file is a workbook, judged by its first bytes and not by its name."""
    return content.startswith((_ZIP, _OLD_OFFICE))


def sheet_names(content: bytes) -> list[str]:
    """The sheets of a workbook; none for any other file."""
    if not is_workbook(content):
        return []
    with _opened(content) as book:
        return list(book.sheet_names)


def sheet_rows(content: bytes, sheet: str | int | None, log: Log) -> Iterator[Row]:
    """The rows that are not empty, of the sheet asked for or of the only one with a table."""
    with _opened(content) as book:
        if sheet is None:
            found = _only_table(book, log)
        else:
            found = book.get_sheet_by_name(_find(book.sheet_names, sheet))
        if len(book.sheet_names) > 1:
            log.steps.append(f"The table is from the sheet {quoted(found.name)}.")
        if found.start is None:
            raise DataError(f"The sheet {quoted(found.name)} is empty. Choose another.")
        return _rows(found, log)


@contextmanager
def _opened(content: bytes) -> Iterator[Any]:
    import python_calamine as calamine

    if content.startswith(_ZIP):
        check_archive(content)
    try:
        yield calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))
    except BaseException as error:
        # A panic in calamine's Rust arrives as a BaseException of a class that cannot be imported.
        is_panic = type(error).__name__ == "PanicException"
        if not (is_panic or isinstance(error, calamine.CalamineError | OSError)):
            raise
        if isinstance(error, calamine.PasswordError) or "Encrypted".encode("utf-16-le") in content:
            raise DataError("The workbook has a password. Save a copy without one.") from None
        raise DataError(
            "The file is damaged, or is not an xlsx, xls or ods workbook. Open it in a "
            "spreadsheet program, and save it again as one of these or as CSV."
        ) from None


def _find(names: list[str], sheet: object) -> str:
    if isinstance(sheet, Integral) and 0 <= int(sheet) < len(names):
        return names[int(sheet)]
    wanted = str(sheet).strip().casefold()
    matches = [n for n in names if n == sheet] or [
        n for n in names if n.strip().casefold() == wanted
    ]
    if matches:
        return matches[0]
    raise DataError(
        f"There is no sheet {quoted(sheet)}.{did_you_mean(sheet, names)} "
        f"The sheets are {listing(map(quoted, names), most=12)}."
    )


def chosen_sheets(content: bytes, sheets: object) -> tuple[list[str], list[str]]:
    """The names of the sheets to stack, and a note on any that "all" leaves out."""
    with _opened(content) as book:
        if isinstance(sheets, str) and sheets == "all":
            names = [sheet.name for sheet in _data_sheets(_tables(book))]
            others = listing(quoted(name) for name in book.sheet_names if name not in names)
            note = f"Left out the sheets that are hidden, empty, notes or results: {others}."
            return names, [Omission(note)] if others else []
        given = list(sheets) if isinstance(sheets, list | tuple | range) else [sheets]
        if not given:
            raise DataError("The list of sheets is empty. Use ", Fix("sheets", "all"), ".")
        return list(dict.fromkeys(_find(book.sheet_names, sheet) for sheet in given)), []


def _tables(book: Any) -> list[Any]:
    """The sheets that are neither hidden, empty, nor a few lines of notes."""
    from python_calamine import SheetTypeEnum, SheetVisibleEnum

    sheets = [
        book.get_sheet_by_name(about.name)
        for about in book.sheets_metadata
        if about.typ == SheetTypeEnum.WorkSheet and about.visible == SheetVisibleEnum.Visible
    ]
    sheets = [sheet for sheet in sheets if sheet.start is not None]
    if not sheets:
        raise DataError("The workbook is empty. Check that it was saved with its data.")
    return [sheet for sheet in sheets if not _is_notes(sheet)] or sheets


def _data_sheets(tables: list[Any]) -> list[Any]:
    """The sheets that hold more than the results of an analysis; or all, if none does."""
    if len(tables) == 1:
        return tables
    return [sheet for sheet in tables if not _is_results(sheet)] or tables


def _only_table(book: Any, log: Log) -> Any:
    """The one sheet that holds data. Raises DataError if there are several."""
    tables = _tables(book)
    data = _data_sheets(tables)
    if len(data) > 1:
        raise _several_sheets(data)
    results = [sheet.name for sheet in tables if sheet is not data[0]]
    if results:
        log.caveats.append(
            Omission(
                f"Left out the results of an analysis in {listing(map(quoted, results))}, and read "
                f"the sheet {quoted(data[0].name)}. To read another sheet, use ",
                Fix("sheet"),
                ".",
            )
        )
    return data[0]


def _several_sheets(sheets: list[Any]) -> DataError:
    names = [sheet.name for sheet in sheets]
    message = Message(
        f"The workbook has {len(names)} sheets with data: {listing(map(quoted, names))}. "
        "To read the first, use ",
        Fix("sheet", names[0]),
        ".",
    )
    if set.intersection(*map(_first_words, sheets)):  # they seem to share a column name
        message += Message(" If each sheet is a group, use ", Fix("sheets", "all"), ".")
    return DataError(message)


def _first_words(sheet: Any) -> set[str]:
    cells = (cell for _, row in islice(_rows(sheet, Log()), 10) for cell in row)
    return {normalized(cell) for cell in cells if is_word(cell)}


def _is_notes(sheet: Any) -> bool:
    if sheet.width > 1:
        return False
    return not any(is_value(cell) for _, cells in islice(_rows(sheet, Log()), 50) for cell in cells)


def _is_results(sheet: Any) -> bool:
    if sheet.height > _MOST_RESULTS:
        return False
    rows = list(_rows(sheet, Log()))
    has_test = any(names_a_test(cell) for _, cells in rows for cell in cells)
    return has_test and all(block.is_results for block in find_blocks(rows) if block.numeric)


def _cell(value: Any) -> Cell:
    if isinstance(value, str):
        return clean(value).strip()
    if isinstance(value, bool):
        return str(value).upper()
    return float(value) if isinstance(value, int) else value


class _Merge(NamedTuple):
    """Merged cells: the columns ``range(left, right)``, down to the row `bottom` (from 0)."""

    left: int
    right: int
    bottom: int


def _rows(sheet: Any, log: Log) -> Iterator[Row]:
    """The rows from column A on. A merged label is repeated in each of its rows and columns."""
    margin: list[Cell] = [""] * sheet.start[1]
    merges = _merges_by_row(sheet)
    merged_down: dict[int, tuple[Cell, int]] = {}  # for each column, a cell and its last row
    for index, values in enumerate(sheet.iter_rows()):
        cells = margin + [value if type(value) is float else _cell(value) for value in values]
        if cells.count("") == len(cells):
            continue
        for column, (cell, bottom) in merged_down.items():
            if index <= bottom:
                cells[column] = cell
        if index in merges:
            _fill_across(cells, merges[index], index + 1, log)
            for merge in merges[index]:
                if merge.bottom > index:
                    merged_down[merge.left] = cells[merge.left], merge.bottom
        yield index + 1, cells


def _merges_by_row(sheet: Any) -> dict[int, list[_Merge]]:
    """The merged ranges that begin in each row."""
    merges: dict[int, list[_Merge]] = {}
    for (top, left), (bottom, right) in getattr(sheet, "merged_cell_ranges", None) or ():
        if left < sheet.start[1] + sheet.width:
            merges.setdefault(top, []).append(_Merge(left, right + 1, bottom))
    return merges


def _fill_across(cells: list[Cell], merges: list[_Merge], row: int, log: Log) -> None:
    """Repeat each merged heading of a row in all of its columns."""
    across = [merge for merge in merges if merge.right > merge.left + 1]
    if len(across) > 1:
        log.merged_rows.add(row)
    if len(cells) - cells.count("") <= 1:  # a title
        return
    # A merged number counts once, except in the first row of headings, where it may be a dose.
    is_first_heading_row = len(across) > 1 and log.merged_rows == {row}
    for left, right, _ in across:
        if is_word(cells[left]) or is_first_heading_row:
            cells[left:right] = [cells[left]] * len(cells[left:right])
