"""The points and areas that the user can drag, click or point at, and their tooltips."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from matplotlib.artist import Artist
from matplotlib.collections import Collection

from teachstat.core.display.wording import label, number
from teachstat.core.model import Model
from teachstat.explore.player.codec import Mark, make_mark, quantize
from teachstat.explore.player.scene import Scene
from teachstat.plots.thinning import MOST_POINTS, thin_rows

# The control that a drag sets: its name, or its name and a function from coordinate to value.
DragBinding = str | tuple[str, Callable[[float], float]]
_SCALE_POINTS = 129  # the number of points along an axis at which a control's value is tabulated
_MAX_TEXT_TOOLTIPS = 10 * MOST_POINTS


def resolve(value: Any) -> Any:
    """Call `value` if it is a function, which gives a value for the current frame."""
    return value() if callable(value) else value


@dataclass
class Gesture:
    """One way to interact with the points of `artist`, or with rectangular areas of an Axes.

    The kinds ``"drag"``, ``"move"``, ``"pick"`` and ``"hover"`` come from the explorer's methods
    `drag`, `drag_points`, `pick` and `hover`. Each optional field applies to the kinds beside it.
    """

    kind: Literal["drag", "move", "pick", "hover"]
    artist: Any
    label: str
    bindings: Mapping[str, DragBinding] = field(default_factory=dict)  # drag: for "x" and "y"
    along: str = ""  # move: "x", "y" or "xy"
    action: Callable[..., object] | None = None  # move, pick
    is_recorded: bool = False  # move: whether a web page records it
    control: str | None = None  # pick
    values: Sequence[Any] | None = None  # pick
    areas: Any = None  # pick: rows of left, right, bottom and top
    rows: Any = None  # hover

    @property
    def scales_can_change(self) -> bool:
        """Whether `scales` can differ from one frame to the next."""
        if not self.bindings:
            return False
        has_conversion = any(not isinstance(binding, str) for binding in self.bindings.values())
        return has_conversion or self.artist.axes.get_animated()

    def data_at(self, fractions: Any) -> np.ndarray:
        """The data coordinates at these fractions of the width and height of the axes."""
        ax = self.artist.axes
        return ax.transData.inverted().transform(ax.transAxes.transform(fractions))

    def scales(self, controls: Mapping[str, Any]) -> dict[str, Any]:
        """For each direction of a drag, a table of the control's position along that axis."""
        fractions = np.linspace(0, 1, _SCALE_POINTS)
        coordinates = self.data_at(np.column_stack([fractions, fractions]))
        scales = {}
        for axis, binding in self.bindings.items():
            name, convert = (binding, float) if isinstance(binding, str) else binding
            positions = [float(convert(x)) for x in coordinates[:, "xy".index(axis)].tolist()]
            base = getattr(controls[name], "base", None)
            if base:  # the position of a log slider is the exponent of its value
                positions = [math.log(max(value, 1e-300), base) for value in positions]
            scales[axis] = {"control": name, "positions": np.nan_to_num(positions).tolist()}
        return scales

    def points(self) -> np.ndarray:
        """The artist's points, or two opposite corners of each area, in display coordinates."""
        artist = self.artist
        if self.areas is not None:
            sides = np.reshape(np.asarray(resolve(self.areas), dtype=float), (-1, 4))
            return artist.transData.transform(sides[:, [0, 3, 1, 2]].reshape(-1, 2))
        if not artist.get_visible():
            return np.empty((0, 2))
        if isinstance(artist, Collection):
            return artist.get_offset_transform().transform(artist.get_offsets())
        return artist.get_transform().transform(artist.get_xydata())


@dataclass
class Declarations:
    """Everything that one call of an explorer's `draw` has declared."""

    moving: list[Artist] = field(default_factory=list)
    # For each recorded control, the values to record, or None for all of its values.
    recorded: Mapping[str, Sequence[Any] | None] = field(default_factory=dict)
    jumps: dict[str, dict[str, Any]] = field(default_factory=dict)  # the values each button sets
    play_seconds: dict[str, float] = field(default_factory=dict)  # between the steps of a slider
    gestures: list[Gesture] = field(default_factory=list)
    tooltip_source: Any = ()
    main_panel: Artist | None = None

    def constant_jumps(self) -> dict[str, dict[str, Any]]:
        """The jumps whose values are constants, not functions."""
        return {
            button: values
            for button, values in self.jumps.items()
            if not any(map(callable, values.values()))
        }


class Tooltips:
    """The tooltip of each observation. In a large model, only rows kept by `thin_rows` have one."""

    def __init__(self, source: Model | Sequence[str]) -> None:
        self.source = source
        if isinstance(source, Model):
            rows = thin_rows(source.residuals)
            self.texts = tuple(_describe_rows(source, rows))
        else:
            rows = np.arange(min(len(source), _MAX_TEXT_TOOLTIPS))
            self.texts = tuple(map(str, source[: len(rows)]))
        # The last entry is always −1. It serves for row −1 and for every row beyond the table.
        self._indices = np.full(rows.max(initial=0) + 2, -1, dtype=np.int16)
        self._indices[rows] = np.arange(len(rows))

    def indices(self, rows: Any) -> np.ndarray:
        """The index in `texts` of each row's tooltip, or −1 for a row that has none."""
        return self._indices[np.minimum(np.asarray(rows, dtype=int), len(self._indices) - 1)]


def _describe_rows(model: Model, rows: np.ndarray) -> list[str]:
    group_lines = [
        f"{model.group_name}: {label(name)}\n" if model.by else "" for name in model.groups.labels
    ]
    parts = zip(model.data.index[rows], model.groups.codes[rows], model.y[rows], strict=True)
    return [
        f"row {label(row)}\n{group_lines[code]}{model.name}: {number(y, 6)}"
        for row, code, y in parts
    ]


def target_marks(gestures: Sequence[Gesture], scene: Scene, tooltips: Tooltips) -> list[Mark]:
    """Invisible marks that give each gesture's points, and the tooltip index of each point."""
    marks = []
    for index, gesture in enumerate(gestures):
        points = scene.renderer.to_pixels(gesture.points())
        marks.append(make_mark(quantize(points), pointsOf=index))
        if gesture.kind == "hover":
            rows = range(len(points)) if gesture.rows is None else resolve(gesture.rows)
            marks.append(make_mark(tooltips.indices(rows), rowsOf=index))
    return marks
