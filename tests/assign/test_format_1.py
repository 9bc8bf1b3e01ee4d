"""Files that the first release wrote, which every later one must open. Never regenerate them."""

import json
import shutil
from pathlib import Path

import nbformat
import pytest

from teachstat.assign.issuing import variants
from tests.assign.classroom import Classroom, read_csv
from tests.assign.lms.importers import moodle_feedback


@pytest.fixture
def stored(tmp_path):
    return Classroom(shutil.copytree(Path(__file__).with_name("format_1"), tmp_path / "class"))


def test_they_are_graded_from_the_key_alone(stored, monkeypatch):
    monkeypatch.delattr(variants, "draw")
    stored.spec.unlink()
    stored.grade()
    assert stored.out.read_text().splitlines()[1:] == [
        "001,Student A,7.5,11,graded,0,3,1,2.5,1",
        "002,Student B,0,11,missing,0,0,0,0,0",
    ]
    for words in ("That is Levene", "Say which means.", "With these data"):
        assert words in stored.page("001")


def test_the_spec_still_takes_a_late_student(stored):
    issued = stored.variant("001")
    assert stored.build(roster=stored.roster.read_text() + "003,Student C\n") == 0
    assert stored.variant("001") == issued
    assert stored.notebook("003")


def test_the_notebook_still_runs(stored, capsys):
    notebook, names = nbformat.read(stored.inbox / "001.ipynb.json", 4), {}
    for cell in notebook.cells:
        if cell.cell_type == "code":
            exec(cell.source, names)
            saved = "".join(output.data["text/plain"] for output in cell.outputs)
            assert capsys.readouterr().out.strip() == saved


def test_every_released_kind_grades_the_same_before_and_after_a_late_student(empty):
    """The zip has a class built from a German worksheet, and the grades that 850beed gave it."""
    shutil.unpack_archive(Path(__file__).with_name("format_1_every_kind.zip"), empty.root)
    key = empty.folder / "instructor" / "key.json"
    released, issued = empty.root / "released-grades.csv", json.loads(key.read_bytes())
    empty.grade()
    assert empty.out.read_bytes() == released.read_bytes()
    assert json.loads(key.read_bytes()) == issued
    assert "<svg" in empty.marking()

    late = 'Teilnehmer/in882,Student C,c@example.org,Keine Abgabe,,"48,00"\n'
    assert empty.build("--single", roster=empty.roster.read_text(encoding="utf-8") + late) == 0
    migrated = json.loads(key.read_bytes())
    assert (issued["format"], migrated["format"], len(migrated["variants"])) == (1, 3, 3)
    for old, new in zip(issued["variants"], migrated["variants"], strict=False):
        assert (old["code"], old["records"]) == (new["code"], new["records"])
    empty.hand_in("late.ipynb", empty.worked("c@example.org", q24="Because."))
    assert empty.grade()["c@example.org"] == ("graded", 44)
    for old, new in zip(read_csv(released), read_csv(empty.out), strict=False):
        assert new == old | {"name": new["name"]}
    assert moodle_feedback(empty.folder / "feedback-moodle.zip").keys() == {880, 881, 882}
