"""The standardised deviance residuals of a generalized linear model."""

import numpy as np
from matplotlib.axes import Axes

from teachstat.core.arrays import Floats
from teachstat.core.errors import DataError, one_of
from teachstat.core.inference.glm import GLM
from teachstat.plots import style
from teachstat.plots.canvas import axes_or_new, wrapped_title
from teachstat.plots.thinning import thin_rows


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
    if not isinstance(fit, GLM):
        raise DataError(
            f"deviance_residuals draws the result of ts.glm(model, family), not a "
            f"{type(fit).__name__}."
        )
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
        _draw_residuals(ax, x, y)
        if by_group:
            style.label_groups(
                ax, model.groups.labels, room=round(ax.bbox.width / ax.figure.dpi * 9)
            )
        fitted = "probability" if fit.family == "binomial" else f"mean {style.plain(model.name)}"
        ax.set_xlabel(style.plain(model.group_name) if by_group else f"fitted {fitted}")
        ax.set_ylabel("standardised deviance residual")
        ax.update_datalim([(0, -3), (0, 3)], updatex=False)
        ax.set_title(wrapped_title(fit.title))
    return ax


def _draw_residuals(ax: Axes, x: Floats, y: Floats) -> None:
    ax.axhspan(-2, 2, color=style.BAND, lw=0)
    ax.axhline(0, color=style.THEORY, lw=1.3)
    size = 5.5 if len(y) <= 400 else 3
    is_extreme = abs(y) > 3
    ax.plot(x[~is_extreme], y[~is_extreme], "o", color=style.DATA, ms=size, mew=0, alpha=0.7)
    ax.plot(x[is_extreme], y[is_extreme], "D", color=style.ALARM, ms=size, mew=0, alpha=0.7)
