"""What the permutation test and the bootstrap test share."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from teachstat.core.arrays import Floats
from teachstat.core.display import Content, Math, tex
from teachstat.core.display.wording import number, p_text
from teachstat.core.errors import DataError, whole
from teachstat.core.results import HypothesisTest

MAX_RESAMPLES = 10_000_000
_BATCH_VALUES = 100_000  # resampled values that are in memory at one time


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class ResamplingTest(HypothesisTest):
    """A test that compares F with its values in resampled data.

    Attributes
    ----------
    null_distribution : array
        The value of F in each resample.
    resamples : int
        The number of resamples.
    as_extreme : int
        How many of them have an F at least as large as the observed F.
    method : str
        ``"exact"`` if every permutation was used. Otherwise ``"permutation"`` or ``"bootstrap"``.
    theoretical_df : pair of floats
        The degrees of freedom of the F distribution that normal errors would give.
    theoretical_pvalue : float
        The p-value from that distribution.
    """

    null_distribution: Floats
    as_extreme: int
    method: str
    theoretical_df: tuple[float, float]
    theoretical_pvalue: float

    @property
    def resamples(self) -> int:
        """The number of resamples."""
        return len(self.null_distribution)

    @property
    def resample_words(self) -> str:
        """The resamples in words, such as "19,999 random permutations"."""
        kinds = {
            "exact": "possible permutations",
            "permutation": "random permutations",
            "bootstrap": "bootstrap samples",
        }
        return f"{self.resamples:,} {kinds[self.method]}"

    def _describe_count(self) -> str:
        return (
            f"F is at least {number(self.statistic)} in {self.as_extreme:,} of the "
            f"{self.resample_words}."
        )

    def _describe_theory(self) -> str:
        df = ", ".join(map(number, self.theoretical_df))
        return (
            f"For comparison, the F({df}) distribution, which assumes normal errors, gives "
            f"{p_text(self.theoretical_pvalue)}."
        )

    def _body(self) -> Sequence[Content]:
        evidence = f"{self._describe_count()} {self._describe_theory()}"
        return [self.headline, evidence, self.conclusion()]

    def _pvalue_formula(self) -> list[Content]:
        if self.method == "exact":
            return [
                "If F is at least the observed F in k of all B permutations, then",
                Math(r"p = \frac{k}{B}"),
            ]
        return [
            "Suppose that F is at least the observed F in k of B resamples. The observed data "
            "count as one more, so",
            Math(r"p = \frac{k + 1}{B + 1}"),
        ]

    def _numbers(self) -> Sequence[Content]:
        fraction = rf"\frac{{{self.as_extreme} + 1}}{{{self.resamples} + 1}}"
        if self.method == "exact":
            fraction = rf"\frac{{{self.as_extreme}}}{{{self.resamples}}}"
        return [
            f"The observed F is {number(self.statistic)}. {self._describe_count()}",
            Math(rf"p = {fraction} = {tex(self.pvalue, 3)}"),
            self._describe_theory(),
        ]


def monte_carlo_pvalue(as_extreme: int, resamples: int) -> tuple[float, str]:
    """The p-value from random resamples, and a note on its precision."""
    pvalue = (as_extreme + 1) / (resamples + 1)
    if as_extreme == 0:
        return pvalue, (
            "No resample was as extreme as the data, so more resamples could give a p-value much "
            f"smaller than {number(pvalue, 2)}."
        )
    error = math.sqrt(pvalue * (1 - pvalue) / resamples)
    return pvalue, f"The Monte Carlo standard error of the p-value is {number(error, 2)}."


def checked_resamples(resamples: object) -> int:
    """`resamples` as an int within the limit."""
    count = whole("resamples", resamples, least=1)
    if count > MAX_RESAMPLES:
        raise DataError(f"resamples is limited to {MAX_RESAMPLES:,}, but it is {count:,}.")
    return count


def batches(resamples: int, rows: int) -> Iterator[range]:
    """The resamples in batches, so that memory does not grow with rows × resamples."""
    size = max(1, _BATCH_VALUES // rows)
    for start in range(0, resamples, size):
        yield range(start, min(start + size, resamples))
