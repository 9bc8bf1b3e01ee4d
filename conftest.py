"""What a run takes in, and how it is kept short.

``--sweeps`` adds the long statistical sweeps, and starts every process cold. CI passes it.
"""

import gc
import os
import shutil
import sys
from contextlib import ExitStack
from importlib.util import find_spec

import pytest

from tests import warm

# These hold no tests, and cannot be searched for doctests without an optional library.
_NEEDS = {"teachstat/cli/app_server.py": "voila", "tests/browser/players.py": "playwright"}
collect_ignore = [path for path, library in _NEEDS.items() if not find_spec(library)]
_SLOWEST_FIRST = ("tests/browser/", "notebooks/", "tests/explore/")


def pytest_addoption(parser):
    parser.addoption("--sweeps", action="store_true", help="also run the long statistical sweeps")


def pytest_configure(config):
    # With pandas, matplotlib and the tests in memory, looking for cycles took a sixth of the time.
    gc.set_threshold(50_000)
    if sys.platform == "linux" and not (config.option.sweeps or hasattr(config, "workerinput")):
        stack = ExitStack()
        stack.enter_context(warm.serving())
        config.add_cleanup(stack.close)


def pytest_collection_modifyitems(config, items):
    if not config.option.sweeps:
        config.hook.pytest_deselected(items=[i for i in items if i.get_closest_marker("sweep")])
        items[:] = [item for item in items if not item.get_closest_marker("sweep")]
    items.sort(key=lambda item: [not item.nodeid.startswith(path) for path in _SLOWEST_FIRST])
    gc.freeze()


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_make_scheduler(config, log):
    """A file's tests stay in one process, as do all the browser tests, which share servers."""
    from xdist.scheduler import LoadFileScheduling

    class Scheduling(LoadFileScheduling):
        def _split_scope(self, nodeid):
            is_browser = nodeid.startswith("tests/browser/")
            return "browser" if is_browser else super()._split_scope(nodeid)

    config.option.loadscopereorder = False
    return Scheduling(config, log)


@pytest.fixture(scope="session")
def sweeps(request):
    """Whether a test that runs either way should take its full number of samples."""
    return request.config.option.sweeps


@pytest.fixture(scope="session")
def r_is_missing():
    """Call this with what R lacks. The test is skipped, or fails if TEACHSTAT_NEEDS_R is set."""
    return pytest.fail if os.environ.get("TEACHSTAT_NEEDS_R") else pytest.skip


@pytest.fixture(scope="session")
def needs_r(r_is_missing):
    """For a test that runs Rscript."""
    if not shutil.which("Rscript"):
        r_is_missing("R is not installed")
