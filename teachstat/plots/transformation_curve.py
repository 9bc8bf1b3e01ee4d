"""Raw values that go up to the curve y^λ, and come out at the side as transformed values.

The whole diagram is on one Axes, so that a narrow screen cannot separate its parts. The curve
fills the unit square. The raw values are below it, and the transformed values are to its right.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import offset_copy

from teachstat.core.arrays import Floats, Ints
from teachstat.core.display.wording import label
from teachstat.core.model import Model
from teachstat.core.model.groups import Groups
from teachstat.core.transforms.power import shifted_label
from teachstat.plots import style
from teachstat.plots.dots import jitter
from teachstat.plots.label import Label
from teachstat.plots.numbers import readable
from teachstat.plots.thinning import thin_rows
from teachstat.plots.verdict import Verdict

_OUTPUT_LEFT, _RIGHT = 1.1, 2.1  # the x range of the transformed values
_TOP = 1.04
_GAP = 0.05  # between the curve and the raw values
_BREAK = (np.nan, np.nan)  # in a line
_MOST_LABELS = 12
_MOST_BOXES = 40
_BAND_COLORS = (style.SERIES[1]["color"], style.SERIES[2]["color"])
_CAPTION = "A steep curve spreads values;\na flat curve squeezes them.\n"
_KEY_FOR_GROUPS = "Box: a group's middle half.\nBands follow two of the boxes."
_KEY_FOR_ONE_SAMPLE = "Shaded: the two halves."


def rescaled_power(logs: Floats, largest: float, lmbda: float) -> Floats:
    """y^λ, rescaled to run from 0 to 1, where `logs` is log(y/min y) and `largest` its maximum.

    At λ = 0 this is the rescaled logarithm. No exponent is positive, so nothing overflows.
    """
    if abs(lmbda * largest) < 1e-9:
        return logs / largest
    rate = -abs(lmbda)
    rescaled = np.expm1(rate * logs) / math.expm1(rate * largest)
    return rescaled * np.exp(lmbda * (logs - largest)) if lmbda > 0 else rescaled


@dataclass(frozen=True, eq=False)
class _Strips:
    """The sets of rows that are drawn side by side: the groups, or ranges of the fitted values."""

    name: str
    labels: list[str]
    codes: Ints

    @classmethod
    def of(cls, model: Model) -> "_Strips":
        if model.by:
            names = [label(name) for name in model.groups.labels]
            return cls(model.group_name, names, model.groups.codes)
        if model.covariates and model.n >= 9:
            ranks = np.argsort(np.argsort(model.centered - model.residuals))
            return cls("fitted value", ["low", "mid", "high"], 3 * ranks // model.n)
        return cls("", [""], np.zeros(model.n, dtype=int))

    def quartiles(self, values: Floats) -> Floats:
        """A row for each strip: the lower quartile, the median and the upper quartile."""
        groups = Groups.of_sizes(np.bincount(self.codes))
        ordered = values[np.lexsort((values, self.codes))]
        positions = groups.starts[:, None] + np.outer(groups.sizes - 1, [0.25, 0.5, 0.75])
        return np.interp(positions, np.arange(len(values)), ordered)


def _boxes(centers: Floats, half_width: float, quartiles: Floats) -> tuple[Floats, Floats]:
    """One broken line that outlines each box and its median, as (across, along) coordinates."""
    across = centers[:, None] + half_width * np.array([-1, -1, 1, 1, -1, -1, 1, np.nan])
    along = quartiles[:, [1, 2, 2, 0, 0, 1, 1, 1]]
    return across.ravel(), along.ravel()


class PowerCurvePanel:
    """The response of `model`, before and after the power that is passed to `show`.

    Two coloured bands follow the boxes of the groups with the smallest and the largest raw
    interquartile range. For one sample, they follow the values below and above the median.
    """

    def __init__(self, ax: Axes, model: Model, shift: float) -> None:
        self._ax = ax
        lowest = int(model.centered.argmin())
        self._smallest = float(model.y[lowest]) + shift
        self._range = float(np.ptp(model.centered))
        raw = (model.centered - model.centered[lowest]) / self._range
        strips = _Strips.of(model)
        count = len(strips.labels)

        # The centre of each strip: a row for its raw values, and a column for its transformed ones.
        depth = float(np.clip(0.09 * count, 0.4, 1.05))
        self._bottom = -_GAP - depth
        row_height, column_width = depth / count, (_RIGHT - _OUTPUT_LEFT) / count
        self._row_centers = -_GAP - row_height * (np.arange(count) + 0.5)
        self._column_centers = _OUTPUT_LEFT + column_width * (np.arange(count) + 0.5)
        self._half_box = min(0.36 * column_width, 0.15)
        ax.set(xlim=(-0.03, _RIGHT), ylim=(self._bottom, _TOP))
        self._ticks = self._label_raw_axis(shifted_label(model.name, shift))
        self._label_strips(strips)

        self.rows = thin_rows(model.residuals)
        self._raw, self._quartiles = raw[self.rows], strips.quartiles(raw)
        codes, offsets = strips.codes[self.rows], jitter(len(self.rows))
        look: dict[str, Any] = {"color": style.DATA, "mew": 0, "alpha": 0.7, "zorder": 3}
        look["ms"] = 4.5 if model.n <= 400 else 2.5
        heights = self._row_centers[codes] + offsets * row_height
        (self.raw_points,) = ax.plot(self._raw, heights, "o", **look)
        self._columns = self._column_centers[codes] + 3 * offsets * self._half_box
        (self.points,) = ax.plot([], [], "o", **look)

        look = {"color": style.THEORY, "lw": 1.2, "zorder": 4, "visible": count <= _MOST_BOXES}
        ax.plot(*_boxes(self._row_centers, 0.36 * row_height, self._quartiles)[::-1], **look)
        (self.boxes,) = ax.plot([], [], **look)
        self._followed = self._ranges_to_follow()
        self.bands = [self._add_band(color) for color in _BAND_COLORS]
        (self.guides,) = ax.plot([], [], color=style.MUTED, lw=0.7, zorder=1)
        ax.plot(self._ticks, np.full(len(self._ticks), -_GAP), "^", color=style.MUTED, mew=0)
        (self.curve,) = ax.plot([], [], color=style.CURRENT, lw=3.5, zorder=5)
        self._add_headings()
        self.artists = (
            *self.bands,
            self.guides,
            self.points,
            self.boxes,
            self.curve,
            self.base,
            self.exponent,
        )

        # Points that are evenly spaced on both scales keep a sharp bend smooth.
        self._largest_log = math.log1p(self._range / self._smallest)
        even = np.linspace(0, 1, 17)
        geometric = np.expm1(even * self._largest_log) * self._smallest / self._range
        self._grid = np.sort(np.r_[even, geometric[1:-1]])

    def _label_raw_axis(self, name: str) -> Floats:
        """Label the axis of the raw values, and return the positions of its ticks."""
        ax, low, high = self._ax, self._smallest, self._smallest + self._range
        text = "1. Raw values, y" if name == "y" else f"1. Raw values, y = {style.plain(name, 22)}"
        origin = 0.0
        if self._range < 1e-3 * high:  # the ticks would differ only in their last digits
            unit = 10.0 ** math.ceil(math.log10(self._range) + 1)
            origin = low // unit * unit
            text += f"\n(axis: y − {origin:,.15g})"
        locator = MaxNLocator(4 if 0.01 < self._range < 1e4 else 3, steps=[1, 2, 5, 10])
        ticks = np.asarray(locator.tick_values(low - origin, high - origin))
        positions = (ticks - (low - origin)) / self._range
        shown = (positions > -0.03) & (positions < 1.001) & (ticks + origin >= 0)
        ax.set_xticks(positions[shown], [readable(tick, 6) for tick in ticks[shown]])
        ax.set_xlabel(text, loc="left")
        ax.spines["bottom"].set_bounds(-0.03, 1)
        ax.spines["left"].set_visible(False)
        return positions[shown & (positions >= 0)]

    def _label_strips(self, strips: _Strips) -> None:
        """Name the rows and the columns. Long names are numbered, and listed beside their rows."""
        ax, count = self._ax, len(strips.labels)
        shown = range(0, count, math.ceil(count / _MOST_LABELS))
        names_fit = (max(map(len, strips.labels)) + 1) * len(shown) <= 28
        keys = [style.plain(strips.labels[i]) if names_fit else str(i + 1) for i in shown]
        size = 11 if count <= 8 else 9
        ax.set_yticks(self._row_centers[shown], keys, size=size)
        ax.tick_params(axis="y", length=0)
        for i, key in zip(shown, keys, strict=True):
            ax.text(self._column_centers[i], -0.04, key, ha="center", va="top", size=size)
        if strips.name:
            name = style.plain(strips.name, 18)
            ax.set_ylabel(name, y=(-_GAP - self._bottom) / 2 / (_TOP - self._bottom))
        if names_fit:
            caption = _CAPTION + (_KEY_FOR_GROUPS if count > 1 else _KEY_FOR_ONE_SAMPLE)
            Label(ax, _OUTPUT_LEFT, -0.21, caption, va="top", size=10, in_layout=False)
            return
        # The names start below the columns' numbers.
        heights = np.linspace(-0.2, min(self._bottom, -0.11 - 0.09 * len(shown)), len(shown))
        for i, height in zip(shown, heights, strict=True):
            name = f"({i + 1})  {style.plain(strips.labels[i], 32)}"
            ax.text(_OUTPUT_LEFT, height, name, va="center", size=9, in_layout=False)

    def _add_headings(self) -> None:
        ax = self._ax
        raised = offset_copy(ax.get_xaxis_transform(), ax.figure, y=24, units="points")  # type: ignore[arg-type]
        self.verdict = Verdict(ax, "2. Up to the curve")
        left, right = ax.get_xlim()
        self.verdict.set_x((_OUTPUT_LEFT - left) / (right - left))
        ax.text(_OUTPUT_LEFT, 1, "3. Transformed", transform=raised, size=13)
        look: dict[str, Any] = {"color": style.THEORY, "weight": "bold"}
        for_base, for_exponent = (
            offset_copy(ax.get_xaxis_transform(), ax.figure, y=rise, units="points")  # type: ignore[arg-type]
            for rise in (5, 11)
        )
        self.base = Label(ax, 0.5, 1, "", transform=for_base, ha="right", size=14, **look)
        self.exponent = Label(ax, 0.5, 1, "", transform=for_exponent, size=10, **look)

    def _add_band(self, color: str) -> PathPatch:
        band = PathPatch(Path(np.empty((0, 2))), fc=color, lw=0, alpha=0.45, zorder=0.5)
        self._ax.add_artist(band)
        return band

    def _ranges_to_follow(self) -> list[tuple[int, Floats]]:
        """For each band, its strip and raw values that run from one of its edges to the other."""
        quartiles = self._quartiles
        if len(quartiles) == 1:
            ends = [(0, 0, quartiles[0, 1]), (0, quartiles[0, 1], 1)]
        else:
            widths = quartiles[:, 2] - quartiles[:, 0]
            narrowest = np.where(widths > 0, widths, np.inf).argmin()
            ends = [
                (int(i), quartiles[i, 0], quartiles[i, 2]) for i in (narrowest, widths.argmax())
            ]
        fractions = np.linspace(0, 1, 9) ** 2
        return [(strip, low + (high - low) * fractions) for strip, low, high in ends]

    def _transform(self, raw: Floats, lmbda: float) -> Floats:
        logs = np.log1p(raw * (self._range / self._smallest))
        return rescaled_power(logs, self._largest_log, lmbda)

    def show(self, lmbda: float) -> None:
        """Bend the curve, and move the transformed values."""
        self.curve.set_data(self._grid, self._transform(self._grid, lmbda))
        self.points.set_data(self._columns, self._transform(self._raw, lmbda))
        if self.boxes.get_visible():
            quartiles = self._transform(self._quartiles, lmbda)
            self.boxes.set_data(*_boxes(self._column_centers, self._half_box, quartiles))

        # Each guide goes up from a tick to the curve, and then across.
        heights, end = self._transform(self._ticks, lmbda), _OUTPUT_LEFT - 0.04
        back = end - 0.025  # of the arrowhead
        corners = [
            [(x, -_GAP), (x, y), (end, y), (back, y + 0.012), (back, y - 0.012), (end, y), _BREAK]
            for x, y in zip(self._ticks, heights, strict=True)
        ]
        self.guides.set_data(*np.reshape(corners, (-1, 2)).T)

        # Each band goes the same way, from a box of raw values to its box of transformed values.
        for band, (strip, x) in zip(self.bands, self._followed, strict=True):
            y = self._transform(x, lmbda)
            row, column = self._row_centers[strip], self._column_centers[strip] + self._half_box
            outline_x = [x[0], *x, column, column, x[-1], x[-1]]
            outline_y = [row, *y, y[-1], y[0], y[0], row]
            band.set_path(Path(np.column_stack([outline_x, outline_y])))

        # A negative power reverses the order of the values, so Box-Cox changes its sign.
        is_log = abs(lmbda) < 1e-9
        self.base.set_text("log y" if is_log else "y" if lmbda > 0 else "−y")
        self.exponent.set_text("" if is_log else f"{lmbda:.3g}".replace("-", "−"))
