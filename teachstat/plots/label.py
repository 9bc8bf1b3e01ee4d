"""Text that is drawn at every step of a slider."""

from typing import Any, cast

from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.text import Text

_LINE_HEIGHT, _CAPITAL_HEIGHT = 1.2, 0.76  # as multiples of the font size
_FRACTION_LEFT_OF_ANCHOR = {"left": 0, "center": 0.5, "right": 1}
_FRACTION_ABOVE_ANCHOR = {"top": 0, "center": 0.5, "baseline": 1, "bottom": 1}


class Label(Text):
    """Like ``ax.text``, but faster to draw, because it skips matplotlib's text layout.

    The text is horizontal, unclipped and plain: it has no math, and no box around it.
    """

    def __init__(self, ax: Axes, x: float, y: float, text: str = "", **options: Any) -> None:
        super().__init__(x, y, text, clip_on=False, **options)
        ax.add_artist(self)

    def draw(self, renderer: RendererBase) -> None:
        if not (self.get_visible() and self.get_text()):
            return
        font, lines = self.get_fontproperties(), self.get_text().replace(r"\$", "$").split("\n")
        size = cast(float, renderer.points_to_pixels(font.get_size_in_points()))
        x, y = self.get_transform().transform(self.get_position())
        height = size * (_CAPITAL_HEIGHT + _LINE_HEIGHT * (len(lines) - 1))
        top = y + _FRACTION_ABOVE_ANCHOR[self.get_verticalalignment()] * height
        fraction_left = _FRACTION_LEFT_OF_ANCHOR[self.get_horizontalalignment()]

        # `mtext` gives the alignment, but an SVG with real text would put all lines at its place.
        anchor = None if rcParams["svg.fonttype"] == "none" else self
        gc = renderer.new_gc()
        gc.set_foreground(self.get_color())
        for index, line in enumerate(lines):
            left, baseline = x, top - size * (_CAPITAL_HEIGHT + _LINE_HEIGHT * index)
            if fraction_left:
                left -= fraction_left * renderer.get_text_width_height_descent(line, font, False)[0]
            if renderer.flipy():
                baseline = renderer.get_canvas_width_height()[1] - baseline
            renderer.draw_text(gc, left, baseline, line, font, 0, ismath=False, mtext=anchor)
        gc.restore()
