"""The permutation and bootstrap tests, against scipy and against complete enumeration."""

import tracemalloc
from itertools import permutations, product

import numpy as np
import pytest
from scipy import stats

import teachstat as ts
from teachstat.core.inference.oneway import overall_f
from teachstat.core.inference.welch import welch_f

GROUPS = {"a": [1.1, 2.5, 2.5], "b": [3.0, 9.4], "c": [2.5, 6.1, 7.7]}
CRABS = ts.Model(ts.datasets.crabs(), "count", by="site")


def f(*groups, axis):
    return stats.f_oneway(*groups, axis=axis).statistic


def test_the_exact_test_matches_scipy():
    expected = stats.permutation_test(list(GROUPS.values()), f, alternative="greater")
    model = ts.Model.from_groups(GROUPS)
    result = ts.permutation_test(
        ts.Model(model.data.sample(frac=1, random_state=1), model.name, model.by)
    )
    assert (result.method, result.pvalue) == ("exact", pytest.approx(expected.pvalue))
    np.testing.assert_allclose(
        np.sort(result.null_distribution), np.sort(expected.null_distribution), atol=1e-9
    )
    assert "\\" not in result.explain().text()


@pytest.mark.parametrize("role", ["blocks", "units"])
def test_incomplete_blocks_are_shuffled_within(role, monkeypatch):
    blocks = [[3.1, 4.0, 6.2], [11, 14.5, 13], [7, 7.7], [1, 0.4]]
    data = {
        "y": np.concatenate(blocks),
        "b": np.repeat(range(4), [3, 3, 2, 2]),
        "g": list("xyzxyzxzyz"),
    }
    samples = np.array([np.concatenate(order) for order in product(*map(permutations, blocks))])
    null = overall_f(samples, ts.Model(data, "y", "g", blocks="b").design)[0]
    expected = np.mean(null >= null[0] - 1e-9)
    model = ts.Model(data, "y", "g", **{role: "b"})
    result = ts.permutation_test(model)
    assert (result.statistic, result.pvalue) == pytest.approx((null[0], expected))
    monkeypatch.setattr("teachstat.core.inference.resampling.permutation._MAX_EXACT_VALUES", 1)
    assert ts.permutation_test(model).pvalue == pytest.approx(expected, abs=0.012)


def test_a_regression_matches_the_permutation_test_of_a_correlation():
    x, y = np.array([1, 2, 4, 5, 8, 9.0]), np.array([2, 1, 5, 3, 9, 6.0])
    null = abs(np.array(list(permutations(y))) @ (x - x.mean()))
    result = ts.permutation_test(ts.Model({"x": x, "y": y}, "y", covariates="x"))
    assert result.pvalue == pytest.approx(np.mean(null >= null[0] - 1e-9))


def test_random_permutations_match_scipy():
    samples = CRABS.groups.split(CRABS.y)
    expected = stats.permutation_test(samples, f, alternative="greater", random_state=0).pvalue
    assert ts.permutation_test(CRABS).pvalue == pytest.approx(expected, abs=0.005)


def test_the_bootstrap_matches_complete_enumeration():
    groups = [np.array([1.0, 2, 4, 9]), np.array([5.0, 6, 8, 17]), np.array([0.0, 3, 3.5, 4])]
    model = ts.Model.from_groups(dict(enumerate(groups)))
    result = ts.bootstrap_test(model, resamples=49_999, level=0.8)
    assert result.statistic == pytest.approx(ts.welch(model).statistic)
    for group, (low, high) in zip(groups, result.table[["low", "high"]].to_numpy(), strict=True):
        samples = np.array(list(product(group - group.mean(), repeat=4)))
        t = samples.mean(axis=1) / (stats.sem(samples, axis=1) + 1e-12)
        expected = group.mean() - np.sort(t)[[230, 25]] * stats.sem(group)  # 90% and 10% of 256
        assert [low, high] == pytest.approx(expected)
    assert "\\" not in result.explain().text()


def test_the_bootstrap_null_distribution_is_that_of_welchs_f():
    rng = np.random.default_rng(5)
    model = ts.Model.from_groups({n: rng.exponential(n, n) for n in (8, 12, 24)})
    centred = model.groups.split(model.residuals)
    samples = np.hstack([rng.choice(group, (20_000, len(group))) for group in centred])
    expected, result = welch_f(samples, model.groups)[0], ts.bootstrap_test(model)
    assert stats.ks_2samp(result.null_distribution, expected).statistic < 0.02
    assert result.pvalue == pytest.approx(np.mean(expected >= result.statistic), abs=0.012)


def test_resamples_with_no_variance_give_infinite_limits():
    result = ts.bootstrap_test(ts.Model.from_groups(GROUPS))
    assert result.table.loc["b", ["low", "high"]].tolist() == [-np.inf, np.inf]
    assert np.isfinite(result.null_distribution).all()


@pytest.mark.parametrize("test", [ts.permutation_test, ts.bootstrap_test])
def test_the_seed_fixes_the_result_whatever_the_origin_and_unit(test):
    moved = CRABS.with_response(1e12 + 8 * CRABS.y)
    first, second, other = (
        test(m, resamples=999, seed=seed).null_distribution
        for m, seed in ((CRABS, 1), (moved, 1), (CRABS, 2))
    )
    np.testing.assert_allclose(first, second, 1e-6)
    assert not np.allclose(first, other)


@pytest.mark.parametrize("test", [ts.permutation_test, ts.bootstrap_test])
def test_memory_does_not_grow_with_rows_times_resamples(test):
    model = ts.Model.from_groups(dict(enumerate(np.random.default_rng(0).normal(size=(500, 4)))))
    tracemalloc.start()
    test(model, resamples=2000)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * model.n * 2000 / 5


@pytest.mark.parametrize(
    ("formula", "cause"),
    [
        ("distance ~ Sex + (1 | Subject)", "unit_means"),
        ("distance ~ Sex * C(age) + (1 | Subject)", "cannot test 'Sex'"),
        ("distance ~ Sex + age", "covariate"),
        ("distance ~ Sex + (1 | Subject) + (1 | age)", "crossed"),
    ],
)
def test_designs_that_shuffling_cannot_test_are_refused(formula, cause):
    with pytest.raises(ts.DataError, match=cause):
        ts.permutation_test(ts.Model.from_formula(formula, ts.datasets.orthodont()))


def test_subsamples_of_a_plot_are_not_shuffled_separately():
    model = ts.Model(ts.datasets.oats(), "yield", by="variety", units=["block", "variety"])
    with pytest.raises(ts.DataError, match="unit_means"):
        ts.permutation_test(model)
    result = ts.permutation_test(model.unit_means())
    assert result.statistic == pytest.approx(ts.anova(model).table.loc["variety", "F"])
