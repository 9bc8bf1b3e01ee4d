"""The questions on designs and reports, against statsmodels and scipy."""

import re

import numpy as np
import pytest
from scipy import stats
from statsmodels.formula.api import ols
from statsmodels.stats.anova import anova_lm
from statsmodels.stats.oneway import anova_oneway

import teachstat as ts
from tests.assign.questions.test_bank import drawn


def f_by_design(data, story):
    """F for the first treatment, with the clusters as blocks or averaged over."""
    rows = data.iloc[:, [0, 1, -1]].set_axis(["box", "g", "y"], axis=1)
    if rows.groupby("box")["g"].nunique().min() > 1:
        return anova_lm(ols("y ~ C(box) + g", rows).fit()).loc["g", "F"]
    assert "as a whole" in story
    means = rows.groupby(["g", "box"])["y"].mean()
    return stats.f_oneway(*(group for _, group in means.groupby("g"))).statistic


def test_f_uses_the_error_term_of_the_design():
    problems = drawn("unit-f", 15)
    assert {re.search("blocks|units", p.code)[0] for p in problems} == {"blocks", "units"}
    for problem in problems:
        assert problem.answer == pytest.approx(f_by_design(problem.data, problem.text))


def test_pseudo_replication_is_named():
    problem = next(p for p in drawn("unit-f", 15) if p.data.shape[1] == 3 and "units" in p.code)
    groups = [group for _, group in problem.data.iloc[:, 2].groupby(problem.data.iloc[:, 1])]
    assert "as a replicate" in problem.check(stats.f_oneway(*groups).statistic).mistake


def test_a_contrast_has_the_interval_of_a_linear_model():
    for problem in drawn("contrast", 3):
        fit = ols("y ~ g - 1", problem.data.set_axis(["g", "y"], axis=1)).fit()
        weights = dict(
            zip(re.findall(r"for '(\w+)'|and '(\w+)'", problem.text), (1, -0.5, -0.5), strict=True)
        )
        weights = {f"g[{''.join(label)}]": weight for label, weight in weights.items()}
        expected = fit.t_test([weights.get(name, 0) for name in fit.params.index]).conf_int()[0]
        assert problem.answer == pytest.approx(expected)


def test_the_back_transformed_mean_is_the_geometric_mean():
    for problem in drawn("back-transformed-mean", 3):
        label = re.search(r"for '(\w+)'", problem.text)[1]
        values = problem.data.iloc[:, 1][problem.data.iloc[:, 0] == label]
        assert problem.answer == pytest.approx(stats.gmean(values))
        assert "arithmetic mean" in problem.check(values.mean()).mistake


def test_no_two_students_have_the_same_advice_or_rubric():
    problems = drawn("advise", 30)
    assert len({p.answer for p in problems}) == len({p.rubric for p in problems}) == 30
    for remedy in ("ordinary F", "Kruskal", "Welch", "the logs", "AR(1)", "units=", "blocks="):
        assert any(remedy in problem.answer for problem in problems)


def test_the_advice_reports_the_test_that_it_recommends_on_the_students_data():
    for problem in drawn("advise", 30):
        data, words, study = problem.data, problem.answer, problem.study
        reported = float(re.search(r"depends on '\w+': [FH]\(.*?\) = ([\d.]+)", words)[1])
        if outlier := re.search(r"The value ([\d.]+), in \w+ (\d+)", words):
            is_it = (data[study.y] == float(outlier[1])) & (data.iloc[:, 0] == int(outlier[2]))
            data = data[~is_it]
        y = np.log(data[study.y]) if "analyse the logs" in words else data[study.y]
        groups = [group for _, group in y.groupby(data[study.by[0]])]
        if study.blocks or study.units:
            expected = f_by_design(data, problem.text)
        elif "Kruskal" in words:
            expected = stats.kruskal(*groups).statistic
        else:
            expected = anova_oneway(groups, use_var="unequal" if "Welch" in words else "equal")[0]
        assert reported == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: ts.questions.draw("free-text", text="?", rubric=[1]), "list of sentences"),
        (lambda: ts.questions.Number(text="?", answer=1, credit={"x": 2}), "from 0 to 1"),
    ],
)
def test_a_bad_rubric_or_credit_is_refused(make, message):
    with pytest.raises(ts.DataError, match=message):
        make()
