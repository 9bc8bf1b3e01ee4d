"""Sensitivity analyses: what the result would be under another reading of the data."""

from collections.abc import Mapping
from dataclasses import dataclass

from teachstat.core.decision.methods import Analysis, Method, analyse
from teachstat.core.decision.policy import Choice, choose, testable_with
from teachstat.core.decision.revision import Revision
from teachstat.core.errors import DataError
from teachstat.core.evidence.assessment import Assessment
from teachstat.core.evidence.autocorrelation import Autocorrelation
from teachstat.core.evidence.outliers import Outliers
from teachstat.core.evidence.unused_columns import is_numeric
from teachstat.core.fixes import Fix
from teachstat.core.model import Model


@dataclass(frozen=True, eq=False)
class Reading:
    """A role that a clustered column may have, and the analysis that `check` would then choose."""

    fix: Fix
    analysis: Analysis | None


@dataclass(frozen=True, eq=False)
class Sensitivity:
    """Each of these is None or empty where it does not apply.

    Attributes
    ----------
    ignoring_clusters : Analysis
        If the policy added units, the same analysis without them.
    readings : tuple of Reading
        If it found clusters and did not add them, what they may be.
    with_autocorrelation : Analysis
        If observations are correlated in time within their units, the analysis by GLS.
    without_outliers : Analysis
    """

    ignoring_clusters: Analysis | None
    readings: tuple[Reading, ...]
    with_autocorrelation: Analysis | None
    without_outliers: Analysis | None


def sensitivity_analyses(
    given: Model, choice: Choice, after: Mapping[str, Assessment], alpha: float, wants_means: bool
) -> Sensitivity:
    """Run those that the evidence calls for. `after` is the evidence on the chosen model."""
    revision = choice.revision
    ignoring_clusters = with_autocorrelation = without_outliers = None
    if revision.changes("units"):
        ignoring_clusters = _rerun(Method.ANOVA, revision.model, units=given.units)

    serial = after["independence"]
    is_correlated = isinstance(serial, Autocorrelation) and serial.is_detected
    if is_correlated and revision.model.units and revision.model.design.treatments:
        with_autocorrelation = analyse(Method.GLS, revision)

    outliers = after["outliers"]
    if isinstance(outliers, Outliers) and outliers.is_problem and outliers.outlying:
        without_outliers = _rerun(choice.method, revision.model, rows=outliers.outlying.others)

    readings = tuple(
        Reading(fix, _recommended_with(revision, fix, alpha, wants_means))
        for fix in _roles_of_clusters(choice)
    )
    return Sensitivity(ignoring_clusters, readings, with_autocorrelation, without_outliers)


def _rerun(method: Method, model: Model, **changes: object) -> Analysis | None:
    if not model.design.treatments:
        return None
    try:
        return analyse(method, Revision(model.changed(**changes)))  # type: ignore[arg-type]
    except DataError:
        return None


def _roles_of_clusters(choice: Choice) -> list[Fix]:
    """The column may identify units, be a factor that was left out, or record time or position."""
    clustering, model = choice.clustering, choice.revision.untransformed
    if clustering is None or choice.revision.changes("units"):
        return []
    fixes = [clustering.fix]
    if clustering.is_significant and not clustering.is_experimental_unit:
        as_factor = Fix("by", [*model.by, clustering.column])
        if testable_with(choice.revision, as_factor):
            fixes.append(as_factor)
        if model.order is None and is_numeric(model, clustering.column):
            fixes.append(Fix("order", clustering.column))
    return fixes


def _recommended_with(
    revision: Revision, fix: Fix, alpha: float, wants_means: bool
) -> Analysis | None:
    if not revision.model.design.treatments:
        return None
    try:
        choice = choose(revision.with_fix(fix).model, alpha, wants_means)
    except DataError:
        return None
    return analyse(choice.method, choice.revision)
