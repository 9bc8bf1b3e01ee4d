"""The half-normal plot of the effects in a two-level factorial design."""

import math

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from teachstat.core.display.wording import number
from teachstat.core.distributions import norm_ppf
from teachstat.core.inference.effects import Effects
from teachstat.plots import style
from teachstat.plots.canvas import axes_or_new, wrapped_title
from teachstat.plots.requirements import require_result

_MOST_LABELS = 10


def half_normal_plot(result: Effects, ax: Axes | None = None) -> Axes:
    """Plot the absolute effects against the quantiles of the half-normal distribution.

    Use it to find the real effects in a two-level factorial. Effects that are only noise lie near
    the line through the origin, and real effects lie well to the right of it.

    Parameters
    ----------
    result : Effects
        The result of `teachstat.effects`.
    ax : Axes, optional
        The axes to draw on. The default is a new pyplot figure.

    Returns
    -------
    Axes

    See Also
    --------
    teachstat.effects : The numbers that are drawn.

    Notes
    -----
    The line comes from the standard error of an effect, or from Lenth's pseudo standard error if
    there are no replicates. The 10 largest significant effects are labelled, with their signs. If
    none is significant, the largest effect is labelled.

    Examples
    --------
    >>> import teachstat as ts
    >>> from matplotlib.figure import Figure
    >>> data = {"A": [-1, 1, -1, 1], "B": [-1, -1, 1, 1], "y": [20, 40, 30, 52]}
    >>> result = ts.effects(ts.Model(data, "y", by=["A", "B"]))
    >>> ts.plots.half_normal_plot(result, Figure().subplots()).get_xlabel()
    'absolute effect on y'
    """
    require_result(result, Effects, "half_normal_plot", "ts.effects(model)")
    table = result.table.sort_values("effect", key=abs)
    x, m = table["effect"].abs().to_numpy(), len(table)
    y = norm_ppf(0.5 + (np.arange(m) + 0.5) / (2 * m))
    is_significant, top = table["significant"].to_numpy(dtype=bool), 1.12 * y[-1]
    se = table["se"].mean() if result.method == "t" else result.pse

    with style.house_style():
        ax = axes_or_new(ax, (6.5, 4.4))
        (noise,) = ax.plot(x[~is_significant], y[~is_significant], "o", color=style.DATA, ms=7)
        (real,) = ax.plot(x[is_significant], y[is_significant], "D", color=style.ALARM, ms=7)
        entries: list[tuple[Artist, str]] = [
            (real, "significant at α = 0.05"),
            (noise, "not significant"),
        ]
        right = x[-1]
        if not math.isnan(se):
            (line,) = ax.plot([0, se * top], [0, top], color=style.THEORY, lw=1.3, zorder=1)
            entries.append((line, "expected from noise alone"))
        if result.method == "lenth" and not math.isnan(se):
            margin = ax.axvline(result.margin, color=style.MUTED, ls="--", lw=1.3, zorder=1)
            entries.append((margin, f"Lenth's margin = {number(result.margin, 3)}"))
            right = max(right, result.margin)
        labelled = np.flatnonzero(is_significant)[-_MOST_LABELS:] if is_significant.any() else [-1]
        for i in labelled:
            sign = "−" if table["effect"].iloc[i] < 0 else "+"
            text = f"{style.plain(table.index[i], 24)} ({sign})"
            ax.annotate(text, (x[i], y[i]), (7, 0), textcoords="offset points", va="center")
        style.legend(ax, entries, loc="lower right", frameon=True, edgecolor="white", framealpha=1)
        ax.set(xlim=(0, 1.2 * right or 1), ylim=(0, top), ylabel="half-normal quantile")
        ax.set_xlabel(f"absolute effect on {style.plain(result.model.name)}")
        ax.set_title(wrapped_title(f"Half-normal plot of the effects on {result.model.name}"))
    return ax
