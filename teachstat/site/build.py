"""Build a whole site."""

import copy
import io
import os
import zipfile
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote

import jinja2
import nbformat
from pygments.formatters import HtmlFormatter

from teachstat.core.display.wording import plural
from teachstat.core.errors import DataError
from teachstat.explore.player.page import joined
from teachstat.lessons import cards, data_files, editions, glossary
from teachstat.site import (
    cells,
    explorers,
    gallery,
    markdown,
    notebooks,
    output_folder,
    pages,
    practice,
)
from teachstat.site.pages import Page

TITLE = "Can you trust your ANOVA?"
_FRONT = Path(__file__).parent / "front"
_RESERVED_NAMES = ("index", "gallery", "glossary", "practice", "search")
_DOWNLOADS = "notebooks"
_MAX_KERNELS = 4


@dataclass(frozen=True, kw_only=True)
class SiteOptions:
    """What goes into a site.

    Attributes
    ----------
    notebooks : list of Path
        An instructor's own notebooks, or folders of them. One with a lesson's name replaces it.
    only : bool
        Whether to leave out the lessons, the gallery and the practice.
    execute : bool or None
        Whether to run `notebooks`. If None, only those that have never been run are run. Unless
        it is False, the lessons are run too, for their explorers and their exercises' outputs.
    docs : bool
        Whether to link to the documentation, which is published in the site's folder ``docs``.
    draws : int
        How many problems of each kind the practice page has.
    """

    notebooks: Sequence[Path] = ()
    title: str | None = None
    repository: str | None = None
    only: bool = False
    execute: bool | None = None
    docs: bool = False
    lessons: Sequence[Path] = field(default_factory=editions.lessons)
    explorers: Sequence[str] = field(default_factory=gallery.explorer_names)
    kinds: Sequence[str] = field(default_factory=practice.kinds)
    draws: int = 8


def build(
    folder: Path,
    options: SiteOptions,
    *,
    overwrite: bool = False,
    progress: Callable[[str], None] = print,
) -> None:
    """Write a site. Nothing is written until all of it has been made."""
    output_folder.generated_files(folder)  # raises at once if the folder cannot be used
    site = _Site(options, _read_notebooks(options, progress))
    own = notebooks.find(options.notebooks)

    def for_page(notebook: notebooks.Notebook) -> notebooks.Notebook:
        if notebook.path in own or options.execute is False:
            return replace(notebook, node=copy.deepcopy(notebook.node))
        return notebooks.run_for_page(notebook)

    # Each thread waits for a kernel that records a lesson, while this one records the gallery.
    pool = ThreadPoolExecutor(min(os.cpu_count() or 1, _MAX_KERNELS))
    try:
        page_versions = pool.map(for_page, site.notebooks)
        if not options.only:
            progress("Recording the explorers, which takes a few minutes")
            site.add_gallery()
            progress("Generating practice problems")
            site.files |= practice.files(options.kinds, options.draws)
        progress(f"Converting {plural(len(site.notebooks), 'notebook')}")
        site.add_notebooks(list(page_versions))
    finally:
        pool.shutdown(cancel_futures=True)
    site.add_pages()
    output_folder.write_site(folder, site.files, overwrite)


def _read_notebooks(
    options: SiteOptions, progress: Callable[[str], None]
) -> list[notebooks.Notebook]:
    own = notebooks.find(options.notebooks)
    if options.only and not own:
        raise DataError("--only needs your own notebooks. Name them after the site's folder.")
    reserved = {*_RESERVED_NAMES, *(f"explore-{name}" for name in gallery.explorer_names())}
    for path in own:
        if path.stem.casefold() in reserved:
            raise DataError(f"The site already has a page called {path.stem}. Rename {path}.")
    # An instructor's notebook replaces the lesson that has the same name.
    lessons = [] if options.only else options.lessons
    paths = {path.name.casefold(): path for path in [*lessons, *own]}
    return [
        notebooks.read(path, options.execute if path in own else False, progress)
        for path in paths.values()
    ]


class _Site:
    """The files of a site, collected in memory."""

    def __init__(self, options: SiteOptions, sources: list[notebooks.Notebook]) -> None:
        self.options, self.notebooks = options, sources
        self.files: dict[str, str | bytes] = {".nojekyll": ""}
        self.lessons: list[Page] = []
        self.gallery_entries: list[gallery.GalleryEntry] = []
        self._glossary = editions.lessons()[0].with_name(glossary.FILE)
        self._pages = {n.path.name: quote(f"{n.path.stem}.html") for n in sources}
        self._pages[glossary.FILE] = "glossary.html"
        self._pages[cells.DATA_ARCHIVE] = cells.DATA_ARCHIVE

    def add_notebooks(self, page_versions: Sequence[notebooks.Notebook]) -> None:
        """A page from each notebook's version in `page_versions`, and the files to download."""
        for notebook, page_version in zip(self.notebooks, page_versions, strict=True):
            path = notebook.path
            self.files |= explorers.move_variants_to_files(
                [*page_version.node.cells, *page_version.shown.values()]
            )
            explorers.drop_variants(notebook.node)
            page = self._make_page(path, cells.to_html(page_version))
            page.download = quote(f"{_DOWNLOADS}/{path.name}")
            page.items = {source.name: list(source.items) for source in notebook.sources.values()}
            self.lessons.append(page)
            self.files[f"{_DOWNLOADS}/{path.name}"] = nbformat.writes(notebook.node) + "\n"
            for name in notebook.sources:
                if name.endswith(".toml"):
                    self._publish(path.parent, name)
        self.files[f"{_DOWNLOADS}/{glossary.FILE}"] = self._glossary.read_bytes()
        downloads = {n: file for n, file in self.files.items() if n.startswith(f"{_DOWNLOADS}/")}
        self.files[f"{_DOWNLOADS}.zip"] = _zipped(downloads)
        self.files[cells.DATA_ARCHIVE] = _zipped(data_files.csv_files())

    def _make_page(self, path: Path, html: str) -> Page:
        def relink(address: str) -> str | None:
            file, mark, anchor = address.partition("#")
            name = Path(unquote(file)).name
            if name in self._pages:
                return self._pages[name] + mark + anchor
            return None if name.endswith(".ipynb") else self._publish(path.parent, unquote(file))

        return pages.make_page(f"{path.stem}.html", html, path.stem, relink)

    def _publish(self, notebook_folder: Path, name: str) -> str | None:
        """Copy a linked file from the notebook's folder into the site, and return its URL."""
        path = (notebook_folder / name).resolve()
        if notebook_folder.resolve() not in path.parents or not path.is_file():
            return None
        target = f"{_DOWNLOADS}/{path.relative_to(notebook_folder.resolve()).as_posix()}"
        if self.files.setdefault(target, path.read_bytes()) != path.read_bytes():
            raise DataError(f"Two notebooks refer to different files called {name}. Rename one.")
        return quote(target)

    def add_gallery(self) -> None:
        """A page and a picture for each explorer."""
        self.gallery_entries = sorted(
            map(gallery.record_explorer, self.options.explorers), key=lambda e: e.page.title
        )
        self.files |= {f"assets/{entry.name}.png": entry.png for entry in self.gallery_entries}

    def add_pages(self) -> None:
        """Every page with its navigation, with the scripts and styles that they share."""
        templates = jinja2.Environment(
            loader=jinja2.FileSystemLoader(cells.TEMPLATES), autoescape=True, trim_blocks=True
        )
        first = self._pages.get(editions.FIRST_LESSON, self.lessons[0].url)
        shared: dict[str, Any] = {
            "site_title": self.options.title or ("Notebooks" if self.options.only else TITLE),
            "options": self.options,
            "lessons": self.lessons,
            "first": first,
            "gallery_entries": self.gallery_entries,
        }
        html = markdown.to_html(self._glossary.read_text("utf-8"), self._glossary.parent)
        terms = self._make_page(self._glossary, f'<div class="prose glossary">{html}</div>')
        written = [terms, *self.lessons, *(entry.page for entry in self.gallery_entries)]
        for page in written:
            self.files[page.name] = templates.get_template("page.html").render(shared, page=page)
        names = ["index", "search"]
        if not self.options.only:
            names += ["gallery", "practice"]
        for name in names:
            page = Page(f"{name}.html", "" if name == "index" else name.capitalize(), "")
            self.files[page.name] = templates.get_template(page.name).render(shared, page=page)
        sections = [
            [f"{page.url}#{quote(anchor)}".rstrip("#"), page.title, heading, text]
            for page in written
            for anchor, _, heading, text in page.sections
        ]
        self.files |= {
            "assets/sections.js": practice.data_script("sections", sections),
            "assets/site.js": f"(() => {{\n{joined(_FRONT / 'site.js')}\n}})();\n",
            "assets/site.css": _stylesheet(),
        }


def _zipped(files: Mapping[str, str | bytes]) -> bytes:
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as zipped:
        for name, content in files.items():
            entry = zipfile.ZipInfo(name)  # with no date, so that builds are reproducible
            entry.external_attr = 0o644 << 16
            zipped.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return archive.getvalue()


def _stylesheet() -> str:
    light, dark = (
        "\n".join(HtmlFormatter(style=style).get_token_style_defs(".highlight"))
        for style in ("xcode", "github-dark")
    )
    sheets = [
        (_FRONT / "site.css").read_text("utf-8"),
        (cards.FRONT / "card.css").read_text("utf-8"),
        (cards.FRONT / "cover.css").read_text("utf-8"),
    ]
    schemes = f"@media (prefers-color-scheme: light) {{\n{light}\n}}\n"
    schemes += f"@media (prefers-color-scheme: dark) {{\n{dark}\n}}\n"
    return "\n".join([*sheets, schemes])
