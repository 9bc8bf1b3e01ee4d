"""An assignment on the instructor's own file, with their own words."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.formula.api import ols
from statsmodels.stats.anova import anova_lm

import teachstat as ts
from teachstat.assign.questions.own_text import Markdown
from tests.assign.classroom import HEAD, ROSTER, run

SPRAYS = '[data]\nfile = "data.csv"\ny = "count"\nby = "spray"\nstory = "Our field."\nrows = 8\n'
PLAIN = """
[[question]]
kind = "choice"
text = "Is $\\\\bar x$ or the *median* robust? <b>Costs $5 to $10."
options = ["mean", "median"]
answer = "median"

[[question]]
kind = "number"
text = "What is $$\\\\sqrt{2}$$"
answer = 1.414
tolerance = 0.1
"""


def questions(*kinds):
    return "".join(f'[[question]]\nkind = "{kind}"\n' for kind in kinds)


@pytest.fixture
def own(empty):
    ts.datasets.insect_sprays().to_csv(empty.root / "data.csv", index=False)
    return empty


def samples(room, student):
    records = room.variant(student)["records"].values()
    return [pd.DataFrame(record["data"]) for record in records if record["data"]]


def answers(room, student):
    return [record["answer"] for record in room.variant(student)["records"].values()]


def test_each_student_has_one_sample_for_all_the_questions(own):
    kinds = ("shapiro-wilk", "which-condition", "tukey", "qq-plot", "advise", "p-value")
    assert own.build("--single", spec=HEAD + SPRAYS + questions(*kinds)) == 0
    first, *others = samples(own, "001")
    assert [first.equals(other) for other in others] == [True] * 4
    assert not first.equals(samples(own, "002")[0])

    groups = [group for _, group in first.groupby("spray")["count"]]
    residuals = np.concatenate([group - group.mean() for group in groups])
    normal, equal = stats.shapiro(residuals), stats.levene(*groups)
    rejected = [n for n, t in (("normality", normal), ("variance", equal)) if t.pvalue < 0.05]
    hsd = stats.studentized_range.ppf(0.95, 6, 42) * np.sqrt(residuals @ residuals / 42 / 8)
    expected = [normal.statistic, [*rejected, "none"][0], hsd]
    assert answers(own, "001")[:3] == pytest.approx(expected, abs=1e-4)

    notebook, names = own.notebook("001"), {}
    for cell in notebook.cells[:-1]:
        if cell.cell_type == "code":
            exec(cell.source, names)
    assert names["data_q5"].equals(first)
    assert sum("Our field." in cell.source for cell in notebook.cells) == 1
    own.hand_in("hw.ipynb", own.worked("001"))
    assert own.grade()["001"] == ("graded", 5)


def test_the_sample_survives_a_new_question_and_a_late_student(own):
    own.build(spec=HEAD + SPRAYS + questions("anova"))
    (before,) = samples(own, "001")
    spec = HEAD + SPRAYS + questions("anova", "welch")
    assert own.build("--overwrite", spec=spec, roster=ROSTER + "late,\n") == 0
    assert all(before.equals(sample) for sample in samples(own, "001"))
    assert pd.DataFrame.equals(*samples(own, "late"))


def test_all_rows_are_accepted_even_if_the_p_value_is_borderline(empty):
    data = '[data]\ndataset = "tooth_growth"\ny = "len"\nby = "supp"\nrows = "all"\n'
    assert empty.build(spec=HEAD + data + questions("t-test")) == 0
    # R's t.test(len ~ supp, ToothGrowth) gives t = 1.9153, p = 0.06063.
    assert answers(empty, "001") == answers(empty, "002") == [pytest.approx(1.9153, abs=1e-4)]


def test_blocks_are_drawn_whole(empty):
    data = '[data]\ndataset = "stools"\ny = "effort"\nby = "Type"\nblocks = "Subject"\nrows = 5\n'
    empty.build(spec=HEAD + data + questions("which-design", "degrees-of-freedom", "anova"))
    sample = samples(empty, "001")[0]
    assert sample["Subject"].value_counts().tolist() == [4] * 5
    f = anova_lm(ols("effort ~ C(Subject) + Type", sample).fit()).loc["Type", "F"]
    assert answers(empty, "001") == ["blocks", 12, pytest.approx(f)]


def test_units_are_drawn_whole_from_each_group(empty):
    rows = pd.MultiIndex.from_product([list("abc"), range(6), range(3)]).to_frame(index=False)
    table = rows.set_axis(["diet", "tank", "fish"], axis=1)
    table.assign(gain=np.random.default_rng(0).normal(size=54)).to_csv(empty.root / "d.csv")
    data = (
        '[data]\nfile = "d.csv"\ny = "gain"\nby = "diet"\nunits = [["diet", "tank"]]\nrows = 10\n'
    )
    assert empty.build(spec=HEAD + data + questions("which-design", "unit-f", "advise")) == 0
    tanks = samples(empty, "001")[0].groupby(["diet", "tank"])["gain"]
    assert tanks.size().tolist() == [3] * 12
    f = stats.f_oneway(*(means for _, means in tanks.mean().groupby("diet"))).statistic
    assert answers(empty, "001")[:2] == ["subsamples", pytest.approx(f)]
    empty.hand_in("hw.ipynb", empty.worked("001"))
    empty.grade()
    assert "<svg" in empty.marking()


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        (SPRAYS + questions("data-slip"), "plants a data-entry error"),
        (SPRAYS.replace("8", '"all"') + questions("box-cox"), "use shift = 1"),
        (SPRAYS.replace("8", "12") + questions("anova"), 'use rows = "all"'),
        (SPRAYS + "block = 'x'\n" + questions("anova"), "Did you mean 'blocks'"),
        (PLAIN.replace('answer = "median"', 'answer = "mode"'), "'mean' or 'median'"),
        (PLAIN.replace("answer = 1.414", ""), "needs 'answer'"),
    ],
    ids=lambda value: value[-20:],
)
def test_what_cannot_be_set_is_explained_in_the_specs_terms(own, capsys, spec, message):
    assert own.build(spec=HEAD + spec) == 2
    assert message in capsys.readouterr().err


def test_a_question_can_keep_its_simulated_data(own):
    assert own.build(spec=HEAD + SPRAYS + questions("data-slip") + "data = false\n") == 0
    assert "count" not in samples(own, "001")[0]


def test_a_fix_is_a_setting_for_the_data_and_a_flag_for_the_roster(own, capsys):
    with pd.ExcelWriter(own.root / "book.xlsx") as book:
        ts.datasets.insect_sprays().to_excel(book, sheet_name="counts", index=False)
        pd.DataFrame({"id": ["a1", "a2"], "name": ["A", "B"]}).to_excel(book, sheet_name="class")
    own.spec.write_text(HEAD + SPRAYS.replace("data.csv", "book.xlsx") + questions("anova"))
    run("preview", own.spec)
    assert "sheet = " in "".join(capsys.readouterr())
    own.spec.write_text(HEAD + questions("anova"))
    run("build", own.spec, "--roster", own.root / "book.xlsx", "--id-column", "spray")
    run("build", own.spec, "--roster", own.root / "book.xlsx", "--id-column", "count")
    assert "sheet = " not in "".join(capsys.readouterr())


def test_plain_questions_are_shown_and_graded(empty, capsys):
    assert empty.build("--single", spec=HEAD + PLAIN) == 0
    source = empty.notebook("001").cells[2].source
    assert "Is $\\bar x$ or the *median* robust? &lt;b>Costs <span>&#36;</span>5" in source
    names = {}
    for cell in empty.single().cells[:-1]:
        if cell.cell_type == "code":
            exec(cell.source.replace("YOUR ID", "001"), names)
    assert "*median* robust" in capsys.readouterr().out
    empty.hand_in("a.ipynb", empty.worked("001", q2=1.5))
    empty.hand_in("b.ipynb", empty.worked("002", q1="mean", q2=1.6))
    grades = empty.grade()
    assert (grades["001"][1], grades["002"][1]) == (2, 0)
    assert all(part in empty.page("001") for part in ("<em>median</em>", "<msqrt>", "&lt;b&gt;"))


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("$a_1 * b_1 * c$", r"\(a_1 * b_1 * c\)"),
        ("$`x < 1`$", r"\(x &lt; 1\)"),
        ("`df$x + df$y`", "<code>df$x + df$y</code>"),
        ("$5 or $6", "<span>$</span>5 or <span>$</span>6"),
        ("<script>x</script>", "&lt;script&gt;"),
        ("- one\n- two", "<li>two</li>"),
    ],
)
def test_markdown_keeps_formulas_prices_and_code_apart(source, expected):
    assert expected in Markdown(source).html()


def test_a_preview_is_the_students_own_version_and_replaces_only_itself(own):
    own.build(spec=HEAD + SPRAYS + questions("anova") + 'text = "Find **F**."\n')
    page = own.root / "hw1-preview.html"
    assert (run("preview", own.spec), run("preview", own.spec, "--student", "002")) == (0, 0)
    text = page.read_text(encoding="utf-8")
    assert f"Solution: {answers(own, '002')[0]:.7g}" in text
    assert "Find <strong>F</strong>." in text
    page.write_text(text.replace("Find", "Mine"), encoding="utf-8")
    assert run("preview", own.spec) == 2
