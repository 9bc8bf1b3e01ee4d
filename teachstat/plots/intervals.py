"""Plot the differences in a table of pairwise comparisons."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from teachstat.core.inference.pairwise import Pairwise
from teachstat.plots import style
from teachstat.plots.canvas import axes_or_new, wrapped_title
from teachstat.plots.numbers import shorten_ticks
from teachstat.plots.requirements import require_result

_MOST_PAIRS = 66  # twelve groups


def pairwise_intervals(result: Pairwise, ax: Axes | None = None) -> Axes:
    """Draw each pair's difference ± its critical difference, against a line at 0.

    Use it after `teachstat.pairwise` to see which groups differ, and by how much. For Tukey's
    method and Games-Howell, the bars are simultaneous confidence intervals.

    Parameters
    ----------
    result : Pairwise
        The result of `teachstat.pairwise`.
    ax : Axes, optional
        The axes to draw on. The default is a new pyplot figure.

    Returns
    -------
    Axes

    See Also
    --------
    means_plot : Each group's mean with its confidence interval.

    Notes
    -----
    With a stepwise method (Student-Newman-Keuls, Holm), a pair may be not significant although
    its bar does not include 0. Of more than 66 pairs, the 66 with the smallest p-values are drawn.

    Examples
    --------
    >>> import teachstat as ts
    >>> from matplotlib.figure import Figure
    >>> result = ts.pairwise(ts.Model(ts.datasets.crabs(), "count", by="site"))
    >>> ts.plots.pairwise_intervals(result, Figure().subplots()).get_xlabel()
    'difference in mean count'
    """
    require_result(result, Pairwise, "pairwise_intervals", "ts.pairwise(model)")
    table = result.table.nsmallest(_MOST_PAIRS, "pvalue").sort_index()

    with style.house_style():
        longest = max(len(style.plain(name, 28)) for name in [*table["a"], *table["b"]])
        ax = axes_or_new(ax, (7 + 0.16 * max(longest - 10, 0), 1.9 + 0.25 * max(len(table), 4)))
        ax.spines[["top", "right"]].set_visible(False)
        ax.axvline(0, color=style.THEORY, lw=1.3)
        significant, not_significant = _draw_bars(ax, table)
        _label_axes(ax, result, table)
        entries = [
            (significant, f"significant at α = {result.alpha:g}"),
            (not_significant, "not significant"),
        ]
        style.legend(
            ax,
            entries,
            loc="lower left",
            bbox_to_anchor=(0, 1),
            ncols=2,
            borderaxespad=0,
            borderpad=0.2,
        )
    return ax


def _draw_bars(ax: Axes, table: pd.DataFrame) -> list[Line2D]:
    """Draw a bar for each pair. Returns the markers of the significant pairs and of the others."""
    difference, margin = table["difference"].to_numpy(), table["critical"].to_numpy()
    limit = 1.1 * np.max(np.abs(difference) + np.where(np.isfinite(margin), margin, 0)) or 1
    has_infinite_margin = np.isinf(margin).any()
    margin = np.minimum(margin, 2 * limit)  # an infinite bar runs past both edges
    is_significant = table["significant"].to_numpy(dtype=bool)
    markers = []
    for selected, colour, fill, marker, width in (
        (is_significant, style.ALARM, style.ALARM, "D", 3),
        (~is_significant, style.DATA, "white", "o", 1.6),
    ):
        x, y = difference[selected], np.flatnonzero(selected)
        ax.hlines(y, x - margin[selected], x + margin[selected], colour, lw=width)
        markers += ax.plot(x, y, marker, color=colour, mfc=fill, ms=7, mew=1.5)
    if has_infinite_margin:
        ax.set_xlim(-limit, limit)
    return markers


def _label_axes(ax: Axes, result: Pairwise, table: pd.DataFrame) -> None:
    pairs = zip(table["a"], table["b"], strict=True)
    names = [f"{style.plain(a, 28)} − {style.plain(b, 28)}" for a, b in pairs]
    ax.set_yticks(range(len(table)), names)
    ax.set_ylim(len(table) - 0.4, -0.6)
    measure = "mean rank of" if result.measure == "mean rank" else "mean"
    ax.set_xlabel(f"difference in {measure} {style.plain(result.response)}")
    shorten_ticks(ax.xaxis)
    ax.set_ylabel(style.plain(result.group_name))
    lines = [wrapped_title(result.title), "Bars: difference ± critical difference"]
    if len(table) < len(result.table):
        lines.append(f"The {len(table)} smallest p-values of {len(result.table)} pairs")
    ax.set_title("\n".join(lines), pad=26)
