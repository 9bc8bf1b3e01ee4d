import numpy as np
import pytest
from scipy import stats

import teachstat as ts
from tests.explore.layout import skip_layout  # noqa: F401

OBSERVED = np.array([20, 7, 4, 0, 2, 1, 2, 0, 0])  # the default sample: 0 to 7, and 8+


def with_tail(peer):
    return 36 * np.append(peer.pmf(np.arange(8)), peer.sf(7))


@pytest.mark.parametrize(("mean", "clumping"), [(1.0, 1), (0.5, 2), (2.0, 10)])
def test_the_curve_and_numbers_follow_the_sliders(mean, clumping):
    explorer = ts.explore.counts()
    explorer.controls["mean"].value, explorer.controls["clumping"].value = mean, clumping
    peer = (
        stats.nbinom(mean / (clumping - 1), 1 / clumping) if clumping > 1 else stats.poisson(mean)
    )
    assert explorer.figure.axes[1].lines[4].get_ydata() == pytest.approx(with_tail(peer))
    assert explorer.values["variance"] == pytest.approx(mean * clumping)
    assert explorer.values["loglik"] == pytest.approx(OBSERVED @ peer.logpmf(np.arange(9)))


def test_x2_for_a_poisson_mean_of_one():
    explorer = ts.explore.counts()
    explorer.controls["mean"].value = 1
    expected = 36 * np.append(stats.poisson.pmf([0, 1, 2], 1), stats.poisson.sf(2, 1))
    peer = stats.chisquare([20, 7, 4, 5], expected, ddof=1)
    assert (explorer.values["X2"], explorer.values["pvalue"]) == pytest.approx(tuple(peer))


def test_best_fit_gives_lins_estimates():
    explorer = ts.explore.counts()
    for kind, printed in (("negative-binomial", {"k": 0.518}), ("neyman-a", {"lambda2": 1.342})):
        explorer.controls["distribution"].value = kind
        explorer.controls["best"].click()
        ((name, value),) = printed.items()
        assert explorer.values["params"][name] == pytest.approx(value, abs=1e-3)
        assert explorer.values["X2"] == pytest.approx(explorer.values["best"][kind])
        fitted, yours = (explorer.figure.axes[1].lines[i] for i in (2 + (name != "k"), 4))
        assert yours.get_ydata() == pytest.approx(fitted.get_ydata())


def test_the_bar_chart_and_the_hanging_rootogram():
    explorer = ts.explore.counts()
    assert explorer.figure.axes[1].patches[0].sides[:, 3] == pytest.approx(OBSERVED)
    explorer.controls["view"].value = "rootogram"
    explorer.controls["mean"].value = 2
    *_, bottom, top = explorer.figure.axes[1].patches[0].sides.T
    assert top == pytest.approx(np.sqrt(with_tail(stats.poisson(2))))
    assert top - bottom == pytest.approx(np.sqrt(OBSERVED))


def test_a_point_off_the_top_is_marked():
    explorer = ts.explore.counts()
    ax = explorer.figure.axes[1]
    assert len(ax.lines[5].get_xdata()) == 0
    explorer.controls["mean"].value = 0.23  # 36 exp(−0.23) = 28.6 zeros
    assert ax.lines[5].get_xydata().tolist() == [[0, ax.get_ylim()[1]]]


def test_overdispersion_gives_more_empty_quadrats():
    explorer = ts.explore.counts()
    scattered = explorer.values["field_counts"]
    explorer.controls["clumping"].value = 10
    clumped = explorer.values["field_counts"]
    assert (clumped == 0).sum() > (scattered == 0).sum()
    assert len(explorer.figure.axes[2].lines[0].get_xdata()) == clumped.sum()
    explorer.controls["new_field"].click()
    assert explorer.values["field_counts"].tolist() != clumped.tolist()


def test_each_group_gets_its_own_ranges(crabs):
    explorer = ts.explore.counts(crabs)
    for group, k in ((1, 0.3066611), (3, 0.4164350), (-1, 0.2863396)):  # R: MASS::theta.ml
        explorer.controls["group"].value = group
        explorer.controls["best"].click()
        assert explorer.values["params"]["k"] == pytest.approx(k)
        assert explorer.figure.axes[1].patches[0].sides[:, 3].sum() == (150 if group < 0 else 25)


@pytest.mark.parametrize("x", [[5], [4, 5, 4], [0, 1, 0, 10**6], [10**12, 10**12 + 5 * 10**6]])
def test_awkward_counts_at_the_ends_of_the_sliders(x):
    explorer = ts.explore.counts(x)
    mean, clumping = explorer.controls["mean"], explorer.controls["clumping"]
    for kind in ("negative-binomial", "neyman-a"):
        explorer.controls["distribution"].value = kind
        for settings in ((mean.min, 10**clumping.max), (mean.max, 1.02)):
            mean.value, clumping.value = settings
            assert np.isfinite([explorer.values["X2"], explorer.values["loglik"]]).all()


def test_bad_data_shows_in_the_readout_and_it_recovers():
    assert "fractional" in ts.explore.counts([1.5, 2]).error
    explorer = ts.explore.counts(ts.Model.from_groups({"$a$": [0, 0], "$b": [0, 1, 8]}))
    assert "Every count" in explorer.error
    explorer.controls["group"].value = 1
    assert (explorer.error, explorer.values["mean"]) == (None, 3)
    assert ts.explore.counts(frequencies={0: 3, 4: 1}).values["mean"] == 1


def test_the_handle_and_curve_show_the_log_likelihood():
    explorer = ts.explore.counts()
    explorer.controls["clumping"].value = 2
    _, curve, handle = explorer.figure.axes[0].lines
    mean, (x, heights) = 40 / 36, curve.get_xydata()[1:].T
    peer = [OBSERVED @ stats.nbinom(mean / (v - 1), 1 / v).logpmf(np.arange(9)) for v in (*x, 2)]
    assert [*heights, *handle.get_ydata()] == pytest.approx(np.array(peer) - max(peer))
