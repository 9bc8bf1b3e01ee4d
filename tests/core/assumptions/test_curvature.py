import numpy as np
import pytest

import teachstat as ts
from teachstat.core.assumptions.binned_means import binned_means
from teachstat.core.assumptions.curvature import curvature

TREES, POISONS = 11.61741, 7.025327


def test_a_regression_against_r(trees):
    # R: anova(f, update(f, . ~ . + I(fitted(f)^2) + I(Girth^2) + I(Height^2)))
    for values in (trees.y, trees.y * 1e-120, (trees.y * 10).round() + 1e12):
        result = curvature(trees.with_response(values))
        assert (result.statistic, result.df) == (pytest.approx(TREES), (3, 25))
    assert f"= {TREES:.4g}" in repr(curvature(trees).explain())


def test_an_additive_model_against_r():
    # R: anova(f, update(f, . ~ . + I(fitted(f)^2))) for f <- lm(time ~ poison + treatment)
    model = ts.Model(ts.datasets.poisons(), "time", ["poison", "treatment"], interaction=False)
    assert (curvature(model).statistic, curvature(model).df) == (pytest.approx(POISONS), (1, 41))


def test_a_u_shape_with_no_slope_is_found():
    x = np.arange(-5.0, 6)
    result = curvature(ts.Model({"x": x, "y": x**2 + np.cos(3 * x)}, "y", covariates="x"))
    assert result.df == (1, 8)
    assert result.pvalue < 1e-6


def test_models_with_nothing_to_test(crabs):
    with pytest.raises(ts.DataError, match="no curvature"):
        curvature(crabs)
    with pytest.raises(ts.DataError, match="no degrees of freedom"):
        curvature(ts.Model({"x": [1, 2, 3], "y": [1, 4, 2]}, "y", covariates="x"))


def test_binned_means_use_bins_of_equal_count():
    x = np.arange(200.0)
    centres, means = binned_means(x[::-1], 2 * x[::-1])
    assert centres == pytest.approx(9.5 + 20 * np.arange(10))
    assert means == pytest.approx(2 * centres)
