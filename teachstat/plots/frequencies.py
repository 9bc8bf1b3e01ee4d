"""Observed frequencies against expected ones, as bars or as a hanging rootogram."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from teachstat.core.arrays import Floats
from teachstat.core.counts.distributions import CountDistribution
from teachstat.core.counts.frequency_table import FrequencyTable
from teachstat.core.counts.goodness_of_fit import class_names
from teachstat.core.display.wording import plural
from teachstat.plots import style
from teachstat.plots.rectangles import Rectangles

_MOST_BARS = 30
_CURVE_STYLES = [style.SERIES[i] for i in (0, 1, 3)]  # pale blue would not show on the bars


class FrequencyPanel:
    """A sample's frequencies, some fitted distributions, and the user's own distribution.

    In a rootogram the bars hang from the user's curve on a square-root scale. Lack of fit then
    shows as a gap at the zero line, and every gap has about the same standard error.
    """

    def __init__(
        self, ax: Axes, tally: FrequencyTable, fitted: Sequence[CountDistribution], rootogram: bool
    ) -> None:
        self.n, self.rootogram = tally.n, rootogram
        low, high = tally.values[[0, -1]]
        low = max(0, low - math.ceil((high - low) / 5) - 2)
        width = math.ceil((high + 3 - low) / _MOST_BARS)
        # Group the counts into classes. The first and last classes include the tails.
        self.starts = np.arange(low, high + 2 * width + 1, width)
        self.starts[0] = 0
        self.x = np.arange(len(self.starts))
        frequencies = tally.between(self.starts)
        self.observed = self._scaled(frequencies)

        # The bars and the curves.
        self.bars = Rectangles(ax, style.DATA_FILL, ec=style.DATA)
        self.bars.set(linewidth=1, snap=True)
        self.tops = Line2D([], [], ls="")  # invisible anchors for the bars' tooltips
        ax.add_line(self.tops)
        self._place_bars(self.observed)
        curves = [self._expected(distribution) for distribution in fitted]
        lines = [
            ax.plot(self.x, curve, lw=1.7, color=look["color"], ls=look["linestyle"])[0]
            for curve, look in zip(curves, _CURVE_STYLES, strict=False)
        ]
        (self.curve,) = ax.plot([], [], "o-", color=style.CURRENT, lw=2.4, ms=4, zorder=3)
        (self.above,) = ax.plot([], [], "^", color=style.CURRENT, ms=9, clip_on=False, zorder=3)

        # The axes.
        highest = max(self.observed.max(), *(curve.max() for curve in curves))
        self.top = highest * (1.25 if rootogram else 1.4)  # room for a more overdispersed curve
        ax.axhline(0, color=style.THEORY, lw=1)
        ax.set_xlim(-0.7, len(self.x) - 0.3)
        ax.set_ylim(-0.6 * self.observed.max() if rootogram else 0, self.top)
        ax.set_ylabel("√frequency" if rootogram else "frequency")
        names = class_names(self.starts)
        stride = math.ceil(len(names) * (max(map(len, names)) + 1) / 32)
        ax.set_xticks(self.x[::stride], names[::stride])

        # The legend's entries and the tooltips.
        self.key = {"observed": self.bars, "yours": self.curve}
        self.key |= {fit.name: line for fit, line in zip(fitted, lines, strict=True)}
        self.tips = [
            f"count {name}\nobserved {plural(int(times), 'time')}"
            for name, times in zip(names, frequencies, strict=True)
        ]
        # Hanging bars move, and would hide the fitted curves if those stayed in the background.
        hanging = (self.bars, *lines) if rootogram else ()
        self.artists = (*hanging, self.curve, self.above)

    def _scaled(self, frequencies: Floats) -> Floats:
        return np.sqrt(np.maximum(frequencies, 0)) if self.rootogram else frequencies

    def _expected(self, distribution: CountDistribution) -> Floats:
        below = distribution.cdf(self.starts[1:] - 1)
        return self._scaled(self.n * np.diff(below, prepend=0, append=1))

    def _place_bars(self, tops: Floats) -> None:
        self.bars.show(self.x - 0.4, self.x + 0.4, tops - self.observed, tops)
        self.tops.set_data(self.x, tops)

    def show(self, distribution: CountDistribution) -> None:
        """Move the curve and any bars that hang from it. A triangle marks a point too high."""
        expected = self._expected(distribution)
        self.curve.set_data(self.x, expected)
        off = self.x[expected > self.top]
        self.above.set_data(off, np.full(len(off), self.top))
        if self.rootogram:
            self._place_bars(expected)
