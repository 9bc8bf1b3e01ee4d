import numpy as np
import pytest
from scipy import stats

from teachstat.core.assumptions.quantiles import normal_scores, order_band
from teachstat.core.assumptions.shapiro import shapiro_wilk


@pytest.mark.parametrize("n", [3, 4, 5, 6, 7, 11, 12, 13, 50, 999, 5000])
def test_shapiro_wilk_agrees_with_scipy(n):
    for shape in (1, 200):
        values = np.random.default_rng(n).gamma(shape, size=n)
        assert shapiro_wilk(values) == pytest.approx(tuple(stats.shapiro(values)), rel=1e-4)


def test_normal_scores_are_those_of_r():
    # qnorm(ppoints(5))[1:2] and qnorm(ppoints(11))[1]
    assert normal_scores(5)[:2] == pytest.approx([-1.1797611, -0.4972006])
    assert normal_scores(11)[0] == pytest.approx(-1.6906216)


def test_the_band_holds_each_point_95_times_in_100():
    ordered = np.sort(np.random.default_rng(0).normal(size=(20_000, 9)))
    low, high = order_band(9, np.arange(9))
    assert np.mean((low < ordered) & (ordered < high), axis=0) == pytest.approx(0.95, abs=0.006)
