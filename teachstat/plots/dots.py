"""Points that move on fixed axes."""

import numpy as np
from matplotlib.axes import Axes

from teachstat.core.arrays import Floats
from teachstat.plots import style

_GOLDEN_RATIO = 0.618034  # its multiples, modulo 1, fill the interval from 0 to 1 evenly


def jitter(n: int) -> Floats:
    """Sideways offsets within ±0.25, spread evenly so that equal values do not hide each other."""
    return (np.arange(n) * _GOLDEN_RATIO % 1 - 0.5) * 0.5


def _size_and_opacity(n: int) -> tuple[float, float]:
    if n <= 60:
        return 6, 0.9
    if n <= 400:
        return 4.5, 0.7
    return 3, 0.5


class Dots:
    """Points on fixed axes. A point beyond the y limits is drawn as a triangle on that edge."""

    def __init__(self, ax: Axes, n: int) -> None:
        self.ax = ax
        size, alpha = _size_and_opacity(n)
        (self.points,) = ax.plot([], [], "o", color=style.DATA, ms=size, mew=0, alpha=alpha)
        self.above, self.below = (
            ax.plot([], [], marker, color=style.ALARM, ms=7, mew=0, clip_on=False)[0]
            for marker in "^v"
        )
        self.artists = (self.points, self.above, self.below)

    def show(self, x: Floats, y: Floats) -> None:
        """Move the points."""
        low, high = self.ax.get_ylim()
        self.points.set_data(x, y)
        for line, beyond, edge in ((self.above, y > high, high), (self.below, y < low, low)):
            line.set_data(x[beyond], np.full(beyond.sum(), edge))
            line.set_visible(bool(beyond.any()))
