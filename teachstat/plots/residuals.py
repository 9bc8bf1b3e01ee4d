"""Residuals against fitted values: to show curvature, unequal variances and outliers."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from teachstat.core.arrays import Floats, Ints
from teachstat.core.assumptions.binned_means import binned_means
from teachstat.core.model import Model, Sample, as_model
from teachstat.plots import style
from teachstat.plots.boxes import axis_values_and_label
from teachstat.plots.dots import Dots
from teachstat.plots.numbers import shorten_ticks
from teachstat.plots.sequence import limits_including_zero
from teachstat.plots.thinning import thin_rows

_MOST_CIRCLED = 10


def _scatter(ax: Axes, model: Model, y: Floats, ylabel: str, trend: bool) -> Floats:
    """Plot `y` against the fitted values, and return the x coordinate of each row."""
    x, xlabel = axis_values_and_label(model, model.centered - model.residuals, "fitted value")
    finite = np.flatnonzero(np.isfinite(y))
    # Thin the points, but keep those at both ends of the x axis.
    rows = np.union1d(
        finite[thin_rows(y[finite])], finite[[x[finite].argmin(), x[finite].argmax()]]
    )
    room = 0.07 * np.ptp(x) if np.ptp(x) > 1e-6 * np.ptp(model.centered) else np.ptp(model.centered)
    ax.set(
        xlim=(x.min() - room, x.max() + room), ylim=limits_including_zero(y[finite]), ylabel=ylabel
    )
    ax.set_xlabel(xlabel)
    # Long numbers need more room than matplotlib allows for.
    digits = np.log10(np.abs(x).max() + room) - min(np.log10(np.ptp(x) + 2 * room), 0)
    ax.xaxis.set_major_locator(MaxNLocator(3 if digits > 3 else 5, steps=[1, 2, 5, 10]))
    Dots(ax, len(rows)).show(x[rows], y[rows])
    shorten_ticks(ax.xaxis)
    shorten_ticks(ax.yaxis)
    if trend:
        ax.plot(*binned_means(x[finite], y[finite]), color=style.BEST, lw=1.8, ls="--")
    return x


def residual_plot(ax: Axes, m: Sample, flagged: Ints | None = None) -> None:
    """Plot the residuals against the fitted values.

    If the model's assumptions hold, the points form a horizontal band of constant width. A funnel
    shape shows unequal variances, and a curve shows that the model lacks a term.

    Parameters
    ----------
    ax : Axes
        The axes to draw on.
    m : Model or numbers
        The model whose residuals to plot.
    flagged : array of int, optional
        The positions of rows to circle, the most extreme first, as `teachstat.outliers` gives
        them. The first 10 are circled, and the first is labelled.

    See Also
    --------
    scale_location_plot : A closer look at unequal variances.
    qq_plot : A check of normality.

    Notes
    -----
    A dashed line follows the mean residual, unless the fitted values are the group means. Of more
    than 2,000 points, about 2,000 are drawn, including the most extreme.

    Examples
    --------
    >>> import teachstat as ts
    >>> from matplotlib.figure import Figure
    >>> ax = Figure().subplots()
    >>> ts.plots.residual_plot(ax, ts.Model(ts.datasets.crabs(), "count", by="site"))
    >>> ax.get_xlabel()
    'fitted value'
    """
    model = as_model(m)
    model.require_variation()
    residuals = model.residuals
    ax.axhline(0, color=style.THEORY, lw=1.3)
    x = _scatter(ax, model, residuals, "residual", trend=not model.design.is_cell_means)
    if flagged is None or not len(flagged):
        return
    circled, first = flagged[:_MOST_CIRCLED], flagged[0]
    ax.plot(x[circled], residuals[circled], "o", mfc="none", mec=style.ALARM, ms=9, mew=1.4)
    _label_point(ax, f"row {style.plain(model.data.index[first], 12)}", x[first], residuals[first])


def _label_point(ax: Axes, text: str, x: float, y: float) -> None:
    """Label an extreme point on the side away from 0, where there are no other points."""
    left, right = ax.get_xlim()
    bottom, top = ax.get_ylim()
    room, is_high = 0.09 * (top - bottom), y > 0
    if is_high:
        ax.set_ylim(bottom, top + room)
    else:
        ax.set_ylim(bottom - room, top)
    side = int(np.digitize((x - left) / (right - left), [0.25, 0.75]))  # left, middle or right
    ax.annotate(
        text,
        (x, y),
        (5 * (side - 1), 6 if is_high else -7),
        textcoords="offset points",
        ha=("left", "center", "right")[side],
        va="bottom" if is_high else "top",
        color=style.ALARM,
        fontsize=11,
    )


def scale_location_plot(ax: Axes, m: Sample) -> None:
    """Plot the square roots of the absolute studentized residuals against the fitted values.

    Use it to check the assumption of equal variances. The dashed line follows the mean of the
    points, and is horizontal if the variance is constant.

    Parameters
    ----------
    ax : Axes
        The axes to draw on.
    m : Model or numbers
        The model whose residuals to plot.

    See Also
    --------
    residual_plot : The residuals themselves against the fitted values.
    teachstat.check : A report that includes a test of equal variances.

    Examples
    --------
    >>> import teachstat as ts
    >>> from matplotlib.figure import Figure
    >>> ax = Figure().subplots()
    >>> ts.plots.scale_location_plot(ax, ts.Model(ts.datasets.crabs(), "count", by="site"))
    >>> ax.get_ylabel()
    '√|studentized residual|'
    """
    model = as_model(m)
    _scatter(ax, model, np.sqrt(np.abs(model.studentized)), "√|studentized residual|", trend=True)
    ax.set_ylim(bottom=-0.03 * ax.get_ylim()[1])
