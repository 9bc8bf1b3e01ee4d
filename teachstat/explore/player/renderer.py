"""A matplotlib renderer that produces marks (paths, markers and text) in place of pixels.

Coordinates are in pixels from the top left corner, at 100 per inch whatever the figure's density.
"""

import math
from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib.backend_bases import GraphicsContextBase, RendererBase
from matplotlib.figure import Figure
from matplotlib.path import Path

from teachstat.explore.player.codec import Mark, Style, make_mark, quantize
from teachstat.explore.player.text_metrics import exact_metrics, quick_metrics
from teachstat.plots.canvas import DPI

_SVG_COMMANDS = np.zeros(80, dtype="S1")  # the SVG command for each matplotlib path code
_SVG_COMMANDS[[Path.MOVETO, Path.LINETO, Path.CURVE3, Path.CURVE4, Path.CLOSEPOLY]] = list("MLQCZ")
_PIXELS_PER_POINT = DPI / 72
_MARGIN = 200  # lines are clipped this many pixels outside the figure


class UnsupportedArtistError(Exception):
    """An artist cannot be drawn with paths, markers and text alone."""


class GeometryRenderer(RendererBase):
    """Collects the `marks` that artists draw, and the `text_corners` of the text among them.

    On a narrow screen the player stretches each panel horizontally. A mark with an ``anchor`` is
    not stretched: it keeps its shape, and moves with the point at that x coordinate.
    """

    def __init__(self, figure: Figure) -> None:
        super().__init__()
        self.measures_quickly = False  # set for moving text, which may be new at every step
        self.dpi, self.width, self.height = figure.dpi, figure.bbox.width, figure.bbox.height
        self._scale = np.array([1, -1]) * DPI / figure.dpi
        self._origin = np.array([0, self.height * DPI / figure.dpi])
        self.legend_anchor: float | None = None
        self._anchor: float | None = None
        self.start(0)

    def start(self, panel: int) -> None:
        """Start a new list of marks, which belong to this panel."""
        self.panel, self._anchor = panel, None
        self.marks: list[Mark] = []
        self.text_corners: list[np.ndarray] = []

    def to_pixels(self, points: Any) -> np.ndarray:
        """Convert matplotlib's display coordinates to the player's pixels."""
        return np.asarray(points) * self._scale + self._origin

    def to_box(self, bbox: Any) -> tuple[float, ...]:
        """Convert a matplotlib Bbox to left, top, right and bottom in the player's pixels."""
        (left, bottom), (right, top) = self.to_pixels(bbox.get_points()).round(2).tolist()
        return left, top, right, bottom

    def _style(self, gc: Any, face: Any) -> Style:
        """The style of a path or marker. It is empty if nothing would be visible."""
        if gc.get_hatch() or gc.get_clip_path()[0] is not None:
            raise UnsupportedArtistError
        alpha = gc.get_alpha() if gc.get_forced_alpha() else None
        clip, (offset, dashes) = gc.get_clip_rectangle(), gc.get_dashes()
        style = _fill_and_stroke(
            None if face is None else _colour(tuple(face), alpha),
            _colour(tuple(gc.get_rgb()), alpha),
            gc.get_linewidth(),
            None if dashes is None else (offset, *dashes),
            gc.get_capstyle(),
            gc.get_joinstyle(),
        )
        if not style:
            return ()
        placement = {
            "panel": self.panel,
            "clip": clip and self.to_box(clip),
            "anchor": self._anchor,
        }
        return style + tuple(item for item in placement.items() if item[1] is not None)

    def draw_path(self, gc: Any, path: Any, transform: Any, rgbFace: Any = None) -> None:
        if not len(path.vertices):
            return
        style = self._style(gc, rgbFace)
        if not style:
            return
        bounds = (-_MARGIN, -_MARGIN, self.width + _MARGIN, self.height + _MARGIN)
        is_line = rgbFace is None
        path = path.cleaned(
            transform,
            remove_nans=True,
            clip=bounds if is_line else None,
            simplify=is_line and path.should_simplify and len(path.vertices) > 1000,
            curves=True,
            sketch=gc.get_sketch_params(),
        )
        codes = path.codes[:-1]  # the last code is STOP
        if len(codes):
            commands = _SVG_COMMANDS[codes].tobytes().decode()
            points = self.to_pixels(path.vertices[:-1][codes != Path.CLOSEPOLY])
            self.marks.append(((*style, ("path", commands.rstrip("L"))), quantize(points)))

    def draw_markers(
        self,
        gc: Any,
        marker_path: Any,
        marker_trans: Any,
        path: Any,
        trans: Any,
        rgbFace: Any = None,
    ) -> None:
        centres = trans.transform(path.vertices)
        if len(centres) == 1 and not centres.any():  # a collection with one path, such as a band
            self.draw_path(gc, marker_path, marker_trans, rgbFace)
        elif len(centres) and (style := self._style(gc, rgbFace)):
            corners = marker_trans.transform(marker_path.vertices) * self._scale
            codes = b"" if marker_path.codes is None else marker_path.codes.tobytes()
            shape = ("marker", _marker_path(corners.tobytes(), codes))
            self.marks.append(((*style, shape), quantize(self.to_pixels(centres))))

    def draw_text(
        self,
        gc: Any,
        x: float,
        y: float,
        s: str,
        prop: Any,
        angle: float,
        ismath: Any = False,
        mtext: Any = None,
    ) -> None:
        width, height, descent = self.get_text_width_height_descent(s, prop, ismath)
        # Rotate the corners of the text about its origin, as complex numbers.
        rotation = complex(math.cos(math.radians(angle)), math.sin(math.radians(angle)))
        ends = np.array([0, width]) + 1j * np.array([[-descent], [height - descent]])
        ends = complex(x, y) + rotation * ends.ravel()
        corners = self.to_pixels(np.column_stack([ends.real, ends.imag]))
        self.text_corners.append(corners)
        # Anchor the text at its left end, its centre or its right end, unless it is in a legend.
        fraction = {"left": 0, "right": 1}.get(mtext and mtext.get_horizontalalignment(), 0.5)
        previous_anchor = self._anchor
        if previous_anchor is None:
            self._anchor = round(float(corners[:, 0].min() + fraction * np.ptp(corners[:, 0])), 1)
        if ismath:
            super().draw_text(gc, x, y, s, prop, angle, ismath, mtext)
        elif s.strip():
            clip, weight = gc.get_clip_rectangle(), prop.get_weight()
            is_bold = weight >= 600 if isinstance(weight, int) else "bold" in weight
            self.marks.append(
                make_mark(
                    quantize(self.to_pixels([x, y])),
                    text=s,
                    fill=_colour(tuple(gc.get_rgb()), None),
                    size=round(prop.get_size_in_points() * _PIXELS_PER_POINT, 2),
                    length=round(float(width * self._scale[0]), 1),
                    angle=float(angle) or None,
                    bold=is_bold or None,
                    italic=prop.get_style() != "normal" or None,
                    panel=self.panel,
                    clip=clip and self.to_box(clip),
                    anchor=self._anchor,
                )
            )
        self._anchor = previous_anchor

    def open_group(self, s: str, gid: Any = None) -> None:
        if s == "legend":
            self._anchor = self.legend_anchor

    def close_group(self, s: str) -> None:
        if s == "legend":
            self._anchor = None

    def _unsupported(self, *_: Any, **__: Any) -> Any:
        raise UnsupportedArtistError

    draw_image = draw_gouraud_triangles = draw_tex = start_filter = _unsupported

    def get_text_width_height_descent(self, s: str, prop: Any, ismath: Any) -> Any:
        if self.measures_quickly and not ismath:
            return quick_metrics(s, prop.copy(), self.dpi)
        return exact_metrics(s, prop.copy(), ismath, self.dpi)

    def get_canvas_width_height(self) -> tuple[float, float]:
        return self.width, self.height

    def points_to_pixels(self, points: Any) -> Any:
        return points * self.dpi / 72

    def flipy(self) -> bool:
        return False

    def new_gc(self) -> GraphicsContextBase:
        return GraphicsContextBase()


# These three functions are cached because every mark of every slider step calls them.


@lru_cache(maxsize=1024)
def _colour(channels: tuple[float, ...], alpha: float | None) -> str | None:
    """``#rrggbbaa``, or None for a fully transparent colour."""
    if alpha is None:
        alpha = channels[3] if len(channels) > 3 else 1
    if alpha == 0:
        return None
    return "#" + bytes(round(255 * part) for part in (*channels[:3], alpha)).hex()


@lru_cache(maxsize=1024)
def _fill_and_stroke(
    fill: str | None, stroke: str | None, width: float, dashes: Any, cap: str, join: str
) -> Style:
    style: dict[str, Any] = {"fill": fill} if fill else {}
    if stroke and width:
        style |= {
            "stroke": stroke,
            "width": round(float(width) * _PIXELS_PER_POINT, 2),
            "join": join,
        }
        style["cap"] = "square" if cap == "projecting" else cap
        if dashes:  # the offset comes first
            style["dashes"] = tuple(
                round(float(length) * _PIXELS_PER_POINT, 2) for length in dashes
            )
    return tuple(style.items())


@lru_cache(maxsize=256)
def _marker_path(corners: bytes, codes: bytes) -> str:
    """A marker as an SVG path bounds the origin."""
    path = Path(
        np.frombuffer(corners).reshape(-1, 2), np.frombuffer(codes, np.uint8) if codes else None
    )
    return "".join(
        _SVG_COMMANDS[code].decode()
        + " ".join(f"{x:g}" for x in points.round(2) if code != Path.CLOSEPOLY)
        for points, code in path.iter_segments(simplify=False)
    )
