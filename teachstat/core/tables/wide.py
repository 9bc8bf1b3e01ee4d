"""In a table with a column for each group, separate the groups from IDs, remarks and summaries."""

import re
from collections.abc import Hashable

import numpy as np
import pandas as pd

from teachstat.core.display.messages import DesignWarning, Message, Omission, Part
from teachstat.core.display.wording import listing, quoted
from teachstat.core.errors import DataError
from teachstat.core.fixes import Fix
from teachstat.core.tables import columns
from teachstat.core.tables.durations import in_seconds
from teachstat.core.tables.identifiers import Candidate, name_words
from teachstat.core.tables.row_labels import RowLabels, is_written_once
from teachstat.core.tables.summaries import matches_summary, summaries_called

_SAMPLE = 2000  # rows that are examined
_MALFORMED_NUMBER = re.compile(r"$|[$€£<>~+-]?[.,]?\d")  # blank, or like 12a, <5 and $3
_REMARKS = re.compile(r"(note|comment|remark|bemerkung|kommentar|observacione|remarque)(s|e|en)?")
_REPLICATE = re.compile(r"(r[eé]p(l|lica|licate?|eat)?|wdh|measurement|reading|value)[\W_]*\w?\d*")


def is_replicate(name: object) -> bool:
    """Whether a column's name is like ``Rep 2``."""
    return bool(_REPLICATE.fullmatch(name_words(name)))


def _numbers(column: pd.Series) -> np.ndarray | None:
    """The numbers in a column; None if most of its filled cells are not even malformed numbers."""
    if column.dtype.kind in "Mc":
        return None
    seconds = in_seconds(column)
    if seconds is not None:
        return seconds[~np.isnan(seconds)]
    cells = column.dropna().astype(object)
    values = pd.to_numeric(cells, errors="coerce").to_numpy(dtype=float, na_value=np.nan)
    is_number = np.isfinite(values)
    others = [str(cell).strip() for cell in cells[~is_number]]
    if any(others) and not is_number.any():
        return None
    malformed = sum(1 for text in others if _MALFORMED_NUMBER.match(text))
    return values[is_number] if 2 * (is_number.sum() + malformed) >= len(values) else None


def _summarizes(column: pd.Series, sources: pd.DataFrame) -> bool:
    """Whether a column holds, in every row, the statistic of `sources` that its name describes."""
    pairs = [
        (row[~np.isnan(row)], stated)
        for row, stated in zip(sources.to_numpy(), column, strict=True)
        if np.isfinite(stated)
    ]
    return len(pairs) > 1 and any(
        all(matches_summary(summary, values, stated) for values, stated in pairs)
        for summary in summaries_called(column.name)
    )


def _has_levels(column: pd.Series) -> bool:
    """Whether a column holds several labels, each in two rows or more on average."""
    return 1 < column.nunique() <= column.count() / 2


class WideTable:
    """The columns of a wide table that hold measurements.

    Parameters
    ----------
    frame : DataFrame
    labels : RowLabels, optional
        The columns that the user has named as labels of the rows. If there are any, another column
        of labels is left out. Otherwise such a column raises DataError, because the rows could be
        groups, subjects or the levels of a second factor.

    Attributes
    ----------
    values : list
        The names of the columns that hold measurements.
    notes : list of str
        An `Omission` for each column that was left out, and notes on doubtful ones.
    """

    def __init__(self, frame: pd.DataFrame, labels: RowLabels | None = None) -> None:
        self._labels = labels or RowLabels()
        self._rows_are_labelled = bool(self._labels.columns)
        self._frame = frame.iloc[:_SAMPLE].drop(columns=self._labels.columns)
        self._numbers = {name: self._numbers_in(column) for name, column in self._frame.items()}
        self.values: list[Hashable] = list(self._frame.columns)
        self.notes: list[str] = []
        if len(self.values) < 2:
            return
        self._leave_out_unnamed()
        self._leave_out_remarks()
        self._leave_out_summaries()
        self._refuse_labels_beside_replicates()
        self._leave_out_ids()
        self._leave_out_labels()
        self._note_possible_row_numbers()
        self._warn_of_other_factors()

    def _numbers_in(self, column: pd.Series) -> np.ndarray | None:
        """Ordered categories count as numbers if several columns share them, as ratings do."""
        if columns.ordinal_codes(column) and list(self._frame.dtypes).count(column.dtype) > 1:
            return columns.numbers(column.dropna())
        return _numbers(column)

    def _candidate(self, name: Hashable) -> Candidate:
        return Candidate(
            self._frame[name],
            self._numbers[name],
            {other: self._numbers[other] for other in self._others(name)},
            is_first=name == self._frame.columns[0],
            is_leftmost=name == self.values[0],
        )

    def _leave_out(self, name: Hashable, reason: str) -> None:
        self.values.remove(name)
        self.notes.append(Omission(f"Left out the column {quoted(name)}, ", reason))

    def _leave_out_unnamed(self) -> None:
        unnamed = [name for name in self.values[1:] if re.fullmatch(r"column\d+", str(name))]
        if len(self.values) - len(unnamed) < 2:
            return
        for name in unnamed:
            self._leave_out(name, "which has no name in the file. If it is a group, name it.")

    def _leave_out_remarks(self) -> None:
        for name in list(self.values):
            numbers = self._numbers[name]
            if (numbers is None or len(numbers) == 0) and _REMARKS.fullmatch(name_words(name)):
                self._leave_out(name, "which holds remarks.")

    def _leave_out_summaries(self) -> None:
        summaries = self._summary_columns()
        if summaries:
            self.values = [name for name in self.values if name not in summaries]
            names = listing(map(quoted, summaries))
            self.notes.append(Omission(f"Left out {names} as a summary of the other columns."))

    def _refuse_labels_beside_replicates(self) -> None:
        """Beside Rep 1, Rep 2 and so on, the first column labels the rows, even with numbers."""
        if self._rows_are_labelled or len(self.values) < 3:
            return
        first, *others = self.values
        if all(map(is_replicate, others)) and not is_replicate(first):
            raise self._ambiguous_layout(first)

    def _leave_out_ids(self) -> None:
        fewest_columns = 1 if self._rows_are_labelled else 2
        for name in list(self.values):
            if len(self.values) > fewest_columns and self._candidate(name).holds_ids():
                reason = "which only numbers or names the rows."
                if self._labels.rows is None and self._labels.units is None:
                    reason += Message(
                        " If each row is one subject, measured in every group, use ",
                        Fix("units", name),
                        ".",
                    )
                self._leave_out(name, reason)

    def _leave_out_labels(self) -> None:
        for name in list(self.values):
            if self._numbers[name] is not None:
                continue
            column = self._frame[name]
            is_malformed = any(_MALFORMED_NUMBER.match(str(cell)) for cell in column.dropna()[:5])
            if (is_malformed and name != self.values[0]) or not self._other_numeric(name):
                columns.numbers(column)  # raises an error that quotes the cells at fault
            if not self._rows_are_labelled:
                raise self._ambiguous_layout(name)
            self._leave_out(name, "which holds labels, not numbers.")

    def _note_possible_row_numbers(self) -> None:
        if self.values and self._candidate(self.values[0]).could_count_rows():
            self.notes.append(
                f"{quoted(self.values[0])} counts upwards as row numbers do, but was read as data. "
                "If it only numbers the rows, leave that column out."
            )

    def _warn_of_other_factors(self) -> None:
        """Warn of a column that looks like a factor, but was left out or was read as values."""
        for name, column in self._frame.items():
            if name in self.values:
                is_factor = len(self.values) > 2 and self._candidate(name).could_be_coded_factor()
                problem = "was read as values, but its numbers look like the levels of a factor"
            else:
                is_factor = _has_levels(column) and self._is_text(name)
                problem = "is not in the model, but its labels divide the rows into groups"
            if is_factor:
                fix = self._labels.add_between(name)
                self.notes.append(
                    DesignWarning(f"{quoted(name)} {problem}. If it is a factor, use ", fix, ".")
                )

    def _is_text(self, name: Hashable) -> bool:
        """Whether a column holds text other than remarks."""
        return self._frame[name].dtype.kind not in "iuf" and not _REMARKS.fullmatch(
            name_words(name)
        )

    def _others(self, name: Hashable) -> list[Hashable]:
        return [other for other in self.values if other != name]

    def _other_numeric(self, name: Hashable) -> list[Hashable]:
        return [other for other in self._others(name) if self._numbers[other] is not None]

    def _summary_columns(self) -> list[Hashable]:
        """The columns with names such as Mean and SD, if recalculating one of them confirms it."""
        numeric = [name for name in self.values if self._numbers[name] is not None]
        candidates = [name for name in numeric if summaries_called(name)]
        if not candidates:
            return []
        table = self._frame[numeric].iloc[:30].apply(pd.to_numeric, errors="coerce").astype(float)
        rest = [name for name in numeric if name not in candidates]
        for sources in (rest, rest[1:]):  # the first column may hold IDs
            if any(_summarizes(table[name], table[sources]) for name in candidates):
                if len(candidates) == 1:
                    return candidates
                return [name for name in candidates if name != self.values[0]]
        return []

    def _ambiguous_layout(self, name: Hashable) -> DataError:
        """The error for a column of labels, which offers each layout that fits the table."""
        column = self._frame[name].dropna()
        examples = listing(map(quoted, column.unique()[:3].tolist()))
        numeric = self._other_numeric(name)
        parts: list[Part] = [
            f"{quoted(name)} holds labels, such as {examples}, and not the values of a group."
        ]
        labels_repeat = not column.is_unique or is_written_once(self._frame[name])
        if len(numeric) > 1 and labels_repeat:
            parts += [
                " If this is a two-way table, with one factor in the rows and another in the "
                "columns, use ",
                Fix("between", name),
                ". If the columns are only replicates, use ",
                Fix("rows", name),
                ".",
            ]
        elif len(numeric) > 1:
            parts += [
                " If each row is a group, use ",
                Fix("rows", name),
                ". If each row is one subject, measured under each column's treatment, use ",
                Fix("units", name),
                ".",
            ]
        if labels_repeat or len(numeric) < 2:
            parts += [
                " If one column holds the response, the table is in long format: use ",
                Fix("y", (numeric or self.values)[-1]),
            ]
            if labels_repeat:
                parts += [" and ", Fix("by", name)]
            parts.append(" in an ordinary model (ts.Model).")
        return DataError(*parts)
