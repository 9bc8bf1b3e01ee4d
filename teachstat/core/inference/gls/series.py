"""The observations arranged as series, and the likelihood of AR(1) errors along them."""

import math
from dataclasses import dataclass

import numpy as np

from teachstat.core.arrays import Floats, Ints
from teachstat.core.display import Message
from teachstat.core.display.wording import quoted
from teachstat.core.distributions import chi2_isf
from teachstat.core.errors import DataError
from teachstat.core.fixes import Fix
from teachstat.core.model import Model

_MAX_RHO = 0.9999


@dataclass(frozen=True, eq=False)
class SeriesLayout:
    """The observations sorted by series, and by time within each series.

    Attributes
    ----------
    rows : array of int
        The model's rows in that order.
    gaps : array of int
        The number of steps since the previous observation, or 0 at the start of a series.
    notes : list of str
    """

    rows: Ints
    gaps: Ints
    notes: list[str]

    @classmethod
    def of(cls, model: Model, within_groups: bool) -> "SeriesLayout":
        """One series in all, or one for each unit, each group, or each group within a unit."""
        series = model.design.units[0].codes if model.units else np.zeros(model.n, dtype=int)
        if within_groups:
            series = series * len(model.groups) + model.groups.codes
        rows = model.sequence[np.argsort(series[model.sequence], kind="stable")]
        has_previous = np.append(False, np.diff(series[rows]) == 0)
        if not has_previous.any():
            raise DataError(
                "Every series has only one observation, so no autocorrelation can be estimated. "
                "Leave out within_groups, or use ts.anova."
            )
        if model.order_keys is None:
            notes = ["The series follows the order of the rows."]
            return cls(rows, has_previous.astype(int), notes)

        times, notes = _times_in_steps(model.order_keys, has_previous, rows, quoted(model.order))
        gaps = np.where(has_previous, np.diff(times[rows], prepend=0), 0)
        is_tied = has_previous & (gaps == 0)
        if is_tied.any():
            raise _tied_times_error(model, rows[is_tied][0], within_groups)
        if gaps.max() > 1:
            notes.append("A missing time is treated as a gap in the series.")
        return cls(rows, gaps, notes)


def _tied_times_error(model: Model, row: int, within_groups: bool) -> DataError:
    message = Message(
        f"Two observations in one series have {quoted(model.order)} = "
        f"{quoted(model.data[model.order].iloc[row])}, so their order is unknown. If each subject "
        "or plot is a separate series, use ",
        Fix("units"),
        " to name that column.",
    )
    if model.by and not within_groups:
        message += Message(" If each group is a series, use ", Fix("within_groups", True), ".")
    return DataError(message, " If the two observations are replicates, average them.")


def _times_in_steps(
    times: Floats, has_previous: np.ndarray, rows: Ints, name: str
) -> tuple[Ints, list[str]]:
    """Each observation's time as a whole number of steps, and any note on how it was found."""
    intervals = np.diff(times[rows], prepend=0)[has_previous]
    intervals = intervals[intervals > 0]
    if not intervals.size:
        return np.zeros(len(times), dtype=int), []

    # If the times are evenly spaced, apart from gaps, the shortest interval is one step.
    starts = np.maximum.accumulate(np.where(has_previous, 0, np.arange(len(rows))))
    steps = np.empty(len(times))
    steps[rows] = (times[rows] - times[rows][starts]) / intervals.min()
    is_shortest_usual = np.mean(intervals < 1.001 * intervals.min()) > 0.5
    if is_shortest_usual and abs(steps - steps.round()).max() < 0.01:
        return steps.round().astype(int), []

    # Otherwise number the distinct times. If the series do not share their times, do so in each.
    distinct, positions = np.unique(times, return_inverse=True)
    has_several_series = has_previous.sum() < len(times) - 1
    if has_several_series and 2 * len(distinct) > len(times):
        positions[rows] = np.cumsum(np.diff(times[rows], prepend=np.nan) != 0)
    note = (
        f"The values of {name} are not evenly spaced. Each is treated as one step after the "
        "previous value."
    )
    return positions, [note]


class AR1Likelihood:
    """The REML profile likelihood of ρ, maximised over β and σ².

    A row of [X y] that is g steps after the previous row becomes (row − ρᵍ previous)/√(1 − ρ²ᵍ).
    These rows have independent errors. So ordinary least squares on them is generalized least
    squares, and the correlation matrix V is never formed.
    """

    def __init__(self, columns: Floats, layout: SeriesLayout) -> None:
        self._columns, self._gaps = columns[layout.rows], layout.gaps
        self._previous = np.roll(self._columns, 1, axis=0)
        self.df = len(columns) - columns.shape[1] + 1

    def r_factor(self, rho: float) -> tuple[Floats, float]:
        """The triangular R with R′R = [X y]′V⁻¹[X y], and log |V|."""
        correlation = np.where(self._gaps > 0, rho**self._gaps, 0.0)
        sd = np.sqrt(1 - correlation**2)
        whitened = (self._columns - correlation[:, None] * self._previous) / sd[:, None]
        return np.asarray(np.linalg.qr(whitened, "r")), 2 * float(np.log(sd).sum())

    def deviance(self, rho: float) -> float:
        """−2 log-likelihood, up to a constant."""
        r, log_det = self.r_factor(rho)
        logs = 2 * np.log(np.abs(np.diag(r)))
        return float(log_det + logs[:-1].sum() + self.df * logs[-1])

    def maximize(self) -> tuple[float, tuple[float, float]]:
        """The estimate of ρ, and its 95% profile-likelihood confidence interval."""
        from scipy.optimize import brentq, minimize_scalar

        # Bracket the maximum on a grid, and then refine it.
        grid = np.tanh(np.linspace(-1, 1, 21) ** 3 * math.atanh(_MAX_RHO))
        best = int(np.argmin([self.deviance(rho) for rho in grid]))
        bracket = grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)]
        optimum = minimize_scalar(self.deviance, bounds=bracket, options={"xatol": 1e-9})

        def excess(rho: float) -> float:
            return self.deviance(rho) - optimum.fun - chi2_isf(0.05, 1)

        def limit(side: float) -> float:
            if excess(side * _MAX_RHO) > 0:
                return brentq(excess, optimum.x, side * _MAX_RHO, xtol=1e-7)
            return side

        return float(optimum.x), (limit(-1.0), limit(1.0))
