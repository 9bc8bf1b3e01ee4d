"""The columns that label the rows of a table, and labels that are written only once."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from teachstat.core.display.messages import Message
from teachstat.core.display.wording import listing, quoted
from teachstat.core.fixes import Fix


@dataclass(frozen=True)
class RowLabels:
    """The columns of a wide table that say what each row is, as `Model.from_groups` names them."""

    rows: Hashable | None = None
    units: Hashable | None = None
    between: tuple[Hashable, ...] = ()

    @property
    def factors(self) -> list[Hashable]:
        """The columns that hold treatments."""
        return [*self.between] if self.rows is None else [*self.between, self.rows]

    @property
    def columns(self) -> list[Hashable]:
        """All of the columns."""
        return self.factors if self.units is None else [*self.factors, self.units]

    def add_between(self, name: Hashable) -> Fix:
        """The fix that makes one more column a factor."""
        return Fix("between", [*self.between, name] if self.between else name)


class UnfilledLabels(Message):
    """A note that a column of numbers may hold labels written once, and was not filled down."""


def is_written_once(column: pd.Series, outer: Sequence[pd.Series] = ()) -> bool:
    """Whether each label is written only in the first row of its group, with empty cells under it.

    A label may occur again only in another group of the `outer` columns.

    >>> is_written_once(pd.Series(["a", None, "b", None]))
    True
    >>> is_written_once(pd.Series(["a", None, "b", None, "a", None]))
    False
    """
    starts = np.flatnonzero(column.notna())
    if len(starts) < 2 or starts[0] != 0:
        return False
    group_sizes = np.diff(starts, append=len(column))
    if np.mean(group_sizes > 1) <= 0.5:
        return False
    labels = list(zip(*(part.iloc[starts] for part in (*outer, column)), strict=True))
    return len(set(labels)) == len(labels)


def filled_down_note(names: Sequence[Hashable]) -> str:
    """The note on the columns whose labels were copied into the empty cells under them."""
    return (
        f"Each label in {listing(map(quoted, names))} is written once, and was copied into the "
        "empty cells under it."
    )
