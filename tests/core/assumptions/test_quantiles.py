import numpy as np
import pytest

from teachstat.core.assumptions.quantiles import normal_scores, order_statistic_band


def test_normal_scores_are_those_of_r():
    # qnorm(ppoints(5))[1:2] and qnorm(ppoints(11))[1]
    assert normal_scores(5)[:2] == pytest.approx([-1.1797611, -0.4972006])
    assert normal_scores(11)[0] == pytest.approx(-1.6906216)


def test_the_band_has_95_percent_pointwise_coverage():
    ordered = np.sort(np.random.default_rng(0).normal(size=(20_000, 9)))
    low, high = order_statistic_band(9, np.arange(9))
    assert np.mean((low < ordered) & (ordered < high), axis=0) == pytest.approx(0.95, abs=0.006)
