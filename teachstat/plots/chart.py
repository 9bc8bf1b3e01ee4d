"""A small figure with a caption, which a page can lay out beside others."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.figure import Figure
from PIL import Image

from teachstat.core.display import Picture
from teachstat.plots.canvas import compact, new_figure
from teachstat.plots.numbers import shorten_all_ticks
from teachstat.plots.style import house_style

_DENSITY = 1.6
_COLOURS = 128


@dataclass(frozen=True)
class Chart:
    """`draw` fills an empty figure of `size` inches. The caption says how to read it."""

    title: str
    caption: str
    size: tuple[float, float]
    draw: Callable[[Figure], object]

    def picture(self) -> Picture:
        """The chart as a block that fills its container, and follows a dark theme."""
        style = "width:100%;max-width:100%;filter:var(--teachstat-picture-filter,none)"
        pixels = side_by_side([self]).canvas.buffer_rgba()  # type: ignore[attr-defined]
        png = compact(Image.fromarray(np.asarray(pixels)).convert("RGB"), _COLOURS)
        return Picture(png, f"{self.title}. {self.caption}", style)


def side_by_side(charts: Sequence[Chart]) -> Figure:
    """The charts in a row, drawn on one figure."""
    size = sum(chart.size[0] for chart in charts), max(chart.size[1] for chart in charts)
    with house_style():
        figure = new_figure(size, _DENSITY)
        parts = figure.subfigures(1, len(charts), squeeze=False).flat
        for chart, part in zip(charts, parts, strict=True):
            chart.draw(part)
        shorten_all_ticks(figure)
        figure.canvas.draw()
    return figure
