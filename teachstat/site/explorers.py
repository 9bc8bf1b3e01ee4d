"""Records the explorers of a notebook for its page, and puts their variants in separate files.

A notebook saves only a small recording of each explorer. To make the other controls work, the
notebook is run with `FOR_SITE_VARIABLE` set. Each explorer's output then has its variants too.
"""

import copy
import hashlib
import json
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from teachstat.explore.player.page import FOR_SITE_VARIABLE, VARIANTS_MIME_TYPE
from teachstat.lessons import running

# Notebooks run side by side, so each has one thread for its linear algebra.
_ENVIRONMENT = {FOR_SITE_VARIABLE: "1", "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


def run(node: Any, folder: str | Path) -> None:
    """Run a notebook, and record its explorers for a page."""
    running.run(node, folder, _ENVIRONMENT)


def rerecorded(node: Any) -> Any:
    """A copy of a saved lesson, in which only the explorers' outputs are new."""
    node = copy.deepcopy(node)
    with_explorers = [i for i, cell in enumerate(node.cells) if any(_explorer_outputs(cell))]
    if not with_explorers:
        return node
    fresh = copy.deepcopy(node)
    del fresh.cells[with_explorers[-1] + 1 :]
    with tempfile.TemporaryDirectory() as empty:  # so that no saved answers are read or written
        run(fresh, empty)
    for i in with_explorers:
        pairs = zip(
            _explorer_outputs(node.cells[i]), _explorer_outputs(fresh.cells[i]), strict=False
        )
        for saved, new in pairs:
            saved.data = new.data
    return node


def move_variants_to_files(node: Any) -> dict[str, str]:
    """Replace the variants in each output by the address of a script, and return those scripts."""
    files = {}
    for cell in node.cells:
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
    for output in cell.get("outputs", []):
        if (
            output.get("data", {})
            .get("text/html", "")
            .startswith('<div class="teachstat-explorer"')
        ):
            yield output
