"""Box plots, side by side."""

import textwrap
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cbook import boxplot_stats

from teachstat.core.arrays import Floats
from teachstat.core.display.wording import label
from teachstat.core.model import Model, Sample, as_model
from teachstat.core.model.groups import Groups
from teachstat.plots import style
from teachstat.plots.thinning import MOST_POINTS, thin_rows

MOST_BOXES = 60
FEWEST_FOR_A_BOX = 5
_ROOM = 26  # letters that fit under one panel of the report


def drawable(model: Model, centered: Floats, name: str) -> tuple[Floats, str]:
    """Values on the scale of the response and their label; less a constant if they need it."""
    origin = model.response.origin
    if 0 < np.ptp(model.centered) < 1e-6 * abs(origin):
        return centered, f"{style.plain(name, 12)} {'−' if origin > 0 else '+'} {abs(origin):.13g}"
    return origin + centered, style.plain(name, 26)


def boxed_groups(model: Model) -> tuple[Groups, str]:
    """The cells and their name; or, with one row in each cell, the first factor's levels."""
    if len(model.by) > 1 and model.groups.sizes.max() == 1:
        factor = model.design.factors[0]
        return factor.groups, str(factor.name)
    return model.groups, model.group_name


def box_plot(ax: Axes, m: Sample) -> None:
    """A box for each group of the response; for a regression, one box of the residuals.

    Whiskers reach the last value within 1.5 IQR of the box. A group of fewer than 5 is shown as
    its values and their median. Of more than 60 groups, an evenly spaced selection is drawn.
    """
    model = as_model(m)
    values, ylabel = drawable(model, model.centered, model.name)
    if model.covariates and not model.by:
        values, ylabel = model.residuals, "residual"
    groups, group_name = boxed_groups(model)
    stride = -(-len(groups) // MOST_BOXES)
    parts, labels = groups.split(values)[::stride], groups.labels[::stride]
    boxes = boxplot_stats(parts)
    x, is_boxed = np.arange(len(parts)), np.array([len(p) >= FEWEST_FOR_A_BOX for p in parts])
    low, q1, median, q3, high = (
        np.array([box[key] for box in boxes]) for key in ("whislo", "q1", "med", "q3", "whishi")
    )
    width, lw = min(0.6, 0.3 * len(parts)), 1.2 if len(parts) <= 20 else 0.6
    loose = [b["fliers"] if ok else p for b, p, ok in zip(boxes, parts, is_boxed, strict=True)]
    loose = [part[thin_rows(part, max(MOST_POINTS // len(parts), 16))] for part in loose]
    points = x.repeat([len(part) for part in loose]), np.concatenate(loose)

    # Names that would not fit side by side are written down the left instead.
    is_upright = len(parts) * (1 + max(len(label(name)) for name in labels)) <= _ROOM
    along, across, bar = (
        (ax.vlines, ax.hlines, ax.bar) if is_upright else (ax.hlines, ax.vlines, ax.barh)
    )
    ax.use_sticky_edges = False
    along(x[is_boxed], low[is_boxed], high[is_boxed], color=style.DATA, lw=lw, zorder=0.9)
    lengths = (q3 - q1)[is_boxed]
    bar(x[is_boxed], lengths, width, q1[is_boxed], fc=style.DATA_FILL, ec=style.DATA, lw=lw)
    across(median, x - width / 2, x + width / 2, color=style.THEORY, lw=1.6, zorder=3)
    size = 4 if len(parts) <= 20 else 2.5
    ax.plot(*points[:: 1 if is_upright else -1], "o", color=style.DATA, ms=size, mew=0, alpha=0.8)

    shown = f" ({len(parts)} of {len(groups)})" * (stride > 1)
    name = style.plain(group_name, 26 - len(shown)) + shown
    if not model.by:
        ax.set(xticks=[], xlim=(-0.6, 0.6), xlabel=f"all {model.n} rows", ylabel=ylabel)
    elif is_upright:
        style.label_groups(ax, labels, _ROOM)
        ax.set(xlabel=name, ylabel=ylabel)
    else:
        _label_down_the_left(ax, labels)
        ax.set(xlabel=ylabel, ylabel=name)


def _label_down_the_left(ax: Axes, labels: Sequence[object]) -> None:
    stride, most = -(-len(labels) // 12), 25 if len(labels) <= 6 else 13
    names = [
        "\n".join(map(style.plain, textwrap.wrap(style.shortened(name, most), 13)))
        for name in labels[::stride]
    ]
    ax.set_yticks(range(0, len(labels), stride), names)
    ax.set_ylim(len(labels) - 0.4, -0.6)
    ax.locator_params(axis="x", nbins=3)
