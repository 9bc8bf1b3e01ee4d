"""Every kind on many seeds, and its answers against scipy and statsmodels."""

import re
from collections import Counter
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats
from statsmodels.formula.api import ols
from statsmodels.stats.oneway import anova_oneway
from statsmodels.stats.power import FTestAnovaPower
from statsmodels.stats.stattools import durbin_watson

import teachstat as ts
from teachstat.assign.issuing.key import from_record, to_record
from teachstat.assign.questions.data_as_code import frame_source
from teachstat.assign.questions.kind_traits import (
    NEEDS_SIMULATED_DATA,
    ONE_CALL,
    QUESTION_VARIES,
    WRITTEN_IN_SPEC,
)
from teachstat.assign.questions.registry import registered

SEEDS = 200
KINDS = [
    name for name, kind in registered().items() if kind.is_built_in and name not in WRITTEN_IN_SPEC
]
draw = ts.questions.draw


@cache
def once(kind, seed):
    return draw(kind, seed)


def drawn(kind, seeds):
    return [once(kind, seed) for seed in range(seeds)]


def solved_by_its_code(problem):
    """Run the code that the solution shows, on the data as a notebook holds them."""
    names = {"ts": ts, "np": np, "pd": pd}
    *steps, last = problem.code.splitlines()
    given = "" if problem.data is None else frame_source("data", problem.data)
    exec("\n".join([given, *steps]), names)
    return eval(last, names)


def test_the_bank_spans_the_course():
    table = ts.questions.kinds()
    assert len(KINDS) >= 15
    assert table["topic"].nunique() == 12
    assert table["asks"].str.endswith(".").all()


@pytest.mark.parametrize("kind", KINDS)
def test_every_seed_gives_a_complete_problem(kind, sweeps):
    problems = drawn(kind, SEEDS if sweeps else 6)
    for problem in problems:
        assert len(problem.hints) >= 2
        assert not re.search(r"\bnan\b|\binf\b|np\.", problem.text)
        if problem.form == "text":
            assert problem.check("Because.").correct is None
            continue
        assert problem.check(problem.answer).correct
        assert problem.mistakes
        if isinstance(problem, ts.questions.Choice):
            assert sorted([problem.answer, *problem.mistakes.values()]) == sorted(problem.options)
        for words, value in problem.mistakes.items():
            assert problem.check(value) == ts.questions.Verdict(
                False, f"Not correct. {words}", words
            )


@pytest.mark.sweep
@pytest.mark.parametrize("kind", KINDS)
def test_copied_numbers_are_seldom_right_and_every_option_is_sometimes_right(kind):
    problems = drawn(kind, SEEDS)
    if isinstance(first := problems[0], ts.questions.Choice):
        counts = Counter(problem.form.index(problem.answer) for problem in problems)
        assert len(counts) == len(first.options)
        assert min(counts.values()) > SEEDS / len(first.options) / 2
    elif first.form != "text":
        copies = [
            problem.check(problems[i - 1].answer).correct for i, problem in enumerate(problems)
        ]
        assert np.mean(copies) < 0.15


@pytest.mark.parametrize("kind", KINDS)
def test_the_solution_shows_its_working_and_its_code_gets_the_answer(kind, sweeps):
    for seed, problem in enumerate(drawn(kind, 6 if sweeps else 2)):
        assert len(problem.working().text()) > 100
        assert repr(problem) == repr(draw(kind, seed))
        if problem.code:
            assert problem.check(solved_by_its_code(problem)).correct
    assert to_record(from_record(to_record(problem)))["data"] == to_record(problem)["data"]


# The signs of a formula that was not typeset. The last marks one that could not be converted.
RAW_LATEX = re.compile(r"SS_|\$(</span>)?`|\\(</span>)?[a-z]|teachstat-raw-latex")


@pytest.mark.parametrize("text", ["$`x^2^3`$", "$`x^2", r"\sqrt{n}"])
def test_raw_latex_is_recognised(text):
    assert RAW_LATEX.search(ts.extend.Document("", [text]).page())


@pytest.mark.parametrize("kind", KINDS)
def test_every_formula_is_typeset(kind, sweeps):
    for problem in drawn(kind, 6 if sweeps else 2):
        shown = ts.extend.Document("", [problem.document(), *problem.hints, problem.explain()])
        assert not RAW_LATEX.search(shown.page())


def parts(problem):
    """The response, its groups, and the residuals in time order, by pandas alone."""
    data = problem.data.sort_values("run") if "run" in problem.data else problem.data
    y = data.iloc[:, 1].astype(float)
    grouped = y.groupby(data.iloc[:, 0])
    return y, [group for _, group in grouped], (y - grouped.transform("mean")).to_numpy()


def profile(groups, transform, log_slope):
    n = sum(map(len, groups))

    def loglik(lmbda):
        rss = sum(len(g) * np.var(transform(g.to_numpy(), lmbda)) for g in groups)
        return -n / 2 * np.log(rss) + (lmbda - 1) * log_slope

    return loglik


def peak(loglik, bounds=(-4, 4)):
    return optimize.minimize_scalar(lambda x: -loglik(x), bounds=bounds).x


def box_cox_interval(y, groups, _):
    loglik = profile(groups, stats.boxcox, np.log(y).sum())
    best = peak(loglik)
    level = loglik(best) - stats.chi2.ppf(0.95, 1) / 2
    return [optimize.brentq(lambda x: loglik(x) - level, best, best + d) for d in (-3, 3)]


def largest_t(y, groups, e):
    n, t = len(groups[0]), len(groups)
    without = (e @ e - e**2 * n / (n - 1)) / (len(e) - t - 1)
    return np.max(np.abs(e) / np.sqrt(without * (1 - 1 / n)))


def common_k(y, groups, _):
    def loglik(k):
        return sum(stats.nbinom.logpmf(g, k, k / (k + g.mean())).sum() for g in groups)

    return peak(loglik, (0.1, 50))


def spread_power(y, groups, _):
    return 1 - np.polyfit(*np.log([(g.mean(), g.std()) for g in groups]).T, 1)[0]


def tukey(y, groups, e):
    df = len(e) - len(groups)
    q = stats.studentized_range.ppf(0.95, len(groups), df)
    return q * np.sqrt(e @ e / df / len(groups[0]))


REFERENCE_ANSWERS = {
    "anova": lambda y, groups, e: stats.f_oneway(*groups).statistic,
    "shapiro-wilk": lambda y, groups, e: stats.shapiro(e).statistic,
    "outlier": largest_t,
    "brown-forsythe": lambda y, groups, e: stats.levene(*groups, center="median").statistic,
    "spread-power": spread_power,
    "box-cox": lambda y, groups, e: peak(profile(groups, stats.boxcox, np.log(y).sum())),
    "box-cox-interval": box_cox_interval,
    "yeo-johnson": lambda y, groups, e: peak(
        profile(groups, stats.yeojohnson, (np.sign(y) * np.log1p(abs(y))).sum())
    ),
    "kruskal-wallis": lambda y, groups, e: stats.kruskal(*groups).statistic,
    "welch": lambda y, groups, e: anova_oneway(groups, use_var="unequal").statistic,
    "tukey": tukey,
    "dispersion": lambda y, groups, e: (e**2 / (y - e)).sum() / (len(y) - len(groups)),
    "common-k": common_k,
    "runs": lambda y, groups, e: 1 + np.count_nonzero(np.diff(e > 0)),
    "durbin-watson": lambda y, groups, e: durbin_watson(e),
}


@pytest.mark.parametrize("kind", REFERENCE_ANSWERS)
@pytest.mark.parametrize("seed", [0, 1])
def test_the_answer_agrees_with_another_library(kind, seed):
    problem = once(kind, seed)
    assert problem.answer == pytest.approx(REFERENCE_ANSWERS[kind](*parts(problem)), abs=1e-4)


@pytest.mark.parametrize("seed", range(5))
def test_answers_follow_from_the_numbers_in_the_text(seed):
    def numbers(problem):
        return [
            float(x) for x in re.findall(r"(?<![\w(])-?\d+\.?\d*|(?<=f\()[-\d.]+", problem.text)
        ]

    _, a, fa, b, fb = numbers(problem := draw("quarter-step", seed))
    assert problem.answer == pytest.approx(a + (b - a) * (0.25 if abs(fa) < abs(fb) else 0.75))

    n, sigma, rho = numbers(problem := draw("standard-error", seed))
    lags = np.abs(np.subtract.outer(np.arange(n), np.arange(n)))
    assert problem.answer == pytest.approx(sigma * np.sqrt(np.mean(rho**lags)))

    n, x, *_ = numbers(problem := draw("freeman-tukey", seed))
    assert problem.answer == pytest.approx(np.arcsin(np.sqrt(np.array([x, x + 1]) / (n + 1))).sum())

    problem = draw("rate-ratio", seed)
    means = problem.data.groupby(problem.data.columns[0]).mean().iloc[:, 0]
    other, first = re.findall(r"'(\w+)'", problem.text)
    assert problem.answer == pytest.approx(means[other] / means[first])


@pytest.mark.parametrize(
    ("kind", "mistake", "named"),
    [
        ("shapiro-wilk", lambda y, g, e: stats.shapiro(y).statistic, "response instead of"),
        ("box-cox", lambda y, g, e: stats.boxcox(y)[1], "without the groups"),
        ("brown-forsythe", lambda y, g, e: stats.levene(*g, center="mean").statistic, "Levene"),
        (
            "kruskal-wallis",
            lambda y, g, e: stats.kruskal(*g).statistic * stats.tiecorrect(y.rank()),
            "left out the correction for ties",
        ),
    ],
)
def test_a_common_mistake_is_named(kind, mistake, named):
    for problem in drawn(kind, 15):
        verdict = problem.check(round(mistake(*parts(problem)), 3))
        assert verdict.correct is False
        assert named in verdict.mistake


@pytest.mark.parametrize(
    ("kind", "pvalue"),
    [
        ("shapiro-wilk", lambda y, groups, e: stats.shapiro(e).pvalue),
        ("brown-forsythe", lambda y, groups, e: stats.levene(*groups).pvalue),
        ("kruskal-wallis", lambda y, groups, e: stats.kruskal(*groups).pvalue),
    ],
)
def test_conclusions_go_both_ways_and_are_never_borderline(kind, pvalue):
    p = np.array([pvalue(*parts(problem)) for problem in drawn(kind, 50)])
    assert not np.any((p > 0.025) & (p < 0.1))
    assert 0.15 < np.mean(p < 0.05) < 0.85


def test_the_plot_has_this_problems_points_and_its_alt_text_hides_the_answer():
    pictures = [draw("qq-plot", seed).picture for seed in (0, 1, 2, 3, 0)]
    assert len({picture.alt for picture in pictures}) == 1
    assert len({picture.png for picture in pictures}) == 4


@pytest.mark.parametrize("seed", range(12))
def test_residual_degrees_of_freedom_are_the_rows_less_the_rank(seed):
    problem = draw("degrees-of-freedom", seed)
    a, *b, r = map(int, re.findall(r"\d+", problem.text))
    rows = pd.MultiIndex.from_product(map(range, (a, *(b or [1]), r)), names=list("abr")).to_frame()
    formula = "C(a) + r" if "slope" in problem.text else "C(a)"
    if b:
        formula = "C(a) + C(b)" if "no interaction" in problem.text else "C(a) * C(b)"
    assert problem.answer == ols(f"y ~ {formula}", rows.assign(y=1.0)).df_resid


def test_the_scope_of_a_study_follows_from_random_assignment_and_sampling():
    for problem in drawn("scope", 12):
        assert problem.answer.startswith("cause") == ("lottery" in problem.text)
        assert problem.answer.endswith("all") == ("a random sample" in problem.text)


def test_a_near_miss_earns_credit_and_a_wrong_idea_does_not():
    problem = once("brown-forsythe", 0)
    _, groups, _ = parts(problem)
    levene = problem.check(stats.levene(*groups, center="mean").statistic).mistake
    assert problem.credit == {levene: 0.5}


def test_the_true_statement_about_a_p_value_supposes_equal_means():
    for problem in drawn("p-value", 40):
        pvalue = float(re.search(r"p = ([\d.]+\d)", problem.text)[1])
        statement = problem.options[problem.answer]
        assert re.match(rf"(If|With) .*equal.*, {100 * pvalue:.0f}% of", statement)


@pytest.mark.parametrize("seed", range(6))
def test_the_t_statistic_agrees_with_scipy(seed):
    problem = once("t-test", seed)
    _, (first, second), _ = parts(problem)
    if "volunteer" in problem.data:
        assert problem.answer == pytest.approx(stats.ttest_rel(first, second).statistic)
    else:
        expected = stats.ttest_ind(first, second, equal_var=False).statistic
        assert problem.answer == pytest.approx(expected)


@pytest.mark.parametrize("seed", range(4))
def test_the_sample_size_agrees_with_statsmodels(seed):
    problem = once("sample-size", seed)
    t, *means, sd, power, alpha = map(float, re.findall(r"\d+(?:\.\d+)?", problem.text))
    total = FTestAnovaPower().solve_power(np.std(means) / sd, None, alpha, power, t)
    assert problem.answer == np.ceil(total / t)


@pytest.mark.parametrize("kind", KINDS)
def test_own_text_replaces_only_a_question_that_is_the_same_for_everyone(kind):
    problems = drawn(kind, 6)
    if len({problem.paragraphs[-1] for problem in problems}) > 1:
        assert kind in QUESTION_VARIES
    reworded = draw(kind, 0, text="My **own** words.")
    assert "My <strong>own</strong> words." in reworded.document().html()
    assert reworded.paragraphs[0] == problems[0].paragraphs[0]
    assert (problems[0].paragraphs[-1] in reworded.paragraphs) == (kind in QUESTION_VARIES)


@pytest.mark.parametrize("kind", KINDS)
def test_a_kind_with_a_table_takes_own_data_or_says_why_not(kind):
    if once(kind, 0).data is not None:
        assert registered()[kind].takes_data != (kind in NEEDS_SIMULATED_DATA)


def test_the_manual_lists_every_kind():
    page = (Path(__file__).parents[3] / "docs" / "questions.md").read_text(encoding="utf-8")
    pattern = r"^\| `([a-z-]+)`( \*)? \|[^|]*\| (plot)?[^|]*\| (?:`([\w.]+)` )?\|$"
    rows = re.findall(pattern, page, flags=re.MULTILINE)
    table = ts.questions.kinds().loc[[*KINDS, *WRITTEN_IN_SPEC], ["own_data", "plot", "one_call"]]
    assert {(kind, bool(own), bool(plot), call) for kind, own, plot, call in rows} == {
        *table.itertuples(name=None)
    }
    assert ONE_CALL.keys() <= {*KINDS}
