"""Power and sample size, against R's power.anova.test and power.t.test, and scipy."""

import numpy as np
import pytest
from scipy import stats

import teachstat as ts
from teachstat.core.distributions import f_pdf, noncentral_f_pdf, noncentral_f_sf


def test_power_and_sample_size_match_r():
    assert ts.power([10, 12, 15], sd=5, n=10).power == pytest.approx(0.46324955080867)
    result = ts.sample_size({"a": 10, "b": 12, "c": 15}, sd=5)
    assert (result.n, result.total) == (21, 63)
    assert result.at(20) < 0.8 <= result.power
    assert ts.sample_size([0, 1], sd=1, power=0.9).n == 23  # power.t.test gives 22.02


def test_unequal_sizes_match_the_noncentral_t():
    shift, critical = 1.5 / (2 * np.sqrt(1 / 5 + 1 / 12)), stats.t.ppf(0.995, 15)
    expected = stats.nct.sf(critical, 15, shift) + stats.nct.cdf(-critical, 15, shift)
    assert ts.power([0, 1.5], 2, [5, 12], alpha=0.01).power == pytest.approx(expected)


def test_the_extremes():
    assert ts.power([0.1, 0.1, 0.1], 1, 5).power == pytest.approx(0.05)
    assert ts.power([0, 1e9], 1, 5).power == pytest.approx(1)
    assert ts.sample_size([0, 1e9], 1).n == 2


@pytest.mark.parametrize("noncentrality", [0.01, 5, 300, 5000])
@pytest.mark.parametrize("df", [(1, 2), (2, 27), (9, 5000)])
def test_the_distributions_match_scipy(df, noncentrality):
    f = stats.ncf.ppf([0.001, 0.2, 0.5, 0.9, 0.999], *df, noncentrality)
    for ours, theirs in ((noncentral_f_pdf, stats.ncf.pdf), (noncentral_f_sf, stats.ncf.sf)):
        np.testing.assert_allclose(ours(f, *df, noncentrality), theirs(f, *df, noncentrality), 1e-6)
    np.testing.assert_allclose(f_pdf(f, *df), stats.f.pdf(f, *df), 1e-6, 1e-200)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: ts.power([1], 1, 5), "at least 2 groups"),
        (lambda: ts.power([1, 2], 0, 5), "sd"),
        (lambda: ts.power([1, 2], 1, 1), "at least 2"),
        (lambda: ts.power([1, 2], 1, [3, 4, 5]), "3 sizes"),
        (lambda: ts.sample_size([1, 1], 1), "all equal"),
        (lambda: ts.sample_size([1, 2], 1, power=80), "such as 0.8"),
        (lambda: ts.sample_size([1, 2], 1e6), "10,000,000"),
    ],
)
def test_bad_input_names_its_cause(call, cause):
    with pytest.raises(ts.DataError, match=cause):
        call()
