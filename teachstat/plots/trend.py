"""Plot the means of a quantitative factor with their fitted polynomial."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from teachstat.core.display.wording import p_text
from teachstat.core.distributions import t_ppf
from teachstat.core.inference.means.trend import DEGREES, Trend
from teachstat.plots import style
from teachstat.plots.canvas import axes_or_new, wrapped_title
from teachstat.plots.requirements import require_result

_MOST_TICKS = 10


def trend_plot(result: Trend, ax: Axes | None = None, *, degree: int | None = None) -> Axes:
    """Draw the means at the levels' own spacing, with the fitted line and any fitted curve.

    Use it after `teachstat.trend` to see the shape that the tests describe.

    Parameters
    ----------
    result : Trend
        The result of `teachstat.trend`.
    ax : Axes, optional
        The axes to draw on. The default is a new pyplot figure.
    degree : int, optional
        The degree of the curve. By default, the highest that is significant at α = 0.05.

    Returns
    -------
    Axes

    See Also
    --------
    means_plot : The means over the data, on the original scale.

    Notes
    -----
    After a transformation, the plot is on the transformed scale, where the trend was tested.

    Examples
    --------
    >>> import teachstat as ts
    >>> from matplotlib.figure import Figure
    >>> result = ts.trend(ts.Model(ts.datasets.tooth_growth(), "len", by="dose"))
    >>> ts.plots.trend_plot(result, Figure().subplots()).get_xlabel()
    'dose'
    """
    require_result(result, Trend, "trend_plot", "ts.trend(model)")
    means, x = result._marginal, result.scores.to_numpy()
    se, df = means.se_and_df()
    grid = np.linspace(x.min(), x.max(), 200)
    degree = result.degree if degree is None else degree
    curve = result.fitted(grid, degree)

    def name(degree: int) -> str:
        return f"{DEGREES[degree - 1]}, {p_text(result.table['pvalue'].iloc[degree - 1])}"

    with style.house_style():
        ax = axes_or_new(ax, (6.5, 4.6))
        y, margin = means.origin + means.centres, t_ppf(0.975, df) * se
        ax.vlines(x, y - margin, y + margin, style.BEST, lw=2.5, zorder=3)
        (points,) = ax.plot(x, y, "D", color=style.BEST, ms=8, mec="white", zorder=4)
        (line,) = ax.plot(grid, result.fitted(grid, 1), "--", color=style.THEORY, lw=1.5)
        entries: list[tuple[Artist, str]] = [(points, "mean with 95% CI"), (line, name(1))]
        if degree > 1:
            entries.append((ax.plot(grid, curve, color=style.DATA)[0], name(int(degree))))
        layout = {"ncols": 2, "borderaxespad": 0, "borderpad": 0.2}
        style.legend(ax, entries, loc="lower left", bbox_to_anchor=(0, 1), **layout)
        gaps = np.diff(np.sort(x))
        if len(x) <= _MOST_TICKS and gaps.min() > gaps.sum() / 16:
            ax.set_xticks(x, [style.plain(level, 10) for level in result.scores.index])
        ax.set_xlabel(style.plain(means.name))
        ax.set_ylabel(f"mean {style.plain(means.response)}")
        ax.set_title(wrapped_title(result.title), pad=42 if degree > 1 else 26)
    return ax
