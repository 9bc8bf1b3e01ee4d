from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize, special, stats

import teachstat as ts
from teachstat.core.display.messages import fix_style
from teachstat.core.fixes import Fix
from teachstat.core.transforms.family import families
from teachstat.core.transforms.likelihood import FITTED_NOTE

every_family = pytest.mark.parametrize("name", list(families()))
SKEWED = np.random.default_rng(1).lognormal(size=60)


def test_yeo_johnson_matches_r(crabs, sprays, trees):
    # R: car::powerTransform(lm(...), family = "yjPower")$lambda
    both_signs = trees.with_response(trees.y - 30)
    for model, expected in (
        (crabs, -0.1602869),
        (sprays, 0.2840108),
        (trees, 0.2807258),
        (both_signs, 0.8658781),
    ):
        assert ts.normalize(model, "yeo-johnson").params == {
            "lmbda": pytest.approx(expected, abs=1e-5)
        }


def test_box_cox_is_boxcox(crabs):
    fit, power = ts.normalize(crabs, "box-cox", shift=1), ts.boxcox(crabs, shift=1)
    assert (fit.transform, fit.loglik) == (power.transform, power.loglik(power.lmbda))
    assert fit.loglik == pytest.approx(ts.normalize(crabs, "yeo-johnson").loglik)


def test_manly_of_logs_and_signed_power_of_positive_values_equal_box_cox(trees):
    power = ts.boxcox(trees).lmbda
    logs = trees.with_response(np.log(trees.y))
    assert ts.normalize(logs, "manly").params["lmbda"] == pytest.approx(power, abs=1e-6)
    assert ts.normalize(trees, "signed-power").params["lmbda"] == pytest.approx(power, abs=1e-6)


@every_family
def test_the_fit_agrees_with_its_own_transform(poisons, name):
    fit = ts.normalize(poisons, name)
    plain = poisons.with_response(fit.transform(poisons.y))
    e = plain.residuals
    loglik = (
        stats.norm.logpdf(e, scale=e.std()).sum() + fit.transform.log_derivative(poisons.y).sum()
    )
    assert fit.loglik == pytest.approx(loglik)
    assert fit.aic == pytest.approx(-2 * loglik + 2 * (12 + 1 + fit.estimated))
    assert (fit.skewness, fit.kurtosis) == pytest.approx((stats.skew(e), stats.kurtosis(e) + 3))
    assert ts.anova(fit.model).statistic == pytest.approx(ts.anova(plain).statistic)
    assert FITTED_NOTE in ts.normality(fit.model).notes
    assert f"{fit.loglik:.6g}" in fit.explain().text()


def test_groups_are_not_mistaken_for_two_modes():
    z = special.ndtri((np.arange(80) + 0.5) / 80)
    model = ts.Model.from_groups({"low": z, "high": z + 6})
    assert ts.compare_transforms(model, "hyperbolic").table.index[0] == "raw"
    assert ts.compare_transforms(model.y, "hyperbolic").table.loc["raw", "delta_aic"] > 40


@pytest.mark.parametrize(
    "truth",
    [
        ts.transforms.Hyperbolic(3, 0.3, 2, 0.85, center=10),
        ts.transforms.SinhArcsinh(0.6, 0.5, 3, 2),
        ts.transforms.Modulus(0.3, -2, 1.5),
        ts.transforms.GPower(0.15, 5, 2),
        ts.transforms.GLog(50, 10),
        ts.transforms.IHS(2),
    ],
    ids=lambda t: t.name,
)
def test_true_parameters_are_recovered_from_exact_quantiles(truth):
    y = truth.inverse(special.ndtri((np.arange(3001) + 0.5) / 3001))
    assert ts.normalize(y, type(truth)).params == pytest.approx(truth.params, rel=0.06)


def test_alpha_has_its_closed_form_and_the_centre_is_the_median():
    y = ts.datasets.old_faithful()["waiting"].to_numpy(float)
    fit = ts.normalize(y, "hyperbolic")
    assert fit.params["center"] == 76
    assert fit.transform(y).var() == pytest.approx(1)

    def cost(p):
        t = ts.transforms.Hyperbolic(*p, center=76)
        return len(y) * np.log(t(y).std()) - t.log_derivative(y).sum()

    best = list(fit.params.values())[:4]
    bounds = [(0.01, 1), (-9, 1)] * 2
    nelder_mead = optimize.minimize(cost, [0.1, 0, 0.1, 0], method="Nelder-Mead", bounds=bounds)
    assert cost(best) < nelder_mead.fun + 1e-6


def test_an_estimate_on_the_boundary_is_exactly_one_and_is_noted():
    y = np.random.default_rng(34).normal(size=100)
    fit = ts.normalize(y, "hyperbolic")
    inside = replace(fit.transform, lmbda_minus=0.999)
    z = inside(y)
    loglik = stats.norm.logpdf(z, z.mean(), z.std()).sum() + inside.log_derivative(y).sum()
    assert loglik < fit.loglik
    assert (fit.params["lmbda_minus"], fit.at_bound) == (1, ("lmbda_minus",))
    assert fit.notes[0].startswith("λ₋")
    assert not fit.spiked


@pytest.mark.parametrize("name", ["manly", "glog", "gpower", "sinh-arcsinh", "hyperbolic"])
@pytest.mark.parametrize(("origin", "unit"), [(1e12, 1), (0, 1e120), (0, 1e-120)])
def test_origin_and_unit_change_only_the_jacobian(name, origin, unit):
    y = np.round(SKEWED * 1024) / 1024  # exact even beside 1e12
    plain, moved = ts.normalize(y, name), ts.normalize(origin + unit * y, name)
    assert moved.loglik + len(y) * np.log(unit) == pytest.approx(plain.loglik, abs=1e-4)
    assert moved.kurtosis == pytest.approx(plain.kurtosis, abs=1e-3)


def test_yeo_johnson_far_from_zero_becomes_manly():
    far = ts.normalize(-1e12 - SKEWED, "yeo-johnson")
    assert far.loglik == pytest.approx(ts.normalize(SKEWED, "manly").loglik, abs=0.01)
    assert "overflows" in far.notes[-1]


def test_cauchy_data_overflow_nothing():
    y = np.append(np.random.default_rng(2).standard_cauchy(300), [1e7, -1e6])
    comparison = ts.compare_transforms(y)
    assert set(families()) - set(comparison.fits) == {"box-cox"}
    for fit in comparison.fits.values():
        assert np.isfinite(fit.transform(y)).all()
        assert fit.loglik >= comparison.table.loc["raw", "loglik"] - 1e-6


def test_ties_cannot_make_the_likelihood_infinite(crabs):
    fit = ts.normalize(crabs, "sinh-arcsinh")
    assert fit.spiked
    assert fit.params["scale"] >= 0.5  # half the gap between counts
    assert any("33 of 150 values are 0" in note for note in fit.notes)


@pytest.mark.parametrize(
    ("data", "family", "words"),
    [
        ([1, 2, 3, 9], "hyperbolc", "Did you mean 'hyperbolic'"),
        ([1, 2, 3, 9], "hyperbolic", "5 parameters.*3 degrees"),
        ([0, 1, 2, 3, 9], "signed-power", "1 of 5 values in 'y' is 0"),
        ([0, 1, 2, 3, 9], "box-cox", "shift=1"),
        ([4] * 9, "manly", "no variation"),
        ([0, 1] * 9, "modulus", "two values"),
    ],
)
def test_bad_input_is_explained(data, family, words):
    with pytest.raises(ts.DataError, match=words):
        ts.normalize(data, family)


def test_a_shift_for_another_family_is_an_error():
    with pytest.raises(ts.DataError, match="box-cox") as caught:
        ts.normalize(SKEWED, "glog", shift=1)
    assert caught.value.fixes == (Fix("shift", 0),)


def test_the_comparison_ranks_explains_and_gives_reasons(crabs):
    comparison = ts.compare_transforms(crabs)
    table = comparison.table
    assert set(table.index) == {"raw", *families()}
    assert table["aic"].dropna().is_monotonic_increasing
    e = crabs.residuals
    assert table.loc["raw", "loglik"] == pytest.approx(stats.norm.logpdf(e, scale=e.std()).sum())
    assert list(table.index[-2:]) == ["box-cox", "signed-power"]
    assert "shift=1" in table.loc["box-cox", "note"]
    # The flexible families have the lowest AIC only because they fit the zeros very closely.
    assert comparison.best.family == "yeo-johnson"
    assert comparison.params == comparison.fits["yeo-johnson"].params
    assert comparison.fits[table.index[0]].spiked
    assert ts.compare_transforms(crabs, ts.transforms.BoxCox, shift=1).best.family == "box-cox"


def test_the_comparison_keeps_the_fix_of_a_family_that_was_not_fitted(crabs):
    comparison = ts.compare_transforms(crabs, ["box-cox", "manly"])
    with fix_style(lambda fix: f"--{fix.name}:{fix.value}"):
        assert "--shift:1" in comparison.document().text()
        assert "--shift:1" in comparison.explain().text()


@every_family
def test_one_enormous_outlier_leaves_a_model_that_matches_the_parameters(name):
    y = np.append(np.random.default_rng(1).normal(5, 1, 17), 1e15)
    fit = ts.normalize(y, name)
    z = fit.transform(y)
    loglik = stats.norm.logpdf(z, z.mean(), z.std()).sum() + fit.transform.log_derivative(y).sum()
    assert fit.loglik == pytest.approx(loglik, abs=1e-4)
    assert ts.normality(fit.model).statistic == pytest.approx(stats.shapiro(z)[0], abs=1e-4)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(("name", "scale"), [("manly", np.positive), ("yeo-johnson", np.log1p)])
def test_a_rare_large_value_does_not_bound_the_power(name, scale, sign):
    # Far out, the values x > 0 all go to −1/λ, so ℓ = n log|λ| + λ Σx + a constant.
    y = np.append(np.zeros(1998), [4, 6])
    fit, best = ts.normalize(sign * y, name), -len(y) / scale(y).sum()
    mirrored = -best if name == "manly" else 2 - best
    assert fit.params["lmbda"] == pytest.approx(best if sign > 0 else mirrored, rel=1e-4)
    assert not fit.at_bound
