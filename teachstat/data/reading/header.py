"""Find the row of column names, below any title and above any row of measurement units."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import pairwise

from teachstat.core.display.messages import Message, Omission
from teachstat.core.display.wording import quoted
from teachstat.core.errors import DataError
from teachstat.core.fixes import Fix
from teachstat.data.reading import multirow_headers
from teachstat.data.reading.log import Cell, Log, Row, cell_text, row_span, title_note
from teachstat.data.reading.number_formats import (
    MALFORMED_NUMBER,
    MISSING,
    NO_RESULT,
    UNIT,
    is_malformed_value,
    is_value,
    is_word,
    possible_numbers,
)

_RULE = re.compile(r":?[-=_+]{3,}:?")


def _numeric_header_note(row: int) -> Message:
    return Message(
        f"Row {row} of the file was read as the column names, though it holds numbers. If it is "
        "data, use ",
        Fix("header", False),
        ".",
    )


@dataclass(frozen=True)
class Top:
    """The names, empty where a column has none, and the rows of data that follow them."""

    names: list[str]
    body: list[Row]
    row: int | None = None  # that holds the names
    shared: dict[int, str] = field(default_factory=dict)  # the heading of each replicate column


def _count_by_column(rows: list[list[Cell]], is_counted: Callable[[Cell], bool]) -> Counter[int]:
    return Counter(j for cells in rows for j, cell in enumerate(cells[:200]) if is_counted(cell))


class _DataShape:
    """What a row of data looks like, judged from the last two thirds of the sample.

    Attributes
    ----------
    usual, numeric, factors : set of int
        The columns that are usually filled, that hold values, and that hold repeated labels.
    labels : Counter
        How often each (column, cell) occurs in the columns that have words.
    length : int
        The most common number of cells in a row.
    """

    def __init__(self, rows: list[Row]) -> None:
        table = [cells for _, cells in rows]
        later = table[len(table) // 3 :]
        filled = Counter(j for cells in later for j in _filled(cells))
        values, words = _count_by_column(later, is_value), _count_by_column(later, is_word)
        self.usual = {j for j in filled if 2 * filled[j] >= len(later)} or set(filled)
        self.numeric = {j for j in values if values[j] >= words[j]}
        self.labels = Counter(
            (j, cell) for cells in table for j, cell in enumerate(cells) if j in words
        )
        self.factors = self._mostly_repeated(self.usual - self.numeric, filled)
        self.length = Counter(map(len, reversed(later))).most_common(1)[0][0]

    def _mostly_repeated(self, columns: set[int], filled: Counter[int]) -> set[int]:
        repeated = Counter(j for j, cell in self.labels.elements() if self.labels[j, cell] > 1)
        return {j for j in columns if 2 * repeated[j] > filled[j]}

    def count_filled(self, cells: list[Cell]) -> int:
        """How many of the usual columns a row fills."""
        return sum(cell != "" for j, cell in enumerate(cells) if j in self.usual)

    def fills_table(self, cells: list[Cell]) -> bool:
        """Whether a row fills too many columns to be a title."""
        lacks_first = cells[0] == "" and 0 in self.usual  # as over a column of row numbers
        return (
            2 * (self.count_filled(cells) + lacks_first) > len(self.usual)
            and self.count_filled(cells) > 0
        )

    def has_known_label(self, cells: list[Cell]) -> bool:
        """Whether a row has a group's label, one that occurs in other rows too."""
        return any(
            c != "" and self.labels[j, c] > 1 for j, c in enumerate(cells) if j in self.factors
        )

    def numeric_cells(self, cells: list[Cell]) -> list[Cell]:
        """A row's filled cells in the numeric columns."""
        return [cell for j, cell in enumerate(cells) if j in self.numeric and cell != ""]

    def is_data(self, cells: list[Cell]) -> bool:
        """Whether a row has values in the numeric columns, and the labels of the data."""
        over = self.numeric_cells(cells)
        if self.has_known_label(cells):
            return any(not is_word(c) or MALFORMED_NUMBER.match(str(c)) for c in over)
        is_alike = any(map(is_value, over)) and not any(map(is_word, over))
        return is_alike and self.fills_table(cells) and not self.factors

    def is_names(self, cells: list[Cell]) -> bool:
        """Whether a row has words in the numeric columns."""
        if not self.fills_table(cells) or self.is_data(cells):
            return False
        if not self.numeric:
            return self.count_filled(cells) + (cells[0] == "") >= len(self.usual)
        over = self.numeric_cells(cells)
        words = [str(cell) for cell in over if is_word(cell)]
        if len(words) < len(over) and all(map(MALFORMED_NUMBER.match, words)):
            return not any(map(is_value, over)) and len(over) > 1  # groups called NA and None
        return bool(words) or (not over and len(self.usual - self.numeric) > 1)

    def is_numbered_names(self, cells: list[Cell]) -> bool:
        """Whether a row is like ``site, 2019, 2020``: a word, and then numbers in equal steps."""
        found = [possible_numbers(cell) for cell in cells[1:] if cell != ""]
        if len(found) < 2 or not all(found) or is_value(cells[0]) or self.has_known_label(cells):
            return False
        numbers = [values[0] for values in found]
        steps = {b - a for a, b in pairwise(numbers)}
        is_convincing = len(numbers) > 2 or cells[0] == "" or 1900 < numbers[0] < 2100
        return min(steps) > 0 and (bool(self.factors) or (len(steps) == 1 and is_convincing))


def find_top(rows: list[Row], header: bool | int | str, sep: str, as_text: bool, log: Log) -> Top:
    """Split the first rows of a file into the names and the data.

    `header` is "auto", True for the first row, False for none, or a row's number.
    """
    rows = [row for row in rows if not all(_RULE.fullmatch(str(c)) for c in row[1] if c != "")]
    if not rows:
        raise DataError("The file is empty. Check that it was saved with its data.")
    shape = _DataShape(rows)
    if sep == " " and header == "auto":
        rows = [(number, _rejoined(cells, shape)) for number, cells in rows]
    if header == "auto":
        at = None if as_text else _multirow_header(rows, shape, log)
        at = _detect(rows, shape, log) if at is None else at
    else:
        at = None if header is False else _given_header(rows, header)

    shared: dict[int, str] = {}
    if at is None:
        first = (_first_data(rows, shape) or 0) if header == "auto" else 0
        names: list[str] = []
        above, body = rows[:first], rows[first:]
    else:
        above, body = rows[:at], rows[at + 1 :]
        names = [" ".join(cell_text(cell).split()) for cell in rows[at][1]]
        if (
            above
            and above[-1][0] + 1 == rows[at][0]
            and multirow_headers.is_upper_row(above[-1][1])
        ):
            joined, shared = multirow_headers.with_upper_row(names, above[-1][1])
            above, names = above[: -1 if joined != names or shared else None], joined
        elif not as_text:
            names, shared, body = multirow_headers.name_replicates(names, body, shape.numeric, log)
        if not as_text:
            names, body = _without_descriptions(names, rows[at], body, shape, log)
        if sep in (" ", "\t") and _has_row_names(names, body):
            names = ["", *names]
        if body and not as_text and _is_units(body[0], rows[at], shape):
            is_certain = header != "auto" or _has_brackets(body[0][1])
            (log.skipped if is_certain else log.caveats).append(
                Omission(
                    f"Left out row {body[0][0]} of the file as units of measurement. If it holds "
                    "the column names, use ",
                    Fix("header", body[0][0]),
                    ".",
                )
            )
            body = body[1:]
    if above:
        # In a single column, a one-word title may be the real name, above a mistyped first value.
        number, title = above[-1]
        is_next = bool(body) and number + 2 == body[0][0]
        is_name = is_next and len(names) == 1 and " " not in str(title[0])
        is_doubtful = is_name or any(shape.is_data(cells) for _, cells in above)
        (log.caveats if is_doubtful and header == "auto" else log.skipped).append(title_note(above))
    return Top(names, body, None if at is None else rows[at][0], shared)


def _describes(row: Row, names: Row, shape: _DataShape) -> bool:
    """Whether a row describes the columns that the row above names, as a survey's questions do."""
    cells = row[1]
    if _is_comment(names[1]) or any(map(is_value, shape.numeric_cells(cells))) or cells == names[1]:
        return False
    if multirow_headers.is_surveymonkey_items(cells):
        return True
    new_cells = ["" if cell in names[1] else cell for cell in cells]
    if shape.has_known_label(new_cells) or _is_units(row, names, shape):
        return False
    if not (_names_every_cell(names[1], cells) and _is_wording(cells, shape)):
        return False
    return multirow_headers.spells_out_names(cells, names[1]) or len(_filled(cells)) > 3


def _names_every_cell(names: list[Cell], cells: list[Cell]) -> bool:
    """Whether there are several names, all different, with one above each filled cell."""
    named = _filled(names)
    return len(named) > 1 and len(set(names) - {""}) == len(named) and _filled(cells) <= named


def _is_wording(cells: list[Cell], shape: _DataShape) -> bool:
    """Whether a row has words in the numeric columns or, if there are none, has a question."""
    if not shape.numeric:
        return any(str(cell).endswith("?") for cell in cells)
    over = shape.numeric_cells(cells)
    return bool(over) and all(is_word(cell) and not is_malformed_value(cell) for cell in over)


def _multirow_header(rows: list[Row], shape: _DataShape, log: Log) -> int | None:
    """The position of a header that has more header rows below it, or holds merged numbers."""
    for i, (row, under) in enumerate(pairwise(rows[:5])):
        if any(map(is_value, row[1])):
            return i if row[0] in log.merged_rows and not shape.is_names(under[1]) else None
        if row[0] + 1 == under[0] and len(_filled(row[1])) > 1:
            has_ids = shape.fills_table(row[1]) and _qualtrics_row(rows[i + 1 : i + 3])
            if has_ids or _describes(under, row, shape):
                return i
    return None


def _qualtrics_row(rows: list[Row]) -> int:
    """The position of Qualtrics' row of IDs among these rows, from 1; 0 if it is absent."""
    return next(
        (i for i, (_, cells) in enumerate(rows, 1) if multirow_headers.is_qualtrics_ids(cells)), 0
    )


def _without_descriptions(
    names: list[str], header: Row, body: list[Row], shape: _DataShape, log: Log
) -> tuple[list[str], list[Row]]:
    """The names and the data, without up to 3 rows that describe the columns."""
    count = _qualtrics_row(body[:2])
    while count < min(3, len(body) - 1) and _describes(body[count], header, shape):
        count += 1
    if count:
        names = multirow_headers.with_survey_items(names, body[0][1])
        log.caveats.append(
            Omission(
                f"Left out {row_span(body[:count])} of the file as descriptions of the columns "
                f"that row {header[0]} names. To take the names from row {body[0][0]}, use ",
                Fix("header", body[0][0]),
                ".",
            )
        )
    return names, body[count:]


def _given_header(rows: list[Row], header: bool | int | str) -> int:
    """The position of the row that the user gave as the header."""
    numbers = [number for number, _ in rows]
    if header is True or header in numbers:
        return 0 if header is True else numbers.index(int(header))
    raise DataError(f"Row {header} is empty or past the end, so it cannot hold the column names.")


def _is_comment(cells: list[Cell]) -> bool:
    return bool(re.match(r"#(?!\d)", str(cells[0]))) and cells[0] not in MISSING


def _rejoined(cells: list[Cell], shape: _DataShape) -> list[Cell]:
    """Rejoin a title that was split at its spaces. A comment like ``# x y`` gives the names."""
    if cells[0] == "#" and len(cells) == shape.length + 1 and not any(map(is_value, cells)):
        return cells[1:]
    is_prose = _is_comment(cells) or not (shape.is_data(cells) or is_value(cells[0]))
    fits = len(cells) in (shape.length, shape.length - 1) and not _is_comment(cells)
    return [" ".join(map(str, cells))] if is_prose and not fits else cells


def _detect(rows: list[Row], shape: _DataShape, log: Log) -> int | None:
    """The position of the header, or None if the file has none."""
    best = _best_row_of_names(rows, shape)
    if best is None:
        return _without_full_names(rows, shape, log)
    number, cells = rows[best]
    over = shape.numeric_cells(cells)
    if len(over) == 1 and MALFORMED_NUMBER.match(str(over[0])):
        log.caveats.append(_numeric_header_note(number))
    return best


def _best_row_of_names(rows: list[Row], shape: _DataShape) -> int | None:
    """Go down the rows until the data begin, and keep the row that is most like a header."""
    best, data_rows = None, 0
    for i, (_, cells) in enumerate(rows):
        is_footer = data_rows > 0 and i == len(rows) - 1
        if shape.is_names(cells) and not is_footer:
            if _is_better_header(rows, i, best, data_rows, shape):
                best, data_rows = i, 0
        elif shape.is_data(cells):
            data_rows += 1
            if data_rows > 3:
                break
    return best


def _is_better_header(
    rows: list[Row], i: int, best: int | None, data_rows: int, shape: _DataShape
) -> bool:
    """Whether row `i` replaces the best header so far, which `data_rows` rows of data follow."""
    number, cells = rows[i]
    after_gap = i > 0 and rows[i - 1][0] + 1 < number
    is_malformed = any(MALFORMED_NUMBER.match(str(c)) for c in shape.numeric_cells(cells))
    if best is None:
        return data_rows == 0 or (after_gap and not is_malformed)
    return not is_malformed and _outranks(rows[i], rows[best], after_gap, data_rows, shape)


def _without_full_names(rows: list[Row], shape: _DataShape, log: Log) -> int | None:
    """The position of the header, if any, when no row has words over most of the columns."""
    first = _first_data(rows, shape)
    if first is None:
        return next((i for i, (_, c) in enumerate(rows) if shape.fills_table(c)), 0)
    number, cells = rows[first]
    before = [cell for cell in rows[first - 1][1] if cell != ""] if first else []
    is_next = rows[first - 1][0] + 1 == number and not _is_comment(rows[first - 1][1])
    if is_next and len(before) > 1 and all(map(is_word, before)):
        return first - 1  # the other columns are calculations beside the table
    if shape.is_numbered_names(cells):
        log.caveats.append(_numeric_header_note(number))
        return first
    log.caveats.append(_no_header_note(rows[first], is_last=first == len(rows) - 1))
    return None


def _no_header_note(row: Row, is_last: bool) -> str:
    number, cells = row
    note = (
        f"Row {number} of the file begins with {quoted(cell_text(cells[0]))} and looks like data, "
        "so the columns are named by position. "
    )
    if is_last and len(cells) > 2:
        return note + "It is the only row. If it is one sample, put its values in a column."
    return Message(note, "If the row holds the column names, use ", Fix("header", number), ".")


def _first_data(rows: list[Row], shape: _DataShape) -> int | None:
    for i, (_, cells) in enumerate(rows):
        has_values = shape.fills_table(cells) and any(map(is_value, cells))
        if (has_values or shape.is_data(cells)) and not _is_comment(cells):
            return i
    return None


def _filled(cells: list[Cell]) -> set[int]:
    return {j for j, cell in enumerate(cells) if cell != ""}


def _outranks(row: Row, earlier: Row, after_gap: bool, data_rows: int, shape: _DataShape) -> bool:
    """Whether an earlier row of words, such as ``Author, A. N. Other``, was only a note."""
    cells, before = row[1], earlier[1]
    if cells == before or _is_units(row, earlier, shape) or shape.has_known_label(cells):
        return False
    if _is_annotation(before):
        return True
    if not shape.numeric or not all(map(is_word, shape.numeric_cells(cells))):
        return False
    if data_rows:
        return (
            after_gap
            and shape.count_filled(cells) >= shape.count_filled(before)
            and len(shape.usual) > 1
        )
    return _is_fuller_header(cells, before, after_gap, shape)


def _is_annotation(cells: list[Cell]) -> bool:
    """Whether a row is a comment, or a pair such as ``Author:, A. N. Other``."""
    is_key = [str(cell).endswith(":") for cell in cells[:2]] in ([True], [True, False])
    return is_key or (_is_comment(cells) and len(str(cells[0])) > 1)


def _is_fuller_header(
    cells: list[Cell], before: list[Cell], after_gap: bool, shape: _DataShape
) -> bool:
    """Of two rows of words with no data between them, whether the second is the header."""
    has_several_names = len(shape.numeric_cells(cells)) > 1
    if any(a == b != "" for a, b in pairwise(before)) and has_several_names:
        return True  # the earlier row has merged headings
    if _filled(cells) - _filled(before) and not any(map(is_value, cells)):
        return True  # this row names a column that the earlier row does not
    if len(shape.usual) == 1:
        return after_gap or not NO_RESULT.match(str(cells[0]))
    # Under a full header, a single word among the numbers is more likely a mistyped first value.
    is_convincing = after_gap or has_several_names or bool(shape.factors)
    return is_convincing and shape.count_filled(cells) >= shape.count_filled(before)


def _has_brackets(cells: list[Cell]) -> bool:
    return any(str(cell).startswith(("(", "[")) for cell in cells)


def _is_units(row: Row, names: Row, shape: _DataShape) -> bool:
    """Whether a row gives units of measurement for these names. A lone letter is a name."""
    number, cells = row
    filled = [str(cell) for cell in cells if cell != ""]
    over = shape.numeric_cells(cells)
    could_be_units = any(map(is_word, over)) or len(over) == len(filled) > 1
    if not could_be_units or shape.has_known_label(cells):
        return False  # a label such as S or -, beside a missing value
    is_letter = len(shape.usual) == 1 and len(filled[0]) == 1 and filled[0].isalpha()
    if (is_letter or number > names[0] + 1) and not _has_brackets(cells):
        return False
    return all(map(UNIT.fullmatch, filled))


def _has_row_names(names: list[str], body: list[Row]) -> bool:
    """R's ``write.table`` gives no name to its first column, which names the rows."""
    is_one_short = all(len(cells) == len(names) + 1 for _, cells in body)
    is_unique = len({cells[0] for _, cells in body}) == len(body) > 1
    return is_one_short and is_unique and any(cells[-1] != "" for _, cells in body)
