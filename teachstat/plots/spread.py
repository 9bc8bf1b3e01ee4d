"""Standardised residuals on fixed axes, so that variances can be compared as a slider moves."""

import numpy as np
from matplotlib.axes import Axes

from teachstat.core.assumptions.quantiles import standardized
from teachstat.core.model import Model
from teachstat.plots import style
from teachstat.plots.dots import Dots, jitter
from teachstat.plots.group_axis import GroupAxis
from teachstat.plots.thinning import thin_rows


class SpreadPanel:
    """Residuals by group, with a bar of ±1 SD for each; for a regression, by fitted value."""

    def __init__(self, ax: Axes, model: Model) -> None:
        self.rows = thin_rows(model.residuals)
        self.by_group = bool(model.by) or not model.covariates
        self.x = model.groups.codes[self.rows] + jitter(len(self.rows))
        axis = self.axis = GroupAxis(ax, model.groups.labels if model.by else [""])
        axis.line(0, color=style.THEORY, lw=1)
        axis.set_value_limits(-4, 4)
        axis.set_labels(
            style.plain(model.group_name, 24) + " (bars: ±1 SD)", "standardised residual"
        )
        if not model.design.terms:
            ax.set(xticks=[], xlabel="one sample (bar: ±1 SD)")
        elif not self.by_group:
            ax.set_xticks([-2, 0, 2], ["−2", "0", "2"])
            ax.set(xlim=(-3.2, 3.2), xlabel="standardised fitted value")
        self.dots = Dots(ax, len(self.rows), axis.is_vertical)
        shape = "_-" if axis.is_vertical else "|-"
        (self.bars,) = ax.plot([], [], shape, color=style.THEORY, lw=1.6, ms=9, mew=1.6, zorder=3)
        self.artists = (*self.dots.artists, self.bars)

    def show(self, model: Model) -> None:
        """Show a model with the same rows and design."""
        z, groups = standardized(model.residuals), model.groups
        if not self.by_group:
            fitted = model.centered - model.residuals
            x = standardized(fitted) if np.ptp(fitted) else np.zeros(model.n)
            self.dots.show(np.clip(x[self.rows], -3.1, 3.1), z[self.rows])
            return
        self.dots.show(self.x, z[self.rows])
        ends = groups.means(z)[:, None] + np.sqrt(groups.variances(z))[:, None] * [-1, 1, np.nan]
        self.bars.set_data(self.axis.xy(np.arange(len(groups)).repeat(3), ends.ravel()))
