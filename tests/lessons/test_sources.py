"""What must hold for every item of every lesson. nbval runs the solutions' code."""

import copy
import re

import nbformat
import pytest

import teachstat as ts
from teachstat.assign.questions import Choice, Number
from teachstat.lessons import authoring, glossary, items
from teachstat.lessons.editions import lessons
from teachstat.lessons.markup import inline

FOLDER = lessons()[0].parent
NAMES = items.lesson_names()
each_lesson = pytest.mark.parametrize("name", NAMES)


def notebook_of(name):
    return nbformat.read(FOLDER / f"{name}.ipynb", as_version=4)


@each_lesson
def test_the_answer_passes_and_a_blank_and_each_mistake_do_not(name):
    for item in items.load(name).items.values():
        problem = item.problem
        assert problem.check(...).correct is problem.check("").correct is False, item.id
        assert problem.check(problem.answer).correct is (None if item.kind == "text" else True)
        for words, value in problem.mistakes.items():
            verdict = problem.check(value)
            assert (verdict.correct, verdict.mistake) == (False, words), item.id


@each_lesson
def test_each_item_has_the_help_that_its_kind_promises(name):
    source = items.load(name)
    kinds = ts.questions.kinds()
    assert source.practice
    assert {"", *kinds.index, *kinds.topic} >= {
        *source.practice,
        *(item.practice for item in source.items.values()),
    }
    assert any(item.kind == "prediction" for item in source.items.values())
    for item in source.items.values():
        problem = item.problem
        if isinstance(problem, Choice):
            assert item.correct_reply and len(problem.mistakes) == len(problem.options) - 1, item.id
        if isinstance(problem, Number):
            assert problem.mistakes and problem.solution and problem.code, item.id
        if item.kind == "text":
            assert problem.answer and len(problem.rubric) >= 2, item.id
        elif item.kind != "prediction":
            assert problem.hints, item.id


@each_lesson
def test_the_notebook_shows_each_item_once_in_order_and_ends_on_its_summary(name):
    notebook = notebook_of(name)
    assert authoring.lesson_name(notebook) == name
    shown = [key for cell in notebook.cells for key in authoring.items_in(cell)]
    assert shown == list(items.load(name).items)
    assert notebook.cells[-1].source == "lesson.summary()"


@each_lesson
def test_the_questions_and_the_glossary_links_are_those_of_the_sources(name):
    notebook = notebook_of(name)
    prepared = copy.deepcopy(notebook)
    authoring.prepare(prepared, FOLDER)
    assert [c.source for c in prepared.cells] == [c.source for c in notebook.cells], "refresh it"
    anchors = {term.anchor for term in glossary.terms((FOLDER / glossary.FILE).read_text("utf-8"))}
    prose = "\n".join(cell.source for cell in notebook.cells)
    assert set(re.findall(r"glossary\.md#([^)\s]+)", prose)) <= anchors


@each_lesson
def test_the_saved_notebook_asks_and_gives_nothing_away(name):
    notebook, known = notebook_of(name), items.load(name).items
    outputs = [o.get("data", {}) for cell in notebook.cells for o in cell.get("outputs", [])]
    saved = "".join(data.get("text/html", "") for data in outputs)
    written = " ".join(glossary.remove_links(" ".join(c.source for c in notebook.cells)).split())
    assert "<summary>Solution" not in written
    assert "Your answer:" not in saved
    for item in known.values():
        problem = item.problem
        if isinstance(problem, Choice):
            assert all(inline(option) in saved for option in problem.options), "refresh it"
        secrets = [item.correct_reply, problem.solution or "", *problem.mistakes, *problem.hints]
        for secret in [*secrets, problem.answer if item.kind == "text" else ""]:
            if len(secret) > 40:
                assert inline(secret) not in saved, item.id
                assert " ".join(secret.split()) not in written, item.id
