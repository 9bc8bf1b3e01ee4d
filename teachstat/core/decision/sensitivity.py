"""Sensitivity analyses: what the result would be under another reading of the data."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum, auto

from teachstat.core.decision.methods import Analysis, Method, analyse
from teachstat.core.decision.policy import Choice, choose, testable_with
from teachstat.core.decision.revision import Revision
from teachstat.core.errors import DataError
from teachstat.core.evidence.assessment import Assessment
from teachstat.core.evidence.autocorrelation import Autocorrelation
from teachstat.core.evidence.clustering import Clustering
from teachstat.core.evidence.outliers import Outliers
from teachstat.core.evidence.unused_columns import is_block_name, is_nested, is_numeric
from teachstat.core.fixes import Fix
from teachstat.core.model import Model
from teachstat.core.model.design import cells_of


class Role(Enum):
    """What a column of labels may record."""

    SAME_UNITS = auto()
    NESTED_UNITS = auto()
    TREATMENT = auto()
    POSITION = auto()


@dataclass(frozen=True, eq=False)
class Reading:
    """A role that a clustered column may have, and the analysis that `check` would then choose."""

    role: Role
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
        If it found clusters, the roles that their column may have, apart from any that it added.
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
    if choice.adds_clusters:
        ignoring_clusters = _rerun(Method.ANOVA, choice.intercepts_only.model, units=given.units)

    serial = after["independence"]
    is_correlated = isinstance(serial, Autocorrelation) and serial.is_detected
    if is_correlated and revision.model.units and revision.model.design.treatments:
        with_autocorrelation = analyse(Method.GLS, revision)

    outliers = after["outliers"]
    if isinstance(outliers, Outliers) and outliers.is_problem and outliers.outlying:
        without_outliers = _rerun(choice.method, revision.model, rows=outliers.outlying.others)

    # Each reading takes the place of any units that the policy added.
    base = (
        Revision(given).without_codes(revision.missing_codes)
        if revision.missing_codes
        else Revision(given)
    )
    readings = tuple(
        Reading(role, fix, _recommended_with(base, fix, alpha, wants_means))
        for role, fix in _roles_of_labels(base, choice).items()
    )
    return Sensitivity(ignoring_clusters, readings, with_autocorrelation, without_outliers)


def _rerun(method: Method, model: Model, **changes: object) -> Analysis | None:
    if not model.design.treatments:
        return None
    try:
        return analyse(method, Revision(model.changed(**changes)))  # type: ignore[arg-type]
    except DataError:
        return None


def _roles_of_labels(base: Revision, choice: Choice) -> dict[Role, Fix]:
    """What the clustered column may be, other than what the recommended analysis takes it to be."""
    clustering, model = choice.clustering, base.model
    if clustering is None:
        return {}
    roles = _units_readings(model, clustering)
    if choice.adds_clusters:
        return {role: fix for role, fix in roles.items() if fix != clustering.fix}
    if clustering.is_significant and not clustering.is_experimental_unit:
        as_factor = Fix("by", [*model.by, clustering.column])
        if testable_with(base, as_factor):
            roles[Role.TREATMENT] = as_factor
        if model.order is None and is_numeric(model, clustering.column):
            roles[Role.POSITION] = Fix("order", clustering.column)
    return roles


def _units_readings(model: Model, clustering: Clustering) -> dict[Role, Fix]:
    """Labels that recur in the groups may name the same units, or may restart in each group."""
    found = (
        clustering.fix.value if isinstance(clustering.fix.value, list) else [clustering.fix.value]
    )
    restarts = isinstance(found[0], tuple) and set(found[0][:-1]) <= set(model.by)
    column = found[0][-1] if restarts else found[0]
    roles = {Role.NESTED_UNITS if restarts else Role.SAME_UNITS: clustering.fix}
    if isinstance(column, tuple) or len(model.units) > 1 or not model.by:
        return roles
    labels = model.rows.factor(column)
    if labels.codes.min() < 0 or is_nested(model, labels.groups) or is_block_name(column):
        return roles
    if restarts:
        return roles | {Role.SAME_UNITS: Fix("units", column)}
    if 2 * len(cells_of(model.n, [*model.design.factors, labels])) <= model.n:
        roles[Role.NESTED_UNITS] = Fix("units", [(*model.by, column)])
    return roles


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
