"""A table as a block, written the same way under every version of pandas."""

import math
from collections.abc import Callable, Collection, Hashable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from teachstat.core.display.blocks import Block, escape
from teachstat.core.display.wording import label, number, p_number


@dataclass(frozen=True, eq=False)
class Table(Block):
    """A table with its numbers rounded. Columns whose name ends in ``pvalue`` hold p-values.

    Parameters
    ----------
    frame : DataFrame, or pairs of a heading and its column
    index : bool
        Whether to show the index as the first columns.
    digits : int
        Significant figures.
    most : int
        A longer table shows its first and last rows only.
    numeric : positions of columns
        Columns of numbers that are given as text already. They are aligned as numbers.
    """

    frame: pd.DataFrame | Sequence[tuple[Hashable, Sequence[Any]]]
    index: bool = True
    digits: int = 4
    most: int = 40
    numeric: Collection[int] = ()

    def _cell(self, value: object, column: object) -> str:
        if isinstance(value, bool | np.bool_):
            return "yes" if value else "no"
        if value is None or value is pd.NA:
            return ""
        if not isinstance(value, float | np.floating):
            return label(value)
        if math.isnan(value):
            return ""
        is_p = str(column).endswith("pvalue")
        return p_number(float(value)) if is_p else number(float(value), self.digits)

    def columns(self) -> list[tuple[list[str], bool]]:
        """Each column's cells, header first, and whether it holds words."""
        given, columns = self.frame, []
        if isinstance(given, pd.DataFrame):
            for level, name in enumerate(given.index.names if self.index else ()):
                labels, _ = self._shown(given.index.get_level_values(level), label)
                columns.append((["" if name is None else str(name), *labels], True))
            given = [(name, values.array) for name, values in given.items()]
        for name, values in given:
            cells, words = self._shown(values, partial(self._cell, column=name))
            columns.append(([label(name), *cells], words and len(columns) not in self.numeric))
        return columns

    def _shown(self, values: Sequence[Any], write: Callable[[Any], str]) -> tuple[list[str], bool]:
        """A column's cells, without its middle if it is long, and whether it holds words."""
        half, is_long = self.most // 2, len(values) > self.most
        kept = [*values[:half], *values[-half:]] if is_long else list(values)
        cells = list(map(write, kept))
        if is_long:
            cells.insert(half, "…")
        return cells, any(isinstance(value, str) for value in kept)

    def text(self) -> str:
        padded = []
        for cells, words in self.columns():
            width = max(map(len, cells))
            padded.append([cell.ljust(width) if words else cell.rjust(width) for cell in cells])
        return "\n".join("  ".join(row).rstrip() for row in zip(*padded, strict=True))

    def html(self, typeset: bool = True) -> str:
        tagged = []
        for cells, words in self.columns():
            style = f"text-align:{'left' if words else 'right'};padding:0.25em min(0.7em,1vw)"
            if not words:
                style += ";white-space:nowrap"
            tags = ["th"] + ["td"] * (len(cells) - 1)
            tagged.append(
                [
                    f'<{t} style="{style}">{escape(c)}</{t}>'
                    for t, c in zip(tags, cells, strict=True)
                ]
            )
        head, *body = (f"<tr>{''.join(row)}</tr>" for row in zip(*tagged, strict=True))
        # With no width of its own, a wide table scrolls and does not stretch a widget around it.
        return (
            '<div style="overflow:auto;width:0;min-width:100%">'
            '<table style="margin:0.4em 0;border-collapse:collapse;font-size:min(1em,3.2vw)">'
            f"<thead>{head}</thead><tbody>{''.join(body)}</tbody></table></div>"
        )
