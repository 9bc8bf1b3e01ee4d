"""Read a large CSV file that needs no cleaning with pandas' parser, which is much faster."""

import io
import re
import warnings
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from teachstat.core.errors import DataError
from teachstat.core.tables.metadata import has_invalid_cells
from teachstat.data.reading.column_types import could_be_groups
from teachstat.data.reading.decoding import clean
from teachstat.data.reading.log import Reading
from teachstat.data.reading.number_formats import MISSING, SPREADSHEET_ERRORS, possible_numbers

_LARGE = 500_000  # bytes
_END = 20_000  # bytes from each end of the file, which are read cell by cell
# Before version 3.1, pandas may be wrong in a number's last digit with its default precision.
_IS_OLD = tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1)
_EXACT = {"float_precision": "round_trip"} if _IS_OLD else {}


def read_with_pandas(content: bytes, read_cells: Callable[[bytes], Reading]) -> Reading | None:
    """The table, or None if the file must be read cell by cell.

    Both ends of the file are first read with `read_cells`. pandas must give the same table for
    them, and the rest of the file must hold nothing that pandas would read differently.
    """
    if len(content) < _LARGE or b"\0" in content:  # a workbook, or UTF-16
        return None
    head = content[: content.find(b"\n", _END) + 1]
    ends = head + content[content.rfind(b"\n", 0, -_END) + 1 :]
    sample = _clean_sample(ends, read_cells) if len(ends) < len(content) else None
    if sample is None:
        return None
    options = _pandas_options(sample)
    if not sample.frame.equals(_parse(ends, options)):
        return None

    frame = _parse(content, options)
    last_line = content.count(b"\n") if content.endswith(b"\n") else content.count(b"\n") + 1
    rows = np.arange(sample.rows[0], last_line + 1)
    if frame is None or len(frame) != len(rows) or not _is_clean(frame, sample, content, options):
        return None
    frame.attrs, sheet = sample.frame.attrs, sample.sheet
    if sheet:
        sheet = replace(sheet, rows=sheet.rows[: head.count(b"\n") - int(rows[0])], blocks={})
    return Reading(frame, rows, sample.sep, sample.steps, (), sheet)


def _clean_sample(ends: bytes, read_cells: Callable[[bytes], Reading]) -> Reading | None:
    """The reading of the ends of a file, if it needed no notes and has a usual separator."""
    try:
        sample = read_cells(ends)
    except DataError:
        return None
    if sample.caveats or has_invalid_cells(sample.frame) or sample.sep not in (",", ";", "\t"):
        return None
    return sample


def _pandas_options(sample: Reading) -> dict[str, Any]:
    is_number = {name: column.dtype.kind in "if" for name, column in sample.frame.items()}
    return {
        "sep": sample.sep,
        "decimal": "," if sample.sep == ";" else ".",
        "skiprows": max(int(sample.rows[0]) - 2, 0),
        **_EXACT,
        "keep_default_na": False,
        "na_values": {n: MISSING if is_number[n] else {"", *SPREADSHEET_ERRORS} for n in is_number},
        "dtype": {name: str for name in is_number if not is_number[name]},
    }


def _is_clean(
    frame: pd.DataFrame, sample: Reading, content: bytes, options: dict[str, Any]
) -> bool:
    """Whether reading the whole file cell by cell would give this same table."""
    if frame.isna().all(axis=1).any():
        return False
    if sample.sep != "," and not frame.dtypes.equals(sample.frame.dtypes):
        return False  # the sample had only whole numbers, so the decimal mark is not known
    for name, column in frame.items():
        is_text = name in options["dtype"]
        if not (_are_labels(column) if is_text else _are_numbers(column, content, options)):
            return False
    return not _has_leading_zeros(frame, content, options)


def _parse(content: bytes, options: dict[str, Any]) -> pd.DataFrame | None:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", pd.errors.DtypeWarning)  # `_are_numbers` finds the cause
        try:
            return pd.read_csv(io.BytesIO(content), **options)
        except (ValueError, OverflowError):
            return None


def _are_numbers(column: pd.Series, content: bytes, options: dict[str, Any]) -> bool:
    """Whether a column has no text, no long code, and no labels such as 1.1 and 1.10."""
    if column.dtype.kind not in "if" or column.max() >= 1e15 or column.min() <= -1e15:
        return False
    if column.dtype.kind == "i" or not could_be_groups(column.to_numpy()):
        return True
    written = _parse(content, options | {"usecols": [column.name], "dtype": str})
    return written is not None and written[column.name].nunique() == column.nunique()


def _has_leading_zeros(frame: pd.DataFrame, content: bytes, options: dict[str, Any]) -> bool:
    """Whether a whole number is written with a leading zero, as in 007, which pandas drops."""
    numbers = frame.select_dtypes("number")
    whole = [name for name, column in numbers.items() if not (column > np.floor(column)).any()]
    # The zero comes first in the pattern so that the search can skip to it.
    if not whole or not re.search(rf"0(?<![\d{options['decimal']}]0)\d".encode(), content):
        return False
    written = _parse(content, options | {"usecols": whole, "dtype": str})
    return written is None or any(
        written[name].str.match(r"\s*0\d", na=False).any() for name in whole
    )


def _are_labels(column: pd.Series) -> bool:
    """Whether no label needs cleaning, and none is a number or could mean a missing one."""
    labels = [label for label in set(np.asarray(column)) if isinstance(label, str)]
    return all(
        label == clean(label).strip() and label not in MISSING and not possible_numbers(label)
        for label in labels
    )
