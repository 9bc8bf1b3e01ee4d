"""Whether a response may be counts, and whether a column may say what they were counted over."""

import re
from collections.abc import Hashable

import numpy as np

from teachstat.core.assumptions.moments import skewness_and_kurtosis
from teachstat.core.diagnosis.scales import is_whole
from teachstat.core.model import Model


def looks_like_counts(model: Model) -> bool:
    """Whole numbers that are called counts, or that pile up towards 0 as counts do.

    Ratings and heights vary too little. Angles and scores keep away from 0, or are not skewed.
    """
    y = model.y
    if not (is_whole(model) and model.has_variation) or y.max() > 1e6:
        return False
    if re.search(r"(?<![a-z])(counts?|number)(?![a-z])", model.name.lower()):
        return True
    if np.gcd.reduce(y.astype(int)) >= 5 or model.mse < 0.4 * y.mean():  # as prices are rounded
        return False
    return bool(y.min() <= y.max() / 8 and (y.mean() < 5 or skewness_and_kurtosis(y)[0] > 0.5))


def likely_exposure(model: Model) -> Hashable | None:
    """A spare positive column to which the counts are about proportional, within their groups."""
    used = {*model.by, *model.blocks, *model.covariates, model.order}
    e = model.design.residuals(np.log(model.y + 0.5))
    for name, column in model.data.select_dtypes("number").items():
        x = column.to_numpy(float, na_value=np.nan)
        if name in used or not np.all(np.isfinite(x) & (x > 0)) or np.array_equal(x, model.y):
            continue
        u = model.design.residuals(np.log(x))
        slope, r2 = u @ e / (u @ u or 1), (u @ e) ** 2 / ((u @ u) * (e @ e) or 1)
        is_clear = r2 * (model.design.df_residual - 1) > 12 * (1 - r2)  # t beyond about 3.5
        if is_clear and r2 > 0.25 and 0.4 < slope < 1.6:
            return name
    return None
