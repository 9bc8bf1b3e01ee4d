"""The axis that lists the groups: along the bottom if their names fit, and else down the side."""

import math
from collections.abc import Sequence
from typing import Any, TypeVar

from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from teachstat.plots import style

T = TypeVar("T")

_MAX_LABELS = 20  # down the side; of more groups, every second or third is labelled
_MAX_LINES = 14  # of text down the side, at the usual size
_LINE_LENGTH = 14  # characters, for a name that is wrapped
_INCHES_PER_CHARACTER = 0.075


class GroupAxis:
    """Label the groups at positions 0, 1, 2, and so on, without rotating or cutting their names.

    Draw with ``ax.plot(*axis.xy(positions, values))``, which suits either direction. `room` is
    about how many characters fit along the bottom.

    >>> from matplotlib.figure import Figure
    >>> GroupAxis(Figure().subplots(), ["A", "B"]).xy("position", "value")
    ('position', 'value')
    >>> GroupAxis(Figure().subplots(), ["High nitrogen, irrigation"] * 4).xy("position", "value")
    ('value', 'position')
    """

    def __init__(self, ax: Axes, labels: Sequence[object], room: int = 24) -> None:
        self.ax = ax
        self.is_vertical = style.fit_side_by_side(labels, room)
        self.value_axis = "y" if self.is_vertical else "x"
        if self.is_vertical:
            style.label_groups(ax, labels, room)
            return
        stride = math.ceil(len(labels) / _MAX_LABELS)
        names = side_labels(labels[::stride])
        ax.set_yticks(range(0, len(labels), stride), names)
        if len(names) > _MAX_LINES // 2:
            ax.tick_params(axis="y", labelsize=10 if len(names) <= _MAX_LINES else 8.5)
        ax.set_ylim(len(labels) - 0.4, -0.6)
        ax.locator_params(axis="x", nbins=3)

    def xy(self, positions: T, values: T) -> tuple[T, T]:
        """The two arguments in the order x, y."""
        return (positions, values) if self.is_vertical else (values, positions)

    def set_labels(self, groups: str, values: str) -> None:
        """Name both axes."""
        xlabel, ylabel = self.xy(groups, values)
        self.ax.set(xlabel=xlabel, ylabel=ylabel)

    def set_value_limits(self, low: float, high: float) -> None:
        """Fix the range of the values."""
        (self.ax.set_ylim if self.is_vertical else self.ax.set_xlim)(low, high)

    def line(self, value: float, **look: Any) -> Line2D:
        """Draw a line across all the groups."""
        return (self.ax.axhline if self.is_vertical else self.ax.axvline)(value, **look)

    def band(self, low: float, high: float) -> None:
        """Shade a range of values across all the groups."""
        span = self.ax.axhspan if self.is_vertical else self.ax.axvspan
        span(low, high, color=style.BAND, lw=0)


def side_labels(labels: Sequence[object], lines: int = _MAX_LINES) -> list[str]:
    """Names to list down the side of a plot with room for so many `lines`. Wrapped if they fit."""
    lines_each = min(lines // len(labels), 3)
    if lines_each < 2:
        return [style.plain(name, 32) for name in labels]
    return [style.wrapped(name, _LINE_LENGTH, lines_each) for name in labels]


def extra_width(labels: Sequence[object], room: int = 24) -> float:
    """The inches to add to a figure's width, so that long names take no room from its panels."""
    if style.fit_side_by_side(labels, room):
        return 0.0
    names = side_labels(labels[:: math.ceil(len(labels) / _MAX_LABELS)])
    longest = max(len(line) for name in names for line in name.split("\n"))
    return min(max(longest - 4, 0) * _INCHES_PER_CHARACTER, 1.6)
