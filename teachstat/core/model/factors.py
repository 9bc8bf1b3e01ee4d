"""Convert a column to a factor, or to keys that sort the rows."""

from collections import defaultdict
from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from teachstat.core.arrays import Floats, Ints
from teachstat.core.display.wording import quoted
from teachstat.core.errors import DataError
from teachstat.core.model.groups import Groups, renumbered
from teachstat.core.tables import dates
from teachstat.core.tables.columns import is_blank, normalized, numbers


@dataclass(frozen=True, eq=False)
class Factor:
    """A categorical variable.

    Attributes
    ----------
    name : str
    levels : tuple
        The categories, in order.
    codes : array of int
        Each row's level, as a position in `levels`, or -1 if it is missing.
    """

    name: Hashable
    levels: tuple[Any, ...]
    codes: Ints

    def subset(self, rows: np.ndarray) -> "Factor":
        """The factor at some rows with no missing value, without the levels that are then empty."""
        used, codes = renumbered(self.codes[rows])
        return Factor(self.name, tuple(self.levels[i] for i in used), codes)

    @cached_property
    def groups(self) -> Groups:
        """The rows grouped by this factor, which must have no missing value or empty level."""
        return Groups(self.levels, self.codes)

    def similar_labels(self) -> list[list[str]]:
        """Sets of levels that differ only in case, spacing or end punctuation."""
        similar = defaultdict(list)
        for level in self.levels:
            if isinstance(level, str):
                # Signs and primes are kept: A+, A- and A' are different groups.
                similar[normalized(level).rstrip(" .,;:") or level].append(level)
        return [labels for labels in similar.values() if len(labels) > 1]


def as_factor(column: pd.Series) -> Factor:
    """A column as a factor. The levels are in categorical order if there is one, or else sorted."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        codes, levels = column.cat.codes.to_numpy(), column.cat.categories.tolist()
        order = list(range(len(levels)))
    else:
        codes, levels = _factorize(column)
        order = _sorted_positions(levels)
    order = [i for i in order if not is_blank(levels[i])]
    new_code = np.full(len(levels) + 1, -1)  # the extra last entry maps the missing code, -1
    new_code[order] = np.arange(len(order))
    return Factor(column.name, tuple(levels[i] for i in order), new_code[codes])


def _factorize(column: pd.Series) -> tuple[Ints, list[Any]]:
    """Each row's code, and the distinct values in order of first appearance."""
    is_numeric = isinstance(column.dtype, np.dtype) and column.dtype.kind in "biuf"
    is_text = isinstance(column.dtype, pd.StringDtype)
    values = np.asarray(column.array) if is_numeric or is_text else column  # arrays are faster
    try:
        codes, levels = pd.factorize(values)
    except TypeError:
        raise DataError(f"{quoted(column.name)} must hold one label in each row.") from None
    return codes, levels.tolist()


def _sorted_positions(levels: list[Any]) -> list[int]:
    try:
        return sorted(range(len(levels)), key=lambda i: levels[i])
    except TypeError:  # numbers mixed with text
        return sorted(range(len(levels)), key=lambda i: str(levels[i]))


def sort_keys(column: pd.Series) -> Floats:
    """Numbers that put a column of times or positions in order, with NaN for missing values."""
    is_ordinal = isinstance(column.dtype, pd.CategoricalDtype) and column.cat.ordered
    if is_ordinal or column.dtype.kind in "mM":
        codes = as_factor(column).codes
        return np.where(codes < 0, np.nan, codes)
    if column.dtype.kind in "biufc":
        return numbers(column)
    times = as_factor(column)
    if _are_mostly_numbers(times.levels):
        return numbers(column)
    return np.append(dates.ranks(times.name, times.levels), np.nan)[times.codes]


def _are_mostly_numbers(levels: tuple[Any, ...]) -> bool:
    if not all(isinstance(level, str | Real) for level in levels):
        return False
    parsed = pd.to_numeric(pd.Series(levels, dtype=object), errors="coerce")
    return 2 * parsed.notna().sum() >= len(levels)
