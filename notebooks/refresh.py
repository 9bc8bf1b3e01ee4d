"""Run the lessons and save their outputs: ``python run.py refresh [NOTEBOOK ...]``."""

import sys
import tempfile
from pathlib import Path

import nbformat

from teachstat.lessons import authoring, editions, running


def refresh(path: Path) -> None:
    """Run one notebook and its solutions, and keep only what shows without a kernel."""
    notebook = nbformat.read(path, as_version=4)
    authoring.prepare(notebook, path.parent)
    notebook.cells.append(nbformat.v4.new_code_cell(authoring.solution_check_source(notebook)))
    with tempfile.TemporaryDirectory() as empty:  # so that the author's own answers stay out
        running.run(notebook, empty)
    notebook.cells.pop()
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
