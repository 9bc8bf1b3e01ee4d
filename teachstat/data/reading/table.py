"""Collect the rows of a table into named columns of cells."""

from collections import Counter
from collections.abc import Iterator
from itertools import chain, islice, zip_longest
from typing import Any

import numpy as np

from teachstat.core.arrays import Ints
from teachstat.core.display.messages import Message
from teachstat.core.display.wording import listing, plural, quoted
from teachstat.core.errors import DataError
from teachstat.core.fixes import Fix
from teachstat.data.reading.footer import without_footer
from teachstat.data.reading.header import Top, find_top
from teachstat.data.reading.layout import HEAD, without_other_blocks
from teachstat.data.reading.log import Cell, Log, Row, cell_text
from teachstat.data.reading.source import check_not_too_sparse

_TOP = 200  # rows that are searched for the header
_TAIL = 100  # rows that are searched for notes and summaries
_BATCH = 500  # rows that are stored at a time


def _table_width(top: Top, sep: str) -> int:
    """The number of names or, without a header, the usual number of cells in a row."""
    if top.names:
        return len(top.names)
    lengths = Counter(len(cells) for _, cells in top.body)
    usual = max(lengths, key=lambda length: lengths[length], default=0)
    return usual if sep == " " else max(usual, len(top.body[0][1]))


class Table:
    """The cells under the header, by column.

    Each batch of a column's text is kept joined in one string, which takes a tenth of the memory
    that its cells would.

    Attributes
    ----------
    names : dict
        The columns' names by position. Columns with neither a name nor a cell are left out.
    rows : array
        Each row's number in the file.
    header : int or None
        The number of the row of names.
    headings : dict
        For each replicate column's name, the heading that it shares.
    """

    def __init__(
        self,
        rows: Iterator[Row],
        header: bool | int | str,
        sep: str,
        log: Log,
        *,
        as_text: bool,
        has_last_row: bool,
    ) -> None:
        """`sep` is empty for a workbook, whose cells cannot be shifted into the wrong column.

        With `has_last_row` the user gave the last row, so no row under the header is left out.
        """
        head = list(islice(rows, _TOP + (header if isinstance(header, int) else 0)))
        top = find_top(head, header, sep, as_text, log)
        self._sep, self._filled = sep, 0
        self._width = _table_width(top, sep)
        self._columns: list[list[str | tuple[Cell, ...]]] = [[] for _ in range(self._width)]
        self._row_numbers: list[Ints] = []
        self._height = 0

        # Store the rows in batches, and hold back the last ones, which may not be data.
        more = list(islice(rows, max(HEAD - len(head), 0)))
        is_long = len(head) + len(more) >= HEAD  # then its end was not searched for blocks
        pending = top.body + more
        while batch := list(islice(rows, _BATCH)):
            pending += batch
            self._add(pending[:-_TAIL])
            pending = pending[-_TAIL:]
        if not as_text:
            if is_long and not has_last_row:
                pending = without_other_blocks(pending, log)
            pending = without_footer(pending, self.cells, self._width, log, keep=has_last_row)
        self._add(pending)
        if not self._row_numbers:
            found = listing(quoted(name) for name in top.names if name)
            raise DataError(
                f"The file has column names ({found}) but no rows under them. Check that it was "
                "saved with its data."
            )
        self.rows: Ints = np.concatenate(self._row_numbers)
        self.header = top.row
        self.names = self._unique_names(top.names, top.shared, log)
        self.headings = {self.names[j]: name for j, name in top.shared.items() if j in self.names}

    def cells(self, column: int) -> list[Any]:
        """One column, from top to bottom."""
        batches = self._columns[column] if column < self._width else []
        return list(
            chain.from_iterable(b.split("\0") if isinstance(b, str) else b for b in batches)
        )

    def _add(self, batch: list[Row]) -> None:
        if not batch:
            return
        numbers, table = zip(*batch, strict=True)
        if set(map(len, table)) != {self._width}:
            table = tuple(self._fit_to_width(number, cells) for number, cells in batch)
        self._height += len(batch)
        self._filled += sum(map(len, table))
        check_not_too_sparse(self._height, self._width, self._filled)
        self._row_numbers.append(np.array(numbers))
        columns = zip_longest(*table, fillvalue="")
        for stored, cells in zip_longest(self._columns, columns, fillvalue=("",) * len(batch)):
            stored.append("\0".join(cells) if self._sep else cells)  # type: ignore[union-attr]

    def _fit_to_width(self, number: int, cells: list[Cell]) -> list[Cell]:
        """A row cut to the table's width. Raises DataError if its cells may be misaligned."""
        if self._sep == " " and len(cells) != self._width:
            advice = "Write NA for a missing value, and put quotes round a label that has a space."
        elif any(cell != "" for cell in cells[self._width :]):
            advice = _advice_on_extra_cells(cells)
        else:
            return cells[: self._width]
        shown = quoted(self._sep.join(map(cell_text, cells)).replace("\t", " "))
        raise DataError(
            f"Row {number} ({shown}) does not fit the table's {plural(self._width, 'column')}. ",
            advice,
        )

    def _unique_names(self, given: list[str], shared: dict[int, str], log: Log) -> dict[int, str]:
        """A name for each column that is not empty. Repeated names are numbered."""
        names: dict[int, str] = {}
        seen: Counter[str] = Counter()
        taken = set(given)
        for j in range(self._width):
            name = given[j] if j < len(given) else ""
            if not name and all(cell == "" for cell in self.cells(j)):
                continue
            stem = unique = name or f"column{len(names) + 1}"
            seen[stem] += 1
            if seen[stem] > 1 or (not name and stem in taken):
                while f"{stem} ({seen[stem]})" in taken:
                    seen[stem] += 1
                unique = f"{stem} ({seen[stem]})"
            taken.add(unique)
            names[j] = unique
        _note_repeated_names(seen, shared, log)
        return names


def _advice_on_extra_cells(cells: list[Cell]) -> Message:
    """Another separator is suggested only if the row holds it."""
    advice = Message(
        "Give each column a name, and put quotes round a value that holds the separator."
    )
    for sep in ";|\t":
        if any(sep in cell_text(cell) for cell in cells):
            return advice + Message(" If that is the wrong separator, use ", Fix("sep", sep), ".")
    return advice


def _note_repeated_names(seen: Counter[str], shared: dict[int, str], log: Log) -> None:
    twice = [name for name in seen if seen[name] > 1 and name not in shared.values()]
    if twice:
        log.caveats.append(
            f"Several columns of the file are called {listing(map(quoted, twice), 'or')}. The "
            f"first keeps its name, and the others are numbered: {quoted(twice[0] + ' (2)')}."
        )
