"""Tests as a report's attributes give them: a result, an excerpt from one, or why there is none."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import pandas as pd

from teachstat.core.display import Content, Document, Message
from teachstat.core.errors import DataError
from teachstat.core.evidence.assessment import Obstacle, Unavailable
from teachstat.core.fixes import Fix
from teachstat.core.results import HypothesisTest, Result

_OBSTACLES = {
    Obstacle.ONE_SAMPLE: "There is one sample, so there are no variances to compare.",
    Obstacle.UNITS_WITHOUT_ORDER: Message(
        "The random effect allows for correlation within each unit. If a unit's observations "
        "follow each other in time, use ",
        Fix("order"),
        " to test for further correlation.",
    ),
    Obstacle.SORTED_BY_RESPONSE: Message(
        "The rows are sorted by the response, so their order says nothing about independence. If "
        "a column records time or position, use ",
        Fix("order"),
        " to name it.",
    ),
    Obstacle.SLOPES_ARE_SEPARATE: "Each group has its own slope, so equal slopes are not assumed.",
    Obstacle.ALL_TERMS_WITHIN_UNITS: (
        "Every term is tested within the units, so the tests assume nothing about the units' means."
    ),
    Obstacle.TOO_FEW_UNITS: "There are too few units to test their means.",
    Obstacle.TOO_MANY_SMALL_GROUPS: (
        "With so many small groups, Welch's ANOVA would reject too often, because each group's "
        "variance is poorly estimated."
    ),
    Obstacle.TOO_LARGE_FOR_GLM: "With so many rows and groups the fit is slow. Run it with ts.glm.",
}


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class NotRun(Result):
    """Takes the place of a test that these data rule out. It is false, and its numbers are NaN.

    Attributes
    ----------
    reason : str
    """

    reason: str
    statistic: float = math.nan
    pvalue: float = math.nan
    df: None = None
    headline: str = "not run"

    def __bool__(self) -> bool:
        return False

    def _body(self) -> Sequence[Content]:
        return ["Not run. " + self.reason]

    def explain(self, alpha: float = 0.05) -> Document:
        """Why there is no working to show."""
        return self.document()


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Excerpt(HypothesisTest):
    """One test out of a larger result. `table` is that result's, and `working` explains it."""

    working: Callable[[], Document]
    table: pd.DataFrame

    def explain(self, alpha: float = 0.05) -> Document:
        """The worked solution of the result that this test is taken from."""
        return self.working()


Outcome = HypothesisTest | NotRun


def reason(unavailable: Unavailable) -> str:
    """Why a test was not run."""
    cause = unavailable.cause
    return cause.message if isinstance(cause, DataError) else _OBSTACLES[cause]


def not_run(title: str, unavailable: Unavailable) -> NotRun:
    """The result to show in place of the test with this title."""
    return NotRun(title=title, reason=reason(unavailable))
