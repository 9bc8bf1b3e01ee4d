"""A model's residuals in order of time or position, for the tests of independence."""

from dataclasses import dataclass, replace

import numpy as np

from teachstat.core.arrays import EPSILON, Floats, Ints
from teachstat.core.display.messages import Message
from teachstat.core.display.wording import quoted
from teachstat.core.fixes import Fix
from teachstat.core.model import Model


@dataclass(frozen=True, eq=False)
class Series:
    """Numbers in order, stored as ``origin + values`` so that large numbers lose no digits.

    Attributes
    ----------
    noun : str
        What messages call the numbers: ``"values"`` or ``"residuals"``.
    values : array
    rounding_error : array
        A bound on the rounding error of each value.
    origin : float
    are_residuals : bool
        Whether the values are a model's residuals, whose rounding error includes that of the fit.
    """

    noun: str
    values: Floats
    rounding_error: Floats
    origin: float = 0.0
    are_residuals: bool = False

    @classmethod
    def of(cls, model: Model) -> "Series":
        """A model's residuals, or the values of one sample, in the order of the rows."""
        data_error = model.response.rounding / 2
        if not (model.design.terms or model.units):
            return cls("values", model.centered, data_error, model.response.origin)
        if model.design.is_cell_means:
            groups = model.groups
            largest = np.maximum.reduceat(groups.gather(np.abs(model.centered)), groups.starts)
            fit_error = groups.per_row(groups.means(data_error) + 8 * EPSILON * largest)
        else:
            fit_error = data_error.mean() + model.design.full.rounding(model.centered)
        return cls("residuals", model.residuals, data_error + fit_error, are_residuals=True)

    def take(self, rows: Ints) -> "Series":
        """These rows, in this order."""
        return replace(self, values=self.values[rows], rounding_error=self.rounding_error[rows])


@dataclass(frozen=True, eq=False)
class Signs:
    """A series divided into the values above and below its centre.

    Attributes
    ----------
    center : float
    deviations : array
        Each value minus the centre: exactly 0 for a tie.
    """

    center: float
    deviations: Floats

    @classmethod
    def of(cls, series: Series, center: str | float) -> "Signs":
        """Divide at the ``"mean"``, the ``"median"`` or a number.

        A value within rounding error of the centre is a tie.
        """
        offset, center_error = _center_and_error(series, center)
        deviations = series.values - offset
        deviations[np.abs(deviations) <= series.rounding_error + center_error] = 0
        value = float(series.origin + offset)
        # Report a mean or median that is only rounding error, as that of residuals is, as 0.
        if isinstance(center, str) and abs(value) <= center_error + series.rounding_error.min():
            value = 0.0
        return cls(value, deviations)

    @property
    def n_above(self) -> int:
        """How many values are above the centre."""
        return int(np.count_nonzero(self.deviations > 0))

    @property
    def n_below(self) -> int:
        """How many values are below the centre."""
        return int(np.count_nonzero(self.deviations < 0))

    @property
    def starts(self) -> Ints:
        """Where each run starts. A tie neither starts a run nor ends one."""
        kept = np.flatnonzero(self.deviations)
        return kept[np.diff(np.sign(self.deviations[kept]), prepend=0) != 0]


def _center_and_error(series: Series, center: str | float) -> tuple[float, float]:
    """The centre minus the series' origin, and a bound on its rounding error."""
    values, n = series.values, len(series.values)
    if center == "mean":
        error = 4 * EPSILON * np.abs(values).mean()
        if not series.are_residuals:  # the error of a residual already includes that of the mean
            error += series.rounding_error.mean()
        return float(values.mean()), float(error)
    if center == "median":
        middle = [(n - 1) // 2, n // 2]
        rows = np.argpartition(values, middle)[middle]
        return float(values[rows].mean()), float(series.rounding_error[rows].mean())
    return float(center) - series.origin, EPSILON / 2 * abs(float(center))


def rows_by_group(model: Model) -> list[Ints]:
    """Each group's rows, in order."""
    return np.split(rows_in_order(model, within_groups=True), model.groups.starts[1:])


def rows_in_order(model: Model, within_groups: bool = False) -> Ints:
    """All the rows in order; or one group after another, each in order."""
    rows = model.sequence
    return rows[np.argsort(_series_codes(model, within_groups)[rows], kind="stable")]


def _units_share_times(model: Model) -> bool:
    keys = model.order_keys
    return bool(model.units) and keys is not None and len(np.unique(keys)) < model.n


def _series_codes(model: Model, within_groups: bool) -> Ints:
    """The series that each row belongs to. Units measured at the same times are separate series."""
    codes = model.groups.codes if within_groups else np.zeros_like(model.groups.codes)
    if _units_share_times(model):
        return codes * model.n + model.design.units[-1].codes
    return codes


def _count_tied_times(model: Model, within_groups: bool) -> tuple[int, int]:
    """The numbers of consecutive rows with the same time: in one group, and in different groups."""
    if model.order_keys is None:
        return 0, 0
    rows = rows_in_order(model, within_groups)
    same_time = np.diff(model.order_keys[rows]) == 0
    same_series = np.diff(_series_codes(model, within_groups)[rows]) == 0
    same_group = np.diff(model.groups.codes[rows]) == 0
    tied = same_time & same_series
    return int((tied & same_group).sum()), int((tied & ~same_group).sum())


def groups_share_times(model: Model) -> bool:
    """Whether the order column appears to start again in each group, as in 1, 2, 3, 1, 2, 3."""
    within, between = _count_tied_times(model, within_groups=False)
    return between > within and 4 * between >= model.n


def describe_order(model: Model, within_groups: bool) -> str:
    """A phrase that describes the order, such as ``in order of 'day'``."""
    order = "the order of the rows" if model.order is None else f"order of {quoted(model.order)}"
    if _units_share_times(model):
        return f"one unit at a time, each in {order}"
    if within_groups and len(model.groups) > 1:
        return f"one group at a time, each in {order}"
    return f"in {order}"


def order_notes(model: Model, within_groups: bool) -> tuple[str, ...]:
    """The model's notes, and one more if tied times make the order ambiguous."""
    if not any(_count_tied_times(model, within_groups)):
        return model.residual_notes
    note = (
        f"Some rows have the same value of {quoted(model.order)}. These rows keep their order in "
        "the table, so the result depends on how the table is sorted."
    )
    if not within_groups and groups_share_times(model):
        note = Message(
            note,
            f" Consecutive rows then come from different groups of {quoted(model.group_name)}. If "
            "each group is a separate series, use ",
            Fix("within_groups", True),
            ", or ts.runs_by_group.",
        )
    return (*model.residual_notes, note)


def extra_runs_from_fitting(model: Model, rows: Ints) -> float:
    """About how many runs are added by subtracting group means from independent normal errors.

    Two residuals in a group of n have correlation −1/(n − 1), which raises the probability that
    they differ in sign by arcsin(1/(n − 1))/π.
    """
    groupings = [block.groups for block in model.design.blocks]
    if len(model.groups) > 1 and (model.design.is_cell_means or groupings):
        groupings.append(model.groups)
    extra = 0.0
    for groups in groupings:
        codes = groups.codes[rows]
        # The size of the group, for each pair of consecutive rows in the same group.
        sizes = groups.sizes[codes[1:][np.diff(codes) == 0]]
        extra += np.arcsin(1 / (sizes - 1)).sum() / np.pi
    return float(extra)


def lag_correlation(e: Floats) -> float:
    """The lag-1 autocorrelation of residuals in order: Σ eₜ eₜ₋₁ / Σ eₜ².

    >>> lag_correlation(np.array([1.0, -1.0, 1.0, -1.0]))
    -0.75
    """
    e = e / np.abs(e).max()  # prevents overflow
    return float(e[1:] @ e[:-1] / (e @ e))
