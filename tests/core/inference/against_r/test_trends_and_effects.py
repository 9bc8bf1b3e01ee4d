"""Trends, coefficients and factorial effects, against R and derivations."""

import re
from itertools import product

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import teachstat as ts
from tests.core.inference.against_r.expected import R

PIGS = ts.datasets.pigs()
DATA = {
    "Gas": ts.datasets.gas,
    "volume": ts.datasets.cherry_trees,
    "distance": ts.datasets.orthodont,
}


def test_trends_of_unequal_groups_are_sequential():
    result = ts.trend(ts.Model(PIGS, "conc", by=["source", "percent"], interaction=False))
    assert_allclose(result.table["F"], R["trend"]["unequal"], 1e-6)
    assert "\\" not in result.explain().text()
    curve = ts.trend(ts.Model(PIGS, "conc", by="percent")).fitted([10, 16], degree=2)
    assert_allclose(curve, R["trend"]["curve"], 1e-6)


def test_trends_within_units_match_lmer():
    model = ts.Model(ts.datasets.orthodont(), "distance", by="age", units="Subject")
    assert_allclose(ts.trend(model).table[["F", "df_error"]], R["trend"]["units"], 1e-4)


def test_the_trends_add_up_to_the_factor():
    data = {"x": np.repeat(2.0 ** np.arange(9), 3), "y": np.random.default_rng(0).normal(size=27)}
    model = ts.Model(data, "y", by="x")
    table = ts.trend(model).table
    assert table["df"].tolist() == [1, 1, 1, 1, 1, 3]
    assert table["ss"].sum() == pytest.approx(ts.anova(model).table.loc["x", "ss"])


def test_levels_of_text_need_scores_or_an_order():
    names = {9: "low", 12: "medium", 15: "high", 18: "extreme"}
    expected = ts.trend(ts.Model(PIGS, "conc", by="percent")).table
    text = PIGS.assign(percent=PIGS["percent"].map(names).astype(str))
    with pytest.raises(ts.DataError, match="scores"):
        ts.trend(ts.Model(text, "conc", by="percent"))
    scores = {name: number for number, name in names.items()}
    assert_allclose(ts.trend(ts.Model(text, "conc", by="percent"), scores=scores).table, expected)
    ordered = text.astype({"percent": pd.CategoricalDtype(list(scores), ordered=True)})
    assert_allclose(ts.trend(ts.Model(ordered, "conc", by="percent")).table, expected)


@pytest.mark.parametrize("formula", R["coefficients"])
def test_coefficients_match_r(formula):
    table = ts.coefficients(ts.Model.from_formula(formula, DATA[formula.split()[0]]())).table
    ours = {re.sub(r"[][]", "", name): row for name, row in table[["estimate", "se"]].iterrows()}
    expected = {
        k.replace("(Intercept)", "Intercept"): v for k, v in R["coefficients"][formula].items()
    }
    assert set(ours) == set(expected)
    for name, row in ours.items():
        assert_allclose(row, expected[name], 1e-4)


def test_replicated_effects_in_blocks_match_r():
    model = ts.Model(ts.datasets.npk().iloc[1:], "yield", by=["N", "P", "K"], blocks="block")
    result = ts.effects(model)
    assert_allclose(result.table[["effect", "t", "pvalue"]] / [2, 1, 1], R["effects"], 1e-6)
    assert "\\" not in result.explain().text()


def factorial(effects):
    """A 2³ design whose effects, in the order A B C A:B A:C B:C A:B:C, are these."""
    data = pd.DataFrame(product([-1, 1], repeat=3), columns=list("ABC"))
    a, b, c = data.to_numpy().T
    return data.assign(y=50 + np.dot(effects, [a, b, c, a * b, a * c, b * c, a * b * c]) / 2)


def test_lenths_method_by_hand():
    effects = [20, -9, 1, 2, -0.5, 1.5, 0.25]
    result = ts.effects(ts.Model(factorial(effects), "y", by=list("ABC")))
    assert_allclose(result.table["effect"], effects)
    # s₀ = 1.5 × 1.5, which leaves out 20 and 9. The median of the other five is 1.
    assert_allclose([result.pse, result.margin], [1.5, 1.5 * stats.t.ppf(0.975, 7 / 3)])
    assert result.table.index[result.table["significant"]].tolist() == ["A", "B"]
    assert "\\" not in result.explain().text()


@pytest.mark.parametrize("labels", [("-", "+"), ("Low", "High"), ("no", "yes"), (10, 200)])
def test_the_high_level_is_found_whatever_its_alphabetical_order(labels):
    data = factorial([20, -9, 1, 2, -0.5, 1.5, 0.25])
    data["A"] = data["A"].map(dict(zip([-1, 1], labels, strict=True)))
    effects = ts.effects(ts.Model(data, "y", by=list("ABC"))).table["effect"]
    assert_allclose(effects[["A", "A:B"]], [20, 2])


def test_a_half_fraction_has_one_row_for_each_set_of_aliases():
    data = factorial([20, -9, 1, 2, -0.5, 1.5, 7]).eval("D = -A * B * C")
    table = ts.effects(ts.Model(data, "y", by=list("ABCD"))).table
    assert len(table) == 7
    assert table.loc["D", ["effect", "aliases"]].tolist() == [pytest.approx(-7), "−A:B:C"]


def test_effects_without_noise_have_no_test():
    result = ts.effects(ts.Model(factorial([0.3, 0, 0, 0, 0, 0, 0]), "y", by=list("ABC")))
    assert np.isnan(result.pse)
    assert not result.table["significant"].any()


def test_effects_refuse_other_designs():
    with pytest.raises(ts.DataError, match="'source' has 3"):
        ts.effects(ts.Model(PIGS, "conc", by="source"))
    with pytest.raises(ts.DataError, match="run is missing"):
        ts.effects(ts.Model(factorial(np.arange(7)).iloc[1:], "y", by=list("ABC")))
