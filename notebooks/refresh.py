"""Run the lessons and save their outputs: ``python run.py refresh [NOTEBOOK ...]``."""

import sys
import tempfile
from pathlib import Path

import nbformat

from teachstat.lessons import authoring, editions, r_code, running, slides


def refresh(path: Path) -> None:
    """Run one notebook and its solutions, and keep only what shows without a kernel."""
    notebook = nbformat.read(path, as_version=4)
    authoring.prepare(notebook, path.parent)
    prose = [cell for cell in notebook.cells if cell.cell_type == "markdown"]
    for cell, text in zip(prose, r_code.with_outputs([c.source for c in prose]), strict=True):
        cell.source = text
    notebook.cells.append(nbformat.v4.new_code_cell(authoring.solution_check_source(notebook)))
    with tempfile.TemporaryDirectory() as empty:  # so that the author's own answers stay out
        running.run(notebook, empty)
    notebook.cells.pop()
    deck = slides.assign(notebook)
    print(f"  {len(deck)} slides", *slides.problems(deck), sep="\n  ")
    notebook.metadata = {
        "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
        "language_info": {"name": "python"},
        "teachstat": editions.stamp(notebook),
    }
    nbformat.write(notebook, path)


if __name__ == "__main__":
    for lesson in map(Path, sys.argv[1:] or editions.lessons()):
        print(lesson.name, flush=True)
        refresh(lesson.resolve())
