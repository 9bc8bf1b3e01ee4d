"""The manual's examples print what it shows, and its links and the lessons' links are not broken.

`python -m docs.examples` brings the outputs up to date.
"""

import re
from pathlib import Path
from urllib.parse import unquote

import nbformat
import pytest

import teachstat as ts
from docs import examples
from docs.examples import PAGES, ROOT

LESSONS = [*sorted((ROOT / "notebooks").glob("*.ipynb")), ROOT / "notebooks" / "glossary.md"]


def prose(path):
    if path.suffix == ".md":
        return path.read_text(encoding="utf-8")
    cells = nbformat.read(path, as_version=4).cells
    return "\n\n".join(cell.source for cell in cells if cell.cell_type == "markdown")


def name(path):
    return path.relative_to(ROOT).as_posix()


def anchors(path):
    """The anchors that GitHub gives to a page's headings."""
    headings = re.findall(r"^#+ +(.*)", examples.FENCE.sub("", prose(path)), flags=re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", text.strip().lower()).replace(" ", "-") for text in headings}


@pytest.mark.parametrize("path", [p for p in PAGES if examples.find_examples(prose(p))], ids=name)
def test_examples_print_what_the_page_shows(path):
    text = prose(path)
    for example, printed in examples.stale_outputs(text):
        assert text[example.output] == printed, f"{name(path)}, line {example.line}"


@pytest.mark.parametrize("path", PAGES + LESSONS, ids=name)
def test_links_lead_somewhere(path):
    text = re.sub(r"```.*?```|`[^`]*`|\$\$.*?\$\$", "", prose(path), flags=re.DOTALL)
    for link in re.findall(r"\]\((?!\w+:)([^)\s]+)", text):
        file, _, anchor = unquote(link).partition("#")
        target = path.parent / file if file else path
        if path in PAGES or Path(file).suffix:
            assert target.exists(), link
        if anchor and path in PAGES and target.suffix == ".md":
            assert anchor in anchors(target), link


@pytest.mark.parametrize(
    ("shown", "expected"),
    [
        ("a\nb  \nc\n", True),
        ("a\n...\n", True),
        ("...\nb\n...\nc\n", True),
        ("a\nb\n", False),
        ("a\n...\nb\n", False),
        ("a\n.\nc\n", False),
        ("", False),
    ],
)
def test_three_dots_stand_for_any_lines(shown, expected):
    assert examples.matches(shown, "a\nb\nc\n") is expected


def test_only_empty_and_stale_outputs_are_rewritten(tmp_path):
    template = (
        "```python\nx = 6\nprint(x)\nx * 7\n```\n\n```text\n{}```\n"
        "```python\nprint(x, x, sep='\\n')\n```\n```text\n6\n...\n```\n"
        "```python\nx\n```\nA sentence.\n```text\nnot an output\n```\n"
        "```sh\nteachstat --version  # a comment\n```\n```text\n{}```\n"
    )
    page = tmp_path / "page.md"
    page.write_text(template.format("6\n41\n", ""))
    examples.rewrite(page)
    assert page.read_text() == template.format("6\n42\n", f"teachstat {ts.__version__}\n")
