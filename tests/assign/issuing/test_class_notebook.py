"""One notebook for the whole class."""

import base64
import json
import zlib

import nbformat
import pandas as pd
import pytest

import teachstat as ts
from teachstat.assign.files import encryption
from teachstat.assign.questions.saved_answers import variant_codes_in
from tests.assign.classroom import HEAD, QUESTIONS, QUICK, SECRET

ROSTER = "id,name\n00731942,Student Alpha\nab-5526x,Student Beta\n"


def locked(room):
    names = {}
    exec(room.single().cells[2].source, names)
    return names["LOCKED"]


@pytest.fixture
def posted(empty):
    spec = HEAD + QUESTIONS + '[[question]]\nkind = "qq-plot"\n'
    assert empty.build("--single", spec=spec, roster=ROSTER) == 0
    return empty


def test_it_holds_no_answer_seed_name_or_id_even_once_opened(posted):
    nbformat.validate(posted.single())
    text = (posted.folder / "homework.ipynb").read_text(encoding="utf-8")
    envelope = json.loads(zlib.decompress(base64.b64decode(locked(posted))))
    in_the_open = text + json.dumps(envelope) + base64.b64decode(envelope["common"]).decode()
    assert not variant_codes_in(in_the_open.encode())
    for student in ("00731942", "ab-5526x"):
        part, _ = encryption.decrypt_part(locked(posted), student)
        assert {name for asked in part["questions"].values() for name in asked} == {
            *("form", "paragraphs", "options", "request", "hints", "picture", "data")
        }
        records = posted.variant(student)["records"]
        secrets = [SECRET, "Alpha", "Beta", "731942", "5526x", records["q4"]["answer"]]
        secrets += [str(records["q1"]["answer"])[:8], *records["q1"]["mistakes"]]
        seen = in_the_open + json.dumps(part, ensure_ascii=False)
        assert [secret for secret in secrets if secret in seen] == []


@pytest.mark.parametrize(
    ("typed", "student"),
    [("00731942", "00731942"), (731942, "00731942"), (" AB-5526X", "ab-5526x")],
)
def test_an_id_opens_that_students_own_variant(posted, capsys, typed, student):
    mine, variant = ts.questions.unlock(typed, locked(posted)), posted.variant(student)
    for name, record in variant["records"].items():
        capsys.readouterr()
        data = mine.question(name)
        shown = " ".join(capsys.readouterr().out.split())
        assert " ".join(record["text"].split()[:8]) in shown
        assert ("[Figure:" in shown) == bool(record["picture"])
        assert data is None if record["data"] is None else data.equals(pd.DataFrame(record["data"]))
    ts.answer("q1", 2)
    assert variant["code"] in capsys.readouterr().out


def test_a_wrong_id_or_a_damaged_cell_is_refused_and_closes_what_was_open(posted, capsys):
    text = locked(posted)
    mine = ts.questions.unlock("00731942", text)
    with pytest.raises(ts.DataError, match="Nobody in this class has the id '00731943'"):
        ts.questions.unlock("00731943", text)
    with pytest.raises(ts.DataError, match="not open"):
        mine.question("q1")
    for untouched in ("YOUR ID", "", ...):
        with pytest.raises(ts.DataError, match="Put your student id between the quotes"):
            ts.questions.unlock(untouched, text)
    with pytest.raises(ts.DataError, match="Download the notebook again"):
        ts.questions.unlock("00731942", text[:200] + text[204:])


def test_ids_that_differ_by_zeros_stay_distinct_and_similar_ones_are_pointed_out(empty, capsys):
    empty.build("--single", spec=QUICK, roster="id\n7\n007\n008\n")
    assert "2 ids differ from another in one character" in capsys.readouterr().out
    for student in ("7", "007", "008"):
        assert (
            encryption.decrypt_part(locked(empty), student)[0]["variant"]
            == empty.variant(student)["code"]
        )


def test_a_late_student_is_added_but_an_edited_notebook_is_not_replaced(posted, capsys):
    assert posted.build(roster=ROSTER + "late1,Student Gamma\n") == 0
    assert encryption.decrypt_part(locked(posted), "late1")[0]
    path = posted.folder / "homework.ipynb"
    path.write_bytes(path.read_bytes().replace(b"Your working", b"Show your working"))
    before = posted.files()
    assert posted.build(roster=ROSTER + "late2,Student Delta\n") == 2
    assert str(path) in capsys.readouterr().err
    assert posted.files() == before


def test_one_handed_in_unopened_is_not_run(posted):
    posted.hand_in("00731942.ipynb", posted.single())
    assert posted.grade()["00731942"] == ("not run", 0)


def test_each_further_student_adds_little_though_they_have_a_plot(posted):
    before = len(locked(posted))
    posted.build(roster=ROSTER + "".join(f"s{n},\n" for n in range(4)))
    assert (len(locked(posted)) - before) / 4 < 2500  # a PNG alone takes 30,000
