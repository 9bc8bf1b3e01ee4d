"""The plots of resampling tests, trends, effects, power and GLM means show the results' numbers."""

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import stats

import teachstat as ts

TOOTH = ts.datasets.tooth_growth()


def draw(plot, result):
    return plot(result, Figure().subplots())


@pytest.mark.parametrize("test", [ts.permutation_test, ts.bootstrap_test])
@pytest.mark.parametrize(
    "model",
    [
        ts.Model(TOOTH, "len", by="supp"),
        ts.Model(TOOTH, "len", by="dose"),
        ts.Model.from_groups({"a": [1, 2, 3], "b": [5, 6, 9]}),
    ],
)
def test_the_hatched_bars_count_the_extreme_resamples(test, model):
    result = test(model, resamples=999)
    bars = draw(ts.plots.null_distribution_plot, result).patches
    assert sum(bar.get_height() for bar in bars) == result.resamples
    assert sum(bar.get_height() for bar in bars if bar.get_hatch()) == result.as_extreme


def test_the_trend_line_is_the_regression_line():
    ax = draw(ts.plots.trend_plot, ts.trend(ts.Model(TOOTH, "len", by="dose")))
    x, y = ax.lines[1].get_data()
    line = stats.linregress(TOOTH["dose"].astype(float), TOOTH["len"])
    np.testing.assert_allclose(y, line.intercept + line.slope * x)


def test_the_half_normal_plot_pairs_each_effect_with_its_quantile():
    result = ts.effects(ts.Model(ts.datasets.npk(), "yield", by=["N", "P", "K"]))
    ax = draw(ts.plots.half_normal_plot, result)
    x, y = np.hstack([line.get_data() for line in ax.lines[:2]])
    np.testing.assert_allclose(x, np.sort(abs(result.table["effect"])))
    np.testing.assert_allclose(y, stats.halfnorm.ppf((np.arange(7) + 0.5) / 7))


def test_the_power_curve_passes_through_rs_value():
    ax = draw(ts.plots.power_curve, ts.sample_size([10, 12, 15], sd=5))
    assert dict(ax.lines[0].get_xydata())[10] == pytest.approx(0.46324955)


def test_the_means_of_a_binomial_model_are_drawn_over_proportions():
    model = ts.Model(ts.datasets.insect_sprays(), "count", by="spray")
    ax = draw(ts.plots.means_plot, ts.means(ts.glm(model, "binomial", trials=30)))
    np.testing.assert_allclose(ax.lines[0].get_ydata(), model.y / 30)
    np.testing.assert_allclose(ax.lines[1].get_ydata(), model.summary["mean"] / 30)


@pytest.mark.parametrize(
    "name", ["null_distribution_plot", "trend_plot", "half_normal_plot", "power_curve"]
)
def test_a_model_in_place_of_a_result_is_named(name):
    with pytest.raises(ts.DataError, match="not a Model"):
        getattr(ts.plots, name)(ts.Model(TOOTH, "len", by="dose"))
