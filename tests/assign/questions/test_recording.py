from collections import namedtuple

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import teachstat as ts
from teachstat.assign.questions.answer_types import clean
from teachstat.assign.questions.recording import answer_output, record, recorded

FORMS = {"q1": "number", "q2": "interval", "q3": ["log", "none"], "q4": "text"}


@pytest.fixture
def begun():
    ts.questions.begin(format=1, variant="aaaa-bbbb-cccc", forms=FORMS)


@pytest.mark.parametrize(
    ("question", "value", "stored"),
    [
        ("q1", np.float32(0.5), 0.5),
        ("q1", np.array([3]), 3),
        ("q1", pd.Series([2.5]), 2.5),
        ("q1", " −0,25 ", -0.25),
        ("Q1", 0, 0),
        ("q2", np.array([0.5, -1]), [-1, 0.5]),
        ("q2", "-0.2 to 0.4", [-0.2, 0.4]),
        ("q2", "[0,1; 0,7]", [0.1, 0.7]),
        ("q2", "-1,2", [-1, 2]),
        ("q3", " LOG ", "log"),
        ("q3", "none", "none"),
        ("q4", 'Two "lines"\nand λ\u2028too', 'Two "lines"\nand λ\u2028too'),
        ("q1", ..., None),
        ("q4", "...", None),
    ],
)
def test_an_answer_is_read_back_from_what_it_prints(begun, capsys, question, value, stored):
    assert ts.answer(question, value) is None
    assert list(recorded(capsys.readouterr().out)) == [(question.lower(), stored)]


@pytest.mark.parametrize(
    ("question", "value", "message"),
    [
        ("q1", "high", "one number"),
        ("q1", True, "one number"),
        ("q1", np.nan, "one number"),
        ("q1", 10**400, "one number"),
        ("q1", "1,234", "one number"),
        ("q1", (1, 2), "2 values"),
        ("q1", namedtuple("Result", "statistic pvalue")(1, 2), "Pick out the part"),
        ("q1", np.std, "a function"),
        ("q2", 0.3, "two ends"),
        ("q2", (1, np.inf), "one number"),
        ("q3", "logs", "Did you mean 'log'"),
        ("q4", 3, "inside quotes"),
        ("q4", "x" * 30_000, "Shorten"),
        ("q9", 1, "'q1', 'q2', 'q3' or 'q4'"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_the_wrong_form_is_refused_and_nothing_recorded(begun, capsys, question, value, message):
    with pytest.raises(ts.DataError, match=message):
        ts.answer(question, value)
    assert capsys.readouterr().out == ""


def test_a_whole_result_is_refused_with_advice(crabs):
    with pytest.raises(ts.DataError, match="Pick out the part"):
        ts.answer("q1", ts.normality(crabs))


def test_the_id_must_be_one_that_can_be_read_back():
    with pytest.raises(ts.DataError, match="such as 'q1'"):
        ts.answer("question one", 1)


def test_a_newer_notebook_asks_for_an_upgrade():
    with pytest.raises(ts.DataError, match="Upgrade teachstat"):
        ts.questions.begin(format=2, variant="x", forms={})


def test_a_later_record_is_read_or_refused_but_never_overlooked():
    assert list(recorded("teachstat answer q1 (format 1, variant x, try 2): 3")) == [("q1", 3)]
    with pytest.raises(ts.DataError, match="Upgrade teachstat"):
        list(recorded("teachstat answer q1 (format 2; anything): 3"))


def test_pythons_none_for_a_choice_shows_the_options():
    assert "or &#x27;none&#x27;" in answer_output("q3", None, FORMS["q3"], "")["text/html"]


@given(st.text(min_size=1))
def test_text_cannot_pass_for_another_record(words):
    forged = clean(f"x{words}\n{record('q1', 1.0)}", "text")
    assert list(recorded(record("q4", forged))) == [("q4", forged)]
