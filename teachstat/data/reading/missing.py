"""The user's own codes for a missing value, such as -999."""

from collections.abc import Iterable
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from teachstat.core.display.wording import listing, plural, quoted
from teachstat.core.errors import DataError
from teachstat.core.fixes import Fix
from teachstat.data.reading.log import Cell, cell_text
from teachstat.data.reading.number_formats import possible_numbers

Codes = float | str | Iterable[float | str] | None


def _as_list(codes: Codes) -> list[Any]:
    if codes is None:
        return []
    if isinstance(codes, Iterable) and not isinstance(codes, str | bytes | dict):
        given: list[Any] = list(codes)
    else:
        given = [codes]
    if not all(isinstance(code, str | Real) for code in given):
        raise DataError(
            f"{quoted(codes)} cannot be a missing-value code. Use a number, a text or a list of "
            "them, such as ",
            Fix("missing", -999),
            ".",
        )
    return given


class MissingCodes:
    """Replaces these codes by missing values, and counts them. -999 also matches -999.0."""

    def __init__(self, codes: Codes) -> None:
        self._given = _as_list(codes)
        cells = [code.strip() if isinstance(code, str) else float(code) for code in self._given]
        self._numbers = [numbers[0] for numbers in map(possible_numbers, cells) if numbers]
        self._texts = {cell_text(cell).casefold() for cell in cells} - {""}
        self._as_text: dict[str, int] = {}
        self._as_number: dict[str, int] = {}

    def emptied(self, name: str, cells: list[Cell]) -> list[Cell]:
        """A column's cells before conversion, with each cell that spells a code made empty."""
        if not self._texts:
            return cells
        found = {cell for cell in set(cells) if cell_text(cell).casefold() in self._texts}
        self._as_text[name] = sum(cell in found for cell in cells)
        return ["" if cell in found else cell for cell in cells] if found else cells

    def masked(self, name: str, values: Any) -> Any:
        """A converted column, with NaN in place of each code."""
        if not self._texts:
            return values
        column = pd.Series(values)
        if column.dtype.kind in "if":
            found = column.isin(self._numbers)
        else:
            found = column.map(lambda cell: str(cell).casefold() in self._texts).astype(bool)
            found &= column.notna()
        self._as_number[name] = self._as_number.get(name, 0) + int(np.sum(found))
        return column.mask(found) if found.any() else values

    def notes(self) -> list[str]:
        """A note on how many cells of each column held a code."""
        if not self._texts:
            return []
        names = dict.fromkeys([*self._as_text, *self._as_number])
        counts = {n: self._as_text.get(n, 0) + self._as_number.get(n, 0) for n in names}
        places = [f"{plural(k, 'cell')} of {quoted(name)}" for name, k in counts.items() if k]
        codes = listing(
            (str(c) if possible_numbers(str(c)) else quoted(c) for c in self._given), "or"
        )
        if not places:
            return [f"No cell holds {codes}, which was given as a missing-value code."]
        return [f"{codes} was read as missing, in {listing(places)}."]
