"""What is wrong with an assumption, as a clause such as "the residuals are skewed to the right"."""

from functools import singledispatch

import numpy as np

from teachstat.core.display.wording import label, listing, number, plural
from teachstat.core.evidence.assessment import Assessment, Status
from teachstat.core.evidence.autocorrelation import Autocorrelation
from teachstat.core.evidence.equal_variances import EqualVariances
from teachstat.core.evidence.model_form import Linearity, ParallelSlopes
from teachstat.core.evidence.normality import Normality, Shape
from teachstat.core.evidence.outliers import Outliers, OutlyingRows
from teachstat.core.evidence.sphericity import SphericityCheck
from teachstat.core.evidence.unit_means import UnitMeans
from teachstat.core.model import Model
from teachstat.report.formatting import fixed, names

_MOST_ROWS_NAMED = 3
# The least slope of log SD on log mean for each description.
_SD_TRENDS = [
    (3, "the SD grows with the mean"),
    (1.25, "the SD grows faster than the mean"),
    (0.75, "the SD grows in proportion to the mean"),
    (0.35, "the SD grows like the square root of the mean"),
    (0, "the SD grows slowly with the mean"),
    (-np.inf, "the SD falls as the mean grows"),
]


def violation(assessment: Assessment, model: Model) -> str:
    """The clause, or an empty string if nothing was found. Rows are quoted from `model`."""
    if assessment.status in (Status.NO_EVIDENCE, Status.NOT_TESTED):
        return ""
    return _describe(assessment, model)


@singledispatch
def _describe(found: Assessment, model: Model) -> str:
    raise TypeError(f"There is no description of {type(found).__name__}.")


@_describe.register
def _(found: Normality, model: Model) -> str:
    subject = "the paired differences" if found.tested == "differences" else f"the {found.tested}"
    side = "right" if found.skewness > 0 else "left"
    skewness, kurtosis = fixed(found.skewness, 1), fixed(found.kurtosis, 1)
    return {
        Shape.FEW_DISTINCT_VALUES: f"the response has only {found.distinct_values} distinct values",
        Shape.SKEWED: f"{subject} are skewed to the {side} (skewness {skewness})",
        Shape.ONE_LONG_TAIL: f"{subject} have a long {side} tail (skewness {skewness})",
        Shape.HEAVY_TAILS: f"{subject} have heavy tails (excess kurtosis {kurtosis})",
        Shape.SHORT_TAILS: f"{subject} have short tails or two peaks (excess kurtosis {kurtosis})",
        Shape.NEARLY_NORMAL: f"{subject} depart slightly from normality (skewness {skewness}, "
        f"excess kurtosis {kurtosis})",
    }[found.shape]


@_describe.register
def _(found: EqualVariances, model: Model) -> str:
    if found.constant_groups:
        return f"there is no variation in {group_names(model, found.constant_groups)}"
    if found.rises_with_fitted is not None:
        return (
            f"the variance {'grows' if found.rises_with_fitted else 'falls'} with the fitted value"
        )
    if found.sd_power is not None:
        return next(words for least, words in _SD_TRENDS if found.sd_power > least)
    return sd_ratio(found.sd_ratio)


@_describe.register
def _(found: Linearity, model: Model) -> str:
    if model.covariates:
        return f"the relationship with {names(model.covariates, 'or')} is curved"
    return "the effects are not additive"


@_describe.register
def _(found: ParallelSlopes, model: Model) -> str:
    return f"the slope on {label(found.term.columns[-1])} differs by {names(found.term.factors)}"


@_describe.register
def _(found: Autocorrelation, model: Model) -> str:
    if not found.is_detected:
        return ""
    sign = "positively" if found.excess > 0 else "negatively"
    words = f"neighbouring observations are {sign} correlated"
    # Fitting shifts the residuals' correlation, which can leave it with the other sign.
    if found.rho * np.sign(found.excess) >= 0.1:
        words += f" (lag-one autocorrelation {fixed(found.rho)})"
    return words


@_describe.register
def _(found: Outliers, model: Model) -> str:
    if found.codes:
        codes = listing(f"{label(c.value)} ({plural(c.count, 'row')})" for c in found.codes)
        return f"{codes} may stand for a missing value"
    return outlier_clause(found.outlying, model)


@_describe.register
def _(found: UnitMeans, model: Model) -> str:
    worst = found.worst
    clause = violation(worst.assessment, worst.model)
    return f"among the {worst.model.n} means of {label(worst.unit)}, {clause}"


@_describe.register
def _(found: SphericityCheck, model: Model) -> str:
    return (
        "the differences between repeated measurements have unequal variances "
        f"(Greenhouse-Geisser ε = {fixed(found.test.greenhouse_geisser)})"
    )


def sd_ratio(ratio: float) -> str:
    """How much the SDs differ."""
    if np.isinf(ratio):
        return "at least one group has no variation"
    return f"the largest SD is {fixed(ratio, 2 if ratio < 1.5 else 1)} times the smallest"


def group_names(model: Model, groups: tuple[object, ...]) -> str:
    """Labels of groups, after their factor's name so that a number is not mistaken for a value."""
    return f"{model.group_name} {names(groups)}"


def outlier_clause(outlying: OutlyingRows, model: Model) -> str:
    """``row 4 (value 200) is an outlier``, with the values that `model` has in those rows."""
    if outlying.reached_limit:
        return "there are many outliers"
    if len(outlying) > _MOST_ROWS_NAMED:
        return f"there are {len(outlying)} outliers"
    labels, named = model.data.index, []
    for tied in outlying.rows:
        rows = [f"row {label(labels[row])} (value {number(model.y[row])})" for row in tied]
        named.append(rows[0] if len(rows) == 1 else f"either {listing(rows, 'or', most=3)}")
    return f"{listing(named)} {'is an outlier' if len(named) == 1 else 'are outliers'}"
