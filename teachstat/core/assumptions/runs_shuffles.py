"""The null distribution of the number of runs, simulated by shuffling a sequence."""

from dataclasses import dataclass

import numpy as np

from teachstat.core.arrays import Floats, Ints
from teachstat.core.assumptions.runs import RunsTest
from teachstat.core.assumptions.runs_null import RunsNull

_MOST_PER_BATCH = 100
_VALUES_PER_BATCH = 200_000


class Shuffles:
    """An endless, repeatable series of random orders of `deviations`, numbered from 1.

    A deviation of 0 is a tie with the centre, which neither starts a run nor ends one.

    Examples
    --------
    >>> shuffles = Shuffles(np.array([1.0, 2.0, -1.0, -2.0]), [0])
    >>> sorted(set(shuffles.run_counts(100).tolist()))
    [2, 3, 4]
    """

    def __init__(self, deviations: Floats, seed: list[int]) -> None:
        self._signs, self._seed = np.sign(deviations).astype(np.int8), seed
        self._batch_size = min(_MOST_PER_BATCH, max(1, _VALUES_PER_BATCH // len(deviations)))
        self._counts: list[Ints] = []

    def _batch(self, index: int, size: int) -> Ints:
        """The first `size` orders of a batch. Each batch has its own seed, so none is stored."""
        rng = np.random.default_rng([*self._seed, index])
        return rng.permuted(np.tile(np.arange(len(self._signs)), (size, 1)), axis=1)

    def order(self, number: int) -> Ints:
        """The positions that the values come from in this shuffle. Number 0 is the true order."""
        if number == 0:
            return np.arange(len(self._signs))
        index, row = divmod(number - 1, self._batch_size)
        return self._batch(index, row + 1)[row]

    def run_counts(self, shuffles: int) -> Ints:
        """The number of runs in each of the first `shuffles` orders."""
        while len(self._counts) * self._batch_size < max(shuffles, 1):
            signs = self._signs[self._batch(len(self._counts), self._batch_size)]
            signs = signs[signs != 0].reshape(self._batch_size, -1)
            self._counts.append(1 + np.count_nonzero(np.diff(signs), axis=1))
        return np.concatenate(self._counts)[:shuffles]


@dataclass(frozen=True)
class Tail:
    """The numbers of runs that are at least as extreme as the observed `runs`, on its side."""

    runs: int
    is_lower: bool
    pvalue: float  # exact and one-sided

    @classmethod
    def of(cls, test: RunsTest) -> "Tail":
        """The tail with the smaller probability, which the two-sided p-value doubles."""
        null = RunsNull(test.n_above, test.n_below)
        lower, upper = null.at_most(test.runs), null.at_least(test.runs)
        return cls(test.runs, lower <= upper, min(lower, upper, 1.0))

    def count(self, run_counts: Ints) -> int:
        """How many of these numbers of runs are in the tail."""
        in_tail = run_counts <= self.runs if self.is_lower else run_counts >= self.runs
        return int(np.count_nonzero(in_tail))

    def __str__(self) -> str:
        return f"{self.runs:,} runs or {'fewer' if self.is_lower else 'more'}"
