"""Make figures without pyplot, and encode them as PNG."""

import io
import textwrap
from collections.abc import Callable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from teachstat.core.display import Picture
from teachstat.plots.style import house_style, plain

DPI = 100


def new_figure(size: tuple[float, float], density: float = 1) -> Figure:
    """A figure of `size` inches on its own Agg canvas."""
    figure = Figure(size, dpi=DPI * density, layout="constrained", facecolor="white")
    FigureCanvasAgg(figure)
    return figure


def axes_or_new(ax: Axes | None, size: tuple[float, float] = (6.5, 4)) -> Axes:
    """The given axes, or those of a new pyplot figure, which a notebook then shows."""
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.subplots(figsize=size, layout="constrained")[1]


def wrapped_title(title: str, width: int = 50) -> str:
    """A result's title, which may contain the user's text, in lines that fit over one plot."""
    return "\n".join(plain(line, width) for line in textwrap.wrap(title, width, max_lines=2))


def picture(draw: Callable[[Figure], object], size: tuple[float, float], alt: str) -> Picture:
    """Call `draw` on a new figure in the house style, and return it as a block of a document."""
    with house_style():
        figure = new_figure(size, density=1.5)
        draw(figure)
        figure.canvas.draw()
    style = f"width:100%;max-width:{round(size[0] * DPI)}px"
    return Picture(encode(figure, level=6), alt, style)


def encode(figure: Figure, level: int = 3) -> bytes:
    """The figure's canvas as a PNG. This does not redraw the figure."""
    pixels = np.asarray(figure.canvas.buffer_rgba())  # type: ignore[attr-defined]
    return _png(Image.fromarray(pixels).convert("RGB"), level)


def compact(image: Image.Image, colours: int) -> bytes:
    """A PNG with a palette, which suits plots and is a third of the size."""
    return _png(image.quantize(colours, Image.Quantize.FASTOCTREE, dither=Image.Dither.NONE), 6)


def _png(image: Image.Image, level: int) -> bytes:
    buffer = io.BytesIO()
    image.save(buffer, "png", compress_level=level)
    return buffer.getvalue()
