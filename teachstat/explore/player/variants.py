"""Records an explorer for a web page, where there is no Python to draw a new background.

A *variant* is the explorer after a change that its recording does not cover: another option of a
menu, a press of a button, or a drag of a point. Each has its own scene and recording. Changes are
tried one at a time from the opening state, and then in pairs. The budget is a number of variants,
frames and bytes, so a page is the same on any machine. ``js/variants.js`` chooses among them.
"""

import heapq
import itertools
import json
import math
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from teachstat.explore.player import page
from teachstat.explore.player.codec import Frame
from teachstat.explore.player.control_specs import (
    coarse_to_fine,
    from_browser,
    ordered_stops,
    spec_of,
    to_browser,
)
from teachstat.explore.player.recording import Recording
from teachstat.explore.player.session import Session

Restore = Callable[[], None]  # puts the explorer back in a state that it had
DRAGGED = "@dragged"  # in a recording, the position of the dragged point as a fraction of its axis

_MAX_OPTIONS = 12  # of a menu, or points of an artist
_SLIDER_VALUES = 5
_PRESSES = 3  # of one button in a row
_DRAG_STOPS = 25
_MIN_FRAMES = 16  # in a variant's recording
_FIRST_CONTROL_WEIGHT = 4  # in a variant, the first recorded control gets this many times the stops
_BASE64_RATIO = 4 / 3
_KINDS_FIRST = ("choice", "switch", "drag")  # all their options come before more slider values


@dataclass(frozen=True)
class Budget:
    """The most variants, frames and bytes that a page may contain."""

    variants: int
    frames: int
    size: int


@dataclass(frozen=True)
class _Change:
    """One thing that a user could do.

    `kind` is a kind of control, or ``"drag"``. `target` is the control's name, or the indices of
    the gesture and the point. `rank` counts the earlier values or presses of the same target.
    """

    kind: str
    target: Any
    rank: int = 0
    value: float = 0


@dataclass
class Variant:
    """One state of the explorer. See Variant in ``js/types.js`` for the parts of its summary."""

    message: dict[str, Any]
    summary: dict[str, Any]
    restore: Restore
    changed: tuple[str, ...] = ()  # the controls that were set, starting from the opening state
    working: set[str] = field(default_factory=set)  # the controls that the recording covers


class VariantRecorder:
    """Tries out an explorer's controls, and records the states that they lead to.

    Parameters
    ----------
    session : Session
        The explorer's session.
    apply_and_draw : callable
        Runs a function that changes the explorer, and then updates its picture.
    save_state : callable
        Returns a function that puts the explorer back in its present state.
    chosen_values : mapping
        For some controls, the values to try. An empty sequence leaves a control out.
    budget : Budget
        The limits of the page.
    """

    def __init__(
        self,
        session: Session,
        apply_and_draw: Callable[[Callable[[], object]], None],
        save_state: Callable[[], Restore],
        chosen_values: Mapping[str, Sequence[Any]],
        budget: Budget,
    ) -> None:
        self._session, self._apply_and_draw, self._save_state = session, apply_and_draw, save_state
        self._chosen_values, self._budget = chosen_values, budget
        self._frames_left, self._bytes_left = budget.frames, budget.size
        self._variants: list[Variant] = []
        self._index_of_picture: dict[str, int] = {}
        # A heap of: priority, order of arrival, the origin's index, the change, its starting state.
        self._pending: list[tuple[tuple[int, int], int, int, _Change, Restore]] = []
        self._arrivals = itertools.count()
        self._opening_targets: set[Any] = set()
        self._expected_count = 1

    def record(self, opening_bytes: int) -> list[Variant]:
        """The variants. The first is the opening state, with a recording of at most that size."""
        self._record_opening(opening_bytes)
        attempts_left = 2 * self._budget.variants  # some changes lead to a state that is known
        while self._pending and attempts_left and len(self._variants) <= self._budget.variants:
            _, _, origin, change, restore = heapq.heappop(self._pending)
            attempts_left -= 1
            try:
                self._try(origin, change, restore)
            except _PageFullError:
                break
            except Exception as error:  # a fault in one option must not cost the whole page
                warnings.warn(f"{change.target!r} could not be recorded: {error!r}", stacklevel=2)
        return self._variants

    def _record_opening(self, max_bytes: int) -> None:
        declarations = self._session.current_drawing().declarations
        covered = {*declarations.recorded, *declarations.jumps}
        needs_variants = any(self._changes({}, covered)) or any(self._drags())
        parts = 2 if needs_variants else 1
        recording = self._session.new_recording(self._budget.frames // parts)
        size = min(max_bytes, self._budget.size / _BASE64_RATIO / parts)
        opening = self._add(self._picture(), recording, size, origin=0)

        changes = [*self._changes(opening.summary["stops"], opening.working), *self._drags()]
        self._opening_targets = {change.target for change in changes} | opening.working
        self._expected_count = min(self._budget.variants, _count_outcomes(changes))
        for change in changes:
            self._enqueue(0, change, opening.restore)

    # Choosing what to try

    def _changes(
        self, stops: Mapping[str, Sequence[float]], working: set[str]
    ) -> Iterator[_Change]:
        """The changes to the visible controls that a recording with these `stops` cannot show."""
        for name, control in self._session.controls.items():
            spec = spec_of(control)
            kind, chosen = spec["kind"], self._chosen_values.get(name)
            if spec["hidden"] or spec["disabled"] or (chosen is not None and not len(chosen)):
                continue
            lacks_options = kind == "choice" and name in stops
            if name in working and not lacks_options:
                continue
            if kind == "button":
                yield _Change(kind, name)
                continue
            known = stops.get(name, [to_browser(control, control.value)])
            values = [v for v in _values_to_try(control, kind, chosen) if not _includes(known, v)]
            for rank, value in enumerate(values):
                yield _Change(kind, name, rank, value)

    def _drags(self) -> Iterator[_Change]:
        for index, gesture in enumerate(self._session.current_drawing().declarations.gestures):
            if gesture.is_recorded:
                for point in range(min(len(gesture.points()), _MAX_OPTIONS)):
                    yield _Change("drag", (index, point), point)

    def _enqueue(self, origin: int, change: _Change, restore: Restore) -> None:
        """Every control gets one change first. Pairs of changes come last."""
        if origin and change.target in self._opening_targets:
            tier = 4 if change.kind == "button" else 5
        elif origin:  # the control has appeared, or has dropped out of the recording
            tier = 3 if change.rank else 2
        elif change.rank:
            tier = 1 if change.kind in _KINDS_FIRST else 2
        else:
            tier = 0
        entry = (tier, change.rank), next(self._arrivals), origin, change, restore
        heapq.heappush(self._pending, entry)

    # Trying it

    def _try(self, origin: int, change: _Change, restore: Restore) -> None:
        def act() -> None:
            restore()
            control = self._session.controls.get(change.target)
            if control is not None and change.kind == "button":
                control.click()
            elif control is not None:
                control.value = from_browser(control, change.value)

        self._apply_and_draw(act)
        picture = self._picture()
        if change.kind == "drag":
            frames, size = self._share()
            recording = self._drag_recording(change.target, frames)
            self._add(picture, recording, size, origin).summary["drag"] = change.target
        elif change.kind == "button":
            self._add_press(picture, origin, change)
        elif _fingerprint(picture) not in self._index_of_picture:
            self._add_setting(picture, origin, change)

    def _add_press(self, picture: dict[str, Any], origin: int, change: _Change) -> None:
        index = self._index_of_picture.get(_fingerprint(picture))
        if index is None:
            index = len(self._variants)
            variant = self._add_with_share(picture, origin)
            if change.rank + 1 < _PRESSES:
                self._enqueue(
                    origin, _Change("button", change.target, change.rank + 1), variant.restore
                )
        presses = self._variants[origin].summary["presses"].setdefault(change.target, [])
        if index not in presses:
            presses.append(index)

    def _add_setting(self, picture: dict[str, Any], origin: int, change: _Change) -> None:
        index = len(self._variants)
        variant = self._add_with_share(picture, origin=index)
        variant.changed = (*self._variants[origin].changed, change.target)
        for later in self._changes(variant.summary["stops"], variant.working):
            # Set controls in one order only, because the other order leads to the same state.
            is_repeat = later.kind != "button" and later.target in self._opening_targets
            if later.target not in variant.changed and not (
                is_repeat and later.target < change.target
            ):
                self._enqueue(index, later, variant.restore)

    # Recording it

    def _share(self) -> tuple[int, float]:
        """The frames and bytes for the next recording. Earlier variants get more."""
        variants_left = max(1, self._expected_count + 1 - len(self._variants))
        share = 2 / (variants_left + 1)
        size = share * self._bytes_left / _BASE64_RATIO
        return max(_MIN_FRAMES, int(share * self._frames_left)), size

    def _picture(self) -> dict[str, Any]:
        # A page has no versions, and these two counters depend on the explorer's history.
        return page.to_json(self._session.initial_message()) | {"version": 0, "sceneId": 0}

    def _add_with_share(self, picture: dict[str, Any], origin: int) -> Variant:
        frames, size = self._share()
        stops = self._session.recorded_stops()
        recording = None
        if stops:
            recording = Recording(
                stops, self._session.frame_at, False, frames, _FIRST_CONTROL_WEIGHT
            )
        return self._add(picture, recording, size, origin)

    def _drag_recording(self, target: tuple[int, int], frames: int) -> Recording:
        gesture_index, point = target
        session = self._session
        gesture = session.current_drawing().declarations.gestures[gesture_index]
        start = gesture.artist.axes.transAxes.inverted().transform(gesture.points()[point])
        axis = "xy".index(gesture.along)
        positions = np.linspace(0, 1, _DRAG_STOPS).tolist()
        stops = {DRAGGED: [round(float(start[axis]), 6), *coarse_to_fine(positions)]}

        def frame_at(setting: Mapping[str, float]) -> Frame:
            others, at = dict(setting), start.copy()
            at[axis] = others.pop(DRAGGED)
            assert gesture.action is not None
            gesture.action(point, *gesture.data_at(at).tolist())
            return session.frame_at(others)

        stops |= session.recorded_stops()
        return Recording(stops, frame_at, False, frames, 2 * _FIRST_CONTROL_WEIGHT)

    def _add(
        self, picture: dict[str, Any], recording: Recording | None, max_bytes: float, origin: int
    ) -> Variant:
        """Add the explorer's present state as a variant."""
        restore = self._save_state()
        jumps = self._session.current_drawing().jump_values()
        picture_size = len(json.dumps(picture))
        if self._variants and picture_size > self._bytes_left:
            raise _PageFullError
        message, stops = dict(picture), {}
        if recording is not None:
            recording.advance(math.inf)
            self._frames_left -= recording.frame_count
            room = (self._bytes_left - picture_size) / _BASE64_RATIO
            if fitted := recording.fit(min(max_bytes, room)):
                stops = {name: values for name, values in fitted[0].items() if len(values) > 1}
                message |= page.to_json(({}, {"recording": fitted[1]}))
        self._bytes_left -= len(json.dumps(message))

        specs = dict(itertools.chain(*picture["specs"]))
        summary = {
            "values": picture["values"],
            "stops": stops,
            "hidden": [name for name, spec in specs.items() if spec["hidden"] or spec["disabled"]],
            "origin": origin,
            "presses": {},
        }
        constant = self._session.current_drawing().declarations.constant_jumps()
        covers = partial(_covers_jump, stops, picture["values"])
        buttons = [name for name, jump in jumps.items() if covers(jump, name in constant)]
        variant = Variant(message, summary, restore, working={*stops, *buttons})
        self._index_of_picture.setdefault(_fingerprint(picture), len(self._variants))
        self._variants.append(variant)
        return variant


class _PageFullError(Exception):
    """The page has no room for another scene."""


def _values_to_try(control: Any, kind: str, chosen: Sequence[Any] | None) -> list[float]:
    if chosen is not None:
        numbers = (to_browser(control, value) for value in chosen)
        return [number for number in numbers if number is not None]
    if kind == "slider":
        return ordered_stops(control, [])[:_SLIDER_VALUES]
    if kind in ("choice", "switch"):
        return sorted(ordered_stops(control, []))[:_MAX_OPTIONS]
    return []


def _count_outcomes(changes: Sequence[_Change]) -> int:
    """About how many variants these changes lead to, alone and in combination."""
    settings = [change.target for change in changes if change.kind not in ("button", "drag")]
    states = math.prod(1 + settings.count(name) for name in set(settings))
    buttons = sum(change.kind == "button" for change in changes)
    drags = sum(change.kind == "drag" for change in changes)
    return states * (1 + buttons * _PRESSES) - 1 + drags


def _fingerprint(picture: Mapping[str, Any]) -> str:
    return json.dumps([picture["values"], picture["scene"], picture["frame"]])


def _includes(values: Sequence[Any], value: float) -> bool:
    return any(known is not None and math.isclose(known, value) for known in values)


def _covers_jump(
    stops: Mapping[str, Sequence[float]],
    values: Mapping[str, float],
    jump: Mapping[str, float],
    is_constant: bool,
) -> bool:
    """Whether a recording can show a button's jump. A variable jump takes the nearest stop."""
    return any(name in stops for name in jump) and all(
        (name in stops and not is_constant) or _includes(stops.get(name, [values[name]]), value)
        for name, value in jump.items()
    )
