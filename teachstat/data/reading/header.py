"""Find the row of column names, below any title and above any row of measurement units."""

import re
from dataclasses import dataclass, field, replace
from itertools import chain, pairwise

from teachstat.core.display.messages import Message, Omission
from teachstat.core.display.wording import quoted
from teachstat.core.errors import DataError
from teachstat.core.fixes import Fix
from teachstat.data.reading import multirow_headers
from teachstat.data.reading.data_shape import DataShape, filled_columns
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
    above: list[Row] = field(default_factory=list)  # a title or notes


def find_top(rows: list[Row], header: bool | int | str, sep: str, as_text: bool, log: Log) -> Top:
    """Split the first rows of a file into the names and the data.

    `header` is "auto", True for the first row, False for none, or a row's number.
    """
    rows = _without_rules(rows)
    shape = DataShape(rows)
    if sep == " " and header == "auto":
        rows = [(number, _rejoined(cells, shape)) for number, cells in rows]

    # 1. Find the row of names.
    at = _header_position(rows, header, shape, as_text, log)
    if at is None:
        first = (_first_data(rows, shape) or 0) if header == "auto" else 0
        top = Top([], rows[first:], above=rows[:first])
    else:
        # 2. Complete the names from the rows around them, and line them up with the cells.
        top = _with_headings(rows, at, shape, as_text, log)
        if not as_text:
            top = _without_descriptions(top, rows[at], shape, log)
        top = _with_unnamed_column(top, sep, log)
        if not as_text:
            top = _without_units(top, rows[at], shape, header != "auto", log)

    # 3. Account for the rows above the table.
    if top.above:
        is_doubtful = header == "auto" and _title_could_be_data(top, shape)
        (log.caveats if is_doubtful else log.skipped).append(title_note(top.above))
    return top


def _without_rules(rows: list[Row]) -> list[Row]:
    """The rows other than lines such as ``-----``. Raises DataError if none is left."""
    rows = [row for row in rows if not all(_RULE.fullmatch(str(c)) for c in row[1] if c != "")]
    if not rows:
        raise DataError("The file is empty. Check that it was saved with its data.")
    return rows


def _header_position(
    rows: list[Row], header: bool | int | str, shape: DataShape, as_text: bool, log: Log
) -> int | None:
    """The position of the row of names, or None if there is none."""
    if header is False:
        return None
    if header != "auto":
        return _given_header(rows, header)
    at = None if as_text else _multirow_header(rows, shape, log)
    return _detect(rows, shape, log) if at is None else at


def _with_headings(rows: list[Row], at: int, shape: DataShape, as_text: bool, log: Log) -> Top:
    """Split the rows at the names, and apply any headings that span several columns."""
    (number, cells), above, body = rows[at], rows[:at], rows[at + 1 :]
    names = [" ".join(cell_text(cell).split()) for cell in cells]
    if above and above[-1][0] + 1 == number and multirow_headers.is_upper_row(above[-1][1]):
        joined, shared = multirow_headers.with_upper_row(names, above[-1][1])
        is_used = joined != names or bool(shared)
        return Top(joined, body, number, shared, above[:-1] if is_used else above)
    if as_text:
        return Top(names, body, number, above=above)
    names, shared, body = multirow_headers.name_replicates(names, body, shape.numeric, log)
    return Top(names, body, number, shared, above)


def _with_unnamed_column(top: Top, sep: str, log: Log) -> Top:
    """If every row has one more cell than the header, decide which column has no name.

    R leaves out the name of the first column, and a plate reader that of the last. In other
    cases the names are left as they are, and the first row that does not fit raises an error.
    """
    if len(top.body) < 2 or any(len(cells) != len(top.names) + 1 for _, cells in top.body):
        return top
    side = _unnamed_side(top, sep)
    if side is None:
        return top
    if side == "last" or not _are_row_numbers(top.body):
        log.caveats.append(
            f"Each row has one more cell than there are column names. The {side} column was taken "
            "to be the one with no name. If that is wrong, give every column a name."
        )
    return replace(top, names=["", *top.names] if side == "first" else [*top.names, ""])


def _unnamed_side(top: Top, sep: str) -> str | None:
    """Which column has no name: "first", "last", or None if the rows do not show it."""
    first, last = ([cells[j] for _, cells in top.body] for j in (0, -1))
    if not any(last):
        return None
    has_r_row_numbers = _are_row_numbers(top.body) and top.names[0] != ""
    if _ends_in_labels(top.names, last, sep) and not has_r_row_numbers:
        return "last"
    return "first" if sep in (" ", "\t") and len(set(first)) == len(first) else None


def _are_row_numbers(rows: list[Row]) -> bool:
    return all(cells[0] == str(i) for i, (_, cells) in enumerate(rows, 1))


def _ends_in_labels(names: list[str], last: list[Cell], sep: str) -> bool:
    """Whether the `last` cells of the rows are an extra column, and not the last named one."""
    labels_repeat = len(set(last)) <= len(last) / 2
    if sep in (",", " "):  # the extra cell may be half of 1,5 or of a label with a space
        return names[0] == "" and len(names) > 2 and labels_repeat
    is_plate = names[0] == "" or names[1:3] == ["1", "2"]
    return is_plate or len(set(last)) == 1


def _without_units(top: Top, header: Row, shape: DataShape, is_given: bool, log: Log) -> Top:
    """Leave out a row of units of measurement under the names."""
    if not top.body or not _is_units(top.body[0], header, shape):
        return top
    number, cells = top.body[0]
    note = Omission(
        f"Left out row {number} of the file as units of measurement. If it holds the column "
        "names, use ",
        Fix("header", number),
        ".",
    )
    (log.skipped if is_given or _has_brackets(cells) else log.caveats).append(note)
    return replace(top, body=top.body[1:])


def _title_could_be_data(top: Top, shape: DataShape) -> bool:
    """Whether the rows above the names might be part of the table."""
    # In a single column, a one-word title may be the real name, above a mistyped first value.
    number, title = top.above[-1]
    is_next = bool(top.body) and number + 2 == top.body[0][0]
    could_be_name = is_next and len(top.names) == 1 and " " not in str(title[0])
    return could_be_name or any(shape.is_data(cells) for _, cells in top.above)


def _has_values_under(names: Row, row: Row) -> bool:
    """Whether a row is mostly values, each right under a different word: a first row of data."""
    values = [j for j, cell in enumerate(row[1]) if is_value(cell)]
    words = {cell for j, cell in enumerate(names[1]) if j in values and is_word(cell)}
    is_mostly_values = len(values) > max(1, len(filled_columns(row[1])) / 2)
    return names[0] + 1 == row[0] and is_mostly_values and len(words) == len(values)


def _describes(row: Row, names: Row, shape: DataShape) -> bool:
    """Whether a row describes the columns that the row above names, as a survey's questions do."""
    cells = row[1]
    if _is_comment(names[1]) or any(map(is_value, shape.numeric_cells(cells))) or cells == names[1]:
        return False
    if multirow_headers.is_surveymonkey_items(cells):
        return True
    if _has_values_under(names, row):
        return False
    new_cells = ["" if cell in names[1] else cell for cell in cells]
    if shape.has_known_label(new_cells) or _is_units(row, names, shape):
        return False
    if not (_names_every_cell(names[1], cells) and _is_wording(cells, shape)):
        return False
    return multirow_headers.spells_out_names(cells, names[1]) or len(filled_columns(cells)) > 3


def _names_every_cell(names: list[Cell], cells: list[Cell]) -> bool:
    """Whether there are several names, all different, with one above each filled cell."""
    named = filled_columns(names)
    return (
        len(named) > 1 and len(set(names) - {""}) == len(named) and filled_columns(cells) <= named
    )


def _is_wording(cells: list[Cell], shape: DataShape) -> bool:
    """Whether a row has words in the numeric columns or, if there are none, has a question."""
    if not shape.numeric:
        return any(str(cell).endswith("?") for cell in cells)
    over = shape.numeric_cells(cells)
    return bool(over) and all(is_word(cell) and not is_malformed_value(cell) for cell in over)


def _multirow_header(rows: list[Row], shape: DataShape, log: Log) -> int | None:
    """The position of a header that has more header rows below it, or holds merged numbers."""
    for i, (row, under) in enumerate(pairwise(rows[:5])):
        if any(map(is_value, row[1])):
            return i if row[0] in log.merged_rows and not shape.is_names(under[1]) else None
        if row[0] + 1 == under[0] and len(filled_columns(row[1])) > 1:
            has_ids = shape.fills_table(row[1]) and _qualtrics_row(rows[i + 1 : i + 3])
            if has_ids or _describes(under, row, shape):
                return i
    return None


def _qualtrics_row(rows: list[Row]) -> int:
    """The position of Qualtrics' row of IDs among these rows, from 1; 0 if it is absent."""
    return next(
        (i for i, (_, cells) in enumerate(rows, 1) if multirow_headers.is_qualtrics_ids(cells)), 0
    )


def _without_descriptions(top: Top, header: Row, shape: DataShape, log: Log) -> Top:
    """Leave out up to 3 rows that describe the columns."""
    body = top.body
    count = _qualtrics_row(body[:2])
    while count < min(3, len(body) - 1) and _describes(body[count], header, shape):
        count += 1
    if not count:
        return top
    log.caveats.append(
        Omission(
            f"Left out {row_span(body[:count])} of the file as descriptions of the columns "
            f"that row {header[0]} names. To take the names from row {body[0][0]}, use ",
            Fix("header", body[0][0]),
            ".",
        )
    )
    names = multirow_headers.with_survey_items(top.names, body[0][1])
    return replace(top, names=names, body=body[count:])


def _given_header(rows: list[Row], header: bool | int | str) -> int:
    """The position of the row that the user gave as the header."""
    numbers = [number for number, _ in rows]
    if header is True or header in numbers:
        return 0 if header is True else numbers.index(int(header))
    raise DataError(f"Row {header} is empty or past the end, so it cannot hold the column names.")


def _is_comment(cells: list[Cell]) -> bool:
    return bool(re.match(r"#(?!\d)", str(cells[0]))) and cells[0] not in MISSING


def _rejoined(cells: list[Cell], shape: DataShape) -> list[Cell]:
    """Rejoin a title that was split at its spaces. A comment like ``# x y`` gives the names."""
    if cells[0] == "#" and len(cells) == shape.length + 1 and not any(map(is_value, cells)):
        return cells[1:]
    is_prose = _is_comment(cells) or not (shape.is_data(cells) or is_value(cells[0]))
    fits = len(cells) in (shape.length, shape.length - 1) and not _is_comment(cells)
    return [" ".join(map(str, cells))] if is_prose and not fits else cells


def _detect(rows: list[Row], shape: DataShape, log: Log) -> int | None:
    """The position of the header, or None if the file has none."""
    best = _best_row_of_names(rows, shape)
    if best is None:
        return _without_full_names(rows, shape, log)
    number, cells = rows[best]
    over = shape.numeric_cells(cells)
    if len(over) == 1 and MALFORMED_NUMBER.match(str(over[0])):
        log.caveats.append(_numeric_header_note(number))
    return best


def _best_row_of_names(rows: list[Row], shape: DataShape) -> int | None:
    """Go down the rows until the data begin, and keep the row that is most like a header."""
    best, data_rows = None, 0
    for i, (_, cells) in enumerate(rows):
        is_footer = data_rows > 0 and i == len(rows) - 1
        is_first_data = i > 0 and _has_values_under(rows[i - 1], rows[i])
        if shape.is_names(cells) and not (is_footer or is_first_data):
            if _is_better_header(rows, i, best, data_rows, shape):
                best, data_rows = i, 0
        elif is_first_data or shape.is_data(cells):
            data_rows += 1
            if data_rows > 3:
                break
    return best


def _is_better_header(
    rows: list[Row], i: int, best: int | None, data_rows: int, shape: DataShape
) -> bool:
    """Whether row `i` replaces the best header so far, which `data_rows` rows of data follow."""
    number, cells = rows[i]
    after_gap = i > 0 and rows[i - 1][0] + 1 < number
    is_malformed = any(MALFORMED_NUMBER.match(str(c)) for c in shape.numeric_cells(cells))
    if best is None:
        return data_rows == 0 or (after_gap and not is_malformed)
    return not is_malformed and _outranks(rows[i], rows[best], after_gap, data_rows, shape)


def _without_full_names(rows: list[Row], shape: DataShape, log: Log) -> int | None:
    """The position of the header, if any, when no row has words over most of the columns."""
    first = _first_data(rows, shape)
    if first is None:
        return next((i for i, (_, c) in enumerate(rows) if shape.fills_table(c)), 0)
    number, cells = rows[first]
    before = [cell for cell in rows[first - 1][1] if cell != ""] if first else []
    is_next = rows[first - 1][0] + 1 == number and not _is_comment(rows[first - 1][1])
    if is_next and len(before) > 1 and all(map(is_word, before)):
        return first - 1  # the other columns are calculations beside the table
    if shape.is_numbered_names(cells) or _numbers_the_columns(cells, rows[first + 1 :]):
        log.caveats.append(_numeric_header_note(number))
        return first
    log.caveats.append(_no_header_note(rows[first], is_last=first == len(rows) - 1))
    return None


def _numbers_the_columns(cells: list[Cell], below: list[Row]) -> bool:
    """Whether a row is rising whole numbers, each far from all the values in its column."""
    texts = [cell_text(cell) for cell in cells]
    if len(texts) < 2 or not all(map(str.isdecimal, texts)):
        return False
    numbers = [float(text) for text in texts]
    steps = {b - a for a, b in pairwise(numbers)}
    ranges_away = 1 if steps == {1} and len(numbers) > 2 else 3  # 1, 2, 3 needs less evidence
    columns = [_numbers_in_column(below, j) for j in range(len(numbers))]
    if min(steps) <= 0 or min(map(len, columns)) < 2:
        return False
    everything = list(chain(*columns))
    for number, values in zip(numbers, columns, strict=True):
        spread = values if len(set(values)) > 2 else everything  # two values show little spread
        distance = max(min(values) - number, number - max(values))
        if distance <= ranges_away * max(max(spread) - min(spread), 1):
            return False
    return True


def _numbers_in_column(rows: list[Row], j: int) -> list[float]:
    found = (possible_numbers(cells[j]) for _, cells in rows if j < len(cells))
    return [numbers[0] for numbers in found if numbers]


def _no_header_note(row: Row, is_last: bool) -> str:
    number, cells = row
    note = (
        f"Row {number} of the file begins with {quoted(cell_text(cells[0]))} and looks like data, "
        "so the columns are named by position. "
    )
    if is_last and len(cells) > 2:
        return note + "It is the only row. If it is one sample, put its values in a column."
    return Message(note, "If the row holds the column names, use ", Fix("header", number), ".")


def _first_data(rows: list[Row], shape: DataShape) -> int | None:
    for i, (_, cells) in enumerate(rows):
        has_values = shape.fills_table(cells) and any(map(is_value, cells))
        if (has_values or shape.is_data(cells)) and not _is_comment(cells):
            return i
    return None


def _outranks(row: Row, earlier: Row, after_gap: bool, data_rows: int, shape: DataShape) -> bool:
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
    cells: list[Cell], before: list[Cell], after_gap: bool, shape: DataShape
) -> bool:
    """Of two rows of words with no data between them, whether the second is the header."""
    has_several_names = len(shape.numeric_cells(cells)) > 1
    if any(a == b != "" for a, b in pairwise(before)) and has_several_names:
        return True  # the earlier row has merged headings
    if filled_columns(cells) - filled_columns(before) and not any(map(is_value, cells)):
        return True  # this row names a column that the earlier row does not
    if len(shape.usual) == 1:
        return after_gap or not NO_RESULT.match(str(cells[0]))
    # Under a full header, a single word among the numbers is more likely a mistyped first value.
    is_convincing = after_gap or has_several_names or bool(shape.factors)
    return is_convincing and shape.count_filled(cells) >= shape.count_filled(before)


def _has_brackets(cells: list[Cell]) -> bool:
    return any(str(cell).startswith(("(", "[")) for cell in cells)


def _is_units(row: Row, names: Row, shape: DataShape) -> bool:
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
