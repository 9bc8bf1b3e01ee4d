"""Grades that go to an LMS and back: none is replaced, misscaled or silently ignored."""

from pathlib import Path

import pytest

from tests.assign.classroom import QUICK, read_csv
from tests.assign.lms.exports import CANVAS_SPLIT
from tests.assign.lms.importers import canvas_grades


def worksheet(a="", b="", status="Submitted for grading", heading="Status", comment=""):
    return (
        f"Identifier,Full name,Email address,{heading},Grade,Maximum Grade,Feedback comments\n"
        f'Participant 880,Student A,a@example.org,"{status}",{a},20.00,{comment}\n'
        f"Participant 881,Student B,b@example.org,No submission,{b},20.00,\n"
    )


def canvas(a="", b=""):
    return CANVAS_SPLIT.replace("sa,STAT 301,", f"sa,STAT 301,{a}").replace(
        "sb,STAT 301,", f"sb,STAT 301,{b}"
    )


def moodle(a="-", b="-"):
    return (
        "First name,Last name,Email address,Assignment: Homework 1 (Real),Course total (Real)\n"
        f"Student,A,a@example.org,{a},-\nStudent,B,b@example.org,{b},-\n"
    )


# Each layout's export, the first student's id, and where the two grades are in our file.
LAYOUTS = {
    "moodle-worksheet": (worksheet, "a@example.org", slice(1, 3), 4),
    "moodle": (moodle, "a@example.org", slice(1, 3), -1),
    "canvas": (canvas, "0012345", slice(2, 4), -1),
}


def exported(room, layout, export, *flags):
    room.roster.write_text(export, encoding="utf-8")
    *_, rows, column = LAYOUTS[layout]
    return [row[column] for row in room.gradebook(layout, "--roster", room.roster, *flags)[rows]]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_only_grades_that_teachstat_gave_are_replaced(empty, capsys, layout):
    export, student, *_ = LAYOUTS[layout]
    empty.build(spec=QUICK, roster=export())
    empty.hand_in("x.ipynb", empty.worked(student, q1=-5))
    assert exported(empty, layout, export(b="17.00")) == ["0", "17.00"]
    assert "kept 17.00, in place of 0" in capsys.readouterr().err
    empty.hand_in("x.ipynb", empty.worked(student))
    assert exported(empty, layout, export("0.00", "17.00")) == ["20", "17.00"]
    assert exported(empty, layout, export("12.00", "17.00")) == ["12.00", "17.00"]
    assert exported(empty, layout, export("12.00", "17.00"), "--replace-grades") == ["20", "0"]


def test_without_a_fresh_export_the_last_one_counts_and_zeros_are_warned_of(empty, capsys):
    empty.build(spec=QUICK, roster=canvas(b="17.00").replace("EX", ""))
    empty.hand_in("x.ipynb", empty.worked("0012345"))
    assert canvas_grades(empty.gradebook("canvas"))[1] == {4101: "20", 4102: "17.00", 4103: "0"}
    assert "gives 0 to Student C" in capsys.readouterr().err
    assert "entered the grade 17.00" in empty.page("4102")


@pytest.mark.parametrize("is_fresh", [True, False])
def test_grades_are_scaled_to_the_points_in_canvas(empty, is_fresh):
    spec = QUICK.replace("= 20", "= 16") + '[[question]]\nkind = "freeman-tukey"\npoints = 4\n'
    empty.build(spec=spec, roster=CANVAS_SPLIT.replace("20.00", "100.00"))
    empty.hand_in("x.ipynb", empty.worked("0012345", q2=-5))
    table = empty.gradebook("canvas", *(["--roster", empty.roster] if is_fresh else []))
    assert (table[1][5], canvas_grades(table)[1][4101]) == ("100", "80")


@pytest.fixture
def moodle_class(empty):
    empty.build(spec=QUICK, roster=worksheet())
    empty.hand_in("Student A_880_assignsubmission_file/hw.ipynb", empty.worked("a@example.org"))
    return empty


@pytest.mark.parametrize(
    ("heading", "status", "total"),
    [
        ("Status", "Submitted for grading - 2 days 23 hours late", "15"),
        ("Status", "Submitted for grading - 5 mins late - Graded", "15"),
        ("Statut", "Remis pour évaluation - 2 jours 23 heures en retard", "15"),
        ("Status", "Submitted for grading - Graded", "20"),
        ("Status", "Submitted for grading - Extension granted until: 3 May 2027, 9:00 AM", "20"),
    ],
)
def test_lateness_is_read_from_the_worksheet(moodle_class, capsys, heading, status, total):
    export = worksheet(status=status, heading=heading)
    assert exported(moodle_class, "moodle-worksheet", export, "--late-penalty", 5)[0] == total
    assert "Lateness cannot be read" not in capsys.readouterr().err


def test_a_penalty_without_any_sign_of_lateness_is_warned_of(moodle_class, capsys):
    moodle_class.grade("--late-penalty", 5)
    assert "Lateness cannot be read for Student A" in capsys.readouterr().err


def test_a_worksheet_that_is_used_again_is_warned_of(moodle_class, capsys):
    for export, is_old in ((worksheet(), False), (worksheet(), True), (worksheet("20.00"), False)):
        exported(moodle_class, "moodle-worksheet", export)
        assert ("used before" in capsys.readouterr().err) == is_old


def test_the_grade_column_is_found_by_its_heading_wherever_it_is(moodle_class):
    export = worksheet(b="17.00").replace("Maximum Grade,Feedback comments", "Note,Maximum grade")
    export = export.replace("20.00,\n", "x,20.00\n")
    assert exported(moodle_class, "moodle-worksheet", export) == ["20", "17.00"]


def test_a_comment_goes_back_to_moodle_unchanged(moodle_class):
    exported(moodle_class, "moodle-worksheet", worksheet(comment='"- good\n- see me"'))
    assert read_csv(moodle_class.out)[0]["Feedback comments"] == "- good\n- see me"


def test_anonymous_marking_refuses_a_notebook_that_nobody_could_open(empty, capsys):
    roster = "Identifier,Status,Grade,Maximum Grade\nParticipant 880,No submission,,20.00\n"
    assert empty.build("--single", spec=QUICK, roster=roster) == 2
    assert "notebooks-moodle.zip" in capsys.readouterr().err
    assert empty.build() == 0


def test_a_file_that_excel_has_locked_is_explained(moodle_class, capsys, monkeypatch):
    replace = Path.replace

    def refuse_the_grades(source, target):
        if target == moodle_class.out:
            raise PermissionError(13, "Access is denied", str(target))
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", refuse_the_grades)
    assert moodle_class.try_grading() == 2
    assert "open in Excel" in capsys.readouterr().err
