"""The base class of every explorer: controls, a figure that follows them, and a readout."""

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
from teachstat.explore.declarations import DeclarationMixin
from teachstat.explore.outputs import Outputs
from teachstat.explore.player.drawing import Drawing
from teachstat.explore.player.gestures import Declarations, resolve
from teachstat.explore.player.session import LOCK, Session
from teachstat.explore.readout import Readout
from teachstat.plots import style
from teachstat.plots.canvas import DPI, new_figure

Step = Callable[[], Readout]
_APPEARANCE_TRAITS = ["min", "max", "step", "disabled", "description", "options", "readout_format"]


class Explorer(DeclarationMixin):
    """An interactive figure that is updated whenever one of its controls changes.

    Subclass it to write your own explorer. A subclass sets `title` and `hint`, passes its controls
    to ``__init__``, and implements `draw`.

    Parameters
    ----------
    *rows : mapping of str to ipywidget
        The controls by name. Each mapping is laid out as one row.
    density : float
        The resolution of `png`, from 0.5 to 4. A value of 2 doubles its width and height in pixels.

    Attributes
    ----------
    controls : dict
        The ipywidgets by name. Setting a ``value`` or calling ``click()`` updates the picture
        before it returns.
    values : dict
        The numbers that are currently shown, unrounded.
    error : str or None
        The reason why these settings give no picture, or None if there is a picture.

    See Also
    --------
    Readout : The text and numbers below the picture.

    Notes
    -----
    Plots of more than 2,000 points are thinned, and keep both tails. The statistics use every row.

    Examples
    --------
    >>> from teachstat.extend import Explorer, Readout, controls
    >>> class Square(Explorer):
    ...     title, hint = "Squares", "Move the slider."
    ...
    ...     def draw(self, figure):
    ...         ax = figure.subplots(subplot_kw={"xlim": (0, 5), "ylim": (0, 25)})
    ...         (dot,) = ax.plot([], [], "o")
    ...         self.moving(dot)
    ...
    ...         def step():
    ...             square = self["x"] ** 2
    ...             dot.set_data([self["x"]], [square])
    ...             return Readout(f"The square is {square}.", {"square": square})
    ...
    ...         return step
    >>> explorer = Square({"x": controls.slider("x", 1, 0, 5)})
    >>> explorer.controls["x"].value = 3
    >>> explorer.values
    {'square': 9}
    """

    title: ClassVar[str]
    hint: ClassVar[str]  # tells the user what to try
    size: tuple[float, float] = (9.0, 3.5)  # inches
    redraws: ClassVar[Sequence[str]] = ()  # the controls that change the background

    def __init__(self, *rows: Mapping[str, widgets.Widget], density: float = 1) -> None:
        if not 0.5 <= finite("density", density) <= 4:
            raise DataError(f"density must be between 0.5 and 4, not {density:g}. Try density=2.")
        self.controls = {name: control for group in rows for name, control in group.items()}
        self.values: dict[str, Any] = {}
        self.error: str | None = None
        self.readout = Readout("")
        self._density = density
        self._cell_run = lifetime.start()
        self._click_actions: dict[str, Callable[[], object]] = {}
        self._declarations = Declarations()
        self._figure: Figure | None = None
        self._drawing: Drawing | None = None
        self._png: bytes | None = None
        self._updates_paused = False
        self._session = Session(rows, self._run_and_update)
        width = round(self.size[0] * DPI * max(density, 1.1))
        self._outputs = Outputs(rows, {"title": self.title, "hint": self.hint, "width": width})
        self._close_widgets = weakref.finalize(self, self._outputs.close)
        self._close_widgets.atexit = False
        self._observe_controls()
        self.refresh()

    def draw(self, figure: Figure) -> Step:
        """Draw the background, and return the step function that updates the moving artists.

        Pass the artists that will move to `moving`. Keep artists in local variables, not on
        ``self``, so that `release` can free them. If this method or the step function raises
        DataError, the error's message becomes the readout.

        Parameters
        ----------
        figure : matplotlib.figure.Figure
            An empty figure.

        Returns
        -------
        callable
            The step function. It reads the controls, sets the data of the moving artists, and
            returns a `Readout`. It must not create artists or change a fixed axis.
        """
        raise NotImplementedError

    def changed(self, name: str) -> None:
        """Override this to react to a new value of the control `name`, such as by setting others.

        It is called before the picture is updated, and is not called for recorded frames.
        """

    def __getitem__(self, name: str) -> Any:
        """A control's value. While a frame is being recorded, this is its value in that frame."""
        return self._session.overrides.get(name, self.controls[name].value)

    def on_click(self, name: str, action: Callable[[], object]) -> None:
        """Call `action` when the button `name` is clicked, and then update the picture once."""
        self._click_actions[name] = action

    def invalidate(self) -> None:
        """Make the next update call `draw` again, to replace the background."""
        self._drawing = None

    def refresh(self) -> None:
        """Update the picture and the readout to match the controls."""
        with LOCK:
            self._session.discard_recording()
            self._update_picture()

    @contextmanager
    def batch(self) -> Iterator[None]:
        """A ``with`` block in which to set several controls. The picture is updated at its end."""
        with self._single_update():
            self._session.discard_recording()
            yield

    # Events from the controls

    def _observe_controls(self) -> None:
        on_restyle = lifetime.weak_callback(self, "_on_control_restyled")
        for name, control in self.controls.items():
            if isinstance(control, widgets.Button):
                control.on_click(lifetime.weak_callback(self, "_on_button_clicked", name))
            else:
                control.observe(lifetime.weak_callback(self, "_on_value_changed", name), "value")
            control.observe(on_restyle, _APPEARANCE_TRAITS)
            control.layout.observe(on_restyle, "display")

    def _on_value_changed(self, name: str) -> None:
        # A hidden control that is set during another update only mirrors a visible control.
        is_mirror = self._updates_paused and self.controls[name].layout.display == "none"
        keep_recording = is_mirror or name in self._declarations.recorded
        self._handle_event(name, lambda: self.changed(name), keep_recording)

    def _on_button_clicked(self, name: str) -> None:
        if self._session.drawing is None:  # `release` has discarded the jumps, so draw again
            self.refresh()
        jump = self._declarations.jumps.get(name, {})

        def action() -> None:
            # Compute all the values first, because each may depend on the other controls.
            values = {control: resolve(value) for control, value in jump.items()}
            for control, value in values.items():
                self.controls[control].value = value
            if not jump and name in self._click_actions:
                self._click_actions[name]()

        self._handle_event(name, action, keep_recording=bool(jump))

    def _on_control_restyled(self) -> None:
        with LOCK:
            if not self._updates_paused:
                self._session.discard_recording()
                self._session.notify_players()

    def _handle_event(self, name: str, action: Callable[[], object], keep_recording: bool) -> None:
        def handle() -> None:
            if name in self.redraws:
                self.invalidate()
            if not keep_recording:
                self._session.discard_recording()
            action()

        self._run_and_update(handle)

    # Updating the picture

    @contextmanager
    def _single_update(self) -> Iterator[None]:
        """Pause updates during the block, and update once when the outermost such block ends."""
        with LOCK:
            was_paused = self._updates_paused
            self._updates_paused = True
            try:
                yield
            finally:
                self._updates_paused = was_paused
            if not was_paused:
                self._update_picture()

    def _run_and_update(self, action: Callable[[], object]) -> None:
        try:
            with self._single_update():
                action()
        except DataError as error:
            with LOCK:
                self._show_error(error)

    def _update_picture(self) -> None:
        self._updates_paused = True  # `draw` may set controls, which must not start another update
        try:
            drawing = self._drawing or self._new_drawing(self.draw)
            self._drawing = drawing
            readout = drawing.step()
        except DataError as error:
            self._show_error(error)
        else:
            self.error = None
            self._show_frame(drawing, readout)
        finally:
            self._updates_paused = False

    def _new_drawing(self, draw: Callable[[Figure], Step]) -> Drawing:
        self._drawing, self._declarations = None, Declarations()
        with style.house_style():
            if self._figure is None:
                self._figure = new_figure(self.size, self._density)
            for ax in self._figure.axes:  # faster than `clear`, which resets every axis's ticks
                ax.remove()
            self._figure.clear()
            self._figure.set_layout_engine("constrained")
            step = draw(self._figure)
            return Drawing(self._figure, self._declarations, step, self.controls)

    def _show_error(self, error: DataError) -> None:
        self.error = error.message
        readout = Readout(error.message)
        jumps = self._declarations.constant_jumps()  # a button such as Reset must still work

        def draw(figure: Figure) -> Step:
            figure.text(0.5, 0.5, "No plot: the reason is given below.", ha="center", size=14)
            self._declarations.jumps = jumps
            return lambda: readout

        self._show_frame(self._new_drawing(draw), readout)

    def _show_frame(self, drawing: Drawing, readout: Readout) -> None:
        self.readout, self.values, self._png = readout, dict(readout.values), None
        self._session.show(drawing, readout)
        self._session.notify_players()

    def _shown_drawing(self) -> Drawing:
        if self._session.drawing is None:
            self.refresh()
        assert self._session.drawing is not None
        return self._session.drawing

    # Output

    @property
    def figure(self) -> Figure:
        """The matplotlib figure in its current state."""
        return self._shown_drawing().figure

    def png(self) -> bytes:
        """The current picture as a PNG image."""
        with LOCK:
            if self._png is None:
                self._png = self._shown_drawing().png()
            return self._png

    @property
    def widget(self) -> widgets.VBox:
        """The whole explorer as one ipywidget, to put inside a layout of your own."""
        lifetime.hold(self._cell_run, self)
        return self._outputs.widget(self._session)

    def to_html(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> Path:
        """Save the explorer as one web page, in which the recorded controls work offline.

        The page contains your data: anyone who has it can read the rows, groups and values.

        Parameters
        ----------
        path : str or path
            The file to write.
        overwrite : bool
            Whether to replace an existing file.

        Returns
        -------
        pathlib.Path
            The file that was written.
        """
        return save(path, self._outputs.page(self._session, self.png), overwrite=overwrite)

    def release(self) -> None:
        """Free the figure's memory. The figure is drawn again when a control changes."""
        with LOCK:
            self._figure, self._drawing, self._declarations = None, None, Declarations()
            self._session.show(None, self.readout)

    def close(self) -> None:
        """Remove the explorer from the screen, and free its figure and widgets."""
        self.release()
        self._session.listeners.clear()
        self._outputs.clear()
        self._close_widgets()
        lifetime.stop_holding(self._cell_run, self)

    def __repr__(self) -> str:
        return Document(self.title, [Paragraph(self.readout.sentence)]).text()

    def _repr_mimebundle_(self, **_: Any) -> dict[str, Any]:
        return lifetime.display_bundle(self.widget, repr(self), self.png())

    def _ipython_display_(self) -> None:
        lifetime.hold(self._cell_run, self)
        self._outputs.display(self._session, repr(self), self.png)
