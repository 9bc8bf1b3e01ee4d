"""Panels for the ranks explorer: values joined to their ranks, and two tests' p-values."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from teachstat.core.arrays import Floats
from teachstat.core.model import Model
from teachstat.plots import style
from teachstat.plots.group_axis import side_labels
from teachstat.plots.handles import add_handle
from teachstat.plots.thinning import thin_rows

_STRIP = 0.38  # the height of the strip of values, and of the strip of ranks, out of 1
_MOST_DOTS, _MOST_LINKS, _MOST_TICKS = 300, 24, 12
_LEAST_P = 1e-100
_MOST_STACKED_GROUPS, _MOST_NAMES = 6, 20
_RANKS_START = 1.15  # when the ranks are to the right of the values


class RanksPanel:
    """Each group's values and ranks on a row of their own, with one observation selected.

    Values are given as positions from 0 to 1 across the panel. `label` sets their tick labels.
    The values are above the ranks, or to their left if there are too many groups to name twice.
    """

    def __init__(self, ax: Axes, model: Model) -> None:
        self._groups, self._n = model.groups, model.n
        t = len(model.groups)
        self._is_stacked = t <= _MOST_STACKED_GROUPS
        strip = self._strip = _STRIP if self._is_stacked else 1.0
        self._rows = strip * (1 - (np.arange(t) + 0.5) / t)  # the height of each group's ranks
        # The offsets keep tied points apart.
        offsets = (np.arange(model.n) * 0.618 % 1 - 0.5) * 0.5 * strip / t
        self._heights = model.groups.per_row(self._rows) + offsets
        self.rows = thin_rows(model.centered, _MOST_DOTS)
        distinct = np.unique(model.y, return_index=True)[1]  # ties share a link
        self._links = distinct[thin_rows(model.y[distinct], _MOST_LINKS)]

        self._set_up_axes(ax, model)
        self._add_artists(ax, model)

    def _set_up_axes(self, ax: Axes, model: Model) -> None:
        t = len(model.groups)
        shade: dict[str, Any] = {"color": style.BAND, "alpha": 0.45, "lw": 0}
        stride = math.ceil(t / _MOST_NAMES)
        rows, labels = self._rows[::stride], model.groups.labels[::stride]
        if self._is_stacked:
            for bottom in (0, 1 - _STRIP):
                ax.axhspan(bottom, bottom + _STRIP, **shade)
            ax.set_yticks([*rows, *(rows + 1 - _STRIP)], side_labels(labels, 6) * 2)
        else:
            for left in (0, _RANKS_START):
                ax.axvspan(left - 0.03, left + 1.03, **shade)
            ax.set_yticks(rows, side_labels(labels))
        ax.tick_params(axis="y", length=0, labelsize=11 if t <= 4 else 9)
        ax.set(xlim=(-0.03, self._rank_positions(np.array(model.n)) + 0.03), ylim=(0, 1))
        ax.set_xlabel("rank", loc="center" if self._is_stacked else "right")
        ax.set_ylabel(style.plain(model.group_name, most=24))
        ranks = np.unique(np.linspace(1, model.n, 5 if self._is_stacked else 3).round()).astype(int)
        ax.set_xticks(self._rank_positions(ranks), map(str, ranks))
        top = ax.secondary_xaxis("top")
        top.set_xticks([])
        place: Any = "center" if self._is_stacked else "left"
        top.set_xlabel(style.plain(model.name, most=40), labelpad=24, loc=place)
        (self._ticks,) = ax.plot(
            [], [], ls="", marker=2, color="black", mew=0.8, ms=3.5, clip_on=False
        )
        self.labels = [ax.text(0, 1.03, "", ha="center", size=11) for _ in range(_MOST_TICKS)]

    def _add_artists(self, ax: Axes, model: Model) -> None:
        t = len(model.groups)
        size = 7 if model.n <= 60 else 4
        look: dict[str, Any] = {"color": style.DATA, "ms": size, "mew": 0, "alpha": 0.8}
        (self.links,) = ax.plot([], [], color=style.MUTED, lw=0.8)
        self.values, self.ranks = (ax.plot([], [], "o", **look)[0] for _ in range(2))
        (self.means,) = ax.plot(
            [], [], "|", color=style.BEST, ms=min(18, 175 * self._strip / t), mew=3
        )
        (self.path,) = ax.plot([], [], "-o", color=style.CURRENT, ms=7, markevery=[3])
        self.handle = add_handle(ax, "D")
        marks = (self.links, self.values, self.ranks, self.means, self.path, self.handle)
        self.artists = (*marks, self._ticks, *self.labels)

    def _rank_positions(self, ranks: np.ndarray) -> Floats:
        return (ranks - 1) / (self._n - 1) + (0 if self._is_stacked else _RANKS_START)

    def label(self, places: Floats, texts: Sequence[str]) -> None:
        """Set the ticks of the values' axis."""
        if not self._is_stacked:  # the axis is half as long
            places, texts = places[::2], texts[::2]
        self._ticks.set_data(places, np.ones(len(places)))
        for i, label in enumerate(self.labels):
            if i < len(texts):
                label.set(x=places[i], text=texts[i])
            else:
                label.set(x=0, text="")

    def show(self, above: Floats, ranks: Floats, picked: int) -> None:
        """Move the points, the links and the group means. `above` is the values' positions."""
        below = self._rank_positions(ranks)
        lift = 1 - self._strip  # from a rank up to its value
        rows, links = self.rows, self._links
        self.values.set_data(above[rows], self._heights[rows] + lift)
        self.ranks.set_data(below[rows], self._heights[rows])
        means = np.r_[self._groups.means(above), self._groups.means(below)]
        self.means.set_data(means, np.r_[self._rows + lift, self._rows])
        height, top, bottom = self._heights[picked], above[picked], below[picked]
        if self._is_stacked:
            ends = np.column_stack([above[links], below[links], np.full(len(links), np.nan)])
            self.links.set_data(ends.ravel(), np.tile([lift, _STRIP, np.nan], len(links)))
            self.path.set_data([top, top, bottom, bottom], [height + lift, lift, _STRIP, height])
        else:
            self.path.set_data([top, top, bottom, bottom], [height] * 4)
        self.handle.set_data([top], [height + lift])


class PValueCurves:
    """The p-values of F and Kruskal-Wallis against the dragged value, down to `least`."""

    def __init__(self, ax: Axes, grid: Floats, least: float, alpha: float) -> None:
        looks: list[dict[str, Any]] = [look | {"marker": ""} for look in style.SERIES[:2]]
        self.curves = [ax.plot([], [], lw=2.5, **look)[0] for look in looks]
        least, self._grid = max(min(least, 0.01), _LEAST_P), grid
        self._limits = (least**1.15, least**-0.04)
        ax.set(yscale="log", xlim=grid[[0, -1]], ylim=self._limits, ylabel="p-value")
        ax.yaxis.set_major_formatter(lambda p, _: f"{p:g}")
        ax.minorticks_off()
        ax.locator_params(axis="x", nbins=4)
        level = ax.axhline(alpha, color=style.THEORY, lw=1.2, ls=":")
        self.key = {
            "F test": self.curves[0],
            "Kruskal-Wallis H": self.curves[1],
            f"α = {alpha:g}": level,
        }
        (self.cursor,) = ax.plot([], [], "o-", color=style.CURRENT, lw=1.3, ms=6)
        self.handle = add_handle(ax, "D")
        self.artists = (*self.curves, self.cursor, self.handle)

    def show(self, curves: Floats, value: float, pvalues: Floats) -> None:
        """Set the curves, and mark both at `value`."""
        for line, curve in zip(self.curves, curves, strict=True):
            line.set_data(self._grid, np.maximum(curve, _LEAST_P))
        self.cursor.set_data([value] * 3, [self._limits[0], *np.maximum(pvalues, _LEAST_P)])
        self.handle.set_data([value], [self._limits[0]])
