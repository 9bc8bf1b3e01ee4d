"""Results carry the usual name of their test, and their sentences agree with their numbers."""

import numpy as np
import pandas as pd
import pytest

import teachstat as ts
from teachstat.core.inference.anova import analysis_name
from tests.core.inference.designs.examples import oats, stools

POISONS = ts.datasets.poisons()
SQUARE = pd.DataFrame({"row": np.arange(9) // 3, "column": np.arange(9) % 3})
SQUARE = SQUARE.eval("treatment = (row + column) % 3").assign(y=[3, 1, 4, 1, 5, 9, 2, 6, 7])
LATIN = ts.Model(SQUARE, "y", by="treatment", blocks=["row", "column"])
TWO_GROUPS = ts.Model.from_groups({"a": [1, 2, 3, 5], "b": [4, 6, 7, 80]})


def text(result):
    return " ".join(repr(result).split())


@pytest.mark.parametrize(
    ("model", "name"),
    [
        (TWO_GROUPS, "One-way ANOVA"),
        (ts.Model(POISONS, "time", by=["poison", "treatment"]), "Two-way ANOVA"),
        (stools(), "One-way ANOVA (randomised block design)"),
        (stools().changed(np.arange(36) % 5 > 0), "One-way ANOVA (incomplete block design)"),
        (LATIN, "One-way ANOVA (Latin square design)"),
        (LATIN.changed(np.arange(9) > 0), "One-way ANOVA (block design)"),
        (ts.Model(ts.datasets.gas(), "Gas", by="Insul", covariates="Temp"), "One-way ANCOVA"),
        (ts.Model(ts.datasets.gas(), "Gas", covariates="Temp"), "Linear regression"),
        (oats(), "Two-way ANOVA (mixed model)"),
        (ts.Model(ts.datasets.oxide(), "Thickness", units="Lot"), "Random-effects ANOVA"),
    ],
)
def test_an_analysis_of_variance_has_its_textbook_name(model, name):
    assert analysis_name(model) == name
    test, _, design = name.removesuffix(")").partition(" (")
    title = ts.anova(model).title
    assert title.startswith(test)
    assert design in title


def test_other_results_have_their_usual_names(crabs):
    assert "Tukey's HSD" in ts.pairwise(crabs).title
    assert "Holm" in ts.pairwise(crabs, "lsd", adjust="holm").title
    assert "Mann-Whitney" in ts.rank_sum(TWO_GROUPS).title
    assert "Welch's ANOVA" in ts.welch(crabs).title
    assert "Welch's t test" in ts.welch(TWO_GROUPS).title
    assert "Estimated marginal means" in ts.means(oats(), "variety").title
    assert "marginal" not in ts.means(crabs).title


def test_r_squared_is_said_to_include_the_blocks():
    result = ts.anova(stools())
    ss = result.table["ss"]
    assert result.r_squared == pytest.approx((ss["Subject"] + ss["Type"]) / ss.sum())
    assert f"including the blocks, has R² = {result.r_squared:.3f}" in text(result)
    assert f"the test of 'Type' gives {result.headline}" in text(result)


def test_a_model_with_only_blocks_tests_the_blocks():
    result = ts.anova(ts.Model(POISONS, "time", blocks=["poison", "treatment"]))
    assert result.df[0] == 2 + 3
    assert f"All terms together: {result.headline}" in text(result)


def test_the_overall_glm_test_is_said_to_exclude_the_blocks():
    model = ts.Model(ts.datasets.npk(), "yield", by=["N", "P"], blocks="block")
    test = ts.glm(model, "normal").test()
    assert test.df[0] == 3
    assert "except the blocks" in test.title


def test_underdispersed_counts_are_not_called_overdispersed():
    model = ts.Model.from_groups({"a": [3, 4, 3, 4], "b": [7, 8, 8, 9]})
    fit = ts.glm(model, "poisson", dispersion="pearson")
    assert fit.phi < 1
    assert fit.title.startswith("Quasi-Poisson")


def test_pairs_with_weak_evidence_are_not_said_to_have_none():
    result = ts.pairwise(ts.Model.from_groups({"a": [1, 2, 3], "b": [3, 4, 5]}))
    assert 0.05 < result.pair("a", "b").pvalue < 0.1
    assert "no evidence" not in text(result)


def test_a_one_sided_p_value_is_labelled():
    result = ts.rank_sum(TWO_GROUPS, alternative="less")
    assert "one-sided" in result.headline
    assert "one-sided" in result.conclusion()
    assert "one-sided" not in text(ts.rank_sum(TWO_GROUPS))
