import numpy as np
import pytest
from scipy import stats

from teachstat.core.assumptions.shapiro import shapiro_wilk


@pytest.mark.parametrize("n", [3, 4, 5, 6, 7, 11, 12, 13, 50, 999, 5000])
def test_shapiro_wilk_agrees_with_scipy(n):
    for shape in (1, 200):
        values = np.random.default_rng(n).gamma(shape, size=n)
        assert shapiro_wilk(values) == pytest.approx(tuple(stats.shapiro(values)), rel=1e-4)
