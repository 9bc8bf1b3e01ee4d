import numpy as np
import pytest

import teachstat as ts


def test_the_crabs_against_r(crabs):
    # R: line <- lm(log(sd) ~ log(mean)); confint(line); cor(mean, sd^2); bartlett.test
    fit = ts.mean_variance(crabs)
    assert (fit.intercept, fit.slope) == pytest.approx((0.6559222372, 0.9857700086))
    assert fit.slope_interval == pytest.approx((0.7983910794, 1.173148938))
    assert (fit.r_squared, fit.r, fit.M) == pytest.approx((0.981596305, 0.9674937208, 153.2674782))
    assert fit.power == pytest.approx(1 - 0.9857700086)
    assert "the logarithm" in fit.conclusion()
    assert "= 0.9858" in repr(fit.explain())


@pytest.mark.parametrize(
    ("group", "r", "m"), [("A", 0.952, 507.03), ("B", 0.925, 84.91), ("C", 0.885, 244.50)]
)
def test_lins_table_2(group, r, m):
    sets = ts.datasets.sugar_cane_summary().query("group == @group")
    fit = ts.mean_variance_from_summary(sets["mean"], sets["variance"], sets["n"])
    assert (fit.r, fit.M) == (pytest.approx(r, abs=0.002), pytest.approx(m, abs=0.1))


@pytest.mark.parametrize("scale", [1e-120, 1e120])
def test_the_unit_does_not_matter(scale, crabs):
    fit = ts.mean_variance(crabs.with_response(crabs.y * scale))
    assert (fit.slope, fit.r) == pytest.approx((0.9857700086, 0.9674937208))


def test_means_near_1e12_keep_their_digits(crabs):
    # So far from 0, log mean is mean / 1e12 plus a constant.
    expected = 1e12 * np.polyfit(crabs.summary["mean"], np.log(crabs.summary["sd"]), 1)[0]
    fit = ts.mean_variance(crabs.with_response(crabs.y + 1e12))
    assert (fit.slope, fit.r) == pytest.approx((expected, 0.9674937208))


def test_exact_lines_and_two_groups():
    poisson = ts.mean_variance_from_summary([1, 4, 9, None], [1, 4, 9, 3], 10)
    assert poisson.power == pytest.approx(0.5)
    assert "the square root" in poisson.conclusion()
    assert "Dropped 1 of 4" in poisson.notes[0]
    flat = ts.mean_variance_from_summary([1, 4, 9], [2, 2, 2], 10)
    assert (flat.slope, flat.r, flat.M) == pytest.approx((0, 0, 0))
    assert "no evidence" in flat.conclusion()
    two = ts.mean_variance_from_summary([1, 4], [1, 16], 10)
    assert two.slope == pytest.approx(1)
    assert two.slope_interval == (-np.inf, np.inf)
    assert "∞" not in repr(two)


@pytest.mark.parametrize(
    ("groups", "words"),
    [
        ({"a": [1, 2], "none": [0, 0]}, "positive mean.*'none' has 0"),
        ({"a": [1, 2], "cold": [-3, -1]}, "'cold' has -2"),
        ({"a": [1, 2], "flat": [0.3, 0.1 + 0.2]}, "positive variance.*'flat'"),
        ({"a": [0.1, 0.5], "b": [0.2, 0.4]}, "same mean"),
        ({"a": [1, 2], "lone": [3]}, "'lone' has 1"),
    ],
)
def test_groups_that_cannot_be_regressed(groups, words):
    with pytest.raises(ts.DataError, match=words):
        ts.mean_variance(ts.Model.from_groups(groups))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (([1, 2], [1, 2, 3], 5), "3 in variances"),
        (([1, 2], [1, -2], 5), "positive variance"),
        (([1, 2], [1, 2], [5, 1]), "whole n"),
        (([1, "x"], [1, 2], 5), "text value"),
        (([1], [1], 5), "at least 2 groups"),
    ],
)
def test_bad_summaries(arguments, words):
    with pytest.raises(ts.DataError, match=words):
        ts.mean_variance_from_summary(*arguments)
