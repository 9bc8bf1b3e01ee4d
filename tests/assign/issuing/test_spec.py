import re

import pytest

import teachstat as ts
from teachstat.assign.issuing.spec import read_spec
from tests.assign.classroom import HEAD, QUESTIONS, run

ONE = '[[question]]\nkind = "runs"\n'


def test_a_new_spec_has_a_fresh_secret_and_replaces_nothing(tmp_path, capsys):
    first, second = tmp_path / "a.toml", tmp_path / "b.toml"
    assert (run("new", first), run("new", second)) == (0, 0)
    secret = read_spec(first).secret_seed
    assert re.fullmatch("[0-9a-f]{32}", secret)
    assert secret != read_spec(second).secret_seed
    assert run("new", first) == 2
    assert "--overwrite" in capsys.readouterr().err
    assert read_spec(first).secret_seed == secret


def test_the_starters_commented_examples_build(empty):
    run("new", empty.spec)
    text = empty.spec.read_text(encoding="utf-8")
    example = (
        r"^# (?=\[|(id|kind|text|answer|rubric|points|file|y|by|rows|story|tolerance|setup) =)"
    )
    plants = ts.datasets.insect_sprays().rename(columns={"count": "height", "spray": "fertiliser"})
    plants.to_csv(empty.root / "plants.csv", index=False)
    assert empty.build(spec=re.sub(example, "", text, flags=re.MULTILINE)) == 0
    assert len(empty.variant("001")["records"]) == 7


def test_the_kinds_are_listed(capsys):
    assert run("kinds") == 0
    listed = capsys.readouterr().out
    assert all(name in listed for name in ts.questions.kinds().index)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_spec_saved_by_notepad_reads_the_same(tmp_path, encoding):
    path = tmp_path / "hw.toml"
    path.write_text((HEAD + QUESTIONS).replace("Homework", "λ"), encoding, newline="\r\n")
    spec = read_spec(path)
    assert (spec.title, [q.points for q in spec.questions]) == ("λ 1", [2, 3, 1, 4])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEAD.replace("format = 1", "format = 2") + "novelty = 1\n" + ONE, "Upgrade teachstat"),
        (HEAD.replace("format = 1", "") + ONE, "must have format = 1"),
        ("format = 1\n" + ONE, "no secret seed"),
        (HEAD, "no questions"),
        (HEAD + ONE.replace("[[question]]", "[question]"), "no questions"),
        (HEAD + "titel = 'x'\n" + ONE, "Did you mean 'title'"),
        (HEAD + "hints = 'no'\n" + ONE, "true or false"),
        (HEAD + "setup = “x”\n" + ONE, "line 4.*straight quotes"),
        (HEAD + "plugins = ['gone.py']\n" + ONE, "no plugin"),
        (HEAD + ONE.replace("runs", "rnus"), "question 1.*Did you mean 'runs'"),
        (HEAD + ONE + "[[question]]\npoints = 1\n", "question 2: The setting kind is missing"),
        (HEAD + ONE + "point = 2\n", "no setting 'point'"),
        (HEAD + ONE + "points = -1\n", "0 or more"),
        (HEAD + ONE + "partial_credit = 50\n", "share of the points from 0 to 1"),
        (HEAD + "partial_credit = 0.5\n" + ONE, "true or false"),
        (HEAD + ONE + "hints = false\n", "above the first"),
        (HEAD + ONE + "id = 'total'\n", "is not allowed"),
        (HEAD + ONE + "id = '../x'\n", "is not allowed"),
        (HEAD + ONE + ONE + "id = 'Q1'\n", "Two questions have the id"),
        (HEAD + ONE + "data = 'x.csv'\n", "no response"),
        (HEAD + ONE.replace("runs", "free-text"), "needs 'text'"),
    ],
    ids=lambda value: value[-24:],
)
def test_an_error_in_the_spec_is_named(tmp_path, text, message):
    path = tmp_path / "hw.toml"
    path.write_text(text, encoding="utf-8")
    with pytest.raises(ts.DataError, match=message):
        read_spec(path)
