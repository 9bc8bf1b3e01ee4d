import numpy as np
import pytest
from scipy import stats

import teachstat as ts
from teachstat.core import transforms as t


@pytest.mark.parametrize("mean", [1e-6, 0.3, 4, 29.9, 900])
def test_the_sum_is_over_scipys_distributions(mean):
    x = np.arange(2001)
    for transform, probabilities in [
        (t.AnscombeRoot(), stats.poisson.pmf(x, mean)),
        (t.FreemanTukeyAngular(2000), stats.binom.pmf(x, 2000, mean / 2000)),
    ]:
        expected = np.cov(transform(x), aweights=probabilities, ddof=0)
        assert ts.exact_variance(transform, mean) == pytest.approx(expected, rel=1e-9)


def test_the_count_itself_has_variance_mu_or_npq():
    means = np.array([[0, 0.5], [20, 1e8]])
    assert ts.exact_variance(lambda x: x, means) == pytest.approx(means)
    assert ts.exact_variance(lambda x: x, [0, 3, 9.99, 10], n=10) == pytest.approx(
        [0, 2.1, 0.00999, 0]
    )


def test_freeman_tukey_variances_are_within_six_percent_of_the_target():
    means = np.linspace(1, 25, 97)
    assert ts.exact_variance(t.FreemanTukeyRoot(), means) == pytest.approx(1, abs=0.06)
    assert ts.exact_variance(t.FreemanTukeyAngular(50), means) * 50.5 == pytest.approx(1, abs=0.06)


def test_every_target_is_reached_for_large_counts():
    roots = t.SquareRoot(), t.AnscombeRoot(), t.FreemanTukeyRoot()
    angles = t.Angular(4000), t.AnscombeAngular(4000), t.FreemanTukeyAngular(4000)
    for transform in (*roots, *angles):
        assert ts.exact_variance(transform, 1000, relative=True) == pytest.approx(1, abs=1e-3)


@pytest.mark.parametrize(
    ("transform", "mean", "options", "words"),
    [
        (t.SquareRoot, 1, {}, "with its brackets"),
        (np.sqrt, -1, {}, "0 or more"),
        (t.Angular(5), 6, {}, "between 0 and n = 5"),
        (np.log, 1, {}, "add a shift"),
        (np.sqrt, 1, {"relative": True}, "relative=True"),
        (np.sqrt, 1e14, {}, "too many possible counts"),
    ],
)
def test_bad_input(transform, mean, options, words):
    with pytest.raises(ts.DataError, match=words):
        ts.exact_variance(transform, mean, **options)
