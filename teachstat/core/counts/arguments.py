"""Validation of an argument that may be one number or an array of numbers."""

import numpy as np

from teachstat.core.arrays import ArrayLike, Floats
from teachstat.core.display.wording import quoted
from teachstat.core.errors import DataError


def finite_array(argument: str, values: ArrayLike) -> Floats:
    """`values` as floats, which must all be finite."""
    try:
        array = np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        raise DataError(f"{argument} must hold numbers only, not {quoted(values)}.") from None
    not_finite = array[~np.isfinite(array)]
    if not_finite.size:
        raise DataError(
            f"{argument} must be finite, not {quoted(not_finite[0])}. Leave out missing values."
        )
    return array
