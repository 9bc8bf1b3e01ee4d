"""Plot a model's means and their confidence intervals over the data, on the original scale."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from teachstat.core.arrays import Floats, Ints
from teachstat.core.display.wording import listing
from teachstat.core.errors import DataError
from teachstat.core.inference.means.analysis import Means, means
from teachstat.core.inference.means.marginal import MarginalMeans
from teachstat.core.model import Model
from teachstat.core.model.design import cells_of
from teachstat.core.model.groups import Groups
from teachstat.plots import style
from teachstat.plots.canvas import axes_or_new
from teachstat.plots.group_axis import GroupAxis
from teachstat.plots.log_axis import log_spacing
from teachstat.plots.numbers import shorten_ticks
from teachstat.plots.requirements import require_result

_MOST_GROUPS = 200
_MOST_DOTS = 3000


def means_plot(result: Means | Model, ax: Axes | None = None, *, data: bool = True) -> Axes:
    """Draw each mean and its confidence interval over the data.

    Use it to present the result of an ANOVA. For several factors it is an interaction plot: lines
    that are far from parallel suggest an interaction on the scale that is drawn.

    Parameters
    ----------
    result : Means or Model
        The result of `teachstat.means`, or a model whose means to draw.
    ax : Axes, optional
        The axes to draw on. The default is a new pyplot figure.
    data : bool
        Whether to draw the observations too.

    Returns
    -------
    Axes

    See Also
    --------
    teachstat.means : The numbers that are drawn.
    pairwise_intervals : The differences between the means.

    Notes
    -----
    After a transformation, the means and intervals are back-transformed to the original scale.
    After a logarithm, data that span more than a factor of 30 get a logarithmic axis.

    The factor with the most levels is on the x axis, and each combination of the other factors
    has its own line. Names that do not fit side by side are listed down the y axis instead.
    There is room for 6 lines of 200 means. Of more than 3,000 observations, a
    random sample of 3,000 is drawn.

    Examples
    --------
    >>> import teachstat as ts
    >>> from matplotlib.figure import Figure
    >>> result = ts.means(ts.Model(ts.datasets.tooth_growth(), "len", by=["supp", "dose"]))
    >>> ts.plots.means_plot(result, Figure().subplots()).get_xlabel()
    'dose'
    """
    result = means(result) if isinstance(result, Model) else result
    require_result(result, Means, "means_plot", "ts.means(model)")
    marginal, model, scale = result._marginal, result.model, result._marginal.scale

    # The factor with the most levels goes on the x axis. The others define the lines.
    x_factors = sorted(marginal.factors, key=lambda factor: len(factor.levels))[-1:]
    line_factors = [factor for factor in marginal.factors if factor not in x_factors]
    ticks, lines = cells_of(model.n, x_factors), cells_of(model.n, line_factors)
    if len(lines) > len(style.SERIES) or len(ticks) > _MOST_GROUPS:
        raise DataError(
            f"{len(marginal.groups)} means are too many for one plot, which has room for "
            f"{len(style.SERIES)} lines of {_MOST_GROUPS}. Pass fewer factors to ts.means, and "
            "hold the others fixed with its argument `at`."
        )
    gap = min(0.16, 0.6 / len(lines))
    offsets = gap * (lines.codes.astype(float) - (len(lines) - 1) / 2)
    x = offsets + ticks.codes  # for each row of the data

    with style.house_style():
        ax = axes_or_new(ax, (7.2 if line_factors else 6.5, 4.2))
        axis = GroupAxis(ax, ticks.labels, room=60)
        dot_values: Floats = np.empty(0)
        if data:
            dot_values = _draw_observations(axis, result, x, lines, gap if line_factors else None)
        estimates = _estimates(result)
        shown = np.append(estimates, dot_values)
        bottom, top = shown[np.isfinite(shown)].min(), shown[np.isfinite(shown)].max()
        pad = 0.05 * (top - bottom or 1)
        # An infinite confidence limit is drawn just beyond the axes.
        estimates[:, 1:] = estimates[:, 1:].clip(bottom - 2 * pad, top + 2 * pad)

        first_rows = marginal.groups.first_rows
        entries = []
        for code, name in enumerate(lines.labels):
            on_line = lines.codes[first_rows] == code
            look = style.SERIES[code] if line_factors else None
            entries.append(
                (_draw_means(axis, x[first_rows][on_line], estimates[on_line], look), name)
            )

        axis.set_value_limits(bottom - pad, top + pad)
        response = style.plain(scale.name if scale else model.name)
        axis.set_labels(style.plain(x_factors[0].name) if x_factors else "", response)
        if data and scale and not marginal.link_scale:
            log_spacing(ax, axis.value_axis, result.model, bottom, top)
        shorten_ticks(ax.yaxis if axis.is_vertical else ax.xaxis)
        if line_factors:
            title = style.plain(" × ".join(str(factor.name) for factor in line_factors), 24)
            style.legend(ax, entries, title=title, loc="upper left", bbox_to_anchor=(1, 1))
        ax.set_title(_title(result, data))
    return ax


def _estimates(result: Means) -> Floats:
    """A row for each mean: the mean and its two confidence limits, on the original scale."""
    if result._marginal.scale:
        return result.table[["back", "back_low", "back_high"]].to_numpy(copy=True)
    return result.table[["mean", "low", "high"]].to_numpy(copy=True)


def _draw_observations(
    axis: GroupAxis, result: Means, x: Floats, lines: Groups, gap: float | None
) -> Floats:
    """Draw the data and return the values drawn. `gap` is between the lines, if there are any."""
    scale = result._marginal.scale
    y = scale.measured if scale else result.model.y
    rows, jitter = _rows_and_jitter(result._marginal, 0.14 if gap is None else 0.25 * gap)
    for code in range(len(lines)):
        look = {"color": style.DATA, "marker": "o"} if gap is None else style.SERIES[code]
        on_line = lines.codes[rows] == code
        points = axis.xy((x[rows] + jitter)[on_line], y[rows][on_line])
        axis.ax.plot(*points, look["marker"], color=look["color"], ms=4.5, mew=0, alpha=0.35)
    return y[rows]


def _draw_means(
    axis: GroupAxis, x: Floats, estimates: Floats, look: dict[str, Any] | None
) -> Line2D:
    """Draw means with error bars. They are joined by a line in the style `look`, if it is given."""
    cap_size = 300 if look is None else 100
    look = look or {"color": style.BEST, "marker": "D", "ls": ""}
    order = np.argsort(x)
    x = x[order]
    mean, low, high = estimates[order].T
    ax = axis.ax
    bars, cap = (ax.vlines, "_") if axis.is_vertical else (ax.hlines, "|")
    bars(x, low, high, look["color"], lw=2.5, zorder=3)
    caps = axis.xy(np.tile(x, 2), np.append(low, high))
    cap_size = cap_size if axis.is_vertical else 60
    ax.scatter(*caps, cap_size, look["color"], marker=cap, lw=2, zorder=3)
    return ax.plot(*axis.xy(x, mean), **look, ms=8, mec="white", zorder=4)[0]


def _rows_and_jitter(marginal: MarginalMeans, width: float) -> tuple[Ints, Floats]:
    """The rows to draw, and how far to move each sideways so that ties show."""
    rng, rows = np.random.default_rng(0), np.flatnonzero(marginal.chosen)
    rows = rows if len(rows) <= _MOST_DOTS else rng.choice(rows, _MOST_DOTS, replace=False)
    return rows, rng.uniform(-width, width, len(rows))


def _title(result: Means, data: bool) -> str:
    model, marginal = result.model, result._marginal
    kind = "Means" if marginal.is_plain else "Estimated marginal means"
    title = f"{kind} with {100 * result.level:g}% CIs"
    if marginal.where:
        title += f"\n{style.plain(marginal.where)}"
    if marginal.scale:
        title += f"\nback-transformed from {style.plain(marginal.response)}"
    if data and model.covariates:
        title += (
            f"\nThe points are not adjusted for {style.plain(listing(map(str, model.covariates)))}"
        )
    return title
