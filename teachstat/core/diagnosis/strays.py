"""Values that do not belong with the rest: several outliers at once, and missing-value codes."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtr

from teachstat.core.arrays import quantiles
from teachstat.core.caching import remembered
from teachstat.core.display.wording import label, listing, number, quoted
from teachstat.core.model import Model

MOST_STRAYS = 10
_WATCHED = 2_000
_Step = tuple[tuple[int, ...], float]
_CODE = re.compile(r"-1|-?9+(\.9+)?|-?9{2,}[0-8]|-?8{2,}|-?7{2,}")


@dataclass(frozen=True, eq=False)
class Strays:
    """Rows that are too extreme for normal errors with one variance.

    Attributes
    ----------
    rows : tuple of tuples of int
        Positions in the model, the most extreme first. Rows that the data cannot tell apart, like
        the two of a pair, share a tuple.
    pvalue : float
        Of the last of them, once the others are set aside.
    """

    model: Model
    rows: tuple[tuple[int, ...], ...] = ()
    pvalue: float = 1.0

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def positions(self) -> list[int]:
        return [row for tied in self.rows for row in tied]

    @property
    def others(self) -> np.ndarray:
        """For each row of the model, whether it is not among these."""
        return ~np.isin(np.arange(self.model.n), self.positions)

    def words(self, original: Model | None = None) -> str:
        """``row 4 (200) and row 9 (0.2)``, with the values that `original` has there."""
        index, y = self.model.data.index, (original or self.model).y

        def name(tied: tuple[int, ...]) -> str:
            each = [f"row {quoted(index[[row]].tolist()[0])} ({number(y[row])})" for row in tied]
            return "either " * (len(tied) > 1) + listing(each, "or", most=3)

        return listing(map(name, self.rows), most=3)


def varying_rows(model: Model) -> np.ndarray:
    """Whether each row is outside the groups that are fixed at one value, as a control may be."""
    groups = model.groups
    is_fixed = (model.variances == 0) & (groups.sizes > 2) & model.design.is_cell_means
    return ~groups.spread(is_fixed)


def strays(model: Model, alpha: float) -> Strays:
    """Set aside the most extreme row, refit, and repeat; keep all up to the last that stands out.

    Outliers inflate the variance and so hide each other. The last of them has nothing left to hide
    behind. The first step is Grubbs' test at `alpha`; the later ones share a further tenth of it.
    """
    steps = _steps(model)
    for count in range(len(steps), 0, -1):
        if (pvalue := steps[count - 1][1]) < (alpha / 10 / len(steps) if count > 1 else alpha):
            return Strays(model, tuple(rows for rows, _ in steps[:count]), pvalue)
    return Strays(model)


@remembered
def _steps(model: Model) -> list[_Step]:
    return list(_peel(model))


def _peel(model: Model) -> Iterator[_Step]:
    """Each most extreme row in turn, with Grubbs' p-value for it among the rows that are left."""
    design = model.design
    if not (design.df_residual and model.has_variation):
        return
    free = (1 - design.full.leverage) * varying_rows(model)
    if (df := round(free.sum())) < 2:
        return
    e, judged = model.residuals / np.sqrt(model.mse), int(np.count_nonzero(free > 1e-9))
    rest = float(e @ e)
    # Among very many rows, setting a few aside barely moves the others.
    rows = np.arange(model.n)
    if model.n > _WATCHED:
        rows = np.sort(np.argpartition(-(e**2) / np.maximum(free, 1e-9), _WATCHED - 1)[:_WATCHED])
    e, free = e[rows], free[rows]
    directions = np.zeros((min(max(df // 3, 1), MOST_STRAYS), len(rows)))
    for step in range(len(directions)):
        is_free = free > 1e-9
        falls = e**2 / np.where(is_free, free, np.inf)
        at = int(falls.round(9).argmax())
        # Giving the row a parameter of its own is the same as leaving it out.
        direction = design.full.residuals_of_row(rows[at])[rows] - directions[:, at] @ directions
        directions[step] = direction = direction / math.sqrt(free[at])
        e, free = e - e[at] / direction[at] * direction, free - direction**2
        rest = float(e @ e) if len(rows) == model.n else rest - falls[at]
        if rest < 1e-20 * df and step:  # the others are tied, as small counts often are
            return
        tied = rows[is_free & (free <= 1e-9)].tolist() or [int(rows[at])]
        t = math.sqrt(falls[at] * (df - step - 1) / max(rest, 1e-100))
        yield tuple(tied), float(2 * judged * stdtr(df - step - 1, -t))
        judged -= len(tied)


@dataclass(frozen=True)
class FarValue:
    """A value far from all the others, which is repeated, or is written like a code, or both."""

    value: float
    count: int
    is_code: bool


@remembered
def far_values(model: Model) -> list[FarValue]:
    """Values that may stand for "missing": further from the rest than the rest are wide.

    Each different value counts once, so no number of repeats can hide one.
    """
    values, counts = np.unique(model.y, return_counts=True)
    if len(values) < 5:
        return []
    low, high = quantiles(values, 0.25, 0.75)
    usual = values[np.abs(values - (low + high) / 2) <= 2 * (high - low)]
    beyond = np.maximum(usual[0] - values, values - usual[-1])
    is_far = beyond >= np.ptp(usual)
    is_far[0] |= values[0] < 0 <= values[1] and counts[0] > 1 and values[0] <= -9
    if not is_far.any():
        return []
    # A whole group may lie far from the others, and a control may be fixed at one value.
    is_usual = (model.y >= usual[0]) & (model.y <= usual[-1])
    is_mixed = model.groups.spread(model.groups.sums(1.0 * is_usual) > 0)
    found = []
    for at in np.flatnonzero(is_far):
        value, count = float(values[at]), int(counts[at])
        # Skewed data may hold a real 99, but hardly two that are far from everything else.
        is_code = bool(_CODE.fullmatch(label(value))) and (count > 1 or not -9 < value < 999)
        is_odd = is_code or (count > 1 and len(usual) > 4)
        if is_odd and (is_mixed[model.y == value].any() or (is_code and abs(value) > 1)):
            found.append(FarValue(value, count, is_code))
    return sorted(found, key=lambda far: (not far.is_code, -far.count))[:3]
