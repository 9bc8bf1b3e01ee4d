"""Means, contrasts, Dunnett's method and back-transformation, against emmeans and multcomp."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose
from scipy import stats

import teachstat as ts
from teachstat.core.fixes import Fix
from teachstat.core.inference.dunnett_distribution import dunnett_tail
from tests.core.inference.designs.examples import oats

TEETH = ts.Model(ts.datasets.tooth_growth(), "len", by=["supp", "dose"])
PIGS = ts.Model(ts.datasets.pigs(), "conc", by=["source", "percent"], interaction=False)
RECOVERY = ts.Model(ts.datasets.recovery(), "minutes", by="blanket")
BACK = ["back", "back_low", "back_high"]


def test_means_of_a_split_plot():
    result = ts.means(oats(), "variety")
    assert_allclose(result.table.loc["Victory", ["mean", "se"]], [97.625, 7.79758], 1e-5)
    assert "between units" in " ".join(result.explain().text().split())
    pair = ts.pairwise(oats(), factor="variety").pair("Marvellous", "Victory")
    assert pair.pvalue == pytest.approx(0.24583, abs=1e-5)


def test_one_sample_and_unpooled_means_have_students_intervals(sprays):
    values = sprays.y[:12]
    limits = stats.ttest_1samp(values, 0).confidence_interval(0.9)
    for result in (ts.means(values, level=0.9), ts.means(sprays, level=0.9, pooled=False)):
        assert_allclose(result.table.iloc[0][["low", "high"]], limits)
        assert f"{limits.high:.4g}" in result.explain().text()


@pytest.mark.parametrize(
    "log",
    [
        lambda m: m.transformed(ts.transforms.Log()),
        lambda m: m.transformed(ts.transforms.BoxCox(0)),
        lambda m: m.transformed(np.log10),
        lambda m: m.transformed(lambda y: 3 - np.log(y)),
        lambda m: ts.boxcox(m).model_at(0),
    ],
)
def test_every_logarithm_gives_the_same_means_and_ratios(log):
    m = log(PIGS)
    expected = [39.144512777615, 36.226583494963, 42.297471435857]
    assert_allclose(ts.means(m, "source").table.loc["soy", BACK], expected, 1e-6)
    result = ts.pairwise(m, factor="source")
    one, other = result.pair("fish", "soy"), result.pair("soy", "fish")
    assert (one.ratio, 1 / other.ratio) == pytest.approx((0.7612695003076,) * 2)
    assert one.ratio_low == pytest.approx(1 / other.ratio_high)
    assert one.ratio_low < one.ratio < one.ratio_high
    assert ts.contrast(m, {"fish": 1, "soy": -1}).ratio == pytest.approx(one.ratio)


def test_other_transformations_are_back_transformed_but_give_no_ratio(sprays):
    roots = np.sqrt(sprays.data["count"] + 1).groupby(sprays.data["spray"]).mean()
    for m in (
        sprays.transformed(ts.transforms.SquareRoot(1)),
        sprays.transformed(lambda y: y + 1).transformed(np.sqrt),
        ts.boxcox(sprays, shift=1).model_at(0.5),
    ):
        assert_allclose(ts.means(m).table["back"], roots**2 - 1, 1e-6)
        assert ts.pairwise(m).pair("A", "B").ratio is None
    fit = ts.normalize(sprays, "yeo-johnson")
    centres = pd.Series(fit.transform(sprays.y)).groupby(sprays.groups.codes).mean()
    assert_allclose(ts.means(fit.model).table["back"], fit.transform.inverse(centres))
    for function in (stats.rankdata, stats.zscore, np.cos):
        assert "back" not in ts.means(sprays.transformed(function)).table


def test_a_limit_beyond_the_transformations_range_is_its_edge():
    m = ts.Model.from_groups({"a": [0.01, 0.02], "b": [1, 900]})
    assert ts.means(m.transformed(ts.transforms.SquareRoot())).table.loc["a", "back_low"] == 0
    reciprocal = ts.means(m.transformed(ts.transforms.BoxCox(-1)))
    assert reciprocal.table.loc["b", "back_high"] == np.inf
    assert np.isfinite(ts.plots.means_plot(reciprocal, Figure().subplots()).get_ylim()).all()


def test_contrasts_simple_effects_and_effect_sizes():
    for weights in ({0.5: -1, 1: 0.5, 2: 0.5}, {"0.5": -1, "1": 0.5, "2": 0.5}):
        result = ts.contrast(TEETH, weights)
        assert_allclose(
            [result.estimate, result.se, result.pvalue], [12.3125, 0.99450295, 2.1098995e-17], 1e-6
        )
    assert "= 12.38" in result.explain().text()
    simple = ts.pairwise(TEETH, factor="supp", at={"dose": 0.5})
    cells = ts.contrast(TEETH, {("OJ", 0.5): 1, ("VC", 0.5): -1})
    assert_allclose([simple.pair("OJ", "VC").pvalue, cells.pvalue], 0.00209246982879, 1e-6)
    assert simple.groups["n"].tolist() == [10, 10]
    sizes = ts.anova(TEETH).effect_sizes.loc["supp"]
    assert_allclose(sizes, [0.2238254477599, (205.35 - 13.187148) / (3452.2093 + 13.187148)], 1e-6)


def test_dunnett():
    result = ts.pairwise(RECOVERY, "dunnett", control="b0")
    assert_allclose(result.table["pvalue"], [0.455912, 0.000118, 0.181976], atol=2e-4)
    samples = RECOVERY.groups.split(RECOVERY.y)
    peer = stats.dunnett(*samples[1:], control=samples[0], random_state=0).confidence_interval()
    assert_allclose(result.table[["low", "high"]].T, peer, atol=0.02)
    assert result.pair("b0", "b2").difference == -result.pair("b2", "b0").difference
    default = ts.pairwise(RECOVERY, "Dunnett")
    assert set(default.table["b"]) == {"b0"}
    assert default.notes[0].fixes == (Fix("control", "b1"),)
    assert ts.pairwise(RECOVERY, "dunnett", control="b2").table["a"].tolist() == ["b0", "b1", "b3"]


def test_dunnetts_two_integrals_agree():
    """Changing the sign of one comparison keeps every |t|, but needs the general integral."""
    signs, d = np.array([1, 1, -1, 1, 1, 1]), np.array([1, 2.5, 4])
    flipped = (np.eye(6) + 1) * np.outer(signs, signs)
    exact, general = (dunnett_tail(np.full(6, 2.0), c)(d, np.array(9)) for c in (1.0, flipped))
    assert_allclose(general, exact, atol=2e-4)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: ts.contrast(RECOVERY, {"b0": 1, "b1": 1}), "must sum to 0, but these sum to 2"),
        (lambda: ts.contrast(RECOVERY, [1, -0.33, -0.33, -0.33]), "1/3, not 0.33"),
        (lambda: ts.contrast(RECOVERY, {}), "Every weight is 0"),
        (lambda: ts.contrast(RECOVERY, [1, -1]), "each of the 4 groups"),
        (lambda: ts.contrast(RECOVERY, {"b0": 1, "b9": -1}), "no group 'b9'"),
        (lambda: ts.contrast(RECOVERY, {"b0": "1", "b1": -1}), "finite number"),
        (lambda: ts.pairwise(RECOVERY, "dunnett", control="B0"), "control.*Did you mean 'b0'"),
        (lambda: ts.pairwise(RECOVERY, "dunnet"), "Did you mean 'dunnett'"),
        (lambda: ts.pairwise(RECOVERY, control="b0"), "only to 'dunnett'"),
        (lambda: ts.pairwise(RECOVERY, "dunnett").pair("b1", "b2"), "only with the control"),
        (lambda: ts.pairwise(RECOVERY, "dunnett").letters, "Letters need every pair"),
        (lambda: ts.pairwise(TEETH, "dunn", at={"dose": 1}), "at does not apply"),
        (lambda: ts.pairwise(RECOVERY, at={"blanket": "b0"}), "no pair to compare"),
        (lambda: ts.means(TEETH, "dose", at={"dose": 1}), "both compared and held"),
        (lambda: ts.means(TEETH, at={"does": 1}), "Did you mean 'dose'"),
        (lambda: ts.means(TEETH, at={"dose": 3}), "no group 3"),
        (lambda: ts.means(TEETH, at=1), "must be a dict"),
        (lambda: ts.means(TEETH, level=95), "such as 0.95"),
        (lambda: ts.means(TEETH, "dose", pooled=False), "arithmetic means"),
        (lambda: ts.means(oats(), pooled=False), "the model has units"),
    ],
)
def test_invalid_requests_raise_an_error_that_names_the_cause(call, words):
    with pytest.raises(ts.DataError, match=words):
        call()


def test_separate_slopes_are_each_groups_own_line():
    gas = ts.datasets.gas()
    m = ts.Model(gas, "Gas", by="Insul", covariates="Temp", slopes="separate")
    assert ts.anova(m).table.loc["Insul:Temp", "F"] == pytest.approx(12.892872395819)
    after, before = (np.polyfit(part["Temp"], part["Gas"], 1) for _, part in gas.groupby("Insul"))
    result = ts.means(m, at={"Temp": 20})
    assert_allclose(result.table["mean"], [np.polyval(line, 20) for line in (after, before)])
    assert "extrapolation" in result.notes[-1]
    coefficients = ts.glm(m, "normal").coefficients["estimate"]
    assert_allclose(coefficients, np.ravel([after[::-1], (before - after)[::-1]], "F"))


def test_the_plot_is_on_the_measured_scale():
    result = ts.means(TEETH.transformed(np.log))
    ax = ts.plots.means_plot(result, Figure().subplots())
    dots, _, line, _ = ax.lines  # the observations of each supplement, then the means of each
    assert sorted(dots.get_ydata()) == sorted(TEETH.data.query("supp == 'OJ'")["len"])
    assert_allclose(line.get_ydata(), result.table.loc["OJ", "back"])
    bars = np.array(ax.collections[0].get_segments())[:, :, 1]
    assert_allclose(bars, result.table.loc["OJ", BACK[1:]])
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("dose", "len")
    with pytest.raises(ts.DataError, match=r"result of ts\.means"):
        ts.plots.means_plot(ts.anova(TEETH))


def test_very_skewed_data_get_a_log_spaced_axis_with_measured_ticks(crabs):
    ax = ts.plots.means_plot(crabs.transformed(np.log1p), Figure().subplots())
    heights = ax.transData.transform([(0, 0), (0, 9), (0, 99)])[:, 1]
    assert heights[1] == pytest.approx(heights[::2].mean())
    assert ax.get_yticks().tolist() == [0, 1, 3, 10, 30, 100, 300]
