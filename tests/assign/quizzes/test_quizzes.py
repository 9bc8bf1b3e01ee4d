"""Quizzes are read and marked here by the rules of Moodle's and Canvas's importers."""

import base64
import html
import io
import re
import xml.etree.ElementTree as ET

import pandas as pd
import pytest
from scipy import stats

from teachstat.assign.issuing.spec import read_spec
from teachstat.assign.quizzes.pools import draw_pools
from tests.assign.classroom import HEAD, QUESTIONS, Classroom, run, unzipped

SPEC = (
    HEAD.replace("Homework 1", "A/B <&> test")
    + QUESTIONS.replace("points = 2", 'points = 2\npartial_credit = {"Levene" = 0.55001}').replace(
        "Why the residuals?", "Why <b>\\u0001 ]]> the residuals?"
    )
    + '[[question]]\nkind = "qq-plot"\n[[question]]\nkind = "runs"\npoints = 0\n'
)


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    room = Classroom(tmp_path_factory.mktemp("quiz"))
    room.spec.write_text(SPEC, encoding="utf-8")
    for layout in ("moodle", "qti"):
        assert run("quiz", room.spec, "--format", layout, "--variants", 2) == 0
    return room


@pytest.fixture(scope="module")
def problems(made):
    return [problem for pool in draw_pools(read_spec(made.spec), 2) for problem in pool.problems]


@pytest.fixture(scope="module")
def moodle(made):
    return ET.parse(made.root / "hw1.xml").findall("question")


@pytest.fixture(scope="module")
def asked(moodle):
    return [question for question in moodle if question.get("type") != "category"]


def test_moodle_gets_a_category_of_variants_for_each_question(moodle):
    kinds = ["numerical", "cloze", "multichoice", "essay", "multichoice"]
    assert [q.get("type") for q in moodle] == [
        t for kind in kinds for t in ("category", kind, kind)
    ]
    assert moodle[0].findtext("category/text") == "$course$/top/A//B <&> test/q1"
    for question in moodle:
        linked = re.findall(r'@@PLUGINFILE@@/([^"]+)', question.findtext("questiontext/text", ""))
        assert linked == [file.get("name") for file in question.iter("file")]
    assert base64.b64decode(moodle[-1].findtext("questiontext/file")).startswith(b"\x89PNG")
    assert "Why &lt;b&gt; ]]&gt; the" in moodle[10].findtext("questiontext/text")
    assert "They estimate the errors." in moodle[10].findtext("graderinfo/text")


def test_moodle_marks_what_scipy_finds_from_the_attached_data(asked):
    def marked(question, value):
        for answer in question.findall("answer"):
            target = answer.findtext("text")
            if target == "*" or abs(value - float(target)) <= float(answer.findtext("tolerance")):
                return answer.get("fraction"), answer.findtext("feedback/text")
        return None

    for question in asked[:2]:
        data = pd.read_csv(io.BytesIO(base64.b64decode(question.findtext("questiontext/file"))))
        groups = [group.iloc[:, 1] for _, group in data.groupby(data.columns[0])]
        right, levene = (stats.levene(*groups, center=c).statistic for c in ("median", "mean"))
        assert marked(question, round(right, 2))[0] == "100"
        assert marked(question, right + 0.011)[0] == "0"
        share, feedback = marked(question, levene)
        assert (share, "Levene" in feedback) == ("60", True)  # the nearest that Moodle allows
        assert "With these data" in question.findtext("generalfeedback/text")
    assert asked[0].findtext("answer/text") != asked[1].findtext("answer/text")


def test_moodle_has_a_blank_for_each_end_and_one_right_option(asked, problems):
    blanks = re.findall(r"\{1:NUMERICAL:(.*?)\}", asked[2].findtext("questiontext/text"))
    for end, blank in zip(problems[2].answer, blanks, strict=True):
        right, *wrong = (
            re.fullmatch(r"(=|%\d+%)(-?[\d.]+):([\d.]+)#(.*)", a) for a in blank.split("~")
        )
        assert (right[1], float(right[2]), right[3]) == ("=", pytest.approx(end), "0.01")
        assert [html.unescape(html.unescape(m[4])) for m in wrong] == list(problems[2].mistakes)
    (right,) = asked[4].findall("answer[@fraction='100']")
    assert right.findtext("text").startswith(problems[4].answer)


def test_canvas_gets_a_group_for_each_question_and_one_right_answer_in_each(made, problems):
    files = unzipped(made.root / "hw1.zip")
    manifest = ET.fromstring(files.pop("imsmanifest.xml"))
    assert {file.get("href") for file in manifest.iterfind(".//{*}file")} == files.keys()
    path = manifest.find(".//{*}resource[@type='imsqti_xmlv1p2']/{*}file").get("href")
    quiz = ET.fromstring(re.sub(rb' xmlns="[^"]*"', b"", files[path], count=1))
    assert f"{quiz[0].get('ident')}/assessment_meta.xml" in files
    groups = quiz.findall("assessment/section/section")
    assert [g.findtext(".//points_per_item") for g in groups] == ["2", "3", "1", "4", "1"]
    assert {(g.findtext(".//selection_number"), len(g.findall("item"))) for g in groups} == {
        ("1", 2)
    }
    items = quiz.findall(".//item")
    assert len({item.get("ident") for item in items}) == 10
    for number, (item, problem) in enumerate(zip(items, problems, strict=True)):
        text = item.findtext("presentation/material/mattext")
        feedback = {f.get("ident"): f.findtext(".//mattext") for f in item.iter("itemfeedback")}
        assert {link.get("linkrefid") for link in item.iter("displayfeedback")} == feedback.keys()
        assert feedback["general_fb"]
        for source in re.findall(r'src="%24IMS-CC-FILEBASE%24/(.*?)"', text):
            assert files.pop(source) == problem.picture.png
        if problem.name == "choice":
            (rule,) = item.findall(".//respcondition[setvar]")
            label = item.find(f".//response_label[@ident='{rule.findtext('.//varequal')}']")
            assert label.findtext(".//mattext").startswith(problem.answer)
            assert len(feedback) == 1 + len(problem.options)
        elif problem.name != "text":
            (low,), (high,) = item.iter("vargte"), item.iter("varlte")  # each range is full marks
            answer = problem.answer if problem.name == "number" else problem.answer[number % 2]
            assert [float(low.text), float(high.text)] == pytest.approx(
                [answer - 0.01, answer + 0.01]
            )
            assert ("upper end" in text) == (number == 3)
    assert "Levene" in items[0].find("itemfeedback[@ident='general_incorrect_fb']").findtext(
        ".//mattext"
    )
    assert not any(name.endswith(".png") for name in files)


def test_a_quiz_replaces_nothing_without_overwrite_and_needs_variants(made, capsys):
    for flags in (["--variants", 1], ["--variants", 0], ["--out", made.spec, "--overwrite"]):
        assert run("quiz", made.spec, "--format", "moodle", *flags) == 2
    errors = capsys.readouterr().err
    assert all(words in errors for words in ("already exists", "at least 1", "the spec itself"))


def test_canvas_gets_formulas_that_it_typesets_and_instructions_as_html(empty):
    instructions = 'instructions = "Show **all** work, with $x^2$."\n'
    empty.spec.write_text(HEAD + instructions + '[[question]]\nkind = "freeman-tukey"\n')
    assert run("quiz", empty.spec, "--format", "qti", "--variants", 1) == 0
    files = unzipped(empty.root / "hw1.zip").values()
    text = "".join(text for file in files for text in ET.fromstring(file).itertext())
    assert "<strong>all</strong> work, with \\(x^2\\)" in text
    assert "\\(\\displaystyle \\arcsin" in text
    assert "\\[" not in text
