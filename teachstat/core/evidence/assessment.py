"""What the modules of this package return: a test, and how serious its finding is.

A p-value says only whether a departure can be detected. With enough observations any departure
can, so each assessment also weighs the size of the departure, by a rule of thumb.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any, TypeVar

from teachstat.core.errors import DataError
from teachstat.core.results import HypothesisTest

LARGE_SAMPLE = 100  # in a smaller sample, a departure that can be detected is never minor
MINOR_SHARE = 0.01  # of the residual sum of squares, for curvature or for outliers

_Result = TypeVar("_Result")


class Status(Enum):
    """The severity of a finding. Programs compare the values, so they never change."""

    NOT_TESTED = "not tested"
    NO_EVIDENCE = "no evidence"
    MINOR = "minor"
    UNCLEAR = "unclear"
    PROBLEM = "problem"

    @property
    def rank(self) -> int:
        """A larger rank is more serious."""
        return list(Status).index(self)


class Obstacle(Enum):
    """Why a test that could be computed is not run."""

    ONE_SAMPLE = auto()
    UNITS_WITHOUT_ORDER = auto()
    SORTED_BY_RESPONSE = auto()
    SLOPES_ARE_SEPARATE = auto()
    ALL_TERMS_WITHIN_UNITS = auto()
    TOO_FEW_UNITS = auto()
    TOO_MANY_SMALL_GROUPS = auto()
    TOO_LARGE_FOR_GLM = auto()


@dataclass(frozen=True)
class Unavailable:
    """Takes the place of a result that these data rule out. It is false, and its p-value is NaN."""

    cause: Obstacle | DataError
    pvalue: float = math.nan

    def __bool__(self) -> bool:
        return False


def try_to_run(
    function: Callable[..., _Result], *arguments: Any, **options: Any
) -> _Result | Unavailable:
    """The function's result, or `Unavailable` if it raises a DataError."""
    try:
        return function(*arguments, **options)
    except DataError as error:
        return Unavailable(error.with_traceback(None))


@dataclass(frozen=True)
class TermTest:
    """The numbers of one test, such as a row of an ANOVA table."""

    symbol: str
    statistic: float
    df: float | tuple[float, float] | None
    pvalue: float

    @classmethod
    def of(cls, test: HypothesisTest) -> "TermTest":
        """The numbers of a whole test."""
        return cls(test.symbol, test.statistic, test.df, test.pvalue)


@dataclass(frozen=True, eq=False)
class Assessment:
    """The evidence on one assumption. A subclass adds the size and kind of the departure.

    An assumption that could not be tested gets this class itself.
    """

    test: HypothesisTest | TermTest | Unavailable
    status: Status = Status.NOT_TESTED

    @property
    def is_problem(self) -> bool:
        return self.status is Status.PROBLEM

    @property
    def is_doubtful(self) -> bool:
        """Whether the assumption is violated, or may be."""
        return self.status in (Status.PROBLEM, Status.UNCLEAR)
