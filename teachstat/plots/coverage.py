"""Simulated confidence intervals for a known mean, and actual rates against nominal ones."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from teachstat.core.arrays import Bools, Floats
from teachstat.plots import style
from teachstat.plots.handles import add_handle
from teachstat.plots.rectangles import Rectangles


class CoveragePanel:
    """`count` confidence intervals for a true mean of 0. A cross marks each that misses it."""

    def __init__(self, ax: Axes, count: int, reach: float) -> None:
        self.x, self.reach = np.arange(1, count + 1), reach
        ax.set(xlim=(-1, count + 2), ylim=(-reach, reach))
        ax.set(xlabel="simulated sample", ylabel="CI for the mean")
        self.bars, self.misses = Rectangles(ax, style.DATA), Rectangles(ax, style.ALARM)
        self.truth = ax.axhline(0, color=style.BEST, lw=2)
        (self.crosses,) = ax.plot([], [], "x", color=style.ALARM, ms=5, mew=1.3)
        self.artists = (self.bars, self.misses, self.truth, self.crosses)

    def show(self, low: Floats, high: Floats, missed: Bools) -> None:
        """Move the intervals."""
        self.bars.show(self.x - 0.25, self.x + 0.25, low, high)
        self.misses.show(self.x[missed] - 0.4, self.x[missed] + 0.4, low[missed], high[missed])
        self.crosses.set_data(self.x[missed], np.full(missed.sum(), 0.95 * self.reach))


class RatePanel:
    """An actual rate against ρ, with a line at the `nominal` rate and a `marker` to drag."""

    def __init__(self, ax: Axes, nominal: float, ylabel: str) -> None:
        (self.real,) = ax.plot([], [], color=style.DATA)
        self.nominal = ax.axhline(nominal, color=style.THEORY, lw=1.3, ls="--")
        self.marker = add_handle(ax)
        ax.set(xlabel="ρ", ylabel=ylabel, xlim=(-1, 1), ylim=(-0.04, 1.04))
        ax.yaxis.set_major_formatter(PercentFormatter(1))
        self.artists = (self.real, self.nominal, self.marker)

    def show(self, rhos: Floats, rates: Floats, rho: float, rate: float) -> None:
        """Set the curve, and the marker on it."""
        self.real.set_data(rhos, rates)
        self.marker.set_data([rho], [rate])
