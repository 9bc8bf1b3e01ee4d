import numpy as np
import pytest
from matplotlib.figure import Figure

import teachstat as ts


def draw(result):
    ax = ts.plots.pairwise_intervals(result, Figure().subplots())
    ax.figure.draw_without_rendering()
    return ax


def test_the_significant_pair_is_drawn_separately(crabs):
    ax = draw(ts.pairwise(crabs))
    (bar,) = ax.collections[0].get_segments()
    assert bar[:, 0] == pytest.approx([59.48 - 58.744, 59.48 + 58.744], abs=1e-3)
    assert ax.get_yticklabels()[int(bar[0, 1])].get_text() == "2 − 4"
    assert len(ax.collections[1].get_segments()) == 14


def test_many_pairs_are_limited_to_the_smallest_pvalues():
    ax = draw(ts.pairwise(ts.Model.from_groups({k: [k, k + 1, k + 3] for k in range(20)})))
    assert len(ax.get_yticks()) == 66
    assert "of 190 pairs" in ax.get_title("left")


def test_infinite_bars_and_dollar_signs_can_be_drawn():
    model = ts.Model.from_groups({"$5^": [1, 2], "$10_": [3, 4]})
    ax = draw(ts.pairwise(model, "hollander-wolfe"))
    assert np.abs(ax.collections[1].get_segments()[0][:, 0]).min() > ax.get_xlim()[1]


def test_a_model_is_refused(crabs):
    with pytest.raises(ts.DataError, match=r"ts\.pairwise"):
        ts.plots.pairwise_intervals(crabs)
