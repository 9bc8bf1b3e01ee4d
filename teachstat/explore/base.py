"""The base class of every explorer: controls, a figure that follows them, and a readout."""

import os
import weakref
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from types import MappingProxyType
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
from teachstat.explore.player.variants import Budget, Restore, Variant, VariantRecorder
from teachstat.explore.readout import Readout
from teachstat.explore.snapshot import APPEARANCE_TRAITS, ControlState, copy_attributes
from teachstat.plots import style
from teachstat.plots.canvas import DPI, new_figure

Step = Callable[[], Readout]
_MAX_PICTURE_HEIGHT = 410  # pixels; with the controls and the readout, this fits in 640


class Explorer(DeclarationMixin):
    """An interactive figure that is updated whenever one of its controls changes.

    Subclass it to write your own explorer. A subclass sets `title` and `hint`, passes its controls
    to ``__init__``, and implements `draw`.

    Parameters
    ----------
    *rows : mapping of str to ipywidget
        The controls by name. The first mapping is the row of main controls. Each later one is a
        row under "More options".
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
    hint, offline_hint : str
        One line that tells the user what to try, and a line to show in its place where it cannot
        be followed without Python. Only `hint` is required.
    hint_actions, offline_hint_actions : sequence of (str, str)
        What those lines ask for, in order. ``("set", name)``, ``("press", name)`` and
        ``("play", name)`` name a control. ``("drag", label)`` and ``("click", label)`` name a
        gesture, by its label or by the control that it sets.
    page_values : mapping
        For controls that are not recorded, the values that a web page offers. An empty sequence
        hides the control there. By default a page offers 12 options of a menu, 5 values of a
        slider and 3 presses of a button, and hides boxes for numbers.
    page_variants, page_frames, page_bytes : int
        The budget of a web page: its number of backgrounds besides the first, its number of
        frames, and the size of both. Each background gets at least 16 frames.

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
    hint_actions: Sequence[tuple[str, str]] = ()
    offline_hint: str = ""
    offline_hint_actions: Sequence[tuple[str, str]] = ()
    page_values: Mapping[str, Sequence[Any]] = MappingProxyType({})
    page_variants: int = 24
    page_frames: int = 900
    page_bytes: int = 3_500_000
    size: tuple[float, float] = (9.0, 3.5)  # inches
    redraws: ClassVar[Sequence[str]] = ()  # the controls that change the background

    def __init__(self, *rows: Mapping[str, widgets.Widget], density: float = 1) -> None:
        if not 0.5 <= finite("density", density) <= 4:
            raise DataError(f"density must be between 0.5 and 4, not {density:g}. Try density=2.")
        subclass_attributes = set(vars(self))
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
        self._is_updating = False
        self._action_error: DataError | None = None
        self._session = Session(rows, self._apply_and_draw)
        self._outputs = Outputs(rows, self._player_info())
        self._close_widgets = weakref.finalize(self, self._outputs.close)
        self._close_widgets.atexit = False
        self._value_observers: dict[str, Callable[[Any], None]] = {}
        self._base_attributes = {*vars(self), "_base_attributes"} - subclass_attributes
        self._observe_controls()
        self.refresh()

    def _player_info(self) -> dict[str, Any]:
        """See ExplorerInfo in ``player/js/types.js``."""
        hints = [(self.hint, self.hint_actions), (self.offline_hint, self.offline_hint_actions)]
        return {
            "title": self.title,
            "hints": [{"text": text, "actions": list(actions)} for text, actions in hints if text],
            "width": round(self.size[0] * DPI * max(self._density, 1.1)),
            "pictureHeight": round(_MAX_PICTURE_HEIGHT * max(self._density, 1)),
        }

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
            if self._is_updating:
                self._update_picture()
            else:
                self._apply_and_draw(lambda: None)
                self._session.notify_players()

    @contextmanager
    def batch(self) -> Iterator[None]:
        """A ``with`` block in which to set several controls. The picture is updated at its end."""
        with LOCK:
            self._session.discard_recording()
            if self._is_updating:
                yield
                return
            with self._update_after_block():
                yield
                self._action_error = None  # only the final settings count
            self._session.notify_players()

    # Events from the controls

    def _observe_controls(self) -> None:
        on_restyle = lifetime.weak_callback(self, "_on_control_restyled")
        for name, control in self.controls.items():
            if isinstance(control, widgets.Button):
                control.on_click(lifetime.weak_callback(self, "_on_button_clicked", name))
            else:
                observer = lifetime.weak_callback(self, "_on_value_changed", name)
                self._value_observers[name] = observer
                control.observe(observer, "value")
            control.observe(on_restyle, APPEARANCE_TRAITS)
            control.layout.observe(on_restyle, "display")

    def _on_value_changed(self, name: str) -> None:
        # A hidden control that is set during another update only mirrors a visible control.
        is_mirror = self._is_updating and self.controls[name].layout.display == "none"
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
            if not self._is_updating:
                self._session.discard_recording()
                self._session.notify_players()

    def _handle_event(self, name: str, action: Callable[[], object], keep_recording: bool) -> None:
        def handle() -> None:
            if name in self.redraws:
                self.invalidate()
            if not keep_recording:
                self._session.discard_recording()
            action()

        with LOCK:
            if self._is_updating:  # a player's request or another event will update the picture
                self._run_keeping_error(handle)
            else:
                self._apply_and_draw(handle)
                self._session.notify_players()

    # Updating the picture

    def _apply_and_draw(self, action: Callable[[], object]) -> None:
        """Run an action, and then update the picture once. The caller tells the players."""
        with self._update_after_block():
            self._run_keeping_error(action)

    @contextmanager
    def _update_after_block(self) -> Iterator[None]:
        """Update the picture after the block. Controls that change meanwhile start no update."""
        was_updating = self._is_updating
        self._is_updating, self._action_error = True, None
        try:
            yield
            if self._action_error is None:
                self._update_picture()
            else:
                self._show_error(self._action_error)
        finally:
            self._is_updating, self._action_error = was_updating, None

    def _run_keeping_error(self, action: Callable[[], object]) -> None:
        # The error is kept for the readout, because ipywidgets would print one raised by a button.
        try:
            action()
        except DataError as error:
            self._action_error = error

    def _update_picture(self) -> None:
        try:
            drawing = self._drawing or self._new_drawing(self.draw)
            self._drawing = drawing
            readout = drawing.step()
        except DataError as error:
            self._show_error(error)
        else:
            self.error = None
            self._show_frame(drawing, readout)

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

    def _shown_drawing(self) -> Drawing:
        if self._session.drawing is None:
            self.refresh()
        assert self._session.drawing is not None
        return self._session.drawing

    # Trying out the controls for a web page

    def _record_variants(self, opening_bytes: int) -> list[Variant]:
        """Record the states that the controls lead to, and then put the explorer back."""
        budget = Budget(self.page_variants, self.page_frames, self.page_bytes)
        recorder = VariantRecorder(
            self._session, self._apply_and_draw, self._save_explorer_state, self.page_values, budget
        )
        with self.batch():
            self._shown_drawing()
            originals, restore = self._subclass_attributes(), self._save_explorer_state()
            try:
                return recorder.record(opening_bytes)
            finally:
                restore()
                vars(self).update(originals)

    def _subclass_attributes(self) -> dict[str, Any]:
        return {k: value for k, value in vars(self).items() if k not in self._base_attributes}

    def _save_explorer_state(self) -> Restore:
        """A function that restores the present state, on new copies of the attributes."""
        saved = copy_attributes(self._subclass_attributes(), self, self.controls)
        control_states = [ControlState(control) for control in self.controls.values()]
        declarations = self._declarations

        def restore() -> None:
            for name, observer in self._value_observers.items():
                self.controls[name].unobserve(observer, "value")
            try:
                for state in control_states:
                    state.restore()
            finally:
                for name, observer in self._value_observers.items():
                    self.controls[name].observe(observer, "value")
            for name in self._subclass_attributes():
                del vars(self)[name]
            vars(self).update(copy_attributes(saved, self, self.controls))
            self._declarations = declarations  # for the buttons' jumps
            self.invalidate()

        return restore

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
        """Save the explorer as one web page, which works offline and needs no Python.

        To record the page, this method sets each control and presses each button, and then puts
        the explorer back as it was. `page_values` leaves a control out.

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
        html = self._outputs.page(self._session, self.png, self._record_variants)
        return save(path, html, overwrite=overwrite)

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
        self._outputs.display(self._session, repr(self), self.png, self._record_variants)
