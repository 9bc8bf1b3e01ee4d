"""A sequence with its runs shaded and numbered, and the run counts of its shuffles."""

import math
from functools import lru_cache

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.textpath import TextPath
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import Affine2D, IdentityTransform

from teachstat.core.arrays import Ints
from teachstat.core.assumptions.residual_order import Signs
from teachstat.core.assumptions.runs_null import RunsNull
from teachstat.plots import style
from teachstat.plots.label import Label
from teachstat.plots.rectangles import Rectangles
from teachstat.plots.sequence import OrderPanel

MOST_SHADED = 300
_MOST_BARS = 60
_FEWEST_BLOCKS, _MOST_BLOCKS = 12, 35  # that fit in the height of the tallest bar
_DIGITS_ACROSS = 44  # that fit along the histogram


# Cached because every slider step needs the same numerals, and each outline is slow to build.
@lru_cache(maxsize=2048)
def _numeral(value: int) -> Path:
    """A number as a centred outline, 10 points high. An outline moves much faster than text."""
    font = FontProperties(family="DejaVu Sans", style="normal", weight="normal")
    path = TextPath((0, 0), str(value), size=10, prop=font)
    return path.transformed(Affine2D().translate(-3.2 * len(str(value)), -3.6))


def _add_numerals(ax: Axes) -> PathCollection:
    """An empty collection for the outlines that `_numeral` makes, placed in data coordinates."""
    numerals = PathCollection(
        [], [1], offsets=np.empty((0, 2)), offset_transform=ax.transData, fc=style.THEORY, lw=0
    )
    numerals.set(transform=IdentityTransform(), zorder=3, clip_on=False)
    ax.add_collection(numerals, autolim=False)
    return numerals


class RunsPanel:
    """n deviations from a centre, in order. Each run is shaded on its own side, and numbered.

    `digits` is about how many digits fit side by side along the axes.
    """

    def __init__(
        self, ax: Axes, n: int, limits: tuple[float, float], ylabel: str, digits: int
    ) -> None:
        self._digits = digits
        strip = 0.2 * (limits[1] - limits[0])
        self.edges = limits[0] - strip, limits[1] + strip
        self.rows = limits[0] - strip / 2, limits[1] + strip / 2
        self.n = n
        self.order = OrderPanel(ax, n, self.edges, ylabel=ylabel)
        self.shading = Rectangles(ax, style.DATA_FILL, alpha=0.6)
        self.numerals = _add_numerals(ax)
        self.artists = (self.shading, *self.order.artists, self.numerals)

    def show(self, signs: Signs) -> None:
        """Move the points, and shade the runs unless there are more than `MOST_SHADED`."""
        self.order.show(signs.deviations)
        starts = signs.starts
        if len(starts) > MOST_SHADED:
            starts = starts[:0]
        left, right = starts + 0.5, np.append(starts, self.n)[1:] + 0.5
        side = (signs.deviations[starts] > 0).astype(int)
        self.shading.show(left, right, 0, np.take(self.edges, side))

        # Working back from the last run, number each run whose numeral has room.
        middles, room = (left + right) / 2, self.n / self._digits * (0.4 + len(str(len(starts))))
        numbered, taken = [], [np.inf, np.inf]
        for run in reversed(range(len(starts))):
            if taken[side[run]] - middles[run] >= room:
                numbered.append(run)
                taken[side[run]] = middles[run]
        self.numerals.set_paths([_numeral(run + 1) for run in numbered])
        self.numerals.set_offsets(np.column_stack([middles, np.take(self.rows, side)])[numbered])

    def clear(self) -> None:
        """Show no sequence."""
        self.order.show(np.empty(0))
        self.shading.show([], [], 0, 0)
        self.numerals.set_paths([])


class ShufflesPanel:
    """A histogram of the shuffles' numbers of runs, with the observed number and its tail.

    The exact distribution is drawn as an outline. The first few shuffles are drawn as blocks, and
    the later ones are scaled so that the histogram has the same area as the outline.
    """

    def __init__(self, ax: Axes, limits: tuple[int, int], most_probable: float) -> None:
        low, high = limits
        self._width = math.ceil((high - low + 1) / _MOST_BARS)  # numbers of runs in each bar
        self._limits = limits
        self._full_height = 1.1 * most_probable * self._width
        self._top = 1.2 * self._full_height
        ax.set(
            xlabel="number of runs (outline: exact distribution)",
            ylabel="number of shuffles",
            ylim=(0, self._top),
            yticks=[],
        )
        self._ends = ax.set_xlim(low - 0.5 - self._width, high + 0.5 + self._width)
        ax.xaxis.set_major_locator(MaxNLocator(8 if high < 1000 else 3, integer=True))

        self.tail = Rectangles(ax, style.ALARM_FILL, alpha=0.45, zorder=0.5)
        self.bars = Rectangles(ax, style.MUTED, alpha=0.7)
        self.tail_bars = Rectangles(ax, style.ALARM)
        self.latest = Rectangles(ax, style.CURRENT)
        (self.exact,) = ax.plot([], [], color=style.THEORY, lw=1)
        (self.observed,) = ax.plot([], [], color=style.DATA, lw=2.5, zorder=0.9)
        self.numerals = _add_numerals(ax)
        self.label = Label(ax, 0, 0.99 * self._top, "", va="top", size=11, color=style.DATA)
        self.label.set_fontweight("bold")
        self.artists = (
            self.tail,
            self.bars,
            self.tail_bars,
            self.latest,
            self.exact,
            self.observed,
            self.numerals,
            self.label,
        )

    def show_observed(self, null: RunsNull, runs: int, is_lower: bool) -> None:
        """Draw the exact distribution, mark the observed number of runs, and shade its tail."""
        # One edge of a bar is the edge of the tail, so that no bar is partly in the tail.
        boundary = runs + 0.5 if is_lower else runs - 0.5
        low, high = self._limits
        first, last = (low - 0.5 - boundary) / self._width, (high + 0.5 - boundary) / self._width
        self._edges = boundary + self._width * np.arange(math.floor(first), math.ceil(last) + 1)
        self._in_tail = (self._edges[:-1] < boundary) == is_lower

        heights, _ = np.histogram(null.counts, self._edges, weights=null.probabilities)
        self._exact_heights, self._runs = heights, runs
        self.exact.set_data(self._edges.repeat(2), np.r_[0, heights.repeat(2), 0])
        self.tail.show([boundary], self._ends[0 if is_lower else 1], 0, self._top)
        is_on_left = runs < (low + high) / 2
        side = "left" if is_on_left else "right"
        self.label.set(x=runs, text=f"  observed: {runs:,}  ", horizontalalignment=side)

    def show(self, run_counts: Ints) -> None:
        """Pile up these numbers of runs. The last of them is highlighted while it can be seen."""
        clipped = np.clip(run_counts, *self._limits)
        counts, _ = np.histogram(clipped, self._edges)
        unit = self._full_height / max(counts.max(), _FEWEST_BLOCKS)  # the height of one shuffle
        unit = min(unit, 1 / max(len(run_counts), 1))
        are_blocks = unit > self._full_height / _MOST_BLOCKS
        if are_blocks:
            bar = np.repeat(np.arange(len(counts)), counts)
            level = np.arange(len(bar)) - np.repeat(np.cumsum(counts) - counts, counts)
            bottom, top = unit * level, unit * (level + 0.88)
        else:
            bar = np.flatnonzero(counts)
            bottom, top = np.zeros(len(bar)), unit * counts[bar]
        gap = 0.08 * self._width
        sides = np.array([self._edges[bar] + gap, self._edges[bar + 1] - gap, bottom, top])
        self.bars.show(*sides[:, ~self._in_tail[bar]])
        self.tail_bars.show(*sides[:, self._in_tail[bar]])
        latest = np.searchsorted(self._edges, clipped[-1:]) - 1
        blocks = np.cumsum(counts)[latest] - 1 if are_blocks else []
        self.latest.show(*sides[:, blocks])

        # Write each count above its bar, if there is room for all of them.
        has_room = len(counts) * (len(str(counts.max())) + 0.3) <= _DIGITS_ACROSS
        numbered = np.flatnonzero(counts * has_room)
        self.numerals.set_paths([_numeral(int(count)) for count in counts[numbered]])
        tops = unit * counts if are_blocks else np.maximum(unit * counts, self._exact_heights)
        x, y = self._edges[numbered] + self._width / 2, tops[numbered] + 0.03 * self._top
        self.numerals.set_offsets(np.column_stack([x, y]))

        # The line for the observed number of runs stops above its bar and that bar's count.
        own_top = tops[np.searchsorted(self._edges, self._runs) - 1]
        start = own_top + 0.07 * self._top if own_top else 0
        self.observed.set_data([self._runs] * 2, [start, self._top])


def null_axis_limits(null: RunsNull, runs: int) -> tuple[int, int]:
    """The range of numbers of runs that covers the null distribution and the observed `runs`."""
    low, high = np.clip(null.mean + np.array([-4, 4]) * null.sd, 2, null.counts[-1])
    return min(math.floor(low), runs), max(math.ceil(high), runs)
