"""The messages that a player receives. The browser tests check how it uses them."""

import json
import zlib

import numpy as np
import pytest

import teachstat as ts
from teachstat.explore.player import page
from teachstat.explore.player.codec import Frame, make_mark
from teachstat.explore.player.recording import Recording, seconds_per_cell
from tests.explore.sandbox import Samples, Sandbox


def header(packed):
    data = zlib.decompress(packed)
    return json.loads(data[4 : 4 + int.from_bytes(data[:4], "little")])


def requester(explorer):
    """A function that sends a request and returns the one reply."""
    replies = []
    explorer._session.listeners.append(replies.append)

    def ask(**request):
        replies.clear()
        explorer._session.handle_request(request)
        (reply,) = replies
        return reply

    return ask


def test_a_small_frame_is_sent_only_if_the_player_lacks_it():
    explorer = ts.explore.boxcox()
    ask = requester(explorer)
    initial, parts = ask(sync=True)
    assert set(parts) == {"scene", "frame"}
    content, parts = ask(values={"lmbda": 0.123})
    assert set(parts) == {"frame"}
    assert len(json.dumps(content)) + len(parts["frame"]) < 5000
    assert ask(values={"lmbda": 0.5}, frameVersion=initial["version"])[1] == {}
    assert explorer.values["lmbda"] == 0.5
    assert ask(action={"button": "log"})[0]["version"] == initial["version"]
    content, parts = ask(values={"shift": 2}, frameVersion=initial["version"])
    assert content["version"] > initial["version"]
    assert set(parts) == {"scene", "frame"}


def test_a_button_that_moves_a_recorded_control_sends_its_frame():
    ask = requester(ts.explore.boxcox())
    version = ask(sync=True)[0]["version"]
    assert set(ask(action={"button": "best"}, frameVersion=version)[1]) == {"frame"}
    assert ask(action={"button": "best"}, frameVersion=version)[1] == {}  # it is there already


def test_a_control_hidden_from_python_is_hidden_in_the_player():
    explorer, messages = ts.explore.boxcox(), []
    explorer._session.listeners.append(messages.append)
    explorer.controls["shift"].layout.display = "none"
    assert dict(messages[-1][0]["specs"][1])["shift"]["hidden"]


def test_a_request_gets_a_reply_even_if_the_explorer_raises():
    explorer, messages = Sandbox(), []
    explorer._session.listeners.append(messages.append)
    with pytest.raises(IndexError):
        explorer._session.handle_request(
            {"id": "a", "action": {"gesture": 2, "kind": "move", "index": 7, "at": [0, 0]}}
        )
    assert messages[-1][0]["replyTo"] == "a"


def test_recording_leaves_the_controls_and_artists_as_they_were():
    explorer = Samples()
    _, parts = explorer._session.record(60)
    stops = dict(header(parts["recording"])["metadata"]["stops"])
    assert stops == {"x": [2, 5, 20, 50], "unit": [0, 1], "sample": [0, 1, 2]}
    assert explorer["x"] == 5
    assert explorer.figure.axes[0].lines[0].get_xdata() == [5]


def test_a_value_beyond_the_chosen_stops_starts_a_new_version():
    explorer = Samples()
    ask, (before, _) = requester(explorer), explorer._session.record(60)
    assert ask(values={"sample": 2})[0]["version"] == before["version"]
    assert ask(action={"button": "resample"})[0]["version"] > before["version"]
    assert explorer["sample"] == 3


def noisy(setting):
    rng = np.random.default_rng([int(value) for value in setting.values()])
    return Frame([make_mark(rng.integers(3000, size=200, dtype=np.int16), path="M")])


@pytest.mark.parametrize(
    ("sequential", "shape"), [(False, lambda a, b: abs(a - b) <= 1), (True, lambda a, b: b == 1)]
)
def test_a_recording_gets_coarser_to_fit_its_budget(sequential, shape):
    recording = Recording({"a": range(12), "b": range(12)}, noisy, sequential)
    recording.advance(60)
    assert len(header(recording.pack())["frames"]) == 144
    packed = recording.pack(20_000)
    stops = dict(header(packed)["metadata"]["stops"])
    assert len(packed) <= 20_000
    assert len(stops["a"]) > 3
    assert shape(len(stops["a"]), len(stops["b"]))
    assert recording.pack(100) is None


def test_a_partial_recording_spans_the_slider_evenly_and_includes_the_jumps(monkeypatch):
    monkeypatch.setattr("teachstat.explore.player.recording.MAX_FRAMES", 25)
    explorer = ts.explore.boxcox()
    ((_, stops),) = header(explorer._session.record(60)[1]["recording"])["metadata"]["stops"]
    assert {-2, 1 / 3, 1, 2, explorer.values["best"]} <= set(stops)
    assert np.diff(stops).max() <= 0.33


def test_either_environment_variable_sets_the_recording_time(monkeypatch):
    monkeypatch.delenv("TEACHSTAT_RECORDING_SECONDS", raising=False)
    monkeypatch.setenv("TEACHSTAT_REEL_SECONDS", "7")
    assert seconds_per_cell() == 7
    monkeypatch.setenv("TEACHSTAT_RECORDING_SECONDS", "0")
    assert seconds_per_cell() == 0
    monkeypatch.setenv("TEACHSTAT_RECORDING_SECONDS", "long")
    with pytest.raises(ts.DataError, match="TEACHSTAT_RECORDING_SECONDS"):
        seconds_per_cell()


@pytest.mark.parametrize("entry", ["output", "connector-widget", "player-widget"])
def test_the_joined_script_is_safe_inside_html(entry):
    script = page.script(entry)
    assert not [text for text in ("</script", "<!--", "\nimport ") if text in script.lower()]
