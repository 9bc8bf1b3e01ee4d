import numpy as np
import pytest
from scipy import stats

import teachstat as ts
from tests.explore.layout import skip_layout  # noqa: F401


def points(explorer):
    return next(
        line for line in explorer.figure.axes[0].lines if line.get_marker() == "o"
    ).get_ydata()


def area(vertices):
    x, y = np.transpose(vertices)
    return abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2


@pytest.mark.parametrize("point", [1, 20, 48])
def test_both_shaded_areas_are_the_points_proportion(poisons, point):
    explorer = ts.explore.qq(poisons)
    explorer.controls["point"].value = point
    proportion = (point - 0.5) / 48
    value = np.sort(stats.zscore(poisons.residuals, ddof=1))[point - 1]
    ax = explorer.figure.axes[0]
    assert ax.lines[-1].get_xydata()[0] == pytest.approx([stats.norm.ppf(proportion), value])
    bars, shaded_bars, shaded_curve = ax.patches
    lengths = [np.sum(patch.sides[:, 1] - patch.sides[:, 0]) for patch in (shaded_bars, bars)]
    assert lengths[0] / lengths[1] == pytest.approx(proportion)
    whole_curve = area(ax.collections[1].get_paths()[0].vertices)
    shaded = area(shaded_curve.get_path().vertices)
    assert shaded / whole_curve == pytest.approx(proportion, abs=0.003)
    assert explorer.values["W"] == pytest.approx(0.9122891769)  # R: shapiro.test


@pytest.mark.parametrize(
    ("shape", "has_its_shape"),
    [
        ("normal", lambda z: abs(stats.skew(z)) < 0.4 and abs(stats.kurtosis(z)) < 0.8),
        ("skewed", lambda z: stats.skew(z) > 1),
        ("left-skewed", lambda z: stats.skew(z) < -1),
        ("heavy", lambda z: stats.kurtosis(z) > 2),
        ("light", lambda z: stats.kurtosis(z) < -1),
        ("bimodal", lambda z: np.mean(abs(z) < 0.3) < 0.1),
        ("rounded", lambda z: len(set(z)) < 12),
        ("outlier", lambda z: z[-1] - z[-2] > 2),
    ],
)
def test_each_shape(shape, has_its_shape):
    explorer = ts.explore.qq()
    explorer.controls["shape"].value = shape
    explorer.controls["n"].value = 500
    z = points(explorer)
    assert len(z) == explorer.controls["point"].max == 500
    assert has_its_shape(z)
    assert explorer.values["pvalue"] == pytest.approx(stats.shapiro(z).pvalue, rel=1e-4)


@pytest.mark.parametrize(
    ("slider", "sign", "moment", "pattern"),
    [
        ("skewness", 1, stats.skew, [0, 1]),
        ("skewness", -1, stats.skew, [1, 1]),
        ("tails", 1, stats.kurtosis, [0, 0]),
        ("tails", -1, stats.kurtosis, [1, 0]),
    ],
)
def test_the_sliders_bend_the_plot_into_a_pattern(slider, sign, moment, pattern):
    explorer = ts.explore.qq(stats.norm.ppf((np.arange(100) + 0.5) / 100))
    highlight, moments = explorer.figure.axes[1].patches[0], []
    assert len(highlight.sides) == 0
    for amount in (0, 0.3, 0.6, 0.9):
        explorer.controls[slider].value = sign * amount
        z = points(explorer)
        moments.append(sign * moment(z))
        assert np.all(np.diff(z) > 0)
    assert np.all(np.diff(moments) > 0.05)
    assert explorer.values["W"] == pytest.approx(stats.shapiro(z).statistic, abs=1e-3)
    assert highlight.sides[0, ::2].tolist() == pattern


def test_resampling_is_new_but_repeatable():
    first, second = (ts.explore.qq(shape="normal", seed=3) for _ in range(2))
    before = first.values["W"]
    for explorer in (first, second):
        explorer.controls["resample"].click()
    assert before != first.values["W"] == second.values["W"]


def test_a_large_sample_is_thinned_but_keeps_its_tails():
    y = np.random.default_rng(0).standard_t(4, 50_000)
    z = points(ts.explore.qq(y))
    assert len(z) <= 2000
    assert z[-25:] == pytest.approx(np.sort(stats.zscore(y, ddof=1))[-25:])


def test_constant_data_is_explained_and_shapes_still_work():
    explorer = ts.explore.qq([2, 2, 2, 2])
    assert "no variation" in explorer.readout.sentence
    explorer.controls["shape"].value = "light"
    assert explorer.values["n"] == 50


def test_residuals_that_the_design_fixes_are_not_tested():
    explorer = ts.explore.qq(ts.Model.from_groups({"a": [1, 2], "b": [5]}))
    assert "1 degree of freedom" in explorer.error
