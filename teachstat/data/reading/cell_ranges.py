"""Ranges of cells, such as B4:E20."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from teachstat.core.display.wording import quoted
from teachstat.core.errors import DataError
from teachstat.core.fixes import Fix
from teachstat.data.reading.log import Row

NO_END = 10**9
_RANGE = re.compile(r"([A-Z]{0,3})(\d{0,8}) ?: ?([A-Z]{0,3})(\d{0,8})")


def column_letters(column: int) -> str:
    """The name of a column, counted from 0.

    >>> column_letters(0), column_letters(26)
    ('A', 'AA')
    """
    prefix = column_letters(column // 26 - 1) if column >= 26 else ""
    return prefix + chr(ord("A") + column % 26)


def column_number(name: bytes) -> int:
    """A column's position, counted from 1."""
    number = 0
    for letter in name.upper():
        number = 26 * number + letter - ord("A") + 1
    return number


@dataclass(frozen=True)
class Area:
    """Rows from `top` to `bottom`, counted from 1, and the columns ``range(left, right)``."""

    top: int = 1
    bottom: int = NO_END
    left: int = 0
    right: int = NO_END

    @classmethod
    def named(cls, text: object) -> "Area":
        """The area called ``B4:E20``, ``B:E``, ``4:20``, or ``B4:E`` for all rows from the fourth.

        >>> print(Area.named("$b$4:$e$20"))
        B4:E20
        """
        found = _RANGE.fullmatch(text.replace("$", "").strip().upper() if type(text) is str else "")
        if found and bool(found[1]) == bool(found[3]) and (found[1] or (found[2] and found[4])):
            top, bottom = sorted([int(found[2] or 1), int(found[4] or NO_END)])
            left, right = sorted(column_number(name.encode()) for name in (found[1], found[3]))
            if top:
                return cls(top, bottom, max(left - 1, 0), right or NO_END)
        raise DataError(
            f"{quoted(text)} is not a range of cells. Use the first and last cell, including the "
            "row of column names, such as ",
            Fix("cells", "B4:E20"),
            ".",
        )

    def crop(self, rows: Iterable[Row]) -> Iterator[Row]:
        """The cells that lie inside, without the rows that are then empty."""
        for number, cells in rows:
            if number > self.bottom:
                return
            if number >= self.top:
                inside = cells[self.left : self.right]
                if inside.count("") < len(inside):
                    yield number, inside

    def __str__(self) -> str:
        first = f"{column_letters(self.left)}{self.top}"
        last = f"{column_letters(self.right - 1)}{self.bottom if self.bottom < NO_END else ''}"
        return first if first == last else f"{first}:{last}"
