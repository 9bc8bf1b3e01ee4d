"""Start JupyterLab or Voilà in this Python."""

import os
import signal
import subprocess
import sys
from collections.abc import Sequence
from importlib.util import find_spec


def require_extra(module: str, extra: str) -> None:
    """Raise DataError, with the command that installs it, if an optional module is missing."""
    from teachstat.core.errors import DataError

    if find_spec(module) is None:
        raise DataError(
            f'{module} is not installed. In a clone of teachstat, run: pip install ".[{extra}]"'
        )


def run_server(module: str, arguments: Sequence[str]) -> int:
    """Run ``python -m module`` in this terminal until it stops, and return its exit status."""
    command = [sys.executable, "-m", module, *arguments]
    if module == "jupyterlab" and hasattr(os, "geteuid") and os.geteuid() == 0:
        command.append("--allow-root")  # in a container, root is the only user
    sys.stdout.flush()
    if os.name == "posix":
        os.execv(sys.executable, command)
    signal.signal(signal.SIGINT, lambda *_: None)  # the server handles Ctrl+C itself
    return subprocess.call(command)
