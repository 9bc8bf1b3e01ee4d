"""The ``teachstat`` command. Each subcommand is a module with ``add_commands``.

These modules import the statistics inside their functions, so that ``--help`` answers at once.
"""

import argparse
import os
import sys
from collections.abc import Sequence

from teachstat import __version__
from teachstat.cli import app, assignment, check, course, site

COMMANDS = [course, site, app, check, assignment]


def make_parser() -> argparse.ArgumentParser:
    """The parser of every command. The manual lists the flags from it."""
    parser = argparse.ArgumentParser(
        prog="teachstat", description="Check whether the assumptions of an ANOVA hold."
    )
    parser.add_argument("--version", action="version", version=f"teachstat {__version__}")
    parser.set_defaults(fix_style=str)  # a command with flags for fixes sets its own style
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for module in COMMANDS:
        module.add_commands(commands)
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command line and return its exit status: 2 for bad input."""
    parser = make_parser()
    options, extra = parser.parse_known_args(arguments)
    if extra and not getattr(options, "takes_extra", False):
        parser.error(f"unrecognized arguments: {' '.join(extra)}")
    options.extra = extra

    from teachstat.core.display.messages import fix_style, render
    from teachstat.core.errors import DataError

    for stream in (sys.stdout, sys.stderr):
        # Redirected output on Windows uses a code page that cannot encode λ.
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(encoding="utf-8", errors="replace")
    try:
        return options.run(options) or 0
    except BrokenPipeError:  # the next program in the pipe, such as `head`, stopped reading
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except DataError as error:
        with fix_style(options.fix_style):
            _print_error(render(error.message))
        return 2
    except OSError as error:
        _print_error(str(error))
        return 2
    except KeyboardInterrupt:
        return 130


def _print_error(message: str) -> None:
    """Print a message on one line of standard error."""
    print("teachstat:", " ".join(message.split()), file=sys.stderr)
