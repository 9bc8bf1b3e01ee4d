"""Tests that apply to every explorer. Each explorer's own test file checks its numbers."""

import gc
import weakref

import matplotlib
import numpy as np
import pytest

import teachstat as ts
from tests.explore.sweeping import pixels, sweep

# The workbench holds explorers, and has tests of its own.
NAMES = [name for name in ts.explore.__all__ if name != "workbench"]
UNUSUAL_STYLE = {"font.size": 30, "axes.facecolor": "red", "lines.linewidth": 9}


@pytest.fixture(scope="module")
def shared():
    """Each explorer, made once for the tests that can share it."""
    explorers = {}
    yield explorers
    explorers.clear()


def opened(shared, name):
    if name not in shared:
        shared[name] = getattr(ts.explore, name)(density=0.5)
    return shared[name]


@pytest.mark.parametrize("name", NAMES)
def test_neither_the_users_matplotlib_settings_nor_recording_change_the_picture(shared, name):
    explorer = shared[name] = getattr(ts.explore, name)(density=0.5)
    assert explorer.error is None
    assert explorer.values
    with matplotlib.rc_context(UNUSUAL_STYLE):
        before = dict.copy(matplotlib.rcParams)
        twin = getattr(ts.explore, name)(density=0.5)
        twin._session.record(0.01)
        bundle = twin._repr_mimebundle_()
        assert dict.copy(matplotlib.rcParams) == before
    assert twin.png() == explorer.png()
    assert set(bundle) == {"application/vnd.jupyter.widget-view+json", "image/png", "text/plain"}
    assert bundle["text/plain"] == repr(explorer)
    twin.close()


@pytest.mark.parametrize("name", NAMES)
def test_a_quick_step_looks_like_a_full_redraw(shared, sweeps, name):
    explorer = opened(shared, name)
    explorer.png()
    assert list(sweep(explorer, skip=explorer.redraws, fully=sweeps)) or explorer.redraws
    stepped = pixels(explorer)
    explorer.invalidate()
    explorer.refresh()
    assert np.array_equal(stepped, pixels(explorer))


@pytest.mark.parametrize("name", NAMES)
def test_every_setting_gives_a_picture_and_a_sentence(shared, sweeps, name):
    explorer = opened(shared, name)
    size, frames = pixels(explorer).shape[1::-1], {explorer._session.initial_message()[1]["frame"]}
    for control in sweep(explorer, fully=sweeps):
        assert explorer.figure.canvas.get_width_height() == size, control
        assert explorer.readout.sentence.endswith((".", "?")), control
        assert "nan" not in explorer.readout.sentence.split(), control
        frames.add(explorer._session.initial_message()[1]["frame"])
    assert len(frames) > (2 if sweeps else 1)


def test_figures_and_explorers_are_garbage_collected(shared):
    figures = {name: weakref.ref(opened(shared, name).figure) for name in NAMES}
    for name in NAMES:
        shared[name].release()
    gc.collect()
    assert not [name for name, figure in figures.items() if figure()]
    alive = {name: weakref.ref(shared.pop(name)) for name in NAMES}
    gc.collect()
    assert not [name for name, explorer in alive.items() if explorer()]
