"""The rows of a model's table, with the numbers that were read from its columns."""

from collections.abc import Hashable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from teachstat.core.arrays import Floats
from teachstat.core.model.factors import Factor, as_factor
from teachstat.core.tables import columns


@dataclass(frozen=True, eq=False)
class NumericColumn:
    """A column's values as floats, and the notes on how they were converted."""

    values: Floats
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Rows:
    """A table that keeps the numbers read from its columns when some of its rows are taken.

    How a column is read depends on all of its cells. For example, 59.3 and 1:02.5 are durations
    only if the column has several cells like 1:02.5. So a subset is never converted again.
    """

    frame: pd.DataFrame
    _numeric: dict[Hashable, NumericColumn] = field(default_factory=dict)

    def factor(self, name: Hashable) -> Factor:
        """A column as a factor. A categorical column may have levels with no rows."""
        return as_factor(self.frame[name])

    def numeric(self, name: Hashable) -> NumericColumn:
        """A column as numbers."""
        if name not in self._numeric:
            column = self.frame[name]
            values = columns.numbers(column)
            self._numeric[name] = NumericColumn(values, tuple(columns.conversion_notes(column)))
        return self._numeric[name]

    def take(self, rows: np.ndarray) -> "Rows":
        """A copy of the rows at these positions, or of the rows where this mask is true."""
        numeric = {
            name: NumericColumn(column.values[rows], column.notes)
            for name, column in self._numeric.items()
        }
        return Rows(self.frame.iloc[rows], numeric)

    def with_column(self, name: Hashable, values: Floats, index: pd.Index) -> "Rows":
        """A copy with new values in one column, and new row labels."""
        frame = self.frame.copy()
        frame[name] = values
        frame.index = index
        return Rows(frame, self._numeric | {name: NumericColumn(values)})
