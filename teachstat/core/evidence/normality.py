"""Are the errors normal, and if not, does that matter for a test of means?"""

from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from teachstat.core.arrays import Floats, quantiles
from teachstat.core.assumptions.checked_residuals import checked_residuals
from teachstat.core.assumptions.moments import skewness_and_kurtosis
from teachstat.core.assumptions.normality import normality
from teachstat.core.evidence.assessment import LARGE_SAMPLE, Assessment, Status, try_to_run
from teachstat.core.model import Model

MILD_SKEWNESS = 0.5
MILD_KURTOSIS = 1.0
SEVERE = 1.0  # in |skewness| or excess kurtosis
FEW_VALUES = 7


class Shape(Enum):
    """How residuals that are not normal depart from normality."""

    FEW_DISTINCT_VALUES = auto()
    SKEWED = auto()
    ONE_LONG_TAIL = auto()
    HEAVY_TAILS = auto()
    SHORT_TAILS = auto()
    NEARLY_NORMAL = auto()


class Robustness(Enum):
    """Why a test of means can be trusted in spite of the residuals' shape, if it can."""

    MILD_DEPARTURE = auto()
    LARGE_GROUPS = auto()
    EXPLAINED_BY_VARIANCES = auto()
    NOT_ROBUST = auto()


@dataclass(frozen=True, eq=False, kw_only=True)
class Normality(Assessment):
    """The Shapiro-Wilk test. `kurtosis` is the excess, which is 0 for a normal distribution.

    `tested` is ``"residuals"``, ``"values"`` for one sample, or ``"differences"`` for pairs.
    """

    tested: str
    shape: Shape
    skewness: float
    kurtosis: float
    distinct_values: int
    robustness: Robustness


def assess_normality(model: Model, alpha: float) -> Assessment:
    """Test the residuals, and describe their shape."""
    test = try_to_run(normality, model)
    if not test:
        return Assessment(test)
    checked = checked_residuals(model)
    skewness, kurtosis = map(float, skewness_and_kurtosis(checked.values))
    kurtosis -= 3
    distinct = len(np.unique(model.centered))
    shape = _shape(checked.values, skewness, kurtosis, distinct)
    if test.pvalue >= alpha:
        status = Status.NO_EVIDENCE
    elif model.n >= LARGE_SAMPLE and shape is Shape.NEARLY_NORMAL:
        status = Status.MINOR
    else:
        status = Status.PROBLEM
    return Normality(
        test,
        status,
        tested=checked.kind,
        shape=shape,
        skewness=skewness,
        kurtosis=kurtosis,
        distinct_values=distinct,
        robustness=_robustness(model, test.pvalue, skewness, kurtosis),
    )


def _shape(residuals: Floats, skewness: float, kurtosis: float, distinct: int) -> Shape:
    if distinct <= FEW_VALUES and len(residuals) >= 3 * distinct:
        return Shape.FEW_DISTINCT_VALUES
    # A few outliers can produce any skewness, so the central 90% must be asymmetric too.
    low, median, high = quantiles(residuals, 0.05, 0.5, 0.95)
    is_asymmetric = np.sign(skewness) * (high + low - 2 * median) > 0.1 * (high - low)
    if abs(skewness) >= MILD_SKEWNESS and (is_asymmetric or kurtosis < MILD_KURTOSIS):
        return Shape.SKEWED
    if abs(skewness) >= SEVERE:
        return Shape.ONE_LONG_TAIL
    if kurtosis >= MILD_KURTOSIS:
        return Shape.HEAVY_TAILS
    if kurtosis <= -MILD_KURTOSIS:
        return Shape.SHORT_TAILS
    return Shape.NEARLY_NORMAL


def _robustness(model: Model, pvalue: float, skewness: float, kurtosis: float) -> Robustness:
    """The levels are fixed, so that the choice of method does not depend on the user's α."""
    if max(abs(skewness), kurtosis) < SEVERE or pvalue >= 0.05:
        return Robustness.MILD_DEPARTURE
    # Cochran's rule for a mean to be nearly normal, and a similar rule for the tails.
    if model.groups.sizes.min() >= max(100, 25 * skewness**2, 20 * kurtosis):
        return Robustness.LARGE_GROUPS
    if model.design.is_cell_means and np.all(model.variances > 0):
        # Normal groups with unequal variances give heavy-tailed residuals when they are pooled.
        group_sd = model.groups.per_row(np.sqrt(model.variances))
        standardized = model.with_response(model.residuals / group_sd)
        if not try_to_run(normality, standardized).pvalue < 0.2:
            return Robustness.EXPLAINED_BY_VARIANCES
    return Robustness.NOT_ROBUST
