"""A key of format 3 and its history of exported grades, which every later release must open.

Never regenerate format_3.zip.
"""

import shutil
from pathlib import Path

import pytest

from teachstat.assign.issuing import variants
from tests.assign.lms.importers import canvas_grades


@pytest.fixture
def stored(empty):
    shutil.unpack_archive(Path(__file__).with_name("format_3.zip"), empty.root)
    return empty


def test_the_key_and_the_history_alone_give_the_grades(stored, monkeypatch):
    """Student A has Levene's F for half of q1, and q2 right: 3 of 5, where Canvas has 20 points.

    Canvas has the 0 that teachstat gave to A earlier, and a 17 that the instructor gave to B.
    """
    monkeypatch.delattr(variants, "draw")
    stored.spec.unlink()
    table = stored.gradebook("canvas", "--roster", stored.roster)
    assert canvas_grades(table)[1] == {4101: "12", 4102: "17.00", 4103: "EX"}
    assert "<strong>robust</strong>" in stored.page("0012345")


def test_the_spec_still_takes_a_late_student(stored):
    issued = stored.variant("4102")
    assert stored.build(roster=stored.roster.read_text() + "D,Student,4104,77,sd,STAT 301,,\n") == 0
    assert stored.variant("4102") == issued
    late = stored.variant("77")["records"]
    assert late["q1"]["data"] == late["q3"]["data"]
