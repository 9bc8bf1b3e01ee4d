"""A page for each explorer with its example data, and its entry in the gallery."""

import base64
import html
import inspect
import tempfile
from dataclasses import dataclass
from pathlib import Path

from bs4 import BeautifulSoup

from teachstat import explore
from teachstat.site.pages import Page


@dataclass(frozen=True)
class GalleryEntry:
    """An explorer's page, with a picture and a sentence for the gallery."""

    name: str
    page: Page
    player: str
    png: bytes
    description: str


def explorer_names() -> list[str]:
    """Every explorer that can play without a kernel."""
    return [name for name in vars(explore)["__all__"] if name != "workbench"]


def record_explorer(name: str) -> GalleryEntry:
    """Open an explorer, and record its frames in a page."""
    function = getattr(explore, name)
    explorer = function()
    with tempfile.TemporaryDirectory() as folder:
        standalone_page = explorer.to_html(Path(folder) / "page.html").read_text(encoding="utf-8")
    explorer.close()
    main = BeautifulSoup(standalone_page, "html.parser").select("main")[0]
    png = base64.b64decode(str(main.select("img")[0]["src"]).partition(",")[2])
    description = (inspect.getdoc(function) or "").partition("\n")[0]
    call = f"<p>In a notebook, <code>ts.explore.{html.escape(name)}()</code> opens this.</p>"
    sections = [("", 1, explorer.title, f"{description} {explorer.hint}")]
    player = main.decode_contents()
    page = Page(
        f"explore-{name}.html",
        explorer.title,
        f'<div class="output">{player}</div>{call}',
        sections,
    )
    return GalleryEntry(name, page, player, png, description)
