"""Pearson's chi-squared goodness-of-fit test, with rare counts pooled into classes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from teachstat.core.arrays import Floats
from teachstat.core.counts.distributions import CountDistribution
from teachstat.core.counts.frequency_table import FrequencyTable
from teachstat.core.display import Content, Document, Math, Table, tex
from teachstat.core.display.wording import number, p_text, plural
from teachstat.core.distributions import chi2_sf
from teachstat.core.results import HypothesisTest

_MAX_CLASSES = 1000


def pooled_classes(
    distribution: CountDistribution, n: int, min_expected: float = 1
) -> tuple[Floats, Floats]:
    """The first count of each class, and the class's expected frequency in a sample of size n.

    Going up from 0, a class ends as soon as its expected frequency reaches `min_expected`. An upper
    tail with a smaller expected frequency is added to the last class.
    """
    ends = _possible_class_ends(distribution, n, min_expected)
    starts, cumulative = [0.0], [0.0]
    for end, expected in zip(ends.tolist(), (n * distribution.cdf(ends)).tolist(), strict=True):
        if expected - cumulative[-1] >= min_expected and n - expected >= min_expected:
            starts.append(end + 1)
            cumulative.append(expected)
    return np.array(starts), np.diff([*cumulative, n])


def _possible_class_ends(distribution: CountDistribution, n: int, min_expected: float) -> Floats:
    """The counts at which a class may end: every likely count, or a grid if there are too many."""
    mean, sd = distribution.mean, math.sqrt(distribution.variance)
    low = max(0, math.floor(mean - 7 * sd))
    # Go up 1, 2, 4, … 128 SDs from the mean, until the tail is too small to be a class.
    limits = np.ceil(mean + sd * 2.0 ** np.arange(8))
    far_enough = limits[n * (1 - distribution.cdf(limits)) < min_expected]
    high = far_enough[0] if len(far_enough) else limits[-1]
    if high - low < _MAX_CLASSES:
        return np.arange(low, high + 1)
    # Geometric steps suit a skewed distribution, and equal steps suit a symmetric one. Use both.
    grid = 1, high - low + 1, min(_MAX_CLASSES // 2, 50 + 5 * n)
    return low - 1 + np.unique(np.round([np.geomspace(*grid), np.linspace(*grid)]))


def class_names(starts: Floats) -> list[str]:
    """``0``, ``1–3``, ``4+`` for the classes that begin at 0, 1 and 4."""
    names = [
        f"{first:.0f}" if after == first + 1 else f"{first:.0f}–{after - 1:.0f}"
        for first, after in pairwise(starts)
    ]
    return [*names, f"{starts[-1]:.0f}+"]


def pearson(observed: Floats, expected: Floats) -> Floats:
    """Each class's contribution to X²: ``(O − E)²/E``."""
    return (observed - expected) ** 2 / expected


def chi2_pvalue(statistic: float, df: int) -> float:
    """The chi-squared p-value, or NaN where no degree of freedom is left."""
    return float(chi2_sf(statistic, df)) if df > 0 else math.nan


def class_table(
    tally: FrequencyTable, distribution: CountDistribution, min_expected: float
) -> pd.DataFrame:
    """A row for each pooled class: ``observed expected contribution``."""
    starts, expected = pooled_classes(distribution, tally.n, min_expected)
    observed = tally.between(starts)
    columns = {
        "observed": observed.astype(np.int64),
        "expected": expected,
        "contribution": pearson(observed, expected),
    }
    return pd.DataFrame(columns, index=pd.Index(class_names(starts), name="count"))


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class GoodnessOfFit(HypothesisTest):
    """Pearson's X² for a fitted distribution. With no degree of freedom left, `pvalue` is NaN.

    Attributes
    ----------
    table : DataFrame
        A row for each pooled class: ``observed expected contribution``.
    estimated : int
        The number of parameters estimated from the data.
    samples : int
        The number of samples whose classes are added up.
    min_expected : float
        The smallest expected frequency that a class may have.
    """

    df: int
    table: pd.DataFrame
    estimated: int
    samples: int
    min_expected: float
    _fitted_description: str

    @classmethod
    def of(
        cls,
        table: pd.DataFrame,
        fitted: str,
        estimated: int,
        min_expected: float,
        notes: Sequence[str],
        samples: int = 1,
    ) -> "GoodnessOfFit":
        """The test for a `class_table`. `fitted` is a phrase like "the Poisson distribution"."""
        statistic = float(table["contribution"].sum())
        df = max(0, len(table) - samples - estimated)
        return cls(
            title=f"Goodness of fit of {fitted}",
            notes=tuple(notes),
            statistic=statistic,
            pvalue=chi2_pvalue(statistic, df),
            df=df,
            symbol="X²",
            claim=f"against {fitted}",
            table=table,
            estimated=estimated,
            samples=samples,
            min_expected=min_expected,
            _fitted_description=fitted,
        )

    @property
    def headline(self) -> str:
        """The numbers on one line."""
        return super().headline if self.df else f"X²(0) = {number(self.statistic)}, no p-value"

    def conclusion(self, alpha: float = 0.05) -> str:
        """What the p-value says at level `alpha`, or why there is no p-value."""
        if self.df:
            return super().conclusion(alpha)
        return (
            f"The fit cannot be tested: with {plural(len(self.table), 'class', 'classes')} and "
            f"{plural(self.estimated, 'estimated parameter')}, no degree of freedom is left."
        )

    def _hypotheses(self) -> tuple[str, str]:
        return f"the counts follow {self._fitted_description}.", "they follow another distribution."

    def _formula(self) -> Sequence[Content]:
        return [
            "Compare the observed frequency O of each class with its expected frequency E under "
            "the fitted distribution. Rare counts are pooled until every class has E ≥ "
            f"{number(self.min_expected)}.",
            Math(r"X^2 = \sum \frac{(O - E)^2}{E}"),
            "The degrees of freedom are the number of classes, minus the number of samples, minus "
            "the number of estimated parameters.",
        ]

    def _numbers(self) -> Sequence[Content]:
        terms = [
            rf"\frac{{({row.observed} - {tex(row.expected)})^2}}{{{tex(row.expected)}}}"
            for row in self.table.head(2).itertuples()
        ]
        if len(self.table) > 2:
            terms.append(r"\dots")
        df = len(self.table) - self.samples - self.estimated  # unlike self.df, it can be negative
        summary = (
            f"Degrees of freedom: {len(self.table)} − {self.samples} − {self.estimated} = {df}."
        )
        if self.df:
            summary += (
                f" The area of this χ² distribution above {number(self.statistic)} gives "
                f"{p_text(self.pvalue)}."
            )
        return [
            Table(self.table.round({"contribution": 4})),
            Math(rf"X^2 = {' + '.join(terms)} = {tex(self.statistic)}"),
            summary,
        ]

    def explain(self, alpha: float = 0.05) -> Document:
        """The worked solution: hypotheses, formula, the table of classes and the conclusion."""
        if self.df:
            return super().explain(alpha)
        question = [f"Do the counts follow {self._fitted_description}?"]
        return self._worked(question, self._formula(), self._numbers(), [self.conclusion()])
