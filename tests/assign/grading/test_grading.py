import json
import shutil

import nbformat
import pytest

from teachstat.assign.grading import submissions
from teachstat.assign.lms.file_names import Senders
from teachstat.assign.lms.roster import Student
from tests.assign.classroom import AUTOMATIC, answer_cell, read_csv, run, write_csv, zipped

FULL, MISSING = ("graded", AUTOMATIC), ("missing", 0)


def test_the_table_the_feedback_and_the_summary(room):
    for student in ("001", "002"):
        mistakes = room.variant(student)["records"]["q1"]["mistakes"]
        levene = next(value for words, value in mistakes.items() if "Levene" in words)
        room.hand_in(f"{student}.ipynb", room.worked(student, q1=round(levene, 2), q3=None))
    room.grade()
    assert room.out.read_text().splitlines() == [
        "id,name,total,possible,status,q1,q2,q3,q4",
        "001,Student A,3,10,graded,0,3,0,",
        "002,Student B,3,10,graded,0,3,0,",
        "003,Student C,0,10,missing,0,0,0,0",
    ]
    for words in ("3 of 10 points", "That is Levene", "Not answered", "With these data"):
        assert words in room.page("001")
    assert "Student B" not in room.page("001")
    assert "<math" in room.page("001")
    assert "<math" not in json.dumps(room.notebook("001", "instructor"))  # Jupyter would strip it
    assert "The solution" not in room.page("003")
    assert ">2</td><td" in room.summary().split("That is Levene")[0].rpartition("<tr>")[2]
    room.grade("--no-solutions")
    assert "That is Levene" in room.page("001")
    assert "Answer:" not in room.page("001")


def test_a_students_code_is_never_run(room):
    notebook, trace = room.worked("001"), room.root / "trace"
    notebook.cells.append(nbformat.v4.new_code_cell(f"open({str(trace)!r}, 'w')"))
    notebook.cells.append(answer_cell("q1", f"__import__('os').mkdir({str(trace)!r})", 99))
    room.hand_in("001.ipynb", notebook)
    assert room.grade()["001"] == ("graded", AUTOMATIC - 2)
    assert not trace.exists()


def test_not_run_differs_from_run_without_answers(room):
    room.hand_in("a.ipynb", room.notebook("001"))
    room.hand_in("b.ipynb", room.worked("002", q1=None, q2=None, q3=None, q4=None))
    solved = room.notebook("003", "instructor")
    room.hand_in("c.ipynb", solved | {"cells": [cell | {"outputs": []} for cell in solved.cells]})
    assert room.grade() == {"001": ("not run", 0), "002": ("graded", 0), "003": ("not run", 0)}


def test_the_solved_notebooks_get_every_mark_as_they_were_built(room):
    assert list(room.grade(inbox=room.folder / "instructor").values()) == [FULL] * 3


@pytest.mark.parametrize("pattern", ["*", "**/*.*"])
def test_a_shells_wildcard_grades_as_the_folder_does(room, pattern):
    room.hand_in("Student B_8_assignsubmission_file_/001.ipynb", room.worked("001"))
    room.hand_in("003.zip", b"PK cut short")
    room.hand_in("001.ipynb", room.worked("001"))
    assert run("grade", room.folder, *room.inbox.glob(pattern), room.inbox, "--out", room.out) == 0
    statuses = [row["status"] for row in read_csv(room.out)]
    assert statuses == ["graded", "another's variant", "unreadable"]


def test_a_mark_whose_answer_has_gone_is_pointed_out(room, capsys):
    room.hand_in("001.ipynb", room.worked("001"))
    room.hand_in("late/002.ipynb", room.worked("002"))
    room.grade()
    write_csv(room.marks, [row | {"mark": "3"} for row in read_csv(room.marks)])
    room.grade()
    assert "still count" not in capsys.readouterr().out
    assert room.grade(inbox=room.inbox / "late")["001"] == ("missing", 3)
    assert "not among the files graded: 001 q4." in capsys.readouterr().out


def test_a_damaged_problem_in_the_key_is_named(room, capsys):
    key = room.folder / "instructor" / "key.json"
    key.write_bytes(key.read_bytes().replace(b'"picture"', b'"pitcher"', 1))
    room.hand_in("001.ipynb", room.worked("001"))
    assert room.try_grading() == 2
    assert "q1 of Student A (001) is damaged" in capsys.readouterr().err


def test_files_are_found_however_they_are_named_and_packed(room, tmp_path):
    room.hand_in("deep/er/Untitled (2).IPYNB", room.worked("001"))
    room.hand_in("deep/.ipynb_checkpoints/Untitled-checkpoint.ipynb", room.notebook("001"))
    room.hand_in("Student B_8_assignsubmission_file_/hw.ipynb.txt", room.worked("002"))
    room.hand_in("Student B_8_assignsubmission_file_/hw.pdf", b"%PDF-1.4")
    inside = {"../../hw.ipynb": room.worked("003"), "__MACOSX/._hw.ipynb": b"\0\5"}
    room.hand_in("studentc_77_88_hw.zip", zipped(inside))
    everyone = dict.fromkeys(("001", "002", "003"), FULL)
    assert room.grade() == everyone
    assert room.grade(inbox=shutil.make_archive(tmp_path / "all", "zip", room.inbox)) == everyone
    assert not list(tmp_path.parent.glob("hw.ipynb"))


def test_a_notebook_saved_by_another_program(room):
    notebook = room.worked("001")
    notebook.metadata = {"colab": {"provenance": []}}
    for cell in notebook.cells:
        cell.pop("id")
        if cell.get("outputs"):
            line = cell.outputs[0].data["text/plain"]
            cell.update(execution_count=None, outputs=[{"text": ["note\n", line, "\r\n"]}])
    room.hand_in("Copy of hw.ipynb", json.dumps(notebook, indent=2).encode("utf-16"))
    assert room.grade()["001"] == FULL


def test_the_answer_that_was_run_last_counts(room):
    right = room.variant("001")["records"]["q1"]["answer"]
    notebook = room.worked("001", q1=-5)
    notebook.cells.insert(1, answer_cell("q1", right, count=90))
    notebook.cells.append(answer_cell("q1", None, count=91))  # a placeholder withdraws nothing
    room.hand_in("001.ipynb", notebook)
    hedged = room.worked("002")
    hedged.cells.append(answer_cell("q1", -5, count=90))
    room.hand_in("002.ipynb", hedged)
    assert room.grade() == {"001": FULL, "002": ("graded", AUTOMATIC - 2), "003": MISSING}
    assert "the last of several" in room.page("002")


@pytest.mark.parametrize(
    "content",
    [
        b"",
        b"\xff\xfe\x00\x01binary",
        b"[" * 100_000,
        b"null",
        b'{"cells": 3}',
        b'{"cells": [null], "metadata": []}',
        b'{"cells": [{"outputs": [{"text": [1]}]}]}',
        b'{"cells": [], "metadata": {}}',
        b'{"cells": [], "metadata": {"teachstat": {"format": 2}}}',
        b" " * 300_000,
    ],
    ids=lambda content: repr(content[:28]),
)
def test_one_bad_file_does_not_stop_the_class(room, monkeypatch, content):
    monkeypatch.setattr(submissions, "LARGEST", 200_000)
    room.hand_in("001.ipynb", content)
    room.hand_in("002.ipynb", room.worked("002"))
    room.hand_in("nobody.ipynb", content)
    assert room.grade() == {"001": ("unreadable", 0), "002": FULL, "003": MISSING}
    assert "nobody.ipynb" in room.summary()


def test_a_truncated_or_oversized_file_is_traced_to_its_owner(room, monkeypatch):
    monkeypatch.setattr(submissions, "LARGEST", 200_000)
    room.hand_in("a.ipynb", json.dumps(room.worked("001")).encode()[:2000])
    room.hand_in("002.zip", zipped({"hw.ipynb": b" " * 5_000_000}))
    room.hand_in("003.zip", b"PK not a zip")
    assert set(room.grade().values()) == {("unreadable", 0)}


@pytest.mark.parametrize("value", [float("nan"), 10**400, {"a": 1}, [[1], [2]], True, "\ud800", []])
def test_an_edited_record_is_only_a_wrong_answer(room, value):
    room.hand_in("001.ipynb", room.worked("001", q1=value, q2=value, q3=value, q4=value))
    assert room.grade()["001"] == ("graded", 0)


def decide(room, file, decision):
    rows = read_csv(room.decisions)
    write_csv(
        room.decisions, [r | {"decision": decision} if r["file"] == file else r for r in rows]
    )


def test_of_two_files_the_better_counts_until_the_instructor_decides(room):
    room.hand_in("first.ipynb", room.worked("001"))
    room.hand_in("second.ipynb", room.worked("001", q1=-5))
    assert room.grade()["001"] == ("submitted twice", AUTOMATIC)
    decide(room, "first.ipynb", "ignore")
    assert room.grade()["001"] == ("graded", AUTOMATIC - 2)


@pytest.mark.parametrize(
    "name",
    ["002.ipynb", "bstudent_55_66_001.ipynb", "Student B_9_assignsubmission_file_/001.ipynb"],
)
def test_anothers_variant_earns_nothing_and_costs_its_owner_nothing(room, name):
    room.hand_in("001.ipynb", room.worked("001"))
    room.hand_in(name, room.worked("001"))
    assert room.grade() == {"001": FULL, "002": ("another's variant", 0), "003": MISSING}
    assert "Student A" not in room.page("002")
    decide(room, name, "Sender")
    assert room.grade() == {"001": FULL, "002": FULL, "003": MISSING}
    room.hand_in(name, room.worked("003"))  # the ruling was on the earlier file
    assert room.grade() == {"001": FULL, "002": ("another's variant", 0), "003": MISSING}
    decide(room, name, "owner")
    assert room.grade() == {"001": FULL, "002": MISSING, "003": FULL}


def test_a_copy_with_its_first_cells_swapped_is_noticed(room):
    copy, own = room.worked("001"), room.notebook("002")
    copy.cells[:2], copy.metadata = own.cells[:2], own.metadata
    room.hand_in("upload.ipynb", copy)
    assert room.grade() == {"001": MISSING, "002": ("another's variant", 0), "003": MISSING}


def test_a_notebook_made_from_scratch_is_matched_by_its_name(room):
    right = room.variant("002")["records"]["q1"]["answer"]
    room.hand_in("hw1-002.ipynb", nbformat.v4.new_notebook(cells=[answer_cell("q1", right)]))
    assert room.grade()["002"] == ("graded", 2)


@pytest.mark.parametrize(
    ("path", "ids"),
    [
        ("2.ipynb", {"2"}),
        ("hw 2 (2).ipynb", set()),
        ("ab-cd.ipynb", {"ab-cd"}),
        ("hw_ab-cd-ef_final.ipynb", {"ab-cd-ef"}),
        ("Homework_ab-cd_attempt_2027-01-01_1001.ipynb", {"ab-cd"}),
        ("whoever_late_4101_1001_x.ipynb", {"1001"}),
        ("onestudent_7_8_1001.ipynb", {"2"}),
        ("Student Twin_5_assignsubmission_file/1001.ipynb", {"ab-cd", "ab-cd-ef"}),
        ("Someone Else_1001_assignsubmission_file_/hw.ipynb", set()),
        ("10011.ipynb", set()),
    ],
)
def test_whom_a_file_is_named_for(path, ids):
    students = [
        Student("2", "Student Öne"),
        Student("1001", "Student Two", {"canvas_id": "4101"}),
        Student("ab-cd", "Student Twin"),
        Student("ab-cd-ef", "Student Twin"),
    ]
    assert Senders(students).of(path) == ids


def test_a_regrade_replaces_its_own_files_and_no_edited_one(room, capsys):
    room.hand_in("001.ipynb", room.worked("001"))
    room.grade()
    room.hand_in("002.ipynb", room.worked("002"))
    (room.folder / "feedback" / "001.html").write_text("my words")
    assert room.grade()["002"] == FULL
    assert room.page("001") == "my words"
    assert "1 page edited" in capsys.readouterr().out
    room.out.write_text("my marks")
    assert room.try_grading() == 2
    assert room.out.read_text() == "my marks"
    assert room.grade("--overwrite")["001"] == FULL


def test_a_wrong_path_is_refused(room, capsys):
    assert room.try_grading() == 2
    assert room.try_grading(inbox=room.root / "typo") == 2
    assert room.try_grading(inbox=room.root) == 2
    room.out = room.folder / "instructor" / "key.json"
    assert room.try_grading("--overwrite") == 2
    room.out = room.root / "grades.xlsx"
    assert room.try_grading() == 2
    errors = capsys.readouterr().err
    for words in ("no files in", "There is no", "holds the assignment itself", "own files", "CSV"):
        assert words in errors
