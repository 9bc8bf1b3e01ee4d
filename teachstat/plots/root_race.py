"""Panels that show root finders solving for the zero of a log-likelihood's slope."""

import math
import textwrap
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.transforms import offset_copy

from teachstat.core.arrays import Floats
from teachstat.core.roots import Root
from teachstat.core.roots.methods import METHODS
from teachstat.core.roots.moves import Move
from teachstat.core.roots.result import NAMES
from teachstat.plots import style
from teachstat.plots.handles import add_handle
from teachstat.plots.label import Label
from teachstat.plots.numbers import shorten_ticks
from teachstat.plots.rectangles import Rectangles
from teachstat.plots.verdict import Verdict

Slope = Callable[[Floats], Floats]

_LARGEST = 1e12  # the points of a diverging search are clipped to this size
_LOOKS = dict(zip(METHODS, style.SERIES, strict=False))
_TITLES = {
    "bisection": "Bisection: try the middle",
    "quarter-step": "Quarter-step: go ¼ of the way",
    "secant": "Secant: follow a straight line",
    "newton": "Newton: follow the tangent",
    "brent": "Brent: interpolate or bisect",
}
_LEFT, _RIGHT = 0.1, 0.9  # where the outermost points of a move are drawn


class MethodPanel:
    """One method's latest move, on a view of the curve that zooms to fit the move.

    The axes are fixed, and the data are rescaled to them, because moving an axis is slow. The
    curve is drawn between the heights 0 and 1, with the values of λ and a sentence below it.
    `letters` is the number of letters that fit on one line.
    """

    def __init__(self, ax: Axes, method: str, slope: Slope, letters: int, points: int) -> None:
        self._letters = letters
        self._curve_between = lru_cache(maxsize=128)(
            lambda low, high: slope(np.linspace(low, high, points))
        )
        color = _LOOKS[method]["color"]
        is_narrow = letters < 45
        ax.set(xlim=(0, 1), ylim=(-1.05 if is_narrow else -0.55, 1), xticks=[], yticks=[])
        ax.spines[:].set_visible(False)
        ax.fill_between([0, 1], 0, 1, fc="none", ec=style.BAND)
        ax.set_ylabel("slope", size=10, y=1 - 0.5 / (1 - ax.get_ylim()[0]), labelpad=2)
        self.status = Verdict(ax, _TITLES[method])

        self.kept = Rectangles(ax, style.DATA_FILL, alpha=0.55)
        self.dropped = Rectangles(ax, style.BAND, alpha=0.7)
        (self.zero,) = ax.plot([], [], color=style.THEORY, lw=1)
        (self.curve,) = ax.plot([], [], color=style.DATA)
        (self.construction,) = ax.plot([], [], "--", color=color, lw=1.5)
        (self.stems,) = ax.plot([], [], color=style.MUTED, lw=1)
        (self.ruler,) = ax.plot([], [], "|", color=style.THEORY, ms=11, mew=1.3)
        (self.arrow,) = ax.plot([], [], color=color, lw=3)
        (self.sources,) = ax.plot([], [], "o", color=style.DATA, ms=7)
        (self.new,) = ax.plot([], [], _LOOKS[method]["marker"], color=color, ms=11, mec="white")
        size = 9 if is_narrow else 10
        look: dict[str, Any] = {"size": size, "va": "top", "in_layout": False}
        self.ends = [
            Label(ax, _LEFT - 0.04, -0.06, "", ha="left", **look),
            Label(ax, _RIGHT + 0.04, -0.06, "", ha="right", **look),
        ]
        self.area_labels = [
            Label(ax, 0, 0.95, words, ha="center", **look) for words in ("cut off", "bracket")
        ]
        self.zero_label = Label(ax, 0.01, 0, "0", size=10, va="bottom")
        self.sentence = Label(ax, 0, -0.34 if is_narrow else -0.24, "", **look)
        self.artists = (
            self.dropped,
            self.kept,
            self.zero,
            self.curve,
            self.construction,
            self.stems,
            self.ruler,
            self.arrow,
            self.sources,
            self.new,
            *self.ends,
            *self.area_labels,
            self.zero_label,
            self.sentence,
            self.status,
        )

    def show(self, move: Move, start: tuple[float, float], sentence: str) -> float:
        """Draw a move, and return how many times narrower its view is than the starting points."""
        shown = np.clip(np.nan_to_num([*move.sources, move.point]), -_LARGEST, _LARGEST)
        low, high = start if move.phase == "start" else _view_of(move, shown[:, 0])
        width = high - low
        margin = width * _LEFT / (_RIGHT - _LEFT)
        heights = np.nan_to_num(self._curve_between(low - margin, high + margin))
        bottom, top = min(heights.min(), 0), max(heights.max(), 0)

        def across(x: Any) -> Floats:
            return np.clip(_LEFT + (_RIGHT - _LEFT) * (np.asarray(x) - low) / width, 0, 1)

        def up(f: Any) -> Floats:
            return np.clip(0.08 + 0.72 * (np.asarray(f) - bottom) / (top - bottom or 1), 0, 1)

        x, y, zero = across(shown[:, 0]), up(shown[:, 1]), float(up(0))
        self.curve.set_data(np.linspace(0, 1, len(heights)), up(heights))
        self.zero.set_data([0, 1], [zero, zero])
        self.zero_label.set_y(zero + 0.015)
        self.stems.set_data(x.repeat(3), np.ravel([(zero, height, np.nan) for height in y]))
        self.sources.set_data(x[:-1], y[:-1])
        self.new.set_data(x[-1:], y[-1:])
        self._show_brackets(
            *(across([end.x for end in b or ()]) for b in (move.before, move.after))
        )
        self._show_rule(move.phase, x, y, zero)

        # Use enough digits to tell the two ends apart.
        digits = int(np.clip(3 + math.log10(max(abs(low), abs(high), width) / width), 4, 7))
        for text, end in zip(self.ends, (low, high), strict=True):
            text.set_text(f"λ = {end:.{digits}g}" if self._letters >= 45 else f"{end:.{digits}g}")
        self.sentence.set_text(textwrap.fill(sentence.replace(" = ", "\xa0=\xa0"), self._letters))
        return (start[1] - start[0]) / width

    def _show_brackets(self, before: Floats, after: Floats) -> None:
        """Shade the bracket, and the part of the previous bracket that this move cut off."""
        cut = np.empty(0)
        if len(before) and len(after):
            is_left_cut = after[0] > before[0]
            cut = np.array([before[0], after[0]] if is_left_cut else [after[1], before[1]])
        areas = zip((self.dropped, self.kept), self.area_labels, (cut, after), strict=True)
        for area, text, sides in areas:
            area.show(sides[:1], sides[1:], 0, 1)
            text.set_visible(len(sides) > 0 and (sides[1] - sides[0]) * self._letters > 7)
            if len(sides):
                text.set_x(sides.mean())

    def _show_rule(self, phase: str, x: Floats, y: Floats, zero: float) -> None:
        """Show how the last of these points was found from the others."""
        for line in (self.ruler, self.arrow, self.construction):
            line.set_data([], [])
        if phase in ("bisection", "quarter-step"):
            marks = np.linspace(x[0], x[1], 3 if phase == "bisection" else 5)
            self.ruler.set_data(marks, np.full(len(marks), zero))
        if phase in ("quarter-step", "bracket", "bisection"):
            back = x[-1] - math.copysign(0.02, x[-1] - x[0])
            self.arrow.set_data(
                [x[0], x[-1], back, x[-1], back], zero + np.array([0, 0, 0.045, 0, -0.045])
            )
        elif phase in ("secant", "newton"):
            self.construction.set_data([*x[:-1], np.nan, x[0], x[-1]], [*y[:-1], 0, y[0], zero])


def _view_of(move: Move, points: Floats) -> tuple[float, float]:
    """The range of λ to show: that of the move's points, or its bracket if they are too close."""
    low, high = float(points.min()), float(points.max())
    if move.phase == "slope" or low == high:
        reach = max(abs(low), 1e-3) / 10
        if move.before:
            reach = min(reach, move.before[1].x - move.before[0].x)
        return low - reach, high + reach
    return low, high


class SlopePanel:
    """The whole curve, a handle for each starting point, and each method's latest point."""

    def __init__(
        self, ax: Axes, slope: Slope, root: float, view: tuple[float, float], methods: Sequence[str]
    ) -> None:
        grid = np.linspace(*view, 41)
        ax.axhline(0, color=style.THEORY, lw=1)
        ax.axvline(root, color=style.BEST, lw=1.5)
        ax.plot(grid, slope(grid), color=style.DATA)
        ax.set(xlim=view, ylim=ax.get_ylim(), ylabel="slope")
        ax.set_xlabel("λ (orange: starts; green: root)", size=10, labelpad=2)
        ax.set_title("Slope of the log-likelihood: where is it 0?", size=12)
        ax.locator_params(axis="x", nbins=5, steps=[1, 2, 5, 10])
        ax.locator_params(axis="y", nbins=2)
        shorten_ticks(ax.xaxis)
        shorten_ticks(ax.yaxis)
        self.limit = ax.axvline(root, color=style.ALARM, ls=":", visible=False)
        self.latest: list[Line2D] = [
            ax.plot([], [], _LOOKS[method]["marker"], color=_LOOKS[method]["color"], ms=7)[0]
            for method in methods
        ]
        self.starts = add_handle(ax), add_handle(ax)
        self._floor = ax.get_ylim()[0]
        self.artists = (self.limit, *self.latest, *self.starts)

    def show(self, moves: Sequence[Move], start: Sequence[float], limit: float | None) -> None:
        """Set each method's point and the handles. `limit` is where a bracket search must stop."""
        for line, move in zip(self.latest, moves, strict=True):
            line.set_data(*np.clip([move.point], -_LARGEST, _LARGEST).T)
        for handle, x in zip(self.starts, start, strict=True):
            handle.set_data([x], [self._floor])
        self.limit.set(xdata=[limit or 0] * 2, visible=limit is not None)


class CountPanel:
    """A row of blocks for each method, with one block for each evaluation.

    `averages` holds published average counts, which are drawn when the race has finished.
    """

    def __init__(
        self, ax: Axes, methods: Sequence[str], most: int, averages: Mapping[str, float]
    ) -> None:
        rows = range(len(methods))
        ax.set(xlim=(0, 1.05 * max(most, *averages.values())), ylim=(len(methods) - 0.5, -0.6))
        ax.set_yticks(rows, [NAMES[method] for method in methods], size=10)
        ax.tick_params(axis="y", length=0)
        ax.locator_params(axis="x", integer=True, nbins=6, steps=[1, 2, 5, 10])
        ax.set_title("Evaluations: fewer is better", size=12)
        self.caption = Label(ax, 0.5, 0, "", size=10, ha="center", va="top")
        ax.set_xlabel(" ", size=10, labelpad=2)  # keeps room for the caption
        self.caption.set_transform(offset_copy(ax.transAxes, ax.figure, y=-23, units="points"))  # type: ignore[arg-type]
        self.blocks = [Rectangles(ax, _LOOKS[method]["color"]) for method in methods]
        published = [(averages[m], row) for row, m in enumerate(methods) if m in averages]
        (self.averages,) = ax.plot(
            *np.transpose(published), "D", color=style.BEST, mec="white", ms=9
        )
        self.artists = (*self.blocks, self.averages, self.caption)

    def show(self, race: Sequence[Root], step: int, caption: str) -> None:
        """Show the evaluations up to `step`, and the averages with their `caption` at the end."""
        for row, (blocks, found) in enumerate(zip(self.blocks, race, strict=True)):
            left = np.arange(min(step, found.evaluations))
            blocks.show(left + 0.08, left + 0.92, row - 0.3, row + 0.3)
        is_finished = all(found.converged and step >= found.evaluations for found in race)
        self.averages.set_visible(is_finished)
        self.caption.set_text(caption if is_finished else "one block for each λ that was tried")
