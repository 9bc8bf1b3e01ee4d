"""The primer's pictures, against scipy and by hand."""

import numpy as np
import pytest
from scipy import stats

import teachstat as ts
from tests.explore.sweeping import sweep


def test_the_likelihood_and_its_interval():
    explorer, weights = ts.explore.primer("likelihood"), [7, 9, 10.5, 11, 12.5]
    assert explorer.values["loglik"] == pytest.approx(stats.norm.logpdf(weights, 7, 2).sum())
    assert explorer.values["interval"] == pytest.approx(stats.norm.interval(0.95, 10, 2 / 5**0.5))
    explorer.controls["best"].click()
    assert explorer["mean"] == 10


def test_the_fourth_deviation_is_determined_by_the_others():
    explorer = ts.explore.primer("df")
    for _ in sweep(explorer):
        assert sum(explorer.values["deviations"]) == 0


def test_parallel_lines_have_no_interaction():
    explorer = ts.explore.primer("interaction")
    assert explorer.values["interaction"] == (28 - 16) - (14 - 10)
    explorer.controls["watered"].value = 20
    assert explorer.values["interaction"] == 0


def test_a_head_start_changes_the_unadjusted_difference_only():
    explorer = ts.explore.primer("covariate")
    for head_start in np.array([-5.0, 0, 2.5]):
        explorer.controls["head_start"].value = head_start
        assert explorer.values == pytest.approx({"plain": 3 + 1.5 * head_start, "adjusted": 3})


def test_an_unknown_topic_lists_the_others():
    with pytest.raises(ts.DataError, match="covariate"):
        ts.explore.primer("F")
