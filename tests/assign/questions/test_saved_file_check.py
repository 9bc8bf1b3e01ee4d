"""The last cell, which tells a student what their saved file holds."""

import json
import os
import sys
from types import SimpleNamespace

import pytest

import teachstat as ts


@pytest.fixture
def run_check(room, monkeypatch, capsys):
    """Begin the first student's notebook in the inbox, and give a way to run its last cell."""
    monkeypatch.chdir(room.inbox)
    monkeypatch.delenv("JPY_SESSION_NAME", raising=False)
    cells = room.notebook("001").cells
    exec(cells[1].source, names := {})

    def run_last_cell():
        capsys.readouterr()
        exec(cells[-1].source, names)
        return " ".join(capsys.readouterr().out.split())

    return run_last_cell


def test_it_counts_what_is_saved_and_not_what_was_run(room, run_check):
    assert "saved file was not found" in run_check()
    room.hand_in("other.ipynb", room.worked("002"))
    room.hand_in("old.ipynb", room.notebook("001"))
    os.utime("old.ipynb", (0, 0))
    room.hand_in("renamed.ipynb", room.worked("001", q4=None))
    assert "3 of 4 answers recorded; q4 is missing. Read from renamed.ipynb" in run_check()
    ts.answer("q1", 5)
    ts.answer("q4", "Because.")
    assert "q1 and q4 are newer than the saved file" in run_check()
    room.hand_in("renamed.ipynb", room.worked("001", q1=5, q4="Because."))
    assert run_check().startswith("4 of 4 answers recorded. ")
    assert run_check().endswith("The file is ready to hand in.")


def test_answers_for_another_variant_are_pointed_out(room, run_check):
    notebook = room.worked("002")
    notebook.cells[:2] = room.notebook("001").cells[:2]
    room.hand_in("hw.ipynb", notebook)
    assert "someone else's questions" in run_check()


def test_on_colab_the_page_is_asked_for_the_notebook(room, run_check, monkeypatch):
    reply = {"ipynb": json.loads(json.dumps(room.worked("001", q1=None, q2=None)))}
    colab = SimpleNamespace(blocking_request=lambda *_, **__: reply)
    monkeypatch.setitem(sys.modules, "google.colab._message", colab)
    assert "2 of 4 answers recorded; q1 and q2 are missing" in run_check()


def test_a_file_that_cannot_be_read_is_named(room, run_check):
    room.hand_in("cut.ipynb", b"{")
    for name, message in (("cut.ipynb", "not a complete notebook"), ("typo.ipynb", "Cannot read")):
        with pytest.raises(ts.DataError, match=message):
            ts.questions.check_saved(name)
