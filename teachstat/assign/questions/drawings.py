"""The plots in questions. Each fits a phone's screen, and does not reveal the answer.

Keys and notebooks store the recipes of plots, so never rename a drawing or its parameters.
"""

from collections.abc import Callable, Sequence
from functools import cache, cached_property, lru_cache
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties, findfont
from matplotlib.ticker import MaxNLocator
from PIL import Image, ImageDraw, ImageFont

from teachstat.core.display import Picture
from teachstat.core.errors import one_of
from teachstat.plots import canvas, style
from teachstat.plots.qq import QQPanel

Values = Sequence[float]
Line = tuple[float, str]  # the position of a reference line, and its label

QQ_LIMIT = 4.5
_SIZE = (4.6, 3.3)


class Plot(Picture):
    """A picture that is drawn when it is first needed, so that a rejected draw costs nothing.

    Attributes
    ----------
    recipe : dict
        Plain values from which ``Plot(**recipe)`` makes the same picture. They hold only what the
        picture shows, so a student may see them.
    """

    recipe: dict[str, Any]

    def __init__(self, drawing: str, alt: str, **shown: Any) -> None:
        drawing = one_of("The drawing", drawing, [*_AXES_DRAWINGS, *_PNG_DRAWINGS])
        recipe = {"drawing": drawing, "alt": alt} | {k: _plain(v) for k, v in shown.items()}
        vars(self).update(
            recipe=recipe, alt=alt, style=f"width:100%;max-width:{_SIZE[0] * 100:g}px"
        )

    @property
    def _shown(self) -> dict[str, Any]:
        return {k: v for k, v in self.recipe.items() if k not in ("drawing", "alt")}

    def draw(self, ax: Axes) -> None:
        """Draw it on these axes, unless it is a QQ plot or a plan."""
        _AXES_DRAWINGS[self.recipe["drawing"]](ax, **self._shown)

    @cached_property
    def png(self) -> bytes:
        if self.recipe["drawing"] in _PNG_DRAWINGS:
            return _PNG_DRAWINGS[self.recipe["drawing"]](**self._shown)
        with style.house_style():
            figure = canvas.new_figure(_SIZE, density=1.5)
            figure.set_layout_engine("none")  # automatic layout is slower than the drawing
            ax = figure.add_axes((0.19, 0.17, 0.77, 0.71))
            ax.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
            ax.yaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
            self.draw(ax)
            figure.canvas.draw()
        return _to_png(figure)


def _to_png(figure: Any) -> bytes:
    return canvas.compact(
        Image.fromarray(np.asarray(figure.canvas.buffer_rgba())).convert("RGB"), 128
    )


def _plain(value: Any) -> Any:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return [_plain(each) for each in value]
    return round(value, 4) if isinstance(value, float) else value


@lru_cache(maxsize=16)
def _empty_qq(n: int, limit: float) -> tuple[Any, QQPanel, Any]:
    """Empty QQ axes, cached because drawing them takes most of the time of each QQ plot."""
    with style.house_style():
        figure: Any = canvas.new_figure((4.8, 4.2))
        panel = QQPanel(figure.add_subplot(), n, limits=(-limit, limit))
        figure.canvas.draw()
    return figure, panel, figure.canvas.copy_from_bbox(figure.bbox)


def _qq(residuals: Values, limit: float = QQ_LIMIT) -> bytes:
    figure, panel, background = _empty_qq(len(residuals), limit)
    figure.canvas.restore_region(background)
    panel.show(np.array(residuals))
    figure.draw_artist(panel.dots.points)
    return _to_png(figure)


def _legend(ax: Axes) -> None:
    ax.legend(
        loc="lower left",
        bbox_to_anchor=(0, 1.03),
        ncols=3,
        borderaxespad=0,
        frameon=True,
        borderpad=0.25,
    )


def _scatter(ax: Axes, x: Values, y: Values, names: Sequence[str], joined: bool = False) -> None:
    """Points about a line at 0."""
    ax.axhline(0, color=style.THEORY, lw=1.2)
    ax.plot(x, y, "o-" if joined else "o", lw=0.8, ms=4.5)
    ax.set(xlabel=names[0], ylabel=names[1])


def _lettered(ax: Axes, x: Values, y: Values, names: Sequence[str]) -> None:
    """A few points about a line at 0, named A, B, C and so on."""
    _scatter(ax, x, y, names)
    ax.margins(0.12, 0.2)
    for letter, place in zip("ABCDEFG", zip(x, y, strict=True), strict=False):
        ax.annotate(letter, place, (0, 8 if place[1] > 0 else -17), textcoords="offset points")


def _groups(ax: Axes, labels: Sequence[str], values: Sequence[Values], name: str) -> None:
    """Every value, in a column for its group, with the group's size under the column."""
    for place, group in enumerate(values):
        jitter = (np.arange(len(group)) * 0.618 % 1 - 0.5) * 0.35
        ax.plot(place + jitter, group, "o", ms=4.5, alpha=0.8)
    ticks = [f"{label}\nn = {len(group)}" for label, group in zip(labels, values, strict=True)]
    ax.set_xticks(range(len(ticks)), ticks)
    ax.set(xlim=(-0.6, len(ticks) - 0.4), ylabel=name)


def _variances(ax: Axes, means: Values, variances: Values, poisson: bool = False) -> None:
    """A point for each group, and with `poisson` the line where the variance equals the mean."""
    ax.plot(means, variances, "o", ms=7)
    if poisson:
        ends = [0, 1.05 * max(means)]
        ax.plot(ends, ends, "--", color=style.THEORY, lw=1.3, label="variance = mean")
        _legend(ax)
    ax.set(xlabel="group mean", ylabel="group variance", xlim=(0, None))
    ax.set_ylim(0, 1.1 * ax.get_ylim()[1])


def _curve(
    ax: Axes,
    span: Values,
    y: Values,
    names: Sequence[str],
    level: Line | None = None,
    mark: Line | None = None,
) -> None:
    """A curve at equal steps over `span`, with a horizontal `level` and a vertical `mark`."""
    ax.plot(np.linspace(span[0], span[1], len(y)), y)
    if level:
        ax.axhline(level[0], color=style.THEORY, ls="--", lw=1.3, label=level[1])
    if mark:
        ax.axvline(mark[0], color=style.CURRENT, label=mark[1])
    ax.set(xlabel=names[0], ylabel=names[1], xlim=span)
    ax.set_ylim(bottom=min(y))
    _legend(ax)


def _symbols(
    ax: Axes, labels: Sequence[str], x: Sequence[Values], y: Sequence[Values], names: Sequence[str]
) -> None:
    """Points with a symbol for each group."""
    for look, label, xs, ys in zip(style.SERIES, labels, x, y, strict=False):
        ax.plot(xs, ys, look["marker"], color=look["color"], label=label)
    ax.set(xlabel=names[0], ylabel=names[1])
    _legend(ax)


def _profiles(
    ax: Axes,
    labels: Sequence[str],
    steps: Sequence[str],
    means: Sequence[Values],
    margin: float,
    names: Sequence[str],
) -> None:
    """A line of means for each group, with error bars of ± `margin`."""
    for place, label in enumerate(labels):
        x = np.arange(len(steps)) + 0.08 * place - 0.04
        ax.errorbar(x, means[place], margin, **style.SERIES[place], label=label)
    ax.set_xticks(range(len(steps)), steps)
    ax.margins(0.15, 0.3)
    ax.set(xlabel=names[0], ylabel=names[1])
    _legend(ax)


def _intervals(
    ax: Axes, labels: Sequence[str], low: Values, high: Values, name: str, matters: float = 0
) -> None:
    """One interval to a row, with a line at 0. `matters` is the smallest important difference."""
    ax.axvline(0, color=style.THEORY, lw=1.2)
    if matters:
        for side, label in ((-1, None), (1, "smallest important difference")):
            ax.axvline(side * matters, color=style.CURRENT, ls="--", label=label)
        _legend(ax)
    middle, half = np.add(low, high) / 2, np.subtract(high, low) / 2
    ax.errorbar(middle, range(len(labels)), xerr=half, fmt="o", capsize=4)
    ax.set_yticks(range(len(labels)), labels)
    ax.set(ylim=(len(labels) - 0.4, -0.6), xlabel=name)


@cache
def _font(size: int, weight: str) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(findfont(FontProperties(family=["DejaVu Sans"], weight=weight)), size)


def _plan(labels: Sequence[Sequence[Sequence[str]]], bands: bool, key: str) -> bytes:
    """The plan of an experiment: `labels[i][j][k]` is the treatment of item k in box j of row i.

    `bands` shades each row, and `key` is the legend. The plan is only boxes and letters, which
    Pillow draws in a fraction of matplotlib's time.
    """
    (rows, boxes, items), width, step, margin = np.shape(labels), 690, 72, 8
    box_width = (width - 2 * margin) / boxes
    image = Image.new("RGB", (width, rows * step + 72), "white")
    pen = ImageDraw.Draw(image)
    for i, j in np.ndindex(rows, boxes):
        left, top = margin + j * box_width + 8, i * step
        if bands and j == 0:
            pen.rectangle((2, top + 4, width - 3, top + step - 4), style.BAND)
        pen.rectangle(
            (left, top + 14, left + box_width - 16, top + step - 14), "white", style.THEORY, 2
        )
        for k, label in enumerate(labels[i][j]):
            place = (left + (box_width - 16) * (k + 0.5) / items, top + step / 2)
            colour = ("#332288", "#882255", "#000000")[ord(label[0]) % 3]
            pen.text(place, label, colour, _font(27, "bold"), "mm")
    pen.text((width / 2, rows * step + 8), key, "black", _font(24, "normal"), "ma", align="center")
    return canvas.compact(image, 64)


# The first drawings return a PNG, and the second draw on given axes.
_PNG_DRAWINGS: dict[str, Callable[..., bytes]] = {"qq": _qq, "plan": _plan}
_AXES_DRAWINGS: dict[str, Callable[..., None]] = {
    "scatter": _scatter,
    "lettered": _lettered,
    "groups": _groups,
    "variances": _variances,
    "curve": _curve,
    "symbols": _symbols,
    "profiles": _profiles,
    "intervals": _intervals,
}
