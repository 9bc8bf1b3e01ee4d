"""Find the blocks of cells on a sheet.

The sheet is split recursively at its empty columns and rows. Pieces that belong to one table are
then joined, because people also leave gaps between groups and between columns.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import pairwise

from teachstat.core.tables.summaries import could_name_a_group
from teachstat.data.reading.cell_ranges import Area
from teachstat.data.reading.log import Cell, Row, cell_text
from teachstat.data.reading.number_formats import (
    is_malformed_value,
    is_value,
    is_word,
    possible_numbers,
)
from teachstat.data.reading.pasted_results import (
    are_statistics,
    is_results_title,
    names_a_statistic,
    names_a_test,
)

_SAMPLE = 40  # rows of a block that are used to classify it
_LAST = 60  # last rows of a block, which are searched for results with no empty row above
_MAX_DEPTH = 8  # levels of recursion


class Block:
    """A rectangle of cells, classified as data, text or results.

    Attributes
    ----------
    rows : list
        The sheet's rows that it covers, at their full width.
    numeric : set of int
        The columns that hold values. A block of text has none.
    head : int or None
        The number of its row of column names.
    names : list
        The cells of that row.
    body : list
        The first rows of data.
    labels : dict
        For each column, how often each word occurs in it.
    is_results : bool
        Whether it is the output of an analysis.
    """

    def __init__(self, rows: list[Row], left: int, right: int) -> None:
        self.rows, self.left, self.right = rows, left, right
        self._classify()

    @property
    def area(self) -> Area:
        return Area(self.rows[0][0], self.rows[-1][0], self.left, self.right)

    @property
    def width(self) -> int:
        return self.right - self.left

    @property
    def caption(self) -> str:
        """The text of the first row, which identifies the block in a message."""
        text = ", ".join(cell_text(cell) for cell in self._own(self.rows[0][1]) if cell != "")
        return text if len(text) <= 40 else text[:38].rsplit(" ", 1)[0] + " ..."

    @property
    def size(self) -> float:
        """The approximate number of values; for a block of text, the number of filled cells."""
        sample = [cell for _, cells in self.rows[:_SAMPLE] for cell in self._own(cells)]
        found = sum(map(is_value, sample)) if self.numeric else len(sample) - sample.count("")
        return found * max(len(self.rows) / _SAMPLE, 1)

    def _own(self, cells: list[Cell]) -> list[Cell]:
        return cells[self.left : self.right]

    def column(self, j: int) -> list[Cell]:
        """The filled cells of a column, in the first rows of data."""
        return [cells[j] for _, cells in self.body if j < len(cells) and cells[j] != ""]

    def _classify(self) -> None:
        sample = self.rows[:_SAMPLE]
        has_values = (any(map(is_value, self._own(cells))) for _, cells in sample)
        first = next((i for i, found in enumerate(has_values) if found), len(sample))
        self.body = sample[first:]
        self._classify_columns()
        self._find_header(sample, first)
        self.is_results = len(self.rows) <= _SAMPLE and self._looks_like_results(first)

    def _classify_columns(self) -> None:
        columns = {j: self.column(j) for j in range(self.left, min(self.right, self.left + 200))}
        self.numeric = {
            j
            for j, cells in columns.items()
            if 0 < sum(map(is_value, cells)) >= sum(map(is_word, cells))
        }
        self.labels = {j: Counter(filter(is_word, columns[j])) for j in columns}

    def _find_header(self, sample: list[Row], first_values: int) -> None:
        self.head: int | None = None
        self.names: list[Cell] = []
        for i, (number, cells) in enumerate(sample[: first_values + 3]):
            if self.is_names(cells):
                self.head, self.names = number, self._own(cells)
                self.body = sample[max(first_values, i + 1) :]
                return

    def _looks_like_results(self, first_values: int) -> bool:
        """Whether the block has a title of results, or statistics as its column or row names."""
        if any(are_statistics(self._own(cells)) for _, cells in self.rows[:first_values]):
            return True
        if self.head is None and is_results_title(self._own(self.rows[0][1])):
            return True
        # The statistics must begin in the first row: data that end in summaries are not results.
        labels = self.column(next((j for j, words in self.labels.items() if words), self.left))
        if not labels or len(set(labels)) < len(labels):
            return False
        return (
            names_a_statistic(labels[0]) and are_statistics(labels) and labels[0] in self.body[0][1]
        )

    def is_names(self, cells: list[Cell]) -> bool:
        """Whether a row names the numeric columns, or numbers them as on a microplate."""
        if not self.numeric:
            return False
        over = [cells[j] for j in sorted(self.numeric) if j < len(cells) and cells[j] != ""]
        if len(over) > 3 and all(i in possible_numbers(cell) for i, cell in enumerate(over, 1)):
            return self.left not in self.numeric and len(self.body) > 1
        return not self._has_group_label(cells) and self._has_enough_names(cells, over)

    def _has_group_label(self, cells: list[Cell]) -> bool:
        return any(self.labels[j][cell] > 1 for j, cell in enumerate(cells) if j in self.labels)

    def _has_enough_names(self, cells: list[Cell], over_numbers: list[Cell]) -> bool:
        """Whether most cells above the numbers are words, other than units in brackets."""
        words = [cell for cell in over_numbers if is_word(cell) and not is_malformed_value(cell)]
        filled = sum(cell != "" for cell in self._own(cells))
        return (
            len(words) >= min(2, len(self.numeric))
            and 2 * len(words) > len(over_numbers)
            and filled >= min(2, self.width)
            and not all(str(word).startswith(("(", "[")) for word in words)
        )

    def absorb(self, others: Sequence["Block"]) -> None:
        """Extend this block to include the others."""
        is_classified = len(self.rows) >= _SAMPLE and bool(self.numeric)
        for other in others:
            if other.rows[0][0] > self.rows[-1][0]:
                self.rows += other.rows
            else:
                self.rows, is_classified = sorted(dict(self.rows + other.rows).items()), False
            self.left, self.right = min(self.left, other.left), max(self.right, other.right)
        if not is_classified:
            self._classify()


def find_blocks(rows: list[Row]) -> list[Block]:
    """The blocks among a sheet's rows, in reading order."""
    blocks = _split(rows, 0, max(len(cells) for _, cells in rows), 0) if rows else []
    return sorted(blocks, key=lambda block: (block.rows[0][0], block.left))


def is_one_block(rows: list[Row]) -> bool:
    """A quick test that the rows form one block, so that `find_blocks` is not needed."""
    width = max(len(cells) for _, cells in rows)
    return (
        rows[-1][0] - rows[0][0] + 1 == len(rows)
        and any(len(cells) == width and "" not in cells for _, cells in rows[:_SAMPLE])
        and _results_start(rows, 0, width) is None
    )


def _runs(numbers: Iterable[int]) -> list[tuple[int, int]]:
    """The start and end of each run of consecutive numbers."""
    runs: list[tuple[int, int]] = []
    for number in numbers:
        start = runs.pop()[0] if runs and runs[-1][1] == number else number
        runs.append((start, number + 1))
    return runs


def _split(rows: list[Row], left: int, right: int, depth: int) -> list[Block]:
    """Split these columns of the rows at empty columns, or else at empty rows."""
    rows = [row for row in rows if any(cell != "" for cell in row[1][left:right])]
    strips = _filled_strips(rows, left, right)
    left, right = strips[0][0], strips[-1][1]
    if depth > _MAX_DEPTH or len(rows) == 1:
        return [Block(rows, left, right)]
    if len(strips) > 1:
        return _side_by_side([_split(rows, *strip, depth + 1) for strip in strips])
    starts = _band_starts(rows, left, right)
    if not starts:
        return [Block(rows, left, right)]
    bands = [rows[a:b] for a, b in pairwise([0, *starts, len(rows)])]
    return _one_under_another([b for band in bands for b in _split(band, left, right, depth + 1)])


def _filled_strips(rows: list[Row], left: int, right: int) -> list[tuple[int, int]]:
    """The start and end of each run of columns that are not empty."""
    filled = {j for _, cells in rows for j, c in enumerate(cells[left:right], left) if c != ""}
    return _runs(sorted(filled))


def _band_starts(rows: list[Row], left: int, right: int) -> list[int]:
    """The positions of the rows that follow an empty row or, failing that, begin pasted results."""
    starts = [i + 1 for i, (row, after) in enumerate(pairwise(rows)) if row[0] + 1 < after[0]]
    if starts:
        return starts
    start = _results_start(rows, left, right)
    return [] if start is None else [start]


def _results_start(rows: list[Row], left: int, right: int) -> int | None:
    """The position of the title or header of results that follow the data with no gap."""
    for i in range(max(len(rows) - _LAST, 2), len(rows)):
        cells = rows[i][1][left:right]
        if any(map(is_value, reversed(cells))):
            continue
        words = list(filter(is_word, cells))
        is_title = len(words) == 1 and names_a_test(words[0])
        is_start = is_title or (len(words) > 2 and are_statistics(words))
        if is_start and any(is_value(c) for _, row in rows[i - 2 : i] for c in row[left:right]):
            return i
    return None


def _side_by_side(strips: list[list[Block]]) -> list[Block]:
    """Join each block to the table on its left, if it holds more columns of that table."""
    blocks = strips[0]
    for strip in strips[1:]:
        earlier, blocks = blocks[-_SAMPLE:], list(blocks)
        for block in strip:
            partner = next((b for b in reversed(earlier) if _is_beside(b, block)), None)
            if partner:
                partner.absorb([block])
            else:
                blocks.append(block)
    return blocks


def _is_beside(table: Block, block: Block) -> bool:
    """Whether a block holds more columns of the table on its left."""
    a, b = table.area, block.area
    if a.top > b.bottom or b.top > a.bottom:
        return False
    if not block.numeric or not table.numeric:
        return _is_label_column(table, block)
    has_labels = any(map(is_word, block.column(block.left))) and block.left not in block.numeric
    if block.is_results != table.is_results:
        return not has_labels and (table.head, a.bottom) == (block.head, b.bottom)
    if block.head and block.caption == table.caption and block.width > 1:
        return False  # a second table with the same header
    return _rows_line_up(table, block, has_labels) and not _is_stacked_copy(table, block)


def _is_stacked_copy(table: Block, block: Block) -> bool:
    """Whether a block has a column of just the values of several of the table's columns."""
    if len(block.rows) <= len(table.rows) or len(table.numeric) < 2:
        return False
    copy = _values_in(block, max(block.numeric))
    columns = [_values_in(table, j) for j in table.numeric]
    copied = [values for values in columns if values <= copy]
    return len(copied) > 1 and len(copy) > 2 and sum(copied, Counter()) == copy


def _values_in(block: Block, j: int) -> Counter[Cell]:
    return Counter(cells[j] for _, cells in block.rows if j < len(cells) and is_value(cells[j]))


def _is_label_column(left: Block, right: Block) -> bool:
    """Whether a block of text holds labels for its neighbour, and is not just a remark."""
    if (left.area.top, left.area.bottom) == (right.area.top, right.area.bottom):
        return True
    text, other = (left, right) if right.numeric else (right, left)
    covers_header = text.area.top <= (other.head or other.area.top) < text.area.bottom
    is_long = 2 * len(text.rows) > len(other.rows) or (text is left and not other.is_results)
    return covers_header and is_long and not text.is_results


def _rows_line_up(table: Block, block: Block, has_labels: bool) -> bool:
    """Whether two numeric blocks begin together, and either end together or are ragged columns."""
    same_top, same_header = table.area.top == block.area.top, table.head == block.head
    if table.area.bottom == block.area.bottom and (same_header or same_top):
        return True
    if has_labels or (len(block.body) <= 1 and len(table.body) >= 4):
        return False
    if same_top:
        return same_header or block.width == 1
    return same_header and block.head is not None


def _one_under_another(pieces: list[Block]) -> list[Block]:
    """Join each piece to the table above it, if it holds more rows of that table."""
    blocks: list[Block] = []
    for piece in pieces:
        above = [b for b in blocks[-_SAMPLE:] if b.left < piece.right and piece.left < b.right]
        if not above:
            blocks.append(piece)
            continue
        table, nearest = _table_above(piece, above), above[-1]
        if nearest is not table and nearest.is_results and not nearest.numeric:
            piece.is_results = True  # under a title such as "Summary"
        if _continues(table, piece):
            between = above[above.index(table) + 1 :]
            blocks = [block for block in blocks if block not in between]
            table.absorb([*between, piece])
        else:
            blocks.append(piece)
    return blocks


def _table_above(piece: Block, above: list[Block]) -> Block:
    """The block that a piece may continue. Remarks and summaries within a table do not end it."""
    nearest = above[-1]
    if not nearest.numeric and not nearest.is_results and _is_headed_by(nearest, piece):
        return nearest
    for block in reversed(above):
        if block.head:
            return block
    return next((block for block in above if block.numeric), nearest)


def _is_headed_by(text: Block, piece: Block) -> bool:
    """Whether a block of text ends in a piece's column names, with an empty row between them."""
    names = text.rows[-1][1]
    return piece.head is None and piece.width > 1 and piece.is_names(names)


def _cells(block: Block, j: int) -> list[Cell]:
    return [cells[j] for _, cells in block.rows[:_SAMPLE] if j < len(cells) and cells[j] != ""]


def _continues(table: Block, piece: Block) -> bool:
    """Whether a piece holds more rows of the table above it."""
    if not table.numeric:  # so far, the table is only a title or names
        return piece.head is None
    if not piece.numeric:
        return _are_rows_without_values(table, piece)
    if piece.head or not piece.numeric & table.numeric:
        return False
    if _has_more_groups(table, piece):
        return True
    if table.is_results:
        return _has_more_results(table, piece)
    if piece.is_results:
        return False
    return not any(_has_foreign_labels(table, piece, j) for j in piece.labels)


def _has_same_layout(table: Block, piece: Block) -> bool:
    return (table.left, table.right, table.numeric) == (piece.left, piece.right, piece.numeric)


def _are_rows_without_values(table: Block, text: Block) -> bool:
    """Whether a block of text is rows of the table whose values are missing or malformed."""
    in_place_of_values = [cell for j in table.numeric for cell in _cells(text, j)]
    if any(" " in str(cell) for cell in in_place_of_values):  # a sentence
        return False
    if any(table.labels.get(j, {}).keys() & _cells(text, j) for j in text.labels):
        return True
    is_one_row = len(text.rows) == 1 and text.width > 1
    return is_one_row and bool(in_place_of_values) and not text.is_results


def _has_more_groups(table: Block, piece: Block) -> bool:
    """Whether a piece has labels that the table has, or others that could be those of groups.

    A row called Average is joined to the table here. Its values decide later whether it stays.
    """
    has_known_label = any(
        table.labels.get(j, {}).keys() & labels.keys() for j, labels in piece.labels.items()
    )
    if not piece.is_results:
        return has_known_label
    has_no_title = piece.body == piece.rows
    words = [word for labels in piece.labels.values() for word in labels]
    could_be_groups = has_known_label or all(map(could_name_a_group, words))
    return could_be_groups and has_no_title and _has_same_layout(table, piece)


def _has_more_results(results: Block, piece: Block) -> bool:
    """Whether a piece with no header goes on with the results above it."""
    is_unfinished = len(results.body) < 2 or bool(results.head)
    return is_unfinished or piece.is_results or _has_same_layout(results, piece)


def _has_foreign_labels(table: Block, piece: Block, j: int) -> bool:
    """Whether the words in column `j` show that a piece is not part of the table."""
    new = [word for word, n in piece.labels[j].items() if n == 1 and not is_malformed_value(word)]
    if 2 * len(new) <= len(piece.body):  # most rows have no word of their own
        return False
    if _is_margin(table, piece, j):
        return True
    if any(str(word).endswith(":") for word in new) or 2 * piece.width < table.width:
        return True  # such as the time at which an instrument stopped
    # The piece has a new label in each row. That is foreign if the table's groups have several.
    known = table.labels.get(j, Counter())
    return len(piece.body) > 1 and len(known) > 1 and known.total() >= 2 * len(known)


def _is_margin(table: Block, piece: Block, j: int) -> bool:
    """Whether column `j` is at the side of a piece, where the table has numbers or nothing."""
    if j in table.numeric:
        return j == piece.left and table.width > 1
    return not table.left <= j < table.right and j < min(piece.numeric)
