"""The further methods of pairwise, and the means of GLMs, against R and emmeans."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import teachstat as ts
from tests.core.inference.against_r.expected import R

PIGS = ts.Model(ts.datasets.pigs(), "conc", by=["source", "percent"], interaction=False)
STOOLS = ts.Model(ts.datasets.stools(), "effort", by="Type", units="Subject")
SPRAYS = ts.Model(ts.datasets.insect_sprays(), "count", by="spray")
POISONS = ts.Model(ts.datasets.poisons(), "time", by=["poison", "treatment"])
QUADRATIC = ts.Model.from_formula("conc ~ source + percent + I(percent^2)", ts.datasets.pigs())
SHIPS = ts.Model(ts.datasets.ships().query("service > 0"), "incidents", by="type")
FITS = {
    "quasi": lambda: ts.glm(SPRAYS, "poisson", dispersion="pearson"),
    "negative_binomial": lambda: ts.glm(SPRAYS, "negative-binomial"),
    "binomial": lambda: ts.glm(SPRAYS, "binomial", trials=30),
    "gamma": lambda: ts.glm(POISONS, "gamma"),
    "quadratic": lambda: ts.glm(QUADRATIC, "gamma", link="log"),
    "exposure": lambda: ts.glm(SHIPS, "poisson", exposure="service"),
}


@pytest.mark.parametrize("method", R["adjusted"])
def test_adjustments_match_emmeans(method):
    pvalues = ts.pairwise(PIGS, method, factor="source").table["pvalue"]
    assert_allclose(np.sort(pvalues), np.sort(R["adjusted"][method]), 1e-6)


def test_scheffe_counts_only_the_independent_contrasts():
    pvalues = ts.pairwise(PIGS, "scheffe").table["pvalue"]
    assert_allclose(np.sort(pvalues), np.sort(R["scheffe_cells"]), 1e-6)


def test_paired_t_uses_the_subjects_that_have_both_groups():
    result = ts.pairwise(STOOLS.changed(np.arange(36) != 1), "paired-t")
    assert_allclose(result.table["pvalue"], R["paired_t"], 1e-6)
    assert "\\" not in result.explain().text()


@pytest.mark.parametrize("random", ["(1 | s)", "(1 | s) + (1 | s:a) + (1 | s:b)"])
def test_paired_t_averages_over_or_fixes_another_factor(random):
    y = np.random.default_rng(1).normal(size=(6, 3, 2))
    s, a, b = np.indices(y.shape).reshape(3, -1)
    data = {"y": y.ravel(), "s": s, "a": a, "b": b}
    model = ts.Model.from_formula(f"y ~ C(a) * C(b) + {random}", data)
    for at, values in ((None, y.mean(axis=2)), ({"b": 1}, y[:, :, 1])):
        result = ts.pairwise(model, "paired-t", factor="a", at=at, adjust="none")
        expected = stats.ttest_rel(values[:, 0], values[:, 2]).pvalue
        assert result.pair(0, 2).pvalue == pytest.approx(expected)


def test_nemenyi_matches_the_studentized_range_in_r():
    result = ts.pairwise(STOOLS, "nemenyi")
    assert_allclose(result.table["pvalue"], R["nemenyi"], 1e-4)
    assert "\\" not in result.explain().text()


@pytest.mark.parametrize("name", ["duncan", "Dunnett T3", "sidak", "tukey-b", "msd", "dunn-sidak"])
def test_another_method_is_never_suggested_as_a_spelling(name):
    with pytest.raises(ts.DataError) as error:
        ts.pairwise(SPRAYS, name)
    assert "Did you mean" not in str(error.value)
    for fix in error.value.fixes:
        assert fix.value != "dunn"
        ts.pairwise(SPRAYS, fix.value)


def test_synonyms_and_typing_mistakes():
    assert ts.pairwise(SPRAYS, "HSD").method == "tukey"
    with pytest.raises(ts.DataError, match="Did you mean 'bonferroni'"):
        ts.pairwise(SPRAYS, "bonferoni")
    with pytest.raises(ts.DataError, match=r"not 'loglog'\.$"):
        ts.glm(SPRAYS, "binomial", trials=30, link="loglog")


@pytest.mark.parametrize("name", FITS)
def test_the_means_of_a_glm_match_emmeans(name):
    fit, expected = FITS[name](), {key: np.array(value) for key, value in R["glm"][name].items()}
    factor = fit.model.by[-1]
    means, pairs = ts.means(fit, factor), ts.pairwise(fit, factor=factor)
    assert_allclose(means.table[["mean", "se"]], expected["link"], 1e-4)
    assert_allclose(means.table["back"], expected["back"][:, 0], 1e-4)
    assert_allclose(means.table[["back_low", "back_high"]], np.sort(expected["back"][:, 1:]), 1e-4)
    assert_allclose(pairs.table[["difference", "se", "pvalue"]], expected["pairs"], 1e-3, 1e-6)
    assert_allclose(ts.coefficients(fit).table[["estimate", "se"]], expected["coefficients"], 1e-4)
    contrast = ts.contrast(fit, dict(zip(means.table.index[:2], [1, -1], strict=True)), factor)
    assert_allclose([contrast.estimate, contrast.se], expected["pairs"][0, :2], 1e-4)
    for result in (means, pairs, contrast, ts.coefficients(fit)):
        assert "\\" not in result.explain().text()


@pytest.mark.parametrize("method", ["tukey", "holm", "scheffe", "snk", "dunnett"])
def test_every_method_for_means_takes_a_glm(method):
    shifted = SPRAYS.with_response(SPRAYS.y + 1e6)
    ours, expected = ts.pairwise(ts.glm(shifted, "normal"), method), ts.pairwise(shifted, method)
    assert_allclose(ours.table["pvalue"], expected.table["pvalue"], atol=1e-3)
    assert_allclose(ours.groups["mean"], expected.groups["mean"], 1e-12)
    # With a known dispersion, the results are those of very many degrees of freedom.
    counts = ts.pairwise(ts.glm(SPRAYS, "poisson"), method)
    sample_means = SPRAYS.summary["mean"]
    assert counts.pair("C", "A").ratio == pytest.approx(sample_means["C"] / sample_means["A"])
    assert (counts.table["significant"] == (abs(counts.table["statistic"]) > 3)).mean() > 0.8
    assert np.isfinite(counts.table[["critical", "pvalue"]]).all(axis=None)


def test_a_group_of_zeros_has_a_mean_but_no_wald_test():
    fit = ts.glm(ts.Model.from_groups({"a": [0, 0, 0], "b": [1, 2, 3], "c": [4, 5, 9]}), "poisson")
    table = ts.means(fit).table
    assert_allclose(table["back"], [0, 2, 6])
    assert_allclose(table["se"], [np.nan, 6**-0.5, 18**-0.5])
    assert ts.contrast(fit, {"c": 1, "b": -1}).ratio == pytest.approx(3)
    for call in (lambda: ts.pairwise(fit), lambda: ts.contrast(fit, [1, -1, 0])):
        with pytest.raises(ts.DataError, match=r"'a'.*fit\.contrast"):
            call()


def test_functions_that_would_ignore_the_family_refuse_a_glm():
    fit = FITS["quadratic"]()
    for call in (lambda: ts.slopes(fit), lambda: ts.pairwise(fit, "dunn")):
        with pytest.raises(ts.DataError, match="result of glm"):
            call()
