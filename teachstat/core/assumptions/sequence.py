"""A model's residuals in order of time or place: what every test of independence starts from."""

from dataclasses import dataclass, replace

import numpy as np

from teachstat.core.arrays import EPSILON, Floats, Ints
from teachstat.core.display.wording import quoted
from teachstat.core.model import Model


@dataclass(frozen=True, eq=False)
class Series:
    """Numbers in order, held as ``origin + values``.

    Attributes
    ----------
    noun : str
        ``"values"`` or ``"residuals"``.
    values : array
    noise : array
        How far rounding alone could have moved each value.
    origin : float
    """

    noun: str
    values: Floats
    noise: Floats
    origin: float = 0.0

    @classmethod
    def of(cls, model: Model) -> "Series":
        """A model's residuals, or the values of a plain sample, in the order of the rows."""
        stored = model.response.rounding / 2
        if not (model.design.terms or model.units):
            return cls("values", model.centered, stored, model.response.origin)
        if model.design.is_cell_means:
            groups = model.groups
            largest = np.maximum.reduceat(groups.gather(np.abs(model.centered)), groups.starts)
            fitted = groups.spread(groups.means(stored) + 8 * EPSILON * largest)
        else:
            fitted = stored.mean() + model.design.full.rounding(model.centered)
        return cls("residuals", model.residuals, stored + fitted)

    def take(self, rows: Ints) -> "Series":
        """These rows, in this order."""
        return replace(self, values=self.values[rows], noise=self.noise[rows])


@dataclass(frozen=True, eq=False)
class Signs:
    """A series cut at its centre.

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
        """Cut at ``"mean"``, ``"median"`` or a number. Within rounding of the cut is a tie."""
        values, n = series.values, len(series.values)
        if center == "mean":
            cut, doubt = values.mean(), 4 * EPSILON * np.abs(values).mean()
            if series.noun == "values":  # a residual's noise already allows for a rounded mean
                doubt += series.noise.mean()
        elif center == "median":
            middle = [(n - 1) // 2, n // 2]
            rows = np.argpartition(values, middle)[middle]
            cut, doubt = values[rows].mean(), series.noise[rows].mean()
        else:
            cut, doubt = float(center) - series.origin, EPSILON / 2 * abs(float(center))
        deviations = values - cut
        deviations[np.abs(deviations) <= series.noise + doubt] = 0
        is_zero = isinstance(center, str) and abs(series.origin + cut) <= doubt + series.noise.min()
        return cls(0.0 if is_zero else float(series.origin + cut), deviations)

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


def rows_by_group(model: Model) -> list[Ints]:
    """Each group's rows, in order."""
    return np.split(rows_in_order(model, within_groups=True), model.groups.starts[1:])


def rows_in_order(model: Model, within_groups: bool = False) -> Ints:
    """All the rows in order; or one group after another, each in order."""
    rows = model.sequence
    return rows[np.argsort(_series(model, within_groups)[rows], kind="stable")]


def _units_share_times(model: Model) -> bool:
    keys = model.order_keys
    return bool(model.units) and keys is not None and len(np.unique(keys)) < model.n


def _series(model: Model, within_groups: bool) -> Ints:
    """Each row's series. Units that were measured at the same times are one series each."""
    codes = model.groups.codes * within_groups
    if _units_share_times(model):
        return codes * model.n + model.design.units[-1].codes
    return codes


def _tied_neighbours(model: Model, within_groups: bool) -> tuple[int, int]:
    """How many neighbours share a time: those in one group, and those in different groups."""
    if model.order_keys is None:
        return 0, 0
    rows = rows_in_order(model, within_groups)
    tied = (np.diff(model.order_keys[rows]) == 0) & (
        np.diff(_series(model, within_groups)[rows]) == 0
    )
    crossing = np.diff(model.groups.codes[rows]) != 0
    return int((tied & ~crossing).sum()), int((tied & crossing).sum())


def groups_share_times(model: Model) -> bool:
    """Whether the order column looks like a separate count in each group, as 1, 2, 3, 1, 2, 3."""
    inside, across = _tied_neighbours(model, within_groups=False)
    return across > inside and 4 * across >= model.n


def order_words(model: Model, within_groups: bool) -> str:
    """The order, to finish a sentence: ``in order of 'day'``."""
    order = "the order of the rows" if model.order is None else f"order of {quoted(model.order)}"
    if _units_share_times(model):
        return f"unit after unit, each in {order}"
    if within_groups and len(model.groups) > 1:
        return f"group after group, each in {order}"
    return f"in {order}"


def order_notes(model: Model, within_groups: bool) -> tuple[str, ...]:
    """The model's caveats, and one more if the order column leaves the order open."""
    if not sum(_tied_neighbours(model, within_groups)):
        return model.residual_notes
    note = (
        f"Some rows share a value of {quoted(model.order)}. They keep the order that they have in "
        "the table, so the result depends on how the table is sorted."
    )
    if not within_groups and groups_share_times(model):
        note += (
            f" Here that makes neighbours of rows from different groups of "
            f"{quoted(model.group_name)}. If each group is a series of its own, pass "
            "within_groups=True, or use runs_by_group."
        )
    return (*model.residual_notes, note)


def runs_from_fitting(model: Model, rows: Ints) -> float:
    """About how many extra runs come from subtracting group means from independent normal errors.

    Two residuals of a group of n have correlation −1/(n − 1), which raises the chance that they
    differ in sign by arcsin(1/(n − 1))/π.
    """
    fitted = [block.groups for block in model.design.blocks]
    fitted += [model.groups] * (
        len(model.groups) > 1 and (model.design.is_cell_means or bool(fitted))
    )
    extra = 0.0
    for groups in fitted:
        codes = groups.codes[rows]
        extra += np.arcsin(1 / (groups.sizes[codes[1:][np.diff(codes) == 0]] - 1)).sum() / np.pi
    return float(extra)


def lag_correlation(e: Floats) -> float:
    """The estimate of ρ from residuals in order: Σ eₜ eₜ₋₁ / Σ eₜ².

    >>> lag_correlation(np.array([1.0, -1.0, 1.0, -1.0]))
    -0.75
    """
    e = e / np.abs(e).max()
    return float(e[1:] @ e[:-1] / (e @ e))


def tail_pvalue(less: float, greater: float, alternative: str) -> float:
    """The p-value from those of the two one-sided tests. Two-sided, it is twice the smaller."""
    chosen = {"less": less, "greater": greater, "two-sided": 2 * min(less, greater)}
    return min(chosen[alternative], 1.0)
