"""The tables and effect sizes that a student hands in, and the write-up that holds them."""

import numpy as np
import pytest
from scipy import stats

import teachstat as ts
from tests.report.building import groups, perfect
from tests.report.test_recommendation import MODELS

d, Model = ts.datasets, ts.Model


def recommended(model):
    return ts.check(model).to_dict()["recommended"]


def test_every_group_has_its_mean_interval_and_letters():
    (table,) = recommended(Model(d.stools(), "effort", "Type", blocks="Subject"))["groups"]
    rows = table["rows"]
    # R: cld(emmeans(lm(effort ~ factor(Subject, ordered = FALSE) + Type, ergoStool), ~ Type))
    assert [row["estimate"] for row in rows] == pytest.approx(
        [8.556, 12.444, 10.778, 9.222], abs=1e-3
    )
    assert [row["high"] - row["estimate"] for row in rows] == pytest.approx([0.757] * 4, abs=1e-3)
    assert [row["letters"] for row in rows] == ["c", "a", "b", "c"]


def test_a_factorial_has_cell_means_and_marginal_means_only_where_they_can_be_read(poisons):
    teeth = recommended(Model(d.tooth_growth(), "len", ["supp", "dose"]))["groups"]
    assert [table["factors"] for table in teeth] == [["supp", "dose"]]  # they interact
    cells = d.tooth_growth().groupby(["supp", "dose"])["len"].mean()
    assert [row["estimate"] for row in teeth[0]["rows"]] == pytest.approx(cells.tolist())
    additive = [table["factors"] for table in recommended(poisons)["groups"]]
    assert additive == [["poison"], ["treatment"], ["poison", "treatment"]]


def test_slopes_are_those_of_r():
    # R: emtrends(lm(Gas ~ Insul * Temp, MASS::whiteside), ~ Insul, var = "Temp")
    slopes = recommended(Model(d.gas(), "Gas", "Insul", covariates="Temp"))["slopes"]
    found = {slope["group"]: [slope["estimate"], slope["low"], slope["high"]] for slope in slopes}
    assert found["Before"] == pytest.approx([-0.3932, -0.4384, -0.3481], abs=1e-4)
    assert found["After"] == pytest.approx([-0.2779, -0.3239, -0.2319], abs=1e-4)


def test_a_regression_has_scipys_line():
    x = np.arange(20.0)
    y = 100 + 2 * x + perfect(20)
    line, found = stats.linregress(x, y), recommended(Model({"x": x, "y": y}, "y", covariates="x"))
    assert [s["estimate"] for s in found["slopes"]] == pytest.approx([line.intercept, line.slope])
    assert found["effect_sizes"] == {
        "measure": "r_squared",
        "terms": {"x": pytest.approx(line.rvalue**2)},
    }
    assert ts.slopes(Model({"x": x, "y": y}, "y", covariates="x")).table["se"].tolist() == (
        pytest.approx([line.intercept_stderr, line.stderr])
    )
    with pytest.raises(ts.DataError, match="covariates"):
        ts.slopes(y)


def test_medians_have_scipys_interval():
    y = np.exp(perfect(17))
    row = ts.medians(y, level=0.9).table.iloc[0]
    expected = [np.median(y), *stats.quantile_test(y).confidence_interval(0.9)]
    assert row[["median", "low", "high"]].tolist() == pytest.approx(expected)
    assert ts.medians(y[:5]).table[["low", "high"]].isna().all(axis=None)


def test_effect_sizes_follow_their_definitions(crabs, poisons):
    table = ts.anova(crabs.transformed(ts.transforms.Log(1))).table
    (ss, ss_error), ms_error = table["ss"], table["ms"].iloc[-1]
    omega2 = (ss - 5 * ms_error) / (ss + ss_error + ms_error)
    assert recommended(crabs)["effect_sizes"]["terms"] == {"site": pytest.approx(omega2)}
    # R: anova(lm(1/time ~ poison * treatment)) has the sums of squares 34.877 and 8.643.
    partial = recommended(poisons)["effect_sizes"]["terms"]["poison"]
    assert partial == pytest.approx(34.877 / (34.877 + 8.643), abs=1e-4)
    ranks = MODELS["ranks"]()
    epsilon2 = ts.anova(ranks.with_response(stats.rankdata(ranks.y))).r_squared
    assert recommended(ranks)["effect_sizes"]["terms"] == {"group": pytest.approx(epsilon2)}


def test_the_markdown_holds_the_tables_and_keeps_users_text_as_text(tmp_path):
    model = groups({"a|b": 9 + perfect(8), "<i>*x*": 11 + perfect(8, 1), "$c$": 12 + perfect(8, 2)})
    written = ts.check(model).write_up()
    text = written.to_markdown(tmp_path / "draft.md")
    assert (tmp_path / "draft.md").read_text(encoding="utf-8") == text
    assert text.count("**Table ") == len(written.tables) == 3
    for escaped in (r"| a\|b | 8 | 9.00 |", r"| \<i>\*x\* | 8 | 11.00 |", r"| \$c\$ | 8 | 12.00 |"):
        assert escaped in text
    (tmp_path / "draft.md").write_text("my own draft")
    with pytest.raises(ts.DataError, match="overwrite"):
        written.to_markdown(tmp_path / "draft.md")
