"""A model's table, whose columns are read once however many models are made from it."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
import pandas as pd

from teachstat.core.arrays import Floats, Ints
from teachstat.core.caching import Deferred
from teachstat.core.model import columns
from teachstat.core.model.columns import Factor


@dataclass(frozen=True, kw_only=True, eq=False)
class Rows:
    """Some rows of a table.

    Attributes
    ----------
    frame : DataFrame
    source : DataFrame
        A table with the same columns and the same notes from its file, which is made already.
    n : int
    """

    frame: Deferred[pd.DataFrame] = Deferred()
    source: pd.DataFrame
    n: int
    _factors: dict[Hashable, Factor] = field(default_factory=dict)
    _numbers: dict[Hashable, tuple[Floats, list[str]]] = field(default_factory=dict)

    @classmethod
    def of(cls, data: object) -> "Rows":
        """All the rows of a user's table."""
        frame = columns.as_frame(data)
        return cls(frame=frame, source=frame, n=len(frame))

    def factor(self, name: Hashable) -> Factor:
        """A column as a factor. Some of its levels may have no row here."""
        if name not in self._factors:
            self._factors[name] = columns.factor(self.frame[name])
        return self._factors[name]

    def numbers(self, name: Hashable) -> tuple[Floats, list[str]]:
        """A column as floats, and the notes on how it was made so."""
        if name not in self._numbers:
            column = self.frame[name]
            self._numbers[name] = columns.numbers(column), columns.number_notes(column)
        return self._numbers[name]

    def take(self, rows: Ints) -> "Rows":
        """The rows at these positions."""
        if np.array_equal(rows, np.arange(self.n)):
            return self
        return Rows(
            frame=partial(Rows._taken, self, rows),
            source=self.source,
            n=len(rows),
            _factors={name: replace(f, codes=f.codes[rows]) for name, f in self._factors.items()},
            _numbers={name: (x[rows], notes) for name, (x, notes) in self._numbers.items()},
        )

    def _taken(self, rows: Ints) -> pd.DataFrame:
        return self.frame.iloc[rows]

    def copy(self, keep: np.ndarray) -> "Rows":
        """The rows to keep, safe from any later change to the user's table."""
        frame = self.frame.loc[keep]
        return replace(self.take(np.flatnonzero(keep)), frame=frame, source=frame)

    def rewritten(self, name: Hashable, values: Floats, index: Callable[[], pd.Index]) -> "Rows":
        """With other numbers in one column, and other labels on the rows."""
        return replace(
            self,
            frame=partial(Rows._rewritten, self, name, values, index),
            _factors={other: f for other, f in self._factors.items() if other != name},
            _numbers=self._numbers | {name: (values, [])},
        )

    def _rewritten(
        self, name: Hashable, values: Floats, index: Callable[[], pd.Index]
    ) -> pd.DataFrame:
        frame = self.frame.copy()
        frame[name], frame.index = values, index()
        return frame
