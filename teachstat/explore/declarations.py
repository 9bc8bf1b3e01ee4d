"""The methods with which an explorer declares what moves, what is recorded, and its gestures."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, Literal

from matplotlib.artist import Artist
from matplotlib.axes import Axes

from teachstat.core.arrays import ArrayLike
from teachstat.core.model import Model
from teachstat.explore.player.gestures import Declarations, DragBinding, Gesture

TooltipSource = Model | Sequence[str]


class DeclarationMixin:
    """The methods to call in `Explorer.draw`. Each applies until the figure is drawn again.

    An artist whose points are dragged, clicked or pointed at must come from ``ax.plot`` or
    ``ax.scatter``.
    """

    _declarations: Declarations

    def moving(self, *artists: Artist) -> None:
        """Leave these artists out of the background, and draw them at every step.

        Parameters
        ----------
        *artists : matplotlib artists
            Text may move and change. A whole Axes may also change, with its limits and ticks,
            which takes about 10 ms a step.
        """
        self._declarations.moving.extend(artists)

    def main_panel(self, ax: Axes) -> None:
        """Put this panel first on a phone, directly below the main controls.

        Parameters
        ----------
        ax : matplotlib Axes
            The panel that the main controls move. By default, the first in which anything moves.
        """
        self._declarations.main_panel = ax

    def record(self, *names: str, **stops: Iterable[Any]) -> None:
        """Record a frame for every combination of these controls, so that they need no kernel.

        The step function must read each of them as ``self[name]``, and must change nothing except
        its artists. Pass either `names` or `stops`.

        Parameters
        ----------
        *names : str
            Controls to record at all their values.
        **stops : iterable
            Controls to record at these values and at their current value. They are recorded one
            after another, so the last ones are left out if time or space runs out.
        """
        if names and stops:
            raise TypeError("record takes either names or keyword arguments, not both.")
        chosen = {name: list(values) for name, values in stops.items()}
        self._declarations.recorded = chosen or dict.fromkeys(names)

    def jump(self, button: str, **values: Any) -> None:
        """Make a button set controls. If those controls are recorded, the button needs no kernel.

        Parameters
        ----------
        button : str
            The name of the button.
        **values
            The value for each control. If it changes from step to step, pass a function that
            returns it. Without Python, such a value beyond the last stop wraps round to the first.
        """
        self._declarations.jumps[button] = values

    def play(self, name: str, seconds: float = 0.7) -> None:
        """Add buttons that play, pause and step a slider.

        Parameters
        ----------
        name : str
            The name of the slider.
        seconds : float
            The time between steps.
        """
        self._declarations.play_seconds[name] = seconds

    def drag(
        self,
        artist: Artist,
        x: DragBinding | None = None,
        y: DragBinding | None = None,
        label: str = "",
    ) -> None:
        """Let the user drag an artist to set one or two controls.

        In a panel with one such handle, a mouse press anywhere moves the handle there. The axes
        should keep their limits during a drag.

        Parameters
        ----------
        artist : matplotlib artist
            The handle to drag.
        x, y : str or (str, callable), optional
            The name of the control that is set to the pointer's data coordinate. If the control
            and the axis have different units, pass ``(name, convert)``, where ``convert`` turns a
            coordinate into the control's value.
        label : str
            The handle's name for screen readers. By default, the labels of the controls.
        """
        bindings = {axis: name for axis, name in (("x", x), ("y", y)) if name is not None}
        self._declarations.gestures.append(Gesture("drag", artist, label, bindings=bindings))

    def drag_points(
        self,
        artist: Artist,
        action: Callable[[int, float, float], object],
        along: Literal["x", "y", "xy"] = "y",
        label: str = "Point",
        *,
        recorded: bool = False,
    ) -> None:
        """Let the user drag any point of an artist. This needs a kernel, unless it is `recorded`.

        Parameters
        ----------
        artist : matplotlib artist
            To move whole groups, pass the artist that marks the group means.
        action : callable
            Called as ``action(index, x, y)`` during the drag, with data coordinates.
        along : {"x", "y", "xy"}
            The directions in which a point can move.
        label : str
            The name of a point, for tooltips and screen readers.
        recorded : bool
            Whether the first 12 points can be dragged in a web page, one at a time. They must move
            along one axis, and `action` must have the same result if it is called twice.
        """
        if recorded and along == "xy":
            raise TypeError('A recorded point must move along "x" or "y", not both.')
        gesture = Gesture("move", artist, label, along=along, action=action, is_recorded=recorded)
        self._declarations.gestures.append(gesture)

    def pick(
        self,
        target: Artist | tuple[Axes, ArrayLike | Callable[[], ArrayLike]],
        action: str | Callable[[int], object],
        values: Sequence[Any] | None = None,
        label: str = "Point",
    ) -> None:
        """Let the user click one of an artist's points, or one of several rectangular areas.

        Parameters
        ----------
        target : matplotlib artist or (Axes, sides)
            ``sides`` has a row of left, right, bottom and top for each area. It may also be a
            function that returns those rows after each step.
        action : str or callable
            The name of a control to set, or a function to call with the index that was clicked.
        values : sequence, optional
            The control is set to ``values[index]``. By default it is set to ``index + 1``.
        label : str
            The name of a point or area, for tooltips and screen readers.
        """
        artist, areas = target if isinstance(target, tuple) else (target, None)
        gesture = Gesture("pick", artist, label, values=values, areas=areas)
        if isinstance(action, str):
            gesture.control = action
        else:
            gesture.action = action
        self._declarations.gestures.append(gesture)

    def describe(self, source: TooltipSource | Callable[[], TooltipSource]) -> None:
        """Set the tooltips of the observations. `hover` attaches them to points.

        Of more than 2,000 observations, the 2,000 that the plots keep have tooltips.

        Parameters
        ----------
        source : Model, sequence of str, or callable
            With a model, each tooltip shows the row, its group and its value. If the tooltips
            change from step to step, pass a function that returns the model or the texts.
        """
        self._declarations.tooltip_source = source

    def hover(
        self,
        artist: Artist,
        rows: ArrayLike | Callable[[], ArrayLike] | None = None,
        label: str = "Observation",
    ) -> None:
        """Show a row's tooltip when the user points at it, and highlight the row in every panel.

        Parameters
        ----------
        artist : matplotlib artist
            Its points represent rows of the source that was passed to `describe`.
        rows : array or callable, optional
            The row of each point. By default, all the rows in order. If they change from step to
            step, pass a function that returns them.
        label : str
            The name of a point, for screen readers.
        """
        self._declarations.gestures.append(Gesture("hover", artist, label, rows=rows))
