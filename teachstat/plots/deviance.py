"""The standardised deviance residuals of a generalized linear model."""

import numpy as np
from matplotlib.axes import Axes

from teachstat.core.arrays import Floats
from teachstat.core.errors import DataError, one_of
from teachstat.core.inference.glm import GLM
from teachstat.plots import style
from teachstat.plots.canvas import axes_or_new, wrapped_title
from teachstat.plots.group_axis import GroupAxis
from teachstat.plots.numbers import shorten_ticks
from teachstat.plots.requirements import require_result
from teachstat.plots.thinning import thin_rows

_RESIDUAL = "standardised deviance residual"


def deviance_residuals(fit: GLM, ax: Axes | None = None, *, against: str | None = None) -> Axes:
    """Plot the standardised deviance residuals of a generalized linear model.

    Use it to check the choice of family. If the family suits the data, about 95% of the points lie
    in the band from −2 to 2, and their spread is the same everywhere.

    Parameters
    ----------
    fit : GLM
        The result of `teachstat.glm`.
    ax : Axes, optional
        The axes to draw on. The default is a new pyplot figure.
    against : {"group", "fitted"}, optional
        What the x axis shows. The default is the groups if the model is a single factor, and
        otherwise the fitted means.

    Returns
    -------
    Axes

    See Also
    --------
    residual_plot : The same check for an ANOVA or a regression.

    Notes
    -----
    Points beyond ±3 are diamonds. Rows that the model must fit exactly, such as a group of zeros,
    have no standardised residual and are left out. Of more than 2,000 points, 2,000 are drawn,
    including the most extreme.

    Examples
    --------
    >>> import teachstat as ts
    >>> from matplotlib.figure import Figure
    >>> fit = ts.glm(ts.Model(ts.datasets.crabs(), "count", by="site"), "poisson")
    >>> ts.plots.deviance_residuals(fit, Figure().subplots()).get_xlabel()
    'site'
    """
    require_result(fit, GLM, "deviance_residuals", "ts.glm(model, family)")
    model, residuals = fit.model, fit.standardized_residuals
    default = "group" if len(model.by) == 1 and not model.covariates else "fitted"
    by_group = one_of("against", against or default, ("group", "fitted")) == "group"
    rows = np.flatnonzero(np.isfinite(residuals))
    if not len(rows):
        raise DataError(
            "The model fits every row exactly, so there are no residuals to plot. It needs more "
            "rows than coefficients."
        )
    rows = rows[thin_rows(residuals[rows])]
    jitter = np.random.default_rng(0).uniform(-0.2, 0.2, len(rows))  # equal counts would coincide
    x = model.groups.codes[rows] + jitter if by_group else fit.fitted[rows]
    y = residuals[rows]

    with style.house_style():
        ax = axes_or_new(ax)
        ax.spines[["top", "right"]].set_visible(False)
        axis = None
        if by_group:
            axis = GroupAxis(ax, model.groups.labels, round(ax.bbox.width / ax.figure.dpi * 9))
            axis.set_labels(style.plain(model.group_name), _RESIDUAL)
        else:
            mean = "probability" if fit.family == "binomial" else f"mean {style.plain(model.name)}"
            ax.set(xlabel=f"fitted {mean}", ylabel=_RESIDUAL)
        _draw_residuals(ax, x, y, axis is None or axis.is_vertical)
        shorten_ticks(ax.xaxis)
        ax.set_title(wrapped_title(fit.title))
    return ax


def _draw_residuals(ax: Axes, positions: Floats, residuals: Floats, is_vertical: bool) -> None:
    band, line = (ax.axhspan, ax.axhline) if is_vertical else (ax.axvspan, ax.axvline)
    band(-2, 2, color=style.BAND, lw=0)
    line(0, color=style.THEORY, lw=1.3)
    size = 5.5 if len(residuals) <= 400 else 3
    x, y = (positions, residuals) if is_vertical else (residuals, positions)
    is_extreme = abs(residuals) > 3
    ax.plot(x[~is_extreme], y[~is_extreme], "o", color=style.DATA, ms=size, mew=0, alpha=0.7)
    ax.plot(x[is_extreme], y[is_extreme], "D", color=style.ALARM, ms=size, mew=0, alpha=0.7)
    ax.update_datalim([(-3, -3), (3, 3)], updatex=not is_vertical, updatey=is_vertical)
