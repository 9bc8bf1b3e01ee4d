"""In a model with units, do the units' own means meet the assumptions?"""

from collections.abc import Hashable
from dataclasses import dataclass

from teachstat.core.errors import DataError
from teachstat.core.evidence.assessment import Assessment, Obstacle, Unavailable
from teachstat.core.evidence.equal_variances import assess_equal_variances
from teachstat.core.evidence.normality import assess_normality
from teachstat.core.model import Model


@dataclass(frozen=True, eq=False)
class LevelCheck:
    """One assumption, tested on a `model` with a row for each unit of the column `unit`."""

    unit: Hashable
    model: Model
    assessment: Assessment


@dataclass(frozen=True, eq=False, kw_only=True)
class UnitMeans(Assessment):
    """All the checks. The test and the status are those of the `worst`."""

    checks: tuple[LevelCheck, ...]
    worst: LevelCheck


def assess_unit_means(model: Model, alpha: float) -> Assessment:
    """Test normality and equal variances at each level of units where a term is tested."""
    checks, obstacle, level = [], Obstacle.ALL_TERMS_WITHIN_UNITS, model
    while level.units and not is_all_within_units(level):
        unit = level.design.units[-1].name
        try:
            level = level.unit_means()
        except DataError:
            break
        if level.design.treatments or not model.design.treatments:
            obstacle = Obstacle.TOO_FEW_UNITS
            results = assess_normality(level, alpha), assess_equal_variances(level, alpha)
            checks += [LevelCheck(unit, level, result) for result in results if result.test]
    if not checks:
        return Assessment(Unavailable(obstacle))
    worst = max(checks, key=lambda check: check.assessment.status.rank)
    test, status = worst.assessment.test, worst.assessment.status
    return UnitMeans(test, status, checks=tuple(checks), worst=worst)


def is_all_within_units(model: Model) -> bool:
    """Whether there are terms, and each of their columns varies within the innermost units."""
    columns = {*model.by, *model.covariates}
    constant = model.design.fixed_within(model.design.units[-1].groups)
    return bool(columns) and columns.isdisjoint(constant)
