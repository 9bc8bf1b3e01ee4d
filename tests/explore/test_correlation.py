import numpy as np
import pytest
from scipy import stats

import teachstat as ts
from tests.explore.layout import skip_layout  # noqa: F401


def intervals(explorer):
    """The intervals that cover and those that miss, as rows of left, right, low and high."""
    every, misses = (patch.sides for patch in explorer.figure.axes[0].patches)
    return every[~np.isin(every[:, 2], misses[:, 2])], misses


def test_without_correlation_the_intervals_are_t_intervals_with_nominal_coverage():
    explorer = ts.explore.correlation()
    assert (explorer.values["coverage"], explorer.values["size"]) == pytest.approx((0.95, 0.05))
    drawn = np.vstack(intervals(explorer))
    expected = stats.ttest_1samp(explorer.z, 0, axis=1).confidence_interval()
    assert drawn[np.argsort(drawn[:, 0]), 2:] == pytest.approx(np.transpose(expected))


@pytest.mark.parametrize("rho", [-0.5, 0.3, 0.9])
def test_the_misses_are_marked_and_about_as_many_as_the_curve_says(rho):
    explorer = ts.explore.correlation()
    explorer.controls["rho"].value = rho
    (hits, misses), values = intervals(explorer), explorer.values
    left, middle, right = explorer.figure.axes
    assert np.all(hits[:, 2] * hits[:, 3] <= 0)
    assert np.all(misses[:, 2] * misses[:, 3] > 0)
    assert left.lines[-1].get_xdata() == pytest.approx(misses[:, :2].mean(axis=1))
    assert stats.binomtest(len(hits), 100, values["coverage"]).pvalue > 0.01
    assert values["misses"] == len(misses)
    for ax, key in ((middle, "coverage"), (right, "size")):
        curve, _, marker = ax.lines
        assert marker.get_xydata().tolist() == [[rho, values[key]]]
        assert np.interp(rho, *curve.get_data()) == pytest.approx(values[key], abs=0.005)


def test_the_random_numbers_stay_the_same_until_resampled():
    explorer = ts.explore.correlation(rho=0.5)
    before = np.sort(np.vstack(intervals(explorer))[:, 2])
    explorer.controls["rho"].value = 0.51
    assert np.sort(np.vstack(intervals(explorer))[:, 2]) == pytest.approx(before, abs=0.03)
    explorer.controls["resample"].click()
    assert np.sort(np.vstack(intervals(explorer))[:, 2]) != pytest.approx(before, abs=0.03)


def test_equicorrelation_keeps_rho_possible_and_can_be_allowed_for():
    explorer = ts.explore.correlation(rho=-0.5)
    explorer.controls["structure"].value = "equicorrelated"
    assert (explorer.error, explorer["rho"]) == (None, -0.04)
    explorer.controls["n"].value = 11
    assert explorer.controls["rho"].min == -0.09
    explorer.controls["rho"].value = 0.5
    assert explorer.values["variance_of_mean"] == pytest.approx(6 / 11)
    assert explorer.values["size"] == pytest.approx(
        stats.f.sf(stats.f.isf(0.05, 2, 30) / 12, 2, 30)
    )
    assert explorer.values["misses"] > 30
    explorer.controls["adjust"].value = True
    assert explorer.values["misses"] < 12


def test_a_model_sets_the_start(crabs):
    explorer = ts.explore.correlation(crabs)
    assert (explorer["rho"], explorer["n"], explorer.groups) == (0.38, 25, 6)
    constant = ts.explore.correlation([3, 3])
    assert (constant["rho"], constant["n"], constant.groups) == (0, 2, 3)


@pytest.mark.parametrize("arguments", [{"rho": 1.5}, {"n": 1}, {"n": 500}, {"structure": "ma"}])
def test_bad_arguments(arguments):
    with pytest.raises(ts.DataError, match=next(iter(arguments))):
        ts.explore.correlation(**arguments)
