from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import teachstat as ts
from teachstat.core.assumptions.correlated_errors import true_type_1_error_rate
from teachstat.core.simulate.scenario import Scenario
from teachstat.core.simulate.studies.error_rates import _simulate_chunk

error_rates = ts.simulate.error_rates


def agrees(row, expected):
    return abs(row["rate"] - expected) < 3.5 * row["rate_se"]


@pytest.mark.parametrize("alpha", [0.05, 0.2])
def test_every_test_has_its_nominal_size_when_the_assumptions_hold(alpha):
    table = error_rates((20, 25, 30), alpha=alpha)
    assert table.index.tolist() == ["F", "Welch", "Kruskal-Wallis", "transformed F"]
    assert (table["measures"] == "size").all()
    assert all(agrees(row, alpha) for _, row in table.iterrows())
    assert table["rate_se"].tolist() == pytest.approx([(alpha * (1 - alpha) / 1e4) ** 0.5] * 4, 0.1)


def test_power_is_that_of_the_noncentral_f():
    row = error_rates(effect=1).loc["F"]  # means 0, ½ and 1, so the noncentrality is 10 × ½
    assert agrees(row, stats.ncf.sf(stats.f.isf(0.05, 2, 27), 2, 27, 5))
    assert row["measures"] == "power"


@pytest.mark.parametrize(
    ("structure", "rho"), [("ar1", 0.5), ("ar1", -0.2), ("equicorrelated", 0.2)]
)
def test_correlation_moves_the_size_to_its_exact_value(structure, rho):
    row = error_rates(rho=rho, structure=structure).loc["F"]
    assert agrees(row, true_type_1_error_rate(10, 3, rho, structure))


def test_unequal_variances_change_the_type_i_error_rate_of_f_but_not_welch():
    liberal = error_rates((30, 10), variance_ratio=5)["rate"]
    cautious = error_rates((10, 30), variance_ratio=5)["rate"]
    assert cautious["F"] < 0.015 < 0.14 < liberal["F"]
    assert [liberal["Welch"], cautious["Welch"]] == pytest.approx([0.05, 0.05], abs=0.008)


@pytest.mark.parametrize("skew", [-4, 4])
def test_the_log_makes_skewed_errors_exactly_normal(skew):
    skewed, normal = error_rates(skew=skew)["rate"], error_rates()["rate"]
    assert skewed["transformed F"] == normal["F"] > skewed["F"]
    assert skewed["Kruskal-Wallis"] == normal["Kruskal-Wallis"]


@pytest.mark.parametrize("skew", [-1, 0.5, 4])
def test_the_errors_have_the_moments_asked_for(skew):
    z, weights = np.polynomial.hermite_e.hermegauss(60)
    e = Scenario.of(5, skew=skew).errors(z)
    x, density = Scenario.of(5, skew=skew).error_density()
    assert np.trapezoid(density, x) == pytest.approx(1, abs=1e-3)
    assert [np.average(e**k, weights=weights) for k in (1, 2, 3)] == pytest.approx([0, 1, skew])


def test_each_pvalue_is_that_of_the_test_on_its_own():
    scenario = Scenario.of((6, 7, 9), means=(1, 2, 4), sds=(1, 2, 4), skew=4, rho=0.3)
    pvalues = _simulate_chunk(scenario, None, 5, np.random.default_rng(0))
    data = scenario.draw(5, np.random.default_rng(0)) + scenario.groups.per_row(scenario.means)
    for y, found in zip(data, pvalues.T, strict=True):
        parts = scenario.groups.split(y)
        welch = ts.welch(ts.Model.from_groups(dict(enumerate(parts))))
        logs = stats.f_oneway(*map(np.log, parts))  # with this skew, the edge μ − σ is at 0
        tests = stats.f_oneway(*parts), welch, stats.kruskal(*parts), logs
        assert found == pytest.approx([test.pvalue for test in tests])


def test_a_transformation_of_ones_own_is_applied_to_the_values_as_they_are():
    lognormal = {"means": (1, 1.5, 2), "sds": (1, 1.5, 2), "skew": 4, "samples": 1000}
    for transform in (np.log, ts.transforms.Log()):
        assert error_rates(transform=transform, **lognormal).equals(error_rates(**lognormal))


def test_the_origin_does_not_matter():
    assert error_rates(means=1e15, samples=500).equals(error_rates(samples=500))


def test_any_executor_gives_the_serial_result():
    serial = error_rates(skew=1, rho=0.2, seed=3)
    for pool in (ThreadPoolExecutor(3), ProcessPoolExecutor(1, get_context("spawn"))):
        with pool:
            pd.testing.assert_frame_equal(
                error_rates(skew=1, rho=0.2, seed=3, executor=pool), serial
            )
    assert not error_rates(skew=1, rho=0.2, seed=4).equals(serial)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"sizes": 10}, "at least 2 groups"),
        ({"sizes": ()}, "empty"),
        ({"sizes": (5, 1)}, "at least 2, not 1"),
        ({"variance_ratio": 0}, "variance_ratio"),
        ({"variance_ratio": 2, "sds": 1}, "only one"),
        ({"effect": 1, "means": 0}, "only one"),
        ({"sds": (1, 2)}, "2 values, but sizes has 3 groups"),
        ({"sds": (1, 0, 2)}, "above 0"),
        ({"skew": 1e9}, "skew"),
        ({"rho": -0.2, "structure": "equicorrelated"}, "impossible"),
        ({"transform": ts.transforms.Log()}, "means="),
        ({"transform": np.sqrt}, "undefined"),
        ({"transform": np.sum}, "one value for each"),
        ({"transform": "log"}, "transform must be"),
        ({"alpha": 5}, "alpha"),
        ({"samples": 0}, "samples"),
    ],
)
def test_bad_input(arguments, words):
    with pytest.raises(ts.DataError, match=words):
        error_rates(**arguments)
