"""The division of the rows into groups, and statistics for each group.

Every method works along the last axis, so a stack of samples is handled in one call.
"""

from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any

import numpy as np

from teachstat.core.arrays import Floats, Ints, read_only
from teachstat.core.display.wording import label, listing, quoted
from teachstat.core.errors import DataError, did_you_mean


def renumbered(codes: Ints) -> tuple[Ints, Ints]:
    """The distinct codes in increasing order, and the position of each row's code among them."""
    if codes.max() > 8 * len(codes):  # otherwise counting is faster than sorting
        return np.unique(codes, return_inverse=True)
    is_used = np.bincount(codes) > 0
    return is_used.nonzero()[0], is_used.cumsum()[codes] - 1


class Groups:
    """A partition of the rows into groups, none of them empty.

    Attributes
    ----------
    labels : tuple
        Each group's label: a level of the factor, or a tuple of levels for several factors.
    codes : array of int
        Each row's group, as a position in `labels`.
    sizes : array of int

    Examples
    --------
    >>> Groups.of_sizes([2, 3]).means(np.array([1.0, 3.0, 4.0, 5.0, 9.0])).tolist()
    [2.0, 6.0]
    """

    def __init__(self, labels: Sequence[Any], codes: Ints) -> None:
        self.labels = tuple(labels)
        self.codes = read_only(codes)
        self.sizes = read_only(np.bincount(codes, minlength=len(labels)))
        self.starts = read_only(self.sizes.cumsum() - self.sizes)
        in_order = (codes[1:] >= codes[:-1]).all()
        self._sorter = None if in_order else codes.argsort(kind="stable")

    @classmethod
    def of_sizes(cls, sizes: Sequence[int] | Ints) -> "Groups":
        """Groups 1, 2, … of consecutive rows."""
        return cls(range(1, len(sizes) + 1), np.repeat(np.arange(len(sizes)), sizes))

    def __len__(self) -> int:
        return len(self.labels)

    def position(self, wanted: object) -> int:
        """The position of a label in `labels`. Its text also matches: ``"2"`` finds group 2."""
        with suppress(ValueError, TypeError):  # not there, or an array or pd.NA
            return self.labels.index(wanted)
        texts = [label(known) for known in self.labels]
        if label(wanted) in texts:
            return texts.index(label(wanted))
        raise DataError(
            f"There is no group {quoted(wanted)}.{did_you_mean(wanted, self.labels)} "
            f"The groups are {listing(map(quoted, self.labels), most=12)}."
        )

    def gather(self, values: np.ndarray) -> np.ndarray:
        """The values sorted by group, in row order within each group."""
        return values if self._sorter is None else values.take(self._sorter, axis=-1)

    def split(self, values: np.ndarray) -> list[np.ndarray]:
        """One array for each group."""
        return np.split(self.gather(values), self.starts[1:], axis=-1)

    def per_row(self, per_group: np.ndarray) -> np.ndarray:
        """Each group's value repeated for its rows."""
        if self._sorter is None:
            return per_group.repeat(self.sizes, axis=-1)
        return per_group.take(self.codes, axis=-1)

    spread = per_row  # the name in version 1.0

    def sums(self, values: np.ndarray) -> Floats:
        """Each group's total."""
        return np.add.reduceat(self.gather(values), self.starts, axis=-1)

    def means(self, values: np.ndarray) -> Floats:
        """Each group's mean."""
        return self.sums(values) / self.sizes

    def medians(self, values: np.ndarray) -> Floats:
        """Each group's median."""
        ordered = np.concatenate([np.sort(part) for part in self.split(values)], axis=-1)
        low, high = self.starts + (self.sizes - 1) // 2, self.starts + self.sizes // 2
        return (ordered[..., low] + ordered[..., high]) / 2

    @cached_property
    def first_rows(self) -> Ints:
        """The first row of each group."""
        return self.starts if self._sorter is None else self._sorter[self.starts]

    def deviations(self, values: np.ndarray) -> Floats:
        """Each value minus its group's mean.

        One member of the group is subtracted first. A constant group then gives exact zeros, and
        values near 1e12 keep their digits.
        """
        shifted = values - self.per_row(values[..., self.first_rows])
        return shifted - self.per_row(self.means(shifted))

    def variances(self, values: np.ndarray) -> Floats:
        """Each group's sample variance, or NaN for a group of one."""
        df = np.where(self.sizes > 1, self.sizes - 1, np.nan)
        return self.sums(self.deviations(values) ** 2) / df
