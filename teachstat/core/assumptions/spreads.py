"""What a test of equal variances compares: the groups' values, or their residuals."""

from dataclasses import replace

import numpy as np

from teachstat.core.arrays import EPSILON, Floats
from teachstat.core.display.wording import quoted
from teachstat.core.errors import DataError
from teachstat.core.model import Model
from teachstat.core.model.design import is_constant
from teachstat.core.model.groups import Groups
from teachstat.core.model.response import Response


def _require_replicates(model: Model, test: str) -> None:
    if len(model.groups) > 1 and model.groups.sizes.max() == 1 and model.design.df_residual:
        raise DataError(
            f"{test} needs at least 2 observations in each group, but every cell of "
            f"{quoted(model.group_name)} has 1. Pass split='fitted' to compare the residuals at "
            "low and high fitted values."
        )
    model.require_groups(test, least=2)


def by_groups(model: Model, test: str) -> Model:
    """A model whose groups hold the values to compare, with all other effects taken out."""
    _require_replicates(model, test)
    if not (model.blocks or model.units):
        return model.with_response(_residuals(model)) if model.covariates else model
    residuals, sets = _residuals(model), model.design.units[-1:] or model.design.blocks
    keep, e = np.ones(model.n, dtype=bool), residuals.values
    if model.units and is_constant(model.groups.codes, units := sets[0].groups):
        keep[units.first_rows], e = False, _independent_within(e, units)
        note = "A unit of m rows gives m − 1 independent contrasts, and those are compared."
        residuals = replace(residuals, values=e, centered=e, notes=(*model.response.notes, note))
    elif paired := [s.name for s in sets if np.bincount(s.codes).max() <= 2]:
        raise DataError(
            f"{test} cannot compare the groups here: each of {quoted(paired[0])} has 2 rows, whose "
            "residuals are equal and opposite. A comparison within pairs uses only their "
            "differences, and does not need equal variances. Check those with ts.normality."
        )
    plain = model.changed(keep, blocks=(), units=(), covariates=(), slopes="common")
    layout = [note for note in model.residual_notes if note not in (*plain.notes, *residuals.notes)]
    kept = residuals.subset(np.flatnonzero(keep))
    return plain.with_response(replace(kept, notes=(*layout, *residuals.notes)))


def _independent_within(e: Floats, units: Groups) -> Floats:
    """Helmert's contrasts: each residual against the mean of those before it in its unit."""
    rows = units.gather(np.arange(len(e)))
    k = np.arange(len(e)) - np.repeat(units.starts, units.sizes)
    before = np.cumsum(e[rows]) - e[rows]  # each unit's residuals add up to 0
    contrasts = np.empty(len(e))
    contrasts[rows] = (k * e[rows] - before) / np.sqrt(np.maximum(k * (k + 1), 1))
    return contrasts


def _residuals(model: Model) -> Response:
    """The residuals as a response that still knows how large rounding noise can be."""
    model.require_variation()
    e, rounding = model.residuals, model.response.rounding + 32 * EPSILON * np.ptp(model.centered)
    note = "The test compares residuals, which are slightly correlated, so it is approximate."
    return Response(f"residual of {model.name}", e, 0.0, e, rounding, (*model.response.notes, note))


def by_fitted(model: Model) -> Model:
    """The residuals in two groups, at the lower and the upper half of the fitted values."""
    response, fitted = _residuals(model), model.centered - model.residuals
    # Fitted values that tie but for rounding must fall on the same side.
    slack, middle = 1e-9 * np.ptp(model.centered), np.median(fitted)
    upper = fitted > middle + slack
    if not upper.any():
        upper = fitted >= middle - slack
    if upper.all():
        raise DataError(
            f"Every fitted value of {quoted(model.name)} is the same, so they cannot be split "
            "into 2 groups. Name a factor or a covariate."
        )
    halves = {"lower half": response.values[~upper], "upper half": response.values[upper]}
    rows = np.argsort(upper, kind="stable")
    e = response.values[rows]
    notes = (
        *model.residual_notes,
        "The groups are the residuals at the lower and upper half of the fitted values. "
        "Residuals are slightly correlated, so the test is approximate.",
    )
    sorted_response = replace(
        response, values=e, centered=e, rounding=response.rounding[rows], notes=notes
    )
    return Model.from_groups(halves, by="fitted values").with_response(sorted_response)
