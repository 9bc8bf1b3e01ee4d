"""Bartlett's M over a family of transformations, and the groups' variances against their means."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis as PlotAxis
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import LogLocator, NullLocator

from teachstat.core.arrays import Floats
from teachstat.core.transforms.stabilizing.objective import Axis
from teachstat.plots import style
from teachstat.plots.handles import add_handle


def _tick_label(value: float, _: object) -> str:
    return f"{value:g}".replace("e-0", "e-").replace("e+0", "e")


class BartlettPanel:
    """Bartlett's M as a contour map over c and b, or as a curve over c.

    The plot is shaded where r, the correlation of means and variances, is within ±`max_r`.
    `m` and `r` have a dimension for each of `axes`, evenly spaced from its low to its high end.
    """

    def __init__(
        self,
        ax: Axes,
        axes: Sequence[Axis],
        m: Floats,
        r: Floats,
        max_r: float | None,
        best: tuple[Mapping[str, float], float],
    ) -> None:
        self.is_map = len(axes) == 2
        c, *rest = (
            axis.value(np.linspace(axis.low, axis.high, count))
            for axis, count in zip(axes, m.shape, strict=True)
        )
        ax.set(xscale="log", xlim=c[[0, -1]], xlabel="constant c")
        m = np.clip(m, 1e-3, 1e9)
        if self.is_map:
            (y,) = rest
            ax.set(yscale="log" if axes[1].is_log else "linear", ylabel="b")
            _contours(ax, c, y, m.T, best[1])
        else:
            ax.set(yscale="log", ylabel="Bartlett's M")
            y = np.array([max(1e-3, min(m.min(), best[1])) / 1.5, m.max() * 1.3])
            ax.plot(c, m, color=style.DATA)
            r = np.column_stack([r, r])
        ax.set_ylim(y[0], y[-1])
        _format_log_axis(ax.xaxis, is_short=False)
        if ax.get_yscale() == "log":
            _format_log_axis(ax.yaxis, is_short=y[-1] < 300 * y[0])

        (self.star,) = ax.plot([], [], "*", color=style.BEST, ms=17, mec="black", mew=0.8)
        self.star.set(clip_on=False, zorder=5, in_layout=False)
        self.marker = add_handle(ax)
        self._place(self.star, *best)
        entries: list[tuple[Line2D | Patch, str]] = [(self.marker, "yours"), (self.star, "best")]
        if max_r is not None:
            _shade_small_correlation(ax, c, y, r.T, max_r)
            entries.append((Patch(fc=(style.BEST, 0.45), ec=style.BEST), f"|r| < {max_r:g}"))
        if self.is_map:
            entries.append((Line2D([], [], color=style.THEORY, lw=0.8), "contours of M"))
        ax.figure.legend(
            *zip(*entries, strict=True), loc="outside lower center", ncols=4, borderpad=0
        )
        self.artists = (self.marker,)

    def _place(self, line: Line2D, params: Mapping[str, float], m: float) -> None:
        assert line.axes is not None
        height = params["b"] if self.is_map else np.clip(m, *line.axes.get_ylim())
        line.set_data([params["c"]], [height])

    def show(self, params: Mapping[str, float], m: float) -> None:
        """Move the marker."""
        self._place(self.marker, params, m)


def _format_log_axis(axis: PlotAxis, is_short: bool) -> None:
    axis.set_major_locator(LogLocator(subs=(1, 2, 5) if is_short else (1,), numticks=7))
    axis.set_minor_locator(NullLocator())
    axis.set_major_formatter(_tick_label)


def _shade_small_correlation(ax: Axes, x: Floats, y: Floats, r: Floats, max_r: float) -> None:
    """Shade and outline the region where |r| < `max_r`, if there is one."""
    if not (r.min() < max_r and r.max() > -max_r):
        return
    ax.contourf(x, y, r, [-max_r, max_r], colors=[style.BEST], alpha=0.45)
    edges = [edge for edge in (-max_r, max_r) if r.min() < edge < r.max()]
    if edges:
        ax.contour(x, y, r, edges, colors=style.BEST, linewidths=1, linestyles="-")


def _contours(ax: Axes, c: Floats, b: Floats, m: Floats, least: float) -> None:
    """Labelled contours of M, on a background that darkens as M grows."""
    lowest = max(least, m.min()) * 1.15 + 2.5
    highest = float(np.clip(40 * lowest, *np.quantile(m, [0.2, 0.75])))
    if highest > lowest:
        spaced = np.geomspace(lowest, highest, 4)
        levels = sorted({float(f"{level:.{1 if level < 10 else 2}g}") for level in spaced})
        greys = [str(1 - 0.06 * step) for step in range(len(levels) + 1)]
        ax.contourf(c, b, m, [0, *levels, 2e9], colors=greys)
        lines = ax.contour(c, b, m, levels, colors=style.THEORY, linewidths=0.6)
        ax.clabel(lines, fmt="%.0f", fontsize=10, inline_spacing=2)


class GroupsPanel:
    """Each group's variance, relative to the pooled variance, against its rescaled mean."""

    def __init__(self, ax: Axes, df: Floats) -> None:
        self.df = df
        self.top = min(4, math.ceil(df.sum() / df.min()))
        ax.axhline(1, color=style.THEORY, lw=1, ls="--")
        ax.set(xlim=(-0.08, 1.08), ylim=(0, self.top), xlabel="group mean")
        ax.set_xticks([0, 1], ["lowest", "highest"])
        ax.set_ylabel("variance / pooled")
        (self.trend,) = ax.plot([], [], color=style.CURRENT)
        size = 8 if len(df) <= 30 else 4
        (self.points,) = ax.plot([], [], "o", color=style.DATA, ms=size, mew=0, clip_on=False)
        (self.above,) = ax.plot([], [], "^", color=style.ALARM, ms=9, mew=0, clip_on=False)
        (self.places,) = ax.plot([], [], ls="")  # invisible anchors for the tooltips
        for line in (self.points, self.above):
            line.set_in_layout(False)
        self.artists = (self.trend, self.points, self.above)

    def show(self, means: Floats, variances: Floats, r: float) -> None:
        """Move the points, and the least-squares line through them."""
        y = variances / np.average(variances, weights=self.df)
        x = (means - means.min()) / np.ptp(means) if np.ptp(means) else np.full(len(y), 0.5)
        inside, ends = y <= self.top, np.array([0.0, 1.0])
        self.points.set_data(x, np.where(inside, y, np.nan))
        self.places.set_data(x, np.minimum(y, self.top))
        self.above.set_data(x[~inside], np.full((~inside).sum(), self.top))
        slope = r * y.std() / x.std() if r else 0
        self.trend.set_data(ends, y.mean() + slope * (ends - x.mean()))
