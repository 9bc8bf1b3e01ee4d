import numpy as np
import pytest
from pytest import approx
from scipy import stats

import teachstat as ts

SIDES = ["two-sided", "less", "greater"]


def test_two_crab_sites_agree_with_r_and_sas():
    model = ts.Model(ts.datasets.crabs().query("site in [1, 4]"), "count", by="site")
    result = ts.rank_sum(model)  # wilcox.test(count ~ site, exact = FALSE)
    assert (result.statistic, result.pvalue) == approx((435, 0.0172131772))
    assert result.superiority == 435 / 625
    assert "U = 760 - (25 × 26)/2 = 435" in repr(result.explain())
    plain = ts.rank_sum(model, continuity=False)
    assert plain.z == approx(2.3919, abs=5e-5)  # SAS's Wilcoxon Z for the pair
    assert plain.uncorrected == approx(stats.ranksums(*model.groups.split(model.y)).statistic)


@pytest.mark.parametrize("alternative", SIDES)
@pytest.mark.parametrize("sizes", [(4, 7), (9, 2), (30, 41)])
def test_p_values_without_ties_agree_with_scipy(alternative, sizes):
    rng = np.random.default_rng(sum(sizes))
    a, b = (rng.normal(size=size) for size in sizes)
    result = ts.rank_sum(ts.Model.from_groups({"a": a, "b": b}), alternative=alternative)
    exact, rough = (
        stats.mannwhitneyu(a, b, alternative=alternative, method=m) for m in ("exact", "asymptotic")
    )
    assert (result.statistic, result.pvalue) == approx(tuple(exact))
    assert result.asymptotic_pvalue == approx(rough.pvalue)


@pytest.mark.parametrize(
    ("alternative", "pvalue"),
    [("two-sided", 0.107226107), ("less", 0.0635198135), ("greater", 0.960955711)],
)
def test_exact_p_values_with_ties_agree_with_r(alternative, pvalue):
    # coin::wilcox_test(y ~ g, distribution = "exact", alternative = ...)
    model = ts.Model.from_groups({"a": [1, 2, 2, 3, 3, 5], "b": [2, 3, 4, 4, 5, 5, 5]})
    assert ts.rank_sum(model, alternative=alternative).pvalue == approx(pvalue)
    sampled = ts.rank_sum(model, alternative=alternative, method="permutation")
    assert sampled.pvalue == approx(pvalue, abs=0.01)


def test_equal_groups_give_a_p_value_of_one():
    result = ts.rank_sum(ts.Model.from_groups({"a": range(20), "b": range(20)}))
    assert (result.z, result.pvalue) == (0, 1)


def test_a_note_gives_the_smallest_possible_p_value():
    result = ts.rank_sum(ts.Model.from_groups({"a": [1, 2, 3], "b": [4, 5, 6]}))
    assert result.pvalue == approx(2 / 20)
    assert "is 0.1." in result.notes[-1]


def test_more_groups_are_sent_to_kruskal(crabs):
    with pytest.raises(ts.DataError, match=r"'site' has 6\. Use ts\.kruskal"):
        ts.rank_sum(crabs)
