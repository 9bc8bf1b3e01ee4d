import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import teachstat as ts
from teachstat.core.fixes import Fix
from teachstat.core.inference.oneway import f_ratio
from teachstat.core.transforms.likelihood import FITTED_NOTE

PRICES = {
    "east": [251000, 255500, 259000, 264000, 283000],
    "north": [256000, 262500, 268000, 277000, 318000],
    "west": [263000, 271000, 280500, 299000, 402000],
}


# From R 4.2: the peak of the profile likelihood, and where it falls by qchisq(0.95, 1) / 2.
@pytest.mark.parametrize(
    ("name", "shift", "lmbda", "interval", "log_gain", "rounded"),
    [
        ("crabs", 1, -0.1602869193, (-0.2652272225, -0.0597333218), 271.6003325683, None),
        ("poisons", 0, -0.8157361554, (-1.2941396130, -0.3411631652), 19.7598706175, -1),
        ("sprays", 1, 0.2840104537, (0.0827298565, 0.4950784239), 14.3961518249, 1 / 3),
        ("trees", 0, 0.3065848247, (0.1176388595, 0.4921768361), 12.9926324274, 1 / 3),
    ],
)
def test_agrees_with_r(request, name, shift, lmbda, interval, log_gain, rounded):
    fit = ts.boxcox(request.getfixturevalue(name), shift)
    assert fit.lmbda == pytest.approx(lmbda, abs=1e-6)
    assert fit.interval == pytest.approx(interval, abs=1e-6)
    assert fit.loglik(0) - fit.loglik(1) == pytest.approx(log_gain)
    assert fit.rounded == rounded


def test_slopes_are_those_printed_by_watthanacheewakul():
    fit = ts.boxcox(ts.datasets.exponential_sample()["x"])
    assert fit.score([-1, 0.01, 0.2625]) == pytest.approx(
        [44.442623, 9.038474, -0.553462], abs=2e-4
    )


@given(st.integers(0, 10**6), st.integers(5, 200), st.floats(0.05, 3))
def test_one_sample_agrees_with_scipy(seed, n, sigma):
    y = np.random.default_rng(seed).lognormal(0, sigma, n)
    fit = ts.boxcox(y)
    assert fit.lmbda == pytest.approx(stats.boxcox(y)[1], rel=1e-4, abs=1e-4)
    constant = -n / 2 * (np.log(2 * np.pi) + 1)  # scipy leaves it out
    assert fit.loglik(0.7) == pytest.approx(stats.boxcox_llf(0.7, y) + constant)


@pytest.mark.parametrize("lmbda", [-300, -6, -1, -2e-5, -1e-9, 0, 1e-300, 3e-5, 0.4, 4.6, 5, 300])
def test_score_is_the_derivative_of_loglik_for_small_and_large_powers(crabs, lmbda):
    fit = ts.boxcox(crabs, shift=1)
    difference = fit.loglik(lmbda + 1e-5) - fit.loglik(lmbda - 1e-5)
    assert fit.score(lmbda) == pytest.approx(difference / 2e-5, rel=1e-6)
    assert fit.score([[lmbda, 1]]) == pytest.approx(np.array([[fit.score(lmbda), fit.score(1)]]))


@pytest.mark.parametrize("unit", [1e-100, 1e-9, 1e12, 1e100])
def test_the_unit_of_measurement_does_not_matter(poisons, unit):
    fit = ts.boxcox(poisons.with_response(poisons.y * unit))
    assert fit.lmbda == pytest.approx(-0.8157361554, abs=1e-6)


def test_large_values_with_a_large_negative_power_are_accurate():
    # In 60-digit arithmetic, λ = -8.143945 and F = 2.494418.
    fit = ts.boxcox(ts.Model.from_groups(PRICES))
    assert fit.lmbda == pytest.approx(-8.143945205)
    assert f_ratio(fit.model.y, fit.model.groups)[0] == pytest.approx(2.494418394)


def test_values_near_1e12_give_the_limiting_power():
    # (1 + x/c)^λ tends to exp(λx/c), so λ/c settles down as c grows.
    x = np.array([1.0, 2, 2, 3, 5, 8, 13, 21])
    far, near = ts.boxcox(1e12 + x), ts.boxcox(1e7 + x)
    assert far.lmbda / 1e12 == pytest.approx(near.lmbda / 1e7, rel=1e-4)


def test_the_fitted_model_warns_about_testing_normality(crabs):
    assert FITTED_NOTE in ts.boxcox(crabs, shift=1).model.notes


def test_explain_shows_the_sum_of_squares_of_the_handout(crabs):
    assert "744493" in repr(ts.boxcox(crabs, shift=1).explain())  # the RSS at λ = 1


@pytest.mark.parametrize(
    ("groups", "words"),
    [
        ({"a": [0, 1, 2], "b": [0, 4, 5]}, "2 of 6 values in 'y' are 0"),
        ({"a": [-3, 1, 2]}, "above 3"),
        ({"a": [2, 2, 2], "b": [3, 3, 3]}, "no variation"),
        ({"a": [1] * 9, "b": [50, 60, 70]}, "lowest group has no variation"),
    ],
)
def test_bad_data_raise_an_error_that_names_the_cause(groups, words):
    with pytest.raises(ts.DataError, match=words):
        ts.boxcox(ts.Model.from_groups(groups))


@pytest.mark.parametrize("side", [1, -1])
def test_a_far_maximum_beside_a_constant_group_is_found(side):
    # Far out, only the pair (2, 4) has residuals: ℓ = n log|λ| − nλu + a constant, u = log(2/g).
    # So λ = 1/u, and the interval's ends are λt, where n (t − 1 − log t) = 1.92.
    y = np.array([1, 1, 2, 4, 2.85, 2.85]) ** side
    fit = ts.boxcox(ts.Model({"y": y, "g": list("aabbcc")}, "y", by="g"))
    assert fit.lmbda == pytest.approx(1 / np.log(y[2] / stats.gmean(y)), rel=1e-6)
    t = np.array(fit.interval) / fit.lmbda
    assert 6 * (t - 1 - np.log(t)) == pytest.approx(stats.chi2.ppf(0.95, 1) / 2, rel=1e-5)
    assert "no variation in 'a'" in fit.notes[0]


def test_a_value_too_close_to_zero_is_named():
    with pytest.raises(ts.DataError, match="1e-300") as caught:
        ts.boxcox([1e-300, 1, 3, 1e130])
    assert caught.value.fixes == (Fix("shift"),)


@pytest.mark.parametrize(
    "call",
    [
        ts.boxcox,
        ts.transforms.Log(),
        ts.transforms.BoxCox(0.5),
        lambda y: ts.normalize(y, "box-cox"),
        lambda y: ts.compare_transforms(y, ["box-cox"]),
    ],
)
@pytest.mark.parametrize(("lowest", "fix"), [(0, Fix("shift", 1)), (-3, Fix("shift"))])
def test_values_that_are_not_positive_suggest_a_shift(call, lowest, fix):
    with pytest.raises(ts.DataError) as caught:
        call([lowest, 1, 2, 4, 9])
    assert caught.value.fixes == (fix,)
