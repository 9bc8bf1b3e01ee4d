"""Divide a lesson into slides, in the cell metadata that ``jupyter nbconvert --to slides`` reads.

The title, each ``##`` heading, each explorer, each prediction and each cell tagged ``slide`` begin
a slide. Other cells join the current slide if they fit, and otherwise begin a continuation slide.
A continuation slide becomes speaker's notes if it is too tall, or if there are too many slides.
"""

import base64
import math
import re
import struct
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from teachstat.lessons import authoring, glossary, r_code

MIN_SLIDES, MAX_SLIDES = 12, 20
_SKIPPED_SECTIONS = ("## Exercises", r_code.HEADING, "## References", "## How you did")
_SKIP_TAGS = {"skip", "try"}

# Sizes in nbconvert's deck, in pixels unless they count characters.
HEIGHT = 700
_WIDTH = 940
_CHARACTERS_IN_A_LINE = 95
_PROSE_LINE, _CODE_LINE, _OUTPUT_LINE, _TABLE_ROW = 32, 22, 26, 40
_HEADING, _FORMULA, _GAP = 70, 80, 20


@dataclass(eq=False)
class Slide:
    """The cells of one slide, and whether it only continues the slide before it."""

    cells: list[Any]
    is_continuation: bool

    @property
    def height(self) -> float:
        """An estimate of its height, in pixels."""
        return sum(map(_height, self.cells))

    @property
    def has_output(self) -> bool:
        """Whether it shows a result or a plot."""
        return any(cell.get("outputs") for cell in self.cells)


def assign(notebook: Any) -> list[Slide]:
    """Set the slide type of every cell of a notebook that has been run. Returns the slides."""
    slides = _divide(_mark_omitted_cells(notebook.cells))
    for slide in _slides_for_notes(slides):
        slides.remove(slide)
        for cell in slide.cells:
            _set_type(cell, "notes")
    for slide in slides:
        for position, cell in enumerate(slide.cells):
            _set_type(cell, "-" if position else "slide")
    return slides


def problems(slides: list[Slide]) -> list[str]:
    """What an author must change to make a good deck."""
    found = []
    if not MIN_SLIDES <= len(slides) <= MAX_SLIDES:
        found.append(f"A deck needs {MIN_SLIDES} to {MAX_SLIDES} slides, but has {len(slides)}.")
    for slide in slides:
        if slide.height > HEIGHT and not slide.is_continuation:
            start = slide.cells[0].source[:50]
            found.append(f"Split or tag this cell, which is too tall for a slide: {start!r}")
    return found


def _slides_for_notes(slides: list[Slide]) -> list[Slide]:
    """The continuation slides that are too tall, and as many more as the deck has no room for.

    Prose goes first, then results, and last the results that answer a prediction. Those are kept
    even if they are too tall, and then they scroll.
    """
    continuations = [slide for slide in slides if slide.is_continuation]
    answers = _answers_to_predictions(slides)
    too_tall = [s for s in continuations if s.height > HEIGHT and s not in answers]
    others = [slide for slide in continuations if slide not in too_tall]
    others.sort(key=lambda slide: (slide in answers, slide.has_output, slide.height))
    excess = len(slides) - len(too_tall) - MAX_SLIDES
    return too_tall + others[: max(excess, 0)]


def _answers_to_predictions(slides: list[Slide]) -> list[Slide]:
    """The first slide with a result after each prediction."""
    results = [slide for slide in slides if slide.has_output]
    return [after for before, after in pairwise(results) if _is_prediction(before.cells[0])]


def _set_type(cell: Any, slide_type: str) -> None:
    cell.metadata["slideshow"] = {"slide_type": slide_type}


def _mark_omitted_cells(cells: list[Any]) -> list[Any]:
    """Mark the cells that are skipped or tagged as notes, and return the others."""
    shown, section = [], ""
    for cell in cells:
        tags = set(cell.metadata.get("tags", ()))
        if _is_heading(cell):
            section = cell.source
        is_skipped = section.startswith(_SKIPPED_SECTIONS) or _is_exercise(cell)
        if "notes" in tags:
            _set_type(cell, "notes")
        elif "slide" not in tags and (is_skipped or tags & _SKIP_TAGS):
            _set_type(cell, "skip")
        else:
            shown.append(cell)
    return shown


def _divide(cells: list[Any]) -> list[Slide]:
    slides: list[Slide] = []
    for cell in cells:
        if not slides or _begins_a_slide(cell):
            slides.append(Slide([cell], is_continuation=False))
        elif _is_prediction(slides[-1].cells[-1]) or slides[-1].height + _height(cell) > HEIGHT:
            slides.append(Slide([cell], is_continuation=True))
        else:
            slides[-1].cells.append(cell)
    return slides


def _begins_a_slide(cell: Any) -> bool:
    is_tagged = "slide" in cell.metadata.get("tags", ())
    return is_tagged or _is_heading(cell) or _is_prediction(cell) or _has_explorer(cell)


def _is_heading(cell: Any) -> bool:
    return cell.cell_type == "markdown" and cell.source.startswith(("# ", "## "))


def _is_prediction(cell: Any) -> bool:
    return bool(authoring.items_in(cell)) and "lesson.predict(" in cell.source


def _is_exercise(cell: Any) -> bool:
    has_card = bool(authoring.items_in(cell))
    return authoring.QUESTION in cell.metadata or (has_card and not _is_prediction(cell))


def _has_explorer(cell: Any) -> bool:
    return any(map(authoring.is_explorer, cell.get("outputs", [])))


def _height(cell: Any) -> float:
    if cell.cell_type != "code":
        return sum(map(_block_height, re.split(r"\n\s*\n", glossary.remove_links(cell.source))))
    if _has_explorer(cell):
        return HEIGHT
    code = _CODE_LINE * len(cell.source.splitlines()) + _GAP
    return code + sum(map(_output_height, cell.outputs))


def _block_height(block: str) -> float:
    """The height of a heading, formula, table, list or paragraph of Markdown."""
    if block.startswith("#"):
        return _HEADING
    if block.startswith("$$"):
        return _FORMULA
    if block.startswith("|"):
        return _TABLE_ROW * block.count("\n") + _GAP
    text = re.sub(r"\]\([^)]*\)|\\[a-zA-Z]+|[$*`{}]", "", block)
    return _PROSE_LINE * _wrapped_lines(re.split(r"\n\s*(?:-|\d+\.) ", text)) + _GAP


def _output_height(output: Any) -> float:
    data = output.get("data", {})
    if "image/png" in data:
        width, height = struct.unpack(">II", base64.b64decode(data["image/png"])[16:24])
        return height * min(1, _WIDTH / width)
    text = output.get("text") or data.get("text/plain", "")
    return _OUTPUT_LINE * _wrapped_lines(text.splitlines()) + _GAP


def _wrapped_lines(lines: list[str]) -> int:
    return sum(math.ceil(len(line) / _CHARACTERS_IN_A_LINE) for line in lines)
