"""A normal QQ plot with the two areas that place each point, and a key to its usual patterns."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator

from teachstat.core.arrays import Floats
from teachstat.core.assumptions.quantiles import (
    normal_density,
    normal_scores,
    order_statistic_band,
    plotting_positions,
)
from teachstat.core.simulate.shapes import reshaped
from teachstat.plots import style
from teachstat.plots.handles import add_handle
from teachstat.plots.label import Label
from teachstat.plots.rectangles import Rectangles
from teachstat.plots.thinning import thin_ranks

_MOST_BINS = 60

# For each key of SHAPES: a caption, and the skewness and tail weight of the small plot.
PATTERNS = {
    "skewed": ("Skewed right:\nbends up", 1.0, 0.0),
    "left-skewed": ("Skewed left:\nbends down", -1.0, 0.0),
    "heavy": ("Heavy tails:\nsteep ends", 0.0, 1.0),
    "light": ("Light tails:\nflat ends", 0.0, -1.0),
}


class QQAreasPanel:
    """A QQ plot of n z-scores, with their histogram on its left and the normal curve below it.

    All three are on one Axes, in the QQ plot's coordinates, so that a narrow screen cannot separate
    them. `limits` is the range of the z-scores that is shown.
    """

    def __init__(self, ax: Axes, n: int, limits: tuple[float, float], ylabel: str) -> None:
        self._n, self._limits = n, limits
        self.ranks = thin_ranks(n)
        self.scores = normal_scores(n, self.ranks)
        low, high = limits
        self._reach = reach = max(3.0, float(self.scores[-1]) + 0.3)
        self._left, self._bar_length = -1.9 * reach, 0.8 * reach
        self._bottom = low - 0.36 * (high - low)
        self._curve_scale = 0.31 * (high - low) / float(normal_density(np.zeros(1))[0])
        self._draw_background(ax, ylabel)

        self.bars = Rectangles(ax, style.DATA_FILL)
        self.data_area = Rectangles(ax, style.CURRENT, zorder=1.5)
        self.normal_area = PathPatch(Path(np.empty((0, 2))), fc=style.CURRENT, lw=0)
        ax.add_artist(self.normal_area)
        size = 6 if n <= 60 else 4.5 if n <= 400 else 3
        (self.points,) = ax.plot([], [], "o", color=style.DATA, ms=size, mew=0, alpha=0.8)
        (self.off_scale,) = ax.plot([], [], "D", color=style.ALARM, mew=0, clip_on=False)
        (self.guides,) = ax.plot([], [], color=style.THEORY, lw=1.3, ls="--", zorder=4)
        self.handle = add_handle(ax)
        look: dict[str, Any] = {"size": 11, "weight": "bold", "color": style.THEORY, "zorder": 5}
        top = high - 0.02 * (high - low)
        self.data_label = Label(ax, self._left + 0.15 * reach, top, "", va="top", **look)
        middle = 0.6 * self._bottom + 0.4 * low
        self.normal_label = Label(ax, self._left, middle, "", va="center", **look)
        self.artists = (
            self.bars,
            self.data_area,
            self.normal_area,
            self.points,
            self.off_scale,
            self.guides,
            self.handle,
            self.data_label,
            self.normal_label,
        )

    def _draw_background(self, ax: Axes, ylabel: str) -> None:
        (low, high), reach = self._limits, self._reach
        ax.set(xlim=(self._left, reach), ylim=(self._bottom, high))
        band = np.clip(order_statistic_band(self._n, self.ranks), low, high)
        ax.fill_between(self.scores, *band, color=style.BAND, lw=0)
        ax.plot(self.scores[[0, -1]], self.scores[[0, -1]], color=style.THEORY, lw=1.3)
        ax.plot([-reach, -reach, reach], [high, low, low], color=style.BAND, lw=1)
        x = np.linspace(-reach, reach, 81)
        ax.fill_between(x, self._bottom, self._curve(x), color=style.BAND, lw=0)
        ax.plot(x, self._curve(x), color=style.THEORY, lw=1.3)

        ticks = np.asarray(MaxNLocator(6, integer=True).tick_values(low, high))
        ax.set_yticks(ticks[(ticks >= low) & (ticks <= high)])
        ax.set_xticks(range(-int(reach), int(reach) + 1))
        ax.spines["left"].set_bounds(low, high)
        ax.spines["bottom"].set_bounds(-reach, reach)
        ax.set_ylabel(ylabel, y=((low + high) / 2 - self._bottom) / (high - self._bottom))
        ax.set_xlabel("normal quantile, z", x=-self._left / (reach - self._left))

    def _curve(self, x: Floats) -> Floats:
        return self._bottom + self._curve_scale * normal_density(x)

    def show_sample(self, z: Floats) -> None:
        """Set the points and the histogram. `z` is sorted."""
        low, high = self._limits
        self._z = z
        shown = np.clip(z[self.ranks], low, high)
        self.points.set_data(self.scores, shown)
        is_off_scale = shown != z[self.ranks]
        self.off_scale.set_visible(bool(is_off_scale.any()))
        self.off_scale.set_data(self.scores[is_off_scale], shown[is_off_scale])

        width = 1 if self._n < 25 else 0.5 if self._n < 250 else 0.25
        bins = min(round((high - low) / width), _MOST_BINS)
        self._counts, edges = np.histogram(np.clip(z, low, high), bins, self._limits)
        gap = 0.04 * (edges[1] - edges[0])
        self._sides = edges[:-1] + gap, edges[1:] - gap
        self._unit = self._bar_length / self._counts.max()
        self.bars.show(self._left, self._left + self._unit * self._counts, *self._sides)

    def show_point(self, rank: int) -> tuple[float, float, float]:
        """Mark a point, counting from 0. Return its proportion, normal quantile and z-score."""
        proportion = float(plotting_positions(self._n, np.array(rank)))
        quantile, value = float(normal_scores(self._n, np.array(rank))), float(self._z[rank])

        # Fill the bars from the lowest up, until they hold this proportion of the values.
        below = np.cumsum(self._counts) - self._counts
        filled = np.clip(proportion * self._n - below, 0, self._counts)
        self.data_area.show(self._left, self._left + self._unit * filled, *self._sides)
        x = np.linspace(-self._reach, quantile, 31)
        outline = np.r_[x, quantile, -self._reach], np.r_[self._curve(x), [self._bottom] * 2]
        self.normal_area.set_path(Path(np.column_stack(outline)))

        height = min(max(value, self._limits[0]), self._limits[1])
        self.guides.set_data([self._left, quantile, quantile], [height, height, self._bottom])
        self.handle.set_data([quantile], [height])
        percent = percent_text(proportion)
        self.data_label.set_text(f"{percent} of the\ndata lie\nbelow {_signed(value)}")
        self.normal_label.set_text(
            f"{percent} of the\nnormal curve lies\nbelow {_signed(quantile)}"
        )
        # Keep the label clear of the dashed line.
        low, high = self._limits
        is_high = height > high - 0.28 * (high - low)
        self.data_label.set_y((height if is_high else high) - 0.03 * (high - low))
        return proportion, quantile, value


def percent_text(proportion: float) -> str:
    """A percentage, with enough decimals that it is not rounded to 0% or 100%."""
    decimals = max(1, math.ceil(-math.log10(100 * min(proportion, 1 - proportion))))
    return f"{proportion:.{decimals}%}"


def _signed(value: float) -> str:
    return f"{round(value, 2) + 0:.2f}".replace("-", "−")


class PatternKey:
    """Four small QQ plots of the `PATTERNS`. `show` highlights one of them."""

    def __init__(self, ax: Axes) -> None:
        ax.set(xlim=(0, 2), ylim=(0, 2))
        ax.set_axis_off()
        z = normal_scores(41)
        self.sides = np.array([(x, x + 1, y, y + 1) for y in (1, 0) for x in (0, 1)], dtype=float)
        for (left, _, bottom, _), pattern in zip(self.sides, PATTERNS.values(), strict=True):
            caption, skewness, tails = pattern
            x = left + 0.5 + 0.17 * z
            ax.plot(x[[0, -1]], bottom + 0.61 + 0.085 * z[[0, -1]], color=style.MUTED, lw=1)
            y = bottom + 0.61 + 0.085 * reshaped(z, skewness, tails)
            ax.plot(x, y, color=style.DATA, lw=2.5)
            ax.text(left + 0.5, bottom + 0.05, caption, ha="center", va="bottom", size=10)
        self.highlight = Rectangles(ax, "none", clip_on=False)
        self.highlight.set(edgecolor=style.ALARM, linewidth=2)
        self.artists = (self.highlight,)

    def show(self, pattern: str | None) -> None:
        """Highlight a pattern, or none."""
        self.highlight.show(*self.sides[[key == pattern for key in PATTERNS]].T)
