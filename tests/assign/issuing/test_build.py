import json
import re
from dataclasses import replace
from pathlib import Path

import nbformat
import numpy as np
import pandas as pd
import pytest
from scipy import stats

from teachstat.assign.issuing import variants
from tests.assign.classroom import HEAD, QUESTIONS, ROSTER, SECRET, Classroom, run

STUDENTS = ("001", "002", "003")


def test_a_build_writes_valid_notebooks_and_a_key(room):
    notebooks = {f"{part}/{i}.ipynb" for part in ("students", "instructor") for i in STUDENTS}
    assert set(room.files()) == {*notebooks, "instructor/key.json"}
    for name in notebooks:
        notebook = nbformat.read(room.folder / name, 4)
        nbformat.validate(notebook)
        assert notebook.metadata.teachstat.format == 1
    assert json.loads(room.files()["instructor/key.json"])["format"] == 3


def test_everyone_has_data_of_their_own(room):
    assert len({json.dumps(room.variant(i)["records"]["q1"]["data"]) for i in STUDENTS}) == 3


def test_a_students_notebook_gives_nothing_away(room):
    assert all(SECRET.encode() not in content for content in room.files().values())
    for student in STUDENTS:
        text, variant = room.files()[f"students/{student}.ipynb"].decode(), room.variant(student)
        records = variant["records"]
        assert room.notebook(student).metadata.teachstat == {
            "format": 1,
            "variant": variant["code"],
        }
        for number in (records["q1"]["answer"], *records["q2"]["answer"]):
            assert f"{abs(number):.6f}"[:-2] not in text
        assert records["q4"]["answer"] not in text
        assert not any(words in text for r in records.values() for words in r["mistakes"])
        assert not re.search("seed|solution", text, re.IGNORECASE)


def test_variants_depend_on_the_secret_the_id_and_the_question_alone(room, tmp_path):
    other = Classroom(tmp_path / "other")
    moved = '[[question]]\nid = "new"\nkind = "runs"\n'
    moved += '[[question]]\nid = "q1"\nkind = "brown-forsythe"\n'
    other.build(spec=HEAD.replace("Homework", "Quiz") + moved, roster="id,name\n9,X\n002,Renamed\n")
    assert other.variant("002")["records"]["q1"] == room.variant("002")["records"]["q1"]
    other.build("--overwrite", spec=HEAD.replace(SECRET, SECRET[::-1]) + moved)
    assert other.variant("002")["records"]["q1"] != room.variant("002")["records"]["q1"]


def test_a_build_elsewhere_is_the_same_to_the_byte(room, tmp_path):
    again = Classroom(tmp_path / "again")
    again.build()
    assert again.files() == room.files()


def test_a_late_student_changes_nobody_else_even_if_the_generator_has(room, monkeypatch):
    (room.folder / "instructor" / "001.ipynb").write_text("my notes")
    before, issued = room.files(), room.variant("002")
    (room.folder / "students" / "002.ipynb").unlink()
    draw = variants.draw
    monkeypatch.setattr(variants, "draw", lambda kind, rng, **more: draw(kind, 0, **more))
    assert room.build(roster=ROSTER.replace("001,", "000,Late\n001,")) == 0
    after = room.files()
    assert set(after) - set(before) == {"students/000.ipynb", "instructor/000.ipynb"}
    assert [name for name in before if before[name] != after[name]] == ["instructor/key.json"]
    assert room.variant("002") == issued


@pytest.mark.parametrize(
    ("old", "new", "named"),
    [
        (SECRET, SECRET[::-1], "the secret seed"),
        ("brown-forsythe", "welch", "q1"),
        ("points = 3", "points = 5", "q2"),
    ],
)
def test_a_changed_spec_replaces_nothing_without_overwrite(room, capsys, old, new, named):
    before = room.files()
    assert room.build(spec=(HEAD + QUESTIONS).replace(old, new)) == 2
    assert f"differs in {named}." in capsys.readouterr().err
    assert room.files() == before
    assert room.build("--overwrite") == 0
    assert before["instructor/key.json"] in room.files().values()


def test_new_points_apply_to_notebooks_that_are_already_out(room):
    room.hand_in("x.ipynb", room.worked("001"))
    room.build("--overwrite", spec=HEAD + QUESTIONS.replace("points = 3", "points = 0"))
    assert room.grade()["001"] == ("graded", 3)


def test_a_wider_tolerance_applies_to_notebooks_that_are_already_out(room):
    issued = room.variant("001")["records"]["q1"]
    room.hand_in("x.ipynb", room.worked("001", q1=issued["answer"] + 0.4))
    assert room.grade()["001"] == ("graded", 4)
    room.build(
        "--overwrite", spec=HEAD + QUESTIONS.replace("points = 2", "points = 2\ntolerance = 0.5")
    )
    assert room.variant("001")["records"]["q1"] == issued | {"tolerance": 0.5}
    assert room.grade()["001"] == ("graded", 6)


def reword(monkeypatch):
    """Make later draws differ in their wording alone, as a later release's may."""
    draw = variants.draw

    def reworded(*arguments, **options):
        problem = draw(*arguments, **options)
        mistakes = {words[::-1]: value for words, value in problem.mistakes.items()}
        return replace(problem, text=f"Reworded. {problem.text}", mistakes=mistakes)

    monkeypatch.setattr(variants, "draw", reworded)


def test_removing_a_tolerance_after_an_upgrade_keeps_the_notebooks_valid(empty, monkeypatch):
    question = '[[question]]\nkind = "welch"\n'
    empty.build(spec=HEAD + question + "tolerance = 0.02\n")
    issued = empty.variant("001")
    reword(monkeypatch)
    assert empty.build("--overwrite", spec=HEAD + question) == 0
    assert empty.variant("001")["code"] == issued["code"]
    assert empty.variant("001")["records"]["q1"] == issued["records"]["q1"] | {"tolerance": 0.01}


@pytest.mark.parametrize("words", ["Levene", "eneveL"])
def test_partial_credit_is_the_same_for_a_late_student_after_a_rewording(empty, monkeypatch, words):
    question = f'[[question]]\nkind = "brown-forsythe"\npartial_credit = {{"{words}" = 0.5}}\n'
    empty.build(spec=HEAD + question)
    reword(monkeypatch)
    assert empty.build(roster=ROSTER + "late,\n") == 0
    assert empty.build() == 0  # which must keep what the last build matched
    for student in ("001", "late"):
        data = pd.DataFrame(empty.variant(student)["records"]["q1"]["data"])
        groups = [group for _, group in data.iloc[:, 1].groupby(data.iloc[:, 0])]
        levene = stats.levene(*groups, center="mean").statistic
        empty.hand_in(f"{student}.ipynb", empty.worked(student, q1=levene))
    grades = empty.grade()
    assert grades["001"] == grades["late"] == ("graded", 0.5)


def test_a_late_student_whose_mistakes_cannot_be_matched_is_named(empty, monkeypatch, capsys):
    question = '[[question]]\nkind = "brown-forsythe"\npartial_credit = {"Levene" = 0.5}\n'
    empty.build(spec=HEAD + question)
    reword(monkeypatch)
    monkeypatch.setattr(variants, "_generator", lambda *_: np.random.default_rng(0))
    assert empty.build(roster=ROSTER + "late1,\n") == 0
    assert "'Levene' for late1" in capsys.readouterr().out


def test_a_notebook_from_before_a_redraw_is_not_marked_against_the_new_key(room, capsys):
    room.hand_in("001.ipynb", room.worked("001"))
    room.build("--overwrite", spec=HEAD + QUESTIONS.replace("brown-forsythe", "welch"))
    assert "changed for 3 students" in capsys.readouterr().out
    assert room.grade()["001"] == ("unreadable", 0)
    assert "another build" in room.summary()


def test_a_file_that_is_in_the_way_stops_the_build_before_it_writes(empty):
    (empty.folder / "students").mkdir(parents=True)
    (empty.folder / "students" / "003.ipynb").write_text("mine")
    assert empty.build() == 2
    assert empty.files() == {"students/003.ipynb": b"mine"}


def test_a_notebook_that_is_not_the_keys_is_kept_and_pointed_out(room, capsys):
    (room.folder / "students" / "002.ipynb").write_text("mine")
    assert room.build() == 0
    assert room.files()["students/002.ipynb"] == b"mine"
    assert "Student B (002) does not hold the variant" in capsys.readouterr().out


def test_a_student_who_leaves_the_roster_keeps_a_variant_and_gets_a_row_only_by_handing_in(room):
    room.build(roster="id,name\n001,Student A\n")
    room.hand_in("x.ipynb", room.worked("002"))
    assert room.grade() == {"001": ("missing", 0), "002": ("graded", 6)}


def test_a_roster_that_has_lost_its_leading_zeros_issues_nothing_new(room):
    before = room.files()
    assert room.build(roster=ROSTER.replace("00", "")) == 0
    assert room.files() == before


def test_an_interrupted_build_leaves_whole_files_and_is_finished_by_the_next(room, tmp_path):
    cut, write, calls = Classroom(tmp_path / "cut"), Path.write_bytes, iter(range(99))

    def interrupted(path, data):
        if next(calls) == 3:
            write(path, data[:100])
            raise KeyboardInterrupt
        return write(path, data)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Path, "write_bytes", interrupted)
        assert cut.build() == 130
    assert len(cut.files()) == 3
    assert cut.files().items() <= room.files().items()
    assert cut.build() == 0
    assert cut.files() == room.files()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('{"format": 4}', "Upgrade teachstat"),
        ('{"format": 1, "tit', "is damaged"),
        ("[]", "damaged"),
    ],
)
def test_a_key_that_cannot_be_read_is_left_alone(room, capsys, content, message):
    (room.folder / "instructor" / "key.json").write_text(content)
    assert (room.build("--overwrite"), room.try_grading()) == (2, 2)
    assert capsys.readouterr().err.count(message) == 2
    assert room.files()["instructor/key.json"] == content.encode()


def test_a_build_needs_to_know_whom_it_is_for(room, capsys):
    assert run("build", room.spec) == 2
    assert "--roster" in capsys.readouterr().err
