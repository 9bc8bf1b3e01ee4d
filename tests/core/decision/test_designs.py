"""The advice on designs with several factors, repeated measures and random effects."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import teachstat as ts
from teachstat.core.decision.sensitivity import Role
from teachstat.core.display.messages import fixes_in
from tests.report.building import decision, groups, perfect

d, Model = ts.datasets, ts.Model


def two_within(subjects=10):
    rng = np.random.default_rng(1)
    parts = [
        (5, (subjects, 1, 1)),
        (3, (subjects, 3, 1)),
        (3, (subjects, 1, 3)),
        (2, (subjects, 3, 3)),
    ]
    y = sum(rng.normal(0, sd, shape) for sd, shape in parts)
    return pd.DataFrame(list(np.ndindex(y.shape)), columns=["s", "a", "b"]).assign(
        y=100 + y.ravel()
    )


def test_each_factor_within_subjects_is_tested_against_its_own_interaction():
    data, name = two_within(), "s"
    chosen = ts.check(Model(data, "y", ["a", "b"], units=name)).recommended
    for factor in "ab":
        # That test is the one-way repeated-measures ANOVA of each subject's means.
        means = data.groupby([name, factor], as_index=False)["y"].mean()
        expected = ts.anova(Model(means, "y", factor, blocks=name)).pvalue
        assert chosen.pvalues[factor] == pytest.approx(expected)


def test_a_factorial_in_blocks_keeps_one_error():
    data = two_within().rename(columns={"s": "block"}).assign(y=perfect(90))
    assert ts.check(Model(data, "y", ["a", "b"], units="block")).recommended.method == "ANOVA"


def test_slopes_that_differ_among_subjects_are_random():
    subject, time = np.divmod(np.arange(90), 5)
    y = 200 + 6 * perfect(18)[subject] + (5 + 4 * perfect(18, 1))[subject] * time + perfect(90)
    data = pd.DataFrame({"y": y, "g": subject // 6, "t": time, "s": subject})
    model = Model(data, "y", "g", covariates="t", slopes="separate", units="s")
    # With balanced data, that is the ANOVA of each subject's own slope.
    own = np.polyfit(np.arange(5), y.reshape(18, 5).T, 1)[0]
    expected = stats.f_oneway(*own.reshape(3, 6)).pvalue
    assert ts.check(model).recommended.pvalues["g:t"] == pytest.approx(expected, rel=1e-3)


def test_cells_of_unequal_size_and_variance_get_welch_james():
    cell = np.repeat(np.arange(4), [4, 4, 12, 12])
    y = 50 + np.concatenate(
        [sd * perfect(n, i) for i, (n, sd) in enumerate([(4, 3), (4, 3), (12, 1), (12, 1)])]
    )
    model = Model({"y": y + cell // 2, "a": cell // 2, "b": cell % 2}, "y", ["a", "b"])
    chosen = ts.check(model).recommended
    assert chosen.pvalues == pytest.approx(ts.welch(model).terms["pvalue"].to_dict())
    assert ts.check(model.with_response(50 + perfect(32))).recommended.method == "ANOVA"


def test_skewed_groups_of_unequal_size_get_the_bootstrap():
    model = groups({n: 20 + stats.expon.ppf(stats.norm.cdf(perfect(n))) for n in (6, 12, 24)})
    assert ts.check(model, compare="means").recommended.pvalue == ts.bootstrap_test(model).pvalue


def test_small_groups_of_one_size_are_pooled_unless_bartlett_objects():
    for sds, method in [((1, 1.2, 1.5, 2, 3), "ANOVA"), ((1, 1, 1, 1, 6), "Welch")]:
        samples = [100 + sd * perfect(4, i) for i, sd in enumerate(sds)]
        assert (stats.bartlett(*samples).pvalue < 0.2) == (method == "Welch")
        assert ts.check(groups(dict(enumerate(samples)))).recommended.method == method


def test_two_groups_get_the_t_test_or_mann_whitney_by_name():
    a, b = 20 + perfect(10), 21.5 + perfect(10, 1)
    chosen, test = ts.check(groups({"a": a, "b": b})).recommended, stats.ttest_ind(a, b)
    assert chosen.phrase == "two-sample t test"
    assert f"t(18) = −{-test.statistic:.2f}" in chosen.result
    tails = stats.t.ppf(stats.norm.cdf(perfect(40)), 1.5)
    ranked = ts.check(groups({"a": tails[:20], "b": tails[20:] + 1})).recommended
    expected = stats.mannwhitneyu(tails[:20], tails[20:] + 1, method="exact").pvalue
    assert (ranked.method, ranked.pvalue) == ("Mann-Whitney", pytest.approx(expected))


def test_pairs_are_checked_on_their_differences():
    differences = stats.expon.ppf(stats.norm.cdf(perfect(20)))
    before = -30 + perfect(20, 1)
    data = {
        "y": [*before + differences, *before],
        "g": np.arange(40) // 20,
        "id": np.arange(40) % 20,
    }
    found = decision(Model(data, "y", "g", units="id"))
    assert found.before["normality"].skewness == pytest.approx(stats.skew(differences))
    assert ts.check(found.given).recommended.phrase == "paired t test"


def test_random_effects_alone_are_reported_as_variance_components():
    model = Model(d.oxide(), "Thickness", units=["Lot", "Wafer"])
    report = ts.check(model)
    parts = report.to_dict()["recommended"]["variance_components"]
    # Pinheiro and Bates (2000), section 4.2.3: SDs of 11.398, 5.989 and 3.545.
    sds = [part["variance"][0] ** 0.5 for part in parts]
    assert sds == pytest.approx([11.398, 5.989, 3.545], abs=1e-3)
    assert all(part["icc"][1] < part["icc"][0] < part["icc"][2] for part in parts[:2])
    assert "Lot" in report.write_up().results


def test_recurring_labels_are_offered_as_crossed_and_as_nested():
    tank = np.arange(60) // 5
    y = 20 + 2 * perfect(4)[tank % 4] + perfect(60) + tank // 4
    model = Model({"y": y, "diet": tank // 4, "no": tank % 4}, "y", "diet")
    readings = {reading.role: reading for reading in decision(model).sensitivity.readings}
    assert {Role.SAME_UNITS, Role.NESTED_UNITS} <= set(readings)
    means = y.reshape(3, 4, 5).mean(axis=2)
    nested = readings[Role.NESTED_UNITS].analysis.pvalues["diet"]
    assert nested == pytest.approx(stats.f_oneway(*means).pvalue)


def test_the_advice_on_curvature_is_a_formula_that_removes_it():
    x = np.linspace(-1, 1, 40)
    model = Model({"x": x, "y": 9 - 8 * x**2 + perfect(40) / 3 - 5}, "y", covariates="x")
    (fix,) = [fix for words in ts.check(model).advice for fix in fixes_in(words)]
    assert fix.value == "y ~ x + I(x^2)"
    assert ts.check(model.changed(formula=fix.value)).verdicts["linearity"].status == "no evidence"


def test_pairs_within_subjects_are_not_pooled_when_sphericity_fails():
    subject, time = np.arange(72) // 6, np.arange(72) % 6
    y = -30 + perfect(12)[subject] * time + perfect(72) / 2
    (table,) = decision(
        Model({"y": y, "t": time, "s": subject}, "y", "t", units="s")
    ).estimates.tables
    assert table.pairs.method == "paired-t"


def test_zeros_and_ones_within_subjects_get_a_warning():
    y = (perfect(60) + np.arange(60) % 3 > 1).astype(int)
    model = Model({"y": y, "g": np.arange(60) % 3, "id": np.arange(60) // 3}, "y", "g", units="id")
    assert "glmer" in " ".join(ts.check(model).cautions)


def test_doses_are_sent_to_trend_and_numbered_sites_are_not(crabs):
    assert decision(Model(d.tooth_growth(), "len", ["supp", "dose"])).quantitative_factors == [
        "dose"
    ]
    assert decision(crabs).quantitative_factors == []


def test_an_unreplicated_two_level_factorial_gets_its_effects():
    data = pd.DataFrame(list(np.ndindex(2, 2, 2)), columns=list("abc"))
    model = Model(data.assign(y=10 * data["a"] + perfect(8) / 10), "y", list("abc"))
    assert decision(model).factorial_effects.table.loc["a", "effect"] == pytest.approx(10, abs=0.3)
    assert "interaction=False" not in repr(ts.check(model))
