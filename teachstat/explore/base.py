"""The base of every explorer: controls, a figure whose moving artists follow them, a readout."""

import os
import weakref
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, ClassVar

import ipywidgets as widgets
from matplotlib.figure import Figure

from teachstat.core.display import Document, Paragraph
from teachstat.core.errors import DataError, finite
from teachstat.data.saving import save
from teachstat.explore import lifetime
from teachstat.explore.declaring import Declarations
from teachstat.explore.outputs import Outputs
from teachstat.explore.player.gestures import Script, now
from teachstat.explore.player.session import LOCK, Session
from teachstat.explore.player.stage import Stage
from teachstat.explore.readout import Readout
from teachstat.plots import style
from teachstat.plots.canvas import DPI, new_figure

Step = Callable[[], Readout]


class Explorer(Declarations):
    """A picture that follows its controls.

    A subclass sets `title` and `hint`, passes its controls to ``__init__``, and writes `draw`.

    Attributes
    ----------
    controls : dict
        The ipywidgets by name. Setting a ``value`` or calling ``click()`` updates the picture
        before it returns.
    values : dict
        The numbers on show.
    error : str or None
        Why there is no picture for these settings, if there is none.
    """

    title: ClassVar[str]
    hint: ClassVar[str]  # a line on what to try
    size: tuple[float, float] = (9.0, 3.5)  # inches
    redraws: ClassVar[Sequence[str]] = ()  # the controls that change the background

    def __init__(self, *rows: Mapping[str, widgets.Widget], density: float = 1) -> None:
        """Lay out each mapping of controls as a row, and draw the first frame."""
        if not 0.5 <= finite("density", density) <= 4:
            raise DataError(f"density must be between 0.5 and 4, not {density:g}. Try density=2.")
        self.controls = {name: control for group in rows for name, control in group.items()}
        self.values: dict[str, Any] = {}
        self.error: str | None = None
        self.readout = Readout("")
        self._density = density
        self._run = lifetime.start()
        self._actions: dict[str, Callable[[], object]] = {}
        self._script = Script()
        self._figure: Figure | None = None
        self._stage: Stage | None = None
        self._png: bytes | None = None
        self._paused = False
        self._session = Session(rows, self._follow_action)
        width = round(self.size[0] * DPI * max(density, 1.1))
        self._outputs = Outputs(rows, {"title": self.title, "hint": self.hint, "width": width})
        self._close_widgets = weakref.finalize(self, self._outputs.close)
        self._close_widgets.atexit = False
        for name, control in self.controls.items():
            if isinstance(control, widgets.Button):
                control.on_click(lifetime.weakly(self, "_clicked", name))
            else:
                control.observe(lifetime.weakly(self, "_changed", name), "value")
            restyled = lifetime.weakly(self, "_restyled")
            control.observe(
                restyled,
                ["min", "max", "step", "disabled", "description", "options", "readout_format"],
            )
            control.layout.observe(restyled, "display")
        self.refresh()

    def draw(self, figure: Figure) -> Step:
        """Draw what stands still on the empty `figure`, and return the function for each step.

        Pass the artists that will move to `moving`. The step function reads the controls, sets
        those artists' data and returns the readout; it creates no artist and changes no axis.
        Keep artists in local variables, not on ``self``, so that `release` can free them.
        Either function may raise DataError, which becomes the readout.
        """
        raise NotImplementedError

    def changed(self, name: str) -> None:
        """Called when a control's value changes, before the picture follows. May set others."""

    def __getitem__(self, name: str) -> Any:
        """A control's value; while a frame is being recorded, its value in that frame."""
        return self._session.pretended.get(name, self.controls[name].value)

    def on_click(self, name: str, action: Callable[[], object]) -> None:
        """Give a button its job. The picture follows once, however many controls the job sets."""
        self._actions[name] = action

    def invalidate(self) -> None:
        """Have the next frame draw its background again."""
        self._stage = None

    @contextmanager
    def batch(self) -> Iterator[None]:
        """Set several controls, and draw once at the end."""
        with self._pausing():
            self._session.cut()
            yield

    @contextmanager
    def _pausing(self) -> Iterator[None]:
        with LOCK:
            was_paused, self._paused = self._paused, True
            try:
                yield
            finally:
                self._paused = was_paused
            if not was_paused:
                self._step_and_show()

    def _follow_action(self, action: Callable[[], object]) -> None:
        try:
            with self._pausing():
                action()
        except DataError as error:
            with LOCK:
                self._fail(error)

    def _changed(self, name: str) -> None:
        # A hidden control that is set in passing only mirrors another.
        is_echo = self._paused and self.controls[name].layout.display == "none"
        self._react(name, lambda: self.changed(name), is_echo or name in self._script.recorded)

    def _clicked(self, name: str) -> None:
        def action() -> None:
            for control, value in [(key, now(value)) for key, value in jump.items()]:
                self.controls[control].value = value
            if not jump and name in self._actions:
                self._actions[name]()

        if self._session.stage is None:  # released, and the jumps with it
            self.refresh()
        jump = self._script.jumps.get(name, {})
        self._react(name, action, is_on_reel=bool(jump))

    def _react(self, name: str, action: Callable[[], object], is_on_reel: bool) -> None:
        def react() -> None:
            if name in self.redraws:
                self.invalidate()
            if not is_on_reel:
                self._session.cut()
            action()

        self._follow_action(react)

    def _restyled(self) -> None:
        with LOCK:
            if not self._paused:
                self._session.cut()
                self._session.publish()

    def refresh(self) -> None:
        """Bring the picture and the readout in line with the controls."""
        with LOCK:
            self._session.cut()
            self._step_and_show()

    def _step_and_show(self) -> None:
        self._paused = True
        try:
            stage = self._stage = self._stage or self._set_stage(self.draw)
            readout = stage.step()
        except DataError as error:
            self._fail(error)
        else:
            self.error = None
            self._show(stage, readout)
        finally:
            self._paused = False

    def _set_stage(self, draw: Callable[[Figure], Step]) -> Stage:
        self._stage, self._script = None, Script()
        with style.house_style():
            if self._figure is None:
                self._figure = new_figure(self.size, self._density)
            for ax in self._figure.axes:  # or `clear` would first give each of them new ticks
                ax.remove()
            self._figure.clear()
            self._figure.set_layout_engine("constrained")
            return Stage(self._figure, self._script, draw(self._figure), self.controls)

    def _fail(self, error: DataError) -> None:
        readout = Readout(str(error))

        def draw(figure: Figure) -> Step:
            figure.text(0.5, 0.5, "Nothing to draw: the reason is below.", ha="center", size=14)
            self._script.jumps = jumps
            return lambda: readout

        self.error, jumps = readout.sentence, self._script.fixed_jumps()
        self._show(self._set_stage(draw), readout)

    def _show(self, stage: Stage, readout: Readout) -> None:
        self.readout, self.values, self._png = readout, dict(readout.values), None
        self._session.show(stage, readout)
        self._session.publish()

    def _stage_on_show(self) -> Stage:
        if self._session.stage is None:
            self.refresh()
        assert self._session.stage is not None
        return self._session.stage

    @property
    def figure(self) -> Figure:
        """The matplotlib figure, as it is now."""
        return self._stage_on_show().figure

    def png(self) -> bytes:
        """The current frame."""
        with LOCK:
            if self._png is None:
                self._png = self._stage_on_show().png()
            return self._png

    @property
    def widget(self) -> widgets.VBox:
        """The whole explorer as one ipywidget, to put inside a layout of your own."""
        lifetime.hold(self._run, self)
        return self._outputs.widget(self._session)

    def to_html(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> Path:
        """Write one web page that works offline, in which the recorded controls move.

        The page holds your data: anyone who has it can read the observations' rows, groups and
        values. An existing file is replaced only if `overwrite` is true.
        """
        return save(path, self._outputs.page(self._session, self.png), overwrite=overwrite)

    def release(self) -> None:
        """Free the figure. It is drawn again if a control moves."""
        with LOCK:
            self._figure, self._stage, self._script = None, None, Script()
            self._session.show(None, self.readout)

    def close(self) -> None:
        """Take the explorer off the screen and free its figure and widgets."""
        self.release()
        self._session.listeners.clear()
        self._outputs.clear()
        self._close_widgets()
        lifetime.let_go(self._run, self)

    def __repr__(self) -> str:
        return Document(self.title, [Paragraph(self.readout.sentence)]).text()

    def _repr_mimebundle_(self, **_: Any) -> dict[str, Any]:
        return lifetime.display_bundle(self.widget, repr(self), self.png())

    def _ipython_display_(self) -> None:
        lifetime.hold(self._run, self)
        self._outputs.display(self._session, repr(self), self.png)
