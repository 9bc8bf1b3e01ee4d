"""The parts of a figure that do not move, divided into panels that a narrow screen can stack."""

import base64
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.figure import Figure, FigureBase
from matplotlib.legend import Legend
from PIL import Image

from teachstat.explore.player.codec import Mark, make_mark, quantize
from teachstat.explore.player.renderer import GeometryRenderer, UnsupportedArtistError
from teachstat.plots.canvas import DPI, compact

_PADDING = 7  # pixels around a panel, for ticks and for markers on its edge
_MAX_LEGEND_WIDTH = 330  # the pixels that fit beside the y axis on a phone
_MAX_NUMBERS = 200_000  # for an artist with more coordinates, an image is smaller and faster
_IMAGE_DENSITY = 2


class Scene:
    """The `marks` of everything that does not move, and the `panels` that contain them.

    Every panel has an ``outer`` box. A plot's panel also has the ``inner`` box of its axes. Each
    entry of a figure's legend, or of a wide legend, is a separate panel, so the legend can wrap.
    """

    def __init__(self, figure: Figure) -> None:
        self.figure, self.renderer = figure, GeometryRenderer(figure)
        self.panels: list[dict[str, Any]] = []
        self.marks: list[Mark] = []
        self._panel_of_axes: dict[Artist, int] = {}
        axes_first = sorted(_children(figure), key=lambda child: not isinstance(child, Axes))
        for child in axes_first:
            if isinstance(child, Axes):
                self._add_plot(child)
            elif isinstance(child, Legend):
                self._add_legend(child)
            elif not child.get_animated():
                self._add_panel([child])
        self.renderer.measures_quickly = True

    def panel_of(self, artist: Artist) -> int:
        """The index of the panel that contains an artist, or −1 if no panel does."""
        return self._panel_of_axes.get(artist.axes, -1)  # type: ignore[arg-type]

    def marks_of(self, artist: Artist, panel: int | None = None) -> list[Mark]:
        """The marks of an artist in its current state. A complex artist becomes one image."""
        renderer = self.renderer
        renderer.start(self.panel_of(artist) if panel is None else panel)
        try:
            artist.draw(renderer)
        except UnsupportedArtistError:
            return self._rasterize(artist)
        if sum(len(numbers) for _, numbers in renderer.marks) > _MAX_NUMBERS:
            return self._rasterize(artist)
        return renderer.marks

    def _rasterize(self, artist: Artist) -> list[Mark]:
        figure, original_dpi = self.figure, self.figure.dpi
        figure.set_dpi(_IMAGE_DENSITY * DPI)
        try:
            width, height = map(int, figure.bbox.size)
            agg = RendererAgg(width, height, figure.dpi)
            artist.draw(agg)
        finally:
            figure.set_dpi(original_dpi)
        image = Image.fromarray(np.asarray(agg.buffer_rgba()))
        box = image.getchannel("A").getbbox()
        if box is None:
            return []
        corners = np.reshape(box, (2, 2)) / _IMAGE_DENSITY
        self.renderer.text_corners.append(corners)  # the image may contain the axis labels
        url = "data:image/png;base64," + base64.b64encode(compact(image.crop(box), 256)).decode()
        return [make_mark(quantize(corners), image=url, panel=self.renderer.panel)]

    def _add_plot(self, ax: Axes) -> None:
        ax.apply_aspect()
        inner = self.renderer.to_box(ax.bbox)
        # Twin axes, such as those from `twinx`, have the same box and share one panel.
        twins = [i for i, panel in enumerate(self.panels) if panel.get("inner") == inner]
        index = twins[0] if twins else len(self.panels)
        self._panel_of_axes |= dict.fromkeys([ax, *ax.child_axes], index)

        wide_legend = self._prepare_legend(ax, inner)
        marks = self.marks_of(ax)
        if not ax.get_animated():
            self.marks += marks

        corners = [inner, *self.renderer.text_corners, *(self.panels[i]["outer"] for i in twins)]
        is_fixed = ax.get_aspect() != "auto"
        panel = {"inner": inner, "outer": _padded_box(corners), "fixedShape": is_fixed}
        if twins:
            self.panels[index] = panel
        else:
            self.panels.append(panel)
        if wide_legend is not None:
            wide_legend.set_visible(True)
            self._add_legend(wide_legend)

    def _prepare_legend(self, ax: Axes, inner: Sequence[float]) -> Legend | None:
        """Anchor a plot's legend to the nearer side. Hide and return one that must wrap."""
        legend = ax.get_legend()
        if legend is None or not legend.get_visible():
            return None
        left, _, right, _ = self.renderer.to_box(legend.get_window_extent())
        self.renderer.legend_anchor = left if left - inner[0] <= inner[2] - right else right
        if right - left <= _MAX_LEGEND_WIDTH or ax.get_animated():
            return None
        legend.set_visible(False)
        return legend

    def _add_legend(self, legend: Legend) -> None:
        self.marks_of(legend)  # drawing the whole legend positions its entries
        self._add_panel([legend.get_title()])
        handle_width = (legend.handlelength + legend.handletextpad) * legend.prop.get_size()
        for handle, text in zip(legend.legend_handles, legend.get_texts(), strict=False):
            entry = [artist for artist in (handle, text) if artist is not None]
            self._add_panel(entry, left_margin=handle_width * DPI / 72)

    def _add_panel(self, artists: Sequence[Artist], left_margin: float = 0) -> None:
        """Add a panel for artists outside the plots. The last artist determines its size."""
        marks = [mark for artist in artists for mark in self.marks_of(artist, len(self.panels))]
        if marks:
            left, *rest = _padded_box([self.renderer.to_box(artists[-1].get_window_extent())])
            self.marks += marks
            self.panels.append({"outer": [left - left_margin, *rest], "fixedShape": True})


def _children(figure: FigureBase) -> Iterator[Artist]:
    """The visible children of a figure and its subfigures, except for their backgrounds."""
    for child in figure.get_children():
        if isinstance(child, FigureBase):
            yield from _children(child)
        elif child is not figure.patch and child.get_visible():  # type: ignore[attr-defined]
            yield child


def _padded_box(corners: Sequence[Any]) -> list[float]:
    points = np.concatenate([np.reshape(each, (-1, 2)) for each in corners])
    return np.r_[points.min(axis=0) - _PADDING, points.max(axis=0) + _PADDING].round(1).tolist()
