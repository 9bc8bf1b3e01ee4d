"""Fast F tests for sliders and simulations.

These functions take arrays, work along the last axis, and do not check their input.
"""

from typing import Any

import numpy as np

from teachstat.core.arrays import Floats
from teachstat.core.distributions import f_sf
from teachstat.core.errors import DataError
from teachstat.core.model.design import Design
from teachstat.core.model.groups import Groups


def _f_test(values: Floats, residuals: Floats, df_model: int, df_null: int = 1) -> tuple[Any, Any]:
    df_error = values.shape[-1] - df_null - df_model
    explained = values - values[..., :1] - residuals
    explained -= explained.mean(axis=-1, keepdims=True)
    with np.errstate(divide="ignore", invalid="ignore"):
        ms_model = np.vecdot(explained, explained) / df_model
        ms_error = np.vecdot(residuals, residuals) / df_error
        f = ms_model / ms_error
    return f, f_sf(f, df_model, df_error)


def f_ratio(values: Floats, groups: Groups) -> tuple[Any, Any]:
    """The one-way ANOVA's F and p-value. With no variation within groups, F is ∞ or NaN."""
    return _f_test(values, groups.deviations(values), len(groups) - 1)


def overall_f(values: Floats, design: Design) -> tuple[Any, Any]:
    """The F and p-value of all terms together, adjusted for blocks. With units, use `anova`."""
    if design.units:
        raise DataError("This F test assumes independent observations. With units, use ts.anova.")
    if not design.blocks:
        return _f_test(values, design.residuals(values), design.full.rank - 1)
    df = design.full.rank - design.null.rank
    return _f_test(design.null.residuals(values), design.residuals(values), df, design.null.rank)


def absolute_deviations(values: Floats, groups: Groups) -> Floats:
    """Each value's distance from its group's median, as used by the Brown-Forsythe test."""
    shifted = values - groups.per_row(values[..., groups.first_rows])
    return np.abs(shifted - groups.per_row(groups.medians(shifted)))
