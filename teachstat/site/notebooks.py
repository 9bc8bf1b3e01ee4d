"""Find, read and, if necessary, run the notebooks that a site is made of."""

import copy
import re
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import nbformat
from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError

from teachstat.core.errors import DataError
from teachstat.lessons import authoring, cards, items, running
from teachstat.site import explorers, shown_outputs

_REMOVE_TAGS = {"remove-cell", "remove_cell"}


@dataclass
class Notebook:
    """A notebook that is ready to be a page, and to be downloaded.

    Attributes
    ----------
    sources : dict
        The items that its cards show, under the name that it passes to ``ts.lessons.start``.
    shown : dict
        If the notebook was run, a cell for each exercise that `shows` an output, by its id.
    """

    path: Path
    node: Any
    sources: dict[str, items.LessonItems] = field(default_factory=dict)
    shown: dict[str, Any] = field(default_factory=dict)


def find(locations: Sequence[Path]) -> list[Path]:
    """The notebooks named, and those in the folders named."""
    paths = []
    for location in locations:
        found = sorted(location.glob("*.ipynb")) if location.is_dir() else [location]
        if not location.exists():
            raise DataError(f"There is no file or folder {location}.")
        if not found or found[0].suffix != ".ipynb":
            raise DataError(f"{location} is not a notebook (.ipynb), or a folder of notebooks.")
        paths += [path.resolve() for path in found]
    by_name: dict[str, Path] = {}
    for path in paths:
        if by_name.setdefault(path.name.casefold(), path) != path:
            raise DataError(f"Two notebooks are called {path.name}. Rename one of them.")
    return list(by_name.values())


def read(path: Path, execute: bool | None, progress: Callable[[str], None]) -> Notebook:
    """Read a notebook. If `execute` is None, it is run only if it has never been run."""
    try:
        node = nbformat.read(path, as_version=4)
        code = [cell for cell in node.cells if cell.cell_type == "code" and cell.source.strip()]
        was_never_run = bool(code) and not any(
            cell.outputs or cell.execution_count for cell in code
        )
    except (ValueError, AttributeError, TypeError, nbformat.ValidationError):
        raise DataError(f"{path} is not a notebook that Jupyter can open.") from None
    shown = {}
    if execute or (execute is None and was_never_run):
        progress(f"Running {path.name}")
        with _reporting_errors(path):
            shown = shown_outputs.run_with_exercises(node, path.parent)
    running.drop_widgets(node)
    authoring.insert_questions(node, path.parent)
    node.cells = [
        cell for cell in node.cells if not _REMOVE_TAGS & set(cell.metadata.get("tags", ()))
    ]
    return Notebook(path, node, _reset_cards(node, path.parent), shown)


def _reset_cards(node: Any, folder: Path) -> dict[str, items.LessonItems]:
    """Remove the author's own answers from the cards, and return the items that they show."""
    sources: dict[str, items.LessonItems] = {}
    outputs = [output for cell in node.cells for output in cell.get("outputs", [])]
    for output in outputs:
        metadata = output.get("metadata", {}).get(cards.CARD)
        if not metadata:
            continue
        name = metadata["lesson"]
        if name not in sources:
            sources[name] = items.load(name, folder)
        output.data["text/html"] = cards.static_html(sources[name], metadata["item"], {})
    return sources


def run_for_page(lesson: Notebook) -> Notebook:
    """A saved lesson with all its explorers' controls recorded, and its exercises' outputs."""
    fresh = copy.deepcopy(lesson.node)
    # In an empty folder, no saved answers are read or written.
    with _reporting_errors(lesson.path), tempfile.TemporaryDirectory() as empty:
        shown = shown_outputs.run_with_exercises(fresh, empty)
    return replace(lesson, node=explorers.with_recordings_from(fresh, lesson.node), shown=shown)


@contextmanager
def _reporting_errors(path: Path) -> Iterator[None]:
    try:
        yield
    except (CellExecutionError, CellTimeoutError, DeadKernelError) as error:
        last_line = re.sub(r"\x1b\[[\d;]*m", "", str(error)).strip().splitlines()[-1]
        raise DataError(
            f"{path.name} stopped with {last_line.rstrip('.')}. Fix it in Jupyter, or add "
            "--no-execute to use its saved outputs."
        ) from None
