import shutil

import pytest

from teachstat.assign.questions import recording, registry
from tests.assign.classroom import Classroom


@pytest.fixture(autouse=True)
def fresh_session(monkeypatch):
    """Kinds that a test adds, and a notebook that it begins, end with it."""
    monkeypatch.setattr(registry, "_kinds", dict(registry.registered()))
    monkeypatch.setattr(recording, "_notebook", recording._Notebook())


@pytest.fixture(autouse=True)
def no_progress_bars(monkeypatch):
    """On a slow machine a bar would appear on stderr, where the tests look for warnings."""
    monkeypatch.setenv("TQDM_DISABLE", "1")


@pytest.fixture
def empty(tmp_path):
    return Classroom(tmp_path / "class")


@pytest.fixture(scope="session")
def _built_once(tmp_path_factory):
    room = Classroom(tmp_path_factory.mktemp("built"))
    assert room.build() == 0
    return room.root


@pytest.fixture
def room(_built_once, tmp_path):
    """A class of three, whose assignment has been built."""
    return Classroom(shutil.copytree(_built_once, tmp_path / "class"))
