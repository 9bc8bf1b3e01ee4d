"""``teachstat site``: the course as static web pages."""

import argparse
from pathlib import Path
from typing import Any

from teachstat.cli.servers import require_extra


def add_commands(commands: Any) -> None:
    """Add ``site``."""
    site = commands.add_parser("site", help="write the course as web pages that need no Python")
    add = site.add_argument
    add("folder", metavar="DIR", help="a new or empty folder, or one that this command made")
    add("notebooks", metavar="NOTEBOOK", nargs="*", help="your own notebooks, or folders of them")
    add("--title", help="the title of the site (default: that of the course)")
    add("--only", action="store_true", help="only your notebooks: no lessons, gallery or practice")
    add(
        "--execute",
        action=argparse.BooleanOptionalAction,
        help="run your notebooks first, so that all their explorers' controls work; by default, "
        "only those that have no saved outputs. --no-execute does not run the lessons either",
    )
    add("--repository", metavar="URL", help="the git URL from which students install teachstat")
    add("--docs", action="store_true", help="link to the documentation, which you put in DIR/docs")
    add("--overwrite", action="store_true", help="replace pages even if you have edited them")
    site.set_defaults(run=_site)


def _site(options: argparse.Namespace) -> None:
    require_extra("nbconvert", "site")
    from teachstat.site.build import SiteOptions, build

    site_options = SiteOptions(
        notebooks=[Path(name).expanduser() for name in options.notebooks],
        title=options.title,
        repository=options.repository,
        only=options.only,
        execute=options.execute,
        docs=options.docs,
    )
    folder = Path(options.folder).expanduser().resolve()
    build(
        folder,
        site_options,
        overwrite=options.overwrite,
        progress=lambda step: print(step, flush=True),
    )
    print(f"Open {folder / 'index.html'}, or put the whole folder on any web server.")
