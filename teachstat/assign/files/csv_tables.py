"""Tables of text that people open in a spreadsheet."""

import csv
import io
from collections.abc import Iterable, Sequence

import pandas as pd

_FORMULA = ("=", "+", "-", "@")
Row = dict[str, str]


class Verbatim(str):
    """A cell that another program wrote and will read back, so it must not gain an apostrophe."""


def csv_text(rows: Iterable[Sequence[object]], for_excel: bool = False) -> str:
    """Rows as CSV. Text that a spreadsheet would run as a formula gets a leading apostrophe.

    Excel reads a file as UTF-8 only if it starts with a byte-order mark, so `for_excel` adds one
    where there is more than ASCII.
    """
    buffer = io.StringIO()
    csv.writer(buffer).writerows(map(_cell, row) for row in rows)
    text = buffer.getvalue()
    return "\ufeff" + text if for_excel and not text.isascii() else text


def _cell(value: object) -> str:
    if isinstance(value, Verbatim):
        return value
    if isinstance(value, str):
        value = value.replace("\0", "")
        is_formula = value.lstrip().startswith(_FORMULA) and value != "-"  # Moodle's "none"
        return "'" + value if is_formula else value
    return "" if value is None else f"{value:.10g}"


def rows_of(table: pd.DataFrame) -> list[Row]:
    """Each row that is not empty, as text by column, without what `csv_text` adds."""
    names = [" ".join(str(name).split()) for name in table.columns]
    rows = (dict(zip(names, map(_text, row), strict=True)) for row in table.to_numpy(dtype=object))
    return [row for row in rows if any(row.values())]


def _text(value: object) -> str:
    text = value.strip() if isinstance(value, str) else ""
    return text[1:] if text.startswith("'") and text[1:].lstrip().startswith(_FORMULA) else text
