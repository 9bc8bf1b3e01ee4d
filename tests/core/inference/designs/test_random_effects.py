"""Crossed terms and random slopes. random_effects.R made the simulated data and R's answers."""

import json
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import teachstat as ts
from teachstat.core.inference.anova import analysis_name

R = json.loads(Path(__file__).with_name("random_effects.json").read_text())
MIXED = [name for name in R if name != "serial"]
BALANCED = ["crossed", "gauge", "two_within"]


def data_of(name):
    return pd.DataFrame(R[name]["data"]).sample(frac=1, random_state=0)


def model(name):
    return ts.Model.from_formula(R[name]["formula"], data_of(name))


def grid(**counts):
    return pd.DataFrame(list(np.ndindex(*counts.values())), columns=list(counts))


def assert_estimates(source, expected, rtol):
    assert_allclose(ts.means(source, "A").table[["mean", "se", "df"]], expected["means"], rtol)
    table, pairs = ts.pairwise(source, factor="A").table, np.array(expected["pairs"])
    assert_allclose(table[["difference", "se", "df"]], pairs[:, :3], rtol)
    assert_allclose(table["pvalue"], pairs[:, 3], 10 * rtol, 1e-5)
    weights = [1, -1, 0][: len(expected["means"])]
    contrast = ts.contrast(source, weights, factor="A")
    assert_allclose([contrast.estimate, contrast.se, contrast.df], pairs[0, :3], rtol)


@pytest.mark.parametrize("name", MIXED)
def test_fits_agree_with_lmertest_and_emmeans(name):
    m, expected = model(name), R[name]
    result = ts.anova(m)
    assert result.method == ("strata" if name in BALANCED else "REML")
    assert result.is_singular == expected["singular"]
    assert_allclose(result.components, expected["components"], 1e-4, 1e-7)
    assert_allclose(result.correlations["correlation"].tolist(), expected["correlations"], 0, 1e-4)
    if "tests" in expected:
        tests = result.table.loc[expected["terms"], ["df", "df_error", "F"]]
        assert_allclose(tests, expected["tests"], 1e-3)
        assert_estimates(m, expected, 1e-3)
    if "slopes" in expected:
        assert_allclose(ts.slopes(m).table[["estimate", "se", "df"]], expected["slopes"], 1e-3)
    if name not in BALANCED:
        tests = result.random_tests[["statistic", "df", "pvalue"]]
        assert_allclose(tests, expected["ranova"], 1e-3, 1e-6)
    copy = pickle.loads(pickle.dumps(result))
    assert copy.explain().text() == result.explain().text()


@pytest.mark.parametrize("name", [name for name in R if "boxcox" in R[name]])
def test_boxcox_uses_the_likelihood_of_lmer(name):
    fit, (lmbda, loglik) = ts.boxcox(model(name), shift=-20), R[name]["boxcox"]
    assert fit.lmbda == pytest.approx(lmbda, abs=1e-3)
    assert fit.loglik(fit.lmbda) == pytest.approx(loglik, abs=1e-5)


def test_gls_with_satterthwaite_agrees_with_emmeans():
    m = ts.Model(data_of("serial"), "y", by="A", order="time")
    fit = ts.gls(m, within_groups=True, df="satterthwaite")
    assert_estimates(fit, R["serial"], 5e-3)
    assert fit.table.loc["A", "df_error"] == pytest.approx(R["serial"]["pairs"][0][2], rel=5e-3)
    assert ts.gls(m, within_groups=True).table.loc["A", "df_error"] == 57


def test_components_follow_the_formula():
    assert list(ts.anova(model("two_within")).components.index) == ["s:B", "s", "s:A", "Residuals"]
    names = ["s", "x | s", "s:half", "Residuals"]
    assert list(ts.anova(model("slopes_nested")).components.index) == names
    oxide = ts.datasets.oxide()
    for data in (oxide, oxide.iloc[2:]):
        outer_first = ts.anova(ts.Model(data, "Thickness", units=["Lot", "Wafer"]))
        inner_first = ts.anova(ts.Model.from_formula("Thickness ~ (1|Lot:Wafer) + (1|Lot)", data))
        assert_allclose(inner_first.components.iloc[[1, 0, 2]], outer_first.components, 1e-6)
        assert_allclose(inner_first.strata.iloc[[1, 0, 2]], outer_first.strata)


def test_each_term_keeps_its_own_error_when_a_variance_is_zero():
    data = data_of("two_within")
    data["y"] -= 0.95 * data.groupby(["s", "B"])["y"].transform("mean")
    result = ts.anova(ts.Model.from_formula(R["two_within"]["formula"], data))
    assert (result.components["s:B"], result.is_singular) == (0, True)
    assert result.table["error"].iloc[:3].tolist() == ["s:A", "s:B", "Residuals"]
    own_errors = ts.sphericity(ts.Model(data, "y", by=["A", "B"], units="s")).table
    columns = ["df", "df_error", "F"]
    assert_allclose(result.table[columns].iloc[:3], own_errors[columns])


def test_balanced_random_slopes_test_each_subjects_own_slope():
    data = data_of("slopes")
    own = data.groupby(["A", "s"]).apply(
        lambda d: np.polyfit(d["x"], d["y"], 1)[0], include_groups=False
    )
    peer = stats.f_oneway(*(part for _, part in own.groupby("A")))
    row = ts.anova(model("slopes")).table.loc["A:x"]
    assert (row["pvalue"], row["error"]) == (pytest.approx(peer.pvalue, rel=1e-4), "s")


@pytest.mark.parametrize(("origin", "unit"), [(2000, 1), (0, 1e-6), (1e9, 1e4)])
def test_a_covariates_origin_and_unit_do_not_change_the_tests(origin, unit):
    data = data_of("slopes_unbalanced").assign(x=lambda d: origin + unit * d["x"])
    result = ts.anova(ts.Model.from_formula(R["slopes_unbalanced"]["formula"], data))
    tests = result.table[["df", "df_error", "F"]].iloc[:3]
    assert_allclose(tests, R["slopes_unbalanced"]["tests"], 1e-3)


def test_one_random_factor_has_the_exact_intervals():
    data = ts.datasets.oxide()
    result = ts.anova(ts.Model(data, "Thickness", units="Lot"))
    f = stats.f_oneway(*(part for _, part in data.groupby("Lot")["Thickness"])).statistic
    ratios = f / np.array([1, *stats.f.ppf([0.975, 0.025], 7, 64)])
    assert_allclose(result.icc.loc["Lot"], (ratios - 1) / (ratios + 8))
    ss = result.table.loc["Residuals", "ss"]
    limits = result.component_intervals.loc["Residuals", ["low", "high"]]
    assert_allclose(limits, ss / stats.chi2.ppf([0.975, 0.025], 64))
    assert result.random_tests.loc["Lot", "statistic"] == pytest.approx(f)


def test_balanced_random_terms_are_tested_by_their_expected_mean_squares():
    ms = ts.anova(ts.Model(data_of("gauge"), "y", by=["day", "machine"])).table["ms"].to_numpy()
    tests = ts.anova(model("gauge")).random_tests
    assert_allclose(tests["statistic"], ms[:3] / ms[[2, 2, 3]])
    assert tests[["df", "df_error"]].to_numpy().tolist() == [[4, 12], [3, 12], [12, 20]]

    # Subjects have no single error mean square, so they get Cochran's quasi-F ratio.
    result = ts.anova(model("two_within"))
    sb, s, sa, e = result.strata["ms"]
    expected = [(s + e) / (sa + sb), (s + e) ** 2 / (s**2 / 7 + e**2 / 28)]
    assert_allclose(result.random_tests.loc["s", ["statistic", "df"]].tolist(), expected)


@pytest.mark.sweep
@pytest.mark.parametrize("name", ["gauge", "gauge_unbalanced"])
def test_intervals_cover_the_true_components(name):
    m, rng, sds = model(name), np.random.default_rng(0), np.array([1.5, 2, 1, 1])
    codes = [term.factor.codes for term in m.design.random] + [np.arange(m.n)]
    truth, covered = np.append(sds**2, sds[:3] ** 2 / np.sum(sds**2)), []
    for _ in range(400):
        y = sum(rng.normal(0, sd, m.n)[c] for sd, c in zip(sds, codes, strict=True))
        result = ts.anova(m.with_response(y))
        _, low, high = np.vstack([result.component_intervals, result.icc]).T
        covered.append((low <= truth) & (truth <= high))
    assert_allclose(np.mean(covered, axis=0), 0.95, atol=0.035)


def test_a_large_class_with_two_factors_within_subjects_is_not_limited():
    data = grid(s=500, a=3, b=3)
    rng = np.random.default_rng(0)
    shapes = {3: (500, 1, 1), 2: (500, 3, 1), 1.5: (500, 1, 3), 1: (500, 3, 3)}
    data["y"] = sum(rng.normal(0, sd, shape) for sd, shape in shapes.items()).ravel()
    formula = "y ~ C(a) * C(b) + (1 | s) + (1 | s:a) + (1 | s:b)"
    result = ts.anova(ts.Model.from_formula(formula, data.iloc[1:]))
    assert_allclose(np.sqrt(result.components), list(shapes), 0.1)


def test_too_many_crossed_levels_are_refused():
    rng = np.random.default_rng(0)
    data = pd.DataFrame(rng.integers(0, [900, 600], (20_000, 2)), columns=["pupil", "item"])
    m = ts.Model.from_formula("y ~ (1|pupil) + (1|item)", data.assign(y=rng.normal(size=20_000)))
    for analysis in (ts.anova, ts.means):
        with pytest.raises(ts.DataError, match=r"600 crossed random effects.*'item'.*400"):
            analysis(m)


@pytest.mark.parametrize(
    ("formula", "rows", "words"),
    [
        ("y ~ x + (x | s)", "time in ['a', 'b']", "too few observations"),
        ("y ~ x + (x + double | s)", "y > 0", "determined by the other random slopes"),
        ("y ~ s + x + (x | s)", "y > 0", "no variance to estimate"),
    ],
)
def test_variances_that_cannot_be_estimated_are_refused(formula, rows, words):
    data = data_of("slopes").query(rows).eval("double = 2 * x")
    with pytest.raises(ts.DataError, match=words):
        ts.anova(ts.Model.from_formula(formula, data))


@pytest.mark.parametrize("name", ["crossed", "crossed_unbalanced", "slopes"])
@pytest.mark.parametrize("sd", [0, 1])
def test_an_exact_fit_is_refused(name, sd):
    m = model(name)
    y = np.random.default_rng(0).normal(5, sd, m.n)[m.design.random[0].factor.codes]
    with pytest.raises(ts.DataError, match="exactly"):
        ts.anova(m.with_response(y))


def test_a_fit_that_does_not_converge_names_the_cause():
    m = model("crossed_unbalanced")
    rng = np.random.default_rng(0)
    y = sum(rng.normal(size=m.n)[term.factor.codes] for term in m.design.random)
    with pytest.raises(ts.DataError, match=r"did not converge.*almost exactly"):
        ts.anova(m.with_response(y + 1e-10 * rng.normal(size=m.n)))


@pytest.mark.parametrize("count", [2, 3, 5])
def test_several_lists_point_to_from_groups(count):
    with pytest.raises(ts.DataError, match=r"Model\.from_groups"):
        ts.anova(*[[1, 2, 4]] * count)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("gauge", "Random-effects ANOVA (crossed random effects)"),
        ("crossed", "One-way ANOVA (mixed model with crossed random effects)"),
        ("two_within", "Two-way ANOVA (repeated measures)"),
        ("slopes", "One-way ANCOVA (mixed model with random slopes)"),
    ],
)
def test_the_analysis_is_named_for_its_design(name, expected):
    assert analysis_name(model(name)) == expected
