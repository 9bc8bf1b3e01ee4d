"""Residuals against fitted values: for a bend, a funnel or a stray row."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from teachstat.core.arrays import Floats, Ints
from teachstat.core.assumptions.trend import binned_means
from teachstat.core.model import Model, Sample, as_model
from teachstat.plots import style
from teachstat.plots.boxes import drawable
from teachstat.plots.dots import Dots
from teachstat.plots.sequence import limits_of
from teachstat.plots.thinning import thin_rows

_MOST_RINGED = 10


def _scatter(ax: Axes, model: Model, y: Floats, ylabel: str, trend: bool) -> Floats:
    """Plot `y` against the fitted values, and return those as they are on the axis."""
    x, xlabel = drawable(model, model.centered - model.residuals, "fitted")
    known = np.flatnonzero(np.isfinite(y))
    rows = np.union1d(known[thin_rows(y[known])], known[[x[known].argmin(), x[known].argmax()]])
    room = 0.07 * np.ptp(x) if np.ptp(x) > 1e-6 * np.ptp(model.centered) else np.ptp(model.centered)
    ax.set(xlim=(x.min() - room, x.max() + room), ylim=limits_of(y[known]), ylabel=ylabel)
    ax.set_xlabel("fitted value" if xlabel == "fitted" else xlabel)
    # Long numbers need more room than matplotlib allows for.
    digits = np.log10(np.abs(x).max() + room) - min(np.log10(np.ptp(x) + 2 * room), 0)
    ax.xaxis.set_major_locator(MaxNLocator(3 if digits > 3 else 5, steps=[1, 2, 5, 10]))
    Dots(ax, len(rows)).show(x[rows], y[rows])
    if trend:
        ax.plot(*binned_means(x[known], y[known]), color=style.BEST, lw=1.8, ls="--")
    return x


def residual_plot(ax: Axes, m: Sample, flagged: Ints | None = None) -> None:
    """Residuals against fitted values. They should form a level band of even width.

    `flagged` holds the positions of rows to ring, the most extreme first, as `outliers` gives
    them; the first is named. Unless the fitted values are the group means, a dashed line follows
    the mean residual.
    """
    model = as_model(m)
    model.require_variation()
    e = model.residuals
    ax.axhline(0, color=style.THEORY, lw=1.3)
    x = _scatter(ax, model, e, "residual", trend=not model.design.is_cell_means)
    if flagged is None or not len(flagged):
        return
    ringed, first = flagged[:_MOST_RINGED], flagged[0]
    ax.plot(x[ringed], e[ringed], "o", mfc="none", mec=style.ALARM, ms=9, mew=1.4)
    # The name goes beyond the point, where there is no other.
    (left, right), (bottom, top) = ax.get_xlim(), ax.get_ylim()
    room, is_high = 0.09 * (top - bottom), e[first] > 0
    ax.set_ylim(bottom - room * (not is_high), top + room * is_high)
    side = int(np.digitize((x[first] - left) / (right - left), [0.25, 0.75]))
    ax.annotate(
        f"row {style.plain(model.data.index[first], 12)}",
        (x[first], e[first]),
        (5 * (side - 1), 6 if is_high else -7),
        textcoords="offset points",
        ha=("left", "center", "right")[side],
        va="bottom" if is_high else "top",
        color=style.ALARM,
        fontsize=11,
    )


def scale_location_plot(ax: Axes, m: Sample) -> None:
    """√|studentized residual| against fitted values. The dashed mean is level for one variance."""
    model = as_model(m)
    _scatter(ax, model, np.sqrt(np.abs(model.studentized)), "√|studentized residual|", trend=True)
    ax.set_ylim(bottom=-0.03 * ax.get_ylim()[1])
