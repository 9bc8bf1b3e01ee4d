"""One drawing of an explorer: its figure, and that figure as geometry or as a PNG."""

import json
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from teachstat.explore.player import forms
from teachstat.explore.player.codec import Frame, pack
from teachstat.explore.player.gestures import Script, Tips, now, targets
from teachstat.explore.player.scene import Scene
from teachstat.explore.readout import Readout
from teachstat.plots.canvas import DPI, encode
from teachstat.plots.style import house_style


def _reaches_above(ax: Axes) -> bool:
    """Whether anything, such as a power of ten, could be in the way of the title."""
    numbers, tick = ax.yaxis.get_major_formatter(), ax.xaxis.majorTicks[0]
    numbers.set_locs(ax.yaxis.get_majorticklocs().tolist())
    is_on_top = ax.xaxis.get_label_position() == "top" or tick.label2.get_visible()
    return bool(numbers.get_offset() or is_on_top or ax.child_axes or ax.get_animated())


class Stage:
    """Lays the figure out. Nothing is recorded or rendered until it is asked for."""

    def __init__(
        self,
        figure: Figure,
        script: Script,
        step: Callable[[], Readout],
        controls: Mapping[str, Any],
    ) -> None:
        self.figure, self.script, self.step, self._controls = figure, script, step, controls
        for artist in script.moving:
            artist.set_animated(True)
            artist.set_in_layout(isinstance(artist, Axes))
        script.moving.sort(key=Artist.get_zorder)
        if not any(map(_reaches_above, figure.axes)):
            for ax in figure.axes:  # matplotlib's search for a title's place is a fifth of its work
                vars(ax)["_autotitlepos"] = False
        if figure.axes and (engine := figure.get_layout_engine()) is not None:
            engine.execute(figure)
        figure.set_layout_engine("none")  # saving the figure must not move its axes
        self._background: Any = None

    @cached_property
    def _scene(self) -> Scene:
        with house_style():
            return Scene(self.figure)

    @cached_property
    def _tips(self) -> Tips:
        return Tips(now(self.script.described))

    @cached_property
    def _scales(self) -> list[dict[str, Any]]:
        return [gesture.scales(self._controls) for gesture in self.script.gestures]

    def _jumps(self, changing: bool) -> dict[str, Any]:
        """What the buttons set: those whose values can change with the frame, or the others."""
        fixed = self.script.fixed_jumps()
        return {
            button: {
                name: forms.to_browser(self._controls[name], now(value))
                for name, value in values.items()
            }
            for button, values in self.script.jumps.items()
            if (button not in fixed) == changing
        }

    def scene(self) -> bytes:
        """What stands still, and what can be done with the rest."""
        scene, script, controls, gestures = self._scene, self.script, self._controls, []
        for gesture, scales in zip(script.gestures, self._scales, strict=True):
            about = {
                "kind": gesture.kind,
                "label": gesture.label,
                "panel": scene.panel_of(gesture.artist),
                "areas": gesture.sides is not None,
                "along": gesture.along,
                "scales": scales,
                "control": gesture.control,
            }
            if gesture.control and gesture.values is not None:
                about["values"] = [
                    forms.to_browser(controls[gesture.control], v) for v in gesture.values
                ]
            gestures.append(about)
        return pack(
            [Frame(scene.marks)],
            size=(self.figure.get_size_inches() * DPI).tolist(),
            panels=scene.panels,
            gestures=gestures,
            tips=self._tips.words,
            played=script.played,
            jumps=self._jumps(changing=False),
        )

    def frame(self, readout: Readout) -> Frame:
        """The moving artists as they are now, with the readout."""
        scene, tips, words = self._scene, self._tips, readout.words()
        if (source := now(self.script.described)) is not tips.source:
            tips = Tips(source)
            words["tips"] = tips.words
        rescaled = {
            place: scales
            for place, gesture in enumerate(self.script.gestures)
            if gesture.can_rescale
            and (scales := gesture.scales(self._controls)) != self._scales[place]
        }
        for key, news in (("scales", rescaled), ("jumps", self._jumps(changing=True))):
            if news:
                words[key] = json.dumps(news)
        marks = [mark for artist in self.script.moving for mark in scene.record(artist)]
        return Frame(marks + targets(self.script.gestures, scene, tips), words)

    def png(self) -> bytes:
        """The figure as it is now."""
        figure = self.figure
        canvas: Any = figure.canvas
        if self._background is None:
            with house_style():
                canvas.draw()
            self._background = canvas.copy_from_bbox(figure.bbox)
        canvas.restore_region(self._background)
        for artist in self.script.moving:
            figure.draw_artist(artist)
        return encode(figure, level=1)
