"""A variant as a notebook: blank for the student, or solved for the instructor."""

import base64
import html
import json
import re
from typing import Any

from teachstat.assign.files.versions import FORMAT
from teachstat.assign.issuing.key import Item, Key, Variant
from teachstat.assign.questions.answer_types import shown
from teachstat.assign.questions.data_as_code import frame_source, literal
from teachstat.assign.questions.own_text import Markdown
from teachstat.assign.questions.problems import Choice, Problem
from teachstat.assign.questions.recording import answer_output, quoting_advice
from teachstat.core.display import split_formulas
from teachstat.core.display.wording import plural

Cell = dict[str, Any]
IMPORTS = "import numpy as np\nimport pandas as pd\n\nimport teachstat as ts"

HOW_TO_ANSWER = """\
Work from the data in this notebook: your classmates' data may differ from yours.

1. {start}
2. Work in as many new cells as you like.
3. Put each answer in place of the dots in `ts.answer`, and run that cell. To change an answer, \
edit that same cell and run it again.
4. **Save the notebook with its outputs**, run the last cell to see what the saved file holds, and \
hand in the `.ipynb` file. An answer that you edit counts only once you run its cell again."""


def escape_markdown(text: str) -> str:
    """Text that Markdown, HTML and MathJax all leave as it is."""
    safe = re.sub(
        r"[*`\[\]~|]|(?<![^\W_])_|_(?![^\W_])|^[#+-]", r"\\\g<0>", _escape_html_and_math(text)
    )
    return re.sub(r"^(\d+)([.)] )", r"\1\\\2", safe)


def _prose(words: str) -> str:
    """A problem's words as Markdown, with their formulas for MathJax."""
    parts = split_formulas(words)
    return "".join(
        f"${part}$" if is_formula else escape_markdown(part) for part, is_formula in parts
    )


def _escape_html_and_math(text: str) -> str:
    safe = html.escape(text, quote=False)
    return safe.replace("\\", "<span>&#92;</span>").replace("$", "<span>&#36;</span>")


def html_for_markdown(markup: str) -> str:
    """HTML for a Markdown cell, without the signs that Markdown or MathJax would act on first."""
    return markup.replace("\n", "&#10;").replace("$", "&#36;").replace("\\", "&#92;")


def markdown(name: str, *paragraphs: str) -> Cell:
    source = "\n\n".join(filter(None, paragraphs))
    return {"cell_type": "markdown", "id": name, "metadata": {}, "source": source}


def code(name: str, source: str) -> Cell:
    return markdown(name, source) | {"cell_type": "code", "execution_count": None, "outputs": []}


def notebook_json(cells: list[Cell], **metadata: object) -> str:
    """The text of a notebook file. `metadata` goes under ``teachstat``."""
    notebook = {
        "cells": [cell | {"source": cell["source"].splitlines(keepends=True)} for cell in cells],
        "metadata": {
            "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
            "language_info": {"name": "python"},
            "teachstat": {"format": FORMAT, **metadata},
        },
        "nbformat": 4,
        "nbformat_minor": 5,
    }
    return json.dumps(notebook, ensure_ascii=False, indent=1) + "\n"


def points_text(points: float) -> str:
    return "1 point" if points == 1 else f"{points:g} points"


def heading(item: Item) -> str:
    """A question's heading. Grading finds a student's plots by it, so its format is fixed."""
    return f"## {escape_markdown(item.id)} ({points_text(item.points)})"


def question_cell(item: Item, problem: Problem, hints: bool, quotes: bool = True) -> Cell:
    """What is asked, with its picture, its options and any hints.

    `quotes` says whether the answer is to be typed as Python.
    """
    parts = [heading(item)]
    for part in problem.wording:
        parts.append(part.for_notebook() if isinstance(part, Markdown) else _prose(str(part)))
    if problem.picture:
        png = base64.b64encode(problem.picture.png).decode("ascii")
        parts.append(f"![{escape_markdown(problem.picture.alt)}](data:image/png;base64,{png})")
    if isinstance(problem, Choice):
        parts.append("\n".join(_option_line(*option) for option in problem.options.items()))
    request = problem.request
    if quotes:
        request += quoting_advice(problem)
    parts.append(f"*{request}*")
    for number, hint in enumerate(problem.hints if hints else (), 1):
        parts.append(f"<details><summary>Hint {number}</summary>\n\n{_prose(hint)}\n\n</details>")
    return markdown(f"{item.id}-question", *parts)


def _option_line(word: str, description: str) -> str:
    line = f'- **"{escape_markdown(word)}"**'
    return f"{line}: {_prose(description)}" if description else line


def answer_cells(item: Item) -> list[Cell]:
    """Where a student works, and then answers."""
    return [
        code(f"{item.id}-work", "# Your working"),
        code(f"{item.id}-answer", f'ts.answer("{item.id}", ...)'),
    ]


def last_cells() -> list[Cell]:
    """Where a student checks the file that they are about to hand in."""
    words = (
        "**Save the notebook**, and then run this cell. It reads the saved file as the grader will."
    )
    return [
        markdown("hand-in", "## Before you hand in", words),
        code("check-saved", "ts.questions.check_saved()"),
    ]


def solution_code(item: Item, problem: Problem) -> tuple[str, str]:
    """The statements that solve a problem in a notebook, and the expression for its answer."""
    if not problem.code.strip():
        return "", literal(problem.answer)
    *steps, last = problem.code.strip().splitlines()
    if problem.data is not None:
        steps.insert(0, f"data = data_{item.id}")
    return "".join(f"{step}\n" for step in steps), last


def _solution_cell(item: Item, problem: Problem) -> Cell:
    parts = [f"### Solution to {escape_markdown(item.id)}"]
    if problem.answer != "":
        parts.append(f"**Answer:** {_prose(' '.join(shown(problem.answer).split()))}")
    parts.append(html_for_markdown(problem.working().html()))
    if problem.mistakes:
        lines = [
            f"- **{escape_markdown(shown(value))}**: {_prose(feedback)}"
            for feedback, value in problem.mistakes.items()
        ]
        parts += ["**Known mistakes, and the answers that they give**", "\n".join(lines)]
    return markdown(f"{item.id}-solution", *parts)


def notebook_pair(key: Key, variant: Variant) -> tuple[str, str]:
    """The student's notebook and the solved one, which has its answers' outputs already."""
    problems = {item.id: variant.as_asked(item.id) for item in key.questions}
    forms = "".join(f"        {literal(q)}: {literal(p.form)},\n" for q, p in problems.items())
    begin = (
        "# Leave this cell as it is: it tells the grader whose notebook this is.\n"
        f'ts.questions.begin(\n    format={FORMAT},\n    variant="{variant.code}",\n'
        f"    forms={{\n{forms}    }},\n)"
    )
    who = (
        f"For **{escape_markdown(variant.student.label)}**: {plural(len(problems), 'question')}, "
        f"{points_text(key.possible)}, variant {variant.code}."
    )
    start = code("begin", "\n\n".join(filter(None, [key.setup, IMPORTS, begin])))
    how = HOW_TO_ANSWER.format(start="Run the first code cell, and then each question's data cell.")
    blank = [
        markdown("title", f"# {escape_markdown(key.title)}", who, key.instructions, how),
        start,
    ]
    warning = "**The instructor's copy: do not hand it out.**"
    solved = [markdown("title", f"# Solutions: {escape_markdown(key.title)}", who, warning), start]
    for item in key.questions:
        problem = problems[item.id]
        given = [question_cell(item, problem, key.hints)]
        if first := variant.same_data_as(item.id):
            given.append(code(f"{item.id}-data", f"data_{item.id} = data_{first}.copy()"))
        elif problem.data is not None:
            table = frame_source(f"data_{item.id}", problem.data)
            given.append(code(f"{item.id}-data", f"# Your data (variant {variant.code})\n{table}"))
        steps, value = solution_code(item, problem)
        saved = answer_output(item.id, problem.answer, problem.form, variant.code)
        outputs = [{"output_type": "display_data", "data": saved, "metadata": {}}]
        blank += [*given, *answer_cells(item)]
        solved += [
            *given,
            code(f"{item.id}-answer", f'{steps}ts.answer("{item.id}", {value})')
            | {"outputs": outputs},
            _solution_cell(item, problem),
        ]
    blank += last_cells()
    return notebook_json(blank, variant=variant.code), notebook_json(solved, variant=variant.code)
