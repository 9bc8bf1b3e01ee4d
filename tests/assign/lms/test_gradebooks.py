"""Grades in the layouts that Canvas and Moodle import."""

from tests.assign.classroom import AUTOMATIC, HEAD, QUESTIONS, QUICK, read_csv
from tests.assign.lms.exports import CANVAS, CANVAS_SPLIT, GERMAN_WORKSHEET, MOODLE
from tests.assign.lms.importers import canvas_grades


def test_canvas_gets_back_its_own_columns(empty):
    empty.build(roster=CANVAS)
    empty.hand_in("astudent_LATE_4101_99_hw.ipynb", empty.worked("00123"))
    assert empty.gradebook("canvas") == [
        ["Student", "ID", "SIS User ID", "SIS Login ID", "Section", "Homework 1"],
        ["Points Possible", "", "", "", "", "10"],
        ["A, Student", "4101", "00123", "sa1", "Lab 1", str(AUTOMATIC)],
        ["B, Student", "4102", "", "sb2", "Lab 2", "0"],
    ]


def test_a_student_who_is_excused_stays_so_until_a_fresh_export_says_otherwise(empty, capsys):
    empty.build(spec=QUICK, roster=CANVAS_SPLIT)
    for student in ("0012345", "0012347"):
        empty.hand_in(f"{student}.ipynb", empty.worked(student))
    assert canvas_grades(empty.gradebook("canvas")) == (5512, {4101: "20", 4102: "0", 4103: "EX"})
    assert "grade with --roster" in capsys.readouterr().out
    assert empty.gradebook("csv")[3][2:5] == ["", "20", "excused"]
    assert "although excused, which earned 20" in empty.summary()
    fresh = CANVAS_SPLIT.replace("EX,", ",").replace("sb,STAT 301,", "sb,STAT 301,EX")
    empty.roster.write_text(fresh + "D,Student,4104,0012348,sd,STAT 301,,\n")
    table = empty.gradebook("canvas", "--roster", empty.roster)
    assert canvas_grades(table)[1] == {4101: "20", 4102: "EX", 4103: "20"}
    assert "no notebook and get no grade: Student D" in capsys.readouterr().err


def test_an_excuse_under_another_title_is_asked_about(empty, capsys):
    empty.build(spec=QUICK.replace("Homework 1", "Checks"), roster=CANVAS_SPLIT)
    assert "EX under 'Homework 1 (5512)'" in capsys.readouterr().err
    assert "excused" not in empty.variant("0012347")["student"]["details"]
    empty.build("--grade-column", "Homework 1 (5512)")
    empty.hand_in("x.ipynb", empty.worked("4102"))
    assert canvas_grades(empty.gradebook("canvas")) == (5512, {4101: "0", 4102: "20", 4103: "EX"})


def test_moodle_gets_only_a_column_that_is_complete_and_it_is_named(empty, capsys):
    empty.build(roster=MOODLE)
    empty.hand_in("Student B_5_assignsubmission_file_/hw.ipynb", empty.worked("b@example.org"))
    assert empty.gradebook("moodle") == [
        ["Email address", "Full name", "Homework 1"],
        ["a@example.org", "Student A", "0"],
        ["b@example.org", "Student B", str(AUTOMATIC)],
    ]
    assert "map from 'Email address'" in capsys.readouterr().out


def test_with_no_complete_column_those_left_out_are_named_with_their_grades(empty, capsys):
    empty.build(spec=QUICK, roster=MOODLE.replace("a@example.org", ""))
    empty.hand_in("x.ipynb", empty.worked("00123"))
    assert empty.gradebook("moodle")[1:] == [["b@example.org", "Student B", "0"]]
    assert "by hand: Student A (00123): 20." in capsys.readouterr().err


def test_a_worksheet_is_filled_in_and_a_different_maximum_pointed_out(empty, capsys):
    empty.build(spec=QUICK.replace("= 20", "= 22.5"), roster=GERMAN_WORKSHEET)
    empty.hand_in("x.ipynb", empty.worked("a@example.org"))
    assert empty.try_grading("--format", "moodle-worksheet") == 2
    assert "add --roster" in capsys.readouterr().err
    empty.gradebook("moodle-worksheet", "--roster", empty.roster)
    filled = GERMAN_WORKSHEET.replace("Abgabe,,", 'Abgabe,"22,5",', 1).replace(",,", ",0,")
    assert empty.out.read_text(encoding="utf-8") == filled
    assert "out of 20,00 in Moodle, but out of 22.5 here" in capsys.readouterr().err


def test_a_plain_roster_serves_both(room):
    room.hand_in("x.ipynb", room.worked("001"))
    assert room.gradebook("canvas")[2] == ["Student A", "", "001", "", "", "6"]
    assert room.gradebook("moodle")[:2] == [
        ["ID number", "Full name", "Homework 1"],
        ["001", "Student A", "6"],
    ]


def test_names_stay_text_everywhere(empty):
    names = ["=1+1", "+A", "-B", "@C", "<script>$5 to $10 *x*"]
    rows = "".join(f"s{i},{name}\n" for i, name in enumerate(names))
    empty.build(spec=HEAD.replace("Homework", "=Homework") + QUESTIONS, roster="id,name\n" + rows)
    empty.hand_in("x.ipynb", empty.worked("s4", q4="=SUM(A1) <img src=x>"))
    guarded = [f"'{name}" for name in names[:4]] + names[4:]
    for layout, column in (("canvas", 0), ("moodle", 1), ("csv", 1)):
        table = empty.gradebook(layout)
        assert [row[column] for row in table[-5:]] == guarded
        assert not any(cell.startswith("=") for cell in table[0])
    assert read_csv(empty.marks)[0]["answer"] == "'=SUM(A1) <img src=x>"
    for text in (empty.page("s4"), empty.notebook("s4").cells[0].source):
        assert "&lt;script&gt;" in text
        assert not any(raw in text for raw in ("<script>", "<img src=x>", "$5"))
    assert not any(raw in empty.marking() for raw in ("<script>", "<img src=x>"))
