"""Three panels that show root finders solving for the zero of a log-likelihood's slope.

Each panel has the `artists` that move, and `show(race, step)` draws the state after `step`
evaluations. The brackets and the track have a lane for each method, side by side.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.text import Text
from matplotlib.ticker import NullLocator
from matplotlib.transforms import offset_copy

from teachstat.core.arrays import Floats
from teachstat.core.display.wording import number
from teachstat.core.roots import Root
from teachstat.core.roots.methods import METHODS
from teachstat.core.roots.result import NAMES
from teachstat.plots import style
from teachstat.plots.handles import add_handle

_LARGEST = 1e12  # the points of a diverging search are clipped to this size
_MARGIN = 0.03  # at each end of a lane


@dataclass(frozen=True, eq=False)
class Runner:
    """A method's search, with rows of x, f(x) and the bracket's ends, ready to be drawn."""

    found: Root
    path: Floats

    @classmethod
    def of(cls, found: Root) -> "Runner":
        return cls(found, found.steps[["x", "fx", "low", "high"]].to_numpy().T)

    def up_to(self, step: int) -> Floats:
        return np.clip(self.path[:, :step], -_LARGEST, _LARGEST)


def _method_lines(ax: Axes, **changes: Any) -> dict[str, Line2D]:
    """A line for each method, with its colour and marker."""
    changes.setdefault("linestyle", "")
    return {
        method: ax.plot([], [], **(look | changes))[0]
        for method, look in zip(METHODS, style.SERIES, strict=False)
    }


def _method_texts(ax: Axes, rise: float, **options: Any) -> dict[str, Text]:
    """A text for each method, `rise` points above its position. Its x runs from 0 to 1."""
    lifted = offset_copy(ax.get_yaxis_transform(), ax.figure, y=rise, units="points")  # type: ignore[arg-type]
    return {m: ax.text(0, 0, "", transform=lifted, size=11, **options) for m in METHODS}


def _lanes(race: Sequence[Runner]) -> list[tuple[str, Runner, float]]:
    """Each runner with its method and the height of its lane's middle."""
    return [(r.found.method, r, 1 - (i + 0.5) / len(race)) for i, r in enumerate(race)]


def _draw_lane_dividers(rules: Line2D, lanes: int) -> None:
    heights = np.arange(1, lanes) / lanes
    rules.set_data(np.tile([0, 1, np.nan], lanes - 1), heights.repeat(3))


def _show_only_running(race: Sequence[Runner], *sets: dict[str, Any]) -> None:
    running = {runner.found.method for runner in race}
    for artists in sets:
        for method, artist in artists.items():
            artist.set_visible(method in running)


class SlopePanel:
    """The slope, a handle for each starting point, and each method's latest point."""

    def __init__(
        self, ax: Axes, slope: Callable[[Floats], Floats], root: float, view: tuple[float, float]
    ) -> None:
        grid = np.linspace(*view, 41)
        heights = slope(grid)
        self.steepest = float(np.nanmax(abs(heights)))
        ax.axhline(0, color=style.MUTED, lw=1)
        ax.axvline(root, color=style.BEST, lw=1.5)
        ax.plot(grid, heights, color=style.DATA)
        ax.set(xlim=view, ylim=ax.get_ylim(), xlabel="λ (green: the root)")
        ax.set_ylabel("slope of the log-likelihood")
        ax.locator_params(nbins=5, steps=[1, 2, 5, 10])
        self.wall = ax.axvline(root, color=style.ALARM, ls=":", visible=False)
        (self.drops,) = ax.plot([], [], color=style.CURRENT, lw=1.3)
        self.latest = _method_lines(ax, ms=7)
        self.starts = add_handle(ax), add_handle(ax)
        self._floor = ax.get_ylim()[0]
        self.artists = (self.wall, self.drops, *self.latest.values(), *self.starts)

    def show(self, race: Sequence[Runner], step: int) -> None:
        _show_only_running(race, self.latest)
        for method, runner, _ in _lanes(race):
            self.latest[method].set_data(*runner.up_to(step)[:2, -1:])

    def show_start(self, start: Floats, slopes: Floats, wall: float | None) -> None:
        """Put a handle under each starting point, and a line at `wall`, the search's limit."""
        for handle, x in zip(self.starts, start, strict=True):
            handle.set_data([x], [self._floor])
        heights = np.column_stack([[self._floor] * 2, slopes, [np.nan] * 2])
        self.drops.set_data(start.repeat(3), heights.ravel())
        self.wall.set(xdata=[wall or 0] * 2, visible=wall is not None)


class BracketLanes:
    """Each lane is zoomed to the bracket before this step, and shows the bracket after it."""

    def __init__(self, ax: Axes, root: float) -> None:
        self._root = root
        ax.set(xlim=(0, 1), ylim=(0, 1), xticks=[], yticks=[], frame_on=False)
        ax.set_xlabel("grey: cut off by this step")
        (self.rules,) = ax.plot([], [], color=style.BAND, lw=1)
        (self.before,) = ax.plot([], [], color=style.BAND, lw=7, solid_capstyle="butt")
        self.brackets = _method_lines(ax, linestyle="-", marker="", lw=7, solid_capstyle="butt")
        self.tried = _method_lines(ax, ms=10, mec="white", mew=1)
        (self.roots,) = ax.plot([], [], "|", color=style.BEST, ms=14, mew=2.5)
        self.names, self.zooms = (
            _method_texts(ax, 7, weight="bold"),
            _method_texts(ax, 7, ha="right"),
        )
        self.lows, self.highs = _method_texts(ax, -15.5), _method_texts(ax, -15.5, ha="right")
        self._by_method: tuple[dict[str, Any], ...] = (
            self.brackets,
            self.tried,
            self.names,
            self.zooms,
            self.lows,
            self.highs,
        )
        own = [artist for artists in self._by_method for artist in artists.values()]
        self.artists = (self.rules, self.before, *own, self.roots)

    def show(self, race: Sequence[Runner], step: int) -> None:
        _show_only_running(race, *self._by_method)
        _draw_lane_dividers(self.rules, len(race))
        before, roots = [], []
        for method, runner, y in _lanes(race):
            x, _, lows, highs = runner.up_to(step)
            seen = np.r_[x[-1], lows[-2:], highs[-2:]]
            low, high = seen.min(), seen.max()
            width = high - low or 1.0
            places = np.array([lows[-1], highs[-1], x[-1], self._root])
            left, right, tried, root = _MARGIN + (1 - 2 * _MARGIN) * (places - low) / width
            self.brackets[method].set_data([left, right], [y, y])
            self.tried[method].set_data([tried], [y])
            before += [(_MARGIN, y), (1 - _MARGIN, y), (np.nan, y)]
            if 0 <= root <= 1:
                roots.append((root, y))
            # Enough digits to tell the two ends apart.
            digits = int(np.clip(3 + math.log10(max(abs(low), abs(high), width) / width), 3, 12))
            zoom = (highs[0] - lows[0]) / width
            for texts, x_position, text in (
                (self.names, _MARGIN, NAMES[method]),
                (self.zooms, 1 - _MARGIN, f"zoom × {_zoom_label(zoom)}"),
                (self.lows, _MARGIN, number(low, digits)),
                (self.highs, 1 - _MARGIN, number(high, digits)),
            ):
                texts[method].set(position=(x_position, y), text=text)
        self.before.set_data(*np.transpose(before))
        self.roots.set_data(*np.reshape(roots, (-1, 2)).T)


def _zoom_label(zoom: float) -> str:
    if zoom >= 1e7:
        return _power_of_ten(round(math.log10(zoom)))
    return f"{zoom:,.0f}" if zoom >= 10 else f"{zoom:.2g}"


def _power_of_ten(exponent: int) -> str:
    """10^exponent as a tick label."""
    raised = str(exponent).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
    return f"{10**exponent:g}" if abs(exponent) < 3 else f"10{raised}"


class ConvergenceLanes:
    """Each method moves to the right as its |slope| falls, and finishes at the tolerance."""

    def __init__(self, ax: Axes, steepest: float, tol: float) -> None:
        tol = max(tol, 1e-200)  # so that the axis can reach past it
        top, finish = math.log10(max(steepest, 100 * tol)), math.log10(tol)
        end = finish - 0.16 * (top - finish)
        self._limits = 10 ** (end + 0.03 * (top - end)), 10**top
        ax.set_xscale("log")
        exponents = range(math.ceil(finish), math.floor(top) + 1)
        exponents = exponents[:: math.ceil(len(exponents) / 4)]
        ax.set_xticks([10.0**e for e in exponents], [_power_of_ten(e) for e in exponents])
        ax.xaxis.set_minor_locator(NullLocator())
        ax.set(xlim=(10 ** (top + 0.04 * (top - end)), 10**end), ylim=(0, 1), yticks=[])
        ax.set_xlabel("|slope| at the latest point")
        ax.spines["left"].set_visible(False)
        ax.axvspan(10**end, tol, color=style.BAND, lw=0)
        ax.axvline(tol, color=style.THEORY, lw=1.5, ls="--")
        ax.set_title("finish", loc="right", size=11)
        (self.rules,) = ax.plot([], [], color=style.BAND, lw=1, transform=ax.transAxes)
        self.trails = _method_lines(ax, linestyle="-", marker="|", lw=1.3, ms=6, alpha=0.55)
        self.runners = _method_lines(ax, ms=12, mec="white", mew=1)
        self.standings = _method_texts(ax, 7)
        self._by_method: tuple[dict[str, Any], ...] = (self.trails, self.runners, self.standings)
        self.artists = (self.rules, *(a for artists in self._by_method for a in artists.values()))

    def show(self, race: Sequence[Runner], step: int) -> None:
        _show_only_running(race, *self._by_method)
        _draw_lane_dividers(self.rules, len(race))
        for method, runner, y in _lanes(race):
            sizes = np.clip(np.nan_to_num(abs(runner.up_to(step)[1]), nan=_LARGEST), *self._limits)
            self.trails[method].set_data(sizes, np.full(len(sizes), y))
            self.runners[method].set_data(sizes[-1:], [y])
            self.standings[method].set(position=(0.02, y), text=_status(runner, step))


def _status(runner: Runner, step: int) -> str:
    found, name = runner.found, NAMES[runner.found.method]
    if step < found.evaluations:
        return f"{name} at {number(runner.path[0, step - 1], 5)}"
    return f"{name} {'done in' if found.converged else 'failed at'} {found.evaluations}"
