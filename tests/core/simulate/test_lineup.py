import numpy as np
import pytest
from scipy import stats

import teachstat as ts
from teachstat.core.simulate.lineup import Lineup


def test_simulated_residuals_have_the_same_design_and_size(trees):
    lineup = Lineup.of(trees, 0)
    sets = np.array([lineup.residuals(place) for place in range(20)])
    design = np.column_stack([np.ones(31), trees.data[["girth", "height"]]])
    assert sets @ design == pytest.approx(0, abs=1e-9)
    assert (sets**2).mean(axis=1) == pytest.approx(1)
    assert sets[lineup.position] == pytest.approx(trees.residuals / trees.residuals.std())
    assert len(np.unique(sets[:, 0])) == 20


def test_a_viewer_is_right_one_time_in_twenty_when_the_assumptions_hold(trees):
    rng, places, ranks = np.random.default_rng(0), [], []
    for _ in range(300):
        lineup = Lineup.of(trees.with_response(trees.fitted + rng.normal(0, 9, 31)), 0)
        extremes = np.array([np.abs(lineup.residuals(place)).max() for place in range(20)])
        places.append(lineup.position)
        ranks.append((extremes > extremes[lineup.position]).sum())
    for outcome in (places, ranks):
        assert stats.chisquare(np.bincount(outcome, minlength=20)).pvalue > 0.01


def test_too_few_rows():
    with pytest.raises(ts.DataError, match="1 degree of freedom"):
        Lineup.of(ts.Model({"y": [1, 2]}, "y"), 0)
