"""Are there outliers? Several are found together, by the generalized ESD procedure."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from teachstat.core.arrays import Bools
from teachstat.core.assumptions.checked_residuals import checked_residuals
from teachstat.core.assumptions.grubbs import grubbs
from teachstat.core.distributions import t_sf
from teachstat.core.evidence.assessment import MINOR_SHARE, Assessment, Status, try_to_run
from teachstat.core.evidence.missing_codes import SuspectValue, suspect_values
from teachstat.core.model import Model

MOST_OUTLIERS = 10
_MOST_CANDIDATES = 2_000
_TINY = 1e-9


@dataclass(frozen=True, eq=False)
class OutlyingRows:
    """Rows that are too extreme for normal errors with one variance. ``len`` counts the outliers.

    Attributes
    ----------
    rows : tuple of tuples of int
        Positions in the model, the most extreme first. Rows that the data cannot tell apart, like
        the two of a pair, share a tuple and count as one outlier.
    pvalue : float
        Grubbs' p-value for the last of them, once the others are left out.
    reached_limit : bool
        Whether the search stopped at its limit, so that there may be more.
    """

    model: Model
    rows: tuple[tuple[int, ...], ...] = ()
    pvalue: float = 1.0
    reached_limit: bool = False

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def positions(self) -> list[int]:
        return [row for tied in self.rows for row in tied]

    @property
    def others(self) -> Bools:
        """For each row of the model, whether it is not an outlier."""
        return ~np.isin(np.arange(self.model.n), self.positions)


@dataclass(frozen=True, eq=False, kw_only=True)
class Outliers(Assessment):
    """Grubbs' test of the most extreme row, all the outliers, and any missing-value codes."""

    outlying: OutlyingRows
    codes: tuple[SuspectValue, ...]


def assess_outliers(model: Model, alpha: float) -> Assessment:
    """Look for outliers, and judge whether they can influence the fit."""
    test = try_to_run(grubbs, model)
    if not test:
        return Assessment(test)
    outlying = outlying_rows(model, alpha)
    codes = tuple(suspect for suspect in suspect_values(model) if suspect.is_code)
    if codes:
        status = Status.PROBLEM
    elif not outlying:
        status = Status.NO_EVIDENCE
    else:
        status = Status.PROBLEM if _is_influential(outlying) else Status.MINOR
    return Outliers(test, status, outlying=outlying, codes=codes)


def _is_influential(outlying: OutlyingRows) -> bool:
    """Leaving a row out would move its fitted value by r √(h/(1 − h)) standard errors."""
    model, rows = outlying.model, outlying.positions
    r, h = model.studentized[rows], model.design.full.leverage[rows]
    return not (r @ r < MINOR_SHARE * model.design.df_residual and np.all(r**2 * h < 1 - h))


def in_varying_group(model: Model) -> Bools:
    """Whether each row is outside the groups that are fixed at one value, as a control may be."""
    groups = model.groups
    is_fixed = (model.variances == 0) & (groups.sizes > 2) & model.design.is_cell_means
    return ~groups.per_row(is_fixed)


def outlying_rows(model: Model, alpha: float) -> OutlyingRows:
    """Leave out the most extreme row, refit, and repeat. Keep all up to the last significant one.

    Outliers inflate the variance and so mask each other, but nothing masks the last of them. The
    first step is Grubbs' test at `alpha`, and the later steps share a further tenth of `alpha`.
    """
    checked = checked_residuals(model)
    steps = list(_remove_one_by_one(checked.model))
    if pairs := checked.pairs:  # an extreme difference may be due to either of its two rows
        both = np.column_stack([pairs.first, pairs.second])
        steps = [(tuple(both[list(rows)].ravel().tolist()), pvalue) for rows, pvalue in steps]
    for count in range(len(steps), 0, -1):
        pvalue = steps[count - 1][1]
        level = alpha if count == 1 else alpha / 10 / len(steps)
        if pvalue < level:
            rows = tuple(rows for rows, _ in steps[:count])
            return OutlyingRows(model, rows, pvalue, reached_limit=count == MOST_OUTLIERS)
    return OutlyingRows(model)


def _remove_one_by_one(model: Model) -> Iterator[tuple[tuple[int, ...], float]]:
    """Each most extreme row in turn, with Grubbs' p-value for it among the rows that remain."""
    design = model.design
    if not (design.df_residual and model.has_variation):
        return
    # The residuals and their variances, 1 − h, in units of the error variance.
    residuals = model.residuals / np.sqrt(model.mse)
    variances = np.where(in_varying_group(model), 1 - design.full.leverage, 0.0)
    df = round(variances.sum())
    if df < 2:
        return
    rss, rows_tested = float(residuals @ residuals), int(np.count_nonzero(variances > _TINY))

    # Among very many rows, leaving out a few barely moves the others.
    rows = np.arange(model.n)
    if model.n > _MOST_CANDIDATES:
        extremeness = residuals**2 / np.maximum(variances, _TINY)
        rows = np.sort(np.argpartition(-extremeness, _MOST_CANDIDATES - 1)[:_MOST_CANDIDATES])
    residuals, variances = residuals[rows], variances[rows]

    directions = np.zeros((min(max(df // 3, 1), MOST_OUTLIERS), len(rows)))
    for step in range(len(directions)):
        can_vary = variances > _TINY
        fall_in_rss = residuals**2 / np.where(can_vary, variances, np.inf)
        worst = int(fall_in_rss.round(9).argmax())

        # Leaving a row out is the same as giving it a parameter, which is one Gram-Schmidt step.
        direction = design.full.residuals_of_row(rows[worst])[rows]
        direction = (direction - directions[:, worst] @ directions) / math.sqrt(variances[worst])
        directions[step] = direction
        residuals = residuals - residuals[worst] / direction[worst] * direction
        variances = variances - direction**2
        rss = float(residuals @ residuals) if len(rows) == model.n else rss - fall_in_rss[worst]
        if step and rss < 1e-20 * df:  # the other rows are tied, as small counts often are
            return

        tied = rows[can_vary & (variances <= _TINY)].tolist() or [int(rows[worst])]
        df_left = df - step - 1
        t = math.sqrt(fall_in_rss[worst] * df_left / max(rss, 1e-100))
        yield tuple(tied), float(2 * rows_tested * t_sf(t, df_left))
        rows_tested -= len(tied)
