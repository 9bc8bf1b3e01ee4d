import numpy as np
import pytest
from scipy import stats

import teachstat as ts
from teachstat.core.assumptions import moments
from teachstat.core.assumptions.moment_tests import MOMENT_TESTS


@pytest.mark.parametrize(
    ("method", "expected"),
    [
        # R: x <- resid(lm(Volume ~ Girth + Height, trees)); n <- 31
        ("jarque-bera", 0.950267828761),  # tseries::jarque.bera.test(x)
        # J <- sqrt(pi/2) * mean(abs(x - median(x)))
        # n/6 * (mean(x^3)/J^3)^2 + n/64 * (mean(x^4)/J^4 - 3)^2
        ("robust-jarque-bera", 0.666018751254),
        # m <- sapply(1:n, function(i) mean(x[-i]))
        ("z2", 0.274761614849),  # atanh(cor(m, sapply(1:n, function(i) var(x[-i])^(1/3))))
        ("z3", -0.276406641729),  # atanh(cor(m, sapply(1:n, function(i) mean((x[-i] - m[i])^3))))
    ],
)
def test_statistics_match_r(trees, method, expected):
    result = ts.normality(trees, method)
    assert result.statistic == pytest.approx(expected, rel=1e-9)
    assert f"{expected:.4g}" in result.explain().text()


def test_jarque_bera_pvalue_matches_r(trees):
    assert ts.normality(trees, "jarque-bera").pvalue == pytest.approx(0.621801782689)


def test_a_stack_of_samples_matches_scipy():
    x = np.random.default_rng(0).gamma(2, size=(7, 40))
    skewness, kurtosis = moments.skewness_and_kurtosis(x)
    assert skewness == pytest.approx(stats.skew(x, axis=1))
    assert kurtosis == pytest.approx(stats.kurtosis(x, axis=1, fisher=False))
    assert moments.jarque_bera_statistic(x) == pytest.approx(stats.jarque_bera(x, axis=1).statistic)


@pytest.mark.parametrize("method", MOMENT_TESTS)
@pytest.mark.parametrize(("origin", "unit"), [(1e12, 1), (0, 1e120), (0, 1e-120)])
def test_origin_and_unit_change_nothing(method, origin, unit):
    x = np.array([1, 2, 2, 3, 5, 8, 9, 14, 30, 31.0])
    plain, moved = ts.normality(x, method), ts.normality(origin + unit * x, method)
    assert (moved.statistic, moved.pvalue) == pytest.approx((plain.statistic, plain.pvalue))


@pytest.mark.parametrize("order", [2, 3])
def test_the_type_1_error_rate_is_correct_for_the_design(order):
    """With groups of 3, residuals are far from independent, but the test allows for that."""
    errors = np.random.default_rng(5).normal(size=(3000, 30))
    model = ts.Model({"y": errors[0], "g": np.arange(30) // 3}, "y", by="g")
    low, high = MOMENT_TESTS[f"z{order}"](model).critical
    z = moments.z_statistic(model.design.residuals(errors), order)
    assert np.mean(z < low) == pytest.approx(0.025, abs=0.01)
    assert np.mean(z > high) == pytest.approx(0.025, abs=0.01)


@pytest.mark.parametrize("order", [2, 3])
def test_the_normal_approximation_agrees_with_simulation(order):
    result = ts.normality(np.random.default_rng(1).normal(size=6000), f"z{order}")
    assert result.draws == 0
    sd = moments.simulated_null(order, 6000, 400).std()
    assert result.critical[1] == pytest.approx(1.96 * sd, rel=0.1)
    assert f"{order + 1}/n" in result.explain().text()


def test_z2_detects_skewness_and_z3_detects_light_tails():
    levels = (np.arange(100) + 0.5) / 100
    assert ts.normality(-np.log(levels), "z2").pvalue < 0.001
    assert ts.normality(levels, "z2").pvalue > 0.9
    assert ts.normality(levels, "z3").pvalue < 0.001


def test_two_values_give_finite_answers():
    assert ts.normality([0, 1] * 10, "z2").statistic == 0
    assert ts.normality([0, 1] * 10, "z3").pvalue < 0.001


def test_data_that_cannot_be_tested():
    pairs = ts.Model.from_groups({"a": [1, 2], "b": [3, 7], "c": [2, 9]})
    with pytest.raises(ts.DataError, match="2 observations"):
        MOMENT_TESTS["z2"](pairs)
    with pytest.raises(ts.DataError, match="at least 5"):
        ts.normality([1, 2, 4, 8], "z3")
    with pytest.raises(ts.DataError, match="no variation"):
        ts.normality([3] * 9, "jarque-bera")
