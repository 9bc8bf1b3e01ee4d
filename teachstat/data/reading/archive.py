"""Check the size of a zipped workbook before it is opened.

calamine holds a sheet as a full rectangle, so one cell in the far corner of a tiny file would
take hundreds of gigabytes and crash Python.
"""

import io
import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator

from teachstat.core.errors import DataError
from teachstat.data.reading.cell_ranges import column_number
from teachstat.data.reading.source import check_not_too_sparse

MOST_UNPACKED = 1_000_000_000

_XLSX_CELL = re.compile(
    rb"""[<:]c\s(?:[^>]*?\s)?r=["']([A-Za-z]+)(\d+)["'][^>/]*>(?!</(?:\w+:)?c>)"""
)
_ODS_TAG = re.compile(rb"<table:(table|table-row|(?:covered-)?table-cell)(?=[\s/>])([^>]*)")
_ODS_REPEAT = re.compile(rb"""-repeated=["'](\d+)""")


def check_archive(content: bytes) -> None:
    """Raise DataError unless this is a whole xlsx or ods file of a size that can be read."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MOST_UNPACKED:
                raise DataError(
                    f"The workbook unpacks to more than the limit of {MOST_UNPACKED // 10**9} GB. "
                    "Save only the sheet, columns and rows that you need."
                )
            if not {"xl/workbook.xml", "content.xml"} & set(archive.namelist()):
                raise DataError(
                    "The file is a zip archive or a document, but not an xlsx or ods workbook. "
                    "Unpack it, or save the table as xlsx or CSV."
                )
            for member in archive.infolist():
                # Reading a member to its end also detects one that understates its size.
                check = _check_ods if member.filename == "content.xml" else _check_xlsx
                if member.filename.lower().endswith((".xml", ".rels")):
                    check(_chunks(archive, member))
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, UnicodeError, OSError):
        raise DataError(
            "The workbook is damaged or incomplete. Download it again, or save it again."
        ) from None


def _chunks(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> Iterator[bytes]:
    """A member's XML in pieces that end between tags."""
    rest = b""
    with archive.open(member) as file:
        while chunk := file.read(1 << 20):
            whole, bracket, after = (rest + chunk).rpartition(b"<")
            if len(after) > 1 << 16:  # long text, not a tag
                whole, bracket, after = whole + bracket + after, b"", b""
            rest = bracket + after
            yield whole
    yield rest


def _check_xlsx(chunks: Iterable[bytes]) -> None:
    rows = columns = filled = 0
    for chunk in chunks:
        cells = _XLSX_CELL.findall(chunk)
        if cells:
            letters, numbers = zip(*cells, strict=True)
            rows = max(rows, *map(int, set(numbers)))
            columns = max(columns, *map(column_number, set(letters)))
            filled += len(cells)
    check_not_too_sparse(rows, columns, filled)


def _check_ods(chunks: Iterable[bytes]) -> None:
    """An ods file gives no addresses, but says how often each row and cell is repeated."""
    row = column = rows = columns = filled = 0
    for chunk in chunks:
        for tag, attributes in _ODS_TAG.findall(chunk):
            repeat = _ODS_REPEAT.search(attributes)
            times = int(repeat[1]) if repeat else 1
            if tag == b"table":
                check_not_too_sparse(rows, columns, filled)
                row = rows = columns = filled = 0
            elif tag == b"table-row":
                row, column = row + times, 0
            else:
                column += times
                if b"value" in attributes:
                    rows, columns, filled = row, max(columns, column), filled + 1
    check_not_too_sparse(rows, columns, filled)
