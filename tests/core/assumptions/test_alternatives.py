"""Wherever a p-value could be one-sided or two-sided, the printed result says which."""

import pytest

import teachstat as ts

SIDES = [("two-sided", "two-sided"), ("less", "one-sided"), ("greater", "one-sided")]


@pytest.mark.parametrize("function", [ts.durbin_watson, ts.runs, ts.grubbs])
@pytest.mark.parametrize(("alternative", "sides"), SIDES)
def test_the_pvalue_is_labelled(function, alternative, sides, trees):
    test = function(trees, alternative=alternative)
    for text in (test.headline, test.conclusion(), repr(test), test.explain().text()):
        assert f"{sides} p " in " ".join(text.split())


@pytest.mark.parametrize(("alternative", "sides"), SIDES)
def test_runs_by_group_labels_its_pvalues(alternative, sides, crabs):
    assert set(ts.runs_by_group(crabs, alternative=alternative)["sides"]) == {sides}


@pytest.mark.parametrize("method", ["z2", "z3"])
def test_z2_and_z3_are_labelled_two_sided(method):
    assert "two-sided p " in ts.normality([1, 2, 4, 8, 9, 30], method).headline
