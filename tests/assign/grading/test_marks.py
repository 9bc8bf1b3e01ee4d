"""What the instructor enters survives every regrade."""

import pytest

from tests.assign.classroom import AUTOMATIC, read_csv, write_csv

WORDS = 'They estimate the errors;\n"y" mixes the groups, à mon avis.'


@pytest.fixture
def marking(room):
    room.hand_in("001.ipynb", room.worked("001", q4=WORDS))
    room.grade()
    return room


def enter(room, *more, encoding="utf-8", delimiter=",", **cells):
    first, *rest = read_csv(room.marks)
    write_csv(room.marks, [first | cells, *rest, *more], encoding, delimiter)


def test_a_mark_survives_a_regrade_a_late_student_and_a_rebuild(marking):
    (row,) = read_csv(marking.marks)
    assert [row[name] for name in ("format", "id", "answer", "mark")] == ["1", "001", WORDS, ""]
    enter(marking, mark="3.5", comment="- Good <b>", marker="second")
    marking.hand_in("002.ipynb", marking.worked("002"))
    marking.build("--overwrite")
    for _ in range(2):
        assert marking.grade("--overwrite")["001"] == ("graded", AUTOMATIC + 3.5)
    first, second = read_csv(marking.marks)
    assert (first["answer"], first["marker"], second["id"]) == (WORDS, "second", "002")
    assert " - Good &lt;b&gt;" in marking.page("001")


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8-sig", "utf-16"])
def test_a_mark_survives_a_spreadsheet(marking, encoding):
    enter(marking, id="1", mark="2,5", encoding=encoding, delimiter=";")
    saved = marking.marks.read_bytes()
    assert marking.grade()["001"] == ("graded", AUTOMATIC + 2.5)
    assert marking.marks.read_bytes() == saved


@pytest.mark.parametrize(
    "words", [";z", "a;b;c\n" * 40, "\0\x1a\r|\t|\t|", "<html>sep=;", "é" * 20_000], ids=len
)
def test_no_answer_can_corrupt_the_file(room, words):
    room.hand_in("001.ipynb", room.worked("001", q4=words))
    room.grade()
    enter(room, mark="1")
    assert room.grade()["001"] == ("graded", AUTOMATIC + 1)


def test_a_file_with_a_guessed_encoding_is_copied_before_it_is_rewritten(marking, capsys):
    enter(marking, format="1.0", mark="2", answer="", comment="Żółć gęś", encoding="cp1250")
    saved = marking.marks.read_bytes()
    marking.hand_in("002.ipynb", marking.worked("002"))
    assert marking.grade()["001"] == ("graded", AUTOMATIC + 2)
    assert "CSV UTF-8" in capsys.readouterr().out
    assert [path.read_bytes() for path in marking.marks.parent.glob("marks-*")] == [saved]


def test_a_file_emptied_of_its_rows_is_filled_again(marking):
    before = marking.marks.read_bytes()
    marking.marks.write_bytes(before.splitlines(keepends=True)[0])
    marking.grade()
    assert marking.marks.read_bytes() == before


def test_a_mark_is_kept_while_its_notebook_is_away(marking):
    enter(marking, mark="4")
    (marking.inbox / "001.ipynb").unlink()
    marking.hand_in("002.ipynb", marking.worked("002"))
    marking.grade()
    assert read_csv(marking.marks)[0]["mark"] == "4"


def test_an_answer_that_changes_after_marking_is_pointed_out(marking, capsys):
    enter(marking, mark="1")
    marking.hand_in("001.ipynb", marking.worked("001", q4="Second thoughts."))
    assert marking.grade()["001"] == ("graded", AUTOMATIC + 1)
    assert "1 answer changed after marking" in capsys.readouterr().out
    assert read_csv(marking.marks)[0]["answer"] == "Second thoughts."


def test_a_new_row_overrides_an_automatic_score(marking):
    enter(
        marking,
        {"id": "1", "question": "q2", "mark": "0"},
        {"id": "003", "question": "Q1", "mark": "2"},
    )
    grades = marking.grade()
    assert (grades["001"], grades["003"]) == (("graded", AUTOMATIC - 3), ("missing", 2))


@pytest.mark.parametrize(
    ("cells", "more", "message"),
    [
        ({"mark": "5"}, [], "from 0 to 4, not '5'"),
        ({"mark": "good"}, [], "id '001', question 'q4'"),
        ({"format": "2"}, [], "Upgrade teachstat"),
        ({}, [{"id": "999", "question": "q1", "mark": "1"}], "Nobody on the roster"),
        ({}, [{"id": "001", "question": "q9", "mark": "1"}], "not 'q9'"),
        ({"mark": "1"}, [{"id": "001", "question": "q4", "mark": "2"}], "two rows"),
    ],
)
def test_an_error_in_the_marks_is_named_and_nothing_is_written(
    marking, capsys, cells, more, message
):
    enter(marking, *more, **cells)
    before = marking.files()
    assert marking.try_grading() == 2
    assert message in capsys.readouterr().err
    assert marking.files() == before
