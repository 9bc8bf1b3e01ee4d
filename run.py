#!/usr/bin/env python3
"""Set up teachstat in .venv, and run a job there. Needs nothing but Python 3.10 or later.

python run.py lab [FOLDER]         copy the course to a working folder and open it in JupyterLab
python run.py app                  open the workbench and the explorers, with no code to write
python run.py test [OPTIONS]       run the tests, the doctests, the lessons and the browser tests
python run.py lint                 run ruff and mypy; with Node, also ESLint and TypeScript
python run.py docs [OPTIONS]       build the manual in build/docs; needs Python 3.11 and Node
python run.py refresh [NOTEBOOKS]  run the lessons and save their outputs
python run.py pictures             take the pictures in the docs again
python run.py bench [TOPICS]       measure speed and memory; "page" rewrites the manual's table

The commands of teachstat itself work too: python run.py check, assignment, course or site.
"""

from __future__ import annotations  # so that an old Python gets as far as the message in main

import hashlib
import os
import shutil
import signal
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")

# The commands of teachstat, each with the extra in pyproject.toml that it needs.
USER_JOBS = {
    "lab": "lab",
    "app": "app",
    "check": "",
    "assignment": "",
    "course": "",
    "site": "site",
}
# The other jobs, as arguments to Python in the project's folder.
DEVELOPER_JOBS = {
    "test": [["-m", "pytest", "--nbval", "-n", "auto", "--maxprocesses=4"]],
    "lint": [["-m", "ruff", "check"], ["-m", "ruff", "format", "--check"], ["-m", "mypy"]],
    "docs": [["-m", "sphinx", "--fail-on-warning", "-d", "build/doctrees", "docs", "build/docs"]],
    "refresh": [["notebooks/refresh.py"]],
    "pictures": [["-m", "docs.pictures"]],
    "bench": [["-m", "benchmarks"]],
}


def has_pip() -> bool:
    """Whether .venv works. It does not after an interrupted start, or once its Python is gone."""
    try:
        probe = subprocess.run([str(PYTHON), "-c", "import pip"], capture_output=True)
    except OSError:
        return False
    return probe.returncode == 0


def prepare(extra: str) -> None:
    """Make .venv and install teachstat with `extra`, unless that is done already."""
    if not has_pip():
        print("Making .venv", flush=True)
        try:
            venv.create(VENV, clear=not PYTHON.exists(), symlinks=os.name != "nt", with_pip=True)
        except (OSError, subprocess.CalledProcessError, SystemExit) as error:
            sys.exit(f"Could not make {VENV}: {error}\nOn Debian or Ubuntu, install python3-venv.")
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    stamps = [VENV / f"installed-{name}" for name in (extra, "dev")]  # dev holds every extra
    if any(stamp.exists() and stamp.read_text() == wanted for stamp in stamps):
        return
    print("Installing teachstat and what it needs. The first time takes a few minutes.", flush=True)
    project = f".[{extra}]" if extra else "."
    if subprocess.call([str(PYTHON), "-m", "pip", "install", "--quiet", "-e", project], cwd=ROOT):
        sys.exit("The install failed: see pip's message above. Run the same command to try again.")
    stamps[0].write_text(wanted)


def run(arguments: list[str], folder: Path | None = None) -> int:
    """Run the environment's Python as if the environment were activated."""
    path = os.pathsep.join([str(PYTHON.parent), os.environ.get("PATH", "")])
    environment = os.environ | {"PATH": path, "VIRTUAL_ENV": str(VENV)}
    child = subprocess.Popen([str(PYTHON), *arguments], cwd=folder, env=environment)
    signal.signal(signal.SIGINT, lambda *_: None)  # Ctrl+C reaches the child by itself
    signal.signal(signal.SIGTERM, lambda *_: child.terminate())
    return child.wait()


def lint_javascript() -> int:
    """Run the checks in package.json. Nothing else in the project needs Node."""
    npm = shutil.which("npm")
    if npm is None:
        print("The JavaScript was not checked: that needs Node 20 or later.", file=sys.stderr)
        return 1
    install = [npm, "install", "--no-audit", "--no-fund", "--loglevel=error"]
    return subprocess.call(install, cwd=ROOT) or subprocess.call([npm, "run", "lint"], cwd=ROOT)


def main(job: str = "--help", *options: str) -> int:
    """Run a job, and return its exit status."""
    if sys.version_info < (3, 10):  # noqa: UP036
        sys.exit(f"teachstat needs Python 3.10 or later, and this is {sys.version.split()[0]}.")
    if job in USER_JOBS:
        prepare(USER_JOBS[job])
        return run(["-m", "teachstat", job, *options])
    if job in DEVELOPER_JOBS:
        prepare("docs" if job == "docs" else "dev")
        os.environ.setdefault("OMP_NUM_THREADS", "1")  # the tests run one process to a core
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # or each of them compiles the package
        status = max(abs(run([*step, *options], ROOT)) for step in DEVELOPER_JOBS[job])
        return max(status, lint_javascript()) if job == "lint" else status
    if job in ("-h", "--help"):
        print(__doc__)
        return 0
    print(f"There is no job {job!r}.\n\n{__doc__}", file=sys.stderr)
    return 2


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
