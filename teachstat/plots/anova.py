"""The partition of a one-way ANOVA in three panels: the groups, the sums of squares, and F."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Polygon

from teachstat.core.arrays import Floats
from teachstat.core.model import Model
from teachstat.core.simulate.permutations import Partition, f_critical, f_density
from teachstat.plots import style
from teachstat.plots.dots import Dots
from teachstat.plots.group_axis import GroupAxis
from teachstat.plots.rectangles import Rectangles
from teachstat.plots.thinning import thin_rows

_MOST_STEMS = 200


def segments(x0: Floats, x1: Floats, y0: Floats, y1: Floats) -> tuple[Floats, Floats]:
    """The data for one line that draws many separate segments."""
    x0, x1, y0, y1, gap = np.broadcast_arrays(x0, x1, y0, y1, np.nan)
    return np.column_stack([x0, x1, gap]).ravel(), np.column_stack([y0, y1, gap]).ravel()


class GroupsPanel:
    """Each value's deviation from its group's mean, and each mean's from the grand mean."""

    def __init__(self, ax: Axes, model: Model, reach: Floats) -> None:
        """The axis leaves room for the values in `reach`."""
        self.groups, self.rows = model.groups, thin_rows(model.y)
        codes = self.groups.codes[self.rows]
        # Spread each group's points evenly from left to right, in row order.
        place = np.argsort(np.argsort(codes, kind="stable")) - np.searchsorted(sorted(codes), codes)
        self.x = codes - 0.4 + 0.6 * (place + 0.5) / np.bincount(codes)[codes]
        margin = 0.15 * np.ptp(reach)
        axis = self.axis = GroupAxis(ax, model.groups.labels)
        self.limits = reach.min() - margin, reach.max() + margin
        axis.set_value_limits(*self.limits)
        axis.set_labels(style.plain(model.group_name, 24), style.plain(model.name, 28))
        (self.grand,) = ax.plot([], [], color=style.THEORY, lw=1, ls="--")
        (self.stems,) = ax.plot([], [], color=style.DATA, lw=1.2, alpha=0.6)
        (self.levels,) = ax.plot([], [], color=style.THEORY, lw=1.5)
        (self.gaps,) = ax.plot([], [], color=style.BEST, lw=4, solid_capstyle="butt")
        self.dots = Dots(ax, len(self.rows), axis.is_vertical)
        (self.means,) = ax.plot([], [], "D", color=style.CURRENT, mec=style.THEORY, ms=9, zorder=4)
        lines = (self.grand, self.stems, self.levels, self.gaps)
        self.artists = (*lines, *self.dots.artists, self.means)

    def show(self, values: Floats) -> None:
        means, at = self.groups.means(values), np.arange(len(self.groups), dtype=float)
        grand, shown = np.full_like(means, values.mean()), values[self.rows]
        xy = self.axis.xy
        self.grand.set_data(xy(np.array([-0.6, len(means) - 0.4]), grand[:1].repeat(2)))
        if len(shown) <= _MOST_STEMS:
            own = self.groups.per_row(means)[self.rows]
            self.stems.set_data(xy(*segments(self.x, self.x, own, shown)))
        self.levels.set_data(xy(*segments(at - 0.42, at + 0.34, means, means)))
        self.gaps.set_data(xy(*segments(at + 0.34, at + 0.34, grand, means)))
        self.dots.show(self.x, shown)
        self.means.set_data(xy(at + 0.34, means))


class SumsOfSquaresPanel:
    """The two sums of squares as bars, and stacked as their total."""

    def __init__(self, ax: Axes, largest: Partition) -> None:
        self.ax = ax
        ax.set(xlim=(-0.6, 2.6), ylim=(0, 1.3 * (largest.between + largest.within)))
        ax.set_xticks(range(3), ["between", "within", "total"])
        ax.set_ylabel("sum of squares")
        self.between, self.within = Rectangles(ax, style.BEST), Rectangles(ax, style.DATA)
        (self.beyond,) = ax.plot([], [], "^", color=style.ALARM, ms=8, clip_on=False, zorder=4)
        self.artists = (self.between, self.within, self.beyond)

    def show(self, parts: Partition) -> None:
        heights = np.array([parts.between, parts.within, parts.between + parts.within])
        self.between.show([-0.35, 1.65], [0.35, 2.35], [0, heights[1]], heights[[0, 2]])
        self.within.show([0.65, 1.65], [1.35, 2.35], 0, heights[1])
        top = self.ax.get_ylim()[1]
        too_tall = np.flatnonzero(heights > top)
        self.beyond.set_data(too_tall, [top] * len(too_tall))


class FDistributionPanel:
    """The null distribution of F, a histogram of F after shuffling, and the observed F."""

    def __init__(self, ax: Axes, df: tuple[int, int]) -> None:
        self.df, self.end = df, f_critical(df, 0.002 if df[1] > 8 else 0.02)
        self.edges = np.linspace(0, self.end, 27)
        grid = np.linspace(self.edges[1] / 5, self.end, 120)
        curve = f_density(grid, df)
        self.top = 1.25 * float(curve.max())
        ax.set(xlim=(0, self.end), ylim=(0, self.top), yticks=[])
        ax.set(xlabel=f"F on {df[0]} and {df[1]} df", ylabel="density")
        self.bars = Rectangles(ax, style.DATA_FILL)
        self.tail = Polygon(np.zeros((3, 2)), color=style.ALARM, alpha=0.55, lw=0, zorder=2)
        ax.add_artist(self.tail)
        (density,) = ax.plot(grid, curve, color=style.THEORY, lw=1.6, zorder=3)
        (self.line,) = ax.plot([], [], color=style.ALARM, lw=2, clip_on=False, zorder=4)
        self.label = ax.text(0, 0.5 * self.top, "", color=style.ALARM, weight="bold", va="bottom")
        style.legend(ax, [(density, "F distribution"), (self.bars, "shuffles")], loc="upper right")
        self.artists = (self.bars, self.tail, density, self.line, self.label)

    def show(self, f: float, ratios: Floats, most: int) -> None:
        """The bars reach the curve's height when all `most` shuffles have been made."""
        counts = np.histogram(ratios[np.isfinite(ratios)], self.edges)[0]
        width = self.edges[1]
        self.bars.show(self.edges[:-1], self.edges[1:] - 0.08 * width, 0, counts / most / width)

        # Shade the tail beyond the observed F, whose area is the p-value.
        at = min(f, self.end) if f >= 0 else 0.0
        grid = np.linspace(max(at, width / 5) ** 0.5, self.end**0.5, 20) ** 2
        heights = f_density(grid, self.df)
        self.tail.set_xy(np.column_stack([[at, at, *grid, self.end], [0, heights[0], *heights, 0]]))
        self.line.set_data([at, at], [0, 0.5 * self.top])
        self.label.set(x=at, text="observed F →" if f > self.end else "observed F")
        self.label.set_horizontalalignment("right" if at > 0.5 * self.end else "left")
