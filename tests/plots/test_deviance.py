import numpy as np
import pytest
from matplotlib.figure import Figure

import teachstat as ts


def points(fit, **options):
    ax = ts.plots.deviance_residuals(fit, Figure().subplots(), **options)
    return np.vstack([line.get_xydata() for line in ax.lines[1:]])


def test_each_residual_is_drawn_at_its_group(crabs):
    x, y = points(ts.glm(crabs, "poisson")).T
    by_hand = np.sqrt(2 * (466 * np.log(466 / 68.72) - (466 - 68.72)) / (1 - 1 / 25))
    assert (len(y), round(x[y.argmax()]), y.max()) == (150, 1, pytest.approx(by_hand))


def test_a_regression_is_plotted_against_its_fitted_values(trees):
    x, y = points(ts.glm(trees, "normal")).T
    assert x == pytest.approx(trees.fitted)
    assert y == pytest.approx(trees.studentized)


def test_a_group_of_zeros_is_left_out():
    fit = ts.glm(ts.Model.from_groups({"a": [0, 0], "b": [1, 4, 7]}), "poisson")
    assert points(fit, against="fitted")[:, 0].tolist() == [4, 4, 4]


def test_large_data_are_thinned_but_keep_their_extremes():
    fit = ts.glm(np.random.default_rng(0).gamma(2, size=9000), "gamma")
    y = points(fit)[:, 1]
    assert (len(y), y.max()) == (2000, fit.standardized_residuals.max())
