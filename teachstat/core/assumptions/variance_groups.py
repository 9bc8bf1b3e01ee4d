"""The groups of values, or of residuals, that a test of equal variances compares."""

from collections.abc import Hashable
from dataclasses import replace

import numpy as np

from teachstat.core.arrays import EPSILON, Floats, Ints
from teachstat.core.display.wording import quoted
from teachstat.core.errors import DataError
from teachstat.core.fixes import Fix
from teachstat.core.model import Model
from teachstat.core.model.design import is_constant
from teachstat.core.model.groups import Groups
from teachstat.core.model.response import Response


def _require_replicates(model: Model, test: str) -> None:
    if len(model.groups) > 1 and model.groups.sizes.max() == 1 and model.design.df_residual:
        raise DataError(
            f"{test} needs at least 2 observations in each group, but every cell of "
            f"{quoted(model.group_name)} has 1. To compare the residuals at low and high fitted "
            "values, use ",
            Fix("split", "fitted"),
            ".",
        )
    model.require_groups(test, least=2)


def split_by_groups(model: Model, test: str) -> Model:
    """A model whose groups hold the values to compare, with all other effects removed."""
    _require_replicates(model, test)
    if model.blocks or model.units:
        return _without_blocks_and_units(model, test)
    if model.covariates:
        return model.with_response(_residuals_as_response(model))
    return model


def _without_blocks_and_units(model: Model, test: str) -> Model:
    """The same groups, holding the residuals within the blocks or the innermost units."""
    residuals = _residuals_as_response(model)
    strata = model.design.units[-1:] or model.design.blocks
    keep = np.ones(model.n, dtype=bool)
    is_nested = model.design.is_nested
    if model.units and is_nested and is_constant(model.groups.codes, strata[0].groups):
        # Each unit lies within one group. Its first row has no contrast, and is left out.
        units = strata[0].groups
        keep[units.first_rows] = False
        contrasts = _helmert_contrasts(residuals.values, units)
        note = (
            "The test compares contrasts within the experimental units. A unit with m observations "
            "gives m − 1 independent contrasts."
        )
        notes = (*model.response.notes, note)
        residuals = replace(residuals, values=contrasts, centered=contrasts, notes=notes)
    else:
        for stratum in strata if is_nested else model.design.units:
            _refuse_pairs(stratum.name, stratum.codes, test)

    groups_only = model.changed(keep, blocks=(), units=(), covariates=(), slopes="common")
    already_noted = (*groups_only.notes, *residuals.notes)
    design_notes = [note for note in model.residual_notes if note not in already_noted]
    kept = residuals.subset(np.flatnonzero(keep))
    return groups_only.with_response(replace(kept, notes=(*design_notes, *residuals.notes)))


def _refuse_pairs(column: Hashable, codes: Ints, test: str) -> None:
    """Raise DataError if no block or unit of this column has more than 2 rows."""
    if np.bincount(codes).max() <= 2:
        raise DataError(
            f"{test} cannot compare these groups, because each level of {quoted(column)} has 2 "
            "observations, whose residuals are equal and opposite. A paired comparison uses only "
            "the differences within pairs, and does not assume equal variances. Check the "
            "normality of the differences with ts.normality."
        )


def _helmert_contrasts(e: Floats, units: Groups) -> Floats:
    """The contrast of each residual with the mean of the earlier residuals in its unit."""
    rows = units.gather(np.arange(len(e)))
    k = np.arange(len(e)) - np.repeat(units.starts, units.sizes)  # the number of earlier rows
    # One cumulative sum serves for all units, because each unit's residuals add up to 0.
    earlier_sum = np.cumsum(e[rows]) - e[rows]
    contrasts = np.empty(len(e))
    contrasts[rows] = (k * e[rows] - earlier_sum) / np.sqrt(np.maximum(k * (k + 1), 1))
    return contrasts


def _residuals_as_response(model: Model) -> Response:
    """The residuals as a response, with a bound on the rounding error of each."""
    model.require_variation()
    e, rounding = model.residuals, model.response.rounding + 32 * EPSILON * np.ptp(model.centered)
    note = "The test compares residuals, which are slightly correlated, so it is approximate."
    return Response(f"residual of {model.name}", e, 0.0, e, rounding, (*model.response.notes, note))


def split_by_fitted(model: Model) -> Model:
    """The residuals in two groups: those with lower and those with higher fitted values."""
    response, fitted = _residuals_as_response(model), model.centered - model.residuals
    # Fitted values that differ only by rounding error must go into the same group.
    tolerance, median = 1e-9 * np.ptp(model.centered), np.median(fitted)
    upper = fitted > median + tolerance
    if not upper.any():
        upper = fitted >= median - tolerance
    if upper.all():
        raise DataError(
            f"Every fitted value of {quoted(model.name)} is the same, so they cannot be split "
            "into 2 groups. Add a factor or a covariate to the model."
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
