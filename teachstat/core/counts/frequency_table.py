"""Counts as a frequency table, and the validation of counts."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from teachstat.core.arrays import ArrayLike, Bools, Floats, read_only
from teachstat.core.display.wording import plural, quoted
from teachstat.core.errors import DataError
from teachstat.core.fixes import Fix
from teachstat.core.model import Model, Sample, as_model

_MAX_COUNT = 1e15  # a float holds every whole number up to here

Frequencies = ArrayLike | Mapping[Any, Any]


@dataclass(frozen=True, eq=False)
class FrequencyTable:
    """The distinct counts of one sample in increasing order, and how often each occurred."""

    values: Floats
    frequencies: Floats

    @classmethod
    def of(cls, counts: Floats, frequencies: Floats | None = None) -> "FrequencyTable":
        """The table of `counts`. Each occurs once, or as often as its entry in `frequencies`."""
        values, index = np.unique(counts, return_inverse=True)
        totals = np.bincount(index, frequencies).astype(float)
        return cls(read_only(values[totals > 0]), read_only(totals[totals > 0]))

    @cached_property
    def _sums(self) -> tuple[int, int, int]:
        """Σf, Σfx and Σfx², in exact integers."""
        pairs = [(int(x), int(f)) for x, f in zip(self.values, self.frequencies, strict=True)]
        n, total, squares = (sum(f * x**power for x, f in pairs) for power in range(3))
        return n, total, squares

    @property
    def n(self) -> int:
        """The sample size."""
        return self._sums[0]

    @property
    def mean(self) -> float:
        """The mean count."""
        return self._sums[1] / self.n

    @property
    def variance(self) -> float:
        """The sample variance, with divisor n − 1; NaN if n = 1."""
        n, total, squares = self._sums
        return (n * squares - total**2) / (n * (n - 1)) if n > 1 else np.nan

    @property
    def excess(self) -> float:
        """The variance with divisor n, minus the mean. It is positive for overdispersed counts."""
        n, total, squares = self._sums
        return (n * squares - total**2 - n * total) / n**2

    def between(self, starts: Floats) -> Floats:
        """The frequencies of the classes that begin at `starts`. The last class has no end."""
        index = np.searchsorted(starts, self.values, side="right") - 1
        return np.bincount(index, self.frequencies, len(starts)).astype(float)


def is_not_count(values: Floats) -> Bools:
    """Which of the values are negative, fractional or too large to be exact."""
    return (values < 0) | (values != np.floor(values)) | (values > _MAX_COUNT)


def require_counts(model: Model, method: str) -> None:
    """Raise DataError unless the response holds whole numbers from 0 up."""
    is_invalid = is_not_count(model.y)
    if not is_invalid.any():
        return
    value, row = float(model.y[is_invalid][0]), model.data.index[is_invalid][0]
    if value < 0:
        problem = "negative"
    elif value > _MAX_COUNT:
        problem = "too large"
    else:
        problem = "fractional"
    raise DataError(
        f"{method} needs counts (0, 1, 2, …), but {quoted(model.name)} has "
        f"{plural(int(is_invalid.sum()), 'other value')}: {repr(value).removesuffix('.0')} in row "
        f"{quoted(row)} is {problem}. Use the raw counts, not rates, means or transformed values."
    )


def read_counts(x: Sample | None, frequencies: Frequencies | None) -> tuple[Model, FrequencyTable]:
    """Raw counts or a frequency table, as a model (for its name and notes) and as a table."""
    if frequencies is not None:
        return _read_frequency_table(x, frequencies)
    if x is None or isinstance(x, Mapping):
        raise DataError(
            "Give a list of counts. For a table in which 0 occurs 14 times and 1 occurs 10 times, "
            "use ",
            Fix("frequencies", {0: 14, 1: 10}),
            ".",
        )
    model = as_model(x)
    require_counts(model, "A count distribution")
    return model, FrequencyTable.of(model.y)


def _read_frequency_table(
    x: Sample | None, frequencies: Frequencies
) -> tuple[Model, FrequencyTable]:
    if isinstance(frequencies, Mapping):
        if x is not None:
            raise DataError("The keys of a dict of frequencies are the counts, so leave x out.")
        x, frequencies = list(frequencies), list(frequencies.values())
    elif x is None and isinstance(frequencies, pd.Series):
        x = frequencies.index
    if np.ndim(frequencies) != 1:
        raise DataError("frequencies must be a flat list, with one number for each count.")
    weights = as_model(pd.Series(frequencies, name="frequencies"))
    counts = as_model(np.arange(weights.n) if x is None else x)
    _validate_frequency_table(counts, weights)
    return counts, FrequencyTable.of(counts.y, weights.y)


def _validate_frequency_table(counts: Model, frequencies: Model) -> None:
    for column in (frequencies, counts):
        if column.dropped:
            raise DataError(
                f"The frequency table has {plural(column.dropped, 'missing value')} in "
                f"{quoted(column.name)}. Fill in the missing values, or remove those rows."
            )
        require_counts(column, "A frequency table")
    if frequencies.n != counts.n:
        raise DataError(
            f"There are {plural(counts.n, 'count')} but "
            f"{plural(frequencies.n, 'frequency', 'frequencies')}. Give one frequency for each "
            "count."
        )
    if not frequencies.y.any():
        raise DataError("All the frequencies are 0, so there is nothing to fit. Check the table.")


def refuse_blocks_and_units(model: Model, method: str) -> None:
    """Raise DataError if the counts are in blocks or units, and say what to use instead."""
    if model.units:
        advice = (
            "Use ts.anova after a transformation, or add up each unit's counts and fit the totals."
        )
    else:
        advice = "Use ts.glm(model, 'negative-binomial'), which allows for blocks."
    model.require_independent_rows(method, advice)
