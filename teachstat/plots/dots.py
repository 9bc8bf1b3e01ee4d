"""Points that move on fixed axes."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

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
    """Points on fixed axes. A value beyond the limits is drawn as a triangle on that edge.

    The values are on the y axis, or on the x axis if `is_vertical` is false.
    """

    def __init__(self, ax: Axes, n: int, is_vertical: bool = True) -> None:
        self.ax, self.is_vertical = ax, is_vertical
        size, alpha = _size_and_opacity(n)
        (self.points,) = ax.plot([], [], "o", color=style.DATA, ms=size, mew=0, alpha=alpha)
        self.above, self.below = (
            ax.plot([], [], marker, color=style.ALARM, ms=7, mew=0, clip_on=False)[0]
            for marker in ("^v" if is_vertical else "><")
        )
        self.artists = (self.points, self.above, self.below)

    def show(self, x: Floats, y: Floats) -> None:
        """Move the points to the positions `x` and the values `y`."""
        low, high = self.ax.get_ylim() if self.is_vertical else self.ax.get_xlim()
        self._place(self.points, x, y)
        for line, beyond, edge in ((self.above, y > high, high), (self.below, y < low, low)):
            self._place(line, x[beyond], np.full(beyond.sum(), edge))
            line.set_visible(bool(beyond.any()))

    def _place(self, line: Line2D, positions: Floats, values: Floats) -> None:
        line.set_data((positions, values) if self.is_vertical else (values, positions))
