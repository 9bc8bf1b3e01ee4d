import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import teachstat as ts
from teachstat.core.assumptions.bartlett import bartlett_m
from teachstat.core.fixes import Fix

METHODS = ["brown-forsythe", "levene", "bartlett"]
SMALL = {"pair": [4.1, 5.3], "b": [6.2, 6.9, 9.9], "c": [3.3, 5.8, 4.4, 4.0, 7.7], "flat": [1] * 3}


@pytest.mark.parametrize(
    ("method", "for_crabs", "for_poisons"),
    [
        ("brown-forsythe", 2.927781906, 4.132329644),
        ("levene", 9.732225427, 4.853536564),
        ("bartlett", 153.2674782, 45.13688522),
    ],
)
def test_against_r(method, for_crabs, for_poisons, crabs, poisons):
    # R: car::leveneTest(y, cells, center = median or mean); bartlett.test(y, cells)
    assert ts.equal_variance(poisons, method).statistic == pytest.approx(for_poisons)
    for values in (crabs.y, crabs.y + 1e12, crabs.y * 1e-120, crabs.y * 1e120):
        result = ts.equal_variance(crabs.with_response(values), method)
        assert result.statistic == pytest.approx(for_crabs)
    assert f"= {for_crabs:.4g}" in repr(ts.equal_variance(crabs, method).explain())


@given(st.integers(0, 10**6), st.lists(st.integers(3, 12), min_size=2, max_size=5))
def test_against_scipy(seed, sizes):
    samples = [np.random.default_rng([seed, i]).gamma(2, i + 1, n) for i, n in enumerate(sizes)]
    model = ts.Model.from_groups(dict(enumerate(samples)))
    peers = stats.levene(*samples), stats.levene(*samples, center="mean"), stats.bartlett(*samples)
    for method, peer in zip(METHODS, peers, strict=True):
        result = ts.equal_variance(model, method)
        assert (result.statistic, result.pvalue) == pytest.approx(tuple(peer))


def test_bartlett_m_works_on_stacks():
    samples = np.random.default_rng(0).normal(size=(4, 3, 10))
    expected = [stats.bartlett(*groups).statistic for groups in samples]
    assert bartlett_m(samples.var(axis=-1, ddof=1), 9) == pytest.approx(expected)
    assert bartlett_m([0, 1], [3, 4]) == np.inf


def test_hajek_sidak_replaces_a_zero_only_if_the_group_has_just_one(crabs):
    result = ts.equal_variance(
        ts.Model.from_groups({"a": [1, 3, 8], "b": [2, 2, 9]}), hajek_sidak=True
    )
    assert result.deviations.tolist() == [2, 2, 5, 0, 0, 7]
    # R: anova(lm(z ~ site)) after the same replacement
    assert ts.equal_variance(crabs, hajek_sidak=True).statistic == pytest.approx(2.93560754)
    with pytest.raises(ts.DataError, match="hajek_sidak"):
        ts.equal_variance(crabs, "levene", hajek_sidak=True)


def test_a_pair_and_a_constant_group_are_noted():
    result = ts.equal_variance(ts.Model.from_groups(SMALL))
    assert result.pvalue == pytest.approx(0.4718000458)  # R: car::leveneTest
    assert "'pair'" in result.notes[0]
    assert "'flat'" in result.notes[1]
    assert result.sd_ratio == np.inf


def test_the_effects_of_covariates_are_removed(trees):
    # R: car::leveneTest(resid(f), fitted(f) > median(fitted(f)))
    assert ts.equal_variance(trees).statistic == pytest.approx(1.64953901)
    assert ts.equal_variance(trees).table["n"].tolist() == [16, 15]
    data = ts.datasets.poisons().assign(dose=np.arange(48) * 7 % 11)
    data = data.drop([0, 1, 6, 18, 29, 30, 43])
    # R: car::leveneTest(resid(lm(time ~ poison * treatment + dose)), poison:treatment)
    result = ts.equal_variance(ts.Model(data, "time", ["poison", "treatment"], covariates="dose"))
    assert result.statistic == pytest.approx(1.505056017)


def test_blocks_without_replicates_split_by_fitted_value():
    data = ts.datasets.poisons().groupby(["poison", "treatment"], as_index=False).mean()
    model = ts.Model(data, "time", ["poison", "treatment"], interaction=False)
    with pytest.raises(ts.DataError) as error:
        ts.equal_variance(model)
    assert error.value.fixes == (Fix("split", "fitted"),)
    upper = model.fitted > np.median(model.fitted)
    expected = stats.levene(model.residuals[upper], model.residuals[~upper]).statistic
    assert ts.equal_variance(model, split="fitted").statistic == pytest.approx(expected)


@pytest.mark.parametrize(
    ("groups", "method", "words"),
    [
        ({"a": [4.1, 5.3], "b": [6.2, 6.9]}, "brown-forsythe", "only 2 observations"),
        ({"a": [4.1, 5.3], "b": [6.2, 6.9]}, "levene", "only 2 observations"),
        ({"a": [0.1, 0.1, 0.7, 0.7], "b": [1.1, 1.1, 3.3, 3.3]}, "levene", "equally far"),
        ({"a": [0.1, 0.1, 0.7, 0.7], "b": [5.1, 5.4]}, "brown-forsythe", "equally far"),
        ({"a": [1, 2, 4], "lone": [3]}, "brown-forsythe", "'lone' has 1"),
        ({"a": [1, 2, 4]}, "bartlett", "at least 2 groups"),
        ({"a": [0.1] * 3, "b": [0.7] * 3}, "levene", "no variation"),
        ({"a": [1, 2, 4], "flat": [0.3, 0.1 + 0.2, 0.3]}, "bartlett", "'flat'"),
        (SMALL, "fligner", "method must be"),
    ],
)
def test_data_that_cannot_be_tested(groups, method, words):
    with pytest.raises(ts.DataError, match=words):
        ts.equal_variance(ts.Model.from_groups(groups), method)


@pytest.mark.parametrize(
    ("groups", "method", "suggested"),
    [
        ({"a": [4.1, 5.3], "b": [6.2, 6.9]}, "levene", "bartlett"),
        ({"a": [1, 2, 4], "flat": [3, 3, 3]}, "bartlett", "brown-forsythe"),
    ],
)
def test_the_suggested_method_can_test_the_data(groups, method, suggested):
    model = ts.Model.from_groups(groups)
    with pytest.raises(ts.DataError) as error:
        ts.equal_variance(model, method)
    assert error.value.fixes == (Fix("method", suggested),)
    assert 0 < ts.equal_variance(model, suggested).pvalue < 1
