"""What a row of data looks like in one file, so that other rows can be compared with it."""

from collections import Counter
from collections.abc import Callable
from itertools import pairwise

from teachstat.data.reading.log import Cell, Row
from teachstat.data.reading.number_formats import (
    MALFORMED_NUMBER,
    is_value,
    is_word,
    possible_numbers,
)


def filled_columns(cells: list[Cell]) -> set[int]:
    """The positions of the cells that are not empty."""
    return {j for j, cell in enumerate(cells) if cell != ""}


def _count_by_column(rows: list[list[Cell]], is_counted: Callable[[Cell], bool]) -> Counter[int]:
    return Counter(j for cells in rows for j, cell in enumerate(cells[:200]) if is_counted(cell))


class DataShape:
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
        filled = Counter(j for cells in later for j in filled_columns(cells))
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
