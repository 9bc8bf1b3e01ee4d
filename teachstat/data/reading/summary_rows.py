"""Find summary rows, such as totals and means, by their labels and by recalculating them.

A group may be called Average, and a pupil Max. So a row with such a label is a summary only if its
values are that statistic of the other rows, and would seldom be so by chance.
"""

import math
import re
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import groupby

import numpy as np

from teachstat.core.arrays import Floats
from teachstat.core.display.wording import quoted
from teachstat.core.tables.summaries import (
    Summary,
    could_name_a_group,
    matches_summary,
    summaries_called,
)
from teachstat.data.reading.log import Cell, Log, Row, cell_text
from teachstat.data.reading.number_formats import is_value, is_word, possible_numbers
from teachstat.data.reading.pasted_results import names_a_statistic, names_a_test

_MEAN = re.compile(r"^(mean|average)( of)?\W+(?=\w)|(?<=\w)\W+(mean|average)\W*$", re.IGNORECASE)
_MOST_SUMMARIES = 15  # rows of summaries under one table
_SHORT_FILE = 2000  # rows: only a file this short is searched for sums that have no label
_CHANCE = 0.005  # a row that could be data is left out if its match is less likely than this
_SPREADS = (*summaries_called("sd"), *summaries_called("se"), *summaries_called("var"))

EarlierCells = Callable[[int], Sequence[Cell]]  # a column's cells in the rows before the last few


def kept_note(row: int, doubt: str) -> str:
    """The note on a row that may be a summary, but was kept."""
    return f"Row {row} of the file {doubt}, and was read as data. If it is a summary, delete it."


def row_label(cells: list[Cell]) -> str:
    """A row's first word; or its second, if that is the name of a summary, as in ``Low, Mean``."""
    words = [str(cell) for cell in cells[:30] if is_word(cell)][:2]
    return next(filter(summaries_called, words), words[0] if words else "")


def _decimals(cell: Cell) -> int:
    found = re.search(r"[.,](\d+)$", cell_text(cell))
    return len(found[1]) if found else 0


def _chance(cell: Cell, values: Floats) -> float:
    """The approximate probability that a new value like these equals the cell by chance."""
    spread = float(np.std(values))
    return min(1, 10.0 ** -_decimals(cell) / (2 * spread)) if spread else 1


def _decimals_needed(values: Floats, most: int) -> int:
    """The fewest decimals that show these values exactly, so that 18.0 counts as 18."""
    return next((d for d in range(most) if np.allclose(values, values.round(d), 1e-12, 0)), most)


def _chance_of_match(cell: Cell, values: Floats) -> float:
    """Like `_chance`, but lower for a cell that is far from the values or has more decimals."""
    stated = min(possible_numbers(cell), key=lambda number: abs(number - np.mean(values)))
    own = _decimals_needed(np.array([stated]), _decimals(cell))
    usual = _decimals_needed(values, _decimals(cell))
    step = 10.0 ** -max(own, usual)
    spread = max(float(np.std(values, ddof=1)), step / 2)
    distance = abs(stated - float(np.mean(values))) / spread
    chance = step / (2 * spread) / max(distance, 1) ** 2
    return chance / 100 if own > usual and len(values) > 2 else chance


class SummaryRows:
    """Searches the last rows of a table for summaries.

    There is a method for each layout of summary rows. Each returns their positions in `rows`.
    """

    def __init__(self, rows: list[Row], above: EarlierCells) -> None:
        self._rows, self._above = rows, above
        self._last = range(max(len(rows) - _MOST_SUMMARIES, 2), len(rows))
        self._named = [i for i in self._last if names_a_statistic(row_label(rows[i][1]))]
        self._labels = [row_label(cells) for _, cells in rows] if self._named else []
        self._counts = Counter(c for _, cells in rows if self._named for c in set(cells[:30]))

    def find(self, log: Log) -> list[int]:
        """The positions of the summary rows, from the first method that finds any."""
        is_repeated = any(self._counts[self._labels[i]] > 1 for i in self._named)
        return (
            (self._subtotals(log) if is_repeated else [])
            or self._labelled(log)
            or self._subtotals(log)
            or self._leading(log)
            or self._group_means()
            or self._unlabelled(log)
        )

    def _values(self, j: int, start: int, stop: int, mark: int = 0) -> Floats:
        """A column's numbers in these rows, under one of the two decimal marks."""
        cells = [cells[j] for _, cells in self._rows[start:stop] if j < len(cells)]
        cells = [*self._above(j), *cells] if start == 0 else cells
        return np.array([numbers[mark] for numbers in map(possible_numbers, cells) if numbers])

    def _cell_matches(
        self, summaries: Sequence[Summary], i: int, j: int, start: int, stop: int
    ) -> bool:
        """Whether the cell in row `i` and column `j` is one of these summaries of some rows."""
        cell = self._rows[i][1][j]
        stated = possible_numbers(cell)
        if not stated:
            return False
        marks = (0, -1) if isinstance(cell, str) else (0,)  # text may have either decimal mark
        for mark in marks:
            values = self._values(j, start, stop, mark)
            if any(matches_summary(f, values, stated[mark], _decimals(cell)) for f in summaries):
                return True
        return False

    def _chance_of_row(self, i: int, start: int, stop: int) -> float:
        """How likely a row of data is to match its label's statistic as well as row `i` does.

        It is 1 if the row does not match. A count is too weak a match.
        """
        label, cells = row_label(self._rows[i][1]), self._rows[i][1]
        summaries = [f for f in summaries_called(label) if f is not len]
        if not summaries or len(label) < 2:
            return 1
        numeric = [j for j, cell in enumerate(cells) if possible_numbers(cell)]
        matching = [j for j in numeric if self._cell_matches(summaries, i, j, start, stop)]
        if not matching or 2 * len(matching) < len(numeric):
            return 1
        chance = math.prod(
            _chance_of_match(cells[j], self._values(j, start, stop)) for j in matching
        )
        # A row of totals may have a mean in one column, but each such cell counts against it.
        chance *= 100 ** min(len(numeric) - len(matching), 100)
        return min(1, chance * self._chance_of_label(label, start, stop))

    def _chance_of_label(self, label: str, start: int, stop: int) -> float:
        """A rough weight for how plausible this label is for data, after these rows."""
        if not could_name_a_group(label):
            return 0.001
        has_labels_above = any(row_label(cells) for _, cells in self._rows[start:stop])
        return 1 if has_labels_above else 0.1

    def _subtotals(self, log: Log) -> list[int]:
        """Summaries under each group. A group that is really called Average does not add up."""
        if not any(len(self._labels[i]) > 1 for i in self._named):
            return []
        found: list[int] = []
        start, chance = 0, 1.0
        for run in self._summary_runs():
            if len({self._labels[i] for i in run}) < len(run):  # several rows of one group
                return []
            chance_of_run = math.prod(self._chance_of_row(i, start, run[0]) for i in run)
            if chance_of_run == 1:
                return []
            found += run
            start = run[-1] + 1
            chance *= chance_of_run
        is_repeated = len({self._labels[i] for i in found}) < len(found)
        if chance < (4 * _CHANCE if is_repeated else _CHANCE / 10):
            return found
        if found:
            self._note_doubt(found[0], log)
        return []

    def _note_doubt(self, i: int, log: Log) -> None:
        """Note, once, that a row with the label of a summary was kept."""
        number, cells = self._rows[i]
        note = kept_note(number, f"is called {quoted(row_label(cells))}")
        if note not in log.caveats:
            log.caveats.append(note)

    def _summary_runs(self) -> list[list[int]]:
        """The positions of each run of consecutive rows that have the labels of summaries."""
        runs = groupby(range(len(self._labels)), lambda i: bool(summaries_called(self._labels[i])))
        return [list(run) for is_summary, run in runs if is_summary]

    def _labelled(self, log: Log) -> list[int]:
        """Labelled summaries under the table, and any rows with unknown labels among them."""
        start = len(self._rows)
        while self._named and start > self._last.start and self._has_unique_label(start - 1):
            start -= 1
        named = [i for i in self._named if i >= start]
        if not named:
            return []
        if any(self._labels[named[0]] in self._above(j) for j in range(len(self._rows[-1][1]))):
            return []
        for k, i in enumerate(named):  # a pupil called Max may come before the real summaries
            found = self._confirmed_by_values(named[k:], i if k else start)
            if found:
                for kept in named[:k]:
                    self._note_doubt(kept, log)
                return found
            if not could_name_a_group(self._labels[i]):
                break
        return self._confirmed_by_labels(named, log)

    def _confirmed_by_values(self, named: list[int], start: int) -> list[int]:
        """The rows after the data, where the end of the data is found by recalculating."""
        end = len(self._rows)
        for stop in range(named[0], max(start, named[0] - 3) - 1, -1):
            chances = {i: self._chance_of_row(i, 0, stop) for i in named}
            # Each row that would go with the summaries, but could be data, counts against them.
            unconfirmed = [i for i in range(stop, end) if chances.get(i, 1) == 1]
            doubtful = sum(self._could_be_data(i) for i in unconfirmed)
            if math.prod(chances.values()) * 100**doubtful < _CHANCE:
                return list(range(stop, end))
        return []

    def _could_be_data(self, i: int) -> bool:
        """Whether a row has a label that a group could have, and values where the data have."""
        label, cells = self._labels[i], self._rows[i][1]
        if label not in cells or (names_a_statistic(label) and not could_name_a_group(label)):
            return False
        j = cells.index(label)
        data = [row for _, row in self._rows[: self._named[0]]]
        has_labels_above = any(j < len(row) and row[j] != "" for row in data)
        return any(map(is_value, cells)) and (has_labels_above or not data)

    def _confirmed_by_labels(self, named: list[int], log: Log) -> list[int]:
        """The rows from the first of `named`, if their labels cannot be those of groups."""
        first, label = named[0], self._labels[named[0]]
        # If the rows above have no labels, then this label is not a group's.
        is_only_label = not any(self._labels[:first]) and (len(label) > 1 or len(named) > 1)
        if is_only_label and not self._could_be_data(first):
            return list(range(first, len(self._rows)))
        if self._has_mean_and_spread(named) or names_a_test(label) or "±" in label:
            return list(range(first, len(self._rows)))
        for i in named:
            if len(self._labels[i]) > 2 and summaries_called(self._labels[i]):
                self._note_doubt(i, log)
        return []

    def _has_mean_and_spread(self, named: list[int]) -> bool:
        """Whether rows are called, say, Mean and SD. S and SE are also points of the compass."""
        labels = [self._labels[i] for i in named]
        has_mean = any(np.mean in summaries_called(label) for label in labels)
        spreads = [label for label in labels if set(summaries_called(label)) & set(_SPREADS)]
        return has_mean and not all(map(could_name_a_group, spreads))

    def _has_unique_label(self, i: int) -> bool:
        """Whether a row has a unique label, or has no label and follows a summary's label."""
        label = self._labels[i]
        if label:
            return self._counts[label] == 1
        is_under_title = not any(map(is_value, self._rows[i - 1][1]))
        return i > self._named[0] and (is_under_title or any(self._labels[: self._named[0]]))

    def _leading(self, log: Log) -> list[int]:
        """Summaries between the names and the data."""
        names = [row_label(cells) for _, cells in self._rows[:_MOST_SUMMARIES]]
        count = next((i for i, name in enumerate(names) if not summaries_called(name)), 0)
        means = [i for i in range(count) if np.mean in summaries_called(names[i])]
        if not means or len(set(names[:count])) < count or names[means[0]] in names[count:]:
            return []
        chance = math.prod(self._chance_of_row(i, count, len(self._rows)) for i in range(count))
        if chance < _CHANCE:
            return list(range(count))
        if chance < 1:
            self._note_doubt(means[0], log)
        return []

    def _group_means(self) -> list[int]:
        """A row for each group under the table, with its mean, as ``Low`` or ``Low mean``."""
        rows = self._rows
        gaps = [i for i in self._last if rows[i - 1][0] + 1 < rows[i][0]]
        worded = [i for i in self._last if _MEAN.search(row_label(rows[i][1]))]
        start = min(gaps[-1:] + worded, default=len(rows))
        chance = 1e-4 if worded else 1.0
        for _, cells in rows[start:]:
            cell, values = self._last_number_and_group(cells, start)
            stated = possible_numbers(cell)
            if not any(matches_summary(np.mean, values, x, _decimals(cell)) for x in stated):
                return []
            chance *= _chance(cell, values)
        return list(range(start, len(rows))) if chance <= 1e-4 else []

    def _last_number_and_group(self, cells: list[Cell], stop: int) -> tuple[Cell, Floats]:
        """A row's last number, and that column's values in the earlier rows of the row's group."""
        group, j = _MEAN.sub("", row_label(cells)), len(cells) - 1
        while j and not possible_numbers(cells[j]):
            j -= 1
        rows = [row for _, row in self._rows[:stop] if group and group in row[:j] and j < len(row)]
        found = [possible_numbers(row[j]) for row in rows]
        return cells[j], np.array([numbers[0] for numbers in found if numbers])

    def _unlabelled(self, log: Log) -> list[int]:
        """A row with no known label that holds each column's sum or mean, and the rows after it."""
        rows = self._rows
        if not rows or rows[-1][0] > _SHORT_FILE:
            return []
        for i in range(max(len(rows) - 4, 3), len(rows)):
            columns = [j for j, cell in enumerate(rows[i][1]) if possible_numbers(cell)]
            label = row_label(rows[i][1])
            if not (self._could_be_summary(i, label, columns) and self._has_sums(i, columns)):
                continue
            chance = self._chance_of_sums(i, columns)
            if chance < (1e-5 if label else 1e-4):
                return list(range(i, len(rows)))
            if chance <= 0.01 and not label:
                log.caveats.append(kept_note(rows[i][0], "has the columns' sums or means"))
        return []

    def _could_be_summary(self, i: int, label: str, columns: list[int]) -> bool:
        """A row needs a number. With a label it needs two, and the label must be new."""
        if not label:
            return len(columns) > 0
        return len(columns) > 1 and not any(label in cells for _, cells in self._rows[-100:i])

    def _has_sums(self, i: int, columns: list[int]) -> bool:
        """Whether each of these cells is the sum or the mean of the column above it."""
        if not all(self._cell_matches((np.sum, np.mean), i, j, 0, i) for j in columns):
            return False
        # A row that repeats earlier values is no evidence, as when the other values are all 0.
        cells = self._rows[i][1]
        return not all(possible_numbers(cells[j])[0] in self._values(j, 0, i) for j in columns)

    def _chance_of_sums(self, i: int, columns: list[int]) -> float:
        """The probability that row `i`, and any rows of SDs under it, match by chance."""
        rows = self._rows
        follows_gap = rows[i - 1][0] + 1 < rows[i][0]
        chance = 0.01 if follows_gap else 1.0
        for k in range(i, len(rows)):
            for j in columns:
                if k == i or (j < len(rows[k][1]) and self._cell_matches(_SPREADS, k, j, 0, i)):
                    chance *= _chance(rows[k][1][j], self._values(j, 0, i))
        return chance
