"""The output that an exercise `shows`, so that a student can do it on the site without Python."""

from pathlib import Path
from typing import Any

from nbformat.v4 import new_code_cell

from teachstat.lessons import authoring, items
from teachstat.site import explorers


def run_with_exercises(node: Any, folder: str | Path) -> dict[str, Any]:
    """Run a notebook for its page, and then the code that each of its exercises `shows`.

    Returns a cell with that code and its outputs for each such exercise, by the exercise's id.
    """
    name = authoring.lesson_name(node)
    if name is None:
        explorers.run(node, folder)
        return {}
    exercises = [item for item in items.load(name, Path(folder)).items.values() if item.shows]
    cells = {item.id: new_code_cell(authoring.shows_source(name, item.id)) for item in exercises}
    own_cells = list(node.cells)
    node.cells = [*own_cells, *cells.values()]
    explorers.run(node, folder)
    node.cells = own_cells
    for item in exercises:
        cells[item.id].source = item.shows
    return cells
