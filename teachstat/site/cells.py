"""A notebook's cells as HTML, by nbconvert, with a placeholder for each card."""

import copy
import re
from functools import cache
from pathlib import Path
from typing import Any

from nbconvert import TemplateExporter
from nbconvert.filters import DataTypeFilter, Highlight2HTML

from teachstat.core.display.mathml import typeset_page
from teachstat.lessons import authoring, cards
from teachstat.site import markdown
from teachstat.site.notebooks import Notebook

TEMPLATES = Path(__file__).parent / "templates"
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
    for index, cell in enumerate(node.cells):
        item = known.get(cell.metadata.get(authoring.QUESTION))
        if item and item.needs_notebook:
            cell.source += " <!-- needs the notebook -->"
        if cell.cell_type != "code":
            continue
        cell.source = re.sub(r"\n{3,}", "\n\n", _LESSON_CALLS.sub("", cell.source)).strip()
        for output in cell.outputs:
            metadata = output.get("metadata", {}).get(cards.CARD)
            if not metadata:
                continue
            output.data["text/html"] = _card(notebook, metadata)
            if metadata["item"] != cards.SUMMARY:
                covers = known[metadata["item"]].covers
                for later in node.cells[index + 1 : index + 1 + covers]:
                    later.metadata.setdefault("covered_by", []).append(metadata["item"])
    return _exporter().from_notebook_node(node, {"folder": notebook.path.parent})[0]


def _card(notebook: Notebook, metadata: dict[str, Any]) -> str:
    """A card's placeholder: its data for the script, and its static HTML for when none runs."""
    source, item = notebook.sources[metadata["lesson"]], metadata["item"]
    if item == cards.SUMMARY:
        data = cards.summary_data(source)
    else:
        data = cards.card_data(source.items[item])
    encoded = cards.encode_data({"lesson": source.name, "id": item, "data": data})
    return f'<div data-card="{encoded}">{cards.site_html(source, item)}</div>'
