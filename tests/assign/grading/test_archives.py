"""A class's zip is known by what it holds, and nothing is skipped in silence."""

import shutil

import pytest

from teachstat.assign.grading import submissions
from tests.assign.classroom import QUICK, Classroom, read_csv, run, unzipped, zipped

# The first two are numbers in the name of Moodle's zip.
IDS = ["301", "2027", *(f"s{n:03}" for n in range(53))]
MOODLES = "STAT_301_2027_F-Homework 1-5512.zip"
LAYOUTS = {
    "moodle": "Student {0}_{1}_assignsubmission_file/hw.ipynb",
    "canvas": "student{0}_{1}_9{1}_hw.ipynb",
    "bare": "upload ({1}).ipynb",
}


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    room = Classroom(tmp_path_factory.mktemp("large"))
    room.build(spec=QUICK, roster="id,name\n" + "".join(f"{i},Student {i}\n" for i in IDS))
    return room, {i: (room.folder / "instructor" / f"{i}.ipynb").read_bytes() for i in IDS}


@pytest.fixture
def large(built, empty):
    (empty.folder / "instructor").mkdir(parents=True)
    shutil.copy(built[0].folder / "instructor" / "key.json", empty.folder / "instructor")
    empty.solved = built[1]
    return empty


def class_zip(room, layout, ids=IDS):
    return zipped({LAYOUTS[layout].format(i, 7000 + n): room.solved[i] for n, i in enumerate(ids)})


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("place", ["in a folder", "beside a late file", "unpacked", "in a zip"])
def test_a_large_class_is_graded_wherever_its_zip_is(large, capsys, layout, place):
    large.hand_in("late.ipynb", large.solved[IDS[-1]])
    large.hand_in(MOODLES, class_zip(large, layout, IDS[:-1]))
    given = sorted(large.inbox.iterdir()) if place == "beside a late file" else [large.inbox]
    if place == "unpacked":
        shutil.unpack_archive(large.inbox / MOODLES, large.inbox / MOODLES.removesuffix(".zip"))
        (large.inbox / MOODLES).unlink()
    elif place == "in a zip":
        given = [shutil.make_archive(large.root / "all", "zip", large.inbox)]
    assert run("grade", large.folder, *given, "--out", large.out) == 0
    assert [(row["status"], row["total"]) for row in read_csv(large.out)] == [("graded", "20")] * 55
    assert capsys.readouterr().err == ""


def test_a_class_zip_may_be_larger_than_any_one_file(large, monkeypatch):
    large.hand_in("all.zip", class_zip(large, "bare"))
    monkeypatch.setattr(submissions, "LARGEST", 2 * len(large.solved["301"]))
    assert set(large.grade().values()) == {("graded", 20)}


def test_a_students_own_zip_is_theirs_and_is_read_up_to_a_limit(large, capsys):
    large.hand_in(
        "s001.zip", zipped({"a.ipynb": large.solved["s001"], "b.ipynb": large.solved["301"]})
    )
    large.hand_in("s002.zip", zipped({f"{n}.ipynb": b"{}" for n in range(70)}))
    grades = large.grade()
    assert [grades[i][0] for i in ("s001", "301", "s002")] == [
        "another's variant",
        "missing",
        "unreadable",
    ]
    assert "Skipped 51 files" in capsys.readouterr().err
    assert "read only in part" in large.summary()


def test_skipped_files_and_a_missing_class_are_warned_of(large, capsys):
    large.hand_in("all.zip", class_zip(large, "moodle")[:-40])
    assert large.try_grading() == 1
    large.hand_in("late.ipynb", large.solved["301"])
    capsys.readouterr()
    assert large.try_grading() == 0
    errors = capsys.readouterr().err
    assert "WARNING: Skipped 1 file:\n  all.zip: The file cannot be opened" in errors
    assert "WARNING: Most of the class is missing: 54 of 55" in errors
    assert "Most of the class is missing" in large.summary()


def test_feedback_never_goes_to_a_student_who_sent_a_copy(room):
    room.hand_in("Student A_7_assignsubmission_file/hw.ipynb", room.worked("001"))
    room.hand_in("Aa Stranger_6_assignsubmission_file/hw.ipynb", room.worked("001"))
    room.hand_in("Student B_8_assignsubmission_file/hw.ipynb", room.worked("001"))
    room.grade()
    assert unzipped(room.folder / "feedback-moodle.zip") == {
        "Student A_7_assignsubmission_file/feedback.html": room.page("001").encode(),
        "Student B_8_assignsubmission_file/feedback.html": room.page("002").encode(),
    }


def test_canvas_gets_a_file_of_the_kind_that_was_sent_even_anonymously(room, capsys):
    room.hand_in("LATE_anon_x7Kp2_91_hw.ipynb", room.worked("001"))
    room.hand_in("studentb_12_92_work.zip", zipped({"hw.ipynb": room.worked("002")}))
    room.hand_in("by-mail.ipynb", room.worked("003"))
    room.grade()
    back = unzipped(room.folder / "feedback-canvas.zip")
    assert {name: content[:2] for name, content in back.items()} == {
        "LATE_anon_x7Kp2_91_hw.ipynb": b"{\n",
        "studentb_12_92_work.zip": b"PK",
    }
    assert "nothing for Student C (003)" in capsys.readouterr().out
