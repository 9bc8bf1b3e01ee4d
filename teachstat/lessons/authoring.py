"""Tools for a lesson's author: put the questions in the notebook, and check the solutions."""

import ast
import contextlib
import io
import re
from pathlib import Path
from typing import Any

import nbformat
from IPython.utils.capture import capture_output

from teachstat.assign.files.error_locations import locating_errors
from teachstat.assign.questions import Number
from teachstat.core.errors import DataError, one_of
from teachstat.lessons import cards, glossary, items

QUESTION = "teachstat_question"  # in the metadata of a cell that `prepare` wrote
_START = re.compile(r"lessons\.start\(\s*[\"']([^\"']+)")
_CALL = re.compile(r"^lesson\.(?:check|predict)\(\s*[\"']([^\"']+)", re.MULTILINE)


def lesson_name(notebook: Any) -> str | None:
    """What the notebook passes to ``ts.lessons.start``, if it calls that."""
    found = _START.search("\n".join(c.source for c in notebook.cells if c.cell_type == "code"))
    return found[1] if found else None


def items_in(cell: Any) -> list[str]:
    """The ids of the items that a cell shows."""
    return _CALL.findall(cell.source) if cell.cell_type == "code" else []


def is_explorer(output: Any) -> bool:
    """Whether a cell's output is an explorer."""
    html = output.get("data", {}).get("text/html", "")
    return html.startswith('<div class="teachstat-explorer"')


def can_be_covered(cell: Any) -> bool:
    """Whether a prediction may hide this cell's outputs. It never hides an explorer or a card."""
    outputs = cell.get("outputs", [])
    is_interactive = any(is_explorer(o) or cards.CARD in o.get("metadata", {}) for o in outputs)
    return bool(outputs) and not is_interactive and "ts.explore." not in cell.source


def insert_questions(notebook: Any, folder: Path) -> None:
    """Insert a Markdown cell with the question above each exercise that has none."""
    name = lesson_name(notebook)
    lesson_items = items.load(name, folder).items if name else {}
    if not lesson_items:
        return
    has_question = {cell.metadata.get(QUESTION) for cell in notebook.cells}
    cells = []
    for cell in notebook.cells:
        for item_id in items_in(cell):
            item = lesson_items[one_of("The item", item_id, lesson_items)]
            if item.kind != "prediction" and item.id not in has_question:
                cells.append(_question_cell(item))
        cells.append(cell)
    notebook.cells = cells


def prepare(notebook: Any, folder: Path) -> None:
    """Rewrite the exercises' questions, and link terms to the folder's glossary."""
    notebook.cells = [cell for cell in notebook.cells if QUESTION not in cell.metadata]
    insert_questions(notebook, folder)
    if (folder / glossary.FILE).exists():
        terms = glossary.terms((folder / glossary.FILE).read_text(encoding="utf-8"))
        prose = [cell for cell in notebook.cells if cell.cell_type == "markdown"]
        for cell, text in zip(
            prose, glossary.add_links([c.source for c in prose], terms), strict=True
        ):
            cell.source = text


def _question_cell(item: items.Item) -> Any:
    text = f"### {item.name}: {item.title}\n\n{item.problem.text.strip()}"
    cell = nbformat.v4.new_markdown_cell(text, metadata={QUESTION: item.id})
    cell.id = re.sub(r"[^A-Za-z0-9_-]", "-", f"ask-{item.id}")[:64]
    return cell


def solution_check_source(notebook: Any) -> str:
    """The source of a cell that checks the notebook's solutions, when run after the other cells."""
    name = lesson_name(notebook)
    if not name:
        return "pass"
    return f"from {__name__} import check_solutions\ncheck_solutions({name!r}, globals())"


def check_solutions(name: str, variables: dict[str, Any]) -> None:
    """Run each item's code with the lesson's `variables`, and check each solution's answer."""
    for item in items.load(name).items.values():
        if item.shows:
            with locating_errors(f"[{item.id}], shows"), capture_output():
                shown_value(name, item.id, variables)
        if not item.problem.code:
            continue
        with (
            locating_errors(f"The solution of [{item.id}]"),
            contextlib.redirect_stdout(io.StringIO()),
        ):
            value = _last_value(item.problem.code, dict(variables))
            if isinstance(item.problem, Number) and not item.problem.check(value).correct:
                raise DataError(f"Its last line gives {value}, not {item.problem.answer}.")


def shows_source(name: str, item: str) -> str:
    """The source of a cell that displays what an item `shows`, when run after the other cells."""
    return f"from {__name__} import shown_value\nshown_value({name!r}, {item!r}, globals())"


def shown_value(name: str, item: str, variables: dict[str, Any]) -> Any:
    """Run an item's `shows` with a copy of the lesson's `variables`, and return its last value."""
    return _last_value(items.load(name).items[item].shows, dict(variables))


def _last_value(code: str, variables: dict[str, Any]) -> Any:
    """Run code as a notebook cell does, and return the value of its last line."""
    tree = ast.parse(code)
    last = tree.body.pop() if isinstance(tree.body[-1], ast.Expr) else None
    exec(compile(tree, "code", "exec"), variables)
    if isinstance(last, ast.Expr):
        return eval(compile(ast.Expression(last.value), "code", "eval"), variables)
    return None
