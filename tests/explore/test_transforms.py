import numpy as np
import pytest
from scipy import stats

import teachstat as ts
from teachstat.core.transforms.family import families
from tests.explore.layout import skip_layout  # noqa: F401
from tests.explore.sweeping import settings_of


def visible_sliders(explorer):
    return {
        name: control
        for name, control in explorer.controls.items()
        if "." in name and control.layout.display != "none"
    }


@pytest.mark.parametrize("lmbda", [-3, 0, 1, 2.5, 5])
def test_it_opens_on_bimodal_data_that_box_cox_cannot_normalise(lmbda):
    explorer = ts.explore.transforms()
    explorer.controls["box-cox.lmbda"].value = lmbda
    y = ts.datasets.old_faithful()["waiting"].to_numpy(float)
    z = stats.boxcox(y, lmbda)
    assert explorer.values["skewness"] == pytest.approx(stats.skew(z))
    assert explorer.values["kurtosis"] == pytest.approx(stats.kurtosis(z, fisher=False))
    assert explorer.values["shapiro"] == pytest.approx(stats.shapiro(z).statistic)
    assert explorer.values["shapiro_pvalue"] < 0.001

    track, left, middle, right = explorer.figure.axes
    peak = stats.boxcox_llf(stats.boxcox(y)[1], y)
    powers, heights = track.lines[1].get_data()
    floor = 4 * track.get_ylim()[0]
    peer = [max(stats.boxcox_llf(power, y) - peak, floor) for power in powers]
    assert heights == pytest.approx(peer, abs=1e-4)
    assert track.lines[2].get_xdata() == [lmbda]
    grid, heights = left.lines[1].get_data()
    assert heights == pytest.approx((stats.boxcox(grid, lmbda) - z.mean()) / z.std())
    for patch, values in zip(middle.patches, (z, y), strict=True):
        bars = patch.get_data()
        counts = np.histogram(stats.zscore(values, ddof=1), bars.edges)[0]
        assert bars.values == pytest.approx(counts / len(y) / 0.4)
    assert right.lines[1].get_ydata() == pytest.approx(np.sort(stats.zscore(z, ddof=1)))


@pytest.mark.parametrize("name", list(families()))
def test_each_family_has_its_own_sliders_and_a_fit(poisons, name):
    explorer = ts.explore.transforms(poisons, name)
    start, fit = explorer.values["params"], ts.normalize(poisons, name)
    assert list(visible_sliders(explorer)) == [f"{name}.{field}" for field in start]
    for slider in visible_sliders(explorer).values():
        for value in settings_of(slider):
            slider.value = value
            assert "too extreme" in (explorer.error or "too extreme")
            assert explorer.values.get("loglik", -np.inf) < fit.loglik + 0.1
        explorer.controls["reset"].click()
        assert explorer.values["params"] == start
    explorer.controls["fit"].click()
    assert explorer.values["loglik"] == pytest.approx(fit.loglik)
    assert explorer.values["kurtosis"] == pytest.approx(fit.kurtosis)


def test_a_large_pvalue_comes_with_a_warning():
    explorer = ts.explore.transforms(family="hyperbolic")
    explorer.controls["fit"].click()
    assert explorer.values["shapiro_pvalue"] > 0.1
    assert "far too rarely" in explorer.readout.sentence


def test_before_and_after_agree_on_a_straight_curve():
    groups = {"a": [0, 2, 2, 2, 4], "b": [3, 7, 7, 7, 11], "c": [10, 13, 13, 16]}
    after, before = ts.explore.transforms(ts.Model.from_groups(groups)).figure.axes[2].patches
    assert after.get_data().values.tolist() == before.get_data().values.tolist()


def test_zeros_open_on_yeo_johnson_and_box_cox_recovers_with_a_shift(crabs):
    explorer = ts.explore.transforms(crabs)
    assert explorer.values["family"] == "yeo-johnson"
    explorer.controls["family"].value = "box-cox"
    assert "shift=1" in explorer.error
    explorer.controls["shift"].value = 1
    explorer.controls["fit"].click()
    assert explorer.values["params"]["lmbda"] == pytest.approx(-0.1602869, abs=1e-6)  # R's MASS


@pytest.mark.parametrize(("origin", "unit"), [(1e12, 1), (0, 1e-9)])
def test_the_sliders_follow_the_scale_of_the_data(origin, unit):
    y = origin + unit * np.random.default_rng(0).gamma(2, size=50)
    explorer = ts.explore.transforms(y)
    for name in ("box-cox", "manly", "gpower", "hyperbolic"):
        explorer.controls["family"].value = name
        explorer.controls["fit"].click()
        assert explorer.values["loglik"] == pytest.approx(explorer.values["best_loglik"], abs=0.05)


def test_a_constant_response_is_explained():
    assert "no variation" in ts.explore.transforms([2, 2, 2, 2]).error
