"""The error rates under pseudoreplication, against a simulation with scipy and against ts.anova."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import teachstat as ts
from teachstat.core.simulate.pseudoreplication import ClusteredDesign


@pytest.mark.parametrize(("rho", "units", "subsamples"), [(0.5, 3, 6), (0.9, 2, 12), (0.1, 8, 2)])
def test_the_error_rates_are_those_of_a_simulation(rho, units, subsamples):
    explorer = ts.explore.clusters()
    with explorer.batch():
        for name, value in {"rho": rho, "units": units, "subsamples": subsamples}.items():
            explorer.controls[name].value = value
    rng, shape = np.random.default_rng(1), (2, 40_000, units)
    y = rng.normal(0, rho**0.5, (*shape, 1)) + rng.normal(0, (1 - rho) ** 0.5, (*shape, subsamples))
    for key, values in {"naive_rate": y.reshape(2, 40_000, -1), "right_rate": y.mean(-1)}.items():
        rate = np.mean(stats.ttest_ind(*values, axis=1).pvalue < 0.05)
        assert explorer.values[key] == pytest.approx(rate, abs=0.007)
    assert explorer.values["effective_n"] == pytest.approx(1 / y.mean((2, 3)).var(), rel=0.02)


def test_the_samples_p_values_are_those_of_the_two_models():
    explorer = ts.explore.clusters(seed=3)
    y = ClusteredDesign(3, 6).sample(0.5, 3).ravel()
    data = pd.DataFrame({"y": y, "group": np.arange(36) // 18, "tank": np.arange(36) // 6})
    for key, units in {"naive_pvalue": (), "right_pvalue": "tank"}.items():
        expected = ts.anova(ts.Model(data, "y", by="group", units=units)).pvalue
        assert explorer.values[key] == pytest.approx(expected)
    explorer.controls["again"].click()
    assert explorer.values["right_pvalue"] != pytest.approx(expected)
