import numpy as np
import pandas as pd
import pytest

import teachstat as ts


def test_the_crabs_against_r(crabs):
    # R: rstudent(f) against qt(0.9995, 143), and rstandard(f) against its quartiles ± 3 IQR
    found = ts.outliers(crabs)
    assert found.critical == pytest.approx(3.35986314)
    expected = {46: 6.366241832, 60: 5.558676304, 45: 5.369188473, 69: 3.920292976}
    assert found.table.query("t_rule")["external"].to_dict() == pytest.approx(expected)
    assert sorted(found.table.query("iqr_rule").index) == [20, 44, 45, 46, 60, 69, 70]
    assert (len(found), found.rows[0], found.table["group"].iloc[0]) == (7, 46, 2)
    assert "= 6.366" in repr(found.explain())


def test_a_small_sample_can_flag_a_row():
    # An internally studentized residual could never pass √5 here.
    found = ts.outliers(pd.Series([5.1, 4.9, None, 5.0, 5.2, 4.8, 50], index=list("abcdefg")))
    assert found.table.query("t_rule").index.tolist() == ["g"]
    assert found.positions.tolist() == [5]


def test_ties_do_not_make_every_other_value_an_outlier():
    found = ts.outliers([3] * 14 + [2, 2, 2, 4, 4, 4])
    assert len(found) == 0
    assert found.fences == (-np.inf, np.inf)
    assert len(found.notes) == 1
    assert found.headline in found.explain().text()


def test_one_value_among_equal_values_has_an_infinite_t():
    assert ts.outliers([0.1, 0.1, 0.1, 0.1, 0.7]).table["external"].tolist() == [np.inf]


def test_a_group_of_one_is_not_checked():
    found = ts.outliers(ts.Model.from_groups({"a": [1, 2, 3, 4], "b": [1000]}))
    assert len(found) == 0
    assert "1 observation" in found.notes[1]


def test_the_t_rule_flags_one_normal_row_in_a_thousand():
    found = ts.outliers(np.random.default_rng(0).normal(size=100_000))
    assert found.expected == 100
    assert found.table["t_rule"].sum() == pytest.approx(100, abs=30)


def test_too_few_values():
    with pytest.raises(ts.DataError, match="3 values"):
        ts.outliers([1, 2])
