from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from pytest import approx
from scipy import stats

import teachstat as ts
from teachstat.core.fixes import Fix
from teachstat.core.inference.kruskal import kruskal_h
from teachstat.core.inference.ranks import midranks
from teachstat.core.model.groups import Groups

# Hollander and Wolfe's mucociliary efficiency data, as in R's ?kruskal.test
DUST = ts.Model.from_groups(
    {"x": [2.9, 3.0, 2.5, 2.6, 3.2], "y": [3.8, 2.7, 4.0, 2.4], "z": [2.8, 3.4, 3.7, 2.2, 2.0]}
)


@given(arrays(float, array_shapes(max_dims=3), elements=st.integers(0, 6)))
def test_midranks_agree_with_scipy(values):
    assert np.array_equal(midranks(values), stats.rankdata(values, axis=-1))


def test_crabs_agree_with_sas(crabs):
    result = ts.kruskal(crabs)
    assert (result.uncorrected, result.statistic, result.pvalue) == approx(
        (12.4424, 12.5996, 0.0274), abs=5e-5
    )
    assert result.table["rank_sum"].tolist() == [2290, 2268.5, 1999, 1577.5, 1582.5, 1607.5]
    assert result.table["sd"].to_numpy() == approx(197.059089)
    assert result.mean_ranks[2] == approx(90.74)
    assert result.method == "asymptotic"
    assert "42108/(150³ - 150) = 0.987523" in repr(result.explain())


@pytest.mark.parametrize("lmbda", [-3, 0, 0.5])
def test_a_transformation_changes_nothing(crabs, lmbda):
    after = crabs.transformed(ts.transforms.BoxCox(lmbda, shift=1))
    assert ts.kruskal(after).statistic == ts.kruskal(crabs).statistic


def test_small_groups_get_an_exact_p_value():
    result = ts.kruskal(DUST)  # kSamples::qn.test(x, y, z, method = "exact")
    assert (result.pvalue, result.asymptotic_pvalue) == approx((0.710773354, 0.679964774))
    assert "252252 ways" in repr(result.explain())
    assert ts.kruskal(DUST, method="asymptotic").pvalue == approx(0.679964774)


@pytest.mark.parametrize("sizes", [(3, 2, 2), (2, 1, 2, 2), (4, 3)])
def test_exact_p_values_with_ties_agree_with_listing_every_order(sizes):
    values, cuts = np.array([1, 1, 2, 5, 2, 7, 5]), np.cumsum(sizes)[:-1]
    every = stats.kruskal(*np.split(np.array(list(permutations(values))), cuts, 1), axis=1)[0]
    result = ts.kruskal(ts.Model.from_groups(dict(enumerate(np.split(values, cuts)))))
    assert result.pvalue == approx(np.mean(every >= every[0] - 1e-9))


def test_permutations_are_seeded_and_near_the_exact_value(poisons):
    first, again, other = (ts.kruskal(DUST, method="permutation", seed=s).pvalue for s in (1, 1, 2))
    assert first == again != other
    assert first == approx(0.7108, abs=0.013)
    extreme = ts.kruskal(poisons, resamples=999)
    assert (extreme.method, extreme.pvalue) == ("permutation", approx(0.001))


def test_a_tiny_group_in_large_data_is_noted():
    rng = np.random.default_rng(0)
    groups = {name: rng.random(size) for name, size in {"a": 2, "b": 3000, "c": 3000}.items()}
    result = ts.kruskal(ts.Model.from_groups(groups))
    assert result.pvalue == approx(stats.kruskal(*groups.values()).pvalue)
    assert result.notes[0].fixes == (Fix("method", "permutation"),)


def test_kruskal_h_handles_many_samples_at_once():
    groups, values = Groups.of_sizes([3, 5, 4]), np.random.default_rng(0).poisson(3, (5, 12))
    assert kruskal_h(values, groups)[1] == approx(stats.kruskal(*groups.split(values), axis=1)[1])
    assert np.isnan(kruskal_h(np.ones(12), groups)).all()


@pytest.mark.parametrize(
    ("groups", "words"),
    [
        ({"a": [1, 2]}, "only one group"),
        ({"a": [3, 3], "b": [3, 3]}, "tied at 3"),
        ({"a": [1], "b": [2]}, "replicates"),
    ],
)
def test_bad_groups_are_named(groups, words):
    with pytest.raises(ts.DataError, match=words):
        ts.kruskal(ts.Model.from_groups(groups))


def test_an_impossible_count_points_to_permutations():
    model = ts.Model.from_groups({"a": range(3000), "b": range(3000)})
    with pytest.raises(ts.DataError, match="permutation"):
        ts.kruskal(model, method="exact")
