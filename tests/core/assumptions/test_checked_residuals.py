"""Paired data are checked on their differences, and residuals that must be 0 are left out."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import teachstat as ts
from teachstat.core.assumptions.checked_residuals import checked_residuals


@pytest.fixture
def wide():
    """Simulated, with skewed differences and an outlier for subject 4."""
    rng = np.random.default_rng(3)
    before = rng.normal(50, 10, 20)
    change = rng.exponential(2, 20) + 30 * (np.arange(20) == 4)
    return pd.DataFrame({"id": range(20), "arm": list("ab") * 10, 1: before, 2: before + change})


def long(wide):
    return wide.melt(["id", "arm"], var_name="time", value_name="y").sample(frac=1, random_state=1)


@pytest.mark.parametrize("role", ["units", "blocks"])
def test_pairs_are_checked_on_their_differences(wide, role):
    table = long(wide).query("id != 9 or time == 1")
    differences = (wide[1] - wide[2]).drop(9)
    model = ts.Model(table, "y", by="time", **{role: "id"})
    assert_allclose(ts.normality(model).pvalue, stats.shapiro(differences).pvalue, 1e-5)
    assert_allclose(ts.normality(model, "jarque-bera").skewness, stats.skew(differences))
    assert ts.normality(model, "z2").n == 19

    result = ts.grubbs(model)
    assert_allclose(result.statistic, abs(stats.zscore(differences, ddof=1)).max())
    assert_allclose(result.value, differences[4])
    found = ts.outliers(model)
    assert table.loc[[result.row, *found.rows], "id"].tolist() == [4, 4]
    assert found.table["pair"].tolist() == [4]
    assert all(str(test.explain()) for test in (result, found, ts.normality(model)))


def test_differences_are_centred_within_the_groups_of_subjects(wide):
    checked = checked_residuals(ts.Model(long(wide), "y", by=["arm", "time"], units="id"))
    differences = wide[1] - wide[2]
    expected = differences - differences.groupby(wide["arm"]).transform("mean")
    assert checked.kind == "differences"
    assert_allclose(checked.values, expected[long(wide)["id"].iloc[checked.rows]])


def test_groups_of_one_do_not_pass_for_heavy_tails():
    values = np.random.default_rng(5).normal(size=30)
    model = ts.Model.from_groups({"many": values} | {f"one {i}": [i] for i in range(20)})
    assert_allclose(ts.normality(model).pvalue, stats.shapiro(values).pvalue, 1e-5)
    assert_allclose(ts.normality(model, "jarque-bera").statistic, stats.jarque_bera(values)[0])
    assert ts.normality(model, "z3").pvalue == pytest.approx(
        ts.normality(values, "z3").pvalue, abs=0.03
    )
