"""Kinds of the instructor's own, and questions on the instructor's data."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import teachstat as ts
from teachstat.assign.questions.data_as_code import frame_source
from teachstat.assign.questions.registry import registered
from tests.assign.classroom import HEAD
from tests.assign.questions.test_bank import solved_by_its_code

q = ts.questions
PLUGIN = """
import teachstat as ts

@ts.questions.kind("total")
def total(rng, n=5):
    y = rng.integers(1, 1000, n)
    return ts.questions.Number(text="Add these.", data={"y": y}, answer=y.sum(), tolerance=0)
"""
USING_IT = HEAD + 'plugins = ["mine.py"]\n[[question]]\nkind = "total"\nn = 7\n'


def test_tolerance_includes_its_ends_and_near_misses_are_told_so():
    problem = q.Number(text="?", answer=0.3, tolerance=0.1)
    assert [problem.check(x).correct for x in (0.2, 0.4, 0.41, "x", None)] == [1, 1, 0, 0, 0]
    assert problem.check(0.45).feedback.startswith("Close")
    interval = q.Interval(text="?", answer=(0, 1), tolerance=0.1)
    assert [interval.check(x).correct for x in ((0.05, 1), (1, 0), (0, 1.2), 0)] == [1, 1, 0, 0]


@pytest.mark.parametrize(
    "make",
    [
        lambda: q.Choice(text="?", options=["yes", "no"], answer="maybe"),
        lambda: q.Choice(text="?", options=["a", "A"], answer="a"),
        lambda: q.Number(text="?", answer=np.nan),
        lambda: q.Number(text="?", answer=1, tolerance=-1),
    ],
)
def test_a_problem_that_could_not_be_answered_is_refused(make):
    with pytest.raises(ts.DataError):
        make()


def test_a_draw_is_refused_if_a_mistake_gives_the_answer_or_a_condition_fails():
    @q.kind("square")
    def square(rng):
        x = rng.integers(0, 5)
        q.require(x != 4)
        return q.Number(text=f"{x}²", answer=x * x, tolerance=0, mistakes={"Doubled.": 2 * x})

    assert {q.draw("square", seed).answer for seed in range(40)} == {1, 9}


def test_a_kind_that_is_never_fair_says_why():
    q.kind("never")(lambda rng: q.require_clear(0.06))
    with pytest.raises(ts.DataError, match=r"p-value was too near 0\.05"):
        q.draw("never", 0)


def test_a_built_in_kind_cannot_be_replaced():
    with pytest.raises(ts.DataError, match="Choose another name"):
        q.kind("runs")(lambda rng: None)


def test_a_plugin_keeps_a_name_that_a_later_release_gave_to_a_kind(monkeypatch):
    monkeypatch.setitem(registered(), "scope", registered()["scope"])
    q.kind("scope")(lambda rng: q.Number(text="Mine.", answer=1))
    assert q.draw("scope").text == "Mine."


def test_a_plugin_is_needed_to_build_and_not_to_grade(empty):
    (empty.root / "mine.py").write_text(PLUGIN)
    assert empty.build(spec=USING_IT) == 0
    record = empty.variant("001")["records"]["q1"]
    assert len(record["data"]["y"]) == 7
    (empty.root / "mine.py").unlink()
    empty.hand_in("a.ipynb", empty.worked("001", q1=sum(record["data"]["y"])))
    assert empty.grade()["001"] == ("graded", 1)


def test_correcting_a_plugins_answer_keeps_the_notebooks_that_are_out(empty):
    (empty.root / "mine.py").write_text(PLUGIN.replace("y.sum()", "y.max()"))
    empty.build(spec=USING_IT)
    total = sum(empty.variant("001")["records"]["q1"]["data"]["y"])
    empty.hand_in("a.ipynb", empty.worked("001", q1=total))
    assert empty.grade()["001"] == ("graded", 0)
    (empty.root / "mine.py").write_text(PLUGIN)
    assert (empty.build(), empty.build("--overwrite")) == (2, 0)
    assert empty.grade()["001"] == ("graded", 1)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [("y.sum()", "y.total()", "(mine.py, line 7)"), ("def total", "def 1", "line 5")],
)
def test_an_error_in_a_plugin_is_given_with_its_line(empty, capsys, old, new, message):
    (empty.root / "mine.py").write_text(PLUGIN.replace(old, new))
    assert empty.build(spec=USING_IT) == 2
    assert message in capsys.readouterr().err
    assert not empty.folder.exists()


def test_each_student_gets_their_own_rows_of_the_instructors_file(empty):
    crabs = ts.datasets.crabs().rename(columns={"count": 'crabs "$1"'})
    crabs.assign(observer="private").to_csv(empty.root / "crabs.csv", index=False)
    question = """[[question]]\nkind = "kruskal-wallis"\ndata = "crabs.csv"\nrows = 8
y = 'crabs "$1"'\nby = "site"\nstory = "Our own survey."\n"""
    assert empty.build(spec=HEAD + question) == 0
    records = [empty.variant(student)["records"]["q1"] for student in ("001", "002")]
    assert records[0]["data"] != records[1]["data"]
    for record in records:
        data = pd.DataFrame(record["data"])
        assert record["text"].startswith("Our own survey.")
        assert data["site"].value_counts().tolist() == [8] * 6
        assert (
            data.value_counts() <= crabs[list(data)].value_counts()[data.value_counts().index]
        ).all()
        groups = [group for _, group in data.iloc[:, 1].groupby(data["site"])]
        assert record["answer"] == pytest.approx(stats.kruskal(*groups).statistic)
    assert all(b"private" not in content for content in empty.files().values())


@pytest.mark.parametrize("kind", q.kinds().query("own_data").index.drop("free-text"))
def test_every_kind_that_takes_data_is_solved_by_its_code(kind):
    if kind in ("dispersion", "common-k", "rate-ratio"):
        own = q.Subsamples(ts.datasets.crabs(), "count", by="site", rows=12)
    elif kind in ("t-test", "pairs-plot"):
        own = q.Subsamples(ts.datasets.tooth_growth(), "len", by="supp")
    else:
        own = q.Subsamples(ts.datasets.poisons(), "time", by=["poison", "treatment"], rows=3)
    problem = q.draw(kind, 0, data=own)
    if problem.code:
        assert problem.check(solved_by_its_code(problem)).correct
    assert not problem.confusable()
    assert problem.explain().text()


def test_a_mistake_that_the_data_cannot_show_is_dropped():
    y = np.r_[np.arange(59.0), 58] + np.repeat([0, 0.5], 30)  # one tie, which barely matters
    own = q.Subsamples(pd.DataFrame({"y": y, "g": [0, 1] * 30}).assign(g=y > 40), "y", "g", rows=29)
    problem = q.draw("kruskal-wallis", 0, data=own)
    assert not any("ties" in words for words in problem.mistakes)


def test_unsuitable_data_are_explained():
    crabs = ts.datasets.crabs()
    with pytest.raises(ts.DataError, match="every student would get all the data"):
        q.Subsamples(crabs, "count", by="site", rows=25)
    own = q.Subsamples(crabs, "count", by="site", rows=20)
    with pytest.raises(ts.DataError, match="shift") as raised:
        q.draw("box-cox", 0, data=own)
    assert [fix.name for fix in raised.value.fixes] == ["shift"]
    assert "Add 1 " in q.draw("box-cox", 0, data=own, shift=1).text
    with pytest.raises(ts.DataError, match="makes its own data"):
        q.draw("residual-plot", 0, data=own)


def test_any_table_survives_as_source():
    labels = ['a"b', "c\\", "line\nbreak", "😀", "', 1/0, '", None]
    frame = pd.DataFrame(
        {'it"s': labels, "x": [0.1 + 0.2, 1e300, np.nan, -1, 2, 3], "b": [True] * 6}
    )
    names = {"pd": pd}
    exec(frame_source("copy", frame), names)
    pd.testing.assert_frame_equal(names["copy"], frame)
