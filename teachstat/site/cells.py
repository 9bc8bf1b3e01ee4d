"""A notebook's cells as HTML, by nbconvert, with a placeholder for each card."""

import copy
import re
from functools import cache
from pathlib import Path
from typing import Any

from nbconvert import TemplateExporter
from nbconvert.filters import DataTypeFilter, Highlight2HTML
from nbformat.v4 import new_code_cell

from teachstat.core.display.mathml import typeset_page
from teachstat.lessons import authoring, cards, r_code
from teachstat.lessons.items import Item
from teachstat.site import markdown
from teachstat.site.notebooks import Notebook

TEMPLATES = Path(__file__).parent / "templates"
DATA_ARCHIVE = "data.zip"
_DOWNLOAD_DATA = f"To run this code in R, [download the data files]({DATA_ARCHIVE})."
# The lines that show a notebook's cards. A page shows its cards without them.
_LESSON_CALLS = re.compile(
    r"^(lesson = \S*lessons\.start\(.*\)|lesson\.(check|predict|summary)\(.*\)|# Your work.*)$\n?",
    re.MULTILINE,
)
_MIME_TYPES = [
    "text/html",
    "image/svg+xml",
    "image/png",
    "image/jpeg",
    "text/markdown",
    "text/latex",
]


@cache
def _exporter() -> TemplateExporter:
    return TemplateExporter(
        template_name="base",
        raw_template=(TEMPLATES / "cells.html").read_text(encoding="utf-8"),
        filters={
            "filter_data_type": DataTypeFilter(display_data_priority=[*_MIME_TYPES, "text/plain"]),
            "markdown": markdown.to_html,
            "typeset": typeset_page,
            "highlight_code": Highlight2HTML(pygments_lexer="ipython3"),
        },
    )


def to_html(notebook: Notebook) -> str:
    """The cells, as the body of a page."""
    node = copy.deepcopy(notebook.node)
    known = {key: item for s in notebook.sources.values() for key, item in s.items.items()}
    _mark_covered_cells(node.cells, known)
    page_cells = []
    for cell in node.cells:
        if cell.cell_type == "code":
            page_cells += _code_cells(cell, notebook)
            continue
        cell.source = cell.source.replace(r_code.GET_DATA, _DOWNLOAD_DATA)
        item = known.get(cell.metadata.get(authoring.QUESTION))
        if item and (item.needs_notebook or (item.shows and item.id not in notebook.shown)):
            cell.source += " <!-- needs the notebook -->"
        page_cells.append(cell)
    node.cells = page_cells
    return _exporter().from_notebook_node(node, {"folder": notebook.path.parent})[0]


def _card_outputs(cell: Any) -> list[Any]:
    return [o for o in cell.get("outputs", []) if cards.CARD in o.get("metadata", {})]


def _mark_covered_cells(cells: list[Any], known: dict[str, Item]) -> None:
    """Give each cell the ids of the predictions whose answers its outputs give away."""
    for index, cell in enumerate(cells):
        for output in _card_outputs(cell):
            item = known.get(output.metadata[cards.CARD]["item"])
            if item is None:  # the summary
                continue
            for later in filter(authoring.can_be_covered, cells[index + 1 :][: item.covers]):
                later.metadata.setdefault("covered_by", []).append(item.id)


def _code_cells(cell: Any, notebook: Notebook) -> list[Any]:
    """A code cell for the page, then any output that its exercise shows, then its card."""
    cell.source = re.sub(r"\n{3,}", "\n\n", _LESSON_CALLS.sub("", cell.source)).strip()
    page_cells = [cell]
    for output in _card_outputs(cell):
        metadata = output.metadata[cards.CARD]
        cell.outputs.remove(output)
        if metadata["item"] in notebook.shown:
            shown = copy.deepcopy(notebook.shown[metadata["item"]])
            shown.metadata["is_folded"] = True
            page_cells.append(shown)
        output.data["text/html"] = _card(notebook, metadata)
        page_cells.append(new_code_cell(outputs=[output]))
    return page_cells


def _card(notebook: Notebook, metadata: dict[str, Any]) -> str:
    """A card's placeholder: its data for the script, and its static HTML for when none runs."""
    source, item = notebook.sources[metadata["lesson"]], metadata["item"]
    if item == cards.SUMMARY:
        data = cards.summary_data(source)
    else:
        data = cards.card_data(source.items[item])
    encoded = cards.encode_data({"lesson": source.name, "id": item, "data": data})
    return f'<div data-card="{encoded}">{cards.site_html(source, item)}</div>'
