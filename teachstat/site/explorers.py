"""Records the explorers of a notebook for its page, and puts their variants in separate files.

A notebook saves only a small recording of each explorer. To make the other controls work, the
notebook is run with `FOR_SITE_VARIABLE` set. Each explorer's output then has its variants too.
"""

import copy
import hashlib
import json
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from teachstat.explore.player.page import FOR_SITE_VARIABLE, VARIANTS_MIME_TYPE
from teachstat.lessons import authoring, running

# Notebooks run side by side, so each has one thread for its linear algebra.
_ENVIRONMENT = {FOR_SITE_VARIABLE: "1", "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


def run(node: Any, folder: str | Path) -> None:
    """Run a notebook, and record its explorers for a page."""
    running.run(node, folder, _ENVIRONMENT)


def with_recordings_from(fresh: Any, node: Any) -> Any:
    """A copy of a saved notebook, with the explorers' outputs of a `fresh` run of it."""
    node = copy.deepcopy(node)
    for cell, fresh_cell in zip(node.cells, fresh.cells, strict=True):
        for saved, new in zip(_explorer_outputs(cell), _explorer_outputs(fresh_cell), strict=False):
            saved.data = new.data
    return node


def move_variants_to_files(cells: Iterable[Any]) -> dict[str, str]:
    """Replace the variants in each output by the address of a script, and return those scripts."""
    files = {}
    for cell in cells:
        for output in _explorer_outputs(cell):
            if VARIANTS_MIME_TYPE not in output.data:
                continue
            messages = json.dumps(output.data.pop(VARIANTS_MIME_TYPE), separators=(",", ":"))
            name = f"assets/variants-{hashlib.sha256(messages.encode()).hexdigest()[:16]}.js"
            files[name] = f'(window.teachstatVariants ??= {{}})["{name}"] = {messages};\n'
            html = output.data["text/html"]
            output.data["text/html"] = f'<div data-variants="{name}">{html}</div>'
    return files


def drop_variants(node: Any) -> None:
    """Remove the variants, which a notebook cannot use."""
    for cell in node.cells:
        for output in _explorer_outputs(cell):
            output.data.pop(VARIANTS_MIME_TYPE, None)


def _explorer_outputs(cell: Any) -> Iterator[Any]:
    return filter(authoring.is_explorer, cell.get("outputs", []))
