"""Means, slopes and GLMs of models that only a formula can state, against emmeans."""

import pytest
from numpy.testing import assert_allclose

import teachstat as ts
from tests.core.inference.against_r.expected import R

EXPECTED = R["formulas"]


def assert_means_match(source, factor, expected, at=None):
    means, pairs = ts.means(source, factor, at=at), ts.pairwise(source, factor=factor, at=at)
    assert_allclose(means.table[["mean", "se", "df"]], expected["means"], 2e-3)
    assert_allclose(pairs.table[["difference", "se", "df"]], expected["pairs"], 2e-3)


@pytest.mark.parametrize(
    ("name", "formula", "data", "factor"),
    [
        ("nested", "len ~ supp / C(dose)", ts.datasets.tooth_growth().iloc[3:], "supp"),
        ("chosen", "yield ~ C(N) * C(P) + C(K)", ts.datasets.npk().iloc[1:], "P"),
    ],
)
def test_a_glm_with_chosen_terms(name, formula, data, factor):
    fit = ts.glm(ts.Model.from_formula(formula, data), "gamma", link="log")
    assert_allclose(fit.terms["deviance"], EXPECTED[f"{name}_tests"], 1e-5)
    assert_means_match(fit, factor, EXPECTED[name])


def test_random_slopes():
    data = ts.datasets.orthodont().drop([1, 8, 29])
    model = ts.Model.from_formula("distance ~ Sex * age + (age | Subject)", data)
    assert_means_match(model, "Sex", EXPECTED["slopes"], {"age": 14})
    assert_allclose(ts.slopes(model).table[["estimate", "se", "df"]], EXPECTED["own_slopes"], 2e-3)
    with pytest.raises(ts.DataError, match="units"):
        ts.glm(model, "gamma")


def test_crossed_random_effects():
    data = ts.datasets.oats().drop([1, 8, 29])
    model = ts.Model.from_formula("yield ~ nitrogen + (1 | block) + (1 | variety)", data)
    assert_means_match(model, "nitrogen", EXPECTED["crossed"])
    for method in ("paired-t", "nemenyi"):
        with pytest.raises(ts.DataError, match="crossed"):
            ts.pairwise(model, method)
