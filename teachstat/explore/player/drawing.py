"""The result of one call of an explorer's `draw`: its figure, as geometry or as a PNG."""

import json
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any, Literal

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from teachstat.explore.player.codec import Frame, pack
from teachstat.explore.player.control_specs import to_browser
from teachstat.explore.player.gestures import Declarations, Gesture, Tooltips, resolve, target_marks
from teachstat.explore.player.scene import Scene
from teachstat.explore.readout import Readout
from teachstat.plots.canvas import DPI, encode
from teachstat.plots.style import house_style


class Drawing:
    """A figure that has been laid out, with its declarations and its step function.

    The scene, the tooltips and the PNG's background are built on first use. They are then cached,
    because they take many times as long as a slider step.
    """

    def __init__(
        self,
        figure: Figure,
        declarations: Declarations,
        step: Callable[[], Readout],
        controls: Mapping[str, Any],
    ) -> None:
        self.figure, self.declarations, self.step = figure, declarations, step
        self._controls = controls
        self._png_background: Any = None
        for artist in declarations.moving:
            artist.set_animated(True)
            artist.set_in_layout(isinstance(artist, Axes))
        declarations.moving.sort(key=Artist.get_zorder)
        _lay_out(figure)

    @cached_property
    def _scene(self) -> Scene:
        with house_style():
            return Scene(self.figure)

    @cached_property
    def _tooltips(self) -> Tooltips:
        return Tooltips(resolve(self.declarations.tooltip_source))

    @cached_property
    def _scales(self) -> list[dict[str, Any]]:
        return [gesture.scales(self._controls) for gesture in self.declarations.gestures]

    def packed_scene(self) -> bytes:
        """The marks that do not move, with the gestures. See Scene in ``js/types.js``."""
        declarations = self.declarations
        gestures = zip(declarations.gestures, self._scales, strict=True)
        return pack(
            [Frame(self._scene.marks)],
            size=(self.figure.get_size_inches() * DPI).tolist(),
            panels=self._scene.panels,
            mainPanel=self._main_panel(),
            gestures=[self._gesture_spec(gesture, scales) for gesture, scales in gestures],
            tooltips=self._tooltips.texts,
            playSeconds=declarations.play_seconds,
            jumps=self._jump_values(declarations.constant_jumps()),
        )

    def _main_panel(self) -> int:
        """The panel to stack first. By default, the first one in which something moves."""
        declared = self.declarations.main_panel
        panels = map(self._scene.panel_of, [declared] if declared else self.declarations.moving)
        return min((panel for panel in panels if panel >= 0), default=0)

    def jump_values(self) -> dict[str, Any]:
        """The values that each button would set now, as the player's numbers."""
        return self._jump_values(self.declarations.jumps)

    def _gesture_spec(self, gesture: Gesture, scales: dict[str, Any]) -> dict[str, Any]:
        spec = {
            "kind": gesture.kind,
            "label": gesture.label,
            "panel": self._scene.panel_of(gesture.artist),
            "hasAreas": gesture.areas is not None,
            "along": gesture.along,
            "scales": scales,
            "control": gesture.control,
        }
        if gesture.control and gesture.values is not None:
            control = self._controls[gesture.control]
            spec["values"] = [to_browser(control, value) for value in gesture.values]
        return spec

    def _jump_values(self, jumps: Mapping[str, Mapping[str, Any]]) -> dict[str, Any]:
        return {
            button: {
                name: to_browser(self._controls[name], resolve(value))
                for name, value in values.items()
            }
            for button, values in jumps.items()
        }

    def frame(self, readout: Readout) -> Frame:
        """The moving artists in their current state, with the readout.

        The frame also carries any tooltips, drag scales and jumps that differ from the scene's.
        """
        declarations, scene, tooltips = self.declarations, self._scene, self._tooltips
        text = readout.words()
        source = resolve(declarations.tooltip_source)
        if source is not tooltips.source:
            tooltips = Tooltips(source)
            text["tooltips"] = tooltips.texts
        if scales := self._changed_scales():
            text["scales"] = json.dumps(scales)
        constant = declarations.constant_jumps()
        variable = {key: jump for key, jump in declarations.jumps.items() if key not in constant}
        if variable:
            text["jumps"] = json.dumps(self._jump_values(variable))
        marks = [mark for artist in declarations.moving for mark in scene.marks_of(artist)]
        return Frame(marks + target_marks(declarations.gestures, scene, tooltips), text)

    def _changed_scales(self) -> dict[int, Any]:
        changed = {}
        for index, gesture in enumerate(self.declarations.gestures):
            if gesture.scales_can_change:
                scales = gesture.scales(self._controls)
                if scales != self._scales[index]:
                    changed[index] = scales
        return changed

    def png(self) -> bytes:
        """The figure in its current state."""
        figure = self.figure
        canvas: Any = figure.canvas
        if self._png_background is None:
            with house_style():
                canvas.draw()
            self._png_background = canvas.copy_from_bbox(figure.bbox)
        canvas.restore_region(self._png_background)
        for artist in self.declarations.moving:
            figure.draw_artist(artist)
        return encode(figure, level=1)


def _lay_out(figure: Figure) -> None:
    """Run the layout engine once, and then fix the positions of the axes."""
    # Matplotlib spends a fifth of its time on placing titles, so skip that where it is safe.
    if not any(map(_could_overlap_title, figure.axes)):
        for ax in figure.axes:
            _fix_title_position(ax)
    engine = figure.get_layout_engine()
    if figure.axes and engine is not None:
        engine.execute(figure)
    figure.set_layout_engine("none")  # saving the figure must not move its axes


def _fix_title_position(ax: Axes) -> None:
    """Turn off the automatic placing of titles, by giving an empty title an explicit position."""
    sides: tuple[Literal["left", "right"], ...] = ("right", "left")
    unused = [side for side in sides if not ax.get_title(side)]
    if unused:
        gap = ax.title.get_transform().transform((0, 1)) - ax.transAxes.transform((0, 1))
        ax.set_title("", loc=unused[0], y=1, pad=float(gap[1]) * 72 / ax.figure.dpi)


def _could_overlap_title(ax: Axes) -> bool:
    """Whether anything might be drawn above the axes, such as the y axis's power of ten."""
    formatter, tick = ax.yaxis.get_major_formatter(), ax.xaxis.majorTicks[0]
    formatter.set_locs(ax.yaxis.get_majorticklocs().tolist())
    has_top_labels = ax.xaxis.get_label_position() == "top" or tick.label2.get_visible()
    return bool(formatter.get_offset() or has_top_labels or ax.child_axes or ax.get_animated())
