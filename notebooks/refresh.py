"""Run the lessons and save their outputs: ``python run.py refresh [NOTEBOOK ...]``."""

import argparse
import tempfile
from pathlib import Path
from typing import Any

import nbformat

from teachstat.lessons import authoring, editions, r_code, running, slides


def run(notebook: Any) -> None:
    """Run a notebook's R code, cells and solutions, and keep only what shows without a kernel."""
    prose = [cell for cell in notebook.cells if cell.cell_type == "markdown"]
    for cell, text in zip(prose, r_code.with_outputs([c.source for c in prose]), strict=True):
        cell.source = text
    notebook.cells.append(nbformat.v4.new_code_cell(authoring.solution_check_source(notebook)))
    with tempfile.TemporaryDirectory() as empty:  # so that the author's own answers stay out
        running.run(notebook, empty)
    notebook.cells.pop()


def refresh(path: Path, text_only: bool = False) -> None:
    """Rewrite one notebook's questions, links, outputs, slides and edition."""
    notebook = nbformat.read(path, as_version=4)
    authoring.prepare(notebook, path.parent)
    if not text_only:
        run(notebook)
    deck = slides.assign(notebook)
    print(f"  {len(deck)} slides", *slides.problems(deck), sep="\n  ")
    notebook.metadata = {
        "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
        "language_info": {"name": "python"},
        "teachstat": editions.stamp(notebook),
    }
    nbformat.write(notebook, path)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("notebooks", nargs="*", type=Path)
    parser.add_argument("--text-only", action="store_true", help="keep the saved outputs")
    options = parser.parse_args()
    for lesson in options.notebooks or editions.lessons():
        print(lesson.name, flush=True)
        refresh(lesson.resolve(), options.text_only)
