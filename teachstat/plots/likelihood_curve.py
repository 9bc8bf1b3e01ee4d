"""A log-likelihood against one parameter, with a handle that moves along the curve."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, NullLocator

from teachstat.core.arrays import Floats
from teachstat.plots import style
from teachstat.plots.handles import add_handle


class LikelihoodCurve:
    """The log-likelihood minus its maximum, down to −`depth`. The handle stays on the axes."""

    def __init__(self, ax: Axes, limits: tuple[float, float], is_log: bool, depth: float) -> None:
        self.depth = depth
        self._spaced = np.geomspace if is_log else np.linspace
        self._limits = limits
        ax.set(xscale="log" if is_log else "linear", xlim=limits, ylim=(-depth, 0.12 * depth))
        ax.locator_params(axis="y", nbins=3)
        if is_log:
            is_short = limits[1] < 200 * limits[0]
            ax.xaxis.set_major_locator(LogLocator(subs=(1, 3) if is_short else (1,), numticks=5))
            ax.xaxis.set_minor_locator(NullLocator())
            ax.xaxis.set_major_formatter("{x:g}")
        else:
            ax.locator_params(axis="x", nbins=4)
        ax.axhline(0, color=style.BEST, lw=1.3)
        (self.curve,) = ax.plot([], [], color=style.DATA)
        self.handle = add_handle(ax)
        self.artists = (self.curve, self.handle)

    def grid(self, count: int, *through: float) -> Floats:
        """Values of the parameter, evenly spaced along the axis, and those in `through`."""
        return np.sort(np.r_[self._spaced(*self._limits, count), through])

    def show(self, grid: Floats, heights: Floats, x: float, height: float) -> None:
        """Set the curve and the handle."""
        self.curve.set_data(grid, np.maximum(heights, -4 * self.depth))
        self.handle.set_data([x], [np.clip(height, -self.depth, 0.12 * self.depth)])
