"""Panels that compare GLM families: variance functions, residuals and a ratio of means."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from teachstat.core.arrays import Floats
from teachstat.core.inference.glm import GLM
from teachstat.core.inference.glm.compare_families import FamilyFit
from teachstat.core.model import Model
from teachstat.plots import style
from teachstat.plots.dots import Dots, jitter
from teachstat.plots.group_axis import GroupAxis
from teachstat.plots.handles import add_handle
from teachstat.plots.numbers import readable
from teachstat.plots.thinning import thin_rows


def _decimal_ticks(axis: Axis) -> None:
    """Label a logarithmic axis with decimal numbers, even if its range is short."""
    low, high = axis.get_view_interval()
    subs = (1.0, 2.0, 5.0) if high / low < 100 else (1.0,)
    axis.set_major_locator(MaxNLocator(4) if high / low < 5 else LogLocator(subs=subs))
    axis.set_major_formatter(FuncFormatter(lambda value, _: readable(value, 3)))
    axis.set_minor_locator(NullLocator())


class VariancePanel:
    """Each group's variance against its mean, with the variance function of each family."""

    def __init__(
        self,
        ax: Axes,
        model: Model,
        moments: tuple[Floats, Floats],
        fits: Mapping[str, FamilyFit],
        limits: tuple[float, float],
    ) -> None:
        self.grid = np.geomspace(*limits, 16)
        means, variances = (values[(moments[0] > 0) & (moments[1] > 0)] for values in moments)
        curves = [fit.variance(self.grid) for fit in fits.values()]
        heights = np.concatenate([variances, *curves])
        ax.set(xscale="log", yscale="log", xlim=limits, ylim=(heights.min() / 2, heights.max() * 2))
        ax.set_ylabel("variance")
        ax.set_xlabel(f"mean {style.plain(model.name, 20)}")
        _decimal_ticks(ax.xaxis)
        _decimal_ticks(ax.yaxis)
        for curve in curves:
            ax.plot(self.grid, curve, color=style.MUTED, lw=0.9, alpha=0.7)
        (self.curve,) = ax.plot([], [], color=style.CURRENT, lw=2.6)
        (groups,) = ax.plot(means, variances, "s", color=style.DATA, ms=6, zorder=3)
        self.probe = add_handle(ax)
        self.artists = (self.curve, groups, self.probe)

    def show(self, chosen: FamilyFit, mean: float) -> None:
        self.curve.set_data(self.grid, chosen.variance(self.grid))
        self.probe.set_data([mean], chosen.variance([mean]))


class DeviancePanel:
    """A fit's standardised deviance residuals by group, over a band from −2 to 2."""

    def __init__(self, ax: Axes, model: Model) -> None:
        self.rows = thin_rows(model.residuals)
        self.x = model.groups.codes[self.rows] + jitter(len(self.rows))
        axis = GroupAxis(ax, model.groups.labels)
        axis.band(-2, 2)
        axis.line(0, color=style.THEORY, lw=1)
        axis.set_value_limits(-6, 6)
        axis.set_labels(style.plain(model.group_name, 24), "standardised residual")
        self.dots = Dots(ax, len(self.rows), axis.is_vertical)
        self.artists = self.dots.artists

    def show(self, fit: GLM) -> None:
        self.dots.show(self.x, fit.standardized_residuals[self.rows])


class RatioPanel:
    """A row for each family: its estimate of one ratio of means, with its 95% CI."""

    def __init__(
        self,
        ax: Axes,
        fits: Mapping[str, FamilyFit],
        ratios: Mapping[str, Floats],
        a: object,
        b: object,
    ) -> None:
        self.ratios, self.names = ratios, list(fits)
        usable = [x for ratio in ratios.values() for x in ratio if 0 < x < np.inf]
        limits = max(min([*usable, 1]), 1e-4) / 1.5, min(max([*usable, 1]), 1e4) * 1.5
        ax.set(xscale="log", xlim=limits, ylim=(len(fits) - 0.6, -0.7), yticks=[])
        first, second = style.plain(a, 28), style.plain(b, 28)
        if len(first + second) <= 22:
            ax.set_xlabel(f"{first} ÷ {second}")
        else:
            ax.set_xlabel(f"{first}\n÷ {second}", size=10)
        _decimal_ticks(ax.xaxis)
        ax.spines["left"].set_visible(False)
        ax.axvline(1, color=style.MUTED, lw=1, ls=":")
        for row, (name, fit) in enumerate(fits.items()):
            ax.plot(ratios[name][[1, 0, 2]], [row] * 3, "|-", color=style.DATA, ms=9, mew=1.6)
            ax.text(0.98, row - 0.2, fit.title, transform=ax.get_yaxis_transform(), ha="right")
        self.rows = [(*limits, row - 0.65, row + 0.35) for row in range(len(fits))]
        (self.chosen,) = ax.plot([], [], "|-", color=style.CURRENT, lw=5, ms=12, mew=2.5)
        self.artists = (self.chosen,)

    def show(self, name: str) -> None:
        self.chosen.set_data(self.ratios[name][[1, 0, 2]], [self.names.index(name)] * 3)
