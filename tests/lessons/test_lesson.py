"""Answers given in cells, and the file that keeps them. The browser tests click the cards."""

import json
import re
from pathlib import Path

import pytest
from nbformat.v4 import new_code_cell, new_notebook

import teachstat as ts
from teachstat.assign.questions.answer_types import clean
from teachstat.lessons import authoring, cards, items

MANUAL = (Path(__file__).parents[2] / "docs" / "course.md").read_text(encoding="utf-8")
EXAMPLE = re.search(r"```toml\n(.*?)```", MANUAL, flags=re.DOTALL)[1]
STORED = Path("my-answers/own.json")


@pytest.fixture
def start(tmp_path, monkeypatch):
    """Starts the manual's example, after any replacements in its text."""
    monkeypatch.chdir(tmp_path)

    def with_changes(old="", new=""):
        assert old in EXAMPLE
        Path("own.toml").write_text(EXAMPLE.replace(old, new), encoding="utf-8")
        return ts.lessons.start("own.toml")

    return with_changes


def stored():
    return json.loads(STORED.read_text())["answers"]


def test_a_blank_is_not_answered_and_writes_nothing(start, capsys):
    start().check("sd", ...)
    assert "Not answered" in capsys.readouterr().out
    assert not STORED.parent.exists()


def test_a_mistake_is_named_and_can_be_corrected(start, capsys):
    lesson = start()
    lesson.check("sd", (2 / 3) ** 0.5)
    assert "You divided by" in capsys.readouterr().out
    assert (stored()["sd"]["status"], stored()["sd"]["revealed"]) == ("wrong", False)
    lesson.check("sd", 1)
    assert stored()["sd"]["status"] == "right"


def test_an_answer_of_the_wrong_form_is_explained_and_does_not_stop_run_all(start, capsys, crabs):
    start().check("sd", ts.anova(crabs))
    with pytest.raises(ts.DataError) as refusal:
        clean(ts.anova(crabs), items.load("own.toml").items["sd"].problem.form)
    assert str(refusal.value) in capsys.readouterr().out
    assert not STORED.exists()


def test_the_first_prediction_is_final_in_another_session(start, capsys):
    start().predict("spread", "It falls to a quarter.")
    start().predict("spread", "It halves.")
    start().summary()
    assert "Prediction 1, The spread of a mean: ✗ not right" in capsys.readouterr().out


def test_format_1_opens_and_run_all_keeps_it(start):
    """The cell still says 5, but the student went on to type the right answer in the box."""
    answers = {"sd": {"answer": 1, "cell": 5, "status": "right"}, "gone": {"answer": "kept"}}
    STORED.parent.mkdir()
    STORED.write_text(json.dumps({"format": 1, "answers": answers}))
    lesson = start()
    lesson.check("sd", 5)
    lesson.check("sd", ...)
    lesson.predict("spread", "It halves.")
    assert stored().items() >= answers.items()


def test_a_reworded_option_is_translated_in_the_answer_and_the_cell(start, capsys):
    old = {"answer": "It is halved.", "cell": "It is halved.", "status": "right"}
    STORED.parent.mkdir()
    STORED.write_text(json.dumps({"format": 1, "answers": {"spread": old}}))
    lesson = start()
    lesson.predict("spread", "It is halved.")
    assert "Correct" in capsys.readouterr().out
    lesson.check("sd", 1)
    assert stored()["spread"] == {"answer": "It halves.", "cell": "It halves.", "status": "right"}
    assert json.loads(STORED.read_text())["format"] == 2


def test_an_old_wording_in_a_cell_is_matched_as_loosely_as_an_option(start):
    start().predict("spread", "it is halved.")
    assert (stored()["spread"]["answer"], stored()["spread"]["status"]) == ("It halves.", "right")


def test_an_advanced_exercise_says_so_in_its_heading_card_and_summary(start, capsys):
    start("[sd]", "[sd]\nadvanced = true").summary()
    notebook = new_notebook(
        cells=[new_code_cell('lesson = ts.lessons.start("own.toml")\nlesson.check("sd", ...)')]
    )
    authoring.insert_questions(notebook, Path())
    assert notebook.cells[0].source.startswith("### Exercise 1 (advanced): ")
    assert cards.card_data(items.load("own.toml").items["sd"])["heading"] == "Advanced"
    assert "Exercise 1 (advanced)" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("{", "move it away"),
        ('{"format": 1, "answers": 3}', "move it"),
        ('{"format": 3}', "Upgrade"),
    ],
)
def test_answers_that_cannot_be_read_are_left_alone(start, text, words):
    STORED.parent.mkdir()
    STORED.write_text(text)
    with pytest.raises(ts.DataError, match=words):
        start()
    assert STORED.read_text() == text


def test_an_answer_that_cannot_be_saved_gives_a_warning(start, capsys):
    STORED.parent.write_text("a file in the way")
    start().check("sd", 1)
    assert "Run All will forget this answer" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("tolerance =", "tolerence =", r"own.toml, \[sd\].*Did you mean 'tolerance'"),
        ("tolerance = 0.01", "", "needs 'tolerance'"),
        ("0.816", "1.001", "too near"),
        ('answer = "It halves."', 'answer = "It doubles."', "answer must be"),
        ('"The *variance* does."', '""', "a reply of its own"),
        ('halved." = "It halves."', 'halved." = "It is half."', "present wording in formerly"),
        ('"It is halved." =', '"It falls to a quarter." =', "cannot also be an option"),
        ("format = 1", "", "must have format = 1"),
        ("[sd]", "[sd", "not TOML"),
    ],
)
def test_an_error_in_the_source_file_is_named(start, old, new, words):
    with pytest.raises(ts.DataError, match=words):
        start(old, new)


def test_unknown_names_get_a_suggestion(start):
    with pytest.raises(ts.DataError, match="Did you mean 'spread'"):
        start().predict("spred")
    with pytest.raises(ts.DataError, match="Did you mean '01-start-here'"):
        ts.lessons.start("1-start-here")


def test_a_solution_must_give_its_answer(start):
    start()
    authoring.check_solutions("own.toml", {})
    start("ddof=1", "ddof=0")
    with pytest.raises(ts.DataError, match=r"solution of \[sd\].*gives 0.816"):
        authoring.check_solutions("own.toml", {})


def test_the_code_that_an_exercise_shows_must_run_and_leaves_the_variables_alone(start):
    start("print(deviations)", "print(deviations + unknown)")
    variables = {"unknown": 0}
    authoring.check_solutions("own.toml", variables)
    assert variables == {"unknown": 0}
    with pytest.raises(ts.DataError, match=r"\[sd\], shows.*unknown"):
        authoring.check_solutions("own.toml", {})


def test_a_students_text_is_escaped_in_the_saved_card():
    record = {"answer": "<script>$1 or $2</script>", "status": "written", "revealed": True}
    html = cards.static_html(items.load("01-start-here"), "classmate", {"classmate": record})
    assert "&lt;script&gt;<span>$</span>1" in html and "A model answer" in html
