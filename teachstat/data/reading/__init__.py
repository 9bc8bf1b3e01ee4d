"""Read a user's file: decode it, split it into cells, find the table, and convert its columns."""

from teachstat.data.reading.reader import load, preview_sheet, read
from teachstat.data.reading.workbook import sheet_names

__all__ = ["load", "preview_sheet", "read", "sheet_names"]
