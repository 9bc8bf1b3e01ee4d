import math

import numpy as np
import pytest
from scipy import stats

import teachstat as ts


def test_against_r(crabs, sprays):
    # f <- MASS::glm.nb(count ~ factor(group)); c(f$theta, f$SE.theta, logLik(f))
    for model, expected in (
        (crabs, (0.340185189194, 0.038412558128, -565.517274324041)),
        (sprays, (28.099507135, 17.700410771, -180.108941809)),
    ):
        fit = ts.common_k(model)
        assert (fit.k, fit.loglik) == pytest.approx(expected[::2], rel=1e-6)
        assert fit.se == pytest.approx(expected[1], rel=1e-3)  # R's is from the step before last
        assert fit.params == {"k": fit.k}


def test_each_groups_own_k_and_the_test_that_they_agree(crabs):
    # optimize(function(k) sum(dnbinom(x, k, mu = mean(x), log = TRUE)), ...) for each site
    k = [0.4345921635, 0.3066611157, 0.2614160667, 0.4164350412, 0.4349348097, 0.2802814464]
    logliks = [108.148867, 116.491152, 104.6202973, 76.9577862, 78.711037, 78.7973312]
    fit = ts.common_k(crabs)
    assert fit.table["k"].tolist() == pytest.approx(k)
    statistic = 2 * (565.5172743 - sum(logliks))
    assert fit.homogeneity.statistic == pytest.approx(statistic)
    assert fit.homogeneity.pvalue == pytest.approx(stats.chi2.sf(statistic, 5))
    assert "2 (-563.726 + 565.517)" in repr(fit.homogeneity.explain())
    assert "0.34019" in repr(fit.explain())


def test_goodness_of_fit_adds_up_the_groups(crabs):
    fit = ts.common_k(crabs)
    table = fit.goodness_of_fit.table
    zeros = 25 * (1 + 33.8 / fit.k) ** -fit.k
    assert table.loc[("1", "0"), "expected"] == pytest.approx(zeros)
    assert fit.goodness_of_fit.df == len(table) - 6 - 6 - 1


def test_a_group_of_zeros_changes_nothing():
    groups = {"a": [0, 1, 9, 2], "b": [3, 30, 8, 1]}
    without = ts.common_k(ts.Model.from_groups(groups))
    fit = ts.common_k(ts.Model.from_groups(groups | {"dead": [0, 0, 0]}))
    assert (fit.k, fit.loglik, fit.homogeneity.df) == (without.k, without.loglik, 1)
    assert fit.goodness_of_fit.df == without.goodness_of_fit.df
    assert "'dead'" in fit.notes[0]


def test_no_overdispersion_gives_an_infinite_k():
    fit = ts.common_k(ts.Model.from_groups({"a": [4, 5, 4], "b": [20, 21, 19]}))
    assert fit.k == math.inf
    assert "k = ∞" in repr(fit.explain())


def test_a_finite_k_is_found_when_infinity_is_a_local_maximum():
    groups = {"regular": [1000, 1001], "clumped": [0, 0, 0, 0, 0, 0, 20, 25, 0, 30]}
    model = ts.Model.from_groups(groups)
    assert (model.residuals**2 - model.y).sum() < 0  # so k = ∞ is a local maximum
    k = np.geomspace(0.01, 1e6, 4000)[:, None]
    logliks = stats.nbinom.logpmf(model.y, k, k / (k + model.fitted)).sum(axis=1)
    assert ts.common_k(model).k == pytest.approx(k[logliks.argmax(), 0], rel=0.005)


def test_one_sample_agrees_with_fit_counts():
    x = [0, 0, 1, 5, 12]
    fit = ts.common_k(x)
    assert (fit.k, fit.homogeneity) == (ts.fit_counts(x).params["k"], None)


def test_bad_input_is_named(poisons):
    with pytest.raises(ts.DataError, match=r"'time'.*fractional"):
        ts.common_k(poisons)
    with pytest.raises(ts.DataError, match="only 1"):
        ts.common_k(ts.Model.from_groups({"a": [1], "b": [5]}))
