"""Blocks and units on published designs. Unless a test derives it, a number is from R's aov."""

import pickle
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import teachstat as ts
from teachstat.core.fixes import Fix
from tests.core.inference.designs.examples import oats, orthodont, oxide, tanks


def test_the_split_plot_tests_variety_against_the_plots():
    result = ts.anova(oats())
    table = result.table.iloc[:3]
    assert_allclose(table["F"], [1.485340379436, 37.685647058823, 0.3028235294118])
    assert table["df_error"].tolist() == [10, 45, 45]
    assert table["error"].tolist() == ["block × variety", "Residuals", "Residuals"]
    assert table.loc["variety", "pvalue"] == pytest.approx(0.2723868567352)
    assert_allclose(result.strata["ms"], [3175.0556, 601.3306, 177.0833], 1e-6)
    assert result.effect_sizes.loc["variety", "partial_eta2"] == pytest.approx(
        1786.361 / (1786.361 + 6013.306)
    )
    working = " ".join(result.explain().text().split())
    assert "18 units" in working
    assert "F = 893.2/601.3 = 1.485" in working


def test_nested_units_and_their_means():
    m = oxide()
    result = ts.anova(m)
    assert (result.df, result.pvalue) == ((1, 6), pytest.approx(0.2628699922272))
    assert_allclose(result.components, [119.892552, 35.865739, 12.569444], 1e-5)  # from lmer
    lots = m.unit_means().unit_means()
    assert (lots.n, lots.units) == (8, ())
    assert ts.anova(lots).pvalue == pytest.approx(result.pvalue)
    within = m.y - m.data.groupby(["Lot", "Wafer"])["Thickness"].transform("mean")
    assert_allclose(m.residuals, within, atol=1e-10)


def test_unit_means_are_adjusted_for_what_a_unit_missed():
    data = pd.DataFrame({"s": [1, 1, 2, 2, 3], "t": [*"ababa"], "y": [1, 5, 3, 7, 10]})
    assert_allclose(ts.Model(data, "y", by="t", units="s").unit_means().y, [3, 5, 12])


def test_unequal_groups_of_equal_subjects_keep_exact_strata():
    result = ts.anova(orthodont(), ss_type=1)
    assert result.method == "strata"
    assert_allclose(result.table["F"].iloc[:3], [9.29209884, 40.03166, 2.36156306], 1e-6)


def test_pairs_give_the_paired_t_test():
    wide = pd.DataFrame({"who": [*"pqrstu"], "a": [3, 8, 4, 9, 1, 6], "b": [5, 9, 7, 9, 4, 7]})
    m, peer = ts.Model.from_groups(wide, units="who"), stats.ttest_rel(wide["a"], wide["b"])
    for model in (m, m.changed(units=(), blocks="who")):
        assert ts.anova(model).pvalue == pytest.approx(peer.pvalue)
        assert_allclose(ts.contrast(model, [1, -1]).interval, peer.confidence_interval())
    with pytest.raises(ts.DataError, match="equal and opposite"):
        ts.equal_variance(m)


def test_units_alone_test_their_variance():
    data = ts.datasets.oxide()
    result = ts.anova(ts.Model(data, "Thickness", units="Lot"))
    peer = stats.f_oneway(*(part for _, part in data.groupby("Lot")["Thickness"]))
    assert result.statistic == pytest.approx(peer.statistic)
    assert "units differ" in result.explain().text()


def test_a_term_that_blocks_confound_is_left_out():
    m = ts.Model(ts.datasets.npk(), "yield", by=["N", "P", "K"], blocks="block")
    result = ts.anova(m)
    assert_allclose(
        result.table.loc[["block", "N", "N:P"], "F"], [4.446666, 12.258734, 1.378297], 1e-6
    )
    assert "N:P:K" not in result.table.index
    assert len(result.notes) == 1
    assert "'N:P:K' is confounded" in result.notes[0]
    as_units = ts.anova(m.changed(blocks=(), units="block")).table.loc["N:P:K"]
    assert_allclose(as_units[["F", "df_error"]].tolist(), [0.4832187, 4], 1e-6)


def test_nested_blocks_and_partial_confounding_agree_with_least_squares():
    cells = pd.MultiIndex.from_product([range(2), range(3), range(3)], names=["rep", "a", "b"])
    data = cells.to_frame(index=False).eval("block = 3 * rep + (a + b) % 3")
    data["y"] = np.random.default_rng(1).normal(size=18)
    m = ts.Model(data, "y", by=["a", "b"], blocks=["rep", "block"])
    table = ts.anova(m).table
    assert table["df"].tolist() == [1, 4, 2, 2, 2, 6]
    assert table["ss"].sum() == pytest.approx(17 * data["y"].var())  # the design is orthogonal
    assert_allclose(ts.means(m, "a").table["mean"], data.groupby("a")["y"].mean())
    assert_allclose(ts.glm(m, "normal").terms["deviance"], table["ss"].iloc[:-1])
    with pytest.raises(ts.DataError, match="confounded with the blocks"):
        ts.means(m)


def test_a_variance_of_zero_is_noted_and_the_design_keeps_its_test():
    data = tanks().assign(
        y=lambda d: d["y"] - 0.9 * d.groupby(["diet", "tank"])["y"].transform("mean")
    )
    m = ts.Model(data, "y", by="diet", units=[("diet", "tank")])
    result = ts.anova(m)
    assert result.components.tolist() == [0, pytest.approx(m.changed(units=()).mse)]
    assert result.statistic == pytest.approx(ts.anova(m.unit_means()).statistic)
    assert "estimated at 0" in result.notes[0]
    assert "estimated at 0" in ts.means(m).notes[0]


@pytest.mark.parametrize("lose", [0, 5])
@pytest.mark.parametrize(("unit", "origin", "spread"), [(1e-9, 0, 1), (1, 1e9, 1), (1, 0, 1e5)])
def test_unit_origin_and_a_huge_variance_lose_nothing(lose, unit, origin, spread):
    m = oats().changed(np.arange(72) >= lose)
    plots = np.random.default_rng(0).normal(size=18)[m.design.units[1].codes] * (spread - 1)
    table = ts.anova(m.with_response(unit * m.y + origin + plots)).table
    expected = ts.anova(m).table["F"].iloc[:3]
    if spread > 1:  # the plots then act as fixed blocks
        data = m.data.assign(plot=m.design.units[1].codes)
        expected = (
            ts.anova(ts.Model(data, "yield", by=list(m.by), blocks="plot")).table["F"].iloc[1:3]
        )
    assert_allclose(table.loc[expected.index, "F"], expected, 1e-5)


def test_labels_that_recur_are_questioned():
    note = ts.anova(ts.Model(tanks(), "y", by="diet", units="tank")).notes[0]
    assert note.fixes == (Fix("units", [("diet", "tank")]), Fix("units", ["tank", "diet"]))
    assert not oats().notes + orthodont().notes + oxide().notes


@pytest.mark.parametrize(
    ("layout", "words"),
    [
        ({"units": "diet"}, "only one unit of 'diet' for each group"),
        ({"units": "aquarium", "by": "aquarium"}, "subsamples, not replicates"),
        ({"units": "constant"}, "only one unit"),
        ({"units": ["aquarium", "diet"]}, "from the largest to the smallest"),
        ({"units": "y"}, "used twice"),
        ({"units": "tnak"}, "Did you mean 'tank'"),
        ({"blocks": "diet"}, "used twice"),
        ({"blocks": "aquarium"}, 'units="aquarium"'),
        ({"by": ["diet", "aquarium"]}, 'units="aquarium"'),
        ({"by": ["aquarium", "fish"]}, "blocks=.*units=.*interaction=False"),
        ({"slopes": "separate"}, "covariates="),
        ({"slopes": "seperate"}, "Did you mean 'separate'"),
        ({"by": "aquarium", "covariates": "x", "slopes": "separate"}, "2 different values of 'x'"),
    ],
)
def test_invalid_designs_raise_an_error_that_names_the_cause(layout, words):
    data = tanks().assign(constant=1, x=lambda d: d["fish"] * (d["aquarium"] != "a1"))
    with pytest.raises(ts.DataError, match=words):
        ts.anova(ts.Model(data, "y", **{"by": "diet"} | layout))


def test_units_with_equal_means_leave_no_error():
    m = ts.Model(tanks(), "y", by="diet", units="aquarium")
    for analysis in (ts.anova, ts.pairwise):
        with pytest.raises(ts.DataError, match="centred or ranked"):
            analysis(m.with_response(m.residuals))


def test_a_single_block_is_left_out():
    result = ts.anova(ts.Model(tanks().assign(year=1), "y", by="diet", blocks="year"))
    assert result.statistic == pytest.approx(ts.anova(ts.Model(tanks(), "y", by="diet")).statistic)
    assert "'year'" in result.notes[0]


def test_units_of_one_row_are_the_rows():
    m = ts.Model(tanks().reset_index(), "y", by="diet", units="index")
    assert m.units == ()
    assert "'index'" in m.notes[0]


def test_an_id_column_gets_an_answer_or_a_quick_refusal():
    rng = np.random.default_rng(0)
    data = pd.DataFrame({"id": np.arange(20_000) // 2, "t": np.arange(20_000) % 2})
    data["y"] = rng.normal(size=20_000) + rng.normal(size=10_000).repeat(2)
    paired = stats.ttest_rel(data["y"][::2], data["y"][1::2]).statistic ** 2
    tracemalloc.start()
    additive = ts.Model(data, "y", by=["id", "t"], interaction=False)
    for m in (
        additive,
        additive.changed(by="t", blocks="id"),
        additive.changed(by="t", units="id"),
    ):
        assert ts.anova(m).table.loc["t", "F"] == pytest.approx(paired)
    assert ts.anova(m.changed(np.arange(20_000) > 0)).method == "REML"
    by_id = ts.Model(data, "y", by="id")
    assert len(ts.means(by_id).table) == 10_000
    for refused in (lambda: ts.pairwise(by_id), lambda: ts.pairwise(additive, factor="t")):
        with pytest.raises(ts.DataError, match=r"'id' has 10,000.*limit.*units"):
            refused()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 200e6


def test_results_can_be_sent_to_another_process():
    m = oats().transformed(lambda y: y**0.5)
    for result in (ts.anova(m), ts.means(m), ts.pairwise(m, "dunnett", factor="variety")):
        assert repr(pickle.loads(pickle.dumps(result))) == repr(result)
