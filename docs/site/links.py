"""Make the links that leave docs/ work on the site, as they do on GitHub.

A link to a lesson goes to its page in the course, which is published one folder above the manual.
Any other file or folder of the repository gets a page of its own in docs/repository/.
"""

import os
import re
import shutil
from pathlib import Path
from urllib.parse import unquote

DOCS = Path(__file__).resolve().parents[1]
ROOT = DOCS.parent
COPIES = DOCS / "repository"
LESSONS = ROOT / "notebooks"
# Code is matched too, so that what looks like a link inside it is passed over.
LINK = re.compile(
    r"^(?P<fence>`{3,}).*?^(?P=fence)$|`[^`\n]*`"
    r"|\]\((?!\w+:)(?P<path>[^)#\s]+)(?P<anchor>#[^)\s]*)?\)",
    re.DOTALL | re.MULTILINE,
)
PICTURES = {".gif", ".jpg", ".png", ".svg"}
LANGUAGES = {".py": "python", ".pyi": "python", ".js": "js", ".toml": "toml", ".yml": "yaml"}


def course_page(target):
    """The name of the course's page for a file or folder, or None if it has none."""
    if target == LESSONS:
        return "index.html"
    if target.parent == LESSONS and target.suffix in (".ipynb", ".md"):
        return f"{target.stem}.html"
    return None


def needs_copy(target):
    """Whether Sphinx would otherwise have no page or picture for this target."""
    is_page = target.is_relative_to(DOCS) and target.suffix == ".md"
    is_handled = is_page or target.suffix in PICTURES or course_page(target)
    return target.exists() and target.is_relative_to(ROOT) and not is_handled


def copy_of(target):
    """The page that stands for a file or folder of the repository."""
    name = target.relative_to(ROOT).as_posix().removesuffix(".md")
    return COPIES / f"{re.sub(r'[./]+', '-', name).strip('-') or 'root'}.md"


def relinked(text, original, page):
    """The text of the file `original`, with links that work from the site's `page`."""

    def replace(link):
        if not link["path"]:
            return link[0]
        target, anchor = (original.parent / unquote(link["path"])).resolve(), link["anchor"] or ""
        if target.exists() and (name := course_page(target)):
            address = _relative(ROOT / name, page)  # ROOT is one folder above the manual
            return f"]({address}{anchor}){{.external}}"
        if needs_copy(target):
            anchor = anchor if target.suffix == ".md" else ""
            target = copy_of(target)
        return f"]({_relative(target, page)}{anchor})"

    return LINK.sub(replace, text)


def _relative(target, page):
    return Path(os.path.relpath(target, page.parent)).as_posix()


def _targets(page):
    links = LINK.finditer(page.read_text(encoding="utf-8"))
    return [(page.parent / unquote(link["path"])).resolve() for link in links if link["path"]]


def _as_markdown(target):
    if target.suffix == ".md":
        return relinked(target.read_text(encoding="utf-8"), target, copy_of(target))
    heading = f"# `{target.relative_to(ROOT).as_posix()}`\n\n"
    if target.is_dir():
        names = sorted(path.name for path in target.iterdir() if path.name != "__pycache__")
        return heading + "".join(f"- `{name}`\n" for name in names)
    language = LANGUAGES.get(target.suffix, "text")
    return f"{heading}``````{language}\n{target.read_text(encoding='utf-8')}\n``````\n"


def write_copies(app):
    """Write a page for each file that the manual links to, and for those that they link to."""
    shutil.rmtree(COPIES, ignore_errors=True)
    waiting = [target for page in DOCS.rglob("*.md") for target in _targets(page)]
    COPIES.mkdir()
    while waiting:
        target = waiting.pop()
        if needs_copy(target) and not copy_of(target).exists():
            text = f"---\norphan: true\n---\n\n{_as_markdown(target)}"
            copy_of(target).write_text(text, encoding="utf-8")
            if target.suffix == ".md":
                waiting.extend(_targets(target))


def relink_page(app, name, source):
    page = Path(app.env.doc2path(name)).resolve()
    if page.suffix == ".md" and page.parent != COPIES:
        source[0] = relinked(source[0], page, page)


def setup(app):
    app.connect("builder-inited", write_copies)
    app.connect("source-read", relink_page)
    return {"parallel_read_safe": True}
