"""Recognise a column of IDs in a wide table, by its name and its values together.

Neither is enough alone: Mouse could be a group beside Rat, and a group could hold 1, 2, 3.
"""

import re
from collections.abc import Hashable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from teachstat.core.arrays import Floats
from teachstat.core.display.wording import label
from teachstat.core.tables.row_labels import is_written_once

_ID_NAME = re.compile(
    r"#|№|(^|[\W_])(id|ids|no|nr|num|number|nummer|numéro|número|index|code|tag)\W*$"
    r"|^(n[°º]?|column1|unnamed: 0|row|obs(ervation)?|rep(licate|lication|eat|etition)?|run|trial"
    r"|case|sample|specimen|block|plot|pot|plant|tube|well|dish|plate|tank|cage|pair|batch|unit"
    r"|animal|mouse|rat|fish|subj(ect)?|participant|patient|person|student|individual|volunteer"
    r"|donor|name|probe|tier|maus|proband|wiederholung|sujet|sujeto|muestra|échantillon)s?\W*$"
)
_BLOCK_NAME = re.compile(r"(block|blk|bloc|bloque|bloco)[\W_]*(\d+|[a-z]|[ivx]+)")
_CODE_NAME = re.compile(r"#|\b(id|no|nr|code|tag)\b")
_PERSON_NAME = re.compile(
    r"\b(id|date|name|subject|participant|patient|person|student|volunteer)s?\b"
)
_FACTOR_NAME = re.compile(
    r"group|treatment|condition|dose|diet|variety|strain|genotype|species|level"
)


def name_words(name: object) -> str:
    """A column's name in lower case, with ``SubjectID`` split into two words."""
    return re.sub(r"(?<=[a-z])(?=ID$|Id$|No$)", " ", label(name)).strip().casefold()


def is_id_name(name: object) -> bool:
    """Whether a column's name is like ``ID``, ``Mouse`` or ``Plot``."""
    return bool(_ID_NAME.search(name_words(name)))


def is_block_name(name: object) -> bool:
    """Whether a column's name is like ``Block 2``."""
    return bool(_BLOCK_NAME.fullmatch(name_words(name)))


def _pattern(name: object) -> str:
    """A name without its number or letter, which ``Plot 1`` shares with ``Plot 2``."""
    return re.sub(r"\d+|(?<![^\W_])[^\W\d_]$", "#", name_words(name))


def _is_consecutive(values: Floats | None) -> bool:
    """Whether each number is 1 more than the one before."""
    return values is not None and len(values) > 1 and bool(np.all(np.diff(values) == 1))


def _has_fractions(values: Floats) -> bool:
    return bool(np.any(values % 1))


@dataclass(frozen=True, eq=False)
class Candidate:
    """A column of a wide table that might label the rows, and the columns beside it.

    Attributes
    ----------
    column : Series
    numbers : array or None
        Its numbers, or None if it holds text.
    others : dict
        The same for each other column that may hold values.
    is_first : bool
        Whether it is the first column of the table.
    is_leftmost : bool
        Whether it is to the left of all the `others`.
    """

    column: pd.Series
    numbers: Floats | None
    others: Mapping[Hashable, Floats | None]
    is_first: bool
    is_leftmost: bool

    def holds_ids(self) -> bool:
        """Whether the column only names or numbers the rows."""
        cells = self.column.dropna()
        if not cells.is_unique or len(cells) < 2:
            return False
        if self.numbers is None:
            return self._are_text_ids([str(cell) for cell in cells])
        if len(self.numbers) < len(cells):  # such as 1, 2, 3a, 3b
            return self._has_id_name and not self._is_in_series
        if _has_fractions(self.numbers):
            return False
        return self._are_named_ids(self.numbers) or self._are_row_numbers(self.numbers)

    def could_count_rows(self) -> bool:
        """Whether this is the first column, and the only one that holds consecutive numbers."""
        if self.numbers is None or len(self.numbers) < 4 or not self.is_first:
            return False
        is_only_counter = not any(map(_is_consecutive, self.others.values()))
        return _is_consecutive(self.numbers) and is_only_counter and not self._is_in_series

    def could_be_coded_factor(self) -> bool:
        """Whether the numbers look like the levels of a factor, as 1, 1, 1, 2, 2, 2 do."""
        if self.numbers is None or not self.is_leftmost or self._is_in_series:
            return False
        if is_written_once(self.column):
            return True
        levels, counts = np.unique(self.numbers, return_counts=True)
        if len(self.numbers) < 6 or len(levels) < 2 or counts.min() < 2:
            return False
        # Scores repeat too, but then they do so in the other columns as well.
        others_vary = all(len(np.unique(x)) > 1.5 * len(levels) for x in self._other_numbers)
        is_balanced = counts.min() == counts.max()
        return others_vary and (is_balanced or bool(_FACTOR_NAME.search(self._words)))

    @property
    def _words(self) -> str:
        return name_words(self.column.name)

    @property
    def _has_id_name(self) -> bool:
        return is_id_name(self.column.name)

    @property
    def _is_in_series(self) -> bool:
        """Whether the name is one of a series, as A is beside B and C."""
        return _pattern(self.column.name) in map(_pattern, self.others)

    @property
    def _other_numbers(self) -> list[Floats]:
        return [numbers for numbers in self.others.values() if numbers is not None]

    def _are_text_ids(self, texts: list[str]) -> bool:
        """Dates, people's names, letters such as A, B, C, or codes such as M1, M2, M3."""
        if self.column.dtype.kind == "M" or _PERSON_NAME.search(self._words):
            return True
        is_tall = len(texts) > len(self.others) + 1  # more rows than columns
        is_lettered = all(re.fullmatch("[A-Z]|[IVX]+", text) for text in texts)
        if is_lettered and self._has_id_name and "sample" not in self._words:
            return is_tall
        if _FACTOR_NAME.search(self._words) or not all(re.search(r"\d", text) for text in texts):
            return False
        return self._has_id_name or (is_tall and len(set(map(_pattern, texts))) == 1)

    def _are_named_ids(self, values: Floats) -> bool:
        """Whole numbers under a name such as Mouse, which do not look like measurements."""
        if not self._has_id_name:
            return False
        if self._is_in_series and self._words not in ("#", "n", "column1"):
            return False
        if self._words != "no" and _CODE_NAME.search(self._words.replace("_", " ")):
            return True
        steps = np.diff(values)
        if np.all(steps > 0) and np.median(steps) == 1:
            return True
        only_these_are_whole = self.is_leftmost and all(map(_has_fractions, self._other_numbers))
        return len(values) > 3 and (_is_consecutive(np.sort(values)) or only_these_are_whole)

    def _are_row_numbers(self, values: Floats) -> bool:
        """1, 2, 3, … under any name, if they are many or are unlike the other columns."""
        if not self.could_count_rows() or len(values) < len(self.column) or values[0] not in (0, 1):
            return False
        are_unlike = (_has_fractions(x) or np.all(x > 2 * values[-1]) for x in self._other_numbers)
        return len(values) >= 8 or all(are_unlike)
