"""What kind of values does the response hold: 0 and 1, counts, or a few tied values?"""

import re
from collections.abc import Hashable

import numpy as np

from teachstat.core.assumptions.moments import skewness_and_kurtosis
from teachstat.core.model import Model


def is_binary(model: Model) -> bool:
    """Whether every value is 0 or 1."""
    return bool(((model.y == 0) | (model.y == 1)).all())


def is_whole(model: Model) -> bool:
    """Whether every value is 0, 1, 2, …"""
    return bool(model.y.min() >= 0 and not np.any(model.y % 1))


def is_discrete(model: Model) -> bool:
    """Whether values are tied so often that a group can be constant by chance."""
    varying = model.centered[model.groups.per_row(model.variances > 0)]
    constant = model.centered[model.groups.per_row(model.variances == 0)]
    return bool(
        (model.variances == 0).sum() > 1
        or np.isin(varying, constant).mean() > 0.1
        or len(np.unique(varying)) <= len(varying) / 2
    )


def looks_like_counts(model: Model) -> bool:
    """Whether the values are whole numbers that are called counts, or are distributed like them.

    Ratings and heights vary too little. Angles and scores are far from 0, or are not skewed.
    """
    y = model.y
    if not (is_whole(model) and model.has_variation) or y.max() > 1e6:
        return False
    if re.search(r"(?<![a-z])(counts?|number)(?![a-z])", model.name.lower()):
        return True
    is_rounded = np.gcd.reduce(y.astype(int)) >= 5  # as prices are
    if is_rounded or model.mse < 0.4 * y.mean():
        return False
    return bool(y.min() <= y.max() / 8 and (y.mean() < 5 or skewness_and_kurtosis(y)[0] > 0.5))


def likely_exposure(model: Model) -> Hashable | None:
    """An unused positive column to which the counts are about proportional within their groups."""
    used = {*model.by, *model.blocks, *model.covariates, model.order}
    log_y = model.design.residuals(np.log(model.y + 0.5))
    for name, column in model.data.select_dtypes("number").items():
        x = column.to_numpy(float, na_value=np.nan)
        if name in used or not np.all(np.isfinite(x) & (x > 0)) or np.array_equal(x, model.y):
            continue
        log_x = model.design.residuals(np.log(x))
        if not (log_x.any() and log_y.any()):
            continue
        slope = log_x @ log_y / (log_x @ log_x)
        r_squared = (log_x @ log_y) ** 2 / ((log_x @ log_x) * (log_y @ log_y))
        is_significant = r_squared * (model.design.df_residual - 1) > 12 * (
            1 - r_squared
        )  # t² > 12
        if is_significant and r_squared > 0.25 and 0.4 < slope < 1.6:
            return name
    return None
