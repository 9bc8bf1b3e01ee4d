"""Several outliers at once, and missing-value codes."""

import numpy as np
import pytest
from scipy import stats

import teachstat as ts
from teachstat.core.evidence.missing_codes import suspect_values
from teachstat.core.evidence.outliers import outlying_rows
from teachstat.core.fixes import Fix
from tests.report.building import decision, fixes, groups, perfect, statuses


def scores(*extra):
    """Three groups near 25, with the extra values dealt among them."""
    return groups({i: [*(25 + i + 2 * perfect(8, i)).round(1), *extra[i::3]] for i in range(3)})


@pytest.mark.parametrize("code", [-999, 9999, -1, 99])
def test_a_repeated_code_comes_before_any_other_advice(code):
    found = ts.check(scores(*[code] * 5))
    assert found.grubbs.pvalue > 0.05  # they mask each other
    assert statuses(found)["outliers"] == "problem"
    assert found.advice[0].fixes == (Fix("missing", code),)
    assert found.recommended.pvalue == pytest.approx(ts.anova(scores()).pvalue)
    assert statuses(found)["independence"] == statuses(ts.check(scores()))["independence"]


def test_a_repeated_far_value_that_may_be_real_is_asked_about_and_kept():
    found = ts.check(scores(0, 0, 0))
    assert fixes(found)["missing"] == 0
    assert found.recommended.model.n == 27


def test_far_groups_and_long_tails_are_not_codes(crabs):
    assert not suspect_values(crabs)
    assert not suspect_values(groups({"a": 10 + perfect(20), "b": [1000, 1000, 1001]}))
    assert not suspect_values(groups({"control": [100] * 4, "b": 10 + perfect(20)}))
    assert not suspect_values(groups({"a": [0, 0, 1, 2, 0, 9], "b": [0, 1, 3, 0, 0, 4]}))


def test_outliers_that_mask_each_other_are_all_found():
    model = scores(70, 71, 73, 75)
    assert ts.grubbs(model).pvalue > 0.05
    found = outlying_rows(model, 0.05)
    assert sorted(model.y[found.positions]) == [70, 71, 73, 75]
    last = model.changed(found.others | (np.arange(model.n) == found.positions[-1]))
    assert found.pvalue == pytest.approx(ts.grubbs(last).pvalue, rel=1e-6, abs=0)


def test_normal_errors_raise_few_alarms():
    rng, skeleton = np.random.default_rng(0), scores()
    alarms = sum(
        bool(outlying_rows(skeleton.with_response(rng.normal(size=24)), 0.05)) for _ in range(500)
    )
    assert stats.binomtest(alarms, 500, 0.055).pvalue > 0.01


def test_a_typing_error_is_blamed_and_not_transformed():
    samples = {i: 20 + 2 * i + perfect(10, i) for i in range(3)}
    samples[0][4] *= 10
    found = ts.check(groups(samples), compare="means")
    assert ts.check(groups(samples)).transform is None
    assert decision(found.model).before["outliers"].outlying.positions == [4]
    assert any("Row 4 (" in caveat for caveat in found.caveats)


def test_an_outlier_is_judged_term_by_term():
    a, b = np.arange(24) // 12, np.arange(24) // 6 % 2
    y = -50 + 9 * a + 3 * a * b + perfect(24, 2)
    y[23] -= 9
    model = ts.Model({"y": y, "a": a, "b": b}, "y", ["a", "b"])
    kept, dropped = (
        ts.anova(m).table["pvalue"] for m in (model, model.changed(np.arange(24) < 23))
    )
    assert max(kept["a"], dropped["a"]) < 0.001
    assert dropped["a:b"] < 0.05 < kept["a:b"]
    without = decision(model).sensitivity.without_outliers
    assert without.pvalues["a:b"] == pytest.approx(dropped["a:b"])
    assert "the conclusion changes" in " ".join(ts.check(model).caveats)


@pytest.mark.parametrize("role", ["blocks", "units"])
def test_both_rows_of_a_pair_are_named(role):
    subject = np.arange(24) // 2
    y = -20 + 3 * perfect(12)[subject] + perfect(24) / 2
    y[7] += 12
    model = ts.Model({"y": y, "g": np.arange(24) % 2, "s": subject}, "y", "g", **{role: "s"})
    assert outlying_rows(model, 0.05).rows == ((6, 7),)
    assert "Either row 6" in ts.check(model).verdicts["outliers"].words


@pytest.mark.parametrize(("value", "rows_used"), [(99, 12), (999, 12), (-999, 8)])
def test_a_whole_group_of_one_value_is_kept_unless_it_is_impossible(value, rows_used):
    report = ts.check(groups({"a": [4, 9, 6, 7], "b": [22, 18, 25, 20], "c": [value] * 4}))
    assert report.recommended.model.n == rows_used
    assert fixes(report)["missing"] == value
