"""A small figure with a caption, which a page can lay out beside others."""

import io
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from matplotlib.figure import Figure
from PIL import Image

from teachstat.core.display import Picture
from teachstat.plots.canvas import compact, new_figure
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

    def image(self) -> Image.Image:
        """Its pixels."""
        with house_style():
            figure = new_figure(self.size, _DENSITY)
            self.draw(figure)
            figure.canvas.draw()
        canvas = figure.canvas
        pixels = canvas.buffer_rgba()  # type: ignore[attr-defined]
        return Image.frombuffer("RGBA", canvas.get_width_height(), pixels).convert("RGB")

    def picture(self) -> Picture:
        """The chart as a block that fills its container, and follows a dark theme."""
        style = "width:100%;max-width:100%;filter:var(--teachstat-picture-filter,none)"
        return Picture(compact(self.image(), _COLOURS), f"{self.title}. {self.caption}", style)


def side_by_side(charts: Sequence[Chart]) -> bytes:
    """The charts in a row, as one PNG."""
    images = [chart.image() for chart in charts]
    size = sum(image.width for image in images), max(image.height for image in images)
    sheet, left = Image.new("RGB", size, "white"), 0
    for image in images:
        sheet.paste(image, (left, 0))
        left += image.width
    buffer = io.BytesIO()
    sheet.save(buffer, "png")
    return buffer.getvalue()
