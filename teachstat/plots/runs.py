"""A sequence with its runs shaded and numbered, and the null distribution of the run count."""

import math
from collections.abc import Sequence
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
from teachstat.plots.rectangles import Rectangles
from teachstat.plots.sequence import OrderPanel

MOST_SHADED = 300
_MOST_BARS = 200


# Cached because every slider step needs the same numerals, and each outline is slow to build.
@lru_cache(maxsize=MOST_SHADED)
def _numeral(value: int) -> Path:
    """A number as a centred outline, 10 points high. An outline moves much faster than text."""
    font = FontProperties(family="DejaVu Sans", style="normal", weight="normal")
    path = TextPath((0, 0), str(value), size=10, prop=font)
    return path.transformed(Affine2D().translate(-3.2 * len(str(value)), -3.6))


class RunsPanel:
    """n deviations from a centre, in order. Each run is shaded on its own side, and numbered."""

    def __init__(self, ax: Axes, n: int, limits: tuple[float, float], ylabel: str) -> None:
        strip = 0.1 * (limits[1] - limits[0])
        self.edges = limits[0] - strip, limits[1] + strip
        self.rows = limits[0] - strip / 2, limits[1] + strip / 2
        self.n = n
        self.order = OrderPanel(ax, n, self.edges, ylabel=ylabel)
        self.shading = Rectangles(ax, style.DATA_FILL, alpha=0.6)
        self.picked = Rectangles(ax, style.CURRENT, alpha=0.55)
        self.numerals = PathCollection(
            [], [1], offsets=np.empty((0, 2)), offset_transform=ax.transData, fc=style.THEORY, lw=0
        )
        self.numerals.set(transform=IdentityTransform(), zorder=3, clip_on=False)
        ax.add_collection(self.numerals, autolim=False)
        self.artists = (self.shading, self.picked, *self.order.artists, self.numerals)

    def show(self, signs: Signs, picked: int = 0) -> None:
        """Move the points, and highlight run `picked`, from 1. Over 300 runs are not shaded."""
        self.order.show(signs.deviations)
        starts = signs.starts
        if len(starts) > MOST_SHADED:
            starts = starts[:0]
        left, right = starts + 0.5, np.append(starts, self.n)[1:] + 0.5
        side = (signs.deviations[starts] > 0).astype(int)
        self.shading.show(left, right, 0, np.take(self.edges, side))
        self.picked.show(*self.shading.sides[max(picked - 1, 0) : picked].T)

        # Working back from the last run, number each run whose numeral has room.
        middles, room = (left + right) / 2, self.n / 88 * (1 + 2.8 * len(str(len(starts))))
        numbered, taken = [], [np.inf, np.inf]
        for run in reversed(range(len(starts))):
            if taken[side[run]] - middles[run] >= room:
                numbered.append(run)
                taken[side[run]] = middles[run]
        self.numerals.set_paths([_numeral(run + 1) for run in numbered])
        self.numerals.set_offsets(np.column_stack([middles, np.take(self.rows, side)])[numbered])


def null_axis_limits(cuts: Sequence[Signs]) -> tuple[tuple[int, int], float]:
    """The x limits and the height that `RunsNullPanel` needs to show any of these sequences."""
    counts: list[float] = []
    top = 0.0
    for cut in cuts:
        if cut.n_above and cut.n_below:
            null = RunsNull(cut.n_above, cut.n_below)
            ends = np.clip(null.mean + np.array([-5, 5]) * null.sd, 2, null.counts[-1])
            counts += [len(cut.starts), *ends]
            top = max(top, 1.2 * null.probabilities.max())
    return (int(min(counts)), math.ceil(max(counts))), top


class RunsNullPanel:
    """The exact distribution of the number of runs, its critical regions and the observed count."""

    def __init__(self, ax: Axes, limits: tuple[int, int], top: float) -> None:
        self.limits, self.top = limits, top
        ax.set(xlabel="number of runs", ylabel="probability", ylim=(0, top))
        margin = max(0.8, 0.06 * (limits[1] - limits[0]))  # the marker must fit at either end
        self.edges = ax.set_xlim(limits[0] - margin, limits[1] + margin)
        ax.xaxis.set_major_locator(MaxNLocator(4 if limits[1] < 1000 else 2, integer=True))
        self.regions = Rectangles(ax, style.ALARM_FILL, alpha=0.7)
        self.bars = Rectangles(ax, style.MUTED)
        (self.observed,) = ax.plot([], [], "v-", markevery=[1], color=style.DATA, ms=8)
        self.artists = (self.regions, self.bars, self.observed)

    def show(self, null: RunsNull, runs: int, lower: int | None, upper: int | None) -> None:
        """Set the bars, shade R ≤ `lower` and R ≥ `upper`, and mark `runs`."""
        low, high = self.limits
        counts: Ints = null.counts[(null.counts >= low) & (null.counts <= high)]
        stride = len(counts) // _MOST_BARS + 1
        counts, half = counts[::stride], 0.38 if high - low < 45 else stride / 2
        self.bars.show(counts - half, counts + half, 0, null.probabilities[counts - 2])
        regions = [(self.edges[0], lower + 0.5)] if lower else []
        regions += [(upper - 0.5, self.edges[1])] if upper else []
        left, right = np.reshape(regions, (-1, 2)).T
        self.regions.show(left, right, 0, self.top)
        self.observed.set_data([runs, runs], [0, 0.95 * self.top])
