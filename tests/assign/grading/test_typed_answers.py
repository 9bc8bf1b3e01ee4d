"""Answers that were typed but not run, that name another variant, or that are in two files."""

import nbformat
import pytest

import teachstat as ts
from tests.assign.classroom import AUTOMATIC, answer_cell, read_csv, run


def typed(notebook, **sources):
    """The notebook with these answers typed into its cells, whose outputs stay as they are."""
    for cell in notebook.cells:
        question = cell.id.removesuffix("-answer")
        if question in sources:
            cell.source = f'ts.answer("{question}", {sources[question]})'
    return notebook


def right_answers(room, student):
    return {name: record["answer"] for name, record in room.variant(student)["records"].items()}


def saved_check(room, capsys, notebook):
    exec(room.notebook("001").cells[1].source, {})
    room.hand_in("hw.ipynb", notebook)
    capsys.readouterr()
    ts.questions.check_saved(room.inbox / "hw.ipynb")
    return " ".join(capsys.readouterr().out.split())


@pytest.mark.parametrize("was_run_blank", [True, False])
def test_plain_values_that_were_never_run_are_credited_and_flagged(room, capsys, was_run_blank):
    blank = room.worked("001", q1=None, q2=None, q3=None, q4=None)
    sources = {name: repr(value) for name, value in right_answers(room, "001").items()}
    notebook = typed(blank if was_run_blank else room.notebook("001"), **sources)
    assert "ready to hand in" not in saved_check(room, capsys, notebook)
    assert room.grade()["001"] == ("graded" if was_run_blank else "not run", AUTOMATIC)
    assert "Student A (001) q1" in capsys.readouterr().err
    assert room.page("001").count("The typed value was marked") == 4
    assert read_csv(room.marks)[0]["answer"] == "They estimate the errors."


def test_an_expression_is_never_run_and_earns_no_solutions(room, tmp_path):
    source = f"open({str(tmp_path / 'ran')!r}, 'w')"
    room.hand_in(
        "hw.ipynb", typed(room.worked("001", q1=None, q2=None, q3=None, q4=None), q1=source)
    )
    assert room.grade()["001"] == ("not run", 0)
    assert not (tmp_path / "ran").exists()
    assert "The solution" not in room.page("001")
    assert "no value to mark" in room.summary()


def test_an_edit_that_was_not_run_is_flagged_and_can_be_marked(room, capsys):
    notebook = typed(room.worked("001", q1=-5), q1=right_answers(room, "001")["q1"])
    report = saved_check(room, capsys, notebook)
    assert "q1 was not run" in report
    assert "ready to hand in" not in report
    assert room.grade()["001"] == ("graded", AUTOMATIC - 2)
    assert all("The typed value is correct" in page for page in (room.page("001"), room.summary()))
    assert room.grade("--prefer-typed")["001"] == ("graded", AUTOMATIC)


def test_another_spelling_of_the_recorded_value_is_no_mismatch(room, capsys):
    notebook = room.worked("001", q1=0.25, q2=[-1.0, 2.0], q3="none", q4="Two\nlines")
    typed(notebook, q1='"0,25"', q2="(2, -1)", q3="' None'", q4='"""\nTwo\nlines\n"""')
    assert saved_check(room, capsys, notebook).endswith("ready to hand in.")


@pytest.mark.parametrize(("source", "is_ready"), [("test .pvalue", True), ("test.df", False)])
def test_an_expression_is_compared_with_the_one_that_ran(room, capsys, source, is_ready):
    notebook = typed(room.worked("001"), q1=source)
    cell = next(cell for cell in notebook.cells if cell.id == "q1-answer")
    cell.outputs[0].metadata = {"teachstat": {"expression": "test.pvalue"}}
    assert ("ready to hand in" in saved_check(room, capsys, notebook)) == is_ready


@pytest.mark.parametrize("source", ["0,95", "0,05", "-1, 5"])
def test_a_decimal_comma_is_explained(room, capsys, source):
    exec(room.notebook("001").cells[1].source, {})
    ts.answer("q1", 0.9)
    with pytest.raises((ts.DataError, SyntaxError), match=r"decimal comma|leading zeros"):
        exec(f'ts.answer("q1", {source})')
    report = saved_check(room, capsys, typed(room.worked("001", q1=None), q1=source))
    assert "decimal comma" in report
    assert "newer than" not in report
    room.grade()
    assert "decimal comma" in room.page("001")


def with_two_ids(room, first_answer):
    """Student 001's shared notebook, in which q1 was last run under the id of 002."""
    codes = {student: room.variant(student)["code"] for student in ("001", "002")}
    cells = [answer_cell("q1", first_answer, 1, codes["002"])]
    own = right_answers(room, "001")
    cells += [answer_cell(q, own[q], n, codes["001"]) for n, q in enumerate(["q2", "q3"], 2)]
    return nbformat.v4.new_notebook(cells=cells)


@pytest.mark.parametrize("name", ["001.ipynb", "homework.ipynb"])
def test_each_answer_is_marked_against_the_variant_that_it_names(room, name):
    room.hand_in(name, with_two_ids(room, right_answers(room, "002")["q1"]))
    grades = room.grade()
    assert (grades["001"], grades["002"]) == (("another's variant", 4), ("missing", 0))
    room.decisions.write_text(room.decisions.read_text().replace(",,h", ",sender,h"))
    assert room.grade()["001"] == ("graded", AUTOMATIC)


def test_a_placeholder_left_from_a_classmates_id_costs_nothing(room):
    room.hand_in("homework.ipynb", with_two_ids(room, None))
    assert room.grade()["001"] == ("graded", 4)


@pytest.mark.parametrize(("draft", "final"), [("a", "b"), ("b", "a")])
def test_a_draft_does_not_win_a_tie_and_the_marker_sees_both(room, draft, final):
    room.hand_in(f"{draft}.ipynb", room.worked("001", q4="TODO"))
    room.hand_in(f"{final}.ipynb", room.worked("001", q4="My finished essay."))
    room.grade()
    (row,) = read_csv(room.marks)
    assert (row["answer"], "TODO" in row["note"]) == ("My finished essay.", True)
    assert all(words in room.marking() for words in ("TODO", "My finished essay."))


def test_an_essay_only_in_the_weaker_attempt_is_still_marked(room):
    room.hand_in("a.ipynb", room.worked("001", q4=None))
    room.hand_in("b.ipynb", room.worked("001", q1=-5, q4="My essay."))
    assert room.grade()["001"][1] == AUTOMATIC
    assert "My essay." in room.marking()


def test_wildcards_are_expanded_without_a_shell(room):
    room.hand_in("001.ipynb", room.worked("001"))
    assert run("grade", room.folder, room.inbox / "*.ipynb", "--out", room.out) == 0
    assert read_csv(room.out)[0]["total"] == str(AUTOMATIC)
