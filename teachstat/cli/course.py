"""``teachstat course`` and ``teachstat lab``: the student's own copy of the lessons."""

import argparse
from pathlib import Path
from typing import Any

from teachstat.cli.servers import require_extra, run_server

DEFAULT_FOLDER = "teachstat-course"


def add_commands(commands: Any) -> None:
    """Add ``lab`` and ``course``."""
    lab = commands.add_parser(
        "lab",
        help="copy the course to a working folder and open it in JupyterLab",
        epilog="Other options go to JupyterLab. Write them with =, as in --port=8890.",
        allow_abbrev=False,
    )
    lab.add_argument("folder", nargs="?", default=DEFAULT_FOLDER, help="default: %(default)s")
    lab.add_argument("--port", help="the port for JupyterLab")
    lab.set_defaults(run=_lab, takes_extra=True)
    course = commands.add_parser("course", help="copy the course to a folder, keeping any edits")
    course.add_argument("folder", metavar="DIR")
    course.set_defaults(run=_course)
    for command in (lab, course):
        command.add_argument(
            "--newer", action="store_true", help="put newer editions beside your own copies"
        )


def _copy(options: argparse.Namespace) -> Path:
    """Copy the course, print what was done, and return the lesson to open."""
    from teachstat.core.display.wording import listing
    from teachstat.lessons.copying import copy_course
    from teachstat.lessons.editions import FIRST_LESSON

    folder = Path(options.folder).expanduser().resolve()
    copy = copy_course(folder, options.newer)
    print(f"Copied {len(copy.written)} of {len(copy.newest)} lessons to {folder}")
    beside = [path.name for path in copy.written if path.name not in copy.newest]
    if beside:
        print(f"Newer editions are beside your own copies, which are unchanged: {listing(beside)}.")
    elif len(copy.written) < len(copy.newest):
        print(
            "The others already exist and are unchanged. For a fresh copy, move yours away first."
        )
    if copy.outdated:
        print(f"There is a newer edition of {listing([path.name for path in copy.outdated])}.")
        print("To put each beside your own copy, run this command again with --newer.")
    if not copy.is_trusted:
        print("The notebooks could not be marked as trusted. Run a cell to see its sliders.")
    return copy.newest[FIRST_LESSON]


def _course(options: argparse.Namespace) -> None:
    _copy(options)


def _lab(options: argparse.Namespace) -> int:
    require_extra("jupyterlab", "lab")
    first = _copy(options)
    flags = [
        f"--ServerApp.root_dir={first.parent}",
        f"--LabApp.default_url=/lab/tree/{first.name}",
    ]
    if options.port:
        flags.append(f"--port={options.port}")
    return run_server("jupyterlab", [*flags, *options.extra])
