"""The Python side of the connection between an explorer and its players.

``js/connection.js`` is the browser's side, and ``js/types.js`` lists the fields of requests and
messages. A player sends one request at a time, and gets one message in reply. A message contains
the controls' values, and whichever of these the players do not have yet: the controls' specs, the
scene, the frame and the recording.

The *version* increases with every change that the recording does not cover. A recording is valid
for one version only.
"""

import math
import secrets
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from teachstat.core.errors import DataError
from teachstat.explore.player.codec import Frame, pack
from teachstat.explore.player.control_specs import (
    from_browser,
    kind_of,
    ordered_stops,
    spec_of,
    to_browser,
)
from teachstat.explore.player.drawing import Drawing
from teachstat.explore.player.gestures import resolve
from teachstat.explore.player.recording import (
    MAX_BYTES,
    MAX_SAVED_BYTES,
    Recording,
    seconds_per_cell,
)
from teachstat.explore.readout import Readout

# A widget's messages may arrive on a second thread, and matplotlib's settings are global.
LOCK = threading.RLock()
_SLICE_SECONDS = 0.04  # recording pauses this often, so that a request can be handled
_TOTAL_TIME_FACTOR = 4  # a recording may take this many times `seconds_per_cell` in total

PlayerMessage = tuple[dict[str, Any], dict[str, bytes]]  # JSON content, and named binary parts


class Session:
    """Holds what an explorer currently shows, and keeps its players up to date.

    Parameters
    ----------
    rows : sequence of mappings
        The explorer's controls by name, row by row.
    apply_and_draw : callable
        Runs a function that may set controls, and then updates the explorer's picture. It sends
        nothing to the players.

    Attributes
    ----------
    listeners : list of callables
        Each is called with every message for the players.
    overrides : dict
        While a frame is being recorded, the values that the controls have in that frame.
    """

    def __init__(
        self,
        rows: Sequence[Mapping[str, Any]],
        apply_and_draw: Callable[[Callable[[], object]], None],
    ) -> None:
        self.key = secrets.token_hex(8)
        self.controls = {
            name: control for row in rows for name, control in row.items() if kind_of(control)
        }
        self.rows = [[name for name in row if name in self.controls] for row in rows]
        self.listeners: list[Callable[[PlayerMessage], None]] = []
        self.drawing: Drawing | None = None
        self.readout = Readout("")
        self.overrides: dict[str, Any] = {}
        self._apply_and_draw = apply_and_draw
        self._version = 0
        self._scene_id = 0
        self._recording: Recording | None = None
        self._last_sent: dict[str, Any] = {}  # the scene's id and the specs that the players have
        self._artists_need_restoring = False  # they show a recorded frame, not the current one

    # Changes that come from the explorer

    def show(self, drawing: Drawing | None, readout: Readout) -> None:
        """Set the current frame, which may belong to a new drawing."""
        if drawing is not self.drawing:
            self._scene_id += 1
            self.discard_recording()
        elif self._recording and not self._recording.covers(self._values()):
            self.discard_recording()
        self.drawing, self.readout = drawing, readout
        self._artists_need_restoring = False

    def discard_recording(self) -> None:
        """Start a new version, after a change that the recording does not cover."""
        self._version += 1
        self._recording = None

    def notify_players(self) -> None:
        """Send the current state to the players, after a change that was made in Python."""
        if self.listeners and self.drawing is not None:
            self._send(self._message(self._last_sent))

    # Messages

    def initial_message(self) -> PlayerMessage:
        """Everything that a new player needs to show the current picture."""
        with LOCK:
            return self._message({})

    def _send(self, message: PlayerMessage) -> None:
        content, _ = message
        sent = {key: content[key] for key in ("sceneId", "specs") if key in content}
        self._last_sent = self._last_sent | sent
        for listener in self.listeners:
            listener(message)

    def current_drawing(self) -> Drawing:
        """The drawing that is shown."""
        if self.drawing is None:  # the explorer has released its figure, so have it draw again
            self._apply_and_draw(lambda: None)
        assert self.drawing is not None
        return self.drawing

    def _values(self) -> dict[str, Any]:
        return {
            name: to_browser(control, control.value)
            for name, control in self.controls.items()
            if kind_of(control) != "button"
        }

    def _message(self, known: Mapping[str, Any], with_frame: bool = True) -> PlayerMessage:
        """The current state, without the specs and the scene if they are already `known`."""
        drawing = self.current_drawing()
        self._restore_artists()
        content: dict[str, Any] = {
            "version": self._version,
            "sceneId": self._scene_id,
            "recorded": list(drawing.declarations.recorded),
            "values": self._values(),
        }
        specs = [[[name, spec_of(self.controls[name])] for name in row] for row in self.rows]
        if specs != known.get("specs"):
            content["specs"] = specs
        parts = {}
        if self._scene_id != known.get("sceneId"):
            parts["scene"] = drawing.packed_scene()
        if with_frame or "scene" in parts:
            parts["frame"] = pack([drawing.frame(self.readout)])
        return content, parts

    # Recording

    def record(self, seconds: float) -> PlayerMessage:
        """Record for up to `seconds`, and return the initial message with the recording added."""
        self.initial_message()  # build the scene first, so that it does not use up the time limit
        deadline = time.perf_counter() + seconds
        slice_time = 0.0
        try:
            # Leave enough time for one more slice, and for restoring the artists after it.
            while time.perf_counter() + 2 * slice_time < deadline:
                start = time.perf_counter()
                with LOCK:
                    recording = self._record_slice()
                if recording is None or recording.is_complete:
                    break
                slice_time = time.perf_counter() - start
                time.sleep(0)  # let another thread handle a request
        finally:
            with LOCK:
                self._restore_artists()
        with LOCK:
            content, parts = self._message({})
            return content, parts | self._recording_part(MAX_SAVED_BYTES)

    def _recording_part(self, max_bytes: int = MAX_BYTES) -> dict[str, bytes]:
        packed = self._recording.pack(max_bytes) if self._recording else None
        return {"recording": packed} if packed else {}

    def _is_recording_finished(self) -> bool:
        """Whether the recording is complete or has used all its time."""
        limit = _TOTAL_TIME_FACTOR * seconds_per_cell()
        if limit == 0:
            return True
        recording = self._recording
        return recording is not None and (recording.is_complete or recording.seconds_spent > limit)

    def _record_slice(self) -> Recording | None:
        """Record a few more frames. The artists are left as they were in the last of them."""
        if self._recording is None:
            self._recording = self.new_recording()
        if self._recording is not None and not self._recording.is_complete:
            self._recording.advance(_SLICE_SECONDS)
        return self._recording

    def new_recording(self, max_frames: float = math.inf) -> Recording | None:
        """An empty recording of the current drawing, or None if it has no recorded controls."""
        stops = self.recorded_stops()
        chosen = self.current_drawing().declarations.recorded.values()
        sequential = all(values is not None for values in chosen)
        return Recording(stops, self.frame_at, sequential, max_frames) if stops else None

    def recorded_stops(self) -> dict[str, list[float]]:
        """The stops of each recorded control, in order of priority."""
        drawing = self.current_drawing()
        return {name: self._stops(name, drawing) for name in drawing.declarations.recorded}

    def _stops(self, name: str, drawing: Drawing) -> list[float]:
        control, chosen = self.controls[name], drawing.declarations.recorded[name]
        declarations = drawing.declarations
        # Chosen stops gain only the constant jumps: a counter's next value is already among them.
        jumps = declarations.jumps if chosen is None else declarations.constant_jumps()
        jump_values = [resolve(jump[name]) for jump in jumps.values() if name in jump]
        return ordered_stops(control, [control.value, *jump_values], chosen)

    def _restore_artists(self) -> None:
        if self._artists_need_restoring and self.drawing is not None:
            self._artists_need_restoring = False
            self.drawing.step()

    def frame_at(self, setting: Mapping[str, float]) -> Frame:
        """The frame for these values of the recorded controls. The controls do not change."""
        drawing = self.current_drawing()
        self._artists_need_restoring = True
        self.overrides = {
            name: from_browser(self.controls[name], number) for name, number in setting.items()
        }
        try:
            return drawing.frame(drawing.step())
        except DataError as error:
            return Frame(text=Readout(error.message).words())
        finally:
            self.overrides = {}

    # Requests that come from a player

    def handle_request(self, request: Mapping[str, Any]) -> None:
        """Carry out a player's request. The player gets its reply even if this raises an error."""
        with LOCK:
            player_values = self._values() | request.get("values", {})
            try:
                if "values" in request or "action" in request:
                    self._apply_and_draw(partial(self._apply, request))
                if request.get("record") and not self._is_recording_finished():
                    self._record_slice()
            finally:
                self._reply(request, player_values)

    def _reply(self, request: Mapping[str, Any], player_values: Mapping[str, Any]) -> None:
        known = {"sceneId": request.get("sceneId")} if request.get("sync") else self._last_sent
        # A button, or the explorer's `changed`, may move a recorded control within one version.
        values, recorded = self._values(), self.current_drawing().declarations.recorded
        has_moved = any(values[name] != player_values[name] for name in recorded)
        needs_frame = has_moved or request.get("frameVersion") != self._version
        content, parts = self._message(known, with_frame=needs_frame)
        if request.get("record"):
            is_finished = self._is_recording_finished()
            if is_finished or request.get("sendUnfinished"):
                content["recordingFinished"] = is_finished
                parts |= self._recording_part()
        content["replyTo"] = request.get("id")
        self._send((content, parts))

    def _apply(self, request: Mapping[str, Any]) -> None:
        for name, number in request.get("values", {}).items():
            self.controls[name].value = from_browser(self.controls[name], number)
        action = request.get("action", {})
        if "button" in action:
            self.controls[action["button"]].click()
        elif action:
            self._apply_gesture(action)

    def _apply_gesture(self, action: Mapping[str, Any]) -> None:
        # The figure may have been drawn again, with other gestures, since the player sent this.
        gestures = self.drawing.declarations.gestures if self.drawing else []
        if action["gesture"] >= len(gestures):
            return
        gesture = gestures[action["gesture"]]
        if gesture.action is not None and gesture.kind == action["kind"]:
            self.discard_recording()
            coordinates = gesture.data_at(action["at"]).tolist() if "at" in action else ()
            gesture.action(action["index"], *coordinates)
