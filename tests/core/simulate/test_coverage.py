from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import stats

import teachstat as ts
from teachstat.core.assumptions.correlated_errors import true_coverage
from teachstat.core.simulate.studies.coverage import mean_interval

coverage = ts.simulate.coverage


def agrees(rows, expected):
    return np.all(abs(rows["coverage"] - expected) < 3.5 * rows["coverage_se"])


def test_the_t_interval_agrees_with_scipy():
    y = ts.datasets.cherry_trees()["height"].to_numpy(float)
    centre, half = mean_interval(y, 0.9)
    expected = stats.ttest_1samp(y, 0).confidence_interval(0.9)
    assert (centre - half, centre + half) == pytest.approx(tuple(expected))


def test_every_interval_has_its_level_when_the_assumptions_hold():
    table = coverage((5, 12), level=0.9)
    assert agrees(table, 0.9)
    mean_s = stats.chi.mean(11) / 11**0.5
    width = 2 * stats.t.ppf(0.95, 11) * mean_s / 12**0.5
    assert table.loc[("separate", 2), ["n", "width"]].tolist() == pytest.approx([12, width], 0.01)


@pytest.mark.parametrize("structure", ["ar1", "equicorrelated"])
def test_correlation_lowers_coverage_to_its_exact_value_unless_adjusted_for(structure):
    table = coverage(25, rho=0.5, structure=structure)
    assert agrees(table.loc["separate"], true_coverage(25, 0.5, structure))
    assert agrees(table.loc["adjusted"], 0.95)


def test_pooling_unequal_variances_fails_even_with_equal_sizes():
    table = coverage((10, 10, 10), variance_ratio=16)
    assert table.loc[("pooled", 1), "coverage"] > 0.99 > 0.85 > table.loc[("pooled", 3), "coverage"]
    assert agrees(table.loc["separate"], 0.95)


def test_skew_lowers_coverage_less_in_a_larger_sample():
    small, large = (coverage(n, skew=4)["coverage"].iloc[0] for n in (10, 100))
    assert small < 0.9 < large < 0.95


def test_an_executor_gives_the_serial_result():
    with ThreadPoolExecutor(3) as pool:
        assert coverage(rho=0.3, executor=pool).equals(coverage(rho=0.3))


def test_bad_input():
    with pytest.raises(ts.DataError, match="level"):
        coverage(level=95)
    with pytest.raises(ts.DataError, match="impossible"):
        coverage(rho=1.2)
