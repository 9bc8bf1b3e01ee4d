"""What holds across the course: exam terms, endings, R code, slides and fair options."""

import copy
import re
from functools import cache

import nbformat
import numpy as np
import pandas as pd
import pytest

import teachstat as ts
from teachstat.lessons import authoring, glossary, items, r_code, slides
from teachstat.lessons.editions import lessons
from tests import guessing

PATHS = {path.stem: path for path in lessons()}
each_lesson = pytest.mark.parametrize("name", PATHS)
ENDING = ["## Summary", "## The same analysis in R", "## References", "## How you did"]
EXAM_TERMS = [
    "alternative hypothesis",
    "analysis of covariance",
    "arcsine",
    "autocorrelation",
    "central limit theorem",
    "confounding",
    "effect size",
    "factorial",
    "fixed effect",
    "homogeneity of variance",
    "homoscedasticity",
    "intraclass correlation",
    "logistic regression",
    "Mann-Whitney",
    "mixed model",
    "post hoc",
    "randomised block design",
    "significance level",
    "standard error",
    "t test",
    "Tukey's HSD",
    "two-way",
    "Type I error",
    "Type II error",
    "Type III sums of squares",
    "variance-stabilising",
]


@cache
def notebook_of(name):
    return nbformat.read(PATHS[name], as_version=4)


def prose_of(name):
    return [cell.source for cell in notebook_of(name).cells if cell.cell_type == "markdown"]


@cache
def words_of_the_course():
    text = " ".join(glossary.remove_links(cell) for name in PATHS for cell in prose_of(name))
    return " ".join(text.replace("*", "").casefold().split())


@pytest.mark.parametrize("term", EXAM_TERMS)
def test_a_lesson_uses_each_exam_term_and_the_glossary_defines_it(term):
    is_used = re.search(rf"\b{re.escape(term.casefold())}", words_of_the_course()) is not None
    assert is_used
    entries = glossary.terms(lessons()[0].with_name(glossary.FILE).read_text(encoding="utf-8"))
    assert term.casefold() in {form.casefold() for entry in entries for form in entry.forms}


@each_lesson
def test_each_lesson_ends_with_a_summary_and_the_same_analysis_in_r(name):
    text = "\n".join(prose_of(name))
    assert re.findall(r"^## .*", text, flags=re.MULTILINE)[-4:] == ENDING
    summary, in_r = (text[text.index(ENDING[i]) : text.index(ENDING[i + 1])] for i in (0, 1))
    assert "**Terms:**" in summary
    assert r_code.code_blocks([in_r])
    assert not re.search(r"```text\s*```", in_r), "refresh it"


@pytest.mark.sweep
@pytest.mark.usefixtures("needs_r")
@each_lesson
def test_the_r_code_gives_the_saved_output(name):
    assert r_code.with_outputs(prose_of(name)) == prose_of(name)


def test_no_guessing_rule_beats_chance_by_more_than_6_points():
    gains = guessing.gains_by_lesson(items.lesson_names())
    worst = gains["all"].max()
    assert worst <= 6, gains.to_string(float_format="{:.0f}".format)


def test_nine_exercises_in_ten_can_be_done_on_the_site():
    exercises = {
        f"{name} {item.id}": item
        for name in items.lesson_names()
        for item in items.load(name).items.values()
        if item.kind != "prediction"
    }
    need_python = [key for key, item in exercises.items() if item.needs_notebook]
    assert len(need_python) <= len(exercises) / 10, need_python


@each_lesson
def test_every_thing_to_try_can_be_done_on_the_site(name):
    """Each list of things to try has an explorer or a `try` cell in its section."""
    assert not [cell for cell in prose_of(name) if "needs the notebook" in cell]
    sections = [[]]
    for cell in notebook_of(name).cells:
        if cell.source.startswith("## "):
            sections.append([])
        sections[-1].append(cell)
    for cells in sections:
        if any(re.search(r"Things? to try", cell.source) for cell in cells):
            outputs = [output for cell in cells for output in cell.get("outputs", [])]
            has_try_cell = any("try" in cell.metadata.get("tags", ()) for cell in cells)
            assert has_try_cell or any(map(authoring.is_explorer, outputs)), cells[0].source[:60]


@each_lesson
def test_each_cover_ends_at_an_output_that_it_can_hide(name):
    cells, known = notebook_of(name).cells, items.load(name).items
    for index, cell in enumerate(cells):
        for item in (known[key] for key in authoring.items_in(cell)):
            if item.covers:
                assert authoring.can_be_covered(cells[index + item.covers]), item.id


@each_lesson
def test_each_lesson_is_a_deck_of_12_to_20_slides_that_shows_its_explorers(name):
    saved = notebook_of(name)
    notebook = copy.deepcopy(saved)
    assert slides.problems(slides.assign(notebook)) == []
    types = [cell.metadata.slideshow.slide_type for cell in notebook.cells]
    assert [c.metadata.get("slideshow", {}).get("slide_type") for c in saved.cells] == types
    with_explorers = [
        slide_type
        for cell, slide_type in zip(notebook.cells, types, strict=True)
        if any(map(authoring.is_explorer, cell.get("outputs", [])))
    ]
    assert not with_explorers or "slide" in with_explorers


@pytest.mark.sweep
def test_lesson_17s_table_of_error_rates_is_what_its_code_gives():
    """The table is typed into the lesson, because its simulation takes too long for a cell."""
    cells = notebook_of("17-permutation-and-bootstrap-tests").cells
    names = {"np": np, "pd": pd, "ts": ts}
    exec(next(cell.source for cell in cells if "def percent_rejected" in cell.source), names)
    table = next(cell.source for cell in cells if "| situation |" in cell.source)
    for situation in names["situations"]:
        rates = names["percent_rejected"](situation, experiments=2000)["percent rejected"]
        row = next(line for line in table.splitlines() if line.startswith(f"| {situation} |"))
        assert row.endswith("| " + " | ".join(map(str, rates)) + " |")
