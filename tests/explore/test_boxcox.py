import numpy as np
import pytest
from scipy import special, stats

import teachstat as ts
from teachstat.plots.verdict import Verdict


@pytest.mark.parametrize("lmbda", [-2, -0.5, 0, 0.37, 1, 2])
def test_numbers_and_points_follow_the_slider(crabs, lmbda):
    explorer = ts.explore.boxcox(crabs, shift=1)
    explorer.controls["lmbda"].value = lmbda
    samples = special.boxcox(crabs.y + 1, lmbda).reshape(6, 25)
    residuals = (samples - samples.mean(axis=1, keepdims=True)).ravel()
    jacobian = (lmbda - 1) * np.log(crabs.y + 1).sum()
    loglik = stats.norm.logpdf(residuals, scale=residuals.std()).sum() + jacobian

    assert explorer.values["loglik"] == pytest.approx(loglik)
    assert explorer.values["shapiro"] == pytest.approx(stats.shapiro(residuals).statistic)
    assert explorer.values["brown_forsythe_pvalue"] == pytest.approx(stats.levene(*samples).pvalue)
    assert explorer.values["F"] == pytest.approx(stats.f_oneway(*samples).statistic)
    diagram, likelihood, qq = explorer.figure.axes
    assert likelihood.lines[-1].get_xydata()[0, 0] == lmbda
    if loglik > likelihood.get_ylim()[0]:  # the handle, the curve and the tile agree
        assert likelihood.lines[-1].get_ydata() == pytest.approx([loglik])
        assert np.interp(lmbda, *likelihood.lines[1].get_data()) == pytest.approx(loglik, abs=0.5)
    assert float(explorer.readout.tiles["log-likelihood"]) == pytest.approx(loglik, abs=0.005)
    assert qq.lines[1].get_ydata() == pytest.approx(np.sort(stats.zscore(residuals, ddof=1)))

    raw, transformed = (line for line in diagram.lines if line.get_marker() == "o")
    assert raw.get_xdata() == pytest.approx(rescaled(crabs.y))
    assert transformed.get_ydata() == pytest.approx(rescaled(samples.ravel()))
    x, y = diagram.lines[-1].get_data()
    assert y == pytest.approx(rescaled(special.boxcox(1 + x * np.ptp(crabs.y), lmbda)))


def rescaled(values):
    return (values - values.min()) / np.ptp(values)


def verdicts(explorer):
    return [
        text.get_text()
        for ax in explorer.figure.axes
        for text in ax.texts
        if isinstance(text, Verdict)
    ]


def test_each_panel_has_its_own_verdict(poisons):
    explorer = ts.explore.boxcox(poisons)
    assert verdicts(explorer) == [
        "Equal variances: rejected",
        "λ is outside the 95% CI",
        "Normality: rejected",
    ]
    explorer.controls["reciprocal"].click()
    assert verdicts(explorer) == [
        "Equal variances: not rejected",
        "λ is inside the 95% CI",
        "Normality: not rejected",
    ]


def test_the_boxes_are_the_quartiles_of_each_group(crabs):
    explorer = ts.explore.boxcox(crabs, shift=1)
    explorer.controls["log"].click()
    boxes = [line for line in explorer.figure.axes[0].lines if len(line.get_xdata()) == 6 * 8][-1]
    expected = np.quantile(rescaled(np.log1p(crabs.y)).reshape(6, 25), [0.5, 0.75, 0.25], axis=1)
    assert boxes.get_ydata().reshape(6, 8)[:, [0, 1, 3]] == pytest.approx(expected.T)


def test_twelve_long_names_and_large_values_can_be_read():
    rng = np.random.default_rng(0)
    groups = {
        f"High nitrogen irrigated {i}": 1.347e12 + rng.lognormal(3, size=4) for i in range(12)
    }
    explorer = ts.explore.boxcox(ts.Model.from_groups(groups))
    explorer.controls["best"].click()
    diagram = explorer.figure.axes[0]
    texts = [text.get_text() for text in diagram.texts]
    assert all(any(text.endswith(name) for text in texts) for name in groups)
    assert "1,347,000,000,000" in diagram.get_xlabel()
    assert np.isfinite(diagram.lines[-1].get_ydata()).all()


def test_buttons_jump_to_their_powers():
    explorer = ts.explore.boxcox()
    for name, power in {"best": -0.160287, "log": 0, "sqrt": 0.5, "reciprocal": -1}.items():
        explorer.controls[name].click()
        assert explorer.values["lmbda"] == pytest.approx(power, abs=1e-6)


def test_the_switch_shows_the_one_sample_power(poisons):
    explorer = ts.explore.boxcox(poisons)
    explorer.controls["ignore_groups"].value = True
    assert explorer.values["best_ignoring_groups"] == pytest.approx(stats.boxcox(poisons.y)[1])
    assert explorer.values["best"] == pytest.approx(-0.815736)


def test_the_range_follows_the_data():
    years = [1990, 2004, 2011, 2015, 2017, 2019, 2020, 2021, 2022]
    explorer = ts.explore.boxcox(years)
    slider, (low, high) = explorer.controls["lmbda"], explorer.values["interval"]
    assert slider.min < low < high < slider.max
    for end in (slider.min, slider.max):
        slider.value = end
        assert np.isfinite(explorer.values["loglik"])


def test_zeros_are_explained_and_a_shift_allows_them(crabs):
    explorer = ts.explore.boxcox(crabs)
    explorer.controls["best"].click()
    assert "33 of 150" in explorer.readout.sentence
    explorer.controls["shift"].value = 1
    assert explorer.error is None
    assert explorer.values["F"] == pytest.approx(2.966874)


def test_a_regression_compares_the_residuals_at_low_and_high_fitted_values(trees):
    values = ts.explore.boxcox(trees).values
    assert values["F"] == pytest.approx(254.97, abs=0.01)  # R: summary(lm(Volume ~ ., trees))
    upper = trees.fitted > np.median(trees.fitted)
    expected = stats.levene(trees.residuals[upper], trees.residuals[~upper])
    assert values["brown_forsythe_pvalue"] == pytest.approx(expected.pvalue)


def test_one_group_of_two_still_has_brown_forsythe():
    groups = {"a": [1, 2], "b": [5, 9, 6, 14], "c": [3, 4, 8]}
    values = ts.explore.boxcox(ts.Model.from_groups(groups)).values
    assert values["brown_forsythe"] == pytest.approx(stats.levene(*groups.values()).statistic)


@pytest.mark.parametrize(
    ("groups", "reason"),
    [
        ({"a": [1, 2], "b": [5, 9], "c": [3, 4]}, "only 2 observations"),
        ({"a": [1, 2, 4], "b": [5, 9, 7], "c": [3]}, "has 1"),
        ({"a": [0.1, 0.1, 0.3, 0.3], "b": [0.2, 0.2, 0.9, 0.9]}, "equally far"),
    ],
)
def test_a_test_that_cannot_run_says_why(groups, reason):
    explorer = ts.explore.boxcox(ts.Model.from_groups(groups))
    assert "brown_forsythe" not in explorer.values
    assert explorer.readout.tiles["variances: Brown-Forsythe"] == "not run"
    assert reason in explorer.readout.html()


def test_blocks_are_taken_out_of_the_residuals_and_left_out_of_f():
    stools = ts.datasets.stools()
    explorer = ts.explore.boxcox(ts.Model(stools, "effort", by="Type", blocks="Subject"))
    table = stools.pivot(index="Subject", columns="Type", values="effort").to_numpy()
    residuals = table - table.mean(axis=0) - table.mean(axis=1, keepdims=True) + table.mean()
    f = 9 * table.mean(axis=0).var(ddof=1) / ((residuals**2).sum() / 24)
    assert explorer.values["F"] == pytest.approx(f)
    assert explorer.values["F_pvalue"] == pytest.approx(stats.f.sf(f, 3, 24))
    assert explorer.values["shapiro"] == pytest.approx(stats.shapiro(residuals.ravel()).statistic)
    assert "blocks" in explorer.readout.html()


def test_units_get_the_mixed_likelihood_and_their_own_error():
    growth = ts.datasets.orthodont()
    explorer = ts.explore.boxcox(ts.Model(growth, "distance", by="Sex", units="Subject"))
    explorer.controls["log"].click()
    logs = np.log(growth["distance"])
    means = logs.groupby([growth["Sex"], growth["Subject"]], observed=True).mean()
    expected = stats.f_oneway(means["Male"], means["Female"])
    assert explorer.values["F_pvalue"] == pytest.approx(expected.pvalue)
    within = logs - logs.groupby(growth["Subject"], observed=True).transform("mean")
    assert explorer.values["shapiro"] == pytest.approx(stats.shapiro(within).statistic)
    # R: logLik(lme(log(distance) ~ Sex, Orthodont, ~ 1 | Subject, method = "ML"))
    assert explorer.values["loglik"] + logs.sum() == pytest.approx(89.80572, abs=1e-4)
    assert "residuals within each" in explorer.readout.html()


def test_units_with_no_treatment_have_no_f():
    explorer = ts.explore.boxcox(ts.Model(ts.datasets.oxide(), "Thickness", units=["Lot", "Wafer"]))
    assert explorer.error is None
    assert "F" not in explorer.values
