"""`read`, which runs the stages of reading in order."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from typing import Any, Literal

import numpy as np
import pandas as pd

from teachstat.core.display.wording import quoted
from teachstat.core.errors import DataError
from teachstat.core.fixes import Fix
from teachstat.core.tables import metadata
from teachstat.data.reading.blocks import find_blocks
from teachstat.data.reading.cell_ranges import NO_END, Area
from teachstat.data.reading.column_types import TypedColumn, typed_columns
from teachstat.data.reading.decoding import decode
from teachstat.data.reading.delimited import split
from teachstat.data.reading.fast_csv import read_with_pandas
from teachstat.data.reading.labelled import program_of, read_labelled
from teachstat.data.reading.layout import HEAD, captions, locate_table
from teachstat.data.reading.log import Log, Reading, Row, Sheet, cell_text
from teachstat.data.reading.missing import Codes, MissingCodes
from teachstat.data.reading.r_exports import normalize_r_export
from teachstat.data.reading.source import Source, content_of
from teachstat.data.reading.stacked_sheets import read_sheets
from teachstat.data.reading.table import Table
from teachstat.data.reading.workbook import is_workbook, sheet_rows

Header = Literal["auto"] | bool | int | None


def read(
    path: Source,
    *,
    sheet: str | int | None = None,
    sheets: Literal["all"] | Sequence[str | int] | None = None,
    encoding: str | None = None,
    sep: str | None = None,
    decimal: str | None = None,
    header: Header = "auto",
    cells: str | None = None,
    missing: Codes = None,
    as_text: bool = False,
    file_rows: bool = False,
) -> pd.DataFrame:
    """Read a table from a text file, a workbook, or a file from SPSS, Stata or SAS.

    Use it in place of ``pandas.read_csv`` for a file that was typed by hand or exported from a
    spreadsheet. The format, encoding, separator, decimal mark and header are detected from the
    content. Titles, summary rows and pasted results are left out, and every report says so.

    Parameters
    ----------
    path : str, Path, bytes or file object
        CSV, TSV, text separated by spaces, xlsx, xls or ods, or a file from SPSS, Stata or SAS,
        of up to 200 MB.
    sheet : str or int, optional
        A sheet's name, or its position from 0. Needed if several sheets hold data.
    sheets : "all" or list, optional
        Use this if each sheet is a group. The sheets are stacked into one table, whose first
        column, ``sheet``, holds their names. ``"all"`` skips hidden and empty sheets, notes and
        results. Columns are matched by name, and the other arguments apply to every sheet.
    encoding : str, optional
        Such as ``"cp1250"``.
    sep : str, optional
        One character. ``" "`` means any run of spaces and tabs.
    decimal : {".", ","}, optional
        The decimal mark. The other then separates thousands.
    header : "auto", bool or int, default "auto"
        The row of column names, counted from 1 as a spreadsheet does; True for the first row
        that is not empty; False or None if there is none. Unnamed columns are called ``column1``,
        ``column2`` and so on.
    cells : str, optional
        Where the table is, with its column names, such as ``"B4:E20"``, ``"B:E"``, ``"4:20"`` or
        ``"B4:E"``. If the range has a last row, no row is left out as a summary or a note.
    missing : number, str or list of them, optional
        Codes that mean a missing value, in any column, such as ``-999`` or ``"n.d."``.
    as_text : bool, default False
        Keep every cell as its trimmed text, with ``""`` for an empty one, and every row under the
        header that is not empty.
    file_rows : bool, default False
        Index the rows by their numbers in the file, not from 0. A report then cites its outliers
        by the rows that a spreadsheet shows. With `sheets`, the labels are like ``Sun!3``.

    Returns
    -------
    DataFrame

    Raises
    ------
    DataError
        If the file cannot be read, or could be read in two ways. In the second case the message
        names the argument to set, and the error's `fixes` holds it.

    See Also
    --------
    Model : Fit a model to a table with one row for each observation.
    Model.from_groups : Fit a model to a table with a column or a row for each group.

    Notes
    -----
    The notes on what was left out or assumed are stored in ``DataFrame.attrs``. They appear in
    every `Model` of the table. A plain file gives the table that ``pandas.read_csv`` gives, except
    for NA among labels, codes such as 007, and the names of unnamed or repeated columns.

    **Numbers.** ``1,234.5``, ``1.234,5``, ``1 234,5`` and ``1'234.5`` are all understood. If only
    cells such as ``1,234`` show the decimal mark, another column decides it; failing that, the file
    is refused. ``1.234`` is a fraction, but is refused in a file with semicolons, and beside whole
    numbers such as 850 unless commas separate the columns. Rows such as ``12,5`` are two columns,
    but are refused under a name such as ``Mass, g``. Codes such as ``007``, or of 16 digits or
    more, stay text. So does a column with ``12%``, ``$5``, ``<5`` or ``12a``, and `Model` names the
    row if that column is used. Labels 1.1 and 1.10 become one number, with a note. TRUE and FALSE
    become booleans. `Model` converts durations such as ``1:02.5`` or ``2 min 5 s`` to seconds.

    **Missing values.** Empty cells and spreadsheet errors such as #N/A are always missing. So are
    NA, NaN, NULL, ``.``, ``-``, ``?`` and Minitab's ``*`` in a column of numbers. Among labels, NA
    is a group, unless the file also writes a missing number that way, or is from R and quotes its
    other labels. In the first columns, a text label that is written only in the first row of its
    group is filled down, with a note. A label in merged cells is repeated (xlsx and xls).

    **Column names.** A title, a row of units and a survey's extra header rows (Qualtrics,
    SurveyMonkey) are left out. A heading over several replicate columns names them all. A repeated
    name is numbered: ``y``, ``y (2)``. A first row of numbers is data, unless they are rising whole
    numbers far from the values under them; a note reports either choice. If each row has one more
    cell than the header, the unnamed column is the first in R's format, and the last in a plate
    reader's.

    **Blocks of cells.** A sheet is cut at its empty rows and columns, and the pieces of one table
    are joined again. The block with the most values is read, with a preference for the first that
    has column names. Two similar tables are refused until `cells` chooses one. Pasted results are
    recognised by their words (SS, df, P-value), in English and a few other languages. Results that
    touch the side of the data are read as more columns.

    **Summary rows** are recalculated. A row called Average, Total, Max or the like is left out only
    if its values are that statistic of the other rows, and a match by chance is unlikely (about 1
    in 200). Otherwise it is kept, with a note if it matches or is at the end. A row with no known
    label needs a chance under 1 in 10,000, and a file of up to 2,000 rows. Rows whose labels no
    group would have, such as p-value, or Mean together with SD, are left out whatever their values.

    **SPSS, Stata and SAS.** The formats are sav, zsav, por, dta, sas7bdat and xpt. SPSS files and
    version 8 xpt files need the package pyreadstat. Declared missing values are missing. A column
    with value labels becomes categorical, in the order of its codes, unless under two thirds of its
    values have labels. SAS keeps its labels in a separate file, which is not read.

    **Limits.** A workbook may unpack to at most 1 GB, and a cell of a text file may hold at most
    131,072 characters. A sheet that is over 98% empty may span at most 5 million cells. Blocks are
    looked for in the first 2,000 rows and the last 100. If more than about 60 rows of notes touch
    the header, give `header`. A code page is guessed from the words, and a note shows a sample
    outside Western Europe. PDF, HTML, JSON, xlsb and workbooks with a password are refused.

    **Speed.** Time and memory grow in line with the size. A CSV or TSV file of over 500 kB that
    needs no cleaning goes through pandas' parser, and takes about twice pandas' time and twice its
    size in memory. Any other text file takes 15 to 20 times pandas' time, and nine times its size.

    Examples
    --------
    >>> import teachstat as ts
    >>> ts.read(b"Field trial\\n\\nregion;yield\\nNA;1.204,5\\nEU;-\\n")
      region   yield
    0     NA  1204.5
    1     EU     NaN
    """
    return load(
        path,
        sheet=sheet,
        sheets=sheets,
        encoding=encoding,
        sep=sep,
        decimal=decimal,
        header=header,
        cells=cells,
        missing=missing,
        as_text=as_text,
        file_rows=file_rows,
    ).frame


@dataclass(frozen=True, kw_only=True)
class _Options:
    sheet: str | int | None = None
    encoding: str | None = None
    sep: str | None = None
    decimal: str | None = None
    header: Header = "auto"
    cells: str | None = None
    missing: Codes = None
    as_text: bool = False

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise DataError(
                f"The decimal mark cannot be {quoted(self.decimal)}. Use ",
                Fix("decimal", "."),
                " or ",
                Fix("decimal", ","),
                ".",
            )
        is_row = isinstance(self.header, int) and self.header > 0
        if not (is_row or self.header is False or self.header in ("auto", None)):
            raise DataError(
                f"The header cannot be row {quoted(self.header)}: rows are counted from 1. Use ",
                Fix("header", 1),
                " for the first row, or ",
                Fix("header", False),
                " if the columns have no names.",
            )

    @property
    def area(self) -> Area | None:
        """The cells to read, or None if the table is to be searched for."""
        if self.cells is not None:
            return Area.named(self.cells)
        return Area() if self.as_text else None

    @property
    def allow_pandas(self) -> bool:
        """Whether pandas' parser can be tried, which supports only some of the options."""
        if self.encoding or self.decimal or self.as_text:
            return False
        return self.missing is None and self.cells is None


def load(
    path: Source, *, sheets: object = None, file_rows: bool = False, **keywords: Any
) -> Reading:
    """Like `read`, but return the table together with the record of how it was read."""
    options, content = _Options(**keywords), content_of(path)
    if sheets is not None:
        return _read_workbook_sheets(content, sheets, options, file_rows)
    reading = _read_content(content, options)
    if file_rows:
        reading.frame.index = pd.Index(reading.rows)
    return reading


def _read_workbook_sheets(
    content: bytes | str, sheets: object, options: _Options, file_rows: bool
) -> Reading:
    if not (isinstance(content, bytes) and is_workbook(content)):
        raise DataError("Only a workbook has sheets. Leave out ", Fix("sheets"), " for this file.")
    if options.sheet is not None:
        raise DataError(
            "Use either ", Fix("sheet"), " for one sheet or ", Fix("sheets"), " for several."
        )
    return read_sheets(
        content, sheets, lambda name: _read_cells(content, replace(options, sheet=name)), file_rows
    )


def _read_content(content: bytes | str, options: _Options) -> Reading:
    if isinstance(content, bytes):
        program = program_of(content)
        if program:
            return _read_program_file(content, program, options)
        if options.allow_pandas:
            reading = read_with_pandas(content, partial(_read_cells, options=options))
            if reading:
                return reading
    return _read_cells(content, options)


def _read_program_file(content: bytes, program: str, options: _Options) -> Reading:
    """Read a file from SPSS, Stata or SAS."""
    if options.cells is not None or options.sheet not in (None, 0):
        raise DataError(
            f"A file from {program} holds one table, and has no sheets or cells. Leave out ",
            Fix("sheet" if options.cells is None else "cells"),
            " for this file.",
        )
    log, codes = Log(steps=[f"The file is from {program}."]), MissingCodes(options.missing)
    frame, value_labels = read_labelled(content, options.encoding, codes, log)
    log.caveats += codes.notes()
    if options.as_text:
        frame = frame.astype(object).map(lambda cell: "" if pd.isna(cell) else cell_text(cell))
    metadata.attach(frame, notes=log.caveats, value_labels=value_labels)
    return Reading(frame, np.arange(1, len(frame) + 1), "", tuple(log.steps), tuple(log.caveats))


def preview_sheet(path: Source, **keywords: Any) -> Sheet | None:
    """The first rows of a file and its blocks of cells, to preview when `load` fails."""
    try:
        rows, _ = _rows(content_of(path), _Options(**keywords), Log())
        head = list(islice(rows, HEAD))
    except DataError:
        return None
    return Sheet(head, None, [], captions(find_blocks(head), head)) if head else None


def _rows(content: bytes | str, options: _Options, log: Log) -> tuple[Iterator[Row], str]:
    """The rows that are not empty, and the separator, which is empty for a workbook."""
    if isinstance(content, bytes) and is_workbook(content):
        return sheet_rows(content, options.sheet, log), ""
    if options.sheet not in (None, 0):
        raise DataError(
            "The file is text, which has no sheets. Leave out ", Fix("sheet"), " for this file."
        )
    text = decode(content, options.encoding, log)
    text = text if options.as_text else normalize_r_export(text)
    return split(text, options.sep, options.decimal, log)


def _read_cells(content: bytes | str, options: _Options) -> Reading:
    """Read a text file or a workbook cell by cell."""
    log, header, as_text = Log(), options.header or False, options.as_text

    # 1. Split the file into rows of cells.
    rows, sep = _rows(content, options, log)
    codes = MissingCodes(options.missing)

    # 2. Find the table among the cells.
    area = options.area
    layout = locate_table(rows, area, header, log)
    has_last_row = area is not None and area.bottom < NO_END
    table = Table(layout.rows, header, sep, log, as_text=as_text, has_last_row=has_last_row)

    # 3. Convert each column to numbers, dates or labels.
    if as_text:
        values, invalid_cells = _text_columns(table, codes), {}
    else:
        columns = typed_columns(table, sep, options.decimal, codes, log)
        values = {name: codes.masked(name, column.values) for name, column in columns.items()}
        invalid_cells = _invalid_cells(table, columns)
    log.caveats += codes.notes()

    # 4. Store the notes with the table.
    frame = pd.DataFrame(values, copy=False)
    metadata.attach(
        frame,
        notes=log.caveats,
        skipped=log.skipped,
        invalid_cells=invalid_cells,
        headings=table.headings,
    )
    sheet = Sheet(layout.head, table.header, [layout.left + j for j in table.names], layout.blocks)
    return Reading(frame, table.rows, sep, (*log.steps, *log.skipped), tuple(log.caveats), sheet)


def _text_columns(table: Table, codes: MissingCodes) -> dict[str, list[str]]:
    return {
        name: [cell_text(cell) for cell in codes.emptied(name, table.cells(j))]
        for j, name in table.names.items()
    }


def _invalid_cells(
    table: Table, columns: dict[str, TypedColumn]
) -> dict[str, list[tuple[str, int]]]:
    """For each column that has invalid numbers, their text and their rows in the file."""
    return {
        name: [(str(column.values[i]), int(table.rows[i])) for i in column.invalid]
        for name, column in columns.items()
        if column.invalid
    }
