import numpy as np
import pytest
from scipy import stats

import teachstat as ts
from teachstat.core.assumptions.correlated_errors import (
    correlated,
    decorrelated,
    true_coverage,
    true_type_1_error_rate,
)

CASES = [("ar1", rho) for rho in (-0.999, -0.5, 0, 0.5, 0.99, 0.997, 1 - 1e-12)]
CASES += [("equicorrelated", rho) for rho in (-0.04, 0, 0.5)]


def correlation_matrix(n, rho, structure):
    lags = np.abs(np.subtract.outer(range(n), range(n)))
    return float(rho) ** (lags if structure == "ar1" else lags > 0)


@pytest.mark.parametrize("n", [1, 2, 25])
@pytest.mark.parametrize(("structure", "rho"), CASES)
def test_the_variance_of_a_mean_is_the_mean_of_the_covariances(n, structure, rho):
    expected = correlation_matrix(n, rho, structure).mean()
    assert ts.variance_of_mean(n, rho, structure) == pytest.approx(expected, rel=1e-11)


@pytest.mark.parametrize(("structure", "rho"), CASES)
def test_correlated_errors_have_the_right_covariances_and_can_be_undone(structure, rho):
    root = correlated(np.eye(9), rho, structure)
    assert root.T @ root == pytest.approx(correlation_matrix(9, rho, structure))
    assert decorrelated(root, rho, structure) == pytest.approx(np.eye(9), abs=1e-8)


@pytest.mark.parametrize("rho", [-0.05, 0, 0.3, 0.9])
def test_equicorrelation_multiplies_f_by_a_constant(rho):
    factor = (1 + 9 * rho) / (1 - rho)
    assert true_type_1_error_rate(10, 4, rho, "equicorrelated") == pytest.approx(
        stats.f.sf(stats.f.isf(0.05, 3, 36) / factor, 3, 36)
    )
    assert true_coverage(10, rho, "equicorrelated", 0.9) == pytest.approx(
        stats.f.cdf(stats.f.ppf(0.9, 1, 9) / factor, 1, 9)
    )


def test_ar1_coverage():
    # A million t intervals in R, from matrix(rnorm(25e6), ncol = 25) %*% chol(0.5^lags).
    assert true_coverage(25, 0.5, "ar1") == pytest.approx(0.7437, abs=0.0015)


def test_effective_sample_size_and_explanation():
    variance = ts.variance_of_mean(25, 0.5, "equicorrelated")
    assert (variance.inflation, variance.effective_n) == pytest.approx((13, 25 / 13))
    assert "(1 + (25 - 1) × 0.5)/25 = 0.52" in variance.explain().text()
    assert "= 0.1136" in ts.variance_of_mean(25, 0.5, "AR(1)").explain().text()


@pytest.mark.parametrize(
    ("asked", "words"),
    [
        ((25, 1, "ar1"), "rho = 1 is impossible"),
        ((25, -0.1, "equicorrelated"), "-0.04167"),
        ((25, 0.1, "ar2"), "structure must be"),
        ((2.5, 0.1, "ar1"), "whole number"),
    ],
)
def test_bad_input(asked, words):
    with pytest.raises(ts.DataError, match=words):
        ts.variance_of_mean(*asked)
