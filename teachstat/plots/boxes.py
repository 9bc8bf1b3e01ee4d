"""Box plots, side by side."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cbook import boxplot_stats

from teachstat.core.arrays import Floats
from teachstat.core.model import Model, Sample, as_model
from teachstat.core.model.groups import Groups
from teachstat.plots import style
from teachstat.plots.group_axis import GroupAxis
from teachstat.plots.numbers import shorten_ticks
from teachstat.plots.thinning import MOST_POINTS, thin_rows

MOST_BOXES = 60
FEWEST_FOR_A_BOX = 5
_ROOM = 26  # the number of characters that fit under one panel of the report


def axis_values_and_label(model: Model, centered: Floats, name: str) -> tuple[Floats, str]:
    """Centred values back on the scale of the response, and the label for their axis.

    If the values differ only in their last digits, they stay centred and the label says so.
    """
    origin = model.response.origin
    if 0 < np.ptp(model.centered) < 1e-6 * abs(origin):
        return centered, f"{style.plain(name, 12)} {'−' if origin > 0 else '+'} {abs(origin):,.13g}"
    return origin + centered, style.plain(name, 26)


def boxed_groups(model: Model) -> tuple[Groups, str]:
    """The groups to draw and their name: the cells, or the first factor if cells have one row."""
    if len(model.by) > 1 and model.groups.sizes.max() == 1:
        factor = model.design.factors[0]
        return factor.groups, str(factor.name)
    return model.groups, model.group_name


def box_plot(ax: Axes, m: Sample) -> None:
    """Draw a box plot of the response in each group.

    Use it to compare the groups' centres and spreads, and to look for skewness and outliers. For a
    regression with no factor, it draws one box of the residuals.

    Parameters
    ----------
    ax : Axes
        The axes to draw on.
    m : Model or numbers
        The data.

    See Also
    --------
    means_plot : The means with their confidence intervals.
    teachstat.check : A report that includes this plot.

    Notes
    -----
    Whiskers reach the last value within 1.5 IQR of the box. A group of fewer than 5 is shown as
    its values and their median. Of more than 60 groups, an evenly spaced selection is drawn.

    Examples
    --------
    >>> import teachstat as ts
    >>> from matplotlib.figure import Figure
    >>> ax = Figure().subplots()
    >>> ts.plots.box_plot(ax, ts.Model(ts.datasets.crabs(), "count", by="site"))
    >>> ax.get_xlabel(), ax.get_ylabel()
    ('site', 'count')
    """
    model = as_model(m)
    values, value_label = axis_values_and_label(model, model.centered, model.name)
    if model.covariates and not model.by:
        values, value_label = model.residuals, "residual"
    groups, group_name = boxed_groups(model)
    stride = math.ceil(len(groups) / MOST_BOXES)
    samples, labels = groups.split(values)[::stride], groups.labels[::stride]

    axis = GroupAxis(ax, labels if model.by else [""], _ROOM)
    _draw_boxes(ax, samples, axis.is_vertical)

    selection = f" ({len(samples)} of {len(groups)})" if stride > 1 else ""
    if model.by:
        axis.set_labels(style.plain(group_name, 26 - len(selection)) + selection, value_label)
    else:
        ax.set(xticks=[], xlabel=f"all {model.n} rows", ylabel=value_label)
    shorten_ticks(ax.yaxis if axis.is_vertical else ax.xaxis)


def _draw_boxes(ax: Axes, samples: Sequence[Floats], is_vertical: bool) -> None:
    boxes = boxplot_stats(samples)
    low, q1, median, q3, high = (
        np.array([box[key] for box in boxes]) for key in ("whislo", "q1", "med", "q3", "whishi")
    )
    x = np.arange(len(samples))
    has_box = np.array([len(sample) >= FEWEST_FOR_A_BOX for sample in samples])
    width = min(0.6, 0.3 * len(samples))
    lw, point_size = (1.2, 4.0) if len(samples) <= 20 else (0.6, 2.5)

    # Whiskers, boxes and medians.
    along, across, bar = (
        (ax.vlines, ax.hlines, ax.bar) if is_vertical else (ax.hlines, ax.vlines, ax.barh)
    )
    ax.use_sticky_edges = False
    along(x[has_box], low[has_box], high[has_box], color=style.DATA, lw=lw, zorder=0.9)
    bar(
        x[has_box], (q3 - q1)[has_box], width, q1[has_box], fc=style.DATA_FILL, ec=style.DATA, lw=lw
    )
    across(median, x - width / 2, x + width / 2, color=style.THEORY, lw=1.6, zorder=3)

    # Points: those beyond the whiskers, and all the values of a group that has no box.
    points = [boxes[i]["fliers"] if has_box[i] else sample for i, sample in enumerate(samples)]
    points = [part[thin_rows(part, max(MOST_POINTS // len(samples), 16))] for part in points]
    positions, values = x.repeat([len(part) for part in points]), np.concatenate(points)
    xy = (positions, values) if is_vertical else (values, positions)
    ax.plot(*xy, "o", color=style.DATA, ms=point_size, mew=0, alpha=0.8)
