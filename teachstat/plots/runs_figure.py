"""The runs explorer's figure: a sequence, its lag plot, and its shuffles."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from teachstat.core.arrays import Ints
from teachstat.core.assumptions.durbin_watson import DurbinWatsonTest
from teachstat.core.assumptions.residual_order import Signs
from teachstat.core.assumptions.runs import RunsTest
from teachstat.core.assumptions.runs_null import RunsNull
from teachstat.core.assumptions.runs_shuffles import Tail
from teachstat.core.display.wording import number
from teachstat.plots import style
from teachstat.plots.rectangles import Rectangles
from teachstat.plots.runs import RunsPanel, ShufflesPanel
from teachstat.plots.sequence import LagPanel
from teachstat.plots.thinning import thin_rows
from teachstat.plots.verdict import Verdict

_ALPHA = 0.05
Limits = tuple[float, float]


class RunsFigure:
    """Four panels for a sequence of n values.

    `limits` holds the ranges of the values, of the lag plot, and of the numbers of runs.
    `most_probable` is the largest probability in the null distribution.
    """

    def __init__(
        self,
        figure: Figure,
        n: int,
        title: str,
        center: str,
        limits: tuple[Limits, Limits, tuple[int, int]],
        most_probable: float,
    ) -> None:
        value_limits, lag_limits, run_limits = limits
        grid = figure.add_gridspec(2, 3, width_ratios=(1.9, 1.15, 2.6), wspace=0.04)
        places = grid[0, :2], grid[:, 2], grid[1, 0], grid[1, 1]
        top, right, bottom, small = (figure.add_subplot(place) for place in places)
        self.observed_axes = top
        self.observed = RunsPanel(top, n, value_limits, "", digits=50)
        self.shuffled = RunsPanel(bottom, n, value_limits, "", digits=32)
        for ax in (top, bottom):
            ax.set_yticks([0], [center])
        self.histogram = ShufflesPanel(right, run_limits, most_probable)
        self.lag = LagPanel(small, n, lag_limits, "value")
        small.set(xticks=[], yticks=[])
        for axis in (small.xaxis, small.yaxis):
            axis.label.set_fontsize(10)
        bottom.xaxis.set_major_locator(MaxNLocator(4, integer=True, steps=[1, 2, 5, 10]))

        self._verdict = Verdict(top, title)
        self._tail_count = Verdict(right, "All the shuffles")
        self._shuffle_title = Verdict(bottom)
        self._lag_title = Verdict(small)
        self._lag_title.set(size=10, x=-0.1)
        self.picked = Rectangles(top, style.CURRENT, alpha=0.8)
        (self.picked_points,) = small.plot(
            [], [], "s", color=style.CURRENT, mec=style.THEORY, mew=0.7, ms=6, zorder=4
        )
        self.artists = (
            *self.observed.artists,
            self.picked,
            *self.histogram.artists,
            *self.shuffled.artists,
            *self.lag.artists,
            self.picked_points,
            self._verdict,
            self._tail_count,
            self._shuffle_title,
            self._lag_title,
        )

    def show_observed(self, signs: Signs, test: RunsTest, serial: DurbinWatsonTest | None) -> None:
        """Show the sequence in its true order, with its tests."""
        self._signs, self._tail = signs, Tail.of(test)
        self._centered = signs.deviations - signs.deviations.mean()
        self.observed.show(signs)
        self.lag.show(self._centered, serial.rho if serial else None)
        self._lag_title.show(
            f"Data's lag plot, r = {round(serial.rho, 2) + 0:.2f}" if serial else "Lag plot"
        )
        # The position in the sequence of each point that is drawn.
        self.observed_rows = thin_rows(signs.deviations)
        self.lag_rows = 1 + thin_rows(np.hypot(self._centered[:-1], self._centered[1:]))

        null = RunsNull(test.n_above, test.n_below)
        self.histogram.show_observed(null, test.runs, self._tail.is_lower)
        if test.pvalue >= _ALPHA:
            self._verdict.show(f"{test.runs:,} runs. Random order: not rejected")
        else:
            too = "too few" if self._tail.is_lower else "too many"
            self._verdict.show(
                f"{test.runs:,} runs: {too}. Random order: rejected", is_problem=True
            )

    def show_run(self, run: int) -> None:
        """Highlight a run, counting from 1, and its values in the lag plot. 0 highlights none."""
        sides = self.observed.shading.sides[max(run - 1, 0) : run]
        self.picked.show(*sides.T)
        rows = self.lag_rows[:0]
        if len(sides):
            left, right = sides[0, :2]
            rows = self.lag_rows[(left < self.lag_rows + 1) & (self.lag_rows + 1 < right)]
            rows = rows[self._signs.deviations[rows] != 0]
        self.picked_points.set_data(self._centered[rows - 1], self._centered[rows])

    def show_shuffles(self, latest: Signs, run_counts: Ints) -> None:
        """Show the latest shuffle, and the numbers of runs of all the shuffles."""
        total = len(run_counts)
        self.histogram.show(run_counts)
        if total == 0:
            self.shuffled.clear()
            self._shuffle_title.show("No shuffles yet")
            self._tail_count.show(f"How many will have {self._tail}?")
            return
        self.shuffled.show(latest)
        self._shuffle_title.show(f"Shuffle {total:,} has {run_counts[-1]:,} runs")
        count = self._tail.count(run_counts)
        self._tail_count.show(f"{self._tail}: {count:,}/{total:,} = {number(count / total, 2)}")
