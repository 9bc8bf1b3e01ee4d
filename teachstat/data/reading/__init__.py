"""Read a user's file: decode it, split it into cells, find the table, and convert its columns."""

from teachstat.data.reading.reader import load, look, read
from teachstat.data.reading.workbook import sheet_names

__all__ = ["load", "look", "read", "sheet_names"]
