"""Convert columns of cells to numbers, dates or labels."""

import datetime
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Set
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
from teachstat.core.tables.row_labels import UnfilledLabels, filled_down_note, is_written_once
from teachstat.data.reading.log import Cell, Log, cell_text
from teachstat.data.reading.missing import MissingCodes
from teachstat.data.reading.number_formats import MISSING, SPREADSHEET_ERRORS, python_form
from teachstat.data.reading.table import Table

_MOST_INVALID, _MOST_GROUPS = 20, 200
_ALWAYS_MISSING = frozenset({"", *SPREADSHEET_ERRORS})
# The signs that may mean a missing label. A dash or a star is more often a label itself.
_MISSING_LABELS = {sign for sign in MISSING if re.search("[nN.?]", sign)}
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
    _fill_labels_down(columns, log)
    _resolve_missing_labels(table, columns, log)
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


def _fill_labels_down(columns: dict[str, TypedColumn], log: Log) -> None:
    """In the first columns, copy each label that is written once into the empty cells under it.

    Numbers are not copied, because they could be measurements with gaps.
    """
    filled: dict[str, pd.Series] = {}
    for name, column in columns.items():
        labels = pd.Series(column.values)
        if not is_written_once(labels, list(filled.values())):
            break
        if labels.dtype.kind in "fM":
            log.caveats.append(
                UnfilledLabels(
                    f"{quoted(name)} has empty cells under its values. If the values are labels, "
                    "repeat each in every row of its group, or those rows count as missing."
                )
            )
            break
        filled[name] = labels.ffill()
        columns[name] = replace(column, values=filled[name])
    if filled:
        log.caveats.append(filled_down_note(list(filled)))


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
    """Try each type in turn: numbers, dates, booleans and, failing those, labels."""
    plain = _plain_numbers(cells, decimal)
    if plain is not None:
        return plain
    column = _DistinctCells(cells)
    dates = _as_dates(column)
    if dates is not None:
        return dates
    parsed = _ParsedNumbers(column, decimal)
    ambiguous = parsed.ambiguous_text() if decimal is None else None
    if ambiguous is not None:
        return _AmbiguousColumn(cells.index(ambiguous), ambiguous, _has_hundreds(parsed.numbers))
    return _as_numbers(column, parsed) or _as_booleans(column) or _as_labels(column, parsed)


class _DistinctCells:
    """A column as its distinct cells, so that each is converted only once.

    Attributes
    ----------
    cells : array
    present, texts : list
        The cells that are not signs for a missing value, and those of them that are text.
    counts : dict
        How often each cell occurs.
    """

    def __init__(self, cells: list[Cell]) -> None:
        self._codes, self.cells = pd.factorize(np.array(cells, dtype=object))
        self.counts = dict(zip(self.cells, np.bincount(self._codes).tolist(), strict=True))
        self.present = [cell for cell in self.cells if cell not in MISSING]
        self.texts = [cell for cell in self.present if isinstance(cell, str)]

    def count(self, cells: Iterable[Cell]) -> int:
        """How many rows hold one of these cells."""
        return sum(self.counts[cell] for cell in cells)

    def in_each_row(self, values: Any) -> Any:
        """From an array with a value for each distinct cell, an array with one for each row."""
        return values[self._codes]


class _ParsedNumbers:
    """The numbers in a column, under the decimal mark that fits more of its cells.

    Attributes
    ----------
    numbers : dict
        For each cell that is a number, a float or text that ``float`` accepts.
    invalid : list
        The other cells, apart from signs for a missing value.
    shown_mark : str or None
        The decimal mark, if it fits more cells than the other mark does.
    are_majority : bool
        Whether the numbers are at least as many as the invalid cells.
    """

    def __init__(self, column: _DistinctCells, decimal: str | None) -> None:
        self._forms = {mark: _python_forms(column.texts, mark) for mark in decimal or ".,"}
        votes = {mark: column.count(forms) for mark, forms in self._forms.items()}
        self._mark = max(votes, key=votes.__getitem__)
        self.shown_mark = self._mark if len(set(votes.values())) > 1 else None
        self.numbers: dict[Cell, Any] = {c: c for c in column.present if isinstance(c, float)}
        self.numbers.update(self._forms[self._mark].items())
        self.invalid = [cell for cell in column.present if cell not in self.numbers]
        self.are_majority = column.count(self.numbers) >= column.count(self.invalid)

    @property
    def has_fraction(self) -> bool:
        """Whether any text is written with a decimal mark or an exponent."""
        return any(not form.lstrip("+-").isdigit() for form in self._forms[self._mark].values())

    def ambiguous_text(self) -> str | None:
        """The first cell such as 1,234, if no other cell shows which mark is the decimal one."""
        if self.shown_mark or not self.are_majority:
            return None
        with_point, with_comma = self._forms["."], self._forms[","]
        return next((t for t, form in with_point.items() if with_comma.get(t, form) != form), None)


def _python_forms(texts: list[str], mark: str) -> dict[str, str]:
    return {text: form for text in texts if (form := python_form(text, mark))}


def _as_dates(column: _DistinctCells) -> TypedColumn | None:
    if not column.present or not all(isinstance(cell, datetime.date) for cell in column.present):
        return None
    dates = pd.Series([None if cell in MISSING else cell for cell in column.cells])
    return TypedColumn(column.in_each_row(pd.to_datetime(dates, errors="coerce").to_numpy()))


def _as_numbers(column: _DistinctCells, parsed: _ParsedNumbers) -> TypedColumn | None:
    """Numbers, if no cell is invalid or a code such as 007. An empty column counts as numbers."""
    are_codes = all(map(str.isdigit, column.texts)) and any(map(_CODE.match, column.texts))
    is_empty = _ALWAYS_MISSING.issuperset(column.cells)
    if parsed.invalid or are_codes or not (parsed.numbers or is_empty):
        return None
    values = np.array([float(parsed.numbers.get(cell, "nan")) for cell in column.cells])
    return _numeric(column.in_each_row(values), parsed.shown_mark, parsed.has_fraction)


def _as_booleans(column: _DistinctCells) -> TypedColumn | None:
    if not column.present or not all(str(cell).lower() in _BOOLEANS for cell in column.present):
        return None
    booleans = pd.Series([_BOOLEANS.get(str(cell).lower(), np.nan) for cell in column.cells])
    return TypedColumn(column.in_each_row(booleans.to_numpy()))


def _as_labels(column: _DistinctCells, parsed: _ParsedNumbers) -> TypedColumn:
    """Text: either true labels, or measurements that have a few invalid cells among them."""
    # A word that is repeated, such as "control" among doses, shows that these are true labels.
    has_repeated_word = any(column.counts[c] > 1 and str(c).isalpha() for c in parsed.invalid)
    are_measurements = bool(parsed.numbers) and parsed.are_majority and not has_repeated_word
    missing = MISSING if are_measurements else _ALWAYS_MISSING

    # Write the numbers as Python does, so that 1,5 can be converted later.
    has_clear_numbers = parsed.are_majority or (parsed.shown_mark and not has_repeated_word)
    rewritten = parsed.numbers if has_clear_numbers else {}
    labels = [np.nan if c in missing else cell_text(rewritten.get(c, c)) for c in column.cells]
    return TypedColumn(
        pd.Series(column.in_each_row(np.array(labels, dtype=object)).tolist()),
        parsed.shown_mark if are_measurements else None,
        _invalid_rows(column, parsed, missing),
        _MISSING_LABELS.intersection(column.cells) - missing,
    )


def _invalid_rows(column: _DistinctCells, parsed: _ParsedNumbers, missing: Set[str]) -> list[int]:
    """The positions of the first cells that are not numbers, in a column that has some numbers."""
    if not parsed.numbers:
        return []
    is_invalid = np.array([c not in parsed.numbers and c not in missing for c in column.cells])
    return np.flatnonzero(column.in_each_row(is_invalid))[:_MOST_INVALID].tolist()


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
