"""Convert columns of cells to numbers, dates or labels."""

import datetime
import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from teachstat.core.arrays import Floats
from teachstat.core.display.messages import Message
from teachstat.core.display.wording import listing, quoted
from teachstat.core.errors import DataError
from teachstat.core.fixes import Fix
from teachstat.data.reading.log import Cell, Log, cell_text
from teachstat.data.reading.missing import MissingCodes
from teachstat.data.reading.number_formats import MISSING, SPREADSHEET_ERRORS, python_form
from teachstat.data.reading.table import Table

_MOST_INVALID, _MOST_GROUPS = 20, 200
_MISSING_LABELS = {
    sign for sign in MISSING if re.search("[nN.?]", sign)
}  # a dash is often a treatment
_BOOLEANS = {"true": True, "false": False}
_CODE = re.compile(r"^(0\d+|\d{16,})$", re.MULTILINE)  # a float would lose some of its digits
_NOT_PLAIN = {mark: re.compile(rf"[^-+\deE\n{mark}]", re.ASCII) for mark in ".,"}
_SURELY_DECIMAL = re.compile(r"[.,](?!\d{3}$)|^[-+]?(0|\d{4,})?[.,]", re.MULTILINE)


@dataclass(frozen=True)
class TypedColumn:
    """A converted column.

    Attributes
    ----------
    values : array or Series
    mark : str or None
        The decimal mark, if the column's own cells show it.
    invalid : list of int
        In a column that has numbers, the positions of the first cells that are not finite numbers.
    missing_labels : set of str
        The labels, such as NA, that may mean a missing value.
    """

    values: Any
    mark: str | None = None
    invalid: list[int] = field(default_factory=list)
    missing_labels: set[str] = field(default_factory=set)


@dataclass(frozen=True)
class _AmbiguousColumn:
    """A column in which every cell like 1,234 could be a thousand or a fraction."""

    position: int
    cell: str
    has_hundreds: bool  # whole numbers such as 850, which lie nearer to 1234 than to 1.234


def typed_columns(
    table: Table, sep: str, decimal: str | None, codes: MissingCodes, log: Log
) -> dict[str, TypedColumn]:
    """Each column by name. If its decimal mark is ambiguous, the other columns decide it."""

    def cells(j: int) -> list[Cell]:
        return codes.emptied(table.names[j], table.cells(j))

    found = {j: _convert(cells(j), decimal) for j in table.names}
    marks = {column.mark for column in found.values() if isinstance(column, TypedColumn)} - {None}
    columns = {}
    for j, name in table.names.items():
        column = found[j]
        if isinstance(column, _AmbiguousColumn):
            where = f"{quoted(column.cell)} in row {table.rows[column.position]} of {quoted(name)}"
            column = _convert(cells(j), _resolve_decimal_mark(column, where, marks, sep, log))
        assert isinstance(column, TypedColumn)
        columns[name] = column
        spellings = _same_number_labels(column.values, partial(table.cells, j))
        if spellings:
            log.caveats.append(
                f"{listing(map(quoted, spellings))} in {quoted(name)} were read as the same "
                "number. If they are different groups, put a letter before each label."
            )
    _resolve_missing_labels(table, columns, log)
    first_name = next(iter(columns))
    if _is_written_once(columns[first_name].values):
        log.caveats.append(
            f"{quoted(first_name)} gives each label once, with empty cells under it. "
            "Repeat the label in every row of its group, or those rows count as missing."
        )
    if "," in marks or decimal == ",":
        log.steps.append("The decimal mark is a comma.")
    return columns


def _resolve_missing_labels(table: Table, columns: dict[str, TypedColumn], log: Log) -> None:
    """NA among labels is missing if the file also has NA among numbers; otherwise it is a group."""
    for sign in sorted({sign for column in columns.values() for sign in column.missing_labels}):
        names = [name for name, column in columns.items() if sign in column.missing_labels]
        where = f"{quoted(sign)} in {listing(map(quoted, names))}"
        numeric = (j for j, name in table.names.items() if columns[name].values.dtype.kind == "f")
        if any(sign in table.cells(j) for j in numeric):
            for name in names:
                labels = columns[name].values
                columns[name] = replace(columns[name], values=labels.mask(labels == sign))
            log.caveats.append(
                f"{where} was read as missing, since the file writes missing numbers that way. If "
                "it is a group, rename it in the file."
            )
        elif any(columns[name].values.nunique() > 1 for name in names):
            log.caveats.append(
                Message(
                    f"{where} was read as a group. If it means missing, use ",
                    Fix("missing", sign),
                    ".",
                )
            )


def _same_number_labels(values: Any, cells: Callable[[], list[Cell]]) -> list[str]:
    """Two spellings of one number, such as plots 1.1 and 1.10, in a column that could be groups."""
    if values.dtype.kind != "f" or not could_be_groups(values):
        return []
    spellings: dict[float, dict[str, None]] = defaultdict(dict)
    for cell, value in dict(zip(cells(), values.tolist(), strict=True)).items():
        if isinstance(cell, str) and value % 1 > 0:
            spellings[value][cell] = None
    return next((list(found) for found in spellings.values() if len(found) > 1), [])


def could_be_groups(values: Floats) -> bool:
    """Whether numbers are few and repeated, as labels are."""
    return all(
        len(pd.unique(part)) <= min(_MOST_GROUPS, len(values) / 2)
        for part in (values[: 10 * _MOST_GROUPS], values)  # most measurements fail at once
    )


def _is_written_once(values: Any) -> bool:
    """Whether each label heads a run of empty cells, as merged cells do when they are exported."""
    positions = np.flatnonzero(pd.notna(values))
    if len(positions) < 2 or positions[0] or np.diff(positions, append=len(values)).min() < 2:
        return False
    return len(set(np.asarray(values)[positions])) == len(positions)


def _resolve_decimal_mark(
    ambiguous: _AmbiguousColumn, where: str, marks: set[str | None], sep: str, log: Log
) -> str:
    """The decimal mark for an ambiguous column, given the `marks` that other columns show."""
    sign, other = (".", ",") if "." in ambiguous.cell else (",", ".")
    if marks == {sign}:
        return sign
    if sign == "." and not marks and (sep == "," or (sep != ";" and not ambiguous.has_hundreds)):
        return "."
    fraction, whole = python_form(ambiguous.cell, sign), python_form(ambiguous.cell, other)
    if marks == {other} and not (sign == "." and sep == ","):
        log.caveats.append(
            Message(
                f"{where} was read as {whole}, since the decimal mark in other columns is "
                f"'{other}'. If it means {fraction}, use ",
                Fix("decimal", sign),
                ".",
            )
        )
        return other
    raise DataError(
        f"{where} could be {whole}, with a thousands separator, or the decimal {fraction}. Use ",
        Fix("decimal", other),
        f" for {whole}, or ",
        Fix("decimal", sign),
        f" for {fraction}.",
    )


def _convert(cells: list[Cell], decimal: str | None) -> TypedColumn | _AmbiguousColumn:
    if (plain := _plain_numbers(cells, decimal)) is not None:
        return plain
    codes, distinct = pd.factorize(np.array(cells, dtype=object))
    counts = dict(zip(distinct, np.bincount(codes).tolist(), strict=True))
    present = [cell for cell in distinct if cell not in MISSING]
    if present and all(isinstance(cell, datetime.date) for cell in present):
        dates = [None if cell in MISSING else cell for cell in distinct]
        return TypedColumn(pd.to_datetime(pd.Series(dates), errors="coerce").to_numpy()[codes])

    texts = [cell for cell in present if isinstance(cell, str)]
    forms = {m: {t: f for t in texts if (f := python_form(t, m))} for m in decimal or ".,"}
    votes = {m: sum(counts[text] for text in forms[m]) for m in forms}
    mark = max(votes, key=votes.__getitem__)
    numbers: dict[Cell, Any] = {cell: cell for cell in present if isinstance(cell, float)}
    numbers.update(forms[mark].items())
    invalid = [cell for cell in present if cell not in numbers]
    is_measured = sum(map(counts.__getitem__, numbers)) >= sum(map(counts.__getitem__, invalid))
    is_shown = len(set(votes.values())) > 1
    if decimal is None and is_measured and not is_shown:
        for text, form in forms["."].items():
            if forms[","].get(text, form) != form:
                return _AmbiguousColumn(cells.index(text), text, _has_hundreds(numbers))

    is_codes = all(map(str.isdigit, texts)) and any(map(_CODE.match, texts))
    if not invalid and not is_codes and (numbers or set(distinct) <= {"", *SPREADSHEET_ERRORS}):
        values = np.array([float(numbers.get(cell, "nan")) for cell in distinct])
        has_fraction = any(not form.lstrip("+-").isdigit() for form in forms[mark].values())
        return _numeric(values[codes], mark if is_shown else None, has_fraction)
    if present and not numbers and all(str(cell).lower() in _BOOLEANS for cell in present):
        booleans = [_BOOLEANS.get(str(cell).lower(), np.nan) for cell in distinct]
        return TypedColumn(pd.Series(booleans).to_numpy()[codes])

    # A word that is repeated, such as "control", makes this a column of labels.
    has_labels = any(counts[cell] > 1 and str(cell).isalpha() for cell in invalid)
    absent = MISSING if numbers and is_measured and not has_labels else {"", *SPREADSHEET_ERRORS}
    written = numbers if is_measured or (is_shown and not has_labels) else {}
    labels = [np.nan if c in absent else cell_text(written.get(c, c)) for c in distinct]
    is_invalid = np.array([c not in numbers and c not in absent for c in distinct])
    return TypedColumn(
        pd.Series(np.array(labels, dtype=object)[codes].tolist()),
        mark if is_shown and is_measured and not has_labels else None,
        np.flatnonzero(is_invalid[codes])[:_MOST_INVALID].tolist() if numbers else [],
        _MISSING_LABELS.intersection(distinct) - absent,
    )


def _has_hundreds(numbers: dict[Cell, Any]) -> bool:
    """Whether the whole numbers are nearer, on a log scale, to 1234 than to 1.234."""
    sizes = [abs(float(form)) for form in numbers.values()]
    whole, others = ([x for x in sizes if x and (x % 1 == 0) == kind] for kind in (True, False))
    return bool(whole and others and np.median(whole) > np.sqrt(1000) * np.median(others))


def _plain_numbers(cells: list[Any], decimal: str | None) -> TypedColumn | None:
    """The fast path, for a column of digits and missing values with a clear decimal mark."""
    is_present = np.ones(len(cells), dtype=bool)
    if not MISSING.isdisjoint(cells):
        is_present = np.array([cell not in MISSING for cell in cells])
        cells = [cell for cell in cells if cell not in MISSING]
    kinds, shown, has_fraction = set(map(type, cells)), None, False
    if kinds == {str}:
        text = "\n".join(cells)
        mark = _plain_decimal_mark(text, decimal)
        if mark is None:
            return None
        shown = mark if mark in text else None
        has_fraction = any(sign in text for sign in (mark, "e", "E"))
        if shown == ",":
            cells = [cell.replace(",", ".") for cell in cells]
    elif kinds != {float}:
        return None
    values = np.full(len(is_present), np.nan)
    try:
        values[is_present] = np.fromiter(map(float, cells), float, len(cells))
    except ValueError:
        return None
    return _numeric(values, shown, has_fraction)


def _plain_decimal_mark(text: str, decimal: str | None) -> str | None:
    """The decimal mark of lines of numbers; None if it is ambiguous, or a line is not plain."""
    mark = decimal or ("," if "," in text else ".")
    if _NOT_PLAIN[mark].search(text):
        return None
    if mark not in text:
        return None if _CODE.search(text) else mark
    return mark if decimal or _SURELY_DECIMAL.search(text) else None


def _numeric(values: Floats, mark: str | None, has_fraction: bool) -> TypedColumn:
    """Integers if all are whole and none is written as 12.0, which is pandas' rule."""
    if not has_fraction and np.all(np.abs(values) < 2**53) and np.all(values == np.round(values)):
        return TypedColumn(values.astype(np.int64), mark)
    return TypedColumn(values, mark, np.flatnonzero(np.isinf(values))[:_MOST_INVALID].tolist())
