import numpy as np
import pytest
from scipy import stats

from teachstat.core.assumptions.quadratic_forms import sign_probabilities


@pytest.mark.parametrize("df", [(1, 1), (1, 2), (2, 1), (1, 999), (999, 1), (5, 144), (400, 600)])
@pytest.mark.parametrize("f", [1e-12, 1e-3, 0.4, 1, 1.01, 3, 40, 1e9])
def test_two_sets_of_equal_weights_give_the_f_distribution_in_both_tails(df, f):
    weights = np.repeat([1 / df[0], -f / df[1]], df)
    expected = stats.f.cdf(f, *df), stats.f.sf(f, *df)
    assert sign_probabilities(weights) == pytest.approx(expected, rel=1e-8, abs=1e-300)


def test_weights_of_one_sign_give_probabilities_of_0_and_1():
    assert sign_probabilities(np.array([0.0, 1.0, 2.0])) == (0, 1)
    assert sign_probabilities(np.array([-1.0, -2.0])) == (1, 0)
