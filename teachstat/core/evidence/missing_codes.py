"""Do some values, such as −999, stand for a missing value?"""

import re
from dataclasses import dataclass

import numpy as np

from teachstat.core.arrays import Bools, Floats, Ints, quantiles
from teachstat.core.model import Model

_USUAL_CODES = re.compile(r"-1|-?9+(\.9+)?|-?9{2,}[0-8]|-?8{2,}|-?7{2,}")
_MOST_REPORTED = 3


@dataclass(frozen=True)
class SuspectValue:
    """An extreme value that is repeated, or is written like a missing-value code, or both."""

    value: float
    count: int
    is_code: bool


def suspect_values(model: Model) -> list[SuspectValue]:
    """The values of the response that may stand for "missing", the likeliest first."""
    values, counts = np.unique(model.y, return_counts=True)
    if len(values) < 5:
        return []
    low, high = quantiles(values, 0.25, 0.75)
    typical = values[np.abs(values - (low + high) / 2) <= 2 * (high - low)]
    is_typical = (model.y >= typical[0]) & (model.y <= typical[-1])
    group_has_typical = model.groups.per_row(model.groups.sums(is_typical.astype(float)) > 0)

    suspects = []
    for place in np.flatnonzero(_is_extreme(values, counts, typical)):
        value, count = float(values[place]), int(counts[place])
        is_code = _looks_like_a_code(value, count)
        is_repeated = count > 1 and len(typical) > 4
        if not (is_code or is_repeated):
            continue
        # A whole group may lie far from the others, and a control may be fixed at one value.
        is_among_typical = group_has_typical[model.y == value].any()
        if is_among_typical:
            suspects.append(SuspectValue(value, count, is_code))
        elif is_code and abs(value) > 1:
            # A whole group of 99s may be real, but not one of −999s among positive values.
            is_impossible = value < 0 <= typical[0]
            suspects.append(SuspectValue(value, count, is_code=bool(is_impossible)))
    suspects.sort(key=lambda suspect: (not suspect.is_code, -suspect.count))
    return suspects[:_MOST_REPORTED]


def _is_extreme(values: Floats, counts: Ints, typical: Floats) -> Bools:
    """Whether each distinct value's distance from the typical ones exceeds their whole range.

    Each distinct value counts once, so no number of repeats can hide one.
    """
    distance = np.maximum(typical[0] - values, values - typical[-1])
    is_extreme = distance >= np.ptp(typical)
    is_only_negative = values[0] <= -9 and values[1] >= 0
    if is_only_negative and counts[0] > 1:
        is_extreme[0] = True
    return is_extreme


def _looks_like_a_code(value: float, count: int) -> bool:
    """Skewed data may hold one real 99, but hardly two that are far from everything else."""
    if not _USUAL_CODES.fullmatch(f"{value:.12g}"):
        return False
    return count > 1 or not -9 < value < 999
