import numpy as np
import pytest
from pytest import approx
from scipy import stats
from statsmodels.stats.oneway import anova_oneway

import teachstat as ts
from teachstat.core.inference.welch import welch_f
from teachstat.core.model.groups import Groups

GROUPS = {"a": [1, 2, 3, 5, 5], "b": [4, 5, 7, 80], "c": [9, 11, 12]}


def test_crabs_and_cells_agree_with_r(crabs, poisons):
    # oneway.test(count ~ site); oneway.test(time ~ interaction(poison, treatment))
    result = ts.welch(crabs)
    assert (result.statistic, *result.df, result.pvalue) == approx(
        (2.6735148874, 5, 64.9935078, 0.0293466022)
    )
    assert result.t is None
    assert "= 2.674" in repr(result.explain())
    cells = ts.welch(poisons)
    assert (cells.statistic, cells.pvalue) == approx((14.8475231, 8.10705496e-06))
    assert len(cells.terms) == 3


def test_two_groups_give_welchs_t():
    result = ts.welch(ts.Model.from_groups({name: GROUPS[name] for name in "ab"}))
    expected = stats.ttest_ind(GROUPS["a"], GROUPS["b"], equal_var=False)
    assert (result.t, result.df[1], result.pvalue) == approx(
        (expected[0], expected.df, expected[1])
    )
    assert result.interval == approx(tuple(expected.confidence_interval()))
    assert "= -1.113" in repr(result.explain())


def test_one_constant_group_of_two_gives_a_one_sample_test():
    result = ts.welch(ts.Model.from_groups({"a": [1, 2, 6], "b": [0.1, 0.1, 0.1]}))
    assert result.pvalue == approx(stats.ttest_1samp([1, 2, 6], 0.1).pvalue)
    assert "'b' has no variation" in result.notes[0]


@pytest.mark.parametrize(("offset", "unit"), [(1e12, 1), (0, 1e-130), (0, 1e130)])
def test_origin_and_unit_do_not_matter(offset, unit):
    model = ts.Model.from_groups({k: offset + unit * np.array(v) for k, v in GROUPS.items()})
    assert ts.welch(model).pvalue == approx(anova_oneway(list(GROUPS.values())).pvalue, rel=1e-10)


def test_many_small_groups_are_noted(crabs):
    many = ts.Model.from_groups({k: [0, 1, 2, 4, 8 + k] for k in range(30)})
    assert "Type I error" in ts.welch(many).notes[0]
    assert not ts.welch(crabs).notes


def test_welch_f_handles_many_samples_at_once():
    groups, values = Groups.of_sizes([3, 5, 4]), np.random.default_rng(0).normal(size=(5, 12))
    expected = [anova_oneway(groups.split(row)).pvalue for row in values]
    assert welch_f(values, groups)[1] == approx(expected)
    assert np.isnan(welch_f(np.ones(12), groups)).all()


@pytest.mark.parametrize(
    ("groups", "words"),
    [
        ({"a": [1, 2]}, "only one group"),
        ({"a": [1, 2], "b": [3]}, "'b' has 1"),
        (GROUPS | {"d": [4, 4]}, "no variation in 'd'"),
        ({"a": [1, 1], "b": [2, 2]}, "no variation within any group"),
    ],
)
def test_bad_groups_are_named(groups, words):
    with pytest.raises(ts.DataError, match=words):
        ts.welch(ts.Model.from_groups(groups))


def test_a_covariate_is_not_silently_ignored():
    with pytest.raises(ts.DataError, match="'transect'"):
        ts.welch(ts.Model(ts.datasets.crabs(), "count", by="site", covariates="transect"))


def test_welch_james_for_one_factor_is_welchs_test():
    result = ts.welch(ts.Model(ts.datasets.crabs(), "count", by="site"))
    expected = [result.statistic, *result.df, result.pvalue]
    np.testing.assert_allclose(result.terms.loc["site"], expected)


@pytest.mark.parametrize("interaction", [True, False])
def test_welch_james_follows_johansens_formula(interaction):
    model = ts.Model(ts.datasets.poisons().iloc[1:-2], "time", by=["poison", "treatment"])
    n, means, variances = model.summary[["n", "mean", "variance"]].to_numpy().T
    a, b, v = np.diff(np.eye(3), axis=0), np.diff(np.eye(4), axis=0), np.diag(variances / n)
    contrasts = [np.kron(a, np.ones(4)), np.kron(np.ones(3), b), np.kron(a, b)]
    result = ts.welch(model.changed(interaction=interaction))
    for c, row in zip(contrasts, result.terms.to_numpy(), strict=False):
        q, inverse = len(c), np.linalg.inv(c @ v @ c.T)
        big_a = np.sum(np.diag(v @ c.T @ inverse @ c) ** 2 / (n - 1))
        f = (c @ means) @ inverse @ (c @ means) / (q + 2 * big_a - 6 * big_a / (q + 2))
        np.testing.assert_allclose(row[:3], [f, q, q * (q + 2) / (3 * big_a)])
    assert len(result.terms) == (3 if interaction else 2)


def test_an_empty_cell_prevents_only_the_tests_of_terms():
    data = ts.datasets.poisons().query("poison != 1 or treatment != 'A'")
    result = ts.welch(ts.Model(data, "time", by=["poison", "treatment"]))
    assert result.headline in str(result)
    with pytest.raises(ts.DataError, match="empty cell"):
        _ = result.terms
