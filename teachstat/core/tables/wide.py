"""In a table with a column for each group, separate the groups from IDs, remarks and summaries."""

import re
from collections.abc import Hashable

import numpy as np
import pandas as pd

from teachstat.core.display.messages import Message, Omission
from teachstat.core.display.wording import label, listing, quoted
from teachstat.core.errors import DataError
from teachstat.core.fixes import Fix
from teachstat.core.tables import columns
from teachstat.core.tables.durations import in_seconds
from teachstat.core.tables.summaries import matches_summary, summaries_called

_SAMPLE = 2000  # rows that are examined
_ID_NAME = re.compile(
    r"#|№|(^|[\W_])(id|ids|no|nr|num|number|nummer|numéro|número|index|code|tag)\W*$"
    r"|^(n[°º]?|column1|unnamed: 0|row|obs(ervation)?|rep(licate|lication|eat|etition)?|run|trial"
    r"|case|sample|specimen|block|plot|pot|plant|tube|well|dish|plate|tank|cage|pair|batch|unit"
    r"|animal|mouse|rat|fish|subj(ect)?|participant|patient|person|student|individual|volunteer"
    r"|donor|name|probe|tier|maus|proband|wiederholung|sujet|sujeto|muestra|échantillon)s?\W*$"
)
_MALFORMED_NUMBER = re.compile(r"$|[$€£<>~+-]?[.,]?\d")  # blank, or like 12a, <5 and $3
_PERSON_NAME = re.compile(
    r"\b(id|date|name|subject|participant|patient|person|student|volunteer)s?\b"
)
_FACTOR_NAME = re.compile(
    r"group|treatment|condition|dose|diet|variety|strain|genotype|species|level"
)
_REMARKS = re.compile(r"(note|comment|remark|bemerkung|kommentar|observacione|remarque)(s|e|en)?")
_REPLICATE = re.compile(r"(r[eé]p(l|lica|licate?|eat)?|wdh|measurement|reading|value)[\W_]*\w?\d*")


def _words(name: object) -> str:
    """A column's name in lower case, with ``SubjectID`` split into two words."""
    return re.sub(r"(?<=[a-z])(?=ID$|Id$|No$)", " ", label(name)).strip().casefold()


def is_replicate(name: object) -> bool:
    """Whether a column's name is like ``Rep 2``."""
    return bool(_REPLICATE.fullmatch(_words(name)))


def _pattern(name: object) -> str:
    """A name without its number or letter, which ``Plot 1`` shares with ``Plot 2``."""
    return re.sub(r"\d+|(?<![^\W_])[^\W\d_]$", "#", _words(name))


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


def _is_consecutive(values: np.ndarray | None) -> bool:
    """Whether each number is 1 more than the one before."""
    return values is not None and len(values) > 1 and bool(np.all(np.diff(values) == 1))


class WideTable:
    """The columns of a wide table that hold measurements.

    Parameters
    ----------
    frame : DataFrame
    rows_are_labelled : bool
        Whether the user has named a column that labels the rows, which is not in `frame`. Any other
        column of labels is then left out. Otherwise such a column raises DataError, because the
        rows could be either groups or subjects.

    Attributes
    ----------
    values : list
        The names of the columns that hold measurements.
    notes : list of str
        An `Omission` for each column that was left out, and a note on a doubtful one that was kept.
    """

    def __init__(self, frame: pd.DataFrame, rows_are_labelled: bool = False) -> None:
        self._frame = frame.iloc[:_SAMPLE]
        self._rows_are_labelled = rows_are_labelled
        self._numbers = {name: _numbers(column) for name, column in self._frame.items()}
        self.values: list[Hashable] = list(frame.columns)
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
            if (numbers is None or len(numbers) == 0) and _REMARKS.fullmatch(_words(name)):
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
            if len(self.values) > fewest_columns and self._is_ids(name):
                reason = "which only numbers or names the rows."
                if not self._rows_are_labelled:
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
        if self.values and self._could_count_rows(self.values[0]):
            self.notes.append(
                f"{quoted(self.values[0])} counts upwards as row numbers do, but was read as data. "
                "If it only numbers the rows, leave that column out."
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

    def _is_in_series(self, name: Hashable) -> bool:
        """Whether a name is one of a series, as A is beside B and C."""
        return _pattern(name) in map(_pattern, self._others(name))

    def _could_count_rows(self, name: Hashable) -> bool:
        """Whether this is the first column, and the only one that holds consecutive numbers."""
        values = self._numbers[name]
        return (
            values is not None
            and name == self._frame.columns[0]
            and _is_consecutive(values)
            and len(values) >= 4
            and not self._is_in_series(name)
            and not any(_is_consecutive(self._numbers[other]) for other in self._others(name))
        )

    def _is_ids(self, name: Hashable) -> bool:
        """Whether a column holds IDs. Its name counts too, since a group could hold 1, 2, 3."""
        column, values, words = self._frame[name].dropna(), self._numbers[name], _words(name)
        if not column.is_unique or len(column) < 2:
            return False
        is_named = bool(_ID_NAME.search(words))
        if values is None:
            if column.dtype.kind == "M" or _PERSON_NAME.search(words):
                return True
            texts = [str(cell) for cell in column]
            is_numbered = all(re.search(r"\d", text) for text in texts)
            is_series = len(set(map(_pattern, texts))) == 1 and len(texts) > len(self.values)
            is_lettered = all(re.fullmatch("[A-Z]|[IVX]+", text) for text in texts)
            if is_lettered and is_named and "sample" not in words:
                return len(texts) > len(self.values)
            return is_numbered and (is_named or is_series) and not _FACTOR_NAME.search(words)
        if len(values) < len(column):  # such as 1, 2, 3a, 3b
            return is_named and not self._is_in_series(name)
        if np.any(values % 1):
            return False
        others = [x for other in self._others(name) if (x := self._numbers[other]) is not None]
        if is_named and (words in ("#", "n", "column1") or not self._is_in_series(name)):
            # The name alone is not enough: Mouse could be a group, beside Rat and Dog.
            is_code = bool(re.search(r"#|\b(id|no|nr|code|tag)\b", words.replace("_", " ")))
            is_rising = bool(np.all(np.diff(values) > 0)) and np.median(np.diff(values)) == 1
            is_shuffled = len(values) > 3 and _is_consecutive(np.sort(values))
            is_integer_beside_fractions = name == self.values[0] and all(
                np.any(x % 1) for x in others
            )
            if (
                is_rising
                or is_shuffled
                or (is_integer_beside_fractions and len(values) > 3)
                or (is_code and words != "no")
            ):
                return True
        if not self._could_count_rows(name) or len(values) < len(self._frame):
            return False
        differs_from_others = all(np.any(x % 1) or np.all(x > 2 * values[-1]) for x in others)
        return values[0] in (0, 1) and (differs_from_others or len(values) >= 8)

    def _ambiguous_layout(self, name: Hashable) -> DataError:
        """The error for a column of labels, which could name groups or subjects."""
        column = self._frame[name].dropna()
        examples = listing(map(quoted, column.unique()[:3].tolist()))
        message = Message(
            f"{quoted(name)} holds labels, such as {examples}, and not the values of a group. "
            "If each row is a group, use ",
            Fix("rows", name),
            ". If each row is one subject, measured under each column's treatment, use ",
            Fix("units", name),
            ".",
        )
        if not column.is_unique:
            response = (self._other_numeric(name) or self.values)[-1]
            message += Message(
                " If one column holds the response, the table is in long format: use ",
                Fix("y", response),
                " and ",
                Fix("by", name),
                " in an ordinary model (ts.Model).",
            )
        return DataError(message)
