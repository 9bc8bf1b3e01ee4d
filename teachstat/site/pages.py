"""One page of the site, with its anchors, links and text for the search."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from urllib.parse import quote

from bs4 import BeautifulSoup, Tag

_HEADINGS = ["h1", "h2", "h3", "h4"]
_MAY_SCROLL = 'pre, .formula[style*="overflow"], div[style*="overflow:auto"], .wide'


@dataclass
class Page:
    """A page's content, without the navigation around it.

    Attributes
    ----------
    name : str
        Its file's name.
    sections : list
        The anchor, the heading's level, the heading and the text of each section.
    download : str
        The file to offer for download, if any.
    items : dict
        The ids of its cards' items, by lesson.
    """

    name: str
    title: str
    body: str
    sections: list[tuple[str, int, str, str]] = field(default_factory=list)
    download: str = ""
    items: dict[str, list[str]] = field(default_factory=dict)

    @property
    def url(self) -> str:
        return quote(self.name)


def make_page(name: str, html: str, title: str, relink: Callable[[str], str | None]) -> Page:
    """A page from converted cells or Markdown. `title` is used if it has no heading.

    `relink` gives the address on the site for a link to a local file, or None if it has none.
    """
    soup = BeautifulSoup(html, "html.parser")
    if not soup.select_one(".prose h1"):
        heading = BeautifulSoup('<div class="prose"><h1></h1></div>', "html.parser")
        heading.select("h1")[0].string = title
        soup.insert(0, heading)
    for link in soup.select("a[href]"):
        address = str(link["href"])
        if address and not re.match(r"[a-zA-Z][\w+.-]*:|[/#]", address):
            target = relink(address)
            if target:
                link["href"] = target
            else:
                link.unwrap()
    _make_wide_content_scroll(soup)
    for picture in soup.select("img:not([alt])"):
        picture["alt"] = "A plot, which the text beside it describes"
    sections = list(_sections(soup))
    title = soup.select(".prose h1")[0].get_text().strip()
    return Page(name, title, str(soup), sections)


def _make_wide_content_scroll(soup: BeautifulSoup) -> None:
    """Let wide content scroll sideways on a phone, and make it focusable for the keyboard."""
    for table in soup.select("table"):
        if "overflow:auto" not in str(table.parent and table.parent.get("style")):
            table.wrap(soup.new_tag("div", attrs={"class": "wide"}))
    for box in soup.select(_MAY_SCROLL):
        box["tabindex"] = "0"


def _sections(soup: BeautifulSoup) -> Iterator[tuple[str, int, str, str]]:
    """Give each heading the anchor that JupyterLab does, and gather the prose under it."""
    parts: list[tuple[Tag, list[str]]] = []
    taken: set[str] = set()
    for block in soup.select(".prose > *"):
        if block.name in _HEADINGS:
            anchor = base = str(block.get("id") or block.get_text().strip().replace(" ", "-"))
            while anchor in taken:
                anchor = f"{base}-{len(taken)}" if anchor == base else f"{anchor}-"
            taken.add(anchor)
            block["id"] = anchor
            parts.append((block, []))
        elif parts:
            parts[-1][1].append(block.get_text())
    for heading, paragraphs in parts:
        text = " ".join(" ".join(paragraphs).split())
        yield str(heading["id"]), int(heading.name[1]), heading.get_text().strip(), text
