"""Small numbered plots on one scale, all on one Axes so that twenty are quick to draw."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from teachstat.core.arrays import Floats
from teachstat.plots import style

_COLUMNS = 5
_GAP = 0.025  # around each plot, as a share of its cell


class LineupPanel:
    """One small plot for each pair of x and y, with the line ``y = slope · x``.

    All the plots share the same limits, so they do not reveal the real one.
    """

    def __init__(self, ax: Axes, plots: Sequence[tuple[Floats, Floats]], slope: float) -> None:
        rows = math.ceil(len(plots) / _COLUMNS)
        ax.set(xlim=(0, _COLUMNS), ylim=(-rows, 0), xticks=[], yticks=[], frame_on=False)
        xs, ys = (np.concatenate(values) for values in zip(*plots, strict=True))
        ends = xs.min() + np.ptp(xs) * np.array([-0.08, 1.08])
        limits = np.array([-1.18, 1.18]) * np.abs(ys).max()
        size = float(np.clip(32 / math.sqrt(len(plots[0][0])), 2.2, 5))
        self.sides, self._points = [], []
        for place, (x, y) in enumerate(plots):
            left, bottom = _corner(place)
            x_range, y_range = (np.array([_GAP, 1 - _GAP]) + start for start in (left, bottom))
            ax.plot(*_frame(place), color=style.MUTED, lw=0.8)
            ax.plot(x_range, np.interp(slope * ends, limits, y_range), color=style.THEORY, lw=0.8)
            points = np.interp(x, ends, x_range), np.interp(y, limits, y_range)
            ax.plot(*points, "o", color=style.DATA, ms=size, mew=0, alpha=0.75, gid="points")
            self.sides.append([*x_range, *y_range])
            self._points.append(points)
            ax.text(left + 0.05, bottom + 0.93, str(place + 1), va="top", weight="bold")
        (self.real,) = ax.plot([], [], ls="")  # anchors for the real data's tooltips
        (self.guess,) = ax.plot([], [], color=style.CURRENT, lw=3, ls=(0, (3, 1.5)), zorder=5)
        (self.answer,) = ax.plot([], [], color=style.BEST, lw=5, zorder=4)
        look: dict[str, Any] = {"size": 11, "weight": "bold", "ha": "right", "zorder": 6}
        self.guess_tag = ax.text(0, 0, "your guess", color=style.THEORY, va="bottom", **look)
        self.answer_tag = ax.text(0, 0, "real data", color=style.BEST, va="top", **look)
        self.artists = (self.real, self.answer, self.guess, self.guess_tag, self.answer_tag)

    def show(self, guess: int | None, answer: int | None) -> None:
        """Frame the guess with dashes and the answer with a solid line. Plots count from 0."""
        self.real.set_data(([], []) if answer is None else self._points[answer])
        for line, place in ((self.guess, guess), (self.answer, answer)):
            line.set_data(np.empty((2, 0)) if place is None else np.array(_frame(place)))
            line.set_visible(place is not None)
        for tag, place, x, y in (
            (self.guess_tag, guess, 0.94, 0.07),
            (self.answer_tag, answer, 0.8, 0.91),
        ):
            left, bottom = _corner(place or 0)
            tag.set(x=left + x, y=bottom + y, visible=place is not None)


def _corner(place: int) -> tuple[int, int]:
    return place % _COLUMNS, -1 - place // _COLUMNS


def _frame(place: int) -> tuple[Floats, Floats]:
    left, bottom = _corner(place)
    sides = np.array([_GAP, 1 - _GAP])
    return left + sides[[0, 1, 1, 0, 0]], bottom + sides[[0, 0, 1, 1, 0]]
